"""The compiled kernel checks no index, so its source is also run on NumPy arrays, which do."""

import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
import random, numpy
from tests.engines.test_same_history import *
from validation.uncompiled import quicken_rows
quicken_rows()
numpy.seterr(over="ignore")
for recipe in range(100):
    generator = LogisticsGenerator if recipe < 80 else NestedLogisticsGenerator
    scenario = generator(random.Random(recipe)).scenario()
    assert_same_history(*engines(scenario, recipe), events=80)
for recipe in range(32):
    generator = ProductionGenerator if recipe < 20 else ProductionStrategyGenerator
    kernel, reference = engines(generator(random.Random(recipe)).scenario(), recipe)
    assert_same_history(kernel, reference, events=80)
    assert_same_fields(kernel.follow(0, [40])[0], reference.follow(0, [40])[0])
from tests.engines.test_forced_failures import GENERATORS, STOPS, rough_times
from simrel.engines.forcing import Tuning
for recipe, generator in enumerate(GENERATORS):
    kernel, _ = engines(generator(random.Random(recipe)).scenario(), recipe)
    tuning = Tuning(rough_times(kernel.plant, 10), least_importance=1e-300)
    assert kernel.sample_forced(range(2), STOPS[:2], 400, tuning, True).forced.any()
print("checked")
"""


def test_the_kernel_stays_within_its_tables():
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.stdout == "checked\n", done.stderr

"""A plant compiles the build that it needs, and of that only the functions that it can reach."""

import os
import subprocess
import sys

import pytest

import simrel
from simrel.engines.kernel.builds import BUILDS
from simrel.engines.kernel.layout.tables import Layout
from simrel.model.building import build_plant
from simrel.report.progress import ProgressDisplay
from tests.builds import FORCED, PLANTS

PROGRAM = """
import simrel
from simrel.engines.kernel.equipment import hidden_failures, nested_standby, units
from simrel.engines.kernel.work import shifts_and_callouts, stores

simrel.simulate("two-pumps", quiet=True)
others = hidden_failures.find, nested_standby.change_duty, shifts_and_callouts.arrive
print(*(len(function.signatures) for function in (units.fail, *others, stores.deliver)))
"""


@pytest.mark.parametrize("build", PLANTS)
def test_each_build_has_a_plant(build):
    assert Layout(build_plant(simrel.load(PLANTS[build])), ()).build.name == build
    assert len(BUILDS) == 2 * len(PLANTS) + len(FORCED)


def test_a_bare_plant_compiles_no_other_feature(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    counts = subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment, text=True)
    assert counts.split() == ["1", "0", "0", "0", "0"]
    [kept] = tmp_path.rglob("*.nbc")
    assert "_run_bare_" in kept.name


def test_a_second_build_gives_no_second_notice(capsys):
    with ProgressDisplay(quiet=False) as display:
        for kept in (True, True, False, False):
            display.compiling(kept)
    first, second = capsys.readouterr().err.splitlines()
    assert first.startswith("Compiling")
    assert second.startswith("It cannot be kept")

"""Faults in the method of forced failures, which the suite must notice.

Each check gives the number of values that fail it, and the number of all its values.
"""

import contextlib
import os
import subprocess
import sys
import warnings
from pathlib import Path
from unittest import mock

import simrel
from simrel.engines.kernel.forcing import scanning
from simrel.laws import Lognormal
from tests.plants import markov, single
from validation import rare, rare_cases
from validation.cases import SURE
from validation.uncompiled import quicken_rows

_LONG_TAILED = rare_cases.COVERAGE[0]


def _long_repairs(has_fault):
    """Each value must be right, and known to a quarter. A bounded law's tail is left alone."""
    fault = mock.patch.object(Lognormal, "is_bounded", True)
    with fault if has_fault else contextlib.nullcontext():
        result = simrel.simulate(_LONG_TAILED.scenario, max_events=4e6, confidence=SURE, quiet=True)
    rows = [(result[key], value) for key, value in _LONG_TAILED.true.items()]
    passed = [row.low <= value <= row.high and rare.half_width(row) < 0.25 for row, value in rows]
    return passed.count(False), len(passed)


def _counted_twice(has_fault):
    """The fault is in compiled code, so a process of its own runs that uncompiled."""
    if not has_fault:
        return _pair_that_fails_by_itself()
    output = subprocess.check_output(
        [sys.executable, "-m", __name__],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    return tuple(map(int, output.split()))


FAULTS = {
    "Long repairs are not sought out": (_LONG_TAILED.name, _long_repairs),
    "A failure that is forced counts again when it happens by itself": ("A pair", _counted_twice),
}


def _pair_that_fails_by_itself():
    pair = single(markov(100, 15, count=2, needed=1))
    asked = {"only": "mission", "horizon": 400}
    exact = simrel.solve(pair, **asked)
    result = simrel.simulate(
        pair, replications=50, max_events=5e4, confidence=SURE, rare="on", threads=1, **asked
    )
    assert result.rare
    passed = [result[e].low <= exact[e].value <= result[e].high for e in ("downtime", "failures")]
    return passed.count(False), len(passed)


if __name__ == "__main__":
    # Uncompiled, the random streams overflow aloud.
    warnings.simplefilter("ignore")
    quicken_rows()
    scanning._note_own_failure = lambda *_: None
    print(*_pair_that_fails_by_itself())

"""The quick form, which finds gross faults. `python -m validation` uses 1,000 seeds a case."""

import pytest
from scipy import stats

from validation import coverage, paired, wide, wide_runs

SEEDS = range(100)


@pytest.mark.parametrize("name", coverage.cases() | coverage.production_cases())
def test_intervals_hold_as_often_as_they_say(name):
    # At 80%, a hundred seeds show intervals that are too wide as well as too narrow.
    seeds, precision = (SEEDS, 0.03) if name in coverage.cases() else (SEEDS[:40], 0.05)
    held, given = coverage.tally(name, seeds, precision=precision, confidence=0.8)
    for measure, count in given.items():
        runs = min(count, len(seeds))
        low, high = stats.binom.interval(1 - 1e-5, runs, 0.8)
        assert low <= held[measure] / count * runs, measure
        assert held[measure] / count * runs <= high or name == coverage.RARE, measure


def test_paired_intervals_hold_as_often_as_they_say_and_are_narrower():
    held, widths = paired.tally(SEEDS, confidence=0.8)
    low, high = stats.binom.interval(1 - 1e-5, len(SEEDS), 0.8)
    for row, width in widths.items():
        assert low <= held[row] <= high, row
        assert width / len(SEEDS) < 1, row


@pytest.mark.parametrize("generator", wide.GENERATORS)
def test_runs_of_wide_scenarios_hold_the_truth_or_say_that_they_may_not(generator):
    counts, given, missed, gross = wide_runs.tally(generator, range(35, 60))
    assert not counts["raised"]
    assert counts["flagged"] < counts["solved"] / 2
    assert not gross
    assert not wide_runs.too_often(given, missed, counts["solved"])

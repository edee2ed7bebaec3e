"""The interval formulas against the classical ones that they must reduce to."""

import numpy as np
import pytest
from scipy import stats

from simrel.estimation import intervals
from simrel.estimation.intervals import PairSums


def test_many_increments_give_students_interval():
    values = np.random.default_rng(1).normal(1000, 1, 20)
    found = intervals.ratio(PairSums.of(values, 1), 0, 0.95)
    right = stats.t.interval(0.95, 19, values.mean(), stats.sem(values))
    assert (found.low, found.high) == pytest.approx(right, abs=1e-3 * (right[1] - right[0]))


@pytest.mark.parametrize("count", [0, 1, 2, 7])
def test_few_events_give_poissons_interval(count):
    seen = np.arange(100_000) < count
    found = intervals.ratio(PairSums.of(seen, 1e-5), 1, 0.95)
    low = stats.chi2.ppf(0.025, 2 * count) / 2 if count else 0
    assert tuple(found) == pytest.approx(
        (count, low, stats.chi2.ppf(0.975, 2 * count + 2) / 2), rel=1e-3
    )


def test_a_ratio_is_one_of_totals():
    assert intervals.ratio(PairSums.of([1, 9], [1, 3]), 0, 0.95).value == 2.5


def test_a_tiny_share_keeps_its_digits():
    sums = PairSums.of([1e-15, 3e-15] * 50, 1)
    down, up = intervals.shares(sums, (0, 0), 0.95)
    assert down.value == pytest.approx(2e-15, rel=1e-12, abs=0)
    assert 1.7e-15 < down.low < down.value < down.high < 2.3e-15
    assert up.high <= 1


def test_sums_add_up():
    a, b = np.random.default_rng(2).random((2, 10, 3))
    whole, parts = PairSums.of(a, b), PairSums.of(a[:4], b[:4]) + PairSums.of(a[4:], b[4:])
    assert np.allclose([*intervals.ratio(whole, 0, 0.9)], [*intervals.ratio(parts, 0, 0.9)])


@pytest.mark.parametrize("hits", [0, 3, 50])
def test_proportions_are_clopper_pearson(hits):
    found = intervals.proportion(np.array(float(hits)), 50, 0.9)
    assert (found.low, found.high) == pytest.approx(
        tuple(stats.binomtest(hits, 50).proportion_ci(0.9))
    )


@pytest.mark.parametrize("share", [0.5, 0.9, 0.99])
def test_percentiles_use_the_ranks_of_the_sign_test(share):
    values = np.arange(1.0, 1001)
    right = stats.quantile_test(values, p=share).confidence_interval(0.95)
    assert tuple(intervals.percentile(values, share, 5000, 0.95)) == (1000 * share, *right)


def test_a_percentile_beyond_the_data_is_bounded_by_the_horizon():
    assert intervals.percentile(np.arange(1.0, 21), 0.99, 77, 0.95).high == 77

"""The methods for large chains, on a chain whose transient solution has a closed form."""

import math
from functools import reduce

import numpy as np
import pytest
from scipy import sparse

from simrel.exact.numerics import linear_systems, transient
from simrel.exact.numerics.linear_systems import Subgenerator

FAIL = np.array([1e-2, 2e-2, 1e-3, 5e-2, 1e-2, 3e-3, 1e-4, 0.1, 0.02, 1e-2])
MEND = np.array([1.0, 0.1, 2, 0.5, 3, 0.2, 1, 1, 0.3, 6])
TIMES = np.array([40.0, 100, 1000])


def independent(count):
    """The rates of that many independent units. The first is the lowest bit of the state."""
    units = [sparse.csr_array([[0, f], [m, 0]]) for f, m in zip(FAIL[:count], MEND, strict=False)]
    return sparse.csr_array(reduce(sparse.kronsum, units))


@pytest.mark.parametrize(("dense", "cheap"), [(2000, 0), (0, 0), (0, math.inf)])
def test_each_way_to_the_steady_state_keeps_the_digits_of_every_state(monkeypatch, dense, cheap):
    monkeypatch.setattr(linear_systems, "_MOST_DENSE_STATES", dense)
    monkeypatch.setattr(linear_systems, "_CHEAP_COST", cheap)
    shares = [np.array([m, f]) / (f + m) for f, m in zip(FAIL, MEND, strict=True)]
    right = reduce(np.kron, shares[::-1])
    assert right.min() < 1e-19
    np.testing.assert_allclose(linear_systems.long_run_shares(independent(10)), right, rtol=1e-10)
    # With the same exit rate everywhere, a chain lasts for the inverse of that rate.
    lasts = Subgenerator(independent(10), np.full(1024, 0.25)).accumulated_reward(np.ones(1024))
    np.testing.assert_allclose(lasts, 4, rtol=1e-10)


@pytest.mark.parametrize("cheap", [0, math.inf])
def test_two_groups_of_states_that_hardly_ever_meet(monkeypatch, cheap):
    """Sweeps stand still long before the groups have their shares."""
    monkeypatch.setattr(linear_systems, "_CHEAP_COST", cheap)
    monkeypatch.setattr(linear_systems, "_LEAST_SWEEP_BUDGET", 1e7)
    rates = sparse.csr_array(sparse.kronsum(independent(8), [[0, 3e-30], [1e-30, 0]]))
    assert linear_systems.long_run_shares(rates)[:256].sum() == pytest.approx(0.25, rel=1e-10)
    # Only the first group exits, and the second reaches it after a time of 1e30.
    lasts = Subgenerator(rates, np.repeat([1e-3, 0], 256)).accumulated_reward(
        np.repeat([1, 1e-20], 256)
    )
    np.testing.assert_allclose(lasts, np.repeat([1e3, 1e10 + 1e3], 256), rtol=1e-10)


def test_a_stiff_chain_of_many_states_that_can_end_in_two_places():
    inside = sparse.hstack([independent(9), np.tile([1e-25, 3e-25], (512, 1))])
    shares = linear_systems.long_run_shares(
        sparse.vstack([inside, sparse.csr_array((2, 514))]).tocsr()
    )
    assert shares[-2:] == pytest.approx([0.25, 0.75], rel=1e-10)


def test_a_chain_that_can_end_in_two_places():
    rates = sparse.csr_array([[0, 1, 3, 0], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 2, 0.0]])
    assert linear_systems.long_run_shares(rates) == pytest.approx([0, 0.25, 0.5, 0.25])


@pytest.mark.parametrize("exit_rate", [0, 2e-3])
@pytest.mark.parametrize(
    "method",
    [transient.by_squaring, transient.by_arnoldi, lambda *p: transient.by_uniformisation(*p, 1e9)],
)
def test_each_way_to_follow_a_chain_in_time(method, exit_rate):
    start = np.eye(128)[0]
    second_down = (np.arange(128) >> 1 & 1).astype(float)[:, None]
    expected = method(
        Subgenerator(independent(7), np.full(128, exit_rate)), start, second_down, TIMES
    )
    speed = FAIL[1] + MEND[1]
    rates = np.exp(-exit_rate * TIMES) - np.exp(-(exit_rate + speed) * TIMES)
    totals = np.expm1(-(exit_rate + speed) * TIMES) / (exit_rate + speed)
    totals += -np.expm1(-exit_rate * TIMES) / exit_rate if exit_rate else TIMES
    np.testing.assert_allclose(expected.rates[:, 0], FAIL[1] / speed * rates, rtol=1e-8)
    np.testing.assert_allclose(expected.totals[:, 0], FAIL[1] / speed * totals, rtol=1e-8)


@pytest.mark.parametrize("exit_rate", [1e-3, 1e-15])
def test_arnoldi_keeps_a_slow_exit_beside_quick_changes(monkeypatch, exit_rate):
    monkeypatch.setattr(linear_systems, "_CHEAP_COST", 0)
    times, start = np.array([0.1, 2]) / exit_rate, np.eye(128)[0]
    generator = Subgenerator(independent(7), np.full(128, exit_rate))
    expected = transient.by_arnoldi(generator, start, np.ones((128, 1)), times)
    np.testing.assert_allclose(expected.rates[:, 0], np.exp(-exit_rate * times), rtol=1e-10)
    np.testing.assert_allclose(
        expected.totals[:, 0], -np.expm1(-exit_rate * times) / exit_rate, rtol=1e-10
    )

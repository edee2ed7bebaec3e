"""The linear algebra of Markov chains, by methods that keep the digits of tiny probabilities.

`rates` is always a sparse matrix of the rates between states. Its diagonal is ignored.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from simrel.exact.numerics import gth_elimination
from simrel.exact.numerics.arrays import Floats, Indexes
from simrel.exact.unsolvable import TOO_STIFF, UnsolvableError

_MOST_DENSE_STATES = 300
#: In operations of an elimination. Above the first, other methods are tried before it. Above the
#: second, it is not tried at all.
_CHEAP_COST, _MOST_COST = 5e9, 3e11
#: Bounds on the number of matrix entries that all the Gauss-Seidel sweeps together may visit.
_LEAST_SWEEP_BUDGET, _MOST_SWEEP_BUDGET = 1e8, 3e9
#: Such a visit takes about as long as this many operations of an elimination.
_SWEEP_SLOWDOWN = 50
_SWEEPS_BETWEEN_CHECKS = 10
#: Rates that differ by no more than this factor leave eleven digits to a method that subtracts.
_MILD_STIFFNESS = 1e5
_TOLERANCE, _AGREEMENT = 1e-11, 2e-10
#: Probabilities below this need not converge.
_NEGLIGIBLE = 1e-200


def _off_diagonal(rates: Any) -> Any:
    rates = sparse.csr_array(rates, copy=True)
    rates.data[rates.indices == np.repeat(np.arange(rates.shape[0]), np.diff(rates.indptr))] = 0
    rates.eliminate_zeros()
    return rates


class Subgenerator:
    """The generator of a chain, over some states from which it may exit for good.

    It is kept as the rates between those states, and each state's rate of exit.
    """

    def __init__(self, rates: Any, exit_rates: Floats) -> None:
        self.rates, self.exit_rates = _off_diagonal(rates), exit_rates
        self.rates_out = self.rates.sum(axis=1) + exit_rates
        self.size = len(self.rates_out)

    @cached_property
    def _band(self) -> tuple[Indexes, float]:
        """The reverse Cuthill-McKee order, which keeps the band narrow, and the `cost` with it."""
        size = self.size
        links = sparse.csr_array(self.rates + self.rates.T + sparse.eye_array(size))
        # A state that all others lead to, as after a restart, is removed last and causes no fill.
        is_hub = np.diff(links.indptr) > 10 * np.sqrt(size)
        hubs, others = np.flatnonzero(is_hub), np.flatnonzero(~is_hub)
        if not len(others):
            return hubs, float(size) ** 3
        links = links[others][:, others]
        order = csgraph.reverse_cuthill_mckee(links, symmetric_mode=True)
        links = links[order][:, order]
        widths = np.arange(len(others)) - np.minimum.reduceat(links.indices, links.indptr[:-1])
        return np.append(hubs, others[order[::-1]]), float(((widths + len(hubs) + 1.0) ** 2).sum())

    @property
    def cost(self) -> float:
        """A rough count of the operations that elimination takes."""
        return float(self.size) ** 3 if self.size <= _MOST_DENSE_STATES else self._band[1]

    def order(self) -> Indexes:
        """The states as they are laid out for elimination."""
        if self.cost >= _MOST_COST:
            raise UnsolvableError(TOO_STIFF)
        return np.arange(self.size) if self.size <= _MOST_DENSE_STATES else self._band[0]

    def _factors(self, shift: float = 0) -> tuple[Indexes, gth_elimination.GthFactors]:
        order = self.order()
        rows = [self.exit_rates[order, None] + shift, _reordered(self.rates, order)]
        rates = sparse.block_array([[sparse.csr_array((1, 1)), None], rows], format="csr")
        return order, gth_elimination.GthFactors(rates)

    def resolvent(self, shift: float) -> Callable[[Floats], Floats]:
        """The map from a starting distribution to that after an exponential time of that rate."""
        if self.cost > _CHEAP_COST and self.rates_out.max() < _MILD_STIFFNESS * shift:
            # Sparse factors take less memory than a wide band, but stiffness costs them digits.
            matrix = sparse.diags_array(self.rates_out + shift) - self.rates
            solve = _sparse_lu(matrix, "MMD_AT_PLUS_A").solve
            return lambda start: shift * solve(start, trans="T")
        order, factors = self._factors(shift)
        back = np.argsort(order)
        return lambda start: shift * factors.sojourn_times(start[order])[back]

    def gauss_seidel_sweep(self, transposed: bool) -> Callable[[Floats, Floats | float], Floats]:
        """A symmetric Gauss-Seidel sweep, as a function of x and b. It subtracts nothing."""
        rates = self.rates.T if transposed else self.rates
        lower, upper = (sparse.csr_array(part(rates)) for part in (sparse.tril, sparse.triu))
        forward, backward = (
            _sparse_lu(sparse.diags_array(self.rates_out) - part, "NATURAL")
            for part in (lower, upper)
        )
        return lambda x, b: backward.solve(lower @ forward.solve(upper @ x + b) + b)

    def accumulated_reward(self, rewards: Floats) -> Floats:
        """For each starting state, the mean total of the states' reward rates until the exit."""
        if self.cost > _CHEAP_COST:
            # The chain exits with probability 1. The sweeps compute that too, as a check.
            sweep = self.gauss_seidel_sweep(transposed=False)
            both = np.column_stack([rewards, self.exit_rates])
            found = _fixed_point(lambda x: sweep(x, both), both / self.rates_out[:, None], self)
            if found is not None and np.allclose(found[:, 1], 1, rtol=0, atol=_AGREEMENT):
                return found[:, 0]
        with np.errstate(over="ignore", invalid="ignore"):
            order, factors = self._factors()
            totals = factors.accumulated_reward(rewards[order])[np.argsort(order)]
        if not np.isfinite(totals).all():
            raise UnsolvableError("some of its states last too long for the numbers to hold")
        return totals


def _reordered(rates: Any, order: Indexes) -> Any:
    return rates[order][:, order]


def long_run_shares(rates: Any) -> Floats:
    """The share of time in each state, for a chain that starts in state 0."""
    size = rates.shape[0]
    count, labels = csgraph.connected_components(rates > 0, connection="strong")
    if count == 1:
        return _stationary(rates)
    source, target = (labels[each] for each in rates.nonzero())
    closed = np.setdiff1d(np.arange(count), source[source != target])
    transient = np.flatnonzero(~np.isin(labels, closed))
    shares = np.zeros(size)
    for label in closed:
        members = np.flatnonzero(labels == label)
        chance = _absorption_probability(rates, transient, members) if len(closed) > 1 else 1.0
        shares[members] = chance * _stationary(rates[members][:, members])
    return shares


def _absorption_probability(rates: Any, transient: Indexes, members: Indexes) -> float:
    rows = rates[transient]
    ends = np.setdiff1d(np.arange(rates.shape[0]), transient)
    generator = Subgenerator(rows[:, transient], rows[:, ends].sum(axis=1))
    return float(generator.accumulated_reward(rows[:, members].sum(axis=1))[0])


def _stationary(rates: Any) -> Floats:
    """The stationary distribution of an irreducible chain."""
    # In breadth-first order, each state has a likely path to an earlier one.
    order = csgraph.breadth_first_order(rates > 0, 0, return_predecessors=False)
    generator = Subgenerator(_reordered(rates, order), np.zeros(len(order)))
    found = _by_gauss_seidel(generator) if generator.cost > _CHEAP_COST else None
    if found is None:
        within = generator.order()
        order = order[within]
        found = gth_elimination.stationary_weights(_reordered(generator.rates, within))
    shares = np.empty(len(order))
    shares[order] = found / found.sum()
    return shares


def _by_gauss_seidel(generator: Subgenerator) -> Floats | None:
    """The stationary distribution, if sweeps from two different starts agree on it.

    One start is not enough: in a nearly decomposable chain, sweeps stall and seem to converge.
    """
    sweep = generator.gauss_seidel_sweep(transposed=True)

    def step(weights: Floats) -> Floats:
        weights = sweep(weights, 0.0)
        return np.asarray(weights / weights.sum(axis=0))

    falling = 1 / np.arange(1.0, generator.size + 1) ** 2
    starts = np.column_stack([np.ones_like(falling), falling]) / generator.rates_out[:, None]
    found = _fixed_point(step, starts, generator)
    if found is None or not np.allclose(found[:, 0], found[:, 1], _AGREEMENT, _NEGLIGIBLE):
        return None
    return found[:, 1]


def _fixed_point(
    step: Callable[[Floats], Floats], x: Floats, generator: Subgenerator
) -> Floats | None:
    """Iterate until all entries converge. None if that is too slow, or slower than elimination."""
    budget = min(_MOST_SWEEP_BUDGET, max(_LEAST_SWEEP_BUDGET, generator.cost / _SWEEP_SLOWDOWN))
    checks = int(budget / (generator.rates.nnz + 10 * len(x)) / _SWEEPS_BETWEEN_CHECKS)
    last_change = 0.0
    for _ in range(checks):
        before = x
        for _ in range(_SWEEPS_BETWEEN_CHECKS):
            x = step(x)
        change = (np.abs(x - before) / (x + _NEGLIGIBLE)).max()
        # What remains is the sum of a geometric series of such changes.
        if change < 1e-14 or change < _TOLERANCE * (1 - change / max(last_change, change)):
            return x
        last_change = change
    return None


def _sparse_lu(matrix: Any, ordering: str) -> Any:
    # Without pivoting the factors keep the signs that make their solves free of subtraction.
    options = {"SymmetricMode": True, "Equil": False}
    try:
        return linalg.splu(sparse.csc_array(matrix), ordering, diag_pivot_thresh=0, options=options)
    except (RuntimeError, MemoryError):
        raise UnsolvableError(TOO_STIFF) from None

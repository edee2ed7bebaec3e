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
from simrel.exact.transitions.chain import Floats, Indexes
from simrel.exact.unsolvable import UnsolvableError

_MOST_DENSE = 300
#: The work of an elimination, judged by its band, that is cheap and that is still bearable.
_CHEAP, _BEARABLE = 5e9, 3e11
#: The entries that sweeps may visit in all: at least, and at most.
_FEW_SWEEPS, _MANY_SWEEPS = 1e8, 3e9
#: Such a visit takes about as long as this many operations of an elimination.
_SLOWER = 50
_SWEEPS_BETWEEN_LOOKS = 10
#: Rates that differ by no more than this factor leave eleven digits to a method that subtracts.
_MILD = 1e5
_TOLERANCE, _AGREEMENT = 1e-11, 2e-10
#: Probabilities below this need not converge.
_NEGLIGIBLE = 1e-200

TOO_HARD = "its equations are too large and too stiff to be solved to full accuracy"


def _off_diagonal(rates: Any) -> Any:
    rates = sparse.csr_array(rates, copy=True)
    rates.data[rates.indices == np.repeat(np.arange(rates.shape[0]), np.diff(rates.indptr))] = 0
    rates.eliminate_zeros()
    return rates


class Equations:
    """The matrix of a chain that leaks: total rates out on the diagonal, less the rates between."""

    def __init__(self, rates: Any, leak: Floats) -> None:
        self.rates, self.leak = _off_diagonal(rates), leak
        self.out = self.rates.sum(axis=1) + leak

    @cached_property
    def _band(self) -> tuple[Indexes, float]:
        """An order of the states that keeps their links in a narrow band, and the `work` in it."""
        size = len(self.out)
        links = sparse.csr_array(self.rates + self.rates.T + sparse.eye_array(size))
        # A state that all others lead to, as after a restart, is removed last and causes no fill.
        is_hub = np.diff(links.indptr) > 10 * np.sqrt(size)
        hubs, few = np.flatnonzero(is_hub), np.flatnonzero(~is_hub)
        if not len(few):
            return hubs, float(size) ** 3
        links = links[few][:, few]
        order = csgraph.reverse_cuthill_mckee(links, symmetric_mode=True)
        links = links[order][:, order]
        widths = np.arange(len(few)) - np.minimum.reduceat(links.indices, links.indptr[:-1])
        return np.append(hubs, few[order[::-1]]), float(((widths + len(hubs) + 1.0) ** 2).sum())

    @property
    def work(self) -> float:
        """A rough count of the operations that elimination takes."""
        return float(len(self.out)) ** 3 if len(self.out) <= _MOST_DENSE else self._band[1]

    def order(self) -> Indexes:
        """The states as they are laid out for elimination."""
        if self.work >= _BEARABLE:
            raise UnsolvableError(TOO_HARD)
        return np.arange(len(self.out)) if len(self.out) <= _MOST_DENSE else self._band[0]

    def _factors(self, shift: float = 0) -> tuple[Indexes, gth_elimination.Factors]:
        order = self.order()
        rows = [self.leak[order, None] + shift, _in(self.rates, order)]
        rates = sparse.block_array([[sparse.csr_array((1, 1)), None], rows], format="csr")
        return order, gth_elimination.Factors(rates)

    def resolvent(self, shift: float) -> Callable[[Floats], Floats]:
        """From where the chain starts to where it is after an exponential time of that rate."""
        if self.work > _CHEAP and self.out.max() < _MILD * shift:
            # Sparse factors take less memory than a wide band, but stiffness costs them digits.
            matrix = sparse.diags_array(self.out + shift) - self.rates
            solve = _factorised(matrix, "MMD_AT_PLUS_A").solve
            return lambda start: shift * solve(start, trans="T")
        order, factors = self._factors(shift)
        back = np.argsort(order)
        return lambda start: shift * factors.spent(start[order])[back]

    def sweeper(self, transposed: bool) -> Callable[[Floats, Floats | float], Floats]:
        """A Gauss-Seidel sweep there and back, which subtracts nothing."""
        rates = self.rates.T if transposed else self.rates
        lower, upper = (sparse.csr_array(part(rates)) for part in (sparse.tril, sparse.triu))
        there, back = (
            _factorised(sparse.diags_array(self.out) - part, "NATURAL") for part in (lower, upper)
        )
        return lambda x, b: back.solve(lower @ there.solve(upper @ x + b) + b)

    def gathered(self, by_state: Floats) -> Floats:
        """For each starting state, the total of `by_state` over the time until the chain leaks."""
        if self.work > _CHEAP:
            # Every history leaks in the end. Until the sweeps say so, they have missed some time.
            sweep, both = self.sweeper(transposed=False), np.column_stack([by_state, self.leak])
            found = _fixed_point(lambda x: sweep(x, both), both / self.out[:, None], self)
            if found is not None and np.allclose(found[:, 1], 1, rtol=0, atol=_AGREEMENT):
                return found[:, 0]
        with np.errstate(over="ignore", invalid="ignore"):
            order, factors = self._factors()
            totals = factors.gathered(by_state[order])[np.argsort(order)]
        if not np.isfinite(totals).all():
            raise UnsolvableError("some of its states last too long for the numbers to hold")
        return totals


def _in(rates: Any, order: Indexes) -> Any:
    return rates[order][:, order]


def long_run_shares(rates: Any) -> Floats:
    """The share of time in each state, for a chain that starts in state 0."""
    size = rates.shape[0]
    count, labels = csgraph.connected_components(rates > 0, connection="strong")
    if count == 1:
        return _stationary(rates)
    source, target = (labels[each] for each in rates.nonzero())
    closed = np.setdiff1d(np.arange(count), source[source != target])
    passing = np.flatnonzero(~np.isin(labels, closed))
    shares = np.zeros(size)
    for label in closed:
        members = np.flatnonzero(labels == label)
        chance = _chance_to_reach(rates, passing, members) if len(closed) > 1 else 1.0
        shares[members] = chance * _stationary(rates[members][:, members])
    return shares


def _chance_to_reach(rates: Any, passing: Indexes, members: Indexes) -> float:
    rows = rates[passing]
    ends = np.setdiff1d(np.arange(rates.shape[0]), passing)
    equations = Equations(rows[:, passing], rows[:, ends].sum(axis=1))
    return float(equations.gathered(rows[:, members].sum(axis=1))[0])


def _stationary(rates: Any) -> Floats:
    """Of a chain in which every state leads to every other."""
    # Outwards from the first state, so that each state has a likely way to an earlier one.
    order = csgraph.breadth_first_order(rates > 0, 0, return_predecessors=False)
    equations = Equations(_in(rates, order), np.zeros(len(order)))
    found = _by_sweeps(equations) if equations.work > _CHEAP else None
    if found is None:
        within = equations.order()
        order, found = (
            order[within],
            gth_elimination.stationary_weights(_in(equations.rates, within)),
        )
    shares = np.empty(len(order))
    shares[order] = found / found.sum()
    return shares


def _by_sweeps(equations: Equations) -> Floats | None:
    """From two starts. Where a group of states is all but closed, each seems to converge."""
    sweep = equations.sweeper(transposed=True)

    def step(weights: Floats) -> Floats:
        weights = sweep(weights, 0.0)
        return np.asarray(weights / weights.sum(axis=0))

    falling = 1 / np.arange(1.0, len(equations.out) + 1) ** 2
    starts = np.column_stack([np.ones_like(falling), falling]) / equations.out[:, None]
    found = _fixed_point(step, starts, equations)
    if found is None or not np.allclose(found[:, 0], found[:, 1], _AGREEMENT, _NEGLIGIBLE):
        return None
    return found[:, 1]


def _fixed_point(
    step: Callable[[Floats], Floats], x: Floats, equations: Equations
) -> Floats | None:
    """None if it would take too long for every entry to converge, or longer than elimination."""
    work = min(_MANY_SWEEPS, max(_FEW_SWEEPS, equations.work / _SLOWER))
    looks = int(work / (equations.rates.nnz + 10 * len(x)) / _SWEEPS_BETWEEN_LOOKS)
    last_change = 0.0
    for _ in range(looks):
        before = x
        for _ in range(_SWEEPS_BETWEEN_LOOKS):
            x = step(x)
        change = (np.abs(x - before) / (x + _NEGLIGIBLE)).max()
        # What remains is the sum of a geometric series of such changes.
        if change < 1e-14 or change < _TOLERANCE * (1 - change / max(last_change, change)):
            return x
        last_change = change
    return None


def _factorised(matrix: Any, ordering: str) -> Any:
    # Without pivoting the factors keep the signs that make their solves free of subtraction.
    options = {"SymmetricMode": True, "Equil": False}
    try:
        return linalg.splu(sparse.csc_array(matrix), ordering, diag_pivot_thresh=0, options=options)
    except (RuntimeError, MemoryError):
        raise UnsolvableError(TOO_HARD) from None

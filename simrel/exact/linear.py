"""The linear algebra of Markov chains, by methods that keep the digits of tiny probabilities.

`rates` is always a sparse matrix of the rates between states. Its diagonal is ignored.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from simrel.exact.chain import Floats, Indexes
from simrel.exact.obstacles import UnsolvableError

_MOST_DENSE = 500
#: The work of a factorisation, judged by its band, that is cheap and that is still bearable.
_CHEAP, _BEARABLE = 5e9, 3e11
#: Sweeps may visit this many entries in all.
_SWEEP_WORK = 3e9
_SWEEPS_BETWEEN_LOOKS = 10
_TOLERANCE = 1e-11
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
    def work(self) -> float:
        """A rough count of the operations that factorising takes."""
        links = sparse.csr_array(self.rates + self.rates.T + sparse.eye_array(len(self.out)))
        # A state that all others lead to, as after a restart, goes last and causes no fill.
        few = np.flatnonzero(np.diff(links.indptr) <= 10 * np.sqrt(len(self.out)))
        if not len(few):
            return float(len(self.out)) ** 3
        links = links[few][:, few]
        order = csgraph.reverse_cuthill_mckee(links, symmetric_mode=True)
        links = links[order][:, order]
        widths = np.arange(len(few)) - np.minimum.reduceat(links.indices, links.indptr[:-1])
        return float(((widths + len(self.out) - len(few) + 1.0) ** 2).sum())

    @property
    def can_factorise(self) -> bool:
        return self.work < _BEARABLE

    def factorised(self, shift: float = 0) -> Any:
        if not self.can_factorise:
            raise UnsolvableError(TOO_HARD)
        factors = _factorised(sparse.diags_array(self.out + shift) - self.rates, "MMD_AT_PLUS_A")
        # Every history leaks in the end. If the factors do not say so, rounding has ruined them.
        if not shift and not np.allclose(factors.solve(self.leak), 1, rtol=0, atol=1e-9):
            raise UnsolvableError(TOO_HARD)
        return factors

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
        if len(self.out) <= _MOST_DENSE:
            return _gathered_densely(self.rates.toarray(), self.leak, by_state)
        if self.work > _CHEAP:
            sweep = self.sweeper(transposed=False)
            found = _fixed_point(lambda x: sweep(x, by_state), by_state / self.out, self.rates.nnz)
            if found is not None:
                return found
        return np.asarray(self.factorised().solve(by_state))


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
    equations = Equations(rates[order][:, order], np.zeros(len(order)))
    weights = np.empty(len(order))
    if len(order) <= _MOST_DENSE:
        weights[order] = _by_elimination(equations.rates.toarray())
    else:
        found = _by_sweeps(equations) if equations.work > _CHEAP else None
        weights[order] = _by_factors(equations) if found is None else found
    return np.asarray(weights / weights.sum())


def _eliminate(rates: Floats) -> Floats:
    """Grassmann, Taksar and Heyman's way to remove all states but the first. Returns rates out."""
    out = np.ones(len(rates))
    for state in range(len(rates) - 1, 0, -1):
        out[state] = max(rates[state, :state].sum(), np.finfo(float).tiny)
        rows = np.flatnonzero(rates[:state, state])
        rates[rows, :state] += np.outer(rates[rows, state], rates[state, :state] / out[state])
    return out


def _by_elimination(rates: Floats) -> Floats:
    out, weights = _eliminate(rates), np.ones(len(rates))
    for state in range(1, len(rates)):
        inflow = weights[:state] @ rates[:state, state]
        if inflow > out[state]:
            weights[:state] *= out[state] / inflow
        else:
            weights[state] = inflow / out[state]
    return weights


def _gathered_densely(between: Floats, leak: Floats, by_state: Floats) -> Floats:
    rates = np.zeros((len(leak) + 1,) * 2)
    rates[1:, 0], rates[1:, 1:] = leak, between
    out, totals = _eliminate(rates), np.concatenate([[0.0], by_state])
    with np.errstate(over="ignore", invalid="ignore"):
        for state in range(len(leak), 0, -1):
            totals[state] /= out[state]
            totals[1:state] += rates[1:state, state] * totals[state]
        for state in range(1, len(rates)):
            totals[state] += rates[state, 1:state] @ totals[1:state] / out[state]
    if not np.isfinite(totals).all():
        raise UnsolvableError(TOO_HARD)
    return totals[1:]


def _by_sweeps(equations: Equations) -> Floats | None:
    sweep = equations.sweeper(transposed=True)

    def step(weights: Floats) -> Floats:
        weights = sweep(weights, 0.0)
        return np.asarray(weights / weights.sum())

    return _fixed_point(step, 1 / equations.out, equations.rates.nnz)


def _fixed_point(step: Callable[[Floats], Floats], x: Floats, cost: int) -> Floats | None:
    """None if it would take too long for every entry to converge."""
    looks = int(_SWEEP_WORK / (cost + 10 * len(x)) / _SWEEPS_BETWEEN_LOOKS)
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


def _by_factors(equations: Equations) -> Floats:
    """Accurate only relative to the likeliest state, which a nearly singular solve finds first."""
    rates, size = equations.rates, len(equations.out)
    rough = equations.factorised(shift=1e-10 * equations.out.max())
    weights = np.ones(size)
    for _ in range(3):
        weights = rough.solve(weights / weights.sum(), trans="T")
    likeliest = int(np.argmax(weights * equations.out))
    others = np.delete(np.arange(size), likeliest)
    rest = Equations(rates[others][:, others], rates[others][:, [likeliest]].sum(axis=1))
    inflow = rates[[likeliest]][:, others].toarray()[0]
    return np.insert(rest.factorised().solve(inflow, trans="T"), likeliest, 1)


def _factorised(matrix: Any, ordering: str) -> Any:
    # Without pivoting the factors keep the signs that make their solves free of subtraction.
    options = {"SymmetricMode": True, "Equil": False}
    try:
        return linalg.splu(sparse.csc_array(matrix), ordering, diag_pivot_thresh=0, options=options)
    except (RuntimeError, MemoryError):
        raise UnsolvableError(TOO_HARD) from None

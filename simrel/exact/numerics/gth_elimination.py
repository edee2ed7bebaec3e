"""The elimination of Grassmann, Taksar and Heyman (GTH), by blocks within a sparse matrix's band.

It removes the states from the last to the second. It never subtracts, so every result keeps its
digits however stiff the chain is.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from simrel.exact.numerics.arrays import Floats, Indexes

_BLOCK_STATES = 96
_TINY = 1e-300


class _RemovedStates(NamedTuple):
    """A block of neighbouring states, with each one's rates at the moment of its removal."""

    states: slice
    #: The earlier states that they are linked with.
    front: Indexes
    rates_out: Floats
    #: The rates among the block's own states.
    within: Floats
    #: The rates from the front into the block, and the chances of a move from the block to it.
    entering: Floats
    leaving: Floats


def stationary_weights(rates: Any) -> Floats:
    """The stationary distribution of an irreducible chain, scaled so that the greatest is 1."""
    weights = np.zeros(rates.shape[0])
    weights[0] = 1
    blocks = [block._replace(leaving=np.zeros(0)) for block in _removals(rates)]
    for states, front, rates_out, within, entering, _ in reversed(blocks):
        inflows, own = weights[front] @ entering, weights[states]
        for state in range(len(rates_out)):
            inflow = inflows[state] + own[:state] @ within[:state, state]
            if inflow > rates_out[state]:
                weights[: states.stop] *= rates_out[state] / inflow
                inflows *= rates_out[state] / inflow
            own[state] = min(inflow, rates_out[state]) / rates_out[state]
    return weights


class GthFactors:
    """The LU factors of a chain that is absorbed in state 0, for which vectors have no entry."""

    def __init__(self, rates: Any) -> None:
        self._removals = list(_removals(rates))

    def accumulated_reward(self, rewards: Floats) -> Floats:
        """For each starting state, the mean total of the states' reward rates until absorption."""
        totals = np.append(0.0, rewards)
        for states, front, rates_out, within, entering, _ in self._removals:
            totals[states] = _solve_triangular(rates_out, within, totals[states], lower=False)
            totals[front] += entering @ totals[states]
        totals[0] = 0
        for states, front, rates_out, within, _, leaving in reversed(self._removals):
            known = rates_out * (totals[states] + leaving @ totals[front])
            totals[states] = _solve_triangular(rates_out, within, known, lower=True)
        return totals[1:]

    def sojourn_times(self, start: Floats) -> Floats:
        """The mean time in each state until absorption, given the chance to start in each."""
        times = np.append(0.0, start)
        for states, front, rates_out, within, _, leaving in self._removals:
            solved = _solve_triangular(rates_out, within.T, times[states], lower=False)
            times[states] = rates_out * solved
            times[front] += times[states] @ leaving
        times[0] = 0
        for states, front, rates_out, within, entering, _ in reversed(self._removals):
            inflows = times[states] + times[front] @ entering
            times[states] = _solve_triangular(rates_out, within.T, inflows, lower=True)
        return times[1:]


def _solve_triangular(rates_out: Floats, within: Floats, right: Floats, lower: bool) -> Floats:
    """Solve one triangle of a block's equations. Its signs leave only sums of positive terms."""
    matrix = -within
    np.fill_diagonal(matrix, rates_out)
    return np.asarray(linalg.solve_triangular(matrix, right, lower=lower, check_finite=False))


def _removals(rates: Any) -> Iterator[_RemovedStates]:
    """Remove the blocks from the last to the first, by the frontal method.

    The rates that removals add (the fill-in) are kept as a dense matrix over the front.
    """
    size = rates.shape[0]
    if size <= _BLOCK_STATES:
        if size > 1:
            yield _remove(rates.toarray(), np.zeros(1, np.intp), slice(1, size))
        return
    # By state: its rates to the earlier states, and theirs to it.
    to_earlier, from_earlier = (sparse.tril(each, -1, format="csr") for each in (rates, rates.T))
    front, added = np.zeros(0, np.intp), np.zeros((0, 0))
    for stop in range(size, 1, -_BLOCK_STATES):
        start = max(1, stop - _BLOCK_STATES)
        rows, columns = to_earlier[start:stop].tocoo(), from_earlier[start:stop].tocoo()
        active = np.unique(np.concatenate([front, rows.col, columns.col, np.arange(start, stop)]))
        matrix, kept = np.zeros((len(active),) * 2), np.searchsorted(active, front)
        matrix[np.ix_(kept, kept)] = added
        front = active[: start - stop]
        matrix[len(front) + rows.row, np.searchsorted(active, rows.col)] += rows.data
        matrix[np.searchsorted(active, columns.col), len(front) + columns.row] += columns.data
        yield (block := _remove(matrix, front, slice(start, stop)))
        added = matrix[: len(front), : len(front)] + block.entering @ block.leaving


def _remove(matrix: Floats, front: Indexes, states: slice) -> _RemovedStates:
    """Remove one block. `matrix` has the rates among the front and then the block's states."""
    count = len(front)
    # Until the block's own states are gone, the whole front can stand as one state.
    own = np.column_stack([matrix[count:, :count].sum(axis=1), matrix[count:, count:]])
    rates_out = np.empty(len(own))
    for state in range(len(own) - 1, -1, -1):
        moves = own[state, : state + 1]
        rates_out[state] = max(moves.sum(), _TINY)
        own[:state, : state + 1] += own[:state, state + 1, None] * (moves / rates_out[state])
    within = own[:, 1:]
    leaving = _solve_triangular(rates_out, within, matrix[count:, :count], lower=False)
    chances = np.tril(within, -1) / rates_out[:, None]
    ones = np.ones(len(rates_out))
    entering = _solve_triangular(ones, chances.T, matrix[:count, count:].T, lower=False).T
    return _RemovedStates(states, front, rates_out, within, entering, leaving)

"""The elimination of Grassmann, Taksar and Heyman (GTH), by blocks within a sparse matrix's band.

It removes the states from the last to the second. It never subtracts, so every result keeps its
digits however stiff the chain is.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from simrel.exact.transitions.chain import Floats, Indexes

_BLOCK = 96
_TINY = 1e-300


class _Block(NamedTuple):
    """Neighbouring states. Each one's numbers are those of the moment when it was removed."""

    states: slice
    #: The earlier states that they are linked with.
    front: Indexes
    out: Floats
    within: Floats
    #: The rates from the front, and the chances of a move to it.
    entering: Floats
    leaving: Floats


def stationary_weights(rates: Any) -> Floats:
    """Of a chain in which every state leads to every other. The greatest is 1."""
    weights = np.zeros(rates.shape[0])
    weights[0] = 1
    blocks = [block._replace(leaving=np.zeros(0)) for block in _blocks(rates)]
    for states, front, out, within, entering, _ in reversed(blocks):
        inflows, own = weights[front] @ entering, weights[states]
        for state in range(len(out)):
            inflow = inflows[state] + own[:state] @ within[:state, state]
            if inflow > out[state]:
                weights[: states.stop] *= out[state] / inflow
                inflows *= out[state] / inflow
            own[state] = min(inflow, out[state]) / out[state]
    return weights


class Factors:
    """Of a chain that ends in state 0. Vectors have no entry for that state."""

    def __init__(self, rates: Any) -> None:
        self._blocks = list(_blocks(rates))

    def gathered(self, by_state: Floats) -> Floats:
        """For each starting state, the total of `by_state` over the time until the end."""
        totals = np.append(0.0, by_state)
        for states, front, out, within, entering, _ in self._blocks:
            totals[states] = _solved(out, within, totals[states], lower=False)
            totals[front] += entering @ totals[states]
        totals[0] = 0
        for states, front, out, within, _, leaving in reversed(self._blocks):
            known = out * (totals[states] + leaving @ totals[front])
            totals[states] = _solved(out, within, known, lower=True)
        return totals[1:]

    def spent(self, start: Floats) -> Floats:
        """The time in each state until the end, given the chance to start in each."""
        times = np.append(0.0, start)
        for states, front, out, within, _, leaving in self._blocks:
            times[states] = out * _solved(out, within.T, times[states], lower=False)
            times[front] += times[states] @ leaving
        times[0] = 0
        for states, front, out, within, entering, _ in reversed(self._blocks):
            inflows = times[states] + times[front] @ entering
            times[states] = _solved(out, within.T, inflows, lower=True)
        return times[1:]


def _solved(out: Floats, within: Floats, right: Floats, lower: bool) -> Floats:
    """With one triangle of a block's equations. Its signs leave only sums of positive terms."""
    matrix = -within
    np.fill_diagonal(matrix, out)
    return np.asarray(linalg.solve_triangular(matrix, right, lower=lower, check_finite=False))


def _blocks(rates: Any) -> Iterator[_Block]:
    """From the last to the first. The rates that removals have added are dense, on the front."""
    size = rates.shape[0]
    if size <= _BLOCK:
        if size > 1:
            yield _removed(rates.toarray(), np.zeros(1, np.intp), slice(1, size))
        return
    # By state: its rates to the earlier states, and theirs to it.
    to_earlier, from_earlier = (sparse.tril(each, -1, format="csr") for each in (rates, rates.T))
    front, added = np.zeros(0, np.intp), np.zeros((0, 0))
    for stop in range(size, 1, -_BLOCK):
        start = max(1, stop - _BLOCK)
        rows, columns = to_earlier[start:stop].tocoo(), from_earlier[start:stop].tocoo()
        active = np.unique(np.concatenate([front, rows.col, columns.col, np.arange(start, stop)]))
        matrix, kept = np.zeros((len(active),) * 2), np.searchsorted(active, front)
        matrix[np.ix_(kept, kept)] = added
        front = active[: start - stop]
        matrix[len(front) + rows.row, np.searchsorted(active, rows.col)] += rows.data
        matrix[np.searchsorted(active, columns.col), len(front) + columns.row] += columns.data
        yield (block := _removed(matrix, front, slice(start, stop)))
        added = matrix[: len(front), : len(front)] + block.entering @ block.leaving


def _removed(matrix: Floats, front: Indexes, states: slice) -> _Block:
    """`matrix` has the rates among the front and then those states."""
    count = len(front)
    # Until the block's own states are gone, the whole front can stand as one state.
    own = np.column_stack([matrix[count:, :count].sum(axis=1), matrix[count:, count:]])
    out = np.empty(len(own))
    for state in range(len(own) - 1, -1, -1):
        moves = own[state, : state + 1]
        out[state] = max(moves.sum(), _TINY)
        own[:state, : state + 1] += own[:state, state + 1, None] * (moves / out[state])
    within = own[:, 1:]
    leaving = _solved(out, within, matrix[count:, :count], lower=False)
    chances = np.tril(within, -1) / out[:, None]
    entering = _solved(np.ones(len(out)), chances.T, matrix[:count, count:].T, lower=False).T
    return _Block(states, front, out, within, entering, leaving)

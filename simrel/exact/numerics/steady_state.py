"""The long run of a graph: time in each state, and how often each transition is taken.

With general laws the plant starts afresh whenever such a time begins or none is running. These
regeneration points form a Markov chain, and between two of them only exponential events occur.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from simrel.errors import KeyPath
from simrel.exact.numerics.linear_systems import Equations, long_run_shares
from simrel.exact.numerics.subordinated_chain import too_hard, while_it_runs
from simrel.exact.states.timings import Clock
from simrel.exact.transitions.chain import NO_CLOCK, Floats, Graph, Indexes
from simrel.exact.unsolvable import UnsolvableError

_SMALL = 20
_BATCH = 100
_MOST_ENTRIES = 10_000_000


class Steady(NamedTuple):
    #: By state.
    shares: Floats
    #: By transition, per unit time.
    flows: Floats
    #: The chances in a cycle may be off by this much, and the general time that is to blame.
    doubt: float = 0.0
    doubted: KeyPath = ()

    def check(self, share: float) -> None:
        """Refuse a result that is too small a share of the whole to have its digits."""
        if 0 < share < 1e9 * self.doubt:
            reason = "the result hangs on a tail of this law that is too far out to be computed"
            raise UnsolvableError(reason, self.doubted)


def steady(graph: Graph) -> Steady:
    if graph.is_markov:
        arrays = (each.tobytes() for each in (graph.source, graph.target, graph.rate))
        shares = (
            _of_small_chain(graph.size, *arrays)
            if graph.size <= _SMALL
            else long_run_shares(graph.matrix())
        )
        return Steady(shares, shares[graph.source] * graph.rate)
    starts = np.union1d([0], graph.target[~graph.continues])
    spent, ended, doubt = _cycles(graph, starts)
    following = spent @ graph.matrix(~graph.continues & ~graph.fires)
    following += ended @ graph.matrix(graph.fires)
    # As a Markov chain that stays in each cycle for its mean length, it has the same shares.
    lengths = spent.sum(axis=1)
    rates = sparse.csr_array(sparse.diags_array(1 / lengths) @ following)[:, starts]
    cycles = long_run_shares(rates) / lengths
    shares = cycles @ spent
    occasions = np.where(graph.fires, (cycles @ ended)[graph.source], shares[graph.source])
    return Steady(shares, occasions * graph.rate, *doubt)


@lru_cache(maxsize=20_000)
def _of_small_chain(size: int, source: bytes, target: bytes, rate: bytes) -> Floats:
    """Variants of a large plant have most of their parts in common."""
    places = np.frombuffer(source, np.intp), np.frombuffer(target, np.intp)
    return long_run_shares(sparse.csr_array((np.frombuffer(rate), places), (size, size)))


def _cycles(graph: Graph, starts: Indexes) -> tuple[Any, Any, tuple[float, KeyPath]]:
    """By start and state: the time spent there, and the chance that the clock ends there.

    The last is the greatest doubt about those chances.
    """
    leak = graph.out_of_states(~graph.continues & ~graph.fires)
    between = graph.matrix(graph.continues)
    plain = np.flatnonzero(graph.clock[starts] == NO_CLOCK)
    # A state that is never left has a cycle of any length.
    waits = 1 / np.where(leak[starts[plain]] > 0, leak[starts[plain]], 1)
    pieces = [(plain, starts[plain], waits, np.zeros(len(plain)))]
    doubts: list[tuple[float, KeyPath]] = []
    for clock, states in _batches(graph, between):
        rows = np.flatnonzero(np.isin(starts, states))
        if len(rows) * len(states) > _MOST_ENTRIES:
            raise too_hard(clock)
        equations = Equations(between[states][:, states], leak[states])
        first = (states[:, None] == starts[rows]).astype(float)
        spent, ended, doubt = while_it_runs(clock, equations, first)
        doubts.append((doubt, clock.path))
        state, row = np.nonzero(spent + ended)
        pieces.append((rows[row], states[state], spent[state, row], ended[state, row]))
    row, state, *entries = (np.concatenate(each) for each in zip(*pieces, strict=True))
    spent, ended = (sparse.csr_array((e, (row, state)), (len(starts), graph.size)) for e in entries)
    return spent, ended, max(doubts)


def _batches(graph: Graph, between: Any) -> Iterator[tuple[Clock, Indexes]]:
    """Each clock's states, in sets that it does not leave while it runs.

    Most of a queue's order stays as it is during a job, so these sets are far smaller than the
    whole. The smallest are put together, which saves overheads.
    """
    labels = csgraph.connected_components(between, connection="weak")[1]
    for index in np.setdiff1d(graph.clock, [NO_CLOCK]):
        states = np.flatnonzero(graph.clock == index)
        _, sets, sizes = np.unique(labels[states], return_inverse=True, return_counts=True)
        batches = (np.cumsum(sizes) // _BATCH)[sets]
        for batch in np.unique(batches):
            yield graph.clocks[index], states[batches == batch]

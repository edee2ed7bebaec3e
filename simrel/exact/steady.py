"""The long run of a graph: time in each state, and how often each transition is taken.

With general laws the plant starts afresh whenever such a time begins or none is running. These
regeneration points form a Markov chain, and between two of them only exponential events occur.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, special

from simrel.exact import quadrature
from simrel.exact.chain import NO_CLOCK, Floats, Graph, Indexes
from simrel.exact.clocks import Clock
from simrel.exact.linear import TOO_HARD, Equations, long_run_shares
from simrel.exact.obstacles import UnsolvableError
from simrel.exact.transient import poisson, ticks_beyond, uniformised

_SMALL = 20
_MOST_ENTRIES = 10_000_000
#: The entries that the ticks of one clock may visit in all.
_MOST_WORK = 2e10
_TICKS_BETWEEN_LOOKS = 32


class Steady(NamedTuple):
    #: By state.
    shares: Floats
    #: By transition, per unit time.
    flows: Floats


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
    spent, ended = _cycles(graph, starts)
    following = spent @ graph.matrix(~graph.continues & ~graph.fires)
    following += ended @ graph.matrix(graph.fires)
    # As a Markov chain that stays in each cycle for its mean length, it has the same shares.
    lengths = spent.sum(axis=1)
    rates = sparse.csr_array(sparse.diags_array(1 / lengths) @ following)[:, starts]
    cycles = long_run_shares(rates) / lengths
    shares = cycles @ spent
    occasions = np.where(graph.fires, (cycles @ ended)[graph.source], shares[graph.source])
    return Steady(shares, occasions * graph.rate)


@lru_cache(maxsize=20_000)
def _of_small_chain(size: int, source: bytes, target: bytes, rate: bytes) -> Floats:
    """Variants of a large plant have most of their parts in common."""
    places = np.frombuffer(source, np.intp), np.frombuffer(target, np.intp)
    return long_run_shares(sparse.csr_array((np.frombuffer(rate), places), (size, size)))


def _cycles(graph: Graph, starts: Indexes) -> tuple[Any, Any]:
    """By start and state: the time spent there, and the chance that the clock ends there."""
    leak = graph.out_of_states(~graph.continues & ~graph.fires)
    between = graph.matrix(graph.continues)
    plain = np.flatnonzero(graph.clock[starts] == NO_CLOCK)
    # A state that is never left has a cycle of any length.
    waits = 1 / np.where(leak[starts[plain]] > 0, leak[starts[plain]], 1)
    pieces = [(plain, starts[plain], waits, np.zeros(len(plain)))]
    for index in np.setdiff1d(graph.clock, [NO_CLOCK]):
        states = np.flatnonzero(graph.clock == index)
        rows = np.flatnonzero(graph.clock[starts] == index)
        if len(rows) * len(states) > _MOST_ENTRIES:
            raise UnsolvableError(TOO_HARD)
        equations = Equations(between[states][:, states], leak[states])
        first = (states[:, None] == starts[rows]).astype(float)
        spent, ended = _while_it_runs(graph.clocks[index], equations, first)
        state, row = np.nonzero(spent + ended)
        pieces.append((rows[row], states[state], spent[state, row], ended[state, row]))
    row, state, *entries = (np.concatenate(each) for each in zip(*pieces, strict=True))
    spent, ended = (sparse.csr_array((e, (row, state)), (len(starts), graph.size)) for e in entries)
    return spent, ended


def _while_it_runs(clock: Clock, equations: Equations, columns: Floats) -> tuple[Floats, Floats]:
    """Weigh each tick of the exponential events by its chance to come before the clock ends."""
    law = clock.law
    if math.isinf(law.mean):
        raise UnsolvableError("this law has no finite mean", clock.path)
    if not equations.out.any():
        return law.mean * columns, columns
    pace, moves = uniformised(equations)
    moves = sparse.csr_array(moves.T)
    times, weights = quadrature.over_law(law, pace, len(columns))
    means, spent, ended = pace * times, np.zeros_like(columns), np.zeros_like(columns)
    cost = (moves.nnz + 4 * len(columns)) * columns.shape[1] + 20 * len(times)
    for first in range(0, int(_MOST_WORK / cost), _TICKS_BETWEEN_LOOKS):
        count, earlier = first + _TICKS_BETWEEN_LOOKS, columns
        exactly = poisson(np.arange(first, count)[:, None], means) @ weights
        beyond = special.gammainc(count, means) @ weights
        later = beyond + np.append(np.cumsum(exactly[:0:-1])[::-1], 0)
        for chance, chance_of_more in zip(exactly, later, strict=True):
            ended += chance * columns
            spent += chance_of_more / pace * columns
            columns = moves @ columns
        # What the ticks still to come could change, if the last ones are a guide.
        doubt = np.abs(columns - earlier) * max(beyond, np.maximum(means - count, 0) @ weights)
        if (doubt <= 1e-12 * (ended + beyond * columns) + 1e-28).all():
            # A heavy tail has part of its mean beyond the last of the times.
            unseen = law.mean - times @ weights
            rest = ticks_beyond(count, means) @ weights / pace + unseen * (unseen > 1e-9 * law.mean)
            return spent + rest * columns, ended + beyond * columns
    raise UnsolvableError(TOO_HARD)

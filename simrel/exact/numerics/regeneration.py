"""The regenerative-point method: the long run of a Markov regenerative process.

The process starts afresh whenever a time with a general law begins, or none is running. These
regeneration points form the embedded Markov chain. In the cycle between two of them, only
exponential transitions occur until the general time ends.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from simrel.errors import KeyPath
from simrel.exact.numerics import subordinated_chain
from simrel.exact.numerics.arrays import Floats, Indexes
from simrel.exact.numerics.erlang_stages import Timing
from simrel.exact.numerics.graph import NO_GENERAL_TIME, Graph
from simrel.exact.numerics.linear_systems import Subgenerator, long_run_shares
from simrel.exact.unsolvable import too_many_states_during

_BATCH_STATES = 100
_MOST_ENTRIES = 10_000_000

#: A bound on the absolute error of the probabilities in a cycle, and the law that causes it.
_Error = tuple[float, KeyPath]


def shares_and_flows(graph: Graph[Any]) -> tuple[Floats, Floats, _Error]:
    """The share of time in each state, and how often each transition is taken per unit time."""
    starts = np.union1d([0], graph.target[~graph.continues])
    spent, ended, error = _cycles(graph, starts)
    next_start = spent @ graph.matrix(~graph.continues & ~graph.is_general)
    next_start += ended @ graph.matrix(graph.is_general)
    # A Markov chain that stays in each cycle for the cycle's mean length has the same shares.
    lengths = spent.sum(axis=1)
    rates = sparse.csr_array(sparse.diags_array(1 / lengths) @ next_start)[:, starts]
    cycle_rates = long_run_shares(rates) / lengths
    shares = cycle_rates @ spent
    end_rates = cycle_rates @ ended
    flows = np.where(graph.is_general, end_rates[graph.source], shares[graph.source]) * graph.rate
    return shares, flows, error


def _cycles(graph: Graph[Any], starts: Indexes) -> tuple[Any, Any, _Error]:
    """Two sparse matrices by a cycle's first state and any state, and their greatest error.

    One has the mean time spent in the state, the other the chance that the general time ends there.
    """
    exit_rates = graph.rate_by_state(~graph.continues & ~graph.is_general)
    within_cycles = graph.matrix(graph.continues)
    exponential = np.flatnonzero(graph.general_time[starts] == NO_GENERAL_TIME)
    # For a state that is never left, a cycle of any length will do.
    rates_out = exit_rates[starts[exponential]]
    stays = 1 / np.where(rates_out > 0, rates_out, 1)
    pieces = [(exponential, starts[exponential], stays, np.zeros(len(exponential)))]
    errors: list[_Error] = []
    for timing, states in _batches(graph, within_cycles):
        rows = np.flatnonzero(np.isin(starts, states))
        if len(rows) * len(states) > _MOST_ENTRIES:
            raise too_many_states_during(timing.law_name, timing.path)
        generator = Subgenerator(within_cycles[states][:, states], exit_rates[states])
        first = (states[:, None] == starts[rows]).astype(float)
        spent, ended, error_bound = subordinated_chain.occupancy(timing, generator, first)
        errors.append((error_bound, timing.path))
        state, row = np.nonzero(spent + ended)
        pieces.append((rows[row], states[state], spent[state, row], ended[state, row]))
    row, state, *entries = (np.concatenate(each) for each in zip(*pieces, strict=True))
    spent, ended = (sparse.csr_array((e, (row, state)), (len(starts), graph.size)) for e in entries)
    return spent, ended, max(errors)


def _batches(graph: Graph[Any], within_cycles: Any) -> Iterator[tuple[Timing, Indexes]]:
    """The states of each general time, in sets that the process does not leave while it runs.

    Little of a state can change within one cycle, so these sets are far smaller than the whole.
    The smallest are put together, which saves overheads.
    """
    components = csgraph.connected_components(within_cycles, connection="weak")[1]
    for index in np.setdiff1d(graph.general_time, [NO_GENERAL_TIME]):
        states = np.flatnonzero(graph.general_time == index)
        _, sets, sizes = np.unique(components[states], return_inverse=True, return_counts=True)
        batches = (np.cumsum(sizes) // _BATCH_STATES)[sets]
        for batch in np.unique(batches):
            yield graph.general_timings[index], states[batches == batch]

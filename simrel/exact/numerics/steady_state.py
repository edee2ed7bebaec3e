"""The long run of a graph: the time in each state, and how often each transition is taken."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from simrel.errors import KeyPath
from simrel.exact.numerics import regeneration
from simrel.exact.numerics.arrays import Floats
from simrel.exact.numerics.graph import Graph
from simrel.exact.numerics.linear_systems import long_run_shares
from simrel.exact.unsolvable import UnsolvableError

_MOST_STATES_CACHED = 20


class SteadyState(NamedTuple):
    #: By state: its share of the time.
    shares: Floats
    #: By transition: how often it is taken per unit time.
    flows: Floats
    #: A bound on the absolute error of the probabilities within a regeneration cycle.
    error_bound: float = 0.0
    #: The key of the general law that causes that error.
    error_source: KeyPath = ()

    def check_accuracy(self, share: float) -> None:
        """Refuse a result whose share of the whole is too near the error bound for nine digits."""
        if 0 < share < 1e9 * self.error_bound:
            reason = "the result hangs on a tail of this law that is too far out to be computed"
            raise UnsolvableError(reason, self.error_source)


def steady_state(graph: Graph[Any]) -> SteadyState:
    if not graph.is_markov:
        shares, flows, error = regeneration.shares_and_flows(graph)
        return SteadyState(shares, flows, *error)
    if graph.size <= _MOST_STATES_CACHED:
        arrays = (each.tobytes() for each in (graph.source, graph.target, graph.rate))
        shares = _cached_shares(graph.size, *arrays)
    else:
        shares = long_run_shares(graph.matrix())
    return SteadyState(shares, shares[graph.source] * graph.rate)


@lru_cache(maxsize=20_000)
def _cached_shares(size: int, source: bytes, target: bytes, rate: bytes) -> Floats:
    """A study solves the same small chains again for each of its variants."""
    places = np.frombuffer(source, np.intp), np.frombuffer(target, np.intp)
    return long_run_shares(sparse.csr_array((np.frombuffer(rate), places), (size, size)))

"""The states and transitions of a Markov chain or a Markov regenerative process, as arrays."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from simrel.exact.numerics.arrays import Floats, Indexes, Mask
from simrel.exact.numerics.erlang_stages import Timing

NO_GENERAL_TIME = -1

Label = TypeVar("Label")


@dataclass(frozen=True, eq=False)
class Graph(Generic[Label]):
    """The process starts in state 0. At most one time with a general law runs in any state."""

    #: By state: the index in `general_timings` of the time that runs in it, or `NO_GENERAL_TIME`.
    general_time: Indexes
    general_timings: list[Timing]

    # The arrays below are by transition.
    source: Indexes
    target: Indexes
    #: The rate of an exponential transition, or the probability of a general one.
    rate: Floats
    #: Whether the transition is taken when the source's general time ends.
    is_general: Mask
    #: Whether the source's general time runs on in the target.
    continues: Mask
    #: An index in `labels`, which say what the transitions mean to the caller.
    label: Indexes
    labels: list[Label]
    #: A *lobby* is a state 0 that only chooses the real first state. Its time does not count.
    has_lobby: bool = False

    @property
    def size(self) -> int:
        return len(self.general_time)

    @property
    def start(self) -> Floats:
        """By state: the chance of being in it at time 0."""
        if not self.has_lobby:
            return np.eye(1, self.size).ravel()
        rates = np.bincount(self.target, self.rate * (self.source == 0), self.size)
        return np.asarray(rates / rates.sum())

    @cached_property
    def is_markov(self) -> bool:
        return bool((self.general_time == NO_GENERAL_TIME).all())

    def matrix(self, chosen: Mask | slice = slice(None)) -> Any:
        """The rates of the chosen transitions, as a sparse matrix by source and target."""
        entries = self.rate[chosen], (self.source[chosen], self.target[chosen])
        return sparse.csr_array(entries, shape=(self.size, self.size))

    def by_transition(self, of_label: Callable[[Label], Any]) -> NDArray[Any]:
        """The value of that function for the label of each transition."""
        return np.array([of_label(label) for label in self.labels])[self.label]

    def sum_by_label(self, by_transition: Floats) -> Iterable[tuple[Label, float]]:
        """Each label, with the sum of the values of its transitions."""
        sums = np.bincount(self.label, by_transition, len(self.labels)).astype(float)
        return zip(self.labels, sums, strict=True)

    def rate_by_state(self, by_transition: NDArray[Any]) -> Floats:
        """By state: the sum of the rates of its transitions, each weighted by its given value."""
        return np.bincount(self.source, self.rate * by_transition, self.size).astype(float)

    def restarted_at(self, ends: Mask) -> tuple["Graph[Label]", Mask]:
        """The graph in which the transitions `ends` lead back to state 0, and their mask in it.

        It has only the states that can still be reached.
        """
        target = np.where(ends, 0, self.target)
        links = sparse.csr_array((np.ones(len(target)), (self.source, target)), (self.size,) * 2)
        reached = np.sort(csgraph.breadth_first_order(links, 0, return_predecessors=False))
        kept = np.isin(self.source, reached)
        graph = Graph(
            self.general_time[reached],
            self.general_timings,
            np.searchsorted(reached, self.source[kept]),
            np.searchsorted(reached, target[kept]),
            self.rate[kept],
            self.is_general[kept],
            (self.continues & ~ends)[kept],
            self.label[kept],
            self.labels,
            self.has_lobby,
        )
        return graph, ends[kept]

    def copied(
        self, states: Indexes, transitions: Iterable[tuple[int, int, int]]
    ) -> "Graph[Label]":
        """A graph of copies of these states.

        Each transition is given as the index of an old one, its new source and its new target.
        """
        old, source, target = np.array(list(transitions), np.intp).reshape(-1, 3).T
        fields = "rate", "is_general", "continues", "label"
        kept = {name: getattr(self, name)[old] for name in fields}
        general_time = self.general_time[states]
        return replace(self, general_time=general_time, source=source, target=target, **kept)

"""A part's states and transitions, as arrays."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from simrel.exact.states.arrivals import Line, Yard
from simrel.exact.states.block_conditions import Summary
from simrel.exact.states.output_and_phases import Reading
from simrel.exact.states.timings import Clock
from simrel.exact.transitions.events import Story

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]

NO_CLOCK = -1


@dataclass(frozen=True, eq=False)
class Graph:
    """State 0 is the new plant."""

    #: By state: which of `clocks` is running in it, if any.
    clock: Indexes
    #: The laws that are not made of exponential stages.
    clocks: list[Clock]
    #: By transition.
    source: Indexes
    target: Indexes
    #: Its rate; or its probability, if it `fires` when the general clock runs out.
    rate: Floats
    fires: Mask
    #: Whether the source's general clock runs on through it.
    continues: Mask
    #: Its place in `stories`.
    story: Indexes
    stories: list[Story]

    @property
    def size(self) -> int:
        return len(self.clock)

    @cached_property
    def is_markov(self) -> bool:
        return bool((self.clock == NO_CLOCK).all())

    def matrix(self, chosen: Mask | slice = slice(None)) -> Any:
        """The rates of those transitions."""
        entries = self.rate[chosen], (self.source[chosen], self.target[chosen])
        return sparse.csr_array(entries, shape=(self.size, self.size))

    def by_transition(self, of_story: Callable[[Story], Any]) -> NDArray[Any]:
        return np.array([of_story(story) for story in self.stories])[self.story]

    def out_of_states(self, by_transition: NDArray[Any]) -> Floats:
        """How fast each state of a Markov chain gathers what its transitions carry."""
        return np.bincount(self.source, self.rate * by_transition, self.size).astype(float)

    def restarted_at(self, ends: Mask) -> tuple["Graph", Mask]:
        """The graph in which those transitions lead back to state 0, and which they are there."""
        target = np.where(ends, 0, self.target)
        links = sparse.csr_array((np.ones(len(target)), (self.source, target)), (self.size,) * 2)
        reached = np.sort(csgraph.breadth_first_order(links, 0, return_predecessors=False))
        kept = np.isin(self.source, reached)
        graph = Graph(
            self.clock[reached],
            self.clocks,
            np.searchsorted(reached, self.source[kept]),
            np.searchsorted(reached, target[kept]),
            self.rate[kept],
            self.fires[kept],
            (self.continues & ~ends)[kept],
            self.story[kept],
            self.stories,
        )
        return graph, ends[kept]

    def copied(self, states: Indexes, transitions: Iterable[tuple[int, int, int]]) -> "Graph":
        """A graph of copies of these states. Each transition is an old one, with its new ends."""
        old, source, target = np.array(list(transitions), np.intp).reshape(-1, 3).T
        kept = {name: getattr(self, name)[old] for name in ("rate", "fires", "continues", "story")}
        return replace(self, clock=self.clock[states], source=source, target=target, **kept)


@dataclass(frozen=True, eq=False)
class Chain:
    graph: Graph
    #: The part's nodes that results speak of, in the order of the bits of `Step.failures`.
    reported: list[int]
    #: By state and reported node.
    conditions: NDArray[np.uint8]
    #: By state: its place in `summaries`.
    summary: Indexes
    summaries: list[Summary]
    lines: list[Line]
    #: By state. There are readings only if the plant has capacities, or splits its down time.
    yards: list[Yard]
    readings: list[Reading]
    #: By state and job type, sparse: the jobs that wait, that are worked on, and that lack a part.
    waiting: Any
    working: Any
    lacking: Any

    def by_story(self, by_transition: Floats) -> Floats:
        return np.bincount(self.graph.story, by_transition, len(self.graph.stories)).astype(float)

    def failures(self, node: int) -> Indexes:
        """By transition: how often that node fails in it."""
        bit = self.reported.index(node)
        return self.graph.by_transition(
            lambda story: sum(s.failures >> bit & 1 for s in story.steps)
        )

    def condition(self, node: int) -> NDArray[np.uint8]:
        return self.conditions[:, self.reported.index(node)]

"""A subsystem's graph of states and transitions, with what the measures need of each state."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrel.exact.numerics.arrays import Indexes
from simrel.exact.numerics.graph import Graph
from simrel.exact.states.arrivals import ArrivalProcess, ArrivalState
from simrel.exact.states.output_and_phases import OutputsAndPhases
from simrel.exact.states.structure_function import MemberSummary
from simrel.exact.transitions.effects import TransitionEffects

#: Each transition is labelled with its effects.
StateGraph = Graph[TransitionEffects]


@dataclass(frozen=True, eq=False)
class Chain:
    graph: StateGraph
    #: The nodes that results speak of, in the order of the bits of `ConditionChange.failures`.
    reported: list[int]
    #: By state and reported node.
    conditions: NDArray[np.uint8]
    #: For each single unit and each pool: its component's node, and its number of units.
    unit_sets: list[tuple[int, int]]
    #: By state and entry of `unit_sets`.
    units_down: NDArray[np.int32]
    #: By state: the index in `summaries` of the summary of its top nodes.
    summary: Indexes
    summaries: list[MemberSummary]
    processes: list[ArrivalProcess]
    #: By state and process.
    arrivals: list[tuple[ArrivalState, ...]]
    #: By state. It is empty unless the plant has capacities, or splits its down time.
    outputs_and_phases: list[OutputsAndPhases]
    #: By state and job type, sparse: the jobs that wait, that are worked on, and that lack a part.
    waiting: Any
    working: Any
    lacking_part: Any

    def failures(self, node: int) -> Indexes:
        """By transition: how often that node fails in it."""
        bit = self.reported.index(node)
        return self.graph.by_transition(
            lambda effects: sum(change.failures >> bit & 1 for change in effects.changes)
        )

    def under_way(self, process: int) -> Indexes:
        """By state: how many arrivals of that process are under way."""
        return np.array([sum(arrivals[process].under_way) for arrivals in self.arrivals])

    def condition(self, node: int) -> NDArray[np.uint8]:
        """By state: the condition of that node."""
        return self.conditions[:, self.reported.index(node)]

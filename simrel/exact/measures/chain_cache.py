"""One plant's chains, each explored once, and the choice to solve it whole or in subsystems."""

import contextlib
import math
from collections.abc import Container
from functools import cached_property

from simrel.exact.numerics.arrays import Mask
from simrel.exact.states import subsystems
from simrel.exact.states.subsystems import Join, Subsystem
from simrel.exact.transitions import exploring
from simrel.exact.transitions.chain import Chain, StateGraph
from simrel.exact.unsolvable import UnsolvableError
from simrel.model.plant import Plant

#: Independent subsystems are solved as one, which gives every row, if that takes no more states.
FEW_STATES = 2500


class ChainCache:
    def __init__(self, plant: Plant, ample_crews: Container[int] = ()) -> None:
        self.plant = plant
        self.whole = Subsystem((plant.system,))
        self.split = subsystems.split(plant, ample_crews)
        self._chains: dict[Subsystem, Chain] = {}
        self._first_failures: dict[Subsystem, tuple[StateGraph, Mask]] = {}

    @cached_property
    def tree(self) -> Subsystem | Join:
        """The plant as it is solved for the long run and the mission: `whole` or `split`."""
        sizes = [self.of(each).graph.size for each in subsystems.leaves(self.split)]
        if math.prod(sizes) <= FEW_STATES:
            with contextlib.suppress(UnsolvableError):
                self.of(self.whole, 2 * FEW_STATES)
                return self.whole
        return self.split

    @property
    def graphs(self) -> list[StateGraph]:
        """The graphs on which the result rests."""
        if self._chains:
            return [self.of(each).graph for each in subsystems.leaves(self.tree)]
        if self.whole in self._first_failures:
            return [self._first_failures[self.whole][0]]
        return [graph for graph, _ in self._first_failures.values()]

    def of(self, subsystem: Subsystem, most_states: int = exploring.MOST_STATES) -> Chain:
        if subsystem not in self._chains:
            self._chains[subsystem] = exploring.explore(self.plant, subsystem, most_states)
        return self._chains[subsystem]

    def until_failure(self, subsystem: Subsystem) -> tuple[StateGraph, Mask]:
        """The graph in which the failure of a top node leads back to new, and those failures."""
        if subsystem not in self._first_failures:
            chain = self._chains.get(subsystem) or exploring.explore(
                self.plant, subsystem, until_failure=True
            )
            ends = chain.graph.by_transition(lambda effects: effects.has_top_failure)
            self._first_failures[subsystem] = chain.graph.restarted_at(ends)
        return self._first_failures[subsystem]

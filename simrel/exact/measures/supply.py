"""What each subsystem supplies to the block above it, and from that the system's output."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from simrel.exact.measures import convolution
from simrel.exact.measures.chain_cache import ChainCache
from simrel.exact.measures.convolution import Chances, Supply
from simrel.exact.numerics.arrays import Indexes
from simrel.exact.states import subsystems
from simrel.exact.states.subsystems import Join, Subsystem


class Supplies(NamedTuple):
    """The distinct supplies of one subsystem."""

    values: list[Supply]
    #: By state: an index in `values`.
    by_state: Indexes


class Delivery(NamedTuple):
    """Expected values, as numbers of the kind that the chances were."""

    #: The shares of the demand that are met, and that are not.
    made: Any
    lost: Any
    #: The chances that the demand is met, and that it is not.
    met: Any
    short: Any


class SystemOutput:
    def __init__(self, chains: ChainCache) -> None:
        self.chains, self.plant = chains, chains.plant
        assert self.plant.line is not None
        self._demand = self.plant.line.peak_demand
        above = {each: join for join in subsystems.joins(chains.tree) for each in join.inputs}
        self.supplies = {
            each: self._supplies(each, above.get(each)) for each in subsystems.leaves(chains.tree)
        }

    def _supplies(self, subsystem: Subsystem, join: Join | None) -> Supplies:
        by_state = self.chains.of(subsystem).outputs_and_phases
        numbers: dict[Supply, int] = {}
        number_of = {}
        for each in dict.fromkeys(by_state):
            tops = [*zip(map(bool, each.top_phases), each.top_outputs, strict=True)]
            block = join and self.plant.block(join.node)
            supply = convolution.joint_supply(block, tops) if block else tops[0]
            number_of[each] = numbers.setdefault(supply, len(numbers))
        return Supplies([*numbers], np.array([number_of[each] for each in by_state]))

    def share_made(self, output: int) -> float:
        return min(output, self._demand) / self._demand

    def delivery(
        self, of_subsystem: Callable[[Subsystem], Chances], most_terms: int = convolution.MOST_TERMS
    ) -> Delivery:
        """`of_subsystem` gives the chance of each supply."""
        if isinstance(tree := self.chains.tree, Join):
            chances = convolution.joined_outputs(self.plant, tree, of_subsystem, most_terms)
        else:
            chances = convolution.summed((each[1], p) for each, p in of_subsystem(tree).items())
        demand, pairs = self._demand, chances.items()
        return Delivery(
            made=sum(p * self.share_made(output) for output, p in pairs),
            lost=sum(p * (max(0, demand - output) / demand) for output, p in pairs),
            met=sum(p for output, p in pairs if output >= demand),
            short=sum(p for output, p in pairs if output < demand),
        )

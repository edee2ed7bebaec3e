"""The condition, phase and output of a join, by convolution of its independent inputs.

This needs no joint chain. Only sums and products occur, so tiny probabilities keep their digits.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, NamedTuple

from simrel.exact.states.structure_function import MemberSummary
from simrel.exact.states.subsystems import Join, Subsystem
from simrel.exact.unsolvable import UnsolvableError
from simrel.model import output_and_phases, rules
from simrel.model.plant import Block, Condition, Phase, Plant

MOST_TERMS = 1_000_000

#: The probability of each value. It may be an array by time, or any other kind of number.
Chances = dict[Any, Any]
#: Of some members of a block: how many are down, and their joint output.
Supply = tuple[int, int]


class ConditionProcess(NamedTuple):
    """The probability of each summary, and the rate of each change from one to another.

    The numbers may be arrays, by time or by cause.
    """

    chances: dict[MemberSummary, Any]
    changes: dict[tuple[MemberSummary, MemberSummary], Any]

    def chance(self, *conditions: Condition) -> Any:
        """For a single node: the probability that it is in any of those conditions."""
        return sum(p for summary, p in self.chances.items() if summary.worst in conditions)

    @property
    def failure_frequency(self) -> Any:
        """For a single node: the frequency of its failures."""
        changes = ((*change, rate) for change, rate in self.changes.items())
        return sum(r for old, new, r in changes if new.worst is Condition.FAILED and new != old)


def joined_conditions(
    plant: Plant, tree: Join, of_subsystem: Callable[[Subsystem], ConditionProcess]
) -> dict[int, ConditionProcess]:
    """The process of every join in the tree, by node."""
    found: dict[int, ConditionProcess] = {}
    inputs = []
    for each in tree.inputs:
        if isinstance(each, Join):
            found |= joined_conditions(plant, each, of_subsystem)
        inputs.append(found[each.node] if isinstance(each, Join) else of_subsystem(each))
    block = plant.block(tree.node)
    too_many = len(block.members) - block.needed + 1

    def combined(one: MemberSummary, other: MemberSummary) -> MemberSummary:
        return MemberSummary(min(too_many, one.down + other.down), max(one.worst, other.worst))

    def as_block(members: MemberSummary, _: MemberSummary) -> MemberSummary:
        condition = rules.condition_from(block, len(block.members) - members.down, members.worst)
        return MemberSummary(int(not condition.up), condition)

    members = reduce(lambda one, other: _paired(one, other, combined), inputs)
    constant = ConditionProcess({MemberSummary(0, Condition.FULL): 1.0}, {})
    return found | {tree.node: _paired(members, constant, as_block)}


def _paired(
    one: ConditionProcess,
    other: ConditionProcess,
    merge: Callable[[MemberSummary, MemberSummary], MemberSummary],
) -> ConditionProcess:
    """Merge two independent processes, which therefore never change at the same instant."""
    chances = (
        (merge(a, b), p * q) for a, p in one.chances.items() for b, q in other.chances.items()
    )
    changes = [
        ((merge(before, b), merge(after, b)), rate * q)
        for (before, after), rate in one.changes.items()
        for b, q in other.chances.items()
    ] + [
        ((merge(a, before), merge(a, after)), rate * p)
        for (before, after), rate in other.changes.items()
        for a, p in one.chances.items()
    ]
    return ConditionProcess(
        summed(chances), summed(each for each in changes if each[0][0] != each[0][1])
    )


def summed(terms: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """The sum of the terms that have each key."""
    totals: dict[Any, Any] = defaultdict(float)
    for key, term in terms:
        totals[key] = totals[key] + term
    return totals


def joined_phases(
    plant: Plant, tree: Join, of_subsystem: Callable[[Subsystem], Chances]
) -> dict[int, Chances]:
    """By join: the chance of each phase. `of_subsystem` gives those of the tops' phases."""

    def worst_few(block: Block, phases: tuple[Phase, ...]) -> tuple[Phase, ...]:
        return tuple(sorted(phases)[block.needed - len(block.members) - 1 :])

    return _convolved(plant, tree, of_subsystem, worst_few, lambda block, phases: phases[0])


def joint_supply(block: Block, members: Iterable[Supply]) -> Supply:
    """All that the block needs to know of those members."""
    downs, outputs = zip(*members, strict=True)
    too_many = len(block.members) - block.needed + 1
    output = min(block.capacity, output_and_phases.joint_output(block, outputs))
    return min(too_many, sum(downs)), output


def joined_outputs(
    plant: Plant,
    tree: Join,
    of_subsystem: Callable[[Subsystem], Chances],
    most_terms: int = MOST_TERMS,
) -> Chances:
    """The chance of each output of the tree's top. `of_subsystem` gives that of each `Supply`."""

    def of_tops(subsystem: Subsystem) -> Chances:
        return {(supply,): chance for supply, chance in of_subsystem(subsystem).items()}

    def as_one(block: Block, members: tuple[Supply, ...]) -> tuple[Supply]:
        return (joint_supply(block, members),)

    def as_block(block: Block, members: tuple[Supply]) -> Supply:
        [(down, output)] = members
        return (0, output) if len(block.members) - down >= block.needed else (1, 0)

    chances = _convolved(plant, tree, of_tops, as_one, as_block, most_terms)[tree.node]
    return summed((output, chance) for (_, output), chance in chances.items())


def _convolved(
    plant: Plant,
    tree: Join,
    of_subsystem: Callable[[Subsystem], Chances],
    condense: Callable[[Block, Any], Any],
    conclude: Callable[[Block, Any], Any],
    most_terms: int = MOST_TERMS,
) -> dict[int, Chances]:
    """Convolve the inputs of each join.

    `condense` reduces the values of some members to what the block needs to know of them.
    `conclude` gives the block's own value from that of all its members.
    """
    block = plant.block(tree.node)
    found: dict[int, Chances] = {}
    members: Chances = {(): 1.0}
    for each in tree.inputs:
        if isinstance(each, Join):
            found |= _convolved(plant, each, of_subsystem, condense, conclude, most_terms)
            more: Chances = {(value,): chance for value, chance in found[each.node].items()}
        else:
            more = of_subsystem(each)
        if len(members) * len(more) > most_terms / len(tree.inputs):
            raise UnsolvableError(f"the members of `{block.name}` combine in too many ways")
        members = summed(
            (condense(block, a + b), p * q) for a, p in members.items() for b, q in more.items()
        )
    return found | {tree.node: summed((conclude(block, key), p) for key, p in members.items())}

"""A block's behaviour from that of its independent inputs, without their joint chain.

Only sums and products occur, so tiny probabilities keep their digits.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, NamedTuple

from simrel.exact.states.block_conditions import Summary
from simrel.exact.states.subsystems import Join, Part
from simrel.model import rules
from simrel.model.plant import Condition, Plant


class Behaviour(NamedTuple):
    """The probability of each summary, and the rate of each change from one to another.

    The numbers may be arrays, by time or by cause.
    """

    chances: dict[Summary, Any]
    changes: dict[tuple[Summary, Summary], Any]

    def chance(self, *conditions: Condition) -> Any:
        """For a single node."""
        return sum(p for summary, p in self.chances.items() if summary.worst in conditions)

    @property
    def failure_rate(self) -> Any:
        """For a single node."""
        return sum(r for (_, after), r in self.changes.items() if after.worst is Condition.FAILED)


def joined(plant: Plant, tree: Join, of_part: Callable[[Part], Behaviour]) -> dict[int, Behaviour]:
    """The behaviour of every join in the tree, by node."""
    found: dict[int, Behaviour] = {}
    inputs = []
    for each in tree.inputs:
        if isinstance(each, Join):
            found |= joined(plant, each, of_part)
        inputs.append(found[each.node] if isinstance(each, Join) else of_part(each))
    block = plant.block(tree.node)
    too_many = len(block.members) - block.needed + 1

    def added(one: Summary, other: Summary) -> Summary:
        return Summary(min(too_many, one.down + other.down), max(one.worst, other.worst))

    def as_block(members: Summary, _: Summary) -> Summary:
        condition = rules.condition_from(block, len(block.members) - members.down, members.worst)
        return Summary(int(not condition.up), condition)

    members = reduce(lambda one, other: _paired(one, other, added), inputs)
    nothing = Behaviour({Summary(0, Condition.FULL): 1.0}, {})
    return found | {tree.node: _paired(members, nothing, as_block)}


def _paired(
    one: Behaviour, other: Behaviour, merge: Callable[[Summary, Summary], Summary]
) -> Behaviour:
    """Two independent things never change at the same instant."""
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
    return Behaviour(summed(chances), summed(each for each in changes if each[0][0] != each[0][1]))


def summed(terms: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    totals: dict[Any, Any] = defaultdict(float)
    for key, term in terms:
        totals[key] = totals[key] + term
    return totals

"""Values by node that follow from one another, and are worked out again only where they may differ.

Whoever changes something that a node's rule reads adds the node to `stale`. Members have lower
numbers than their blocks, so a heap of node numbers visits each node once, after all its inputs.
"""

from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from typing import Generic, TypeVar

from simrel.model.plant import Plant

Value = TypeVar("Value", bound=float)


class BottomUp(Generic[Value]):
    """A block's value follows from its members'. `rule` gives the value of one node."""

    def __init__(self, plant: Plant, values: list[Value], rule: Callable[[int], Value]) -> None:
        self.values = values
        self.stale: set[int] = set()
        self._holders, self._rule = plant.holders, rule

    def refresh(self) -> list[int]:
        """Returns the nodes whose values have changed."""
        stale, heap, changed = self.stale, sorted(self.stale), []
        while heap:
            node = heappop(heap)
            if (value := self._rule(node)) != self.values[node]:
                self.values[node] = value
                changed.append(node)
                for holder in self._holders[node]:
                    if holder not in stale:
                        stale.add(holder)
                        heappush(heap, holder)
        stale.clear()
        return changed


class TopDown(Generic[Value]):
    """Each block passes a value to each member, and a node takes the highest that it is passed.

    `rule` is given a block and its value, and returns what it passes down. At first the system has
    the value `top`, every other node has the value `lowest`, and every block is stale.
    """

    def __init__(
        self, plant: Plant, lowest: Value, top: Value, rule: Callable[[int, Value], Sequence[Value]]
    ) -> None:
        self.values = [lowest] * plant.system + [top]
        self._passed: dict[int, Sequence[Value]] = {
            node: [lowest] * len(block.members) for node, block in plant.indexed_blocks
        }
        self.stale = set(self._passed)
        self._plant, self._rule = plant, rule

    def refresh(self) -> list[int]:
        """Returns the units whose values have changed."""
        plant, stale, units = self._plant, self.stale, []
        heap = sorted([-node for node in stale])
        while heap:
            node = -heappop(heap)
            before, passed = self._passed[node], self._rule(node, self.values[node])
            if passed == before:
                continue
            self._passed[node] = passed
            for member, value in zip(plant.block(node).members, passed, strict=True):
                if len(memberships := plant.memberships[member]) > 1:
                    value = max(self._passed[holder][position] for holder, position in memberships)
                if value == self.values[member]:
                    continue
                self.values[member] = value
                if member not in self._passed:
                    units.append(member)
                elif member not in stale:
                    stale.add(member)
                    heappush(heap, -member)
        stale.clear()
        return units

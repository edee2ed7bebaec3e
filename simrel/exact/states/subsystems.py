"""Modular decomposition: splitting a plant into subsystems that cannot affect each other.

The docs and the messages call these "independent parts". A block that lies within one subsystem is
solved with it. The blocks above the subsystems are *joins*. They form a tree, and each subsystem
feeds one join, so that a join's inputs are independent.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass

from scipy.cluster.hierarchy import DisjointSet

from simrel.model.plant import Plant


@dataclass(frozen=True)
class Subsystem:
    """Some nodes, with all that lies beneath them."""

    tops: tuple[int, ...]


@dataclass(frozen=True)
class Join:
    node: int
    inputs: tuple["Subsystem | Join", ...]


def beneath(plant: Plant, tops: Iterable[int]) -> list[int]:
    """Those nodes and all that they hold, in the plant's order."""
    found = set(tops)
    pending = list(found)
    while pending:
        if (node := pending.pop()) >= len(plant.units):
            new = [member for member in plant.block(node).members if member not in found]
            found.update(new)
            pending += new
    return sorted(found)


def stress_above(plant: Plant, subsystem: Subsystem) -> float:
    """The product of the stresses of the joins above it, which lie on one path to the system."""
    inside, stress = set(beneath(plant, subsystem.tops)), 1.0
    joins = [node for node in plant.holders[subsystem.tops[0]] if node not in inside]
    while joins:
        stress *= plant.block(joins[0]).stress
        joins = plant.holders[joins[0]]
    return stress


def leaves(tree: Subsystem | Join) -> list[Subsystem]:
    if isinstance(tree, Subsystem):
        return [tree]
    return [subsystem for each in tree.inputs for subsystem in leaves(each)]


def joins(tree: Subsystem | Join) -> Iterator[Join]:
    if isinstance(tree, Join):
        yield tree
        yield from (join for each in tree.inputs for join in joins(each))


def split(plant: Plant, ample_crews: Container[int] = ()) -> Subsystem | Join:
    """`ample_crews` are known never to make a job wait, however many modes they serve."""
    return _Splitter(plant, ample_crews).tree()


class _Splitter:
    def __init__(self, plant: Plant, ample_crews: Container[int]) -> None:
        self.plant, self.ample_crews = plant, ample_crews
        self.sets = DisjointSet(range(len(plant.nodes)))
        self.joins = {node for node, _ in plant.indexed_blocks}

    def tree(self) -> Subsystem | Join:
        plant = self.plant
        components = set(plant.components)
        for node, block in plant.indexed_blocks:
            couples = block.standby or block.stops_together or block.outage_first
            if couples or block.load_sharing or node in components:
                self._absorb(node)
        if any(job.waits_for_cover for job in plant.job_types):
            self._absorb(plant.system)
        for nodes in self._sharing_nodes():
            for node in nodes:
                self.sets.merge(nodes[0], node)
        while needless := self._needless_joins():
            for node in needless:
                self._absorb(node)
        trees: dict[int, Join] = {}
        for node in sorted(self.joins):
            members = plant.block(node).members
            tops = defaultdict(list)
            for member in (each for each in members if each not in trees):
                tops[self.sets[member]].append(member)
            inner = [trees[member] for member in members if member in trees]
            trees[node] = Join(node, (*(Subsystem(tuple(each)) for each in tops.values()), *inner))
        return trees.get(plant.system) or Subsystem((plant.system,))

    def _absorb(self, top: int) -> None:
        """Make one subsystem of a block and all beneath it."""
        pending = [top]
        while pending:
            if (node := pending.pop()) in self.joins:
                self.joins.remove(node)
                for member in self.plant.block(node).members:
                    self.sets.merge(node, member)
                    pending.append(member)

    def _sharing_nodes(self) -> Iterator[list[int]]:
        """Nodes that share a crew, a store or a shock."""
        plant, served, supplied = self.plant, defaultdict(list), defaultdict(list)
        for activity in plant.activities:
            for crew_index in activity.type.crews:
                served[crew_index].append(activity.node)
            supplied[activity.type.store].append(activity.node)
            yield [plant.activities[mode].node for mode in activity.strikes]
        yield from (supplied[store] for store in range(len(plant.stores)))
        for index, crew in enumerate(plant.crews):
            # A crew on the spot with a repairer for every job never makes one wait for another.
            if crew.callout or (len(served[index]) > crew.size and index not in self.ample_crews):
                yield served[index]

    def _needless_joins(self) -> set[int]:
        """Joins of a single subsystem, and joins that share an input with another."""
        fed = defaultdict(set)
        needless = set()
        for node in self.joins:
            members = self.plant.block(node).members
            inputs = {self.sets[member] for member in members}
            if len(inputs) == 1 and members[0] not in self.joins:
                needless.add(node)
            for each in inputs:
                fed[each].add(node)
        if needless:
            return needless
        # Inner blocks come first, and absorbing one may leave the outer one a true join.
        return {min(joins) for joins in fed.values() if len(joins) > 1}

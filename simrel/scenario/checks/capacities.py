"""A new plant's capacity, and the checks that it is well defined."""

import graphlib
import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from simrel.errors import KeyPath, Problem, listed
from simrel.scenario import schema
from simrel.scenario.values.profiles import peak_of


def has_capacities(document: schema.Document) -> bool:
    blocks, components = (document.system, *document.blocks.values()), document.components.values()
    return min(*map(_capacity, blocks), *map(_capacity, components)) < math.inf


def counts_surplus(document: schema.Document) -> bool:
    """Whether capacity above the demand makes a difference."""
    system, components = document.system, document.components.values()
    derates = (each.derating(mode) for each in components for mode in each.all_modes.values())
    ramps = (block.ramp for block in (system, *document.blocks.values()))
    return any((document.buffers, system.wear == "output", *derates, *ramps))


def full_capacity(document: schema.Document) -> float:
    return full_capacities(document)["system"]


def full_capacities(document: schema.Document) -> dict[str, float]:
    """By name: the output with every unit up and the first members of standby blocks on duty."""
    return _capacities(document, on_duty_first=list)


def greatest_capacities(document: schema.Document) -> dict[str, float]:
    """By name: the output with every unit up and the largest members of standby blocks on duty."""
    return _capacities(document, on_duty_first=lambda members: sorted(members, reverse=True))


def _capacities(
    document: schema.Document, on_duty_first: Callable[[list[float]], list[float]]
) -> dict[str, float]:
    """A profile counts at its peak. A buffer limits nothing."""
    output = dict.fromkeys(document.buffers, math.inf) | {
        name: _capacity(each) * (each.needed if each.standby else each.count)
        for name, each in document.components.items()
    }
    for name, block in _inner_first(document):
        members = [output[m] for m in block.members for _ in range(document.copies_of(m))]
        on_duty = on_duty_first(members)[: block.needed] if block.standby else members
        output[name] = min(_capacity(block), min(members) if block.series else sum(on_duty))
    return output


def capacity_problems(document: schema.Document) -> Iterator[Problem]:
    if not has_capacities(document):
        return
    yield from _counted_twice(document)
    if document.system.demand is None and not 0 < (full := full_capacity(document)) < math.inf:
        tables: dict[str, Any] = {
            **document.blocks,
            **document.components,
            "system": document.system,
        }
        names = [f"`{name}`" for name, table in tables.items() if table.capacity == 0]
        cause = f"is 0, as {listed(names, 'or')} has a `capacity` of 0; raise that"
        if full:
            cause = "has no limit, as a member in parallel has no `capacity`; give each one"
        yield Problem(("system",), f"the plant's full capacity {cause}, or add `demand`")


def _capacity(table: schema.ComponentTable | schema.BlockKeys) -> float:
    return math.inf if table.capacity is None else peak_of(table.capacity)


def _inner_first(document: schema.Document) -> Iterator[tuple[str, schema.BlockKeys]]:
    """The blocks in topological order: each comes after its members."""
    blocks = {**document.blocks, "system": document.system}
    inner = {name: [m for m in block.members if m in blocks] for name, block in blocks.items()}
    return ((name, blocks[name]) for name in graphlib.TopologicalSorter(inner).static_order())


def _counted_twice(document: schema.Document) -> Iterator[Problem]:
    """Refuse parallel members that share an item with a capacity: their sum counts it twice."""
    blocks = dict(_inner_first(document))
    parent_counts = Counter(member for block in blocks.values() for member in block.members)
    shared = [name for name, count in parent_counts.items() if count > 1]
    bit = {name: 1 << at for at, name in enumerate(shared)}
    limited = {name for name, each in document.components.items() if each.capacity is not None}
    #: For each name, a bit set of the shared items with a capacity at or beneath it.
    beneath = {name: bit.get(name, 0) for name in limited}
    for name, block in blocks.items():
        seen = twice = 0
        for member in block.members:
            twice |= seen & beneath.get(member, 0)
            seen |= beneath.get(member, 0)
        if twice and block.parallel and not (block.standby and block.needed == 1):
            path: KeyPath = (name,) if name == "system" else ("blocks", name)
            item = shared[twice.bit_length() - 1]
            yield Problem(
                (*path, "parallel"),
                f"several of its members reach `{item}`, whose capacity would be counted for "
                f"each; write `{item}` once, in series with this block, or remove its capacity",
            )
        if block.capacity is not None or not limited.isdisjoint(block.members):
            limited.add(name)
            beneath[name] = seen | bit.get(name, 0)

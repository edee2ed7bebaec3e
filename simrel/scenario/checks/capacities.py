"""What a plant can put out when it is new, and capacities that have no one meaning."""

import graphlib
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from simrel.errors import KeyPath, Problem, listed
from simrel.scenario import schema


def has_capacities(document: schema.Document) -> bool:
    blocks, components = (document.system, *document.blocks.values()), document.components.values()
    return min(*map(_limit, blocks), *map(_limit, components)) < math.inf


def full_capacity(document: schema.Document) -> float:
    """With every unit up, and the first members of each standby block on duty."""
    output = {
        name: _limit(each) * (each.needed if each.standby else each.count)
        for name, each in document.components.items()
    }
    for name, block in _inner_first(document):
        members = [output[member] for member in block.members]
        on_duty = members[: block.needed] if block.standby else members
        output[name] = min(_limit(block), min(members) if block.series else sum(on_duty))
    return output["system"]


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


def _limit(table: schema.Component | schema.Block) -> float:
    return math.inf if table.capacity is None else table.capacity


def _inner_first(document: schema.Document) -> Iterator[tuple[str, schema.Block]]:
    blocks = {**document.blocks, "system": document.system}
    inner = {name: [m for m in block.members if m in blocks] for name, block in blocks.items()}
    return ((name, blocks[name]) for name in graphlib.TopologicalSorter(inner).static_order())


def _counted_twice(document: schema.Document) -> Iterator[Problem]:
    """A sum over members that share a limited thing would spend its capacity once for each."""
    blocks = dict(_inner_first(document))
    holders = Counter(member for block in blocks.values() for member in block.members)
    shared = [name for name, count in holders.items() if count > 1]
    bit = {name: 1 << at for at, name in enumerate(shared)}
    limited = {name for name, each in document.components.items() if each.capacity is not None}
    #: By name: a bit for each shared and limited thing at or beneath it.
    beneath = {name: bit.get(name, 0) for name in limited}
    for name, block in blocks.items():
        found = twice = 0
        for member in block.members:
            twice |= found & beneath.get(member, 0)
            found |= beneath.get(member, 0)
        if twice and block.parallel and not (block.standby and block.needed == 1):
            path: KeyPath = (name,) if name == "system" else ("blocks", name)
            thing = shared[twice.bit_length() - 1]
            yield Problem(
                (*path, "parallel"),
                f"several of its members reach `{thing}`, whose capacity would be counted for "
                f"each; write `{thing}` once, in series with this block, or remove its capacity",
            )
        if block.capacity is not None or not limited.isdisjoint(block.members):
            limited.add(name)
            beneath[name] = found | bit.get(name, 0)

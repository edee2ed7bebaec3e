"""The line: the members of the series blocks that hold buffers, in the direction of flow."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from simrel.scenario import schema
from simrel.scenario.values.profiles import peak_of


class Stage(NamedTuple):
    #: The buffers before and after it.
    draws_on: str | None
    fills: str | None
    members: list[str]
    #: The blocks that hold buffers, have a `capacity`, and end in this stage.
    outlets: list[str]


def buffer_holders(document: schema.Document) -> set[str]:
    """The blocks that hold a buffer at any depth, the system among them."""
    holders: dict[str, list[str]] = {}
    for name, block in document.all_blocks.items() if document.buffers else ():
        for member in block.members:
            holders.setdefault(member, []).append(name)
    found: set[str] = set()
    pending = list(document.buffers)
    while pending:
        new = set(holders.get(pending.pop(), ())) - found
        found |= new
        pending += new
    return found


def line_of(document: schema.Document) -> list[str]:
    """The names along the line. A block that holds a buffer comes after its members.

    Without buffers the line is the system alone. Copies must have been written out.
    """
    holders = buffer_holders(document)

    def along(name: str) -> Iterator[str]:
        if name in holders:
            for member in document.blocks.get(name, document.system).members:
                yield from along(member)
        yield name

    return list(along("system"))


def stages_of(document: schema.Document) -> list[Stage]:
    """The line cut at its buffers. The last stage has no members if a buffer ends the line.

    Copies must have been written out.
    """
    holders, stages = buffer_holders(document), [Stage(None, None, [], [])]
    for name in line_of(document):
        if name in document.buffers:
            stages[-1:] = stages[-1]._replace(fills=name), Stage(name, None, [], [])
        elif name not in holders:
            stages[-1].members.append(name)
        elif document.blocks.get(name, document.system).capacity is not None:
            stages[-1].outlets.append(name)
    return stages


def stage_capacity(
    document: schema.Document, stage: Stage, capacities: Mapping[str, float]
) -> float:
    """`capacities` has those of the members, by name."""
    blocks = (document.blocks.get(name, document.system) for name in stage.outlets)
    outlets = (peak_of(block.capacity or 0) for block in blocks)
    return min((*(capacities[name] for name in stage.members), *outlets), default=math.inf)

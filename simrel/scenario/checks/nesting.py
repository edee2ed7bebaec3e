"""What lies beneath a block, and which blocks a set of failures takes down."""

import graphlib
from collections.abc import Collection, Iterable, Iterator

from simrel.scenario import schema


def inner_first(document: schema.Document) -> Iterator[tuple[str, schema.BlockKeys]]:
    """The blocks in topological order: each comes after its members."""
    blocks = document.all_blocks
    inner = {name: [m for m in block.members if m in blocks] for name, block in blocks.items()}
    return ((name, blocks[name]) for name in graphlib.TopologicalSorter(inner).static_order())


def at_or_beneath(document: schema.Document, members: Iterable[str]) -> set[str]:
    """These members, and all that they hold at any depth."""
    names: set[str] = set()
    pending = list(members)
    while pending:
        if (name := pending.pop()) not in names:
            names.add(name)
            pending += document.blocks[name].members if name in document.blocks else ()
    return names


def down_with(document: schema.Document, components: Collection[str]) -> set[str]:
    """These components, and the blocks that are down while all their units are and no other is."""
    down = set(components)
    for name, block in inner_first(document):
        up = sum(document.copies_of(member) for member in block.members if member not in down)
        if up < (document.member_count(block) if block.series else block.needed):
            down.add(name)
    return down

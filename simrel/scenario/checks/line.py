"""The line: the members of the series blocks that hold buffers, in the direction of flow."""

from collections.abc import Iterator

from simrel.scenario import schema


def buffer_holders(document: schema.Document) -> set[str]:
    """The blocks that hold a buffer at any depth, the system among them."""
    blocks: dict[str, schema.BlockKeys] = {**document.blocks, "system": document.system}
    holders: dict[str, list[str]] = {}
    for name, block in blocks.items() if document.buffers else ():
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

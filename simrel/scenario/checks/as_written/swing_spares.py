"""Where an `exclusive` component may be listed."""

from collections import defaultdict
from collections.abc import Iterator

from simrel.errors import Problem, listed
from simrel.scenario import schema, unchecked
from simrel.scenario.checks.unknown_keys import misspelt
from simrel.scenario.unchecked import Raw


def swing_spare_problems(document: Raw) -> Iterator[Problem]:
    components = unchecked.tables(document, "components")
    spares = {name: each for name, each in components.items() if each.get("exclusive") is True}
    if not spares:
        return
    used = unchecked.reached(document) | {"system"}
    blocks = {path[-1]: block for path, block in unchecked.blocks(document) if path[-1] in used}
    listers: dict[str, list[str]] = defaultdict(list)
    for name, block in blocks.items():
        for member in dict.fromkeys(unchecked.members(block)):
            listers[member].append(name)
    for name, spare in spares.items():
        at = ("components", name, "exclusive")
        if len(listers[name]) > 1:
            yield from (Problem(at, each) for each in _faults(name, spare, listers[name], blocks))
        elif listers[name]:
            yield _listed_once(name, listers, blocks).under(*at)


def _faults(name: str, spare: Raw, listers: list[str], blocks: dict[str, Raw]) -> Iterator[str]:
    if "standby" in spare and unchecked.number(spare, "count", 1) > 1:
        yield (
            "a swing spare moves as a whole, so it cannot have a `standby` of its own; for a pool "
            "of spares write each as a component, and list them all in each block"
        )
    for lister in listers:
        block = blocks[lister]
        if not _is_standby(block):
            yield (
                f"`{lister}` lists it and is no standby block, so it would always serve there; "
                "make that a `parallel` block with `standby`, or remove this"
            )
            continue
        members = unchecked.members(block)
        before = (blocks.get(each, {}) for each in members[: members.index(name)])
        needed = unchecked.number(block, "needed", 1)
        if sum(unchecked.number(each, "copies", 1) for each in before) < needed:
            first = "member starts" if needed == 1 else f"{needed:g} members start"
            yield (
                f"in `{lister}` the first {first} on duty, but a swing spare starts free; list "
                f"`{name}` later there"
            )


def _is_standby(block: Raw) -> bool:
    has_key = "standby" in block or misspelt("standby", block, schema.BlockTable)
    return has_key and "series" not in block


def _listed_once(name: str, listers: dict[str, list[str]], blocks: dict[str, Raw]) -> Problem:
    chain = dict.fromkeys(listers[name])
    while len(above := listers[top := next(reversed(chain))]) == 1 and above[0] not in chain:
        chain[above[0]] = None
    [lister] = listers[name]
    if len(above) > 1:
        return Problem(
            (),
            f"{listed([f'`{each}`' for each in above], most=5)} share the block `{top}`, but only "
            "a component that they list themselves can be a swing spare; write "
            f"`{top}` as one component with a mode for each of its parts, or remove this",
            # The spare of one standby block is just that, whoever shares the block.
            idle=_is_standby(blocks[lister]),
        )
    remedy = "list it in each standby block that may call it"
    if copied := [each for each in chain if unchecked.number(blocks[each], "copies", 1) > 1]:
        remedy = (
            f"each copy of `{copied[0]}` has its own, so for one spare between them write those "
            "blocks out and list it in each"
        )
    return Problem(
        (), f"has no effect, as only `{lister}` lists it; {remedy}, or remove this", idle=True
    )

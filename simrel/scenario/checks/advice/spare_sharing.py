"""Spares that can be on duty in several standby blocks at once."""

import graphlib
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from simrel.scenario import schema
from simrel.scenario.checks.copies import written_out


class _Caller(NamedTuple):
    """A standby block that may put the shared item on duty."""

    block: str
    #: Whether the item is a spare there, rather than on duty from the start.
    as_spare: bool


def shared_spares(document: schema.Document) -> Iterator[tuple[str, list[str]]]:
    """Each such component or block, with the standby blocks that it may serve together."""
    whole, copies = written_out(document)

    def in_file(name: str) -> str:
        return copies[name].name_in_file if name in copies else name

    found = {in_file(name): sorted({*map(in_file, served)}) for name, served in _shared(whole)}
    return iter(found.items())


def _shared(document: schema.Document) -> Iterator[tuple[str, list[str]]]:
    blocks = {**document.blocks, "system": document.system}
    if sum(map(_has_spares, blocks.values())) < 2:
        return
    # For each name, the blocks that list it and whether it starts on standby there.
    parents: dict[str, list[tuple[str, bool]]] = defaultdict(list)
    for name, block in blocks.items():
        for position, member in enumerate(block.members):
            parents[member].append((name, _has_spares(block) and position >= block.needed))
    above = {name: [parent for parent, _ in held] for name, held in parents.items()}
    outer_first = list(graphlib.TopologicalSorter(above).static_order())
    rank = {name: at for at, name in enumerate(outer_first)}
    may_wait: set[str] = set()
    for name in outer_first:
        if any(waits or parent in may_wait for parent, waits in parents[name]):
            may_wait.add(name)
    for name in (*document.components, *document.blocks):
        if len(parents[name]) > 1 and name in may_wait:
            paths = _paths_down_to(name, parents)
            inner_first = {each: paths[each] for each in sorted(paths, key=rank.__getitem__)[::-1]}
            if served := _served_together(name, inner_first, blocks):
                yield name, served


def _has_spares(block: schema.BlockKeys) -> bool:
    return bool(block.standby) and block.needed < len(block.members)


def _paths_down_to(
    name: str, parents: dict[str, list[tuple[str, bool]]]
) -> dict[str, dict[str, bool]]:
    """For each block above `name`: the members that lead to it, and whether each waits."""
    paths: dict[str, dict[str, bool]] = {}
    pending = [name]
    while pending:
        member = pending.pop()
        for parent, waits in parents[member]:
            if parent not in paths:
                pending.append(parent)
            paths.setdefault(parent, {})[member] = waits
    return paths


def _served_together(
    shared: str, paths: dict[str, dict[str, bool]], blocks: dict[str, schema.BlockKeys]
) -> list[str]:
    """The standby blocks that `shared` may serve at once. `paths` has the inner blocks first."""
    # The blocks that keep the shared item running from the start, without any call to duty.
    running = {shared}
    for name, members in paths.items():
        if any(member in running and not waits for member, waits in members.items()):
            running.add(name)

    def callers_through(name: str, member: str, waits: bool) -> frozenset[_Caller]:
        if member == shared:
            return frozenset([_Caller(name, waits)] if _has_spares(blocks[name]) else [])
        # A utility that runs anyway is no spare, though a spare may need it.
        is_spare = waits and member in running and running.isdisjoint((name, "system"))
        if is_spare and not any(each.as_spare for each in callers[member]):
            return frozenset([_Caller(name, True)])
        return callers[member]

    callers: dict[str, frozenset[_Caller]] = {}
    together: set[_Caller] = set()
    for name, members in paths.items():
        caller_sets = {callers_through(name, *each) for each in members.items()} - {frozenset()}
        callers[name] = frozenset().union(*caller_sets)
        takes_turns = blocks[name].standby and blocks[name].needed == 1
        if (
            len(caller_sets) > 1
            and not takes_turns
            and any(each.as_spare for each in callers[name])
        ):
            together |= callers[name]
    return sorted({each.block for each in together})

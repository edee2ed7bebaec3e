"""Blocks with `copies`: what they multiply, the checks on that, and the plant written out."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from simrel.errors import Problem
from simrel.scenario import schema, unchecked
from simrel.scenario.checks.limits import MOST_JOB_SOURCES, MOST_MEMBERS, MOST_UNITS
from simrel.scenario.checks.nesting import inner_first

#: Stands for the copied block above a name that has none above it.
_TOP = "system"


class Copy(NamedTuple):
    """One copy of a component or block."""

    #: Such as `train#1/stage#2/pump`.
    name: str
    name_in_file: str
    #: What keys its random streams: `stage#2/pump`. First copies are not mentioned, so that a
    #: plant keeps its luck when a block gets its second copy.
    stream: str


def has_copies(document: schema.Document) -> bool:
    return any(block.copies > 1 for block in document.blocks.values())


def copied_blocks_above(document: schema.Document, name: str) -> Iterator[str]:
    """The blocks with `copies` above that name, from the nearest on."""
    nearest = _nearest_copied(document)
    while (name := nearest[name]) != _TOP:
        yield name


def copy_counts(document: schema.Document) -> dict[str, int]:
    """How many the plant has of each component and block."""
    counts = {_TOP: 1}
    for name, above in _nearest_copied(document).items():
        counts[name] = counts[above] * document.copies_of(name)
    return counts


def copy_problems(document: schema.Document) -> list[Problem]:
    if not has_copies(document):
        return []
    return (
        [*_listed_outside(document), *_taken_names(document)]
        or list(_too_large(document))
        or list(_ambiguous_opportunities(document))
    )


def written_out(document: schema.Document) -> tuple[schema.Document, dict[str, Copy]]:
    """The same plant with a table for each copy and no `copies`, and those copies by name."""
    if not has_copies(document):
        return document, {}
    copies = _copies(document)

    def block(table: schema.BlockKeys, number: int, count: int) -> schema.BlockKeys:
        members = [
            copy.name
            for member in table.members
            for each in [document.copies_of(member)]
            for copy in copies[member][number * each : (number + 1) * each]
        ]
        shutdowns = {
            key: stop.model_copy(update={"first": first})
            for key, stop in table.maintenance.items()
            if stop.stagger
            for first in [schema.staggered(stop.every, stop.first, number, count)]
        }
        changes: dict[str, object] = {"series" if table.series else "parallel": tuple(members)}
        changes["maintenance"] = table.maintenance | shutdowns
        is_copied = isinstance(table, schema.BlockTable)
        return table.model_copy(update={**changes, "copies": 1} if is_copied else changes)

    def cause(table: schema.CommonCauseTable) -> schema.CommonCauseTable:
        strikes = [
            copy.name + target.removeprefix(struck)
            for target in table.strikes
            for struck, _ in [unchecked.strike_target(dict(document), target)]
            for copy in copies.get(struck, ())
        ]
        return table.model_copy(update={"strikes": tuple(strikes)})

    def component(table: schema.ComponentTable, number: int, count: int) -> schema.ComponentTable:
        """It has its own part of the ages, and its opportunities come from its own copy."""
        tasks = {}
        for key, task in table.maintenance.items():
            if task.opportunity and (among := copies.get(task.opportunity.during)):
                during = {"during": among[number * len(among) // count].name}
                own = task.opportunity.model_copy(update=during)
                tasks[key] = task.model_copy(update={"opportunity": own})
        changes: dict[str, object] = {"maintenance": table.maintenance | tasks} if tasks else {}
        if len(table.ages) > table.count:
            changes["age"] = table.ages[number * table.count : (number + 1) * table.count]
        return table.model_copy(update=changes) if changes else table

    tables = {
        "system": block(document.system, 0, 1),
        "blocks": {
            copy.name: block(table, number, len(copies[name]))
            for name, table in document.blocks.items()
            for number, copy in enumerate(copies[name])
        },
        "components": {
            copy.name: component(table, number, len(copies[name]))
            for name, table in document.components.items()
            for number, copy in enumerate(copies[name])
        },
        "buffers": {
            copy.name: table for name, table in document.buffers.items() for copy in copies[name]
        },
        "common_causes": {name: cause(table) for name, table in document.common_causes.items()},
    }
    by_name = {copy.name: copy for each in copies.values() if len(each) > 1 for copy in each}
    return document.model_copy(update=tables), by_name


def _copies(document: schema.Document) -> dict[str, list[Copy]]:
    #: For each copy of a copied block: how the names and the streams beneath it begin.
    prefixes, copies = {_TOP: [("", "")]}, {}
    for name, above in _nearest_copied(document).items():
        if (count := document.copies_of(name)) == 1:
            copies[name] = [Copy(path + name, name, key + name) for path, key in prefixes[above]]
            continue
        copies[name], prefixes[name] = [], []
        for path, key in prefixes[above]:
            for number in range(1, count + 1):
                own = f"{name}#{number}"
                copies[name].append(Copy(path + own, name, key + (own if number > 1 else name)))
                prefixes[name].append((f"{path}{own}/", f"{key}{own}/" if number > 1 else key))
    return copies


def _listings(document: schema.Document) -> Iterator[tuple[str, str, str]]:
    """Each member with a block that lists it, and the nearest copied block on that path."""
    nearest = {_TOP: _TOP}
    for holder, block in reversed(list(inner_first(document))):
        above = holder if document.copies_of(holder) > 1 else nearest[holder]
        for member in block.members:
            nearest.setdefault(member, above)
            yield member, holder, above


def _nearest_copied(document: schema.Document) -> dict[str, str]:
    """For each component and block, the nearest copied block above it. That one comes earlier."""
    return {member: above for member, _, above in _listings(document)}


def _listed_outside(document: schema.Document) -> Iterator[Problem]:
    """What is listed both in a copied block and outside it could be one thing, or many."""
    first: dict[str, tuple[str, str]] = {}
    for member, holder, above in _listings(document):
        other_holder, other = first.setdefault(member, (holder, above))
        if other != above:
            copied, outside = (other, holder) if above == _TOP else (above, other_holder)
            remedy = (
                f"if there is just one, take it out of `{copied}` and write it in series with the "
                f"copies, and otherwise give the one in `{outside}` a table and a name of its own"
            )
            if member in document.components and document.components[member].exclusive:
                remedy = f"for one swing spare between them, write `{copied}` out without `copies`"
            yield Problem(
                document.path_of(member),
                f"each copy of `{copied}` has its own, but `{outside}` lists it too; {remedy}",
            )


def _ambiguous_opportunities(document: schema.Document) -> Iterator[Problem]:
    """Each copy of a component must have just one copy of what its tasks wait for."""
    nearest = _nearest_copied(document)
    for name, path, during in schema.opportunities_in(document):
        copied = during if document.copies_of(during) > 1 else nearest.get(during, _TOP)
        above = nearest[name]
        while above not in {copied, _TOP}:
            above = nearest[above]
        if above != copied:
            yield Problem(
                path,
                f"`{during}` could mean any copy, as `{name}` is not within a copy of "
                f"`{copied}`; name a block that holds all the copies, or write `{copied}` out",
            )


def _taken_names(document: schema.Document) -> Iterator[Problem]:
    for section in ("components", "blocks", "buffers", "crews", "spares", "common_causes"):
        for name in getattr(document, section):
            starts = (name[: mark.start()] for mark in re.finditer("#[0-9]", name))
            if block := next((each for each in starts if document.copies_of(each) > 1), None):
                message = f"names that begin like `{block}#1` are those of the copies of `{block}`"
                yield Problem((section, name), f"{message}; rename it")


def _too_large(document: schema.Document) -> Iterator[Problem]:
    counts = copy_counts(document)
    units = {name: counts[name] * each.count for name, each in document.components.items()}
    sources = sum(units[name] * each.job_count for name, each in document.components.items())
    sources += sum(counts[name] * len(b.maintenance) for name, b in document.all_blocks.items())
    members = sum(counts[member] for member, _, _ in _listings(document))
    for what, size, limit in [
        ("units", sum(units.values()), MOST_UNITS),
        ("modes and tasks over all its units", sources, MOST_JOB_SOURCES),
        ("members over all its blocks", members, MOST_MEMBERS),
    ]:
        if size > limit:
            amount = f"{size:,}" if size < 10**15 else "countless"
            yield Problem(
                ("blocks", max(document.blocks, key=document.copies_of), "copies"),
                f"with its copies the plant has {amount} {what}, and the limit is {limit:,}; "
                "lower `copies`, or model a part of the plant",
            )
            return

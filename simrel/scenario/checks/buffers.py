"""Where a buffer may stand: only where the flow through it has one meaning."""

import math
from collections import defaultdict
from collections.abc import Iterator

from simrel.errors import Problem, listed
from simrel.scenario import schema
from simrel.scenario.checks.capacities import greatest_capacities, has_capacities
from simrel.scenario.checks.copies import copy_counts, written_out
from simrel.scenario.checks.limits import MOST_BUFFERS
from simrel.scenario.checks.line import buffer_holders, stage_capacity, stages_of


def buffer_problems(document: schema.Document) -> list[Problem]:
    """Each group of rules needs those before it to hold."""
    if not document.buffers:
        return []
    held = buffer_holders(document)
    holders = {name: block for name, block in document.all_blocks.items() if name in held}
    return (
        [*_outside_a_line(document, holders), *_listed_twice(document, holders)]
        or [*_holder_problems(document, holders), *_too_many(document)]
        or list(dict.fromkeys(_stage_problems(document)))
    )


def _first_buffer(
    document: schema.Document, holders: dict[str, schema.BlockKeys], name: str
) -> str:
    while name in holders:
        name = next(m for m in holders[name].members if m in holders or m in document.buffers)
    return name


def _outside_a_line(
    document: schema.Document, holders: dict[str, schema.BlockKeys]
) -> Iterator[Problem]:
    for name, block in holders.items():
        if block.parallel:
            yield Problem(
                (*document.path_of(name), "parallel"),
                f"holds the buffer `{_first_buffer(document, holders, name)}`, but a buffer may "
                "stand only in `series` blocks, all the way up to the system; write one buffer "
                "for all the branches, in series before or after them",
            )
        elif all(member in document.buffers for member in block.members):
            yield Problem(
                (*document.path_of(name), "series"),
                "holds nothing but buffers; list each beside the components that fill it and "
                "draw on it",
            )


def _listed_twice(
    document: schema.Document, holders: dict[str, schema.BlockKeys]
) -> Iterator[Problem]:
    listers = defaultdict(list)
    for name, block in holders.items():
        for member in block.series:
            listers[member].append(f"`{name}`")
    for member, names in listers.items():
        if len(names) > 1:
            remedy = "for another like it, write a table of its own"
            if member not in holders and member not in document.buffers:
                remedy = "if several stages need it, put it in a `series` block with each of them"
            yield Problem(
                document.path_of(member),
                f"{listed(names)} list it, but the flow passes each place in a line with buffers "
                f"once; list it once, and {remedy}",
            )


def _holder_problems(
    document: schema.Document, holders: dict[str, schema.BlockKeys]
) -> Iterator[Problem]:
    for name, block in holders.items():
        path, buffer = document.path_of(name), _first_buffer(document, holders, name)
        if block.stops_together:
            yield Problem(
                (*path, "stops_together"),
                f"the buffer `{buffer}` lets some members run while others stand; remove this, and "
                'write `wear = "output"` in `[system]` for machines that age only as they produce',
            )
        if block.ride_through:
            yield Problem(
                (*path, "ride_through"),
                f"this block holds the buffer `{buffer}`, so its flow goes on while it is down; "
                "put this on a block within one stage, or write the reserve as a buffer",
            )
        if block.ramp and block.capacity is None:
            yield Problem(
                (*path, "ramp"),
                f"this block holds the buffer `{buffer}`, so its members restart at different "
                "times; put the ramp on the block that restarts, or give this one a `capacity` "
                "for the ramp to limit the flow at its end",
            )


def _too_many(document: schema.Document) -> Iterator[Problem]:
    counts = copy_counts(document)
    if (count := sum(counts[name] for name in document.buffers)) > MOST_BUFFERS:
        remedy = "lower `copies`" if count > len(document.buffers) else "leave out the smallest"
        yield Problem(
            ("buffers",),
            f"the plant has {count:,} buffers and the limit is {MOST_BUFFERS:,}; {remedy}, or "
            "model a part of the line",
        )


def _stage_problems(document: schema.Document) -> Iterator[Problem]:
    if not has_capacities(document):
        message = "a buffer fills and empties by what the members beside it put out; give those "
        yield Problem(("buffers", next(iter(document.buffers))), message + "a `capacity`")
        return
    whole, copies = written_out(document)
    greatest = greatest_capacities(whole)

    def in_file(name: str) -> str:
        return copies[name].name_in_file if name in copies else name

    for stage in stages_of(whole)[:-1]:
        assert stage.fills
        path, members = ("buffers", in_file(stage.fills)), [*map(in_file, stage.members)]
        if not members and stage.draws_on is None:
            yield Problem(
                path,
                "is first in the line, so nothing fills it; list it after what supplies it, as the "
                "flow goes in the order of `series`",
            )
        elif not members:
            yield Problem(
                path,
                f"follows `{in_file(stage.draws_on or '')}` with nothing between; put a component "
                "between them, or make them one buffer of both their sizes",
            )
        elif stage_capacity(whole, stage, greatest) == math.inf:
            names = listed([f"`{name}`" for name in dict.fromkeys(members)], "or", most=5)
            in_parallel = ". In parallel each member needs one" * any(
                name in whole.blocks for name in stage.members
            )
            yield Problem(
                path, f"nothing limits how fast it fills; give {names} a `capacity`{in_parallel}"
            )

"""A new plant's capacity, and the checks that it is well defined."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from simrel.errors import Problem, listed
from simrel.scenario import schema
from simrel.scenario.checks.line import buffer_holders
from simrel.scenario.checks.nesting import inner_first
from simrel.scenario.values.profiles import peak_of

_MOST_SURPLUS = 1_000_000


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


def finite_capacities(document: schema.Document) -> dict[str, float]:
    """The greatest capacities that are limits, the innermost first.

    What a buffer has stored can leave its block at that block's own capacity.
    """
    greatest = greatest_capacities(document)
    for name in buffer_holders(document):
        greatest[name] = _capacity(document.blocks.get(name, document.system))
    return {name: capacity for name, capacity in greatest.items() if capacity < math.inf}


def _capacities(
    document: schema.Document, on_duty_first: Callable[[list[float]], list[float]]
) -> dict[str, float]:
    """A profile counts at its peak. A buffer limits nothing."""
    output = dict.fromkeys(document.buffers, math.inf) | {
        name: _capacity(each) * (each.needed if each.standby else each.count)
        for name, each in document.components.items()
    }
    for name, block in inner_first(document):
        members = [output[m] for m in block.members for _ in range(document.copies_of(m))]
        on_duty = on_duty_first(members)[: block.needed] if block.standby else members
        output[name] = min(_capacity(block), min(members) if block.series else sum(on_duty))
    return output


def capacity_problems(document: schema.Document) -> Iterator[Problem]:
    yield from _ramp_problems(document)
    if not has_capacities(document):
        return
    yield from _counted_twice(document)
    full = full_capacity(document)
    if document.system.demand is None and not 0 < full < math.inf:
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
    elif counts_surplus(document):
        yield from _far_above_demand(document, peak_of(document.system.demand or full))


def _far_above_demand(document: schema.Document, demand: float) -> Iterator[Problem]:
    """Outputs are whole numbers on one scale, on which the demand would lose its digits."""
    for name, capacity in finite_capacities(document).items():
        if capacity > _MOST_SURPLUS * demand:
            yield Problem(
                document.path_of(name),
                f"its capacity of {capacity:g} is over {_MOST_SURPLUS:,} times the greatest demand "
                f"of {demand:g}; check the units, or leave out the `capacity` of what has no limit",
            )
            return


def _ramp_problems(document: schema.Document) -> Iterator[Problem]:
    ramped = [name for name, block in document.all_blocks.items() if block.ramp]
    greatest = greatest_capacities(document) if ramped else {}
    for name in (name for name in ramped if greatest[name] == math.inf):
        yield Problem(
            (*document.path_of(name), "ramp"),
            "gives a share of the block's capacity, and that has no limit; give the block or its "
            "members a `capacity`, or remove the ramp",
        )


def _capacity(table: schema.ComponentTable | schema.BlockKeys) -> float:
    return math.inf if table.capacity is None else peak_of(table.capacity)


def _counted_twice(document: schema.Document) -> Iterator[Problem]:
    """Refuse parallel members that share an item with a capacity: their sum counts it twice."""
    blocks = dict(inner_first(document))
    parent_counts = Counter(member for block in blocks.values() for member in block.members)
    # A swing spare gives its output in one place at a time.
    swing_spares = {name for name, each in document.components.items() if each.exclusive}
    shared = [n for n, count in parent_counts.items() if count > 1 and n not in swing_spares]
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
            item = shared[twice.bit_length() - 1]
            remedy = f"write `{item}` once, in series with this block, or remove its capacity"
            listers = (each for each in blocks.values() if item in each.members)
            if item in document.components and all(each.standby for each in listers):
                remedy += ". If it is a spare for one block at a time, write `exclusive = true`"
            yield Problem(
                (*document.path_of(name), "parallel"),
                f"several of its members reach `{item}`, whose capacity would be counted for "
                f"each; {remedy}",
            )
        if block.capacity is not None or not limited.isdisjoint(block.members):
            limited.add(name)
            beneath[name] = seen | bit.get(name, 0)

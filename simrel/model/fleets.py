"""Fleets: many like members, of which the share that is up says what the plant can do."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from simrel.model.plant import Block, Plant

#: With fewer members it is mere redundancy.
_FEWEST_MEMBERS = 6
#: So it is in a plant with more such groups than a page could lead with.
_MOST_FLEETS = 8
#: Nobody asks about the share of members that are down more seldom.
_LEAST_DOWN = 0.003


class Fleet(NamedTuple):
    #: As in the file: a component with a `count`, or a block with `copies`.
    name: str
    #: The block that holds it.
    node: int
    members: tuple[int, ...]
    needed: int
    units: frozenset[int]


@lru_cache(maxsize=4)
def fleets(plant: Plant) -> tuple[Fleet, ...]:
    """Those that the system needs, and that either are all of it or need just one member.

    The laws have no say in this, so that all the plants of a study have the same rows.
    """
    groups, units = _like_groups(plant), len(plant.units)
    found = [each for each in groups if each.needed == 1 or len(each.units) == units]
    return tuple(found) if len(found) <= _MOST_FLEETS else ()


@lru_cache(maxsize=4)
def telling_fleets(plant: Plant) -> tuple[Fleet, ...]:
    """Those whose share up is worth knowing well."""
    return tuple(
        each for each in fleets(plant) if _rough_share_down(plant, each.members[0]) >= _LEAST_DOWN
    )


def leading_fleets(plant: Plant) -> list[Fleet]:
    """Those that the plant is for. Where a number is needed, what counts is whether so many run."""
    found = [each for each in telling_fleets(plant) if each.needed == 1]
    return found if 2 * _unit_count(found) > len(plant.units) else []


def is_just_fleets(plant: Plant) -> bool:
    """Whether the system is down only when a whole fleet is, which nobody asks about."""
    return _unit_count(leading_fleets(plant)) == len(plant.units)


def _unit_count(some: list[Fleet]) -> int:
    return len(frozenset[int]().union(*(each.units for each in some)))


def copied_fleets(plant: Plant) -> list[Fleet]:
    """The fleets of blocks. Their share up is the availability of the block."""
    return [each for each in fleets(plant) if each.members[0] >= len(plant.units)]


def _like_groups(plant: Plant) -> Iterator[Fleet]:
    components = set(plant.components)
    for node, block in _needed_blocks(plant):
        members = block.members
        if block.in_series or block.standby or len(members) < _FEWEST_MEMBERS:
            continue
        names = {plant.name_in_file(each) for each in ([node] if node in components else members)}
        # The share of such a component's units that is up is not that of its copies.
        is_twofold = members[0] in components and members[0] >= len(plant.units)
        if len(names) == 1 and node not in plant.copy_of and not is_twofold:
            yield Fleet(names.pop(), node, members, block.needed, _units_beneath(plant, node))


def _needed_blocks(plant: Plant) -> Iterator[tuple[int, Block]]:
    """The system, and the blocks in series with it."""
    needed = {plant.system}
    for node, block in reversed(plant.indexed_blocks):
        if node in needed:
            yield node, block
            needed.update(block.members if block.needed == len(block.members) else ())


def _units_beneath(plant: Plant, node: int) -> frozenset[int]:
    return frozenset(each for each in plant.beneath(node) if each < len(plant.units))


def _rough_share_down(plant: Plant, member: int) -> float:
    """From the means of its jobs, as if each took it down and none had to wait."""
    units = (plant.units[each] for each in _units_beneath(plant, member))
    jobs = (plant.activities[at].type for unit in units for at in unit.activities)
    return sum(
        job.duration.mean / interval
        for job in jobs
        if job.duration and (job.fails_unit or job.takes_unit)
        if (interval := job.every or (job.life and job.life.mean))
    )

"""Fleets: many like members, of which the share that is up says what the plant can do."""

from collections.abc import Iterator
from typing import NamedTuple

from simrel.model.plant import Block, Plant

#: With fewer members, or with members that are more seldom down, it is mere redundancy.
_FEWEST_MEMBERS, _LEAST_DOWN = 6, 0.01


class Fleet(NamedTuple):
    #: As in the file: a component with a `count`, or a component or block that is copied.
    name: str
    members: tuple[int, ...]
    needed: int


def fleets(plant: Plant) -> list[Fleet]:
    """Those that the system needs, and that are either all of it or need just one member."""
    found = []
    for node, block in _needed_blocks(plant):
        if block.in_series or block.standby or len(block.members) < _FEWEST_MEMBERS:
            continue
        is_component = node in plant.components
        names = {plant.name_in_file(each) for each in ([node] if is_component else block.members)}
        is_all = plant.beneath(node).issuperset(range(len(plant.units)))
        if len(names) == 1 and (block.needed == 1 or is_all) and _is_often_down(plant, block):
            found.append(Fleet(names.pop(), block.members, block.needed))
    return found


def _needed_blocks(plant: Plant) -> Iterator[tuple[int, Block]]:
    """The system, and the blocks in series with it."""
    needed = {plant.system}
    for node, block in reversed(plant.indexed_blocks):
        if node in needed:
            yield node, block
            needed.update(block.members if block.needed == len(block.members) else ())


def _is_often_down(plant: Plant, fleet: Block) -> bool:
    """Roughly, from the means of one member's jobs, as if none had to wait."""
    units = (each for each in plant.beneath(fleet.members[0]) if each < len(plant.units))
    jobs = (plant.activities[at].type for unit in units for at in plant.units[unit].activities)
    shares = (
        job.duration.mean / interval
        for job in jobs
        if job.duration and (job.fails_unit or job.takes_unit)
        if (interval := job.every or (job.life and job.life.mean))
    )
    return sum(shares) >= _LEAST_DOWN

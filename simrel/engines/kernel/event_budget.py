"""How many events of a plant the kernel takes in well under a minute."""

import numpy as np

from simrel.engines.costs import steps_above
from simrel.engines.kernel.schedule.prefetch import LARGE
from simrel.model.plant import Block, Plant

#: An ordinary event is about as much work as this many steps, such as updating one block.
_STEPS_PER_EVENT = 8
_FEW = 8


def default_events(plant: Plant) -> int:
    events = 100_000_000 if len(plant.activities) <= LARGE else 60_000_000
    hides = any(job.hidden for job in plant.job_types)
    steps = {node: _steps(block, hides) for node, block in plant.indexed_blocks}
    above = steps_above(plant, steps)
    lives = [(above[each.node], each.type.life) for each in plant.activities]
    sources = [(count, 1 / life.typical) for count, life in lives if life]
    # The end of a shutdown draws every life beneath it, each of which is about half an event.
    shutdowns = ((len(each.clears), each.type.every) for each in plant.activities if each.clears)
    sources += [(size * _STEPS_PER_EVENT // 4, 2 / every) for size, every in shutdowns if every]
    counts, rates = np.array(sources).T
    # Every change has the cover of each waiting task looked at again.
    covers = max(0, sum(each.type.waits_for_cover for each in plant.activities) - _FEW)
    usual = np.average(counts, weights=rates) + _production_steps(plant)
    usual += _swing_steps(plant)
    return int(events / max(1, round(usual / _STEPS_PER_EVENT) + covers))


def _production_steps(plant: Plant) -> int:
    """A change of flow reaches a whole stage and may go far beyond. A step reaches many nodes."""
    stations = plant.line.stations if plant.line and plant.buffers else ()
    stage = max((len(each.stage) for each in stations), default=0)
    followers = max((len(each.nodes) for each in plant.schedules), default=0)
    return stage + len(stations) // _FEW + followers


def _swing_steps(plant: Plant) -> int:
    """A hand-over reaches every block that lists the spare."""
    return 4 * max((len(plant.holders[spare]) for spare in plant.swing_spares), default=0)


def _steps(block: Block, hides: bool) -> int:
    """A change of load reaches every member, and a call to duty may look at each."""
    members = len(block.members) if len(block.members) > _FEW else 0
    return (
        1
        + 2 * members * (len(block.load_sharing) > 1)
        + members // 4 * bool(hides and block.standby)
    )

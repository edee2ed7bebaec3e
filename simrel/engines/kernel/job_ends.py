"""When the running jobs end. They are few beside the units, so they have a heap of their own.

`ends` is that heap, from row 1. The row after its last never ends, so every row has two children.
"""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.machine import rarely
from simrel.engines.kernel.records import IN_FILE_ORDER, NEVER, Sim

_LONG_AGO = -1e15


@inlined
def next_end(sim: Sim) -> float:
    return sim.ends[1].time


@inlined
def set_end(sim: Sim, index: int, time: float) -> None:
    if sim.has_extras:
        sim.activities[index].work = time
    _add(sim, index, time)


@inlined
def cancel_end(sim: Sim, index: int) -> None:
    """Without extras no job is paused, so it is the first to end."""
    place = sim.activities[index].end_place if sim.has_extras else 1
    last = sim.ends[sim.head.running]
    time, last.time = last.time, NEVER
    sim.head.running -= 1
    if place <= sim.head.running:
        _sink(sim, place, last.job, time)


@inlined
def first_to_end(sim: Sim, limit: float) -> int:
    """Of the jobs that end by `limit`, the first in file order. There is one."""
    several = sim.head.running > 1
    if several and rarely(min(sim.ends[2].time, sim.ends[3].time) <= limit):
        _line_up(sim, limit)
    return sim.ends[1].job


@compiled
def bring_ends_forward(sim: Sim, time: float) -> None:
    for place in range(1, sim.head.running + 1):
        sim.ends[place].time -= time
        sim.activities[sim.ends[place].job].work -= time


@compiled
def _line_up(sim: Sim, limit: float) -> None:
    """Order those that end together by giving them times far in the past, once."""
    together = sim.heaps[IN_FILE_ORDER]
    while _LONG_AGO / 2 < next_end(sim) <= limit:
        heaps.push_once(sim, together, sim.ends[1].job)
        cancel_end(sim, sim.ends[1].job)
    while together.count:
        index = heaps.pop(sim, together)
        _add(sim, index, _LONG_AGO + index)


@inlined
def _add(sim: Sim, index: int, time: float) -> None:
    sim.head.running += 1
    sim.ends[sim.head.running + 1].time = NEVER
    _rise(sim, sim.head.running, index, time)


@inlined
def _rise(sim: Sim, place: int, index: int, time: float) -> None:
    while place > 1 and time < sim.ends[place >> 1].time:
        _put(sim, place, sim.ends[place >> 1].job, sim.ends[place >> 1].time)
        place >>= 1
    _put(sim, place, index, time)


@compiled
def _sink(sim: Sim, place: int, index: int, time: float) -> None:
    """Move the gap at `place` to the bottom, which needs no guessing, and fill it from there."""
    while 2 * place <= sim.head.running:
        child = 2 * place + (sim.ends[2 * place + 1].time < sim.ends[2 * place].time)
        _put(sim, place, sim.ends[child].job, sim.ends[child].time)
        place = child
    _rise(sim, place, index, time)


@inlined
def _put(sim: Sim, place: int, index: int, time: float) -> None:
    sim.ends[place].time = time
    sim.ends[place].job = index
    if sim.has_extras:
        sim.activities[index].end_place = place

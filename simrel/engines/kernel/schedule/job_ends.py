"""When the running jobs end. They are few beside the units, so they have a heap of their own.

`ends` is that binary min-heap, from row 1. The row after its last never ends, so every row has two
children.
"""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import IN_FILE_ORDER, NEVER
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps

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
        _order_ties(sim, limit)
    return sim.ends[1].job


@compiled
def bring_ends_forward(sim: Sim, time: float) -> None:
    for place in range(1, sim.head.running + 1):
        sim.ends[place].time -= time
        sim.activities[sim.ends[place].job].work -= time


@compiled
def _order_ties(sim: Sim, limit: float) -> None:
    """Put the jobs that end together in file order, by giving them times far in the past."""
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
    """Bottom-up sift: move the gap at `place` to a leaf, and let the entry rise from there.

    The way down then has no branch that the processor could mispredict.
    """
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

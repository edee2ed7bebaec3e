"""When the running jobs end. They are few beside the units, so they have a heap of their own."""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.pointers import rarely
from simrel.engines.kernel.records import IN_FILE_ORDER, JOB_ENDS, NEVER, NONE, Sim


@inlined
def set_end(sim: Sim, index: int, time: float) -> None:
    sim.activities[index].work = time
    heaps.push(sim, sim.heaps[JOB_ENDS], index, heaps.key_of(time))
    sim.head.next_end = min(sim.head.next_end, time)


@inlined
def cancel_end(sim: Sim, index: int) -> None:
    ends = sim.heaps[JOB_ENDS]
    heaps.remove(sim, ends, index)
    sim.head.next_end = sim.activities[sim.slots[ends.start].member].work if ends.count else NEVER


@inlined
def first_to_end(sim: Sim, limit: float) -> int:
    """Of the jobs that end by `limit`, the first in file order. There is one."""
    ends = sim.heaps[JOB_ENDS]
    if ends.count > 1:
        second = sim.slots[ends.start + 1].key
        third = sim.slots[ends.start + min(2, ends.count - 1)].key
        if rarely(min(second, third) <= heaps.key_of(limit)):
            _line_up(sim, limit)
    return sim.slots[ends.start].member


@compiled
def _line_up(sim: Sim, limit: float) -> None:
    """Give those that end together one key, which no time has."""
    ends, together = sim.heaps[JOB_ENDS], sim.heaps[IN_FILE_ORDER]
    while ends.count and NONE < sim.slots[ends.start].key <= heaps.key_of(limit):
        heaps.push_once(sim, together, heaps.pop(sim, ends))
    while together.count:
        heaps.push(sim, ends, heaps.pop(sim, together), NONE)


@compiled
def bring_ends_forward(sim: Sim, time: float) -> None:
    ends = sim.heaps[JOB_ENDS]
    heaps.bring_forward(sim, ends, time)
    for place in range(ends.start, ends.start + ends.count):
        sim.activities[sim.slots[place].member].work -= time
    sim.head.next_end -= time

"""The nodes whose `Derived` values may be out of date, as a first-in, first-out queue.

It is linked through the rows of `derived`. A node that is in it already keeps its place.
"""

from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps


@inlined
def mark_changed(sim: Sim, index: int) -> None:
    head = sim.head
    if sim.has_extras and head.has_derived and not sim.derived[index].is_changed:
        sim.derived[index].is_changed = True
        if head.first_changed == NONE:
            head.first_changed = index
        else:
            sim.derived[head.last_changed].next_changed = index
        head.last_changed = index


@inlined
def mark_for_importance(sim: Sim, index: int) -> None:
    heaps.push_once(sim, sim.heaps[sim.forcing.changed], index)


@inlined
def mark_station(sim: Sim, index: int) -> None:
    """The flows must be worked out again from that station."""
    line = sim.line
    line.first_stale, line.last_stale = min(line.first_stale, index), max(line.last_stale, index)


@inlined
def take_changed(sim: Sim) -> int:
    head, index = sim.head, sim.head.first_changed
    sim.derived[index].is_changed = False
    head.first_changed = NONE if index == head.last_changed else sim.derived[index].next_changed
    return index

"""A frame's clocks as the leaves of a tournament tree: each entry is the earliest of eight.

Entries 0 to 7 are the top, and those below entry e start at 8 (e + 1). Counted from `Frame.tree`,
they lie in `due`.
"""

from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.jit.intrinsics import lowest_bit
from simrel.engines.kernel.jit.simd import at_most, least, least_with
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.schedule import Frame
from simrel.engines.kernel.records.sim import Sim


def shape(leaves: int) -> tuple[int, int]:
    """The entry of the first leaf, and the number of entries."""
    first, room = 0, 8
    while room < leaves:
        first, room = first + room, 8 * room
    return first, first + max(8, -(-leaves // 8) * 8)


@inlined
def set_leaf(sim: Sim, tree: int, entry: int, time: float) -> float:
    """Returns the earliest time in the tree."""
    while entry >= 0:
        earliest = least_with(sim.due, tree + (entry & ~7), entry & 7, time)
        sim.due[tree + entry] = time
        entry, time = (entry >> 3) - 1, earliest
    return time


@inlined
def rebuild(sim: Sim, frame: Frame) -> None:
    """From its leaves."""
    for entry in range((frame.entry_count >> 3) - 2, -1, -1):
        sim.due[frame.tree + entry] = least(sim.due, frame.tree + 8 * (entry + 1))
    frame.earliest = least(sim.due, frame.tree)


@inlined
def first_due(sim: Sim, tree: int, first_leaf: int, entry: int, limit: float) -> int:
    """The first leaf beneath `entry` that is due by `limit`. NONE stands above the top."""
    while entry < first_leaf:
        below = 8 * (entry + 1)
        entry = below + lowest_bit(at_most(sim.due, tree + below, limit))
    return entry


@inlined
def due_after(sim: Sim, frame: Frame, entry: int) -> int:
    """The first leaf after the leaf `entry` that is due by the frame's limit, or NONE."""
    while entry >= 0:
        later = at_most(sim.due, frame.tree + (entry & ~7), frame.limit) >> (entry & 7) >> 1
        if later:
            entry += 1 + lowest_bit(later)
            return first_due(sim, frame.tree, frame.first_leaf, entry, frame.limit)
        entry = (entry >> 3) - 1
    return NONE

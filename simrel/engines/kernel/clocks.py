"""Clocks in frames: setting one, and finding the next that is due.

A clock's number gives its place in the order of ties. The ends of jobs come before them all, and
are kept in `job_ends`.
"""

from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.records import CLOCK_BITS, NEVER, NONE, ROOT, TASK, Frame, Sim

_NO_CLOCK = 1 << 62


@inlined
def first_due(sim: Sim) -> float:
    """The root's tree comes first in `due`."""
    return sim.due[1]


@inlined
def earliest(sim: Sim, frame: Frame) -> float:
    return sim.due[frame.tree + 1]


@inlined
def frame_time(sim: Sim, index: int) -> float:
    """What a frame's time reads now."""
    offset, rate = 0.0, 1.0
    while index != ROOT:
        frame = sim.frames[index]
        if frame.parent == ROOT:
            return offset + rate * (
                frame.own_time + (sim.head.now - frame.parent_time) * frame.rate
            )
        offset += rate * (frame.own_time - frame.parent_time * frame.rate)
        rate *= frame.rate
        index = frame.parent
    return sim.head.now


@compiled
def set_root_clock(sim: Sim, leaf: int, time: float) -> None:
    set_clock(sim, ROOT, leaf, time)


@inlined
def set_clock(sim: Sim, index: int, leaf: int, time: float) -> None:
    """Set a leaf, in its frame's time, and let the frames above know."""
    while index != ROOT:
        frame = sim.frames[index]
        first = _set_leaf(sim, frame.tree, leaf, time)
        index, leaf, time = frame.parent, frame.leaf, _in_parent(frame, first)
    _set_leaf(sim, ROOT, leaf, time)


@compiled
def set_rate(sim: Sim, index: int, rate: float) -> None:
    frame = sim.frames[index]
    parent_time = frame_time(sim, frame.parent)
    frame.own_time += (parent_time - frame.parent_time) * frame.rate
    frame.parent_time = parent_time
    frame.rate = rate
    set_clock(sim, frame.parent, frame.leaf, _in_parent(frame, earliest(sim, frame)))


@inlined
def _in_parent(frame: Frame, time: float) -> float:
    if frame.rate == 0:
        return NEVER
    return frame.parent_time + (time - frame.own_time) / frame.rate


@inlined
def _set_leaf(sim: Sim, tree: int, leaf: int, time: float) -> float:
    """Returns the frame's earliest time."""
    due = sim.due
    due[tree + leaf] = time
    while leaf > 1:
        beside = due[tree + (leaf ^ 1)]
        time = beside if beside < time else time
        leaf >>= 1
        due[tree + leaf] = time
    return time


@inlined
def next_clock(sim: Sim, limit: float) -> int:
    """Of the clocks that are due by `limit`, the first in the order of ties. There is one."""
    root = sim.frames[ROOT]
    leaf = _first_due(sim, root, 1, limit)
    clock = sim.lists[root.owners + leaf]
    if sim.head.frame_count == 1:
        return clock
    # What cannot age is all in the root, and goes first.
    if leaf < root.first_frame_leaf and clock >> CLOCK_BITS < TASK:
        return clock
    return _search_frames(sim, limit)


@compiled
def _search_frames(sim: Sim, limit: float) -> int:
    best, index = _NO_CLOCK, ROOT
    sim.frames[ROOT].limit = limit
    sim.frames[ROOT].next_searched = NONE
    while index != NONE:
        frame = sim.frames[index]
        index = frame.next_searched
        leaf = _first_due(sim, frame, 1, frame.limit)
        if leaf < frame.first_frame_leaf:
            best = min(best, sim.lists[frame.owners + leaf])
            leaf = _due_after(sim, frame, frame.first_frame_leaf - 1)
        while leaf != NONE:
            inner_index = sim.lists[frame.owners + leaf]
            inner = sim.frames[inner_index]
            # Measured from its earliest clock, so that rounding cannot lose that one.
            slack = frame.limit - sim.due[frame.tree + leaf]
            inner.limit = earliest(sim, inner) + slack * inner.rate
            inner.next_searched = index
            index = inner_index
            leaf = _due_after(sim, frame, leaf)
    return best


@inlined
def _first_due(sim: Sim, frame: Frame, entry: int, limit: float) -> int:
    """The first leaf beneath `entry` that is due by `limit`."""
    while entry < frame.width:
        entry = 2 * entry + (sim.due[frame.tree + 2 * entry] > limit)
    return entry


@inlined
def _due_after(sim: Sim, frame: Frame, entry: int) -> int:
    """The first leaf after the leaf `entry` that is due by the frame's limit."""
    while entry > 1:
        if entry & 1 == 0 and sim.due[frame.tree + entry + 1] <= frame.limit:
            return _first_due(sim, frame, entry + 1, frame.limit)
        entry >>= 1
    return NONE


@compiled
def restart_frames(sim: Sim) -> None:
    """Let every frame's time read 0 now. The caller then sets `now` to 0."""
    for index in range(sim.head.frame_count - 1, -1, -1):
        frame = sim.frames[index]
        reading = frame_time(sim, index)
        for entry in range(frame.tree + 1, frame.tree + 2 * frame.width):
            sim.due[entry] -= reading
        frame.own_time = 0.0
        frame.parent_time = 0.0

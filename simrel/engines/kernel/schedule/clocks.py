"""Clocks in frames: setting one, and finding the next that is due.

A clock's number gives its place in the order of ties. Before these come `job_ends`, and then
`logistics_clocks`.
"""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import CLOCK_BITS, MODE, NEVER, NONE, ROOT, TASK
from simrel.engines.kernel.records.schedule import Frame
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import tournament_trees
from simrel.engines.kernel.schedule.operating_clocks import closed_time, operating_time

_NO_CLOCK = 1 << 62


@inlined
def first_due(sim: Sim) -> float:
    return sim.frames[ROOT].earliest


@inlined
def frame_time(sim: Sim, index: int) -> float:
    """What a frame's time reads now."""
    offset, rate = 0.0, 1.0
    while not sim.is_bare and index != ROOT:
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
    while not sim.is_bare and index != ROOT:
        frame = sim.frames[index]
        frame.earliest = tournament_trees.set_leaf(sim, frame.tree, leaf, time)
        index, leaf, time = frame.parent, frame.leaf, _due_in_parent(frame)
    # The root's tree comes first in `due`.
    sim.frames[ROOT].earliest = tournament_trees.set_leaf(sim, ROOT, leaf, time)


@compiled
def set_rate(sim: Sim, index: int, rate: float) -> None:
    frame = sim.frames[index]
    parent_time = frame_time(sim, frame.parent)
    frame.own_time += (parent_time - frame.parent_time) * frame.rate
    frame.parent_time = parent_time
    frame.rate = rate
    set_clock(sim, frame.parent, frame.leaf, _due_in_parent(frame))


@inlined
def _due_in_parent(frame: Frame) -> float:
    if frame.rate == 0:
        return NEVER
    return frame.parent_time + (frame.earliest - frame.own_time) / frame.rate


@inlined
def next_clock(sim: Sim, limit: float) -> int:
    """Of the clocks that are due by `limit`, the first in the order of ties. There is one."""
    root = sim.frames[ROOT]
    leaf = tournament_trees.first_due(sim, ROOT, root.first_leaf, NONE, limit)
    if sim.is_bare:
        return (MODE << CLOCK_BITS) + leaf - root.first_leaf
    clock = sim.lists[root.owners + leaf]
    # What cannot age is all in the root, and goes first.
    if sim.head.frame_count == 1 or (leaf < root.first_frame_leaf and clock >> CLOCK_BITS < TASK):
        return clock
    return _search_frames(sim, leaf, limit)


@compiled
def _search_frames(sim: Sim, leaf: int, limit: float) -> int:
    """`leaf` is the first that is due in the root."""
    best, frame, index = _NO_CLOCK, sim.frames[ROOT], NONE
    frame.limit = limit
    while True:
        if leaf < frame.first_frame_leaf:
            best = min(best, sim.lists[frame.owners + leaf])
            has_inner = frame.first_frame_leaf < frame.end_leaf
            leaf = (
                tournament_trees.due_after(sim, frame, frame.first_frame_leaf - 1)
                if has_inner
                else NONE
            )
        while leaf != NONE:
            inner_index = sim.lists[frame.owners + leaf]
            inner = sim.frames[inner_index]
            # Measured from its earliest clock, so that rounding cannot lose that one.
            slack = frame.limit - sim.due[frame.tree + leaf]
            inner.limit = inner.earliest + slack * inner.rate
            inner.next_searched = index
            index = inner_index
            leaf = tournament_trees.due_after(sim, frame, leaf)
        if index == NONE:
            return best
        frame = sim.frames[index]
        index = frame.next_searched
        leaf = tournament_trees.first_due(sim, frame.tree, frame.first_leaf, NONE, frame.limit)


@inlined
def rebuild_trees(sim: Sim) -> None:
    """From their leaves, inner frames first."""
    for index in range(sim.head.frame_count - 1, -1, -1):
        frame = sim.frames[index]
        tournament_trees.rebuild(sim, frame)
        if index != ROOT:
            sim.due[sim.frames[frame.parent].tree + frame.leaf] = _due_in_parent(frame)


@compiled
def restart_frames(sim: Sim) -> None:
    """Let every frame's time read 0 now. The caller then sets `now` to 0."""
    for index in range(sim.head.frame_count - 1, -1, -1):
        _restart(sim, sim.frames[index], frame_time(sim, index))
    if not sim.is_bare:
        _restart(sim, sim.logistics, sim.head.now)
    if sim.has_production or sim.has_strategy:
        sim.head.closed_time = closed_time(sim)
        _restart(sim, sim.operating, operating_time(sim))


@inlined
def _restart(sim: Sim, frame: Frame, time: float) -> None:
    for entry in range(frame.tree, frame.tree + frame.entry_count):
        sim.due[entry] -= time
    frame.earliest -= time
    frame.own_time = frame.parent_time = 0.0

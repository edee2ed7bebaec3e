"""How fast things age. A node's pace is its speed against the time of the frame it lives in."""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.clocks import frame_time, set_clock, set_rate
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.records import DEGRADED, NEVER, NONE, UNPACED, Node, Sim


@inlined
def repace_unit(sim: Sim, unit: Node) -> None:
    """Move a unit's clocks if its pace has changed."""
    old, new = unit.pace, _pace(sim, unit)
    if new == old:
        return
    unit.pace = new
    now, tree = frame_time(sim, unit.frame), sim.frames[unit.frame].tree
    for index in range(unit.first_activity, unit.end_activity):
        activity = sim.activities[index]
        if activity.ages:
            if old > 0:
                activity.age_left = (sim.due[tree + activity.due_leaf] - now) * old
            due = now + activity.age_left / new if new > 0 else NEVER
            set_clock(sim, unit.frame, activity.due_leaf, due)


@compiled
def repace(sim: Sim, node: Node) -> None:
    """Bring any node's pace up to date. Shared nodes beneath it wait for `repace_shared`."""
    if node.member_count == 0:
        repace_unit(sim, node)
    elif node.own_frame != NONE:
        _repace_frame(sim, node)


@inlined
def _repace_frame(sim: Sim, node: Node) -> None:
    pace = _pace(sim, node)
    if pace != node.pace:
        node.pace = pace
        set_rate(sim, node.own_frame, pace)
        frame = sim.frames[node.own_frame]
        for entry in range(frame.first_watcher, frame.end_watcher):
            heaps.push_once(sim, sim.heaps[UNPACED], sim.lists[entry])


@inlined
def repace_shared(sim: Sim) -> None:
    while sim.heaps[UNPACED].count:
        repace(sim, sim.nodes[heaps.pop(sim, sim.heaps[UNPACED])])


@inlined
def _pace(sim: Sim, node: Node) -> float:
    """The fastest of the paths from the node's frame down to it."""
    if node.halts and node.condition > DEGRADED:
        return 0.0
    if node.first_link == node.end_link:
        return 1.0
    fastest = 0.0
    for index in range(node.first_link, node.end_link):
        link = sim.links[index]
        speed, frame = link.factor, link.frame
        while frame != node.frame:
            speed *= sim.frames[frame].rate
            frame = sim.frames[frame].parent
        if speed == 1:
            return speed
        fastest = max(fastest, speed)
    return fastest

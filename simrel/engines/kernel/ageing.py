"""How fast things age. A node's pace is its speed against the time of the frame it lives in."""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.clocks import frame_time, set_clock, set_rate
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.pointers import rarely
from simrel.engines.kernel.records import (
    DEGRADED,
    FAILED,
    MAINTENANCE,
    NEVER,
    NONE,
    ON_DUTY,
    UNPACED,
    Link,
    Node,
    Sim,
)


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
            due = NEVER
            if new > 0:
                due = now + (activity.age_left if new == 1 else activity.age_left / new)
            set_clock(sim, unit.frame, activity.due_leaf, due)


@compiled
def repace(sim: Sim, node: Node) -> None:
    """Bring any node's pace up to date. Shared nodes beneath it wait for `repace_shared`."""
    if node.member_count == 0:
        repace_unit(sim, node)
    elif node.own_frame != NONE:
        _repace_frame(sim, node)


@inlined
def refactor(sim: Sim, link: Link) -> None:
    """Bring up to date the multiple of its block's speed at which a member ages."""
    block = sim.nodes[link.block]
    if link.activity == NONE:
        factor = block.load if link.counted <= DEGRADED else 1.0
    elif link.role == ON_DUTY:
        factor = block.load
    else:
        factor = 0.0 if link.stuck else sim.standbys[block.standby].dormancy
    if factor != link.factor:
        link.factor = factor
        repace(sim, sim.nodes[link.member])


@compiled
def share_load(sim: Sim, block: Node) -> None:
    down = block.members_in[MAINTENANCE] + block.members_in[FAILED]
    load = sim.values[block.loads + min(down, block.load_count - 1)]
    if load != block.load:
        block.load = load
        for entry in range(block.member_links, block.member_links + block.member_count):
            refactor(sim, sim.links[sim.lists[entry]])


@inlined
def _repace_frame(sim: Sim, node: Node) -> None:
    pace = _pace(sim, node)
    if pace != node.pace:
        node.pace = pace
        set_rate(sim, node.own_frame, pace)
        frame = sim.frames[node.own_frame]
        for entry in range(frame.first_watcher, frame.end_watcher):
            heaps.push_once(sim, sim.heaps[UNPACED], sim.lists[entry])


@compiled
def repace_shared(sim: Sim) -> None:
    while sim.heaps[UNPACED].count:
        repace(sim, sim.nodes[heaps.pop(sim, sim.heaps[UNPACED])])


@inlined
def _pace(sim: Sim, node: Node) -> float:
    if node.condition > DEGRADED and node.halts and not rarely(node.deceives):
        return 0.0
    if rarely(node.end_link - node.first_link != 1):
        return _fastest_path(sim, node)
    return sim.links[node.first_link].factor


@compiled
def _fastest_path(sim: Sim, node: Node) -> float:
    """From the node's frame down to it."""
    if node.first_link == node.end_link:
        return 1.0
    fastest = 0.0
    for index in range(node.first_link, node.end_link):
        link = sim.links[index]
        speed, frame = link.factor, link.frame
        while frame != node.frame:
            speed *= sim.frames[frame].rate
            frame = sim.frames[frame].parent
        if speed == sim.head.fastest_ageing:
            return speed
        fastest = max(fastest, speed)
    return fastest

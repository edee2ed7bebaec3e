"""How fast things age. A node's pace is its speed against the time of the frame it lives in."""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.clocks import frame_time, set_clock, set_rate
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.machine import rarely
from simrel.engines.kernel.records import (
    DEGRADED,
    FAILED,
    MAINTENANCE,
    NEVER,
    NONE,
    ON_DUTY,
    RESERVE,
    ROOT,
    UNPACED,
    Activity,
    Link,
    Node,
    Sim,
)


@inlined
def repace_unit(sim: Sim, index: int) -> None:
    """Move a unit's clocks if its pace has changed."""
    unit = sim.nodes[index]
    old, unit.pace = unit.pace, _pace(sim, index)
    if unit.pace == old:
        return
    if sim.is_bare:
        _move_clock(sim, sim.activities[index], ROOT, sim.head.now, old, unit.pace)
        return
    now = frame_time(sim, unit.frame)
    for each in range(unit.first_activity, unit.end_activity):
        if sim.activities[each].ages:
            _move_clock(sim, sim.activities[each], unit.frame, now, old, unit.pace)


@inlined
def _move_clock(
    sim: Sim, activity: Activity, frame: int, now: float, old: float, new: float
) -> None:
    if old > 0:
        tree = ROOT if sim.is_bare else sim.frames[frame].tree
        activity.age_left = (sim.due[tree + activity.due_leaf] - now) * old
    due = NEVER
    if new > 0:
        due = now + (activity.age_left / new if rarely(new != 1) else activity.age_left)
    set_clock(sim, frame, activity.due_leaf, due)


@compiled
def repace(sim: Sim, index: int) -> None:
    """Bring any node's pace up to date. Shared nodes beneath it wait for `repace_shared`."""
    if sim.nodes[index].member_count == 0:
        repace_unit(sim, index)
    elif sim.nodes[index].own_frame != NONE:
        _repace_frame(sim, index)


@inlined
def refactor(sim: Sim, link: Link) -> None:
    """Bring up to date the multiple of its block's speed at which a member ages."""
    block = sim.nodes[link.block]
    if sim.has_extras and link.activity == NONE:
        factor = block.load if link.counted <= DEGRADED else 1.0
    elif link.role == ON_DUTY:
        factor = block.load
    else:
        factor = 0.0 if not sim.is_bare and link.stuck else sim.standbys[block.standby].dormancy
    old, link.factor = link.factor, factor
    # In a bare plant `set_unit` sees to a unit that has just gone down or come back.
    if sim.is_bare and link.role <= RESERVE:
        repace_unit(sim, link.member)
    elif not sim.is_bare and factor != old:
        repace(sim, link.member)


@compiled
def share_load(sim: Sim, block: Node) -> None:
    down = block.members_in[MAINTENANCE] + block.members_in[FAILED]
    load = sim.values[block.loads + min(down, block.load_count - 1)]
    if load != block.load:
        block.load = load
        for entry in range(block.member_links, block.member_links + block.member_count):
            refactor(sim, sim.links[sim.lists[entry]])


@inlined
def _repace_frame(sim: Sim, index: int) -> None:
    node, pace = sim.nodes[index], _pace(sim, index)
    if pace != node.pace:
        node.pace = pace
        set_rate(sim, node.own_frame, pace)
        frame = sim.frames[node.own_frame]
        for entry in range(frame.first_watcher, frame.end_watcher):
            heaps.push_once(sim, sim.heaps[UNPACED], sim.lists[entry])


@compiled
def repace_shared(sim: Sim) -> None:
    while sim.heaps[UNPACED].count:
        repace(sim, heaps.pop(sim, sim.heaps[UNPACED]))


@inlined
def _pace(sim: Sim, index: int) -> float:
    node = sim.nodes[index]
    is_down = node.condition > DEGRADED and not (sim.has_extras and rarely(node.deceives))
    if is_down and (sim.is_bare or node.halts):
        return 0.0
    if not sim.is_bare and rarely(node.end_link - node.first_link != 1):
        return _fastest_path(sim, node)
    return sim.links[index if sim.is_bare else node.first_link].factor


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

"""How fast things age. A node's ageing rate is measured against the time of its frame."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import (
    AWAY,
    DEGRADED,
    FAILED,
    MAINTENANCE,
    NEVER,
    NONE,
    ON_DUTY,
    RESERVE,
    ROOT,
    STALE_AGEING,
)
from simrel.engines.kernel.records.equipment import Link, Node
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Activity
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.clocks import frame_time, set_clock, set_rate
from simrel.engines.kernel.strategy_state import absence_of, is_shut


@inlined
def update_unit_ageing(sim: Sim, index: int) -> None:
    """Move a unit's clocks if its ageing rate has changed."""
    unit = sim.nodes[index]
    old, unit.ageing_rate = unit.ageing_rate, _ageing_rate(sim, index)
    if unit.ageing_rate == old:
        return
    if sim.is_bare:
        _move_clock(sim, sim.activities[index], ROOT, sim.head.now, old, unit.ageing_rate)
        return
    now = frame_time(sim, unit.frame)
    for each in range(unit.first_activity, unit.end_activity):
        if sim.activities[each].ages:
            _move_clock(sim, sim.activities[each], unit.frame, now, old, unit.ageing_rate)
    if sim.has_strategy and sim.node_strategies[index].has_meters:
        read_meters(sim, unit, old)


@compiled
def read_meters(sim: Sim, unit: Node, rate: float) -> None:
    """Bring up to now the ages that its opportunities go by. It has aged at that rate."""
    now = frame_time(sim, unit.frame)
    for each in range(unit.first_activity, unit.end_activity):
        task = sim.activity_strategies[each]
        task.age, task.since = task.age + (now - task.since) * rate, now


@inlined
def reset_meter(sim: Sim, index: int) -> None:
    task = sim.activity_strategies[index]
    if task.has_meter:
        task.age, task.since = 0.0, frame_time(sim, sim.nodes[sim.activities[index].node].frame)


@compiled
def life_left(sim: Sim, activity: Activity) -> float:
    """The age that it still has to go."""
    unit = sim.nodes[activity.node]
    if not (activity.ages and unit.ageing_rate > 0):
        return activity.age_left
    due = sim.due[sim.frames[unit.frame].tree + activity.due_leaf]
    return (due - frame_time(sim, unit.frame)) * unit.ageing_rate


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
def stop_clock(sim: Sim, activity: Activity) -> None:
    """Stop one of a unit's clocks, though the unit may age on."""
    unit = sim.nodes[activity.node]
    if activity.ages and unit.ageing_rate > 0:
        _move_clock(sim, activity, unit.frame, frame_time(sim, unit.frame), unit.ageing_rate, 0.0)


@compiled
def restart_clock(sim: Sim, activity: Activity) -> None:
    unit = sim.nodes[activity.node]
    if activity.ages and unit.ageing_rate > 0:
        _move_clock(sim, activity, unit.frame, frame_time(sim, unit.frame), 0.0, unit.ageing_rate)


@compiled
def update_ageing(sim: Sim, index: int) -> None:
    """Update any node's ageing rate. Shared nodes beneath are left for `update_shared_ageing`."""
    if sim.nodes[index].member_count == 0:
        update_unit_ageing(sim, index)
    elif not sim.is_bare and sim.nodes[index].own_frame != NONE:
        _update_frame_rate(sim, index)


@inlined
def update_factor(sim: Sim, link: Link) -> None:
    """Bring up to date the multiple of its block's speed at which a member ages."""
    block = sim.nodes[link.block]
    if sim.has_extras and link.activity == NONE:
        factor = block.load if link.counted <= DEGRADED else 1.0
    elif link.role == ON_DUTY:
        factor = block.load
    elif not sim.is_bare and (link.failed_to_start or absence_of(sim, link) == AWAY):
        factor = 0.0
    else:
        factor = sim.standbys[block.standby].dormancy
    old, link.factor = link.factor, factor
    # In a bare plant `set_unit` sees to a unit that has just gone down or come back.
    if sim.is_bare and link.role <= RESERVE:
        update_unit_ageing(sim, link.member)
    elif not sim.is_bare and factor != old:
        update_ageing(sim, link.member)


@compiled
def share_load(sim: Sim, block: Node) -> None:
    down = block.members_in[MAINTENANCE] + block.members_in[FAILED]
    load = sim.values[block.loads + min(down, block.load_count - 1)]
    if load != block.load:
        block.load = load
        for entry in range(block.member_links, block.member_links + block.member_count):
            update_factor(sim, sim.links[sim.lists[entry]])


@inlined
def _update_frame_rate(sim: Sim, index: int) -> None:
    node, ageing_rate = sim.nodes[index], _ageing_rate(sim, index)
    if ageing_rate != node.ageing_rate:
        node.ageing_rate = ageing_rate
        set_rate(sim, node.own_frame, ageing_rate)
        frame = sim.frames[node.own_frame]
        for entry in range(frame.first_shared, frame.end_shared):
            heaps.push_once(sim, sim.heaps[STALE_AGEING], sim.lists[entry])


@compiled
def update_shared_ageing(sim: Sim) -> None:
    while sim.heaps[STALE_AGEING].count:
        update_ageing(sim, heaps.pop(sim, sim.heaps[STALE_AGEING]))


@inlined
def _ageing_rate(sim: Sim, index: int) -> float:
    node = sim.nodes[index]
    is_down = node.condition > DEGRADED and not (sim.has_extras and rarely(node.seems_up))
    if is_down and (sim.is_bare or node.halts):
        return 0.0
    if sim.has_strategy and is_shut(sim, index):
        return 0.0
    if not sim.is_bare and rarely(node.end_link - node.first_link != 1):
        rate = _fastest_path(sim, node)
    else:
        rate = sim.links[index if sim.is_bare else node.first_link].factor
    if sim.has_production:
        rate *= sim.outputs[index].stress * sim.outputs[index].wear
        return rate * sim.operating.rate if index == sim.head.system else rate
    return rate


@compiled
def _fastest_path(sim: Sim, node: Node) -> float:
    """A node that several blocks share ages at the highest rate that any of them gives it."""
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

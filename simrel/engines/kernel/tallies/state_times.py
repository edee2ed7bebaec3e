"""The time that nodes and jobs spend in each state, their failures, and their restorations."""

from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import (
    DEGRADED,
    FAILED,
    GONE_DOWN_OR_UP,
    NONE,
    RUNNING,
    SWITCH,
    TO_HAND_OVER,
)
from simrel.engines.kernel.records.equipment import Node
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Activity
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.operating_clocks import operating_time
from simrel.engines.kernel.schedule.ties import tie_width
from simrel.engines.kernel.tallies.changed_nodes import mark_changed, mark_for_importance


@inlined
def set_condition(sim: Sim, index: int, condition: int, is_tallied: bool) -> None:
    node = sim.nodes[index]
    if is_tallied:
        node.time_in[node.condition] += operating_time(sim) - node.since
        node.since = operating_time(sim)
        node.failures += condition == FAILED
    if max(condition, node.condition) > DEGRADED:
        mark_changed(sim, index)
        if sim.has_strategy or (sim.has_extras and sim.tallies_all):
            node.down_by = sim.head.cause if node.condition <= DEGRADED else node.down_by
        if sim.has_strategy and min(condition, node.condition) <= DEGRADED:
            _note_down_or_up(sim, index)
    if sim.is_forced and (node.member_count == 0 or max(condition, node.condition) > DEGRADED):
        mark_for_importance(sim, index)
    node.condition = condition


@inlined
def _note_down_or_up(sim: Sim, index: int) -> None:
    own = sim.node_strategies[index]
    if own.is_swing_spare:
        heaps.push_once(sim, sim.heaps[TO_HAND_OVER], index)
    if own.reserve != NONE or own.first_task < own.end_task:
        heaps.push_once(sim, sim.heaps[GONE_DOWN_OR_UP], index)


@inlined
def set_block_condition(sim: Sim, index: int, condition: int) -> None:
    if sim.tallies_all and max(condition, sim.nodes[index].condition) > DEGRADED:
        _tally_outage(sim, index, condition)
    if sim.has_extras and rarely(sim.nodes[index].outage_first):
        was_failed = sim.nodes[index].condition == FAILED
        sim.head.failed_outage_first += int(condition == FAILED) - int(was_failed)
    set_condition(sim, index, condition, True)


@inlined
def _tally_outage(sim: Sim, index: int, condition: int) -> None:
    head, block = sim.head, sim.nodes[index]
    if index == head.system:
        if block.condition <= DEGRADED:
            head.blamed = head.cause
        else:
            sim.activities[head.blamed].outage_time += operating_time(sim) - block.since
        if condition == FAILED:
            sim.activities[head.blamed].outage_failures += 1
    if condition == FAILED:
        block.failed_at = operating_time(sim)
    elif block.condition == FAILED:
        _count_restoration(sim, block)


@inlined
def accrue_node(sim: Sim, index: int) -> None:
    head, node = sim.head, sim.nodes[index]
    node.time_in[node.condition] += operating_time(sim) - node.since
    if index == head.system and node.condition > DEGRADED:
        sim.activities[head.blamed].outage_time += operating_time(sim) - node.since


@inlined
def set_status(sim: Sim, activity: Activity, status: int) -> None:
    if sim.tallies_all:
        accrue_job(sim, activity)
        activity.since = sim.head.now
    activity.status = status
    if sim.has_extras and sim.tallies_all and sim.head.has_derived:
        _mark_subject(sim, activity)


@inlined
def accrue_job(sim: Sim, activity: Activity) -> None:
    if activity.status <= RUNNING:
        activity.time_in[activity.status] += sim.head.now - activity.since


@inlined
def _mark_subject(sim: Sim, activity: Activity) -> None:
    if rarely(activity.kind == SWITCH):
        mark_changed(sim, sim.links[activity.link].member)
    elif sim.nodes[activity.node].condition > DEGRADED:
        mark_changed(sim, activity.node)


@inlined
def _count_restoration(sim: Sim, block: Node) -> None:
    head, column = sim.head, 0
    if head.time_count:
        lasted = operating_time(sim) - block.failed_at - tie_width(sim, head.now)
        while column < head.time_count and sim.values[head.times + column] < lasted:
            column += 1
    sim.counts[block.restored + column] += 1

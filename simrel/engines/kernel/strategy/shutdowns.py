"""Shutdowns of whole blocks."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment import deratings, hidden_failures
from simrel.engines.kernel.equipment.ageing import restart_clock, stop_clock, update_ageing
from simrel.engines.kernel.equipment.blocks import mark_stale, set_unit
from simrel.engines.kernel.equipment.units import mend_start, start_anew
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import (
    DEGRADED,
    FAILED,
    FULL,
    IDLE,
    MAINTENANCE,
    NONE,
    SHUTDOWN,
    STALE_AGEING,
    SWITCH,
)
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.operating_clocks import operating_time
from simrel.engines.kernel.strategy_state import is_shut
from simrel.engines.kernel.tallies.changed_nodes import mark_changed
from simrel.engines.kernel.tallies.history import record
from simrel.engines.kernel.tallies.output_and_phases import share_left
from simrel.engines.kernel.tallies.state_times import accrue_node
from simrel.engines.kernel.work.jobs import lapse


@compiled
def follow_block(sim: Sim, index: int) -> None:
    """One of its shutdowns has begun or ended."""
    head, own = sim.head, sim.node_strategies[index]
    own.shutdown = NONE
    for each in range(own.end_shutdown - 1, own.first_shutdown - 1, -1):
        own.shutdown = each if sim.activity_strategies[each].has_begun else own.shutdown
    head.shut_or_opened, head.failures_before = index, sim.nodes[head.system].failures
    head.covers_stale = True
    update_ageing(sim, index)
    mark_stale(sim, index)
    mark_changed(sim, index)
    if sim.has_production and sim.outputs[index].holds_buffers:
        for at in range(sim.line.last_station):
            mark_changed(sim, sim.stations[at].node)


@compiled
def end(sim: Sim, index: int) -> None:
    shutdown = sim.activities[index]
    entry = shutdown.first_target
    while entry < shutdown.end_target:
        cleared = sim.activities[sim.lists[entry]]
        if cleared.kind != SWITCH:
            entry = _clear_unit(sim, entry, shutdown.end_target)
            continue
        if sim.links[cleared.link].failed_to_start:
            record(sim, Happening.RENEWED, sim.lists[entry])
            _lapse_if_open(sim, sim.lists[entry])
            mend_start(sim, sim.links[cleared.link])
        entry += 1
    follow_block(sim, shutdown.node)


@compiled
def pass_blame(sim: Sim, index: int) -> None:
    """An outage under way passes to a shutdown that begins, and on from one that ends."""
    head, node = sim.head, sim.nodes[index]
    was_shutdown = sim.activities[node.down_by].kind == SHUTDOWN
    is_running = was_shutdown and sim.activity_strategies[node.down_by].has_begun
    if node.condition <= DEGRADED or is_running:
        return
    cause = _keeping_down(sim, index)
    if cause == NONE or not (was_shutdown or sim.activities[cause].kind == SHUTDOWN):
        return
    node.down_by = cause
    if sim.tallies_all and index == head.system:
        accrue_node(sim, index)
        sim.activities[head.blamed].outage_failures -= node.failures - head.failures_before
        sim.activities[cause].outage_failures += node.failures - head.failures_before
        node.since, head.blamed = operating_time(sim), cause


@inlined
def _keeping_down(sim: Sim, top: int) -> int:
    """The outermost shutdown that keeps a block down, or else the cause on its first unit."""
    # The blocks have settled, so that heap is free to order the walk.
    behind, shutdown, index = sim.heaps[STALE_AGEING], NONE, top
    heaps.push_once(sim, behind, top)
    while behind.count:
        index = heaps.pop(sim, behind)
        node = sim.nodes[index]
        if shutdown == NONE and is_shut(sim, index):
            shutdown = sim.node_strategies[index].shutdown
        for entry in range(node.member_links, node.member_links + node.member_count):
            link = sim.links[sim.lists[entry]]
            if min(link.counted, sim.nodes[link.member].condition) > DEGRADED:
                heaps.push_once(sim, behind, link.member)
    is_unit = sim.nodes[index].member_count == 0
    return sim.nodes[index].down_by if shutdown == NONE and is_unit else shutdown


@compiled
def _clear_unit(sim: Sim, entry: int, end: int) -> int:
    """Its activities are listed from `entry` on. Returns where those of the next node begin."""
    index = sim.activities[sim.lists[entry]].node
    unit = sim.nodes[index]
    failed_in = unit.down_for if unit.condition == FAILED else NONE
    while entry < end and sim.lists[entry] < unit.end_activity:
        each, entry = sim.lists[entry], entry + 1
        cleared = sim.activities[each]
        if cleared.is_derating or each == failed_in:
            record(sim, Happening.RENEWED, each)
        cleared.is_derating, failed_in = False, NONE if each == failed_in else failed_in
        stop_clock(sim, cleared)
        start_anew(sim, each)
        restart_clock(sim, cleared)
        _lapse_if_open(sim, each)
    if sim.has_production:
        sim.outputs[index].share = share_left(sim, index, NONE)
    mark_changed(sim, index)
    if failed_in == NONE:
        _put_back(sim, index)
    return entry


@inlined
def _put_back(sim: Sim, index: int) -> None:
    """A unit is not failed. It is up, unless a job that has not lapsed keeps it in maintenance."""
    unit, condition = sim.nodes[index], FULL
    if unit.is_undetected:
        hidden_failures.stop_hiding(sim, index)
    for each in range(unit.end_activity - 1, unit.first_activity - 1, -1):
        if sim.activities[each].takes_unit and sim.activity_strategies[each].has_begun:
            unit.down_for, condition = each, MAINTENANCE
    if sim.has_production and condition == FULL:
        deratings.run_on(sim, index)
    elif condition != unit.condition:
        set_unit(sim, index, condition)


@inlined
def _lapse_if_open(sim: Sim, index: int) -> None:
    if sim.activities[index].status != IDLE:
        lapse(sim, index)

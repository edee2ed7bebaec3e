"""Carrying a change of condition up through the blocks, inner ones first."""

from simrel.engines.kernel.equipment import nested_standby, ramps
from simrel.engines.kernel.equipment.ageing import (
    share_load,
    update_ageing,
    update_factor,
    update_shared_ageing,
    update_unit_ageing,
)
from simrel.engines.kernel.equipment.hidden_failures import find_called_on
from simrel.engines.kernel.equipment.standby import count_as, fill_places, follow_member
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import (
    AWAY,
    CALLED_ON,
    DEGRADED,
    DUTY_RUNNING,
    FAILED,
    FULL,
    MAINTENANCE,
    NEW_DUTIES,
    NONE,
    ON_DUTY,
    STALE_AGEING,
    STALE_BLOCKS,
    UNTALLIED,
    WITH_OPEN_PLACES,
)
from simrel.engines.kernel.records.equipment import Link, Node
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.strategy_state import absence_of, is_riding, is_shut
from simrel.engines.kernel.tallies.state_times import set_block_condition, set_condition
from simrel.engines.kernel.work.queues import requeue_unit


@inlined
def set_unit(sim: Sim, index: int, condition: int) -> None:
    """Change a unit. The blocks that hold it are left for `update_blocks`."""
    unit = sim.nodes[index]
    set_condition(sim, index, condition, sim.tallies_all)
    if not sim.is_bare and rarely(unit.awaited > 0):
        requeue_unit(sim, unit)
    tell_blocks(sim, index, condition)
    update_unit_ageing(sim, index)


@inlined
def update_blocks(sim: Sim) -> None:
    head = sim.head
    while head.next_block != NONE:
        index, stale = head.next_block, sim.heaps[STALE_BLOCKS]
        has_more = not sim.is_bare and rarely(stale.count > 0)
        head.next_block = heaps.pop(sim, stale) if has_more else NONE
        block = sim.nodes[index]
        if sim.has_extras and rarely(block.is_nested):
            _update_nested(sim, index)
            continue
        condition = _condition(sim, index, _working(sim, index))
        if sim.has_extras and rarely(block.load_count > 0):
            share_load(sim, block)
        if condition != block.condition:
            _set_block(sim, index, condition)
            if not sim.is_bare and block.halts:
                update_ageing(sim, index)
            if index != head.system:
                tell_blocks(sim, index, condition)
    if not sim.is_bare and rarely(sim.heaps[STALE_AGEING].count > 0):
        update_shared_ageing(sim)
    if sim.has_extras:
        if rarely(sim.heaps[UNTALLIED].count > 0):
            _tally_startable(sim)
        head.holds_stale = True
        if head.seeming_up and (sim.heaps[CALLED_ON].count or sim.heaps[WITH_OPEN_PLACES].count):
            find_called_on(sim)


@inlined
def mark_stale(sim: Sim, block: int) -> None:
    """`next_block` is the innermost of the blocks to update, and the heap has the others."""
    if not sim.is_bare and rarely(sim.head.next_block != NONE):
        _mark_another_stale(sim, block)
    else:
        sim.head.next_block = block


@inlined
def recount(sim: Sim, link: Link, condition: int) -> None:
    """Let a block count one of its members in another condition."""
    was_up = link.counted <= DEGRADED
    count_as(sim, link, condition)
    if link.activity != NONE:
        if was_up != (condition <= DEGRADED) and not (sim.has_extras and link.is_startable):
            follow_member(sim, link)
    elif sim.has_extras and rarely(link.shares_load):
        update_factor(sim, link)
    mark_stale(sim, link.block)


@inlined
def _set_block(sim: Sim, index: int, condition: int) -> None:
    if sim.has_production and rarely(sim.outputs[index].ramp != NONE):
        ramps.follow_block(sim, index, condition)
    set_block_condition(sim, index, condition)


@compiled
def _update_nested(sim: Sim, index: int) -> None:
    """Update a block in or above a group. A group whose duty changes is updated first."""
    block, duties = sim.nodes[index], sim.heaps[NEW_DUTIES]
    while block.standby != NONE and not duties.count and nested_standby.take_step(sim, index):
        pass
    if duties.count:
        mark_stale(sim, index)
        while duties.count:
            beneath = heaps.pop(sim, duties)
            if nested_standby.change_duty(sim, beneath):
                mark_stale(sim, beneath)
        return
    if block.load_count > 0:
        share_load(sim, block)
    if block.is_startable and nested_standby.has_started(sim, index) != block.has_started:
        block.has_started = not block.has_started
        for link in range(block.first_link, block.end_link):
            mark_stale(sim, sim.links[link].block)
    working = block.members_in[FULL] + block.members_in[DEGRADED]
    if block.standby != NONE and block.duty == DUTY_RUNNING:
        working = sim.standbys[block.standby].members_as[ON_DUTY]
    condition = _condition(sim, index, working)
    if condition == block.condition:
        return
    if block.is_startable:
        heaps.push_once(sim, sim.heaps[UNTALLIED], index)
        block.condition = condition
    else:
        _set_block(sim, index, condition)
    update_ageing(sim, index)
    tell_blocks(sim, index, condition)


@compiled
def _tally_startable(sim: Sim) -> None:
    """A startable block may change more than once in an event. Only its last condition counts."""
    while sim.heaps[UNTALLIED].count:
        index = heaps.pop(sim, sim.heaps[UNTALLIED])
        block = sim.nodes[index]
        if block.condition != block.tallied:
            block.condition, block.tallied = block.tallied, block.condition
            _set_block(sim, index, block.tallied)


@compiled
def _mark_another_stale(sim: Sim, block: int) -> None:
    head = sim.head
    if block != head.next_block:
        heaps.push_once(sim, sim.heaps[STALE_BLOCKS], max(block, head.next_block))
        head.next_block = min(block, head.next_block)


@inlined
def tell_blocks(sim: Sim, member: int, condition: int) -> None:
    if sim.is_bare:
        recount(sim, sim.links[member], condition)
        return
    for index in range(sim.nodes[member].first_link, sim.nodes[member].end_link):
        link = sim.links[index]
        if sim.has_production and link.next_buffer <= sim.outputs[link.block].last_holding:
            recount(sim, link, min(condition, DEGRADED))
        elif not rarely(link.failed_to_start):
            is_absent = sim.has_strategy and absence_of(sim, link) >= AWAY
            recount(sim, link, max(condition, MAINTENANCE) if is_absent else condition)


@inlined
def _working(sim: Sim, index: int) -> int:
    block = sim.nodes[index]
    if block.standby == NONE:
        return block.members_in[FULL] + block.members_in[DEGRADED]
    return fill_places(sim, index)


@inlined
def _condition(sim: Sim, index: int, working: int) -> int:
    if sim.has_strategy and (is_shut(sim, index) or is_riding(sim, index)):
        return MAINTENANCE if is_shut(sim, index) else DEGRADED
    block = sim.nodes[index]
    members = block.members_in
    if working >= block.needed:
        # A sample does not tell the two apart, and most changes then stop at the first block.
        tallies_degraded = sim.call.is_long_run if sim.has_production else sim.tallies_all
        tells_degraded = tallies_degraded or sim.keeps_history
        return DEGRADED if tells_degraded and members[FULL] != block.member_count else FULL
    in_maintenance = not sim.is_bare and members[MAINTENANCE] and not members[FAILED]
    if sim.has_strategy and in_maintenance and block.standby != NONE:
        in_maintenance = _has_member_in_maintenance(sim, block)
    return MAINTENANCE if in_maintenance else FAILED


@compiled
def _has_member_in_maintenance(sim: Sim, block: Node) -> bool:
    """A swing spare that is elsewhere is counted like one, but makes no outage a planned one."""
    for entry in range(block.member_links, block.member_links + block.member_count):
        if sim.nodes[sim.links[sim.lists[entry]].member].condition == MAINTENANCE:
            return True
    return False

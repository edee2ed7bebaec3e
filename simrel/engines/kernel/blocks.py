"""Carrying a change of condition up through the blocks, inner ones first."""

from simrel.engines.kernel import groups, heaps
from simrel.engines.kernel.ageing import (
    refactor,
    repace,
    repace_shared,
    repace_unit,
    share_load,
)
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.hidden import find_tried
from simrel.engines.kernel.machine import rarely
from simrel.engines.kernel.queues import requeue_unit
from simrel.engines.kernel.records import (
    DEGRADED,
    DUTY_RUNNING,
    FAILED,
    FULL,
    MAINTENANCE,
    NEW_DUTIES,
    NONE,
    ON_DUTY,
    TRIED,
    UNDERMANNED,
    UNPACED,
    UNSETTLED,
    UNTALLIED,
    Link,
    Node,
    Sim,
)
from simrel.engines.kernel.standby import count_as, fill_places, follow_member
from simrel.engines.kernel.tallies import set_block_condition, set_condition


@inlined
def set_unit(sim: Sim, index: int, condition: int) -> None:
    """Change a unit. The blocks that hold it are left for `settle`."""
    unit = sim.nodes[index]
    set_condition(sim, index, condition, sim.keeps_books)
    if not sim.is_bare and unit.end_activity - unit.first_activity > 1:
        requeue_unit(sim, unit)
    _tell_blocks(sim, index, condition)
    repace_unit(sim, index)


@inlined
def settle(sim: Sim) -> None:
    head = sim.head
    while head.lone_block != NONE:
        index, unsettled = head.lone_block, sim.heaps[UNSETTLED]
        has_more = not sim.is_bare and rarely(unsettled.count > 0)
        head.lone_block = heaps.pop(sim, unsettled) if has_more else NONE
        block = sim.nodes[index]
        if sim.has_extras and rarely(block.is_nested):
            _settle_nested(sim, index)
            continue
        condition = _condition(sim, block, _working(sim, index))
        if sim.has_extras and rarely(block.load_count > 0):
            share_load(sim, block)
        if condition != block.condition:
            set_block_condition(sim, index, condition)
            if not sim.is_bare and block.halts:
                repace(sim, index)
            if index != head.system:
                _tell_blocks(sim, index, condition)
    if not sim.is_bare and rarely(sim.heaps[UNPACED].count > 0):
        repace_shared(sim)
    if sim.has_extras:
        if rarely(sim.heaps[UNTALLIED].count > 0):
            _tally_startable(sim)
        head.holds_stale = True
        if head.deceivers and (sim.heaps[TRIED].count or sim.heaps[UNDERMANNED].count):
            find_tried(sim)


@inlined
def unsettle(sim: Sim, block: int) -> None:
    """`lone_block` is the innermost of the unsettled blocks, and the heap has the others."""
    if not sim.is_bare and rarely(sim.head.lone_block != NONE):
        _unsettle_another(sim, block)
    else:
        sim.head.lone_block = block


@inlined
def recount(sim: Sim, link: Link, condition: int) -> None:
    """Let a block count one of its members in another condition."""
    was_up = link.counted <= DEGRADED
    count_as(sim, link, condition)
    if link.activity != NONE:
        if was_up != (condition <= DEGRADED) and not (sim.has_extras and link.is_startable):
            follow_member(sim, link)
    elif sim.has_extras and rarely(link.shares_load):
        refactor(sim, link)
    unsettle(sim, link.block)


@compiled
def _settle_nested(sim: Sim, index: int) -> None:
    """A group whose duty changes settles before this block takes its next step."""
    block, duties = sim.nodes[index], sim.heaps[NEW_DUTIES]
    while block.standby != NONE and not duties.count and groups.take_step(sim, index):
        pass
    if duties.count:
        unsettle(sim, index)
        while duties.count:
            beneath = heaps.pop(sim, duties)
            if groups.change_duty(sim, beneath):
                unsettle(sim, beneath)
        return
    if block.load_count > 0:
        share_load(sim, block)
    if block.is_startable and groups.has_started(sim, block) != block.has_started:
        block.has_started = not block.has_started
        for link in range(block.first_link, block.end_link):
            unsettle(sim, sim.links[link].block)
    working = block.members_in[FULL] + block.members_in[DEGRADED]
    if block.standby != NONE and block.duty == DUTY_RUNNING:
        working = sim.standbys[block.standby].members_as[ON_DUTY]
    condition = _condition(sim, block, working)
    if condition == block.condition:
        return
    if block.is_startable:
        heaps.push_once(sim, sim.heaps[UNTALLIED], index)
        block.condition = condition
    else:
        set_block_condition(sim, index, condition)
    repace(sim, index)
    _tell_blocks(sim, index, condition)


@compiled
def _tally_startable(sim: Sim) -> None:
    """Such a block may change more than once in an event. Only where it ends up counts."""
    while sim.heaps[UNTALLIED].count:
        index = heaps.pop(sim, sim.heaps[UNTALLIED])
        block = sim.nodes[index]
        if block.condition != block.tallied:
            block.condition, block.tallied = block.tallied, block.condition
            set_block_condition(sim, index, block.tallied)


@compiled
def _unsettle_another(sim: Sim, block: int) -> None:
    head = sim.head
    if block != head.lone_block:
        heaps.push_once(sim, sim.heaps[UNSETTLED], max(block, head.lone_block))
        head.lone_block = min(block, head.lone_block)


@inlined
def _tell_blocks(sim: Sim, member: int, condition: int) -> None:
    if sim.is_bare:
        recount(sim, sim.links[member], condition)
        return
    for index in range(sim.nodes[member].first_link, sim.nodes[member].end_link):
        if not rarely(sim.links[index].stuck):
            recount(sim, sim.links[index], condition)


@inlined
def _working(sim: Sim, index: int) -> int:
    block = sim.nodes[index]
    if block.standby == NONE:
        return block.members_in[FULL] + block.members_in[DEGRADED]
    return fill_places(sim, index)


@inlined
def _condition(sim: Sim, block: Node, working: int) -> int:
    members = block.members_in
    if working >= block.needed:
        return FULL if members[FULL] == block.member_count else DEGRADED
    in_maintenance = not sim.is_bare and members[MAINTENANCE] and not members[FAILED]
    return MAINTENANCE if in_maintenance else FAILED

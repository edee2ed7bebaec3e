"""Carrying a change of condition up through the blocks, inner ones first."""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.ageing import repace, repace_shared, repace_unit
from simrel.engines.kernel.compiling import inlined
from simrel.engines.kernel.queues import requeue_unit
from simrel.engines.kernel.records import (
    DEGRADED,
    FAILED,
    FULL,
    MAINTENANCE,
    NONE,
    OUT,
    RETURNED,
    UNSETTLED,
    Link,
    Node,
    Sim,
)
from simrel.engines.kernel.standby import count_as, fill_places, set_role
from simrel.engines.kernel.tallies import set_condition


@inlined
def set_unit(sim: Sim, index: int, condition: int) -> None:
    """Change a unit. The blocks that hold it are left for `settle`."""
    unit = sim.nodes[index]
    set_condition(sim, index, condition)
    repace_unit(sim, unit)
    if unit.end_activity - unit.first_activity > 1:
        requeue_unit(sim, unit)
    _tell_blocks(sim, unit)


@inlined
def settle(sim: Sim) -> None:
    unsettled = sim.heaps[UNSETTLED]
    while unsettled.count:
        index = heaps.pop(sim, unsettled)
        block = sim.nodes[index]
        condition = _condition(sim, block)
        if condition != block.condition:
            set_condition(sim, index, condition)
            if block.halts:
                repace(sim, block)
            _tell_blocks(sim, block)
    repace_shared(sim)
    sim.head.holds_stale = True


@inlined
def unsettle(sim: Sim, block: int) -> None:
    heaps.push_once(sim, sim.heaps[UNSETTLED], block)


@inlined
def recount(sim: Sim, link: Link, condition: int) -> None:
    """Let a block count one of its members in another condition."""
    was_up = link.counted <= DEGRADED
    count_as(sim, link, condition)
    if link.activity != NONE and was_up != (condition <= DEGRADED):
        set_role(sim, link.activity, OUT if was_up else RETURNED)
    unsettle(sim, link.block)


@inlined
def _tell_blocks(sim: Sim, member: Node) -> None:
    for index in range(member.first_link, member.end_link):
        if not sim.links[index].stuck:
            recount(sim, sim.links[index], member.condition)


@inlined
def _condition(sim: Sim, block: Node) -> int:
    members = block.members_in
    working = (
        members[FULL] + members[DEGRADED] if block.standby == NONE else fill_places(sim, block)
    )
    if working >= block.needed:
        return FULL if members[FULL] == block.member_count else DEGRADED
    return MAINTENANCE if members[MAINTENANCE] and not members[FAILED] else FAILED

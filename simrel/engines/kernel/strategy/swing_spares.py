"""Handing a swing spare from one standby block to another, a step at a time."""

from simrel.engines.kernel.equipment.blocks import mark_stale
from simrel.engines.kernel.equipment.standby import count_as, send_to_wait
from simrel.engines.kernel.equipment.standby_roles import last_as, set_role
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import (
    AWAY,
    CALLED,
    DEGRADED,
    DUE_BACK,
    HERE,
    MAINTENANCE,
    NONE,
    ON_DUTY,
    OUT,
    RETURNED,
    TO_HAND_OVER,
)
from simrel.engines.kernel.records.equipment import Link, Node
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.strategy_state import absence_of
from simrel.engines.kernel.tallies.changed_nodes import mark_changed


@compiled
def hand_over(sim: Sim) -> bool:
    """Take the next step. Returns False if none is left. The blocks must settle after each."""
    spares = sim.heaps[TO_HAND_OVER]
    while spares.count:
        spare = sim.nodes[heaps.top(sim, spares)]
        if spare.condition > DEGRADED:
            has_changed = _keep_from_others(sim, spare, DUE_BACK)
        elif _has_place(sim, spare):
            has_changed = _keep_from_others(sim, spare, AWAY)
        else:
            has_changed = _offer(sim, spare)
        if has_changed:
            return True
        heaps.pop(sim, spares)
    return False


@inlined
def _has_place(sim: Sim, spare: Node) -> bool:
    has_place = False
    for index in range(spare.first_link, spare.end_link):
        has_place |= sim.links[index].role <= CALLED
    return has_place


@compiled
def _keep_from_others(sim: Sim, spare: Node, absence: int) -> bool:
    has_changed = False
    for index in range(spare.first_link, spare.end_link):
        link = sim.links[index]
        if link.role > CALLED and not link.failed_to_start and absence_of(sim, link) != absence:
            sim.activity_strategies[link.activity].absence, has_changed = absence, True
            count_as(sim, link, max(spare.condition, MAINTENANCE))
            set_role(sim, link, OUT)
            mark_stale(sim, link.block)
    return has_changed


@compiled
def _offer(sim: Sim, spare: Node) -> bool:
    """To the longest open place; else to a block that switches back to it; else to all."""
    in_need, switching_back, longest, is_absent = NONE, NONE, 1 << 62, False
    # A node's links are in the reverse order of their blocks.
    for index in range(spare.end_link - 1, spare.first_link - 1, -1):
        link = sim.links[index]
        if absence_of(sim, link) != HERE:
            since, is_absent = sim.node_strategies[link.block].open_since, True
            if since != NONE and since < longest:
                in_need, longest = index, since
            if switching_back == NONE and _would_switch_back(sim, link):
                switching_back = index
    if in_need != NONE:
        # One that comes back needs no switch. One that another block has let go is called.
        _give_back(sim, sim.links[in_need], absence_of(sim, sim.links[in_need]) == DUE_BACK)
    elif switching_back != NONE:
        _give_back(sim, sim.links[switching_back], True)
    else:
        for index in range(spare.end_link - 1, spare.first_link - 1, -1):
            if absence_of(sim, sim.links[index]) != HERE:
                _give_back(sim, sim.links[index], False)
    return is_absent


@inlined
def _would_switch_back(sim: Sim, link: Link) -> bool:
    standby = sim.standbys[sim.nodes[link.block].standby]
    if not (standby.switches_back and standby.members_as[ON_DUTY]):
        return False
    return last_as(sim, standby, ON_DUTY).activity > link.activity


@compiled
def _give_back(sim: Sim, link: Link, has_returned: bool) -> None:
    sim.activity_strategies[link.activity].absence = HERE
    count_as(sim, link, sim.nodes[link.member].condition)
    if has_returned:
        set_role(sim, link, RETURNED)
    else:
        send_to_wait(sim, sim.standbys[sim.nodes[link.block].standby], link)
        mark_changed(sim, link.member)
    mark_stale(sim, link.block)

"""Starting and stopping groups: standby blocks that can themselves wait in standby."""

from simrel.engines.kernel.equipment.hidden_failures import call_on_members
from simrel.engines.kernel.equipment.standby import (
    call,
    follow_member,
    note_open_places,
    place_returned,
    send_to_wait,
    take_duty,
)
from simrel.engines.kernel.equipment.standby_roles import first_as
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import (
    CALLED,
    DEGRADED,
    DUTY_IDLE,
    DUTY_RUNNING,
    DUTY_STARTING,
    DUTY_UNCHANGED,
    NEW_DUTIES,
    NONE,
    ON_DUTY,
    OUT,
    RESERVE,
    RETURNED,
)
from simrel.engines.kernel.records.equipment import Link
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.strategy_state import is_riding, is_shut


@compiled
def take_step(sim: Sim, index: int) -> bool:
    """One step of `fill_places`, in or above a group. Returns False if none is left."""
    block = sim.nodes[index]
    standby = sim.standbys[block.standby]
    members = standby.members_as
    has_followed, started = False, NONE
    for entry in range(block.member_links + block.member_count - 1, block.member_links - 1, -1):
        link = sim.links[sim.lists[entry]]
        if link.is_startable and (link.counted <= DEGRADED) == (link.role == OUT):
            follow_member(sim, link)
            has_followed = True
        if link.is_switched and sim.nodes[link.member].has_started:
            started = sim.lists[entry]
    if has_followed:
        return True
    is_idle = block.duty == DUTY_IDLE
    if members[RETURNED] and is_idle:
        send_to_wait(sim, standby, first_as(sim, standby, RETURNED))
    elif members[RETURNED]:
        place_returned(sim, standby, first_as(sim, standby, RETURNED), block.needed)
    elif started != NONE:
        take_duty(sim, standby, sim.links[started])
    elif not is_idle and members[RESERVE] and members[ON_DUTY] + members[CALLED] < block.needed:
        link = first_as(sim, standby, RESERVE)
        if standby.hides and sim.head.seeming_up > 0:
            call_on_members(sim, block, link.activity)
        call(sim, standby, link)
    else:
        if standby.hides or sim.has_strategy:
            note_open_places(sim, index, block)
        return False
    return True


@compiled
def change_duty(sim: Sim, index: int) -> bool:
    """Give a startable block the duty that is asked of it. Returns whether that is a new one."""
    block = sim.nodes[index]
    old, new = block.duty, DUTY_IDLE
    for each in range(block.first_link, block.end_link):
        new = max(new, _asked(sim, sim.links[each]))
    # Only an idle group has to be started, and its start lasts only as long as the call.
    if block.standby != NONE and new == DUTY_UNCHANGED:
        new = DUTY_IDLE if old == DUTY_IDLE else DUTY_RUNNING
    elif block.standby != NONE and new == DUTY_STARTING and old == DUTY_RUNNING:
        new = DUTY_RUNNING
    if new == old:
        return False
    block.duty = new
    # An idle group that runs without a call has come back, and so needs no switch.
    is_back = old == DUTY_IDLE and new == DUTY_RUNNING
    for entry in range(block.member_links, block.member_links + block.member_count):
        link = sim.links[sim.lists[entry]]
        if link.is_startable:
            heaps.push_once(sim, sim.heaps[NEW_DUTIES], link.member)
        if block.standby == NONE:
            continue
        standby = sim.standbys[block.standby]
        if new == DUTY_IDLE and link.role <= CALLED:
            send_to_wait(sim, standby, link)
        elif is_back and link.role == RESERVE and standby.members_as[ON_DUTY] < block.needed:
            take_duty(sim, standby, link)
    return True


@compiled
def has_started(sim: Sim, index: int) -> bool:
    if sim.has_strategy and (is_shut(sim, index) or is_riding(sim, index)):
        return not is_shut(sim, index)
    block = sim.nodes[index]
    if block.standby != NONE:
        return sim.standbys[block.standby].members_as[ON_DUTY] >= block.needed
    working = 0
    for entry in range(block.member_links, block.member_links + block.member_count):
        link = sim.links[sim.lists[entry]]
        is_up = link.counted <= DEGRADED
        working += sim.nodes[link.member].has_started if link.is_startable else is_up
    return working >= block.needed


@inlined
def _asked(sim: Sim, link: Link) -> int:
    block = sim.nodes[link.block]
    if block.standby == NONE or block.duty == DUTY_IDLE or sim.standbys[block.standby].is_hot:
        return block.duty
    if link.role <= CALLED:
        return DUTY_RUNNING if link.role == ON_DUTY else DUTY_STARTING
    return DUTY_IDLE if link.role == RESERVE or link.failed_to_start else DUTY_UNCHANGED

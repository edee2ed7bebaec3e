"""Who is on duty in a standby block."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment.hidden_failures import call_on_members
from simrel.engines.kernel.equipment.standby_roles import first_as, last_as, move, set_role
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import (
    CALLED,
    CALLED_ON,
    DEGRADED,
    DUTY_IDLE,
    FAILED,
    NEVER,
    NONE,
    ON_DUTY,
    OUT,
    RESERVE,
    RETURNED,
    WITH_OPEN_PLACES,
)
from simrel.engines.kernel.records.equipment import Link, Node, Standby
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.clocks import set_root_clock
from simrel.engines.kernel.schedule.draws import draw_due, or_longer, succeeds
from simrel.engines.kernel.tallies.changed_nodes import mark_for_importance
from simrel.engines.kernel.tallies.history import record
from simrel.engines.kernel.work.jobs import raise_job


@inlined
def count_as(sim: Sim, link: Link, condition: int) -> None:
    block = sim.nodes[link.block]
    block.members_in[link.counted] -= 1
    block.members_in[condition] += 1
    link.counted = condition
    if sim.is_forced and link.activity != NONE:
        mark_for_importance(sim, link.member)


@inlined
def follow_member(sim: Sim, link: Link) -> None:
    """A member has gone down, or has come back."""
    if sim.has_extras and rarely(sim.head.seeming_up > 0) and link.role <= CALLED:
        heaps.push_once(sim, sim.heaps[CALLED_ON], link.member)
    standby = sim.standbys[sim.nodes[link.block].standby]
    move(sim, standby, link, RETURNED if link.counted <= DEGRADED else OUT)


@inlined
def fill_places(sim: Sim, index: int) -> int:
    """Place the members that came back, call others to open places, and count those on duty."""
    block = sim.nodes[index]
    standby = sim.standbys[block.standby]
    members = standby.members_as
    while members[RETURNED]:
        place_returned(sim, standby, first_as(sim, standby, RETURNED), block.needed)
    while members[RESERVE] and members[ON_DUTY] + members[CALLED] < block.needed:
        link = first_as(sim, standby, RESERVE)
        if sim.has_extras and rarely(standby.hides and sim.head.seeming_up > 0):
            call_on_members(sim, block, link.activity)
        if sim.is_bare or standby.is_sure:
            take_duty(sim, standby, link)
        else:
            call(sim, standby, link)
    if sim.has_strategy or (sim.has_extras and rarely(standby.hides)):
        note_open_places(sim, index, block)
    return members[ON_DUTY]


@compiled
def end_switch(sim: Sim, link: Link) -> None:
    if link.is_startable:
        link.is_switched = True
        set_root_clock(sim, sim.activities[link.activity].due_leaf, NEVER)
    else:
        take_duty(sim, sim.standbys[sim.nodes[link.block].standby], link)


@inlined
def take_duty(sim: Sim, standby: Standby, link: Link) -> None:
    record(sim, Happening.ON_DUTY, link.activity)
    move(sim, standby, link, ON_DUTY)


@inlined
def place_returned(sim: Sim, standby: Standby, link: Link, needed: int) -> None:
    members = standby.members_as
    if members[ON_DUTY] < needed or (
        rarely(standby.switches_back) and last_as(sim, standby, ON_DUTY).activity > link.activity
    ):
        take_duty(sim, standby, link)
        if members[ON_DUTY] + members[CALLED] <= needed:
            return
        link = last_as(sim, standby, CALLED if members[CALLED] else ON_DUTY)
    send_to_wait(sim, standby, link)


@inlined
def send_to_wait(sim: Sim, standby: Standby, link: Link) -> None:
    record(sim, Happening.WAITING, link.activity)
    link.times_relieved += sim.tallies_all
    move(sim, standby, link, RESERVE)


@compiled
def note_open_places(sim: Sim, index: int, block: Node) -> None:
    standby = sim.standbys[block.standby]
    filled = standby.members_as[ON_DUTY] + standby.members_as[CALLED]
    is_open = block.duty != DUTY_IDLE and filled < block.needed
    if sim.has_strategy and is_open == (sim.node_strategies[index].open_since == NONE):
        sim.node_strategies[index].open_since = sim.head.instant if is_open else NONE
    if standby.hides and is_open:
        heaps.push_once(sim, sim.heaps[WITH_OPEN_PLACES], index)
    elif standby.hides:
        heaps.discard(sim, sim.heaps[WITH_OPEN_PLACES], index)


@compiled
def call(sim: Sim, standby: Standby, link: Link) -> None:
    switch = sim.activities[link.activity]
    if not succeeds(sim, switch, standby.success):
        record(sim, Happening.FAILED_START, link.activity)
        link.failed_to_start = True
        count_as(sim, link, FAILED)
        set_role(sim, link, OUT)
        raise_job(sim, link.activity)
        return
    delay = or_longer(sim, sim.laws[switch.due_law], draw_due(sim, switch))
    if delay > 0 or link.is_startable:
        record(sim, Happening.CALLED, link.activity)
        set_role(sim, link, CALLED)
    if delay > 0:
        set_root_clock(sim, switch.due_leaf, sim.head.now + delay)
    else:
        end_switch(sim, link)

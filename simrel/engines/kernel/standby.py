"""Who is on duty in a standby block."""

from simrel.engines.interface import Happening
from simrel.engines.kernel import heaps
from simrel.engines.kernel.clocks import set_root_clock
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.draws import draw_chance, draw_due
from simrel.engines.kernel.hidden import try_members
from simrel.engines.kernel.jobs import raise_job
from simrel.engines.kernel.machine import rarely
from simrel.engines.kernel.records import (
    CALLED,
    DEGRADED,
    DUTY_IDLE,
    FAILED,
    NEVER,
    ON_DUTY,
    OUT,
    RESERVE,
    RETURNED,
    TRIED,
    UNDERMANNED,
    Link,
    Node,
    Sim,
    Standby,
)
from simrel.engines.kernel.roles import first_as, last_as, move, set_role
from simrel.engines.kernel.tallies import note


@inlined
def count_as(sim: Sim, link: Link, condition: int) -> None:
    block = sim.nodes[link.block]
    block.members_in[link.counted] -= 1
    block.members_in[condition] += 1
    link.counted = condition


@inlined
def follow_member(sim: Sim, link: Link) -> None:
    """A member has gone down, or has come back."""
    if sim.has_extras and rarely(sim.head.deceivers > 0) and link.role <= CALLED:
        heaps.push_once(sim, sim.heaps[TRIED], link.member)
    standby = sim.standbys[sim.nodes[link.block].standby]
    move(sim, standby, link, RETURNED if link.counted <= DEGRADED else OUT)


@inlined
def fill_places(sim: Sim, index: int) -> int:
    """Seat the members that came back, call others to open places, and count those on duty."""
    block = sim.nodes[index]
    standby = sim.standbys[block.standby]
    members = standby.members_as
    while members[RETURNED]:
        seat(sim, standby, first_as(sim, standby, RETURNED), block.needed)
    while members[RESERVE] and members[ON_DUTY] + members[CALLED] < block.needed:
        link = first_as(sim, standby, RESERVE)
        if sim.has_extras and rarely(standby.hides and sim.head.deceivers > 0):
            try_members(sim, block, link.activity)
        if sim.is_bare or standby.is_sure:
            take_duty(sim, standby, link)
        else:
            call(sim, standby, link)
    if sim.has_extras and rarely(standby.hides):
        note_manning(sim, index, block)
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
    note(sim, Happening.ON_DUTY, link.activity)
    move(sim, standby, link, ON_DUTY)


@inlined
def seat(sim: Sim, standby: Standby, link: Link, needed: int) -> None:
    members = standby.members_as
    if members[ON_DUTY] < needed or (
        rarely(standby.back) and last_as(sim, standby, ON_DUTY).activity > link.activity
    ):
        take_duty(sim, standby, link)
        if members[ON_DUTY] + members[CALLED] <= needed:
            return
        link = last_as(sim, standby, CALLED if members[CALLED] else ON_DUTY)
    send_to_wait(sim, standby, link)


@inlined
def send_to_wait(sim: Sim, standby: Standby, link: Link) -> None:
    note(sim, Happening.WAITING, link.activity)
    link.reliefs += sim.keeps_books
    move(sim, standby, link, RESERVE)


@compiled
def note_manning(sim: Sim, index: int, block: Node) -> None:
    members = sim.standbys[block.standby].members_as
    if block.duty != DUTY_IDLE and members[ON_DUTY] + members[CALLED] < block.needed:
        heaps.push_once(sim, sim.heaps[UNDERMANNED], index)
    else:
        heaps.discard(sim, sim.heaps[UNDERMANNED], index)


@compiled
def call(sim: Sim, standby: Standby, link: Link) -> None:
    switch = sim.activities[link.activity]
    if draw_chance(switch) >= standby.success:
        note(sim, Happening.FAILED_START, link.activity)
        link.stuck = True
        count_as(sim, link, FAILED)
        set_role(sim, link, OUT)
        raise_job(sim, link.activity)
        return
    delay = draw_due(sim, switch)
    if delay > 0 or link.is_startable:
        note(sim, Happening.CALLED, link.activity)
        set_role(sim, link, CALLED)
    if delay > 0:
        set_root_clock(sim, switch.due_leaf, sim.head.now + delay)
    else:
        end_switch(sim, link)

"""Who is on duty in a standby block. Its heaps hold the members' switch activities, by role."""

from simrel.engines.interface import Happening
from simrel.engines.kernel import heaps
from simrel.engines.kernel.ageing import refactor
from simrel.engines.kernel.clocks import set_root_clock
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.draws import draw_chance, draw_due
from simrel.engines.kernel.hidden import try_members
from simrel.engines.kernel.jobs import raise_job
from simrel.engines.kernel.pointers import rarely
from simrel.engines.kernel.records import (
    CALLED,
    DEGRADED,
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
)
from simrel.engines.kernel.tallies import note, touch


@inlined
def count_as(sim: Sim, link: Link, condition: int) -> None:
    block = sim.nodes[link.block]
    block.members_in[link.counted] -= 1
    block.members_in[condition] += 1
    link.counted = condition


@compiled
def set_role(sim: Sim, index: int, role: int) -> None:
    activity = sim.activities[index]
    link = sim.links[activity.link]
    standby = sim.standbys[sim.nodes[link.block].standby]
    if link.role != OUT:
        heaps.remove(sim, sim.heaps[standby.heaps + link.role], index)
    if rarely(link.role == CALLED):
        set_root_clock(sim, activity.due_leaf, NEVER)
    link.role = role
    if role != OUT:
        heaps.push(sim, sim.heaps[standby.heaps + role], index, index)
    refactor(sim, link)
    touch(sim, link.member)


@inlined
def follow_member(sim: Sim, link: Link) -> None:
    """A member has gone down, or has come back."""
    if rarely(sim.head.deceivers > 0) and link.role <= CALLED:
        heaps.push_once(sim, sim.heaps[TRIED], link.member)
    set_role(sim, link.activity, RETURNED if link.counted <= DEGRADED else OUT)


@compiled
def fill_places(sim: Sim, block: Node) -> int:
    """Seat the members that came back, call others to open places, and count those on duty."""
    standby = sim.standbys[block.standby]
    first = standby.heaps
    on_duty, called = sim.heaps[first + ON_DUTY], sim.heaps[first + CALLED]
    returned, reserve = sim.heaps[first + RETURNED], sim.heaps[first + RESERVE]
    while returned.count:
        _seat(sim, block, heaps.top(sim, returned))
    while reserve.count and on_duty.count + called.count < block.needed:
        index = heaps.top(sim, reserve)
        if rarely(standby.hides and sim.head.deceivers > 0):
            try_members(sim, block, index)
        if standby.is_sure:
            take_duty(sim, index)
        else:
            _call(sim, block, index)
    if rarely(standby.hides):
        _note_manning(sim, block, on_duty.count + called.count)
    return on_duty.count


@inlined
def take_duty(sim: Sim, index: int) -> None:
    note(sim, Happening.ON_DUTY, index)
    set_role(sim, index, ON_DUTY)


@inlined
def _seat(sim: Sim, block: Node, index: int) -> None:
    standby = sim.standbys[block.standby]
    on_duty, called = sim.heaps[standby.heaps + ON_DUTY], sim.heaps[standby.heaps + CALLED]
    if on_duty.count < block.needed or (standby.back and heaps.top(sim, on_duty) > index):
        take_duty(sim, index)
        if on_duty.count + called.count <= block.needed:
            return
        index = heaps.top(sim, called if called.count else on_duty)
    note(sim, Happening.WAITING, index)
    sim.activities[index].reliefs += 1
    set_role(sim, index, RESERVE)


@compiled
def _note_manning(sim: Sim, block: Node, spoken_for: int) -> None:
    index = sim.links[sim.lists[block.member_links]].block
    if spoken_for < block.needed:
        heaps.push_once(sim, sim.heaps[UNDERMANNED], index)
    else:
        heaps.discard(sim, sim.heaps[UNDERMANNED], index)


@compiled
def _call(sim: Sim, block: Node, index: int) -> None:
    activity = sim.activities[index]
    if draw_chance(activity) >= sim.standbys[block.standby].success:
        note(sim, Happening.FAILED_START, index)
        link = sim.links[activity.link]
        link.stuck = True
        count_as(sim, link, FAILED)
        set_role(sim, index, OUT)
        raise_job(sim, index)
        return
    delay = draw_due(sim, activity)
    if delay > 0:
        note(sim, Happening.CALLED, index)
        set_role(sim, index, CALLED)
        set_root_clock(sim, activity.due_leaf, sim.head.now + delay)
    else:
        take_duty(sim, index)

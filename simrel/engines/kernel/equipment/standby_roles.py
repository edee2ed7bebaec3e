"""Which members of a standby block have which role: a bit for each member, by role."""

from simrel.engines.kernel.equipment.ageing import update_factor
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import highest_bit, lowest_bit, rarely
from simrel.engines.kernel.records.codes import (
    CALLED,
    NEVER,
    NEW_DUTIES,
    OUT,
    RESERVE,
    ROLES,
    TAKEN,
    TO_HAND_OVER,
)
from simrel.engines.kernel.records.dtypes import Bits
from simrel.engines.kernel.records.equipment import Link, Standby
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.clocks import set_root_clock
from simrel.engines.kernel.tallies.changed_nodes import mark_changed


@inlined
def move(sim: Sim, standby: Standby, link: Link, role: int) -> None:
    if sim.has_strategy and sim.node_strategies[link.member].is_swing_spare:
        _follow_swing_spare(sim, link, role)
    _move(sim, standby, link, role)


@compiled
def _follow_swing_spare(sim: Sim, link: Link, role: int) -> None:
    """One that gets a place can be called nowhere else. All else is left for the hand-over."""
    if role != RESERVE or link.role != OUT:
        heaps.push_once(sim, sim.heaps[TO_HAND_OVER], link.member)
    spare = sim.nodes[link.member]
    for index in range(spare.first_link, spare.end_link if role <= CALLED else spare.first_link):
        other = sim.links[index]
        if other.role == RESERVE and other.block != link.block:
            sim.activity_strategies[other.activity].absence = TAKEN
            _move(sim, sim.standbys[sim.nodes[other.block].standby], other, OUT)


@inlined
def _move(sim: Sim, standby: Standby, link: Link, role: int) -> None:
    if not sim.is_bare and rarely(link.role == CALLED):
        set_root_clock(sim, sim.activities[link.activity].due_leaf, NEVER)
    standby.members_as[link.role] -= 1
    standby.members_as[role] += 1
    sim.roles[link.word + link.role] ^= link.bit
    sim.roles[link.word + role] ^= link.bit
    link.role = role
    update_factor(sim, link)
    if sim.has_extras and rarely(link.is_startable):
        link.is_switched = False
        heaps.push_once(sim, sim.heaps[NEW_DUTIES], link.member)
    if sim.has_extras and sim.tallies_all and link.carries_output:
        mark_changed(sim, link.member)


@compiled
def set_role(sim: Sim, link: Link, role: int) -> None:
    """`move`, for the rare cases."""
    move(sim, sim.standbys[sim.nodes[link.block].standby], link, role)
    mark_changed(sim, link.member)


@inlined
def first_as(sim: Sim, standby: Standby, role: int) -> Link:
    """The first listed member in that role. There is one."""
    word, members = standby.words + role, standby.member_links
    while rarely(sim.roles[word] == Bits(0)):
        word, members = word + ROLES, members + 64
    return sim.links[sim.lists[members + lowest_bit(sim.roles[word])]]


@inlined
def last_as(sim: Sim, standby: Standby, role: int) -> Link:
    word = standby.word_count - 1
    while sim.roles[standby.words + ROLES * word + role] == Bits(0):
        word -= 1
    place = 64 * word + highest_bit(sim.roles[standby.words + ROLES * word + role])
    return sim.links[sim.lists[standby.member_links + place]]

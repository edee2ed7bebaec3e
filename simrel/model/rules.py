"""The rules of `docs/rules.md` and `docs/repair-rules.md` as plain functions.

`nested_standby`, `swing_spares`, `cover`, `output_and_phases`, `flow` and `losses` have the rest.
The kernel has the only other copy.

A rule that concerns every node is stated for one block. The solvers apply it in a pass over the
whole plant, and the SimPy engine applies it only to the blocks that an event has reached.
"""

import bisect
from collections.abc import Container, Iterable, Mapping, Sequence
from enum import IntEnum, auto
from functools import cached_property, lru_cache
from typing import NamedTuple

from simrel.model.jobs import Crew
from simrel.model.plant import SHIFT_SLACK, TIE_SHARE, Block, Condition, Duty, Plant
from simrel.scenario.values.hours import Hours


class Role(IntEnum):
    """What a member is to its standby block."""

    ON_DUTY = auto()
    WAITING = auto()
    #: Its switch is under way.
    CALLED = auto()
    #: Down, or just mended and not yet given another role.
    OUT = auto()
    #: It failed to start and has not been mended.
    STUCK = auto()
    #: Its own switch is over, but the groups in it have not started yet.
    STARTING = auto()
    #: A swing spare that another block has just called. It still counts as up.
    TAKEN = auto()
    #: A swing spare that serves another block.
    AWAY = auto()
    #: A swing spare that is down or was stuck. When it comes back it is for one block only.
    DUE_BACK = auto()

    @cached_property
    def has_place(self) -> bool:
        """Whether the member fills one of the `needed` places, or is about to."""
        return self in _WITH_PLACE


_WITH_PLACE = frozenset({Role.ON_DUTY, Role.CALLED, Role.STARTING})
_BEING_CALLED = frozenset({Role.CALLED, Role.STARTING})
_UNAVAILABLE = frozenset({Role.OUT, Role.STUCK, Role.AWAY, Role.DUE_BACK})
#: The best that a member in these roles counts as.
_COUNTS_AS = {
    Role.STUCK: Condition.FAILED,
    Role.AWAY: Condition.MAINTENANCE,
    Role.DUE_BACK: Condition.MAINTENANCE,
}

Roles = tuple[Role, ...]
#: New roles, by position. None calls the member, which may or may not start.
RoleChanges = list[tuple[int, Role | None]]


class Job(NamedTuple):
    """A job that has been raised. Jobs sort in the order in which a crew serves them."""

    priority: float
    #: The number of the instant at which it asked for a repairer, so that such requests tie.
    requested: int
    activity: int


def tie_width(plant: Plant, time: float) -> float:
    """How much later than `time` an event may be due and still belong to that instant."""
    return TIE_SHARE * min(time, plant.tie_span)


def first_roles(block: Block) -> Roles:
    places = range(len(block.members))
    return tuple(Role.ON_DUTY if at < block.needed else Role.WAITING for at in places)


def member_conditions(
    block: Block, conditions: Sequence[Condition], roles: Roles | None, holding: Container[int] = ()
) -> list[Condition]:
    """The members as this block counts them.

    One that failed to start is failed, and a swing spare that is elsewhere is down. One
    before a buffer that is `holding` something is not down.
    """
    if block.buffers:
        last = max((buffer for buffer in block.buffers if buffer in holding), default=-1)
        return [
            min(conditions[member], Condition.DEGRADED) if buffer <= last else conditions[member]
            for member, buffer in zip(block.members, block.next_buffers, strict=True)
        ]
    if roles is None or _COUNTS_AS.keys().isdisjoint(roles):
        return [conditions[member] for member in block.members]
    return [
        max(conditions[member], _COUNTS_AS.get(role, Condition.FULL))
        for member, role in zip(block.members, roles, strict=True)
    ]


def block_condition(
    block: Block, conditions: Sequence[Condition], roles: Roles | None, duty: Duty = Duty.RUNNING
) -> Condition:
    members = member_conditions(block, conditions, roles)
    worst = max(members)
    if roles and worst is Condition.MAINTENANCE:
        # A swing spare that is elsewhere makes no outage a planned one.
        worst = max(Condition.DEGRADED, *(conditions[member] for member in block.members))
    if roles and duty is Duty.RUNNING:
        return condition_from(block, roles.count(Role.ON_DUTY), worst)
    up = members.count(Condition.FULL) + members.count(Condition.DEGRADED)
    return condition_from(block, up, worst)


def condition_from(block: Block, working: int, worst: Condition) -> Condition:
    """A block's condition, from how many members work and the condition of the worst."""
    if working >= block.needed:
        return worst if worst.up else Condition.DEGRADED
    return Condition.MAINTENANCE if worst is Condition.MAINTENANCE else Condition.FAILED


def next_role_changes(
    block: Block, conditions: Sequence[Condition], roles: Roles, duty: Duty, started: Container[int]
) -> RoleChanges:
    """The next step that a standby block takes. `started` has the members that can take duty."""
    gone: RoleChanges = []
    returned = None
    for at, role in enumerate(roles):
        if not conditions[block.members[at]].up:
            if role not in _UNAVAILABLE:
                gone.append((at, Role.OUT))
        elif returned is None and role is Role.OUT:
            returned = at
    if gone:
        return gone
    if returned is not None:
        is_idle = duty is Duty.IDLE
        return [(returned, Role.WAITING)] if is_idle else _on_return(block, roles, returned)
    for at, role in enumerate(roles) if started else ():
        if role is Role.STARTING and block.members[at] in started:
            return [(at, Role.ON_DUTY)]
    if Role.WAITING in roles and has_open_place(block, roles, duty):
        return [(roles.index(Role.WAITING), None)]
    return []


def _on_return(block: Block, roles: Roles, position: int) -> RoleChanges:
    """A member comes back, and may send another to wait."""
    assert block.standby is not None
    on_duty = [at for at, role in enumerate(roles) if role is Role.ON_DUTY]
    called = [at for at, role in enumerate(roles) if role in _BEING_CALLED]
    if len(on_duty) + len(called) < block.needed:
        return [(position, Role.ON_DUTY)]
    if called:
        return [(position, Role.ON_DUTY), (called[-1], Role.WAITING)]
    if block.standby.back and on_duty[-1] > position:
        return [(position, Role.ON_DUTY), (on_duty[-1], Role.WAITING)]
    return [(position, Role.WAITING)]


def tried_in(
    block: Block, conditions: Sequence[Condition], roles: Roles, step: RoleChanges
) -> list[int]:
    """The members that a step shows to be down: those that leave a place, or are passed over."""
    position, role = step[0]
    if role is None:
        return [member for member in block.members[:position] if not conditions[member].up]
    return [block.members[at] for at, new in step if new is Role.OUT and roles[at].has_place]


def ageing_speeds(
    plant: Plant, conditions: Sequence[Condition], roles: Mapping[int, Roles]
) -> list[float]:
    """How fast each node ages while it runs: the fastest path from the system down to it."""
    speeds = [0.0] * plant.system + [1.0]
    for node, block in reversed(plant.indexed_blocks):
        speeds[node] = block_speed(block, conditions[node], speeds[node]) * block.stress
        passed = member_speeds(block, speeds[node], conditions, roles.get(node))
        for member, speed in zip(block.members, passed, strict=True):
            if speed > speeds[member]:
                speeds[member] = speed
    for node, unit in enumerate(plant.units):
        speeds[node] *= unit.stress
    return speeds


def block_speed(block: Block, condition: Condition, from_above: float) -> float:
    """How fast a block ages, given the fastest speed that the blocks above it pass down."""
    return 0.0 if block.stops_together and not condition.up else from_above


def member_speeds(
    block: Block, speed: float, conditions: Sequence[Condition], roles: Roles | None
) -> list[float]:
    """The speed that a block which ages at `speed` passes down to each of its members."""
    if block.load_sharing:
        down = sum(not each.up for each in member_conditions(block, conditions, roles))
        loaded = speed * load_with(block, down)
        speeds = [loaded if conditions[member].up else speed for member in block.members]
    else:
        speeds = [speed] * len(block.members)
    if block.standby and roles:
        for position, role in enumerate(roles):
            if role is not Role.ON_DUTY:
                stands = role is Role.STUCK or role is Role.AWAY
                speeds[position] = 0.0 if stands else speed * block.standby.dormancy
    return speeds


def load_with(block: Block, down: int) -> float:
    """How fast the survivors age while so many members are down."""
    return block.load_sharing[min(down, len(block.load_sharing) - 1)] if block.load_sharing else 1.0


def has_open_place(block: Block, roles: Roles, duty: Duty) -> bool:
    """Whether a standby block has fewer members on duty or called than it needs."""
    return duty is not Duty.IDLE and sum(map(roles.count, _WITH_PLACE)) < block.needed


def units_behind(plant: Plant, conditions: Sequence[Condition], tried: Iterable[int]) -> list[int]:
    """The units that keep those nodes down. Trying the nodes finds their hidden failures."""
    behind: set[int] = set()
    pending = list(tried)
    while pending:
        node = pending.pop()
        if node not in behind and not conditions[node].up:
            behind.add(node)
            if node >= len(plant.units):
                pending += plant.block(node).members
    return sorted(node for node in behind if node < len(plant.units))


def held_nodes(
    plant: Plant, conditions: Sequence[Condition], roles: Mapping[int, Roles]
) -> set[int]:
    """The nodes whose jobs are held by any `outage_first` block."""
    tops = plant.outage_first_scopes
    return {node for top in tops for node in held_by(plant, top, conditions, roles)}


def held_by(
    plant: Plant,
    top: int,
    conditions: Sequence[Condition],
    roles: Mapping[int, Roles],
    holding: Container[int] = (),
) -> frozenset[int]:
    """The nodes whose jobs an `outage_first` block holds.

    While it is failed, those are the nodes beneath it that do not keep it down.
    """
    if conditions[top] is not Condition.FAILED:
        return frozenset()
    behind, pending = {top}, [top]
    while pending:
        block = plant.block(node := pending.pop())
        counted = member_conditions(block, conditions, roles.get(node), holding)
        for member, condition in zip(block.members, counted, strict=True):
            if not condition.up and member not in behind:
                behind.add(member)
                if member >= len(plant.units):
                    pending.append(member)
    return plant.outage_first_scopes[top] - behind


def calls_out(crew: Crew, ready: int, working: int, travelling: int) -> bool:
    """Whether one more repairer sets out, when none of the crew's ready jobs can start."""
    return crew.callout is not None and travelling < min(ready, crew.size - working)


def shift_at(hours: Hours, time: float, tie: float) -> tuple[bool, float]:
    """Whether a crew works at that time of the week, and how long until that changes."""
    edges = _two_weeks(hours.edges, hours.week)
    passed = bisect.bisect_right(edges, time + SHIFT_SLACK * hours.week + 2 * tie)
    return hours.starts_open != (passed % 2 == 1), edges[passed] - time


@lru_cache(maxsize=256)
def _two_weeks(edges: tuple[float, ...], week: float) -> tuple[float, ...]:
    return (*edges, *(edge + week for edge in edges))


def displaces(crew: Crew, priority: float, last_running: float) -> bool:
    """Whether a job takes the repairer of the last running one, given their priorities."""
    return crew.preempts and priority < last_running

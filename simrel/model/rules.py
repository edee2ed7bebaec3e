"""The rules of `docs/rules.md` as plain functions.

`nested_standby`, `cover` and `output_and_phases` have the rest. The kernel has the only other copy.
"""

import bisect
from collections.abc import Container, Iterable, Mapping, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from simrel.model.plant import SHIFT_SLACK, TIE_SHARE, Block, Condition, Crew, Duty, Plant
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

    @property
    def has_place(self) -> bool:
        """Whether the member fills one of the `needed` places, or is about to."""
        return self in _WITH_PLACE


_WITH_PLACE = frozenset({Role.ON_DUTY, Role.CALLED, Role.STARTING})
_UNAVAILABLE = frozenset({Role.OUT, Role.STUCK})

Roles = tuple[Role, ...]
#: New roles, by position. None calls the member, which may or may not start.
Reseating = list[tuple[int, Role | None]]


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
    waiting = len(block.members) - block.needed
    return (Role.ON_DUTY,) * block.needed + (Role.WAITING,) * waiting


def member_conditions(
    block: Block, conditions: Sequence[Condition], roles: Roles | None
) -> list[Condition]:
    """The members as this block counts them: one that failed to start is failed."""
    if roles is None:
        return [conditions[member] for member in block.members]
    return [
        Condition.FAILED if role is Role.STUCK else conditions[member]
        for member, role in zip(block.members, roles, strict=True)
    ]


def block_condition(
    block: Block, conditions: Sequence[Condition], roles: Roles | None, duty: Duty = Duty.RUNNING
) -> Condition:
    members = member_conditions(block, conditions, roles)
    if roles and duty is Duty.RUNNING:
        return condition_from(block, roles.count(Role.ON_DUTY), max(members))
    up = members.count(Condition.FULL) + members.count(Condition.DEGRADED)
    return condition_from(block, up, max(members))


def condition_from(block: Block, working: int, worst: Condition) -> Condition:
    """A block's condition, from how many members work and the condition of the worst."""
    if working >= block.needed:
        return min(worst, Condition.DEGRADED)
    return Condition.MAINTENANCE if worst is Condition.MAINTENANCE else Condition.FAILED


def next_reseating(
    block: Block, conditions: Sequence[Condition], roles: Roles, duty: Duty, started: Container[int]
) -> Reseating:
    """The next step that a standby block takes. `started` has the members that can take duty."""
    places = list(enumerate(zip(block.members, roles, strict=True)))
    gone = [at for at, (m, role) in places if not conditions[m].up and role not in _UNAVAILABLE]
    if gone:
        return [(at, Role.OUT) for at in gone]
    for at, (member, role) in places:
        if role is Role.OUT and conditions[member].up:
            return [(at, Role.WAITING)] if duty is Duty.IDLE else _on_return(block, roles, at)
    for at, (member, role) in places if Role.STARTING in roles else ():
        if role is Role.STARTING and member in started:
            return [(at, Role.ON_DUTY)]
    if has_open_place(block, roles, duty) and Role.WAITING in roles:
        return [(roles.index(Role.WAITING), None)]
    return []


def _on_return(block: Block, roles: Roles, position: int) -> Reseating:
    """A member comes back, and may send another to wait."""
    assert block.standby is not None
    on_duty = [at for at, role in enumerate(roles) if role is Role.ON_DUTY]
    called = [at for at, role in enumerate(roles) if role in {Role.CALLED, Role.STARTING}]
    if len(on_duty) + len(called) < block.needed:
        return [(position, Role.ON_DUTY)]
    if called:
        return [(position, Role.ON_DUTY), (called[-1], Role.WAITING)]
    if block.standby.back and on_duty[-1] > position:
        return [(position, Role.ON_DUTY), (on_duty[-1], Role.WAITING)]
    return [(position, Role.WAITING)]


def tried_in(
    block: Block, conditions: Sequence[Condition], roles: Roles, step: Reseating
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
        if block.stops_together and not conditions[node].up:
            speeds[node] = 0.0
            continue
        load = 1.0
        if block.load_sharing:
            counted = member_conditions(block, conditions, roles.get(node))
            load = load_with(block, sum(each > Condition.DEGRADED for each in counted))
        for position, member in enumerate(block.members):
            speed = speeds[node]
            if block.standby and (role := roles[node][position]) is not Role.ON_DUTY:
                speed *= 0.0 if role is Role.STUCK else block.standby.dormancy
            elif conditions[member] <= Condition.DEGRADED:
                speed *= load
            if speed > speeds[member]:
                speeds[member] = speed
    return speeds


def load_with(block: Block, down: int) -> float:
    """How fast the survivors age while so many members are down."""
    return block.load_sharing[min(down, len(block.load_sharing) - 1)] if block.load_sharing else 1.0


def has_open_place(block: Block, roles: Roles, duty: Duty) -> bool:
    """Whether a standby block has fewer members on duty or called than it needs."""
    return duty is not Duty.IDLE and sum(map(roles.count, _WITH_PLACE)) < block.needed


def units_behind(plant: Plant, conditions: Sequence[Condition], tried: Iterable[int]) -> list[int]:
    """The units that keep those nodes down. Trying the nodes finds their hidden failures."""
    behind = {node for node in tried if not conditions[node].up}
    for node, block in reversed(plant.indexed_blocks):
        if node in behind:
            behind.update(member for member in block.members if not conditions[member].up)
    return sorted(node for node in behind if node < len(plant.units))


def held_nodes(
    plant: Plant, conditions: Sequence[Condition], roles: Mapping[int, Roles]
) -> set[int]:
    """The nodes whose jobs are held: beneath a failed `outage_first` block, but no cause of it."""
    held: set[int] = set()
    for top, failed in plant.indexed_blocks:
        if not failed.outage_first or conditions[top] is not Condition.FAILED:
            continue
        beneath, behind = {top}, {top}
        for node, block in reversed(plant.indexed_blocks):
            if node in beneath:
                beneath.update(block.members)
            if node in behind:
                counted = member_conditions(block, conditions, roles.get(node))
                behind.update(m for m, c in zip(block.members, counted, strict=True) if not c.up)
        held |= beneath - behind
    return held


def next_assignment(
    plant: Plant, ready: Iterable[Job], running: Sequence[Job], at_hand: Sequence[int]
) -> tuple[Job, Job | None] | None:
    """The ready job that gets a repairer next, and the running job that it displaces.

    `at_hand` gives each crew's repairers who could start at once.
    """
    for job in sorted(ready):
        crew = plant.activities[job.activity].type.crew
        if crew is None or at_hand[crew]:
            return job, None
        busy = [other for other in running if plant.activities[other.activity].type.crew == crew]
        if busy and displaces(plant.crews[crew], job.priority, max(busy).priority):
            return job, max(busy)
    return None


def calls_out(crew: Crew, ready: int, working: int, travelling: int) -> bool:
    """Whether one more repairer sets out, when none of the crew's ready jobs can start."""
    return crew.callout is not None and travelling < min(ready, crew.size - working)


def shift_at(hours: Hours, time: float, tie: float) -> tuple[bool, float]:
    """Whether a crew works at that time of the week, and how long until that changes."""
    edges = [*hours.edges, *(edge + hours.week for edge in hours.edges)]
    passed = bisect.bisect_right(edges, time + SHIFT_SLACK * hours.week + 2 * tie)
    return hours.starts_open != (passed % 2 == 1), edges[passed] - time


def displaces(crew: Crew, priority: float, last_running: float) -> bool:
    """Whether a job takes the repairer of the last running one, given their priorities."""
    return crew.preempts and priority < last_running

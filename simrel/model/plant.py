"""The plant that the engines simulate. Its parts refer to each other by index."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

from simrel.laws import Law
from simrel.model.jobs import Activity, Crew, JobType, Kind, Store
from simrel.model.production import FULL_SCALE, Buffer, Line, Ramp, Schedule, Varies
from simrel.scenario.values.profiles import Profile

#: Times closer than this share of the time since the start are one instant...
TIE_SHARE = 1e-12
#: ...where that time counts for at most this many of the plant's shortest typical times.
TIE_SPAN = 1e6
#: A shift starts or ends early for a time that lies within this share of a week, and two widths
#: of an instant. So its timer is never set for the instant in which it has just fired.
SHIFT_SLACK = 1e-9
#: A worn unit runs for at least this many widths of an instant, so that time always advances. A
#: whole number of them would put its failure on the edge of an instant, where rounding decides.
SHORTEST_RUN = 4.37


class Condition(IntEnum):
    """The state of a unit or block. The first two are up."""

    FULL = 0
    DEGRADED = 1
    MAINTENANCE = 2
    FAILED = 3

    def __init__(self, value: int) -> None:
        # The rules ask this so often that a property would slow them markedly.
        self.up = value <= 1

    @property
    def word(self) -> str:
        return "up" if self.up else self.name.lower()


class Phase(IntEnum):
    """How far a unit or block is from being up."""

    UP = 0
    IN_WORK = 1
    WAITING_FOR_REPAIRER = 2
    WAITING_FOR_PART = 3
    UNDETECTED = 4


class Duty(IntEnum):
    """What the blocks above ask of a group, and what it does. The highest request counts."""

    IDLE = 0
    #: Asked of a member that is down: go on as before. No group ever has this duty.
    UNCHANGED = 1
    STARTING = 2
    RUNNING = 3


@dataclass(frozen=True, slots=True)
class Unit:
    name: str
    activities: range
    #: If these follow a profile, they are its peak.
    capacity: int = FULL_SCALE
    stress: float = 1.0


@dataclass(frozen=True, slots=True)
class RideThrough:
    #: For how long a full reserve lasts, and how long it takes to refill from nothing.
    time: float
    recharge: float


@dataclass(frozen=True, slots=True)
class Standby:
    dormancy: float
    success: float
    delay: Law
    back: bool
    #: The switch activity of each member.
    activities: range
    #: Whether its waiting members run, so that the groups among them need no starting.
    is_hot: bool = False


@dataclass(frozen=True, slots=True)
class Block:
    name: str
    members: tuple[int, ...]
    needed: int
    standby: Standby | None
    stops_together: bool
    outage_first: bool
    in_series: bool = False
    capacity: int = FULL_SCALE
    load_sharing: tuple[float, ...] = ()
    stress: float = 1.0
    ramp: Ramp | None = None
    #: The buffers in it at any depth, which are not among its members. For each member, the first
    #: buffer after it.
    buffers: range = range(0)
    next_buffers: tuple[int, ...] = ()
    #: The activities of its shutdowns.
    shutdowns: range = range(0)
    #: A block of the file that has one is two nodes of one name. This is the outer: it is the one
    #: that is reported, and has the ramp. Its only member is the block as it really is.
    ride_through: RideThrough | None = None


@dataclass(frozen=True, eq=False)
class Plant:
    """Nodes are the units, then the blocks: each after its members, and the system last.

    Activities are in file order, which breaks ties.
    """

    units: tuple[Unit, ...]
    blocks: tuple[Block, ...]
    activities: tuple[Activity, ...]
    job_types: tuple[JobType, ...]
    crews: tuple[Crew, ...]
    #: The nodes that results speak of: the system, the blocks and the components.
    reported: tuple[int, ...]
    revenue: float
    downtime_cost: float
    priced: bool
    stores: tuple[Store, ...] = ()
    #: The mean demand within the operating hours. None if the plant has no capacities.
    demand: float | None = None
    revenue_per_output: float = 0.0
    #: Whether down time is tallied by `Phase`.
    splits_downtime: bool = False
    #: What the units and buffers cost at time 0; None if nothing has a `capital_cost`.
    capital_cost: float | None = None
    #: For each component or block that is one of several copies: its name in the file.
    copy_of: Mapping[int, str] = field(default_factory=dict)
    #: None if the plant has no capacities.
    line: Line | None = None
    #: The output per unit time that `FULL_SCALE` stands for.
    output_scale: float = 0.0
    schedules: tuple[Schedule, ...] = ()
    #: Money at time t counts exp(-discount t).
    discount: float = 0.0
    #: The components that are on duty in one standby block at a time, and are listed by several.
    swing_spares: frozenset[int] = frozenset()

    @property
    def buffers(self) -> tuple[Buffer, ...]:
        return self.line.buffers if self.line else ()

    def profile_of(self, varies: Varies) -> Profile | None:
        """The profile of the hours, or of the demand."""
        return next((each.profile for each in self.schedules if each.varies is varies), None)

    @cached_property
    def has_production(self) -> bool:
        """Whether it has buffers, profiles, hours, stress, deratings, ramps or wear by output."""
        return any(
            (
                *(self.buffers, self.schedules, self.line and self.line.wears_by_output),
                *(node.stress != 1 for node in self.nodes),
                *(block.ramp for block in self.blocks),
                *(job.derates for job in self.job_types),
            )
        )

    @cached_property
    def has_strategy(self) -> bool:
        """Whether it has a feature of `docs/maintenance-rules.md`, other than ages."""
        return any(
            (
                self.swing_spares,
                *(block.ride_through or block.shutdowns for block in self.blocks),
                *(job.opportunity or job.warning or job.crews[1:] for job in self.job_types),
            )
        )

    @cached_property
    def starts_new(self) -> bool:
        """Whether no unit has an age at time 0 that makes a difference."""
        return not any(each.age for each in self.activities)

    @cached_property
    def paced(self) -> frozenset[int]:
        """The nodes that age at a speed of their own: by stress, output, hours or shutdowns."""
        nodes = {at for at, node in enumerate(self.nodes) if node.stress != 1}
        nodes |= {node for node, block in self.indexed_blocks if block.shutdowns}
        for each in self.schedules:
            nodes |= {Varies.HOURS: {self.system}, Varies.STRESS: {*each.nodes}}.get(
                each.varies, set()
            )
        if self.line and self.line.wears_by_output:
            nodes |= {s.node for s in self.line.stations if s.node is not None and not s.is_outlet}
        return frozenset(nodes)

    @cached_property
    def skips_demand_steps(self) -> bool:
        """Whether a step of the demand changes nothing, so long as the plant meets it."""
        line = self.line
        return bool(line and not line.buffers and not line.wears_by_output)

    def name_in_file(self, node: int) -> str:
        return self.copy_of.get(self.reported_as(node)) or self.nodes[node].name

    def reported_as(self, node: int) -> int:
        """The node itself, or the one around it that has its ride-through."""
        holders = self.holders[node]
        return holders[0] if holders and self.block(holders[0]).ride_through else node

    def real_block(self, node: int) -> Block:
        """The block with the members. A reported node that has a ride-through only wraps it."""
        block = self.block(node)
        return self.block(block.members[0]) if block.ride_through else block

    def standby_of(self, job: JobType) -> Standby | None:
        """The standby whose failed starts that job type mends, if it is a switch."""
        return self.block(job.owner).standby if job.kind is Kind.SWITCH else None

    def by_name_in_file(self, nodes: Iterable[int]) -> dict[str, list[int]]:
        """Those nodes, with the copies of one component or block together."""
        copies: dict[str, list[int]] = {}
        for node in nodes:
            copies.setdefault(self.name_in_file(node), []).append(node)
        return copies

    @cached_property
    def nodes(self) -> tuple[Unit | Block, ...]:
        return self.units + self.blocks

    @cached_property
    def system(self) -> int:
        return len(self.nodes) - 1

    @cached_property
    def indexed_blocks(self) -> tuple[tuple[int, Block], ...]:
        """Each block with its node, inner ones first."""
        return tuple(enumerate(self.blocks, len(self.units)))

    @cached_property
    def watched(self) -> tuple[int, ...]:
        """The reported nodes that are blocks, the system first."""
        return tuple(node for node in self.reported if node >= len(self.units))

    @cached_property
    def reported_rows(self) -> dict[int, int]:
        """For each reported node, its position in `reported`."""
        return {node: row for row, node in enumerate(self.reported)}

    @cached_property
    def holders(self) -> tuple[list[int], ...]:
        """For each node, the blocks of which it is a member."""
        holders: tuple[list[int], ...] = tuple([] for _ in self.nodes)
        for node, block in self.indexed_blocks:
            for member in block.members:
                holders[member].append(node)
        return holders

    @cached_property
    def memberships(self) -> tuple[list[tuple[int, int]], ...]:
        """For each node, the blocks of which it is a member, each with its position there."""
        memberships: tuple[list[tuple[int, int]], ...] = tuple([] for _ in self.nodes)
        for node, block in self.indexed_blocks:
            for position, member in enumerate(block.members):
                memberships[member].append((node, position))
        return memberships

    @cached_property
    def outage_first_scopes(self) -> dict[int, frozenset[int]]:
        """For each `outage_first` block, itself and all the nodes beneath it."""
        return {n: self.beneath(n) for n, block in self.indexed_blocks if block.outage_first}

    def beneath(self, top: int) -> frozenset[int]:
        """That node, and all that it holds at any depth."""
        found, pending = set(), [top]
        while pending:
            if (node := pending.pop()) not in found:
                found.add(node)
                pending += self.block(node).members if node >= len(self.units) else ()
        return frozenset(found)

    @cached_property
    def groups(self) -> frozenset[int]:
        """The standby blocks to which every path leads through a cold or warm standby block."""
        always_run = {self.system}
        for node, block in reversed(self.indexed_blocks):
            if node in always_run and (not block.standby or block.standby.is_hot):
                always_run.update(block.members)
        standbys = {node for node, block in self.indexed_blocks if block.standby}
        return frozenset(standbys - always_run)

    @cached_property
    def startable(self) -> frozenset[int]:
        """The groups, and the blocks without standby through which a call reaches them."""
        found = set(self.groups)
        for node, block in self.indexed_blocks if found else ():
            if not block.standby and not found.isdisjoint(block.members):
                found.add(node)
        return frozenset(found)

    @property
    def full_sales(self) -> float:
        """What the output earns per unit time while the demand is met."""
        return self.revenue_per_output * (self.demand or 0)

    @property
    def salaries(self) -> float:
        """What all repairers are paid per unit time, busy or not."""
        return sum(crew.size * crew.salary for crew in self.crews)

    @property
    def capital(self) -> float | None:
        """What the units and the stores' first stock cost."""
        if self.capital_cost is None:
            return None
        return self.capital_cost + sum(store.stock * store.capital_cost for store in self.stores)

    @cached_property
    def component_of_unit(self) -> tuple[int, ...]:
        """For each unit, the position of its component in `components`."""
        position = {node: at for at, node in enumerate(self.components)}
        first_modes = (self.activities[unit.activities.start] for unit in self.units)
        return tuple(position[mode.type.owner] for mode in first_modes)

    @cached_property
    def components(self) -> tuple[int, ...]:
        """The node of each component: its unit, or the block of its units."""
        return tuple({job.owner: None for job in self.job_types if job.kind is Kind.MODE})

    @cached_property
    def imperfect_renewals(self) -> tuple[tuple[JobType, JobType], ...]:
        """Each job that leaves some of a mode's age, with that mode, where age matters."""
        pairs = (
            (activity.type, self.activities[renewed].type)
            for activity in self.activities
            if activity.type.restores < 1 and activity.type.duration
            for renewed in activity.restarts
        )
        return tuple(
            (job, mode)
            for job, mode in dict.fromkeys(pairs)
            if mode.kind is Kind.MODE and mode.life and not mode.life.memoryless
        )

    def has_cover(self, unit: int) -> bool:
        """Whether the system stays up without that unit, while all else is."""
        down, pending = Counter[int](), [unit]
        while pending:
            if (node := pending.pop()) == self.system:
                return False
            for holder in self.holders[node]:
                block = self.block(holder)
                down[holder] += 1
                if down[holder] == len(block.members) - block.needed + 1:
                    pending.append(holder)
        return True

    def blamed_for(self, activity: int) -> int:
        """The activity that is said to begin an outage which this one causes."""
        source = self.activities[activity]
        return source.strikes[0] if source.type.is_beta and source.strikes else activity

    def block(self, node: int) -> Block:
        return self.blocks[node - len(self.units)]

    @cached_property
    def tie_span(self) -> float:
        """The time since the start beyond which an instant grows no wider."""
        jobs = self.job_types
        laws = [law for job in jobs for law in (job.life, job.duration, job.warning) if law]
        laws += [block.standby.delay for block in self.blocks if block.standby]
        laws += [store.lead_time for store in self.stores]
        laws += [crew.callout for crew in self.crews if crew.callout]
        times = [law.typical for law in laws] + [job.every or 0 for job in self.job_types]
        times += [min(c.hours.shifts + c.hours.breaks) for c in self.crews if c.hours]
        times += [block.ramp.time.typical for block in self.blocks if block.ramp]
        times += [block.ride_through.time for block in self.blocks if block.ride_through]
        times += [each.profile.shortest for each in self.schedules]
        shortest = min((time for time in times if time > 0), default=math.inf)
        return TIE_SPAN * shortest / self.fastest_ageing

    @cached_property
    def fastest_ageing(self) -> float:
        """The highest speed at which load sharing and stress can make any unit age."""
        fastest = [max(1.0, node.stress) for node in self.nodes]
        for node, block in self.indexed_blocks:
            fastest[node] *= max((1, *block.load_sharing)) * max(fastest[m] for m in block.members)
        return fastest[self.system]

"""The plant that the engines simulate. Its parts refer to each other by index."""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from simrel.laws import Law

#: Times closer than this share of the time since the start are one instant...
TIE_SHARE = 1e-12
#: ...where that time counts for at most this many of the plant's shortest typical times.
TIE_SPAN = 1e6


class Condition(IntEnum):
    """The state of a unit or block. The first two are up."""

    FULL = 0
    DEGRADED = 1
    MAINTENANCE = 2
    FAILED = 3

    @property
    def up(self) -> bool:
        return self <= Condition.DEGRADED

    @property
    def word(self) -> str:
        return "up" if self.up else self.name.lower()


class Kind(IntEnum):
    """What raises a job, in the order in which they are taken at one instant."""

    SWITCH = 0
    TASK = 1
    MODE = 2


@dataclass(frozen=True, slots=True)
class Crew:
    name: str
    size: int
    preempts: bool
    restarts: bool
    cost_per_time: float
    cost_per_visit: float


@dataclass(frozen=True, slots=True, eq=False)
class JobType:
    """A mode or task of a component, or the mending of a standby block's failed starts."""

    index: int
    name: str
    kind: Kind
    #: The node of the component or block.
    owner: int
    #: Its table in the scenario, for messages.
    path: tuple[str, ...]
    #: The age at which it falls due. Calendar tasks and switches have none.
    life: Law | None
    #: How long the job takes; None if it is never done.
    duration: Law | None
    crew: int | None
    priority: float
    cost: float
    every: float | None = None
    first: float = 0.0


@dataclass(frozen=True, slots=True)
class Activity:
    """A job type on one unit, or on one member of a standby block. It has one job at most."""

    name: str
    type: JobType
    #: The unit, or the standby block.
    node: int
    #: The names that key its random streams.
    stream: tuple[str, ...]
    #: The activities whose age starts anew when this one's job ends.
    restarts: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Unit:
    name: str
    activities: range


@dataclass(frozen=True, slots=True)
class Standby:
    dormancy: float
    success: float
    delay: Law
    back: bool
    #: The switch activity of each member.
    activities: range


@dataclass(frozen=True, slots=True)
class Block:
    name: str
    members: tuple[int, ...]
    needed: int
    standby: Standby | None
    stops_together: bool
    outage_first: bool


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
        """Each reported node's place among them."""
        return {node: row for row, node in enumerate(self.reported)}

    @cached_property
    def holders(self) -> tuple[list[int], ...]:
        """For each node, the blocks of which it is a member."""
        holders: tuple[list[int], ...] = tuple([] for _ in self.nodes)
        for node, block in self.indexed_blocks:
            for member in block.members:
                holders[member].append(node)
        return holders

    def block(self, node: int) -> Block:
        return self.blocks[node - len(self.units)]

    @cached_property
    def tie_span(self) -> float:
        """The time since the start beyond which an instant grows no wider."""
        laws = [law for job in self.job_types for law in (job.life, job.duration) if law]
        laws += [block.standby.delay for block in self.blocks if block.standby]
        times = [law.typical for law in laws] + [job.every or 0 for job in self.job_types]
        return TIE_SPAN * min((time for time in times if time > 0), default=math.inf)

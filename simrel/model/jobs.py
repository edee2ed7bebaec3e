"""The work in a plant: what raises a job, and the crews and stores that it needs."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from simrel.laws import Law
from simrel.scenario.values.hours import Hours


class Kind(IntEnum):
    """What raises a job, in the order in which they are taken at one instant."""

    SWITCH = 0
    INSPECTION = 1
    SHUTDOWN = 2
    TASK = 3
    MODE = 4
    SHOCK = 5
    #: It never falls due by itself: an inspection raises its job.
    DEFECT = 6

    @cached_property
    def is_planned(self) -> bool:
        return self in {Kind.INSPECTION, Kind.TASK, Kind.DEFECT}


@dataclass(frozen=True, slots=True)
class Crew:
    name: str
    size: int
    preempts: bool
    restarts: bool
    cost_per_time: float
    cost_per_visit: float
    callout: Law | None = None
    hours: Hours | None = None
    #: Per repairer and unit of calendar time.
    salary: float = 0.0

    @property
    def working_share(self) -> float:
        return self.hours.share if self.hours else 1.0


@dataclass(frozen=True, slots=True)
class Store:
    name: str
    stock: int
    lead_time: Law
    cost: float
    holding_cost: float
    #: The price of each part of the first stock.
    capital_cost: float


@dataclass(frozen=True, slots=True)
class Opportunity:
    #: The least age of the unit since the task last began anew. It must also be above 0.
    after: float
    #: The node whose outages are the opportunities.
    during: int


@dataclass(frozen=True, slots=True, eq=False)
class JobType:
    """A mode, defect, task or inspection; a block's shutdown or failed starts; or a shock."""

    index: int
    #: As in the file. Each copy of a component or block has its own job types, of these names.
    name: str
    kind: Kind
    #: The node of the component or block. A common cause belongs to the system.
    owner: int
    #: Its table in the scenario, for messages.
    path: tuple[str, ...]
    #: The age at which it falls due. Calendar tasks and switches have none.
    life: Law | None
    #: How long the job takes; None if it is never done.
    duration: Law | None
    #: Its job takes one repairer from each, all at once.
    crews: tuple[int, ...]
    priority: float
    cost: float
    every: float | None = None
    hidden: bool = False
    store: int | None = None
    #: The share of their age that its job takes from the modes that it renews.
    restores: float = 1.0
    waits_for_cover: bool = False
    detects: float = 1.0
    #: Whether it is the shock that `beta` splits off a mode, which ages with its component.
    is_beta: bool = False
    #: For a mode that leaves its unit running: the share of the capacity that it takes, and
    #: whether the unit also runs during the repair.
    derates: float = 0.0
    is_online: bool = False
    opportunity: Opportunity | None = None
    #: For a defect: how much of each life it can be seen for.
    warning: Law | None = None
    #: For a mode or a switch: whether a shutdown mends it, even if it has no job of its own.
    ends_at_shutdown: bool = False

    @property
    def is_never_mended(self) -> bool:
        """Whether neither a job of its own nor a shutdown ends it."""
        return self.duration is None and not self.ends_at_shutdown

    @property
    def fails_unit(self) -> bool:
        return self.kind is Kind.MODE and not self.derates

    @property
    def is_planned(self) -> bool:
        """Whether its job begins only while its unit runs."""
        return self.kind.is_planned or self.derates > 0

    @property
    def takes_unit(self) -> bool:
        """Whether its unit is in maintenance while the job is under way."""
        is_lengthy = self.duration is not None and self.duration.mean > 0
        if self.derates:
            return not self.is_online and self.duration is not None
        return is_lengthy if self.kind is Kind.INSPECTION else self.kind.is_planned

    @property
    def is_instant_inspection(self) -> bool:
        """An inspection that needs no repairer and no time is done when it falls due."""
        return self.kind is Kind.INSPECTION and not self.crews and not self.takes_unit


@dataclass(frozen=True, slots=True)
class Activity:
    """A job type on one unit, block, or member of a standby block. It has one job at most."""

    name: str
    type: JobType
    #: The unit, or the block of a switch, a shutdown or a shock.
    node: int
    #: The names that key its random streams.
    stream: tuple[str, ...]
    #: The activities whose age starts anew when this one's job ends.
    restarts: tuple[int, ...] = ()
    #: When it first falls due, if it goes by the calendar.
    first: float = 0.0
    #: For a shock: the modes that it fails.
    strikes: tuple[int, ...] = ()
    #: For a shutdown: its `restarts`, and the other activities whose open jobs lapse at its end.
    clears: tuple[int, ...] = ()
    #: For a mode: the activity of its defect.
    defect: int | None = None
    #: For a mode or a task whose age matters: the age of its unit at time 0.
    age: float = 0.0

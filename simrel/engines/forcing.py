"""What a run with forced failures is given and tallies. `docs/rare-events.md` has the method."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Target(IntEnum):
    """The system's tallies that branches are spent on."""

    DOWNTIME = 0
    FAILURES = 1
    LOST_OUTPUT = 2


class Forced(IntEnum):
    """The entries of `Totals.forced` and `Samples.forced`."""

    #: By `Target`: the most that one branch of the main history has added, with its own branches.
    LARGEST = 0
    #: Of the events that could not be forced: the most failures that one may add, and the mean.
    LARGEST_UNFORCED = 3
    UNFORCED = 4
    #: Like the first, but a failure counts for less if its outage is shorter than usual.
    LONGEST_UNFORCED = 5
    #: The events of the branches; and all the work, counted in the events of a plain run.
    EVENTS = 6
    WORK = 7
    #: The first failures of the system, and the main history's time until its own.
    FIRST_FAILURES = 8
    TIME_AT_RISK = 9
    #: How often branches were left out, as the work was far over its limit.
    GIVEN_UP = 10
    #: The failures of the system in the main history itself.
    OWN_FAILURES = 11


class AtStop(IntEnum):
    """The last axis of `Samples.weighted`: the system's tallies, with those of the branches."""

    DOWNTIME = 0
    FAILURES = 1
    HAS_FAILED = 2
    UNDELIVERED = 3
    IS_DOWN = 4


class RoughTimes(NamedTuple):
    """Orders of magnitude, by job type. They steer the branches, and no estimate rests on them."""

    #: How often it falls due on one unit, and for how long that unit is then down.
    rates: tuple[float, ...]
    outages: tuple[float, ...]
    #: The time after which the ages of the units are mixed.
    warm_up: float


@dataclass(frozen=True, eq=False)
class Tuning:
    """How many branches of each class are spawned. Estimates are unbiased for any values."""

    rough: RoughTimes
    #: A main history forces the failures that carry the importance to this.
    least_importance: float = np.inf
    #: Whether an episode lasts until stores, reserves and buffers have refilled, and until no
    #: standby member is on duty that seldom is; and which those are.
    awaits_return: bool = True
    unusual_duties: NDArray[np.bool_] | bool = False
    #: Whether lost output, like an outage, keeps an episode going.
    follows_output: bool = False
    #: The keys of the classes. By key and cell: branches per unit of chance, or 0 if not known.
    keys: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    rates: NDArray[np.float64] = field(default_factory=lambda: np.zeros((0, 0)))
    #: By level of importance: the same, for cells that are not known.
    level_rates: NDArray[np.float64] = field(default_factory=lambda: np.zeros(1))
    #: No unknown class gets more than this.
    greatest_rate: float = np.inf
    #: For each event of a main history: its own work, and that of its branches at full effort.
    main_work: float = 1.0
    branch_work: float = 0.0
    #: The share of those branches that is spawned.
    effort: float = 1.0
    #: A main history looks for forced failures between one pair of events in so many.
    every: float = 1.0
    #: Whether the budget ended the pilot run before it had tried most of what could matter.
    is_tentative: bool = False

    @property
    def work_per_event(self) -> float:
        return self.main_work + self.effort * self.branch_work


class Pilot(NamedTuple):
    """What a pilot run has learned."""

    tuning: Tuning
    events: int
    work: float
    #: By `Target`: the relative variance of an estimate from one unit of work. It is infinite if
    #: nothing was seen.
    variances: NDArray[np.float64]
    #: By `Target`: the work in which a plain run would meet one outage, or one shortfall.
    work_per_outage: NDArray[np.float64]
    #: The share of the failures that seem to come by events which cannot be forced.
    unforced_share: float
    #: The share of its time in which a main history leaves the tallies to its branches.
    silent_share: float

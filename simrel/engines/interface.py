"""What an engine is asked, and the tallies that it gives back.

An *event* is a clock that runs out: a failure, a shock, a task or inspection falling due, the end
of a job or of a switch, a delivery, a repairer's arrival, a change of shift while there is work,
a step of a profile, a buffer that fills up or runs dry, the end of a ramp, or a reserve that
runs out.
Engines stop between instants only, so a limit on events may be passed by a few.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simrel.engines.forcing import AtStop
from simrel.model.plant import Condition, Plant

Floats = NDArray[np.float64]
#: By the number of a replication: the events at which its totals are wanted. All have as many.
Marks = Mapping[int, Sequence[int]]


class Happening(IntEnum):
    """What a row of a history tells."""

    FAILURE = 0
    TASK_DUE = 1
    TASK_LAPSED = 2
    JOB_START = 3
    JOB_PAUSED = 4
    JOB_END = 5
    CALLED = 6
    ON_DUTY = 7
    WAITING = 8
    FAILED_START = 9
    INSPECTION = 10
    FOUND = 11
    SHOCK = 12
    STOCK_OUT = 13
    DELIVERY = 14
    CALLOUT = 15
    ARRIVAL = 16
    DERATED = 17
    BUFFER_EMPTY = 18
    BUFFER_FULL = 19
    RAMP_END = 20
    PROFILE_STEP = 21
    HOURS_START = 22
    HOURS_END = 23
    RIDE_THROUGH = 24
    RESERVE_EMPTY = 25
    RENEWED = 26
    OPPORTUNITY = 27
    DEFECT_FOUND = 28


#: The rows that are about a member of a standby block, and about a crew.
OF_MEMBER = {Happening.CALLED, Happening.ON_DUTY, Happening.WAITING, Happening.FAILED_START}
OF_CREW = {Happening.CALLOUT, Happening.ARRIVAL}
#: Those about a block, a buffer, and a schedule.
OF_BLOCK = {Happening.RAMP_END, Happening.RIDE_THROUGH, Happening.RESERVE_EMPTY}
OF_BUFFER = {Happening.BUFFER_EMPTY, Happening.BUFFER_FULL}
OF_SCHEDULE = {Happening.PROFILE_STEP, Happening.HOURS_START, Happening.HOURS_END}


class Account(IntEnum):
    """What a mission adds up from time 0. Salaries, capital and full revenue are known already."""

    #: The demand less what was delivered, in units of output. A line that catches up lowers it.
    UNDELIVERED = 0
    #: Of jobs, crews, stores and down time.
    COST = 1
    #: The present value of that cost, and of the revenue forgone for down time and lost output.
    PRESENT_LOSS = 2


class Entry(NamedTuple):
    time: float
    happening: Happening
    #: The activity; or the crew, block, buffer or schedule, or the store of a delivery.
    activity: int
    #: The system's condition once the event that caused this row has had its effects.
    system: Condition


class History(NamedTuple):
    entries: list[Entry]
    events: int
    #: False if the limit on events cut it short.
    complete: bool


@dataclass(frozen=True)
class Totals:
    """What one replication has tallied since it began. Stacked, they gain a first axis.

    The times of nodes, outages, shortfalls, buffers and stations count operating hours alone.
    Those of jobs, crews and stores go by the calendar.
    """

    events: Floats
    #: Units that have failed beyond repair, and that no shutdown renews.
    lost: Floats
    #: By reported node and `Condition`.
    time_in: Floats
    #: By reported node.
    failures: Floats
    #: By component: the time that its units were up, and down, added over them.
    unit_times: Floats
    #: By watched node and time: failures that ended after the time before and within this one.
    #: The last column counts those that took longer than any.
    restored: Floats
    #: By activity: jobs finished; times that its standby member was sent to wait.
    jobs: Floats
    reliefs: Floats
    #: By job type: jobs finished; time worked; time not worked on, though no part was lacking.
    finished: Floats
    worked: Floats
    waited: Floats
    #: By job type: the system's failures and down time in outages that it began.
    outage_failures: Floats
    outage_time: Floats
    #: By crew: visits; time spent on the way to them.
    visits: Floats
    travelled: Floats
    #: By store: parts asked for, found in stock and ordered; time on the shelf and waited for.
    stores: Floats
    #: By reported node, if the plant splits its down time, and by `Phase` but the first.
    phases: Floats
    #: The time that the lost output would take at the mean demand; the time below the demand.
    shortfall: Floats
    #: The spells below the demand that have begun.
    spells: Floats
    #: By job type, and last for what is lost with nothing down: the lost output that is put down
    #: to it, as in `shortfall`. In a long replication this is a weighted sample, without bias.
    #: It is empty if the plant has no capacities.
    losses: Floats
    #: The instants after which output was lost, and those of them that are in that sample.
    loss_instants: Floats
    #: By buffer: the integral of its level, the times empty and full, and its level now.
    buffers: Floats
    #: By station, if there are buffers: the output that has passed it; times starved and blocked.
    stations: Floats
    #: The time outside the plant's hours.
    closed: Floats
    #: By `Forced`, if failures were forced. The system's tallies then count the branches too.
    forced: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def combine(cls, function: Callable[..., Any], *totals: Self) -> Self:
        """Apply `function` to each tally of the `totals` in turn."""
        names = [each.name for each in fields(cls)]
        return cls(*(function(*(getattr(each, name) for each in totals)) for name in names))

    @classmethod
    def joined(cls, stacks: Iterable[Self]) -> Self:
        """One stack, always in the same order in memory, which decides the last digits of a sum."""
        return cls.combine(lambda *each: np.ascontiguousarray(np.concatenate(each)), *stacks)

    def __getitem__(self, replications: int | slice) -> Self:
        """Of stacked totals."""
        return self.combine(lambda tally: tally[replications, ...], self)


def sums_by(groups: ArrayLike, values: Floats, count: int) -> Floats:
    """`np.bincount` along the last axis."""
    others = values.shape[:-1]
    size = math.prod(others) * count
    places = np.add.outer(np.arange(0, size, count), groups)
    return np.bincount(places.ravel(), values.ravel(), size).astype(float).reshape(*others, count)


def unit_times(component_of_unit: ArrayLike, time_in: Floats) -> Floats:
    """`Totals.unit_times`, from the time of each unit in each `Condition`."""
    full, degraded, maintenance, failed = np.moveaxis(time_in, -1, 0)
    up_and_down, count = (full + degraded, maintenance + failed), np.max(component_of_unit) + 1
    return np.stack([sums_by(component_of_unit, each, count) for each in up_and_down], axis=-1)


@dataclass(frozen=True)
class Samples:
    """Replications from new, each observed at the same stops. The first axis is the replication."""

    #: The events of them all.
    events: int
    #: Whether the last one was cut off, by the limit on events, before its end.
    cut_off: bool
    #: By stop: the system's up time, down time and failures so far.
    uptime: Floats
    downtime: Floats
    failures: Floats
    #: By stop and watched node.
    is_down: NDArray[np.bool_]
    has_failed: NDArray[np.bool_]
    #: By stop: the time outside the plant's hours, which is neither up nor down.
    closed: Floats
    #: By stop and `Account`, and after those by fleet: its members' down time, added up. The last
    #: axis is empty if they were not asked for.
    accounts: Floats
    #: If failures were forced: by stop and `AtStop`; and by `Forced`, for all the replications.
    weighted: Floats | None = None
    forced: Floats | None = None


def with_branches(samples: Samples) -> Samples:
    """If failures were forced: with the system's weighted tallies, which give only means."""
    if (weighted := samples.weighted) is None:
        return samples
    downtime, accounts = weighted[..., AtStop.DOWNTIME], samples.accounts.copy()
    accounts[..., :1] = weighted[..., AtStop.UNDELIVERED, None]
    return replace(
        samples,
        uptime=samples.uptime + samples.downtime - downtime,
        downtime=downtime,
        failures=weighted[..., AtStop.FAILURES],
        accounts=accounts,
    )


class Engine(Protocol):
    """Simulates one plant from one seed. Its methods may be called from several threads."""

    plant: Plant
    #: Whether threads make it faster.
    parallel: bool
    #: A budget of events that it spends in well under a minute.
    default_events: int

    def follow(self, replication: int, marks: Sequence[int]) -> list[Totals]:
        """One replication's totals each time that its events reach a mark.

        If the plant comes to rest for good, the totals fall short of the mark.
        """

    def follow_several(self, marks: Marks) -> list[Totals]:
        """Like `follow`, with the replications stacked. For short ones that is much quicker."""

    def sample(
        self,
        replications: range,
        stops: Sequence[float],
        max_events: int,
        until_failure: bool,
        with_accounts: bool = False,
    ) -> Samples:
        """Run replications in turn while events last, to the last stop or the first failure.

        Accounts change no history, but take up to twice the time.
        """

    def history(self, replication: int, horizon: float, max_events: int) -> History:
        """One replication, event by event."""

    def interrupt(self) -> None:
        """Make every call return soon. What such calls return is to be thrown away."""

"""The state of what belongs to no unit: ordered parts, repairers on their way, and shocks."""

from collections.abc import Container, Iterator
from enum import Enum, auto
from typing import NamedTuple

from simrel.exact.numerics.erlang_stages import Timing, timing_of
from simrel.exact.states.job_timings import due_timing
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Plant


class ArrivalKind(Enum):
    PART = auto()
    REPAIRER = auto()
    SHOCK = auto()


class ArrivalProcess(NamedTuple):
    """The deliveries to one store, the call-outs of one crew, or the shocks of one cause."""

    kind: ArrivalKind
    #: The plant's index of the store, the crew, or the shock's activity.
    owner: int
    timing: Timing


class ArrivalState(NamedTuple):
    #: By Erlang stage: how many arrivals are under way in it.
    under_way: tuple[int, ...]
    #: For a store: the parts in stock.
    on_shelf: int = 0
    #: For a store: the parts that were ordered for tasks which then lapsed.
    surplus: int = 0

    def with_more(self, stage: int, more: int) -> "ArrivalState":
        under_way = list(self.under_way)
        under_way[stage] += more
        return self._replace(under_way=tuple(under_way))


def arrival_processes(
    plant: Plant, jobs: list[JobType], units: Container[int]
) -> Iterator[ArrivalProcess]:
    """The processes that serve these jobs or strike these units."""
    for index in sorted({job.store for job in jobs if job.store is not None}):
        store = plant.stores[index]
        timing = timing_of(store.lead_time, ("spares", store.name, "lead_time"))
        yield ArrivalProcess(ArrivalKind.PART, index, timing)
    for index in sorted({crew for job in jobs for crew in job.crews}):
        if callout := (crew := plant.crews[index]).callout:
            timing = timing_of(callout, ("crews", crew.name, "callout"))
            yield ArrivalProcess(ArrivalKind.REPAIRER, index, timing)
    # The shocks are the last of the plant's activities.
    for index in reversed(range(len(plant.activities))):
        if (shock := plant.activities[index]).type.kind is not Kind.SHOCK:
            return
        if shock.strikes and plant.activities[shock.strikes[0]].node in units:
            yield ArrivalProcess(ArrivalKind.SHOCK, index, due_timing(plant, shock.type))


def first_arrival_state(plant: Plant, process: ArrivalProcess) -> ArrivalState:
    """In a new plant the stores are full, and only the first shocks are under way."""
    stock = plant.stores[process.owner].stock if process.kind is ArrivalKind.PART else 0
    empty = ArrivalState((0,) * max(1, process.timing.stages), stock)
    return empty.with_more(0, process.kind is ArrivalKind.SHOCK)

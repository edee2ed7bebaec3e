"""The part of a state that belongs to no unit: stores, repairers on their way, and shocks."""

from collections.abc import Container, Iterator
from enum import Enum, auto
from typing import NamedTuple

from simrel.exact.states.timings import Clock, clock_of, due_clock
from simrel.model.plant import JobType, Kind, Plant


class Cargo(Enum):
    PART = auto()
    REPAIRER = auto()
    SHOCK = auto()


class Line(NamedTuple):
    """Like things that take a time to come."""

    cargo: Cargo
    #: The store, the crew, or the shock's activity.
    subject: int
    clock: Clock


class Traffic(NamedTuple):
    """The state of a line."""

    #: How many are in each stage of their way.
    stages: tuple[int, ...]
    on_shelf: int = 0
    #: Parts that were ordered for tasks which then lapsed.
    surplus: int = 0

    def with_more(self, stage: int, more: int) -> "Traffic":
        stages = list(self.stages)
        stages[stage] += more
        return self._replace(stages=tuple(stages))


Yard = tuple[Traffic, ...]


def lines_for(plant: Plant, jobs: list[JobType], units: Container[int]) -> Iterator[Line]:
    """Those that serve these jobs or strike these units."""
    for index in sorted({job.store for job in jobs if job.store is not None}):
        store = plant.stores[index]
        yield Line(
            Cargo.PART, index, clock_of(store.lead_time, ("spares", store.name, "lead_time"))
        )
    for index in sorted({job.crew for job in jobs if job.crew is not None}):
        if callout := (crew := plant.crews[index]).callout:
            yield Line(Cargo.REPAIRER, index, clock_of(callout, ("crews", crew.name, "callout")))
    for index in reversed(range(len(plant.activities))):
        if (shock := plant.activities[index]).type.kind is not Kind.SHOCK:
            return
        if shock.strikes and plant.activities[shock.strikes[0]].node in units:
            yield Line(Cargo.SHOCK, index, due_clock(plant, shock.type))


def first_traffic(plant: Plant, line: Line) -> Traffic:
    stock = plant.stores[line.subject].stock if line.cargo is Cargo.PART else 0
    empty = Traffic((0,) * max(1, line.clock.stages), stock)
    return empty.with_more(0, line.cargo is Cargo.SHOCK)

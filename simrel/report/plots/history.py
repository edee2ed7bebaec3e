"""Reading one history: who was down when, and for what."""

import itertools
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simrel.engines.interface import OF_BLOCK, OF_BUFFER, OF_CREW, OF_SCHEDULE, Entry, Happening
from simrel.model.jobs import Activity, Kind
from simrel.model.plant import Condition, Plant

FAILED, WAITING, MAINTENANCE = "Failed", "Failed, not worked on", "In maintenance"
UNDETECTED, DERATED, SHUTDOWN = "Failed, undetected", "Derated", "Shutdown"
RIDING = "On its reserve"
#: What can bring a block back.
_RETURNS = {Happening.JOB_END, Happening.RENEWED, Happening.ON_DUTY, Happening.WAITING}
_OF_HOURS = {Happening.HOURS_START, Happening.HOURS_END}
_OF_NO_ACTIVITY = {*OF_CREW, *OF_SCHEDULE, *OF_BLOCK, *OF_BUFFER, Happening.DELIVERY}
_SYSTEM = {Condition.FAILED: FAILED, Condition.MAINTENANCE: MAINTENANCE}
_OF_MODE = {
    Happening.FAILURE: WAITING,
    Happening.JOB_PAUSED: WAITING,
    Happening.FOUND: WAITING,
    Happening.STOCK_OUT: WAITING,
    Happening.JOB_START: FAILED,
}
_ENDS = {Happening.JOB_END, Happening.TASK_LAPSED, Happening.RENEWED}


class DownPeriod(NamedTuple):
    start: float
    length: float
    state: str


@dataclass
class _Row:
    """What the history has told so far of one unit, or of one block's shutdowns."""

    failed: str | None = None
    #: The activities whose jobs hold it in maintenance, each with the state that is shown.
    held: dict[int, str] = field(default_factory=dict)
    derated: set[int] = field(default_factory=set)
    #: An online job that has begun keeps its derating, whatever other job renews the mode.
    begun: set[int] = field(default_factory=set)

    @property
    def state(self) -> str | None:
        return self.failed or next(iter(self.held.values()), DERATED if self.derated else None)

    def take(self, happening: Happening, index: int, activity: Activity) -> None:
        job = activity.type
        if happening in _ENDS:
            self.failed = None if job.fails_unit else self.failed
            self.held.pop(index, None)
            self.begun.discard(index)
            self.derated.discard(index)
            if happening is Happening.JOB_END:
                self.derated -= set(activity.restarts) - self.begun
        elif happening is Happening.DERATED:
            self.derated.add(index)
        elif job.fails_unit and happening in _OF_MODE:
            is_undetected = job.hidden and happening is Happening.FAILURE
            self.failed = UNDETECTED if is_undetected else _OF_MODE[happening]
        elif happening is Happening.JOB_START:
            if job.is_online:
                self.begun.add(index)
            elif job.takes_unit or job.kind is Kind.SHUTDOWN:
                self.held[index] = MAINTENANCE if job.takes_unit else SHUTDOWN


def _changes(plant: Plant, history: list[Entry]) -> dict[str, list[tuple[float, str | None]]]:
    changes: dict[str, list[tuple[float, str | None]]] = defaultdict(list)
    rows: dict[str, _Row] = defaultdict(_Row)
    for time, happening, index, system in history:
        if happening not in _OF_NO_ACTIVITY:
            activity = plant.activities[index]
            name = plant.nodes[activity.node].name
            rows[name].take(happening, index, activity)
            if name != "system" and (rows[name].state or name in changes):
                changes[name].append((time, rows[name].state))
        is_shut = system is Condition.MAINTENANCE and rows["system"].held
        changes["system"].append((time, SHUTDOWN if is_shut else _SYSTEM.get(system)))
    return changes


def closed_periods(history: list[Entry]) -> list[tuple[float, float]]:
    """When the plant was outside its hours: each start and end."""
    edges = [each for each in history if each.happening in _OF_HOURS]
    starts_closed = bool(edges) and edges[0].happening is Happening.HOURS_START
    bounds = [0.0] * starts_closed + [each.time for each in edges] + [history[-1].time]
    return list(zip(bounds[::2], bounds[1::2], strict=False))


def instants(
    plant: Plant, history: list[Entry], kinds: Container[Happening]
) -> dict[str, dict[Happening, list[float]]]:
    """By buffer, block or unit: the times of each of those kinds."""
    found: dict[str, dict[Happening, list[float]]] = {}
    for time, happening, index, _ in history:
        if happening in kinds:
            is_of_unit = happening not in _OF_NO_ACTIVITY
            parts = plant.buffers if happening in OF_BUFFER else plant.nodes
            part = parts[plant.activities[index].node if is_of_unit else index]
            found.setdefault(part.name, {}).setdefault(happening, []).append(time)
    order = [each.name for parts in (plant.buffers, plant.blocks, plant.units) for each in parts]
    return {name: found[name] for name in order if name in found}


def down_periods(plant: Plant, history: list[Entry]) -> dict[str, list[DownPeriod]]:
    """When the system, units and shut-down blocks were down. The history must not be empty."""
    changes = _changes(plant, history)
    periods = {}
    for name, marks in changes.items():
        firsts = [next(same) for _, same in itertools.groupby(marks, lambda mark: mark[1])]
        periods[name] = [
            DownPeriod(start, end - start, state)
            for (start, state), (end, _) in itertools.pairwise(
                [*firsts, (np.nextafter(history[-1].time, np.inf), None)]
            )
            if state and (end > start or state in {*_SYSTEM.values(), SHUTDOWN})
        ]
    return periods


def rides(plant: Plant, history: list[Entry]) -> dict[str, list[DownPeriod]]:
    """By block: when it drew on its reserve, for each ride whose end the history makes certain."""
    found: dict[str, list[DownPeriod]] = defaultdict(list)
    closed = closed_periods(history)
    for at, (time, happening, node, _) in enumerate(history):
        if happening is Happening.RIDE_THROUGH and (
            end := _end_of_ride(plant, history, at, closed)
        ):
            found[plant.nodes[node].name].append(DownPeriod(time, end - time, RIDING))
    return found


def _end_of_ride(
    plant: Plant, history: list[Entry], at: int, closed: list[tuple[float, float]]
) -> float | None:
    """A history does not tell when a block is back, so just one instant must be able to do that."""
    start, _, node, _ = history[at]
    reserve, beneath, returns = plant.block(node).ride_through, plant.beneath(node), set[float]()
    assert reserve is not None
    for time, happening, index, _ in itertools.islice(history, at + 1, None):
        if happening is Happening.RESERVE_EMPTY and index == node:
            return time
        # The reserve is not drawn on outside the hours.
        paused = sum(max(0, min(time, until) - max(start, since)) for since, until in closed)
        is_next = happening is Happening.RIDE_THROUGH and index == node
        if is_next or time - start - paused > reserve.time * (1 + 1e-6):
            return returns.pop() if len(returns) == 1 else None
        if happening in _RETURNS and plant.activities[index].node in beneath:
            returns.add(time)
    return None

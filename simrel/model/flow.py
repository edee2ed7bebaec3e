"""The plain rules for the flow along a line, and for the steps of a profile."""

import bisect
from collections.abc import Container, Sequence
from enum import IntEnum
from typing import NamedTuple

from simrel.model.production import FULL_SCALE, Line, step_slack
from simrel.scenario.values.profiles import Profile


class Hold(IntEnum):
    """What keeps a station that is up from running at its capacity."""

    NOTHING = 0
    STARVED = 1
    BLOCKED = 2


class Limits(NamedTuple):
    """The most that a station can take from before, and pass on. Its capacity bounds both."""

    supply: int
    room: int

    @property
    def flow(self) -> int:
        return min(self)


def capacities(line: Line, outputs: Sequence[int], demand: int) -> list[int]:
    """By station. `outputs` is by node."""
    end = demand if line.is_held_to_demand else FULL_SCALE
    return [end if s.node is None else min(s.ceiling, outputs[s.node]) for s in line.stations]


def limits(
    line: Line, most: Sequence[int], holding: Container[int], with_room: Container[int]
) -> list[Limits]:
    """By station. `holding` has the buffers that are not empty, and `with_room` those not full."""
    supply, room = list(most), list(most)
    joints = list(enumerate(line.stations))[1:]
    for at, station in joints:
        if station.buffer not in holding:
            supply[at] = min(supply[at], supply[at - 1])
    for at, station in reversed(joints):
        if station.buffer not in with_room:
            room[at - 1] = min(room[at - 1], room[at])
    return list(map(Limits, supply, room))


def limiting_stations(
    line: Line, gauge: int, holding: Container[int], with_room: Container[int]
) -> range:
    """The stations whose capacities limit the flow at that one, apart from the demand."""
    first, end = gauge, gauge + 1
    while first and line.stations[first].buffer not in holding:
        first -= 1
    while end < len(line.stations) and line.stations[end].buffer not in with_room:
        end += 1
    return range(first, min(end, len(line.stations) - 1))


def hold_on(line: Line, capacity: int, found: Limits) -> Hold:
    if found.flow >= capacity - line.rounding:
        return Hold.NOTHING
    return Hold.STARVED if found.supply <= found.room + line.rounding else Hold.BLOCKED


def wear_of(line: Line, capacity: int, flow: int) -> float:
    """How fast a stage ages, if it wears by output."""
    if not capacity:
        return 0.0
    return 1.0 if flow >= capacity - line.rounding else flow / capacity


def step_at(profile: Profile, phase: float, tie: float) -> tuple[int, float]:
    """The step that holds at that time of a profile's period, and how long ago it began."""
    slack = step_slack(profile) + 2 * tie
    phase = (phase + slack) % profile.period
    step = bisect.bisect_right(profile.starts, phase) - 1
    return step, phase - slack - profile.starts[step]


def time_to_shortfall(demand: Profile, step: int, capacity: int) -> float:
    """From the start of a step that is met to that of the next which is not. There is one."""
    count = len(demand.values)
    later = next(at for at in range(step, step + count) if demand.values[at % count] > capacity)
    return later // count * demand.period + demand.starts[later % count] - demand.starts[step]

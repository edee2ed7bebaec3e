"""Timers that can be slowed and paused, and that fire in the order of the rule for ties.

SimPy orders simultaneous events by when they were scheduled, and cannot tell that 0.1 + 0.2 and
0.3 are one instant. So processes wait on timers, and one process fires them, one at a time.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

import simpy
from simpy.events import EventPriority

Steps = Generator[simpy.Event, Any, Any]

#: The ranks of the timers that fire before those of any `Kind`.
JOB_END, DELIVERY, ARRIVAL, SHIFT = range(-4, 0)

_AFTER_ALL_ELSE = EventPriority(2)


class AfterReactions(simpy.Event):
    """Happens once every process has reacted to what came before it."""

    def __init__(self, env: simpy.Environment) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, _AFTER_ALL_ELSE)


@dataclass(eq=False, slots=True)
class Timer:
    #: Of timers that run out together, the one of the lowest rank fires first.
    rank: tuple[int, int]
    fire: Callable[[], object]
    left: float = math.inf
    speed: float = 1.0


class TimerQueue:
    """Counts down the timers that are set."""

    def __init__(self) -> None:
        self._timers: set[Timer] = set()

    def set(self, timer: Timer, left: float) -> None:
        timer.left = left
        self._timers.add(timer)

    def cancel(self, timer: Timer) -> None:
        self._timers.discard(timer)

    def until_next(self) -> float:
        waits = [timer.left / timer.speed for timer in self._timers if timer.speed]
        return max(0.0, min(waits, default=math.inf))

    def elapse(self, time: float) -> None:
        for timer in self._timers:
            timer.left -= time * timer.speed

    def take_due(self, within: float) -> Timer | None:
        """The first of the timers that run out within that time, which is then no longer set."""
        due = [
            timer for timer in self._timers if timer.speed and timer.left <= within * timer.speed
        ]
        if not due:
            return None
        first = min(due, key=lambda timer: timer.rank)
        self._timers.remove(first)
        return first

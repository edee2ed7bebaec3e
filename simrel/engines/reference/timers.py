"""Timers that can be slowed and paused, and that fire in the order of the rule for ties.

SimPy orders simultaneous events by when they were scheduled, and cannot tell that 0.1 + 0.2 and
0.3 are one instant. So processes wait on timers, and one process fires them, one at a time.

The time since the start is a fixed-point number: a whole number of tiny *ticks*. A float would
round away a short repair late in a long run, whereas sums and differences of ticks are exact.
"""

import itertools
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from typing import Any

import simpy
from simpy.events import EventPriority

from simrel.model.jobs import Kind

Steps = Generator[simpy.Event, Any, Any]

#: The ranks of the timers that fire before those of any `Kind`.
JOB_END, DELIVERY, ARRIVAL, SHIFT, PROFILE = range(-5, 0)
#: The ranks of those that fire after them.
BUFFER, RAMP, RESERVE = range(len(Kind), len(Kind) + 3)

#: The length of a tick, which is far below any time that a scenario can hold.
TICK = 2.0**-256
#: A wait of this length or more never ends. Its ticks would overflow a float.
NEVER = 1e200

_AFTER_ALL_ELSE = EventPriority(2)


def ticks(time: float) -> int:
    return math.ceil(time / TICK)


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
    speed: float = 1.0
    is_set: bool = False
    #: What it had left to count down when it last started or stopped.
    left: float = math.inf
    #: While it counts down: the tick at which it runs out, and the number of its queue entry.
    deadline: int = 0
    entry: int | None = None


class TimerQueue:
    """The future event list, as a min-heap with lazy deletion.

    The entry of a timer that stops stays in the heap. It is known to be obsolete by its number.
    """

    def __init__(self) -> None:
        #: In ticks.
        self.now = 0
        self._by_deadline: list[tuple[int, int, Timer]] = []
        #: The timers that run out in the present instant.
        self._by_rank: list[tuple[tuple[int, int], int, Timer]] = []
        self._entries = itertools.count()
        self._purge_at = 64

    def set(self, timer: Timer, left: float) -> None:
        timer.left, timer.is_set, timer.entry = left, True, None
        if timer.speed:
            self._start(timer)

    def cancel(self, timer: Timer) -> None:
        self._stop(timer)
        timer.is_set = False

    def set_speed(self, timer: Timer, speed: float) -> None:
        if speed != timer.speed:
            self._stop(timer)
            timer.speed = speed
            if speed and timer.is_set:
                self._start(timer)

    def left_on(self, timer: Timer) -> float:
        if timer.entry is None:
            return timer.left
        return (timer.deadline - self.now) * TICK * timer.speed

    def next_deadline(self) -> int | None:
        while self._by_deadline:
            deadline, entry, timer = self._by_deadline[0]
            if entry == timer.entry:
                return deadline
            heappop(self._by_deadline)
        return None

    def take_due(self, latest: int) -> Timer | None:
        """The first in rank of the timers that run out by that tick. It is then no longer set."""
        while self._by_deadline and self._by_deadline[0][0] <= latest:
            _, entry, timer = heappop(self._by_deadline)
            heappush(self._by_rank, (timer.rank, entry, timer))
        while self._by_rank:
            _, entry, timer = heappop(self._by_rank)
            if entry == timer.entry:
                self.cancel(timer)
                return timer
        return None

    def _start(self, timer: Timer) -> None:
        if (wait := timer.left / timer.speed) < NEVER:
            timer.deadline, timer.entry = self.now + ticks(wait), next(self._entries)
            heappush(self._by_deadline, (timer.deadline, timer.entry, timer))
            if len(self._by_deadline) > self._purge_at:
                self._purge()

    def _stop(self, timer: Timer) -> None:
        timer.left, timer.entry = self.left_on(timer), None

    def _purge(self) -> None:
        """Drop the obsolete entries, of which a long life that is often paused leaves many."""
        self._by_deadline = [each for each in self._by_deadline if each[1] == each[2].entry]
        heapify(self._by_deadline)
        self._purge_at = 64 + 2 * len(self._by_deadline)


class AgeMeter:
    """It counts up, at a speed that may change, and never fires."""

    def __init__(self, timers: TimerQueue) -> None:
        self._timers = timers
        self._age, self._since, self._speed = 0.0, 0, 0.0

    @property
    def age(self) -> float:
        return self._age + (self._timers.now - self._since) * TICK * self._speed

    def set(self, age: float) -> None:
        self._age, self._since = age, self._timers.now

    def set_speed(self, speed: float) -> None:
        self.set(self.age)
        self._speed = speed


class OperatingClock:
    """The time within the plant's hours, and the timers that run in it alone."""

    def __init__(self, timers: TimerQueue) -> None:
        self._timers = timers
        self._own_timers: list[Timer] = []
        self.is_open = True
        #: In ticks: the time outside the hours up to their last change, and the time of that.
        self._closed = self._since = 0

    @property
    def closed(self) -> int:
        return self._closed + (0 if self.is_open else self._timers.now - self._since)

    @property
    def now(self) -> int:
        return self._timers.now - self.closed

    def timer(self, timer: Timer) -> Timer:
        timer.speed = float(self.is_open)
        self._own_timers.append(timer)
        return timer

    def set_open(self, is_open: bool) -> None:
        self._closed, self._since, self.is_open = self.closed, self._timers.now, is_open
        for timer in self._own_timers:
            self._timers.set_speed(timer, float(is_open))


Clock = TimerQueue | OperatingClock

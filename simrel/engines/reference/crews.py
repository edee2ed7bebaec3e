"""Crews as SimPy resources, with their call-outs and working hours."""

from collections.abc import Callable
from functools import partial
from typing import Any

import simpy
from simpy.resources.resource import Request

from simrel.engines.interface import Happening
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.timekeeper import ARRIVAL, SHIFT, Timer
from simrel.model import rules


class Repairers(simpy.Resource):
    """A resource that grants a request only when it is told to.

    The stock resources grant at once, so a poor request would beat a better one made later in
    the same instant, and a pre-empted request would lose its place.
    """

    def __init__(self, env: simpy.Environment, size: int) -> None:
        super().__init__(env, size)
        self.visits = 0
        #: Repairers who have left a job, or have arrived, in this instant.
        self._just_freed = 0
        self._chosen: Request | None = None

    def grant(self, request: Request) -> None:
        self._chosen = request
        self._trigger_put(None)
        if self._just_freed:
            self._just_freed -= 1
        else:
            self.visits += 1

    def end_instant(self) -> None:
        self._just_freed = 0

    def _do_put(self, event: Request) -> Any:
        if event is self._chosen:
            super()._do_put(event)
        return True  # Go on through the queue.

    def _do_get(self, event: Any) -> None:
        self._just_freed += event.request in self.users
        super()._do_get(event)


class CrewResource(Repairers):
    """Repairers who may have to travel, and may go home."""

    def __init__(self, floor: Floor, index: int, on_closing: Callable[[], None]) -> None:
        self.floor, self.index, self.crew = floor, index, floor.plant.crews[index]
        super().__init__(floor.env, self.crew.size)
        self.travelled = 0.0
        self._on_closing = on_closing
        self._journeys: list[Timer] = []
        self._callouts = (
            floor.delays(self.crew.callout, self.crew.name) if self.crew.callout else None
        )
        self._time_of_week = 0.0
        self._is_open, self._watches_clock = True, False

    @property
    def at_hand(self) -> int:
        if not self._is_open:
            return 0
        return self._just_freed if self.crew.callout else self.crew.size - self.count

    def elapse(self, time: float) -> None:
        self.travelled += time * len(self._journeys)
        if self.crew.hours:
            self._time_of_week = (self._time_of_week + time) % self.crew.hours.week

    def watch_clock(self) -> None:
        """A change of shift is an event only for a crew that has had work since the last."""
        if self.crew.hours and not self._watches_clock:
            self._is_open, left = rules.shift_at(
                self.crew.hours, self._time_of_week, self.floor.tie_width
            )
            self.floor.timekeeper.set(Timer((SHIFT, self.index), self._change_shift), left)
            self._watches_clock = True

    def call_out(self, ready: int) -> bool:
        """Send for one repairer, if one is wanted for so many ready jobs."""
        if not (
            self._is_open and rules.calls_out(self.crew, ready, self.count, len(self._journeys))
        ):
            return False
        assert self._callouts is not None
        self.floor.note(Happening.CALLOUT, self.index)
        self.visits += 1
        journey = Timer((ARRIVAL, self.index), lambda: None)
        journey.ring = partial(self._arrive, journey)
        self._journeys.append(journey)
        self.floor.timekeeper.set(journey, next(self._callouts))
        return True

    def _arrive(self, journey: Timer) -> None:
        self.floor.note(Happening.ARRIVAL, self.index)
        self._journeys.remove(journey)
        self._just_freed += 1

    def _change_shift(self) -> None:
        self._watches_clock = False
        if self._is_open:
            while self._journeys:
                self.floor.timekeeper.cancel(self._journeys.pop())
            self._on_closing()

"""Crews as SimPy resources, with their call-outs and working hours."""

from collections.abc import Callable
from functools import partial
from typing import Any

import simpy
from simpy.resources.resource import Request

from simrel.engines.interface import Happening
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import ARRIVAL, SHIFT, Timer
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

    def __init__(self, state: PlantState, index: int, on_shift_end: Callable[[], None]) -> None:
        self.state, self.index, self.crew = state, index, state.plant.crews[index]
        super().__init__(state.env, self.crew.size)
        self.travelled = 0.0
        self._on_shift_end = on_shift_end
        self._journeys: list[Timer] = []
        self._callouts = (
            state.delays(self.crew.callout, self.crew.name) if self.crew.callout else None
        )
        self._time_of_week = 0.0
        self._on_shift, self._tracks_shifts = True, False

    @property
    def at_hand(self) -> int:
        if not self._on_shift:
            return 0
        return self._just_freed if self.crew.callout else self.crew.size - self.count

    def elapse(self, time: float) -> None:
        self.travelled += time * len(self._journeys)
        if self.crew.hours:
            self._time_of_week = (self._time_of_week + time) % self.crew.hours.week

    def track_shifts(self) -> None:
        """A change of shift is an event only for a crew that has had work since the last."""
        if self.crew.hours and not self._tracks_shifts:
            self._on_shift, left = rules.shift_at(
                self.crew.hours, self._time_of_week, self.state.tie_width
            )
            self.state.timers.set(Timer((SHIFT, self.index), self._change_shift), left)
            self._tracks_shifts = True

    def call_out(self, ready: int) -> bool:
        """Send for one repairer, if one is wanted for so many ready jobs."""
        if not (
            self._on_shift and rules.calls_out(self.crew, ready, self.count, len(self._journeys))
        ):
            return False
        assert self._callouts is not None
        self.state.note(Happening.CALLOUT, self.index)
        self.visits += 1
        journey = Timer((ARRIVAL, self.index), lambda: None)
        journey.fire = partial(self._arrive, journey)
        self._journeys.append(journey)
        self.state.timers.set(journey, next(self._callouts))
        return True

    def _arrive(self, journey: Timer) -> None:
        self.state.note(Happening.ARRIVAL, self.index)
        self._journeys.remove(journey)
        self._just_freed += 1

    def _change_shift(self) -> None:
        self._tracks_shifts = False
        if self._on_shift:
            while self._journeys:
                self.state.timers.cancel(self._journeys.pop())
            self._on_shift_end()

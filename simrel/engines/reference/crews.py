"""Crews as SimPy resources, with their call-outs and working hours."""

from collections.abc import Callable
from dataclasses import dataclass, field

import simpy
from simpy.resources.resource import Request

from simrel.engines.interface import Happening
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.tallies import Level
from simrel.engines.reference.timers import ARRIVAL, SHIFT, TICK, Timer, ticks
from simrel.model import rules


@dataclass(eq=False)
class JobQueue:
    """The jobs that need the same crews, one repairer from each. Jobs without a crew have none."""

    crews: tuple["CrewResource", ...]
    to_review: set["JobQueue"]
    #: The jobs that have their parts and wait, in the order of service.
    waiting: list[rules.Job] = field(default_factory=list)
    running: list[rules.Job] = field(default_factory=list)

    def review(self) -> None:
        """Have the dispatcher look at these jobs in this instant."""
        self.to_review.add(self)


class CrewResource(simpy.Resource):
    """Repairers who may have to travel, and may go home.

    A job asks for one only when the dispatcher has chosen it. SimPy's own queue grants at once, so
    a poor request would beat a better one made later in the same instant.
    """

    def __init__(
        self, state: PlantState, index: int, on_shift_end: Callable[["CrewResource"], None]
    ) -> None:
        self.state, self.index, self.crew = state, index, state.plant.crews[index]
        super().__init__(state.env, self.crew.size)
        self.queues: list[JobQueue] = []
        self.visits = 0
        self.travelling = Level(state.timers)
        #: Repairers who have left a job, or have arrived, in this instant.
        self._just_freed = 0
        self._on_shift_end = on_shift_end
        self._journeys: list[Timer] = []
        self._callouts = (
            state.delays(self.crew.callout, self.crew.name) if self.crew.callout else None
        )
        self._on_shift, self._tracks_shifts = True, False

    @property
    def running(self) -> list[rules.Job]:
        return [job for queue in self.queues for job in queue.running]

    def review(self) -> None:
        for queue in self.queues:
            queue.review()

    def take(self) -> Request:
        if self._just_freed:
            self._just_freed -= 1
        else:
            self.visits += 1
        return self.request()

    def free(self, request: Request) -> None:
        self.release(request)
        self._just_freed += 1
        self.review()

    def end_instant(self) -> None:
        self._just_freed = 0

    def displaced_by(self, job: rules.Job) -> rules.Job | None:
        """The running job whose repairer that one may take."""
        last = max(self.running, default=None) if self.crew.preempts else None
        return last if last and rules.displaces(self.crew, job.priority, last.priority) else None

    @property
    def at_hand(self) -> int:
        """The repairers who could start at once."""
        if not self._on_shift:
            return 0
        return self._just_freed if self.crew.callout else self.crew.size - len(self.users)

    @property
    def awaits_shift(self) -> bool:
        """Whether nothing can happen until the timer for the next shift fires."""
        return self._tracks_shifts and not self._on_shift

    def track_shifts(self) -> None:
        """A change of shift is an event only for a crew that has had work since the last."""
        if (hours := self.crew.hours) and not self._tracks_shifts:
            time_of_week = self.state.timers.now % ticks(hours.week) * TICK
            self._on_shift, left = rules.shift_at(hours, time_of_week, self.state.tie_width)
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
        journey = Timer((ARRIVAL, self.index), lambda: self._arrive(journey))
        self._journeys.append(journey)
        self.travelling.add(1)
        self.state.timers.set(journey, next(self._callouts))
        return True

    def _arrive(self, journey: Timer) -> None:
        self.state.note(Happening.ARRIVAL, self.index)
        self._journeys.remove(journey)
        self.travelling.add(-1)
        self._just_freed += 1
        self.review()

    def _change_shift(self) -> None:
        self._tracks_shifts = False
        self.review()
        if self._on_shift:
            while self._journeys:
                self.state.timers.cancel(self._journeys.pop())
                self.travelling.add(-1)
            self._on_shift_end(self)

"""A job as a process that asks a store for its part, and then a crew for a repairer."""

from collections.abc import Callable

import simpy

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.crews import Repairers
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import JOB_END, Steps, Timer
from simrel.model import rules


class OpenJob:
    """A job from the moment it is raised until it ends or lapses."""

    def __init__(
        self,
        state: PlantState,
        crew: Repairers,
        activity: int,
        on_end: Callable[[], None],
        try_to_begin: Callable[[], bool],
    ) -> None:
        self.state, self.crew, self.activity = state, crew, activity
        self.type = state.plant.activities[activity].type
        self.order = rules.Job(self.type.priority, state.instant, activity)
        self.begun = self.running = self.has_length = False
        #: A job that needs no part counts as having it.
        self.has_part = self.type.store is None
        self.request = crew.request()
        self._worked = state.env.event()
        self._timer = Timer((JOB_END, activity), lambda: self._worked.succeed())
        self._process = state.env.process(self._run(on_end, try_to_begin))

    def supply(self) -> None:
        """Give the job its part. Its request for a repairer counts from now."""
        self.has_part = True
        self.order = self.order._replace(requested=self.state.instant)

    def _run(self, on_end: Callable[[], None], try_to_begin: Callable[[], bool]) -> Steps:
        while True:
            yield self.request
            self.begun = self.begun or try_to_begin()
            if self.begun:
                self._start_work()
                try:
                    yield self._worked
                    break
                except simpy.Interrupt:
                    pass
            self.crew.release(self.request)
            self.request = self.crew.request()
        self.crew.release(self.request)
        self.state.note(Happening.JOB_END, self.activity)
        self.state.tallies.jobs[self.activity] += 1
        on_end()

    def _start_work(self) -> None:
        assert self.type.duration is not None
        self.state.note(Happening.JOB_START, self.activity)
        if not self.has_length:
            self._timer.left = self.state.draw(self.type.duration, self.activity, streams.JOB)
        self.running = self.has_length = True
        self.state.timers.set(self._timer, self._timer.left)

    def pause(self, keep_progress: bool) -> None:
        self.state.note(Happening.JOB_PAUSED, self.activity)
        self.state.timers.cancel(self._timer)
        self.running, self.has_length = False, keep_progress
        self._process.interrupt()

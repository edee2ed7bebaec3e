"""A job as a process that asks a store for its part, and then a crew for a repairer."""

import bisect
from collections.abc import Callable

import simpy

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.crews import Repairers
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import JOB_END, Steps, Timer
from simrel.model import rules
from simrel.model.plant import Phase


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
        source = state.plant.activities[activity]
        self.type, self.node = source.type, source.node
        self.order = rules.Job(self.type.priority, state.instant, activity)
        self.begun = self._has_length = False
        #: `UP` before the job is open, and once it is closed.
        self.phase = Phase.UP
        needs_part = self.type.store is not None
        self._enter(Phase.WAITING_FOR_PART if needs_part else Phase.WAITING_FOR_REPAIRER)
        self.request = crew.request()
        self._worked = state.env.event()
        self._timer = Timer((JOB_END, activity), self._worked.succeed)
        self._process = state.env.process(self._run(on_end, try_to_begin))

    def supply(self) -> None:
        """Give the job its part. Its request for a repairer counts from now."""
        self.order = rules.Job(self.type.priority, self.state.instant, self.activity)
        self._enter(Phase.WAITING_FOR_REPAIRER)

    def pause(self, keep_progress: bool) -> None:
        self.state.note(Happening.JOB_PAUSED, self.activity)
        self.state.timers.cancel(self._timer)
        self._has_length = keep_progress
        self._enter(Phase.WAITING_FOR_REPAIRER)
        self._process.interrupt()

    def withdraw(self) -> None:
        """Close a job that is not in work."""
        self.request.cancel()
        self._enter(Phase.UP)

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
        self._enter(Phase.UP)
        self.state.note(Happening.JOB_END, self.activity)
        self.state.tallies.finish(self.activity)
        on_end()

    def _start_work(self) -> None:
        assert self.type.duration is not None
        self.state.note(Happening.JOB_START, self.activity)
        if not self._has_length:
            self._timer.left = self.state.draw(self.type.duration, self.activity, streams.JOB)
        self._has_length = True
        self._enter(Phase.IN_WORK)
        self.state.timers.set(self._timer, self._timer.left)

    def _enter(self, phase: Phase) -> None:
        """Change phase, and move to the crew's list for the new one."""
        if self.phase is Phase.WAITING_FOR_REPAIRER:
            self.crew.waiting.remove(self.order)
        elif self.phase is Phase.IN_WORK:
            self.crew.running.remove(self.order)
        if phase is Phase.WAITING_FOR_REPAIRER:
            bisect.insort(self.crew.waiting, self.order)
        elif phase is Phase.IN_WORK:
            self.crew.running.append(self.order)
        self.phase = phase
        self.crew.review()
        self.state.phase_changes.add(self.node)
        self.state.tallies.job_phases.enter(self.activity, phase)

"""A job as a process that asks a store for its part, and then its crews for repairers."""

import bisect
from collections.abc import Callable

import simpy
from simpy.resources.resource import Request

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.crews import JobQueue
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import JOB_END, Steps, Timer
from simrel.model import rules
from simrel.model.plant import Phase


class OpenJob:
    """A job from the moment it is raised until it ends or lapses."""

    def __init__(
        self,
        state: PlantState,
        queue: JobQueue,
        activity: int,
        on_end: Callable[[], None],
        try_to_begin: Callable[[], bool],
    ) -> None:
        self.state, self.queue, self.activity = state, queue, activity
        source = state.plant.activities[activity]
        self.type, self.node = source.type, source.node
        self.order = rules.Job(self.type.priority, state.instant, activity)
        self.begun = self._has_length = False
        #: `UP` before the job is open, and once it is closed.
        self.phase = Phase.UP
        needs_part = self.type.store is not None
        self._enter(Phase.WAITING_FOR_PART if needs_part else Phase.WAITING_FOR_REPAIRER)
        self._repairers: list[Request] = []
        self._assigned, self._worked = state.env.event(), state.env.event()
        self._timer = Timer((JOB_END, activity), self._worked.succeed)
        self._process = state.env.process(self._run(on_end, try_to_begin))

    def supply(self) -> None:
        """Give the job its part. Its request for a repairer counts from now."""
        self.order = rules.Job(self.type.priority, self.state.instant, self.activity)
        self._enter(Phase.WAITING_FOR_REPAIRER)

    def assign(self) -> None:
        """Give it a repairer from each of its crews."""
        self._repairers = [crew.take() for crew in self.queue.crews]
        self._assigned.succeed()

    def pause(self, keep_progress: bool) -> None:
        self.state.note(Happening.JOB_PAUSED, self.activity)
        self._stop_work()
        self._has_length = keep_progress
        self._enter(Phase.WAITING_FOR_REPAIRER)

    def withdraw(self) -> None:
        if self.phase is Phase.IN_WORK:
            self._stop_work()
        self._enter(Phase.UP)

    def _stop_work(self) -> None:
        self.state.timers.cancel(self._timer)
        self._free_repairers()
        self._process.interrupt()

    def _free_repairers(self) -> None:
        for crew, request in zip(self.queue.crews, self._repairers, strict=True):
            crew.free(request)

    def _run(self, on_end: Callable[[], None], try_to_begin: Callable[[], bool]) -> Steps:
        while True:
            yield self._assigned
            self._assigned = self.state.env.event()
            self.begun = self.begun or try_to_begin()
            if not self.begun:
                self._free_repairers()
                continue
            self._start_work()
            try:
                yield self._worked
                break
            except simpy.Interrupt:
                pass
        self._free_repairers()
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
        """Change phase, and move to the queue's list for the new one."""
        if self.phase is Phase.WAITING_FOR_REPAIRER:
            self.queue.waiting.remove(self.order)
        elif self.phase is Phase.IN_WORK:
            self.queue.running.remove(self.order)
        if phase is Phase.WAITING_FOR_REPAIRER:
            bisect.insort(self.queue.waiting, self.order)
        elif phase is Phase.IN_WORK:
            self.queue.running.append(self.order)
        self.phase = phase
        self.queue.review()
        self.state.phase_changes.add(self.node)
        self.state.tallies.job_phases.enter(self.activity, phase)

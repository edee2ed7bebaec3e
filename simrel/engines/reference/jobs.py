"""A job as a process that asks a store for its part, and then a crew for a repairer."""

from collections.abc import Callable

import simpy

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.crews import Repairers
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.timekeeper import JOB_END, Steps, Timer
from simrel.model import rules


class OpenJob:
    """A job from the moment it is raised until it ends or lapses."""

    def __init__(
        self,
        floor: Floor,
        crew: Repairers,
        activity: int,
        on_end: Callable[[], None],
        try_to_begin: Callable[[], bool],
    ) -> None:
        self.floor, self.crew, self.activity = floor, crew, activity
        self.type = floor.plant.activities[activity].type
        self.order = rules.Job(self.type.priority, floor.instant, activity)
        self.begun = self.running = self.has_length = False
        #: Also if it needs none.
        self.has_part = self.type.store is None
        self.request = crew.request()
        self._worked = floor.env.event()
        self._timer = Timer((JOB_END, activity), lambda: self._worked.succeed())
        self._process = floor.env.process(self._run(on_end, try_to_begin))

    def supply(self) -> None:
        """Its turn for a repairer counts from now."""
        self.has_part = True
        self.order = self.order._replace(requested=self.floor.instant)

    def _run(self, on_end: Callable[[], None], try_to_begin: Callable[[], bool]) -> Steps:
        while True:
            yield self.request
            self.begun = self.begun or try_to_begin()
            if self.begun:
                self._take_up()
                try:
                    yield self._worked
                    break
                except simpy.Interrupt:
                    pass
            self.crew.release(self.request)
            self.request = self.crew.request()
        self.crew.release(self.request)
        self.floor.note(Happening.JOB_END, self.activity)
        self.floor.ledger.jobs[self.activity] += 1
        on_end()

    def _take_up(self) -> None:
        assert self.type.duration is not None
        self.floor.note(Happening.JOB_START, self.activity)
        if not self.has_length:
            self._timer.left = self.floor.draw(self.type.duration, self.activity, streams.JOB)
        self.running = self.has_length = True
        self.floor.timekeeper.set(self._timer, self._timer.left)

    def pause(self, keep_progress: bool) -> None:
        self.floor.note(Happening.JOB_PAUSED, self.activity)
        self.floor.timekeeper.cancel(self._timer)
        self.running, self.has_length = False, keep_progress
        self._process.interrupt()

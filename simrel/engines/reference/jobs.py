"""Jobs as processes that ask a crew for a repairer, and the foreman who hands repairers out."""

from collections.abc import Callable, Mapping

import simpy

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.crews import CrewResource
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.timekeeper import Steps, Timer
from simrel.model import rules

_JOB_ENDS_GO_FIRST = -1


class OpenJob:
    """A job from the moment it is raised until it ends or lapses."""

    def __init__(
        self,
        floor: Floor,
        crew: CrewResource,
        activity: int,
        on_begin: Callable[[], None],
        on_end: Callable[[], None],
    ) -> None:
        self.floor, self.crew, self.activity = floor, crew, activity
        self.type = floor.plant.activities[activity].type
        self.order = rules.Job(self.type.priority, floor.instant, activity)
        self.begun = self.running = self.has_length = False
        self.request = crew.request()
        self._worked = floor.env.event()
        self._timer = Timer((_JOB_ENDS_GO_FIRST, activity), lambda: self._worked.succeed())
        self._process = floor.env.process(self._run(on_begin, on_end))

    def _run(self, on_begin: Callable[[], None], on_end: Callable[[], None]) -> Steps:
        while True:
            yield self.request
            self._take_up()
            if not self.begun:
                self.begun = True
                on_begin()
            try:
                yield self._worked
                break
            except simpy.Interrupt:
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


class Foreman:
    """Keeps the open jobs, and decides by the rules which of them are worked on."""

    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self.jobs: dict[int, OpenJob] = {}
        self.crews = [CrewResource(floor.env, crew.size) for crew in floor.plant.crews]
        self._anyone = CrewResource(floor.env, len(floor.plant.activities))

    def raise_job(
        self, activity: int, on_begin: Callable[[], None], on_end: Callable[[], None]
    ) -> None:
        job_type = self.floor.plant.activities[activity].type
        if job_type.duration is None:
            self.floor.ledger.lost += 1
            return

        def close() -> None:
            del self.jobs[activity]
            on_end()

        crew = self._anyone if job_type.crew is None else self.crews[job_type.crew]
        self.jobs[activity] = OpenJob(self.floor, crew, activity, on_begin, close)

    def lapse(self, activity: int) -> None:
        if job := self.jobs.pop(activity, None):
            self.floor.note(Happening.TASK_LAPSED, activity)
            job.request.cancel()

    def act(self, roles: Mapping[int, rules.Roles]) -> bool:
        """Pause or start one job. Returns False if there is nothing left to do in this instant."""
        if not self.jobs:
            return False
        plant, conditions = self.floor.plant, self.floor.conditions
        held_nodes = rules.held_nodes(plant, conditions, roles)
        ready, running = [], []
        for activity, job in sorted(self.jobs.items()):
            held = plant.activities[activity].node in held_nodes
            if job.running and held:
                job.pause(keep_progress=True)
                return True
            if job.running:
                running.append(job.order)
            elif not held and (job.begun or rules.can_begin(plant, conditions, activity)):
                ready.append(job.order)
        assignment = rules.next_assignment(plant, ready, running)
        if assignment is None:
            return False
        job, displaced = self.jobs[assignment[0].activity], assignment[1]
        if displaced is None:
            self.floor.cause = job.activity
            job.crew.grant(job.request)
        else:
            assert job.type.crew is not None
            self.jobs[displaced.activity].pause(not plant.crews[job.type.crew].restarts)
        return True

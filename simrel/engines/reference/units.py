"""A unit as a process."""

from functools import partial

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.jobs import Foreman
from simrel.engines.reference.timekeeper import Steps, Timer
from simrel.model.plant import Condition, Kind


class UnitProcess:
    """Waits until a mode fails or a task falls due, and raises the job."""

    def __init__(self, floor: Floor, foreman: Foreman, node: int) -> None:
        self.floor, self.foreman, self.node = floor, foreman, node
        self._alarm = floor.env.event()
        self._timers: dict[int, Timer] = {}
        self._ageing: list[Timer] = []
        for activity in floor.plant.units[node].activities:
            job_type = floor.plant.activities[activity].type
            timer = Timer((job_type.kind, activity), partial(self._ring, activity))
            self._timers[activity] = timer
            if job_type.life:
                self._ageing.append(timer)
                self._start_anew(activity)
            else:
                floor.timekeeper.set(timer, job_type.first)
        floor.env.process(self._run())

    def set_speed(self, speed: float) -> None:
        for timer in self._ageing:
            timer.speed = speed

    def _ring(self, activity: int) -> None:
        self._alarm.succeed(activity)

    def _run(self) -> Steps:
        floor = self.floor
        while True:
            activity = yield self._alarm
            self._alarm = floor.env.event()
            job_type = floor.plant.activities[activity].type
            if job_type.every:
                floor.timekeeper.set(self._timers[activity], job_type.every)
            if job_type.kind is Kind.MODE:
                floor.note(Happening.FAILURE, activity)
                floor.set_condition(self.node, Condition.FAILED)
                self.foreman.raise_job(activity, lambda: None, partial(self._restore, activity))
            elif activity not in self.foreman.jobs:
                floor.note(Happening.TASK_DUE, activity)
                take_unit = partial(floor.set_condition, self.node, Condition.MAINTENANCE)
                self.foreman.raise_job(activity, take_unit, partial(self._restore, activity))

    def _restore(self, activity: int) -> None:
        for renewed in self.floor.plant.activities[activity].restarts:
            self._start_anew(renewed)
            self.foreman.lapse(renewed)
        self.floor.set_condition(self.node, Condition.FULL)

    def _start_anew(self, activity: int) -> None:
        life = self.floor.plant.activities[activity].type.life
        assert life is not None
        age = self.floor.draw(life, activity, streams.DUE)
        self.floor.timekeeper.set(self._timers[activity], age)

"""A unit as a process."""

from functools import partial

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.foreman import Foreman
from simrel.engines.reference.timekeeper import Steps, Timer
from simrel.laws import wear
from simrel.model.plant import SHORTEST_RUN, Condition, JobType, Kind


class UnitProcess:
    """Waits until a mode fails or a task or inspection falls due, and raises the job."""

    def __init__(self, floor: Floor, foreman: Foreman, node: int) -> None:
        self.floor, self.foreman, self.node = floor, foreman, node
        #: The activity that last took it down, and the mode in which it has failed unseen.
        self.down_for = -1
        self.unseen: int | None = None
        self._alarm = floor.env.event()
        self._timers: dict[int, Timer] = {}
        #: By ageing activity: the age at which it falls due.
        self._due_at: dict[int, float] = {}
        for activity in floor.plant.units[node].activities:
            job_type = self._type(activity)
            timer = Timer((job_type.kind, activity), partial(self._ring, activity))
            self._timers[activity] = timer
            if job_type.life:
                self._restart(activity, 1.0)
            else:
                floor.timekeeper.set(timer, floor.plant.activities[activity].first)
        floor.env.process(self._run())

    def set_speed(self, speed: float) -> None:
        """While a failure is unseen, no mode ages, but the tasks' hour meters run on."""
        is_up, seems_up = self.floor.conditions[self.node].up, self.floor.seems_up(self.node)
        for activity in self._due_at:
            timer = self._timers[activity]
            timer.speed = speed if (is_up if timer.rank[0] is Kind.MODE else seems_up) else 0.0

    def fail(self, mode: int) -> None:
        floor, job_type = self.floor, self._type(mode)
        floor.note(Happening.FAILURE, mode)
        floor.set_condition(self.node, Condition.FAILED)
        floor.ledger.lost += job_type.duration is None
        self.down_for = mode
        if job_type.hidden:
            self.unseen = mode
            floor.seeming_up.add(self.node)
        else:
            self.foreman.raise_job(mode, partial(self._restore, mode))

    def find(self) -> None:
        assert self.unseen is not None
        mode, self.unseen = self.unseen, None
        self._seem_up(False)
        self.floor.note(Happening.FOUND, mode)
        self.foreman.raise_job(mode, partial(self._restore, mode))

    def _type(self, activity: int) -> JobType:
        return self.floor.plant.activities[activity].type

    def _seem_up(self, seems_up: bool) -> None:
        (self.floor.seeming_up.add if seems_up else self.floor.seeming_up.discard)(self.node)
        self.floor.unsettled = True

    def _ring(self, activity: int) -> None:
        self._alarm.succeed(activity)

    def _run(self) -> Steps:
        floor = self.floor
        while True:
            activity = yield self._alarm
            self._alarm = floor.env.event()
            job_type = self._type(activity)
            if job_type.every:
                floor.timekeeper.set(self._timers[activity], job_type.every)
            if job_type.kind is Kind.MODE:
                self.fail(activity)
            elif job_type.is_glance:
                floor.note(Happening.INSPECTION, activity)
                floor.ledger.jobs[activity] += 1
                if self.node in floor.seeming_up:
                    self._look(activity)
            elif activity not in self.foreman.jobs:
                is_task = job_type.kind is Kind.TASK
                floor.note(Happening.TASK_DUE if is_task else Happening.INSPECTION, activity)
                end = partial(self._restore if is_task else self._end_inspection, activity)
                self.foreman.raise_job(activity, end, partial(self._try_to_begin, activity))

    def _try_to_begin(self, activity: int) -> bool:
        """A task that meets a hidden failure finds it, and waits until that is repaired."""
        job_type = self._type(activity)
        if self.unseen is not None and job_type.kind is Kind.TASK:
            self.find()
            return False
        if self.unseen is not None and job_type.takes_unit:
            self._seem_up(False)
        elif job_type.takes_unit:
            self.down_for = activity
            self.floor.set_condition(self.node, Condition.MAINTENANCE)
        return True

    def _end_inspection(self, activity: int) -> None:
        if self.unseen is None:
            self.floor.set_condition(self.node, Condition.FULL)
        else:
            self._seem_up(True)
            self._look(activity)

    def _look(self, inspection: int) -> None:
        if self.floor.uniform(inspection, streams.START) < self._type(inspection).detects:
            self.find()

    def _restore(self, activity: int) -> None:
        for renewed in self.floor.plant.activities[activity].restarts:
            self._restart(renewed, self._type(activity).restores)
            self.foreman.lapse(renewed)
        self.floor.set_condition(self.node, Condition.FULL)

    def _restart(self, activity: int, restores: float) -> None:
        floor, job_type, timer = self.floor, self._type(activity), self._timers[activity]
        life, u = job_type.life, floor.uniform(activity, streams.DUE)
        assert life is not None
        if restores == 1 or job_type.kind is not Kind.MODE or life.memoryless:
            self._due_at[activity] = left = life.quantile(u)
        else:
            age = (1 - restores) * (self._due_at[activity] - timer.left)
            shortest = SHORTEST_RUN * floor.tie_width * floor.plant.fastest_ageing
            left = max(wear.life_from(life, age, u) - age, shortest)
            self._due_at[activity] = age + left
        floor.timekeeper.set(timer, left)

"""A unit as a process."""

from functools import partial

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import Steps, Timer
from simrel.laws import wear
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import SHORTEST_RUN, Condition


class UnitProcess:
    """Waits until a mode fails or a task or inspection falls due, and raises the job."""

    def __init__(self, state: PlantState, dispatcher: Dispatcher, node: int) -> None:
        self.state, self.dispatcher, self.node = state, dispatcher, node
        #: The mode in which it has failed undetected.
        self.hidden_mode: int | None = None
        self._due = state.env.event()
        self._timers: dict[int, Timer] = {}
        #: By ageing activity: the age at which it falls due.
        self._due_at: dict[int, float] = {}
        #: The timers that go by the unit's age. They stand until it is first given a speed.
        self._mode_timers: list[Timer] = []
        self._task_timers: list[Timer] = []
        for activity in state.plant.units[node].activities:
            job_type = self._type(activity)
            timer = Timer((job_type.kind, activity), partial(self._fall_due, activity))
            self._timers[activity] = timer
            if job_type.life:
                timer.speed = 0.0
                is_mode = job_type.kind is Kind.MODE
                (self._mode_timers if is_mode else self._task_timers).append(timer)
                self._restart(activity, 1.0)
            else:
                state.timers.set(timer, state.plant.activities[activity].first)
        state.env.process(self._run())

    def set_speed(self, speed: float) -> None:
        """While a failure is hidden, no mode ages, but the tasks' hour meters run on."""
        state = self.state
        for timer in self._mode_timers:
            state.timers.set_speed(timer, speed if state.conditions[self.node].up else 0.0)
        for timer in self._task_timers:
            state.timers.set_speed(timer, speed if state.seems_up(self.node) else 0.0)

    def fail(self, mode: int) -> None:
        state, job_type = self.state, self._type(mode)
        if job_type.derates:
            self._derate(mode)
            return
        state.note(Happening.FAILURE, mode)
        state.set_unit_condition(self.node, Condition.FAILED)
        state.tallies.lost += job_type.duration is None
        state.down_for[self.node] = mode
        if job_type.hidden:
            self.hidden_mode = mode
            state.seeming_up.add(self.node)
        else:
            self.dispatcher.raise_job(mode, partial(self._restore, mode))

    def find(self) -> None:
        assert self.hidden_mode is not None
        mode, self.hidden_mode = self.hidden_mode, None
        self._seem_up(False)
        self.state.note(Happening.FOUND, mode)
        self.dispatcher.raise_job(mode, partial(self._restore, mode))

    def _type(self, activity: int) -> JobType:
        return self.state.plant.activities[activity].type

    def _derate(self, mode: int) -> None:
        state = self.state
        if mode in (deratings := state.deratings.setdefault(self.node, {})):
            return
        state.note(Happening.DERATED, mode)
        deratings[mode] = state.plant.blamed_for(state.cause)
        state.timers.cancel(self._timers[mode])
        self._run_on()
        self.dispatcher.raise_job(
            mode, partial(self._restore, mode), partial(self._try_to_begin, mode)
        )

    def _run_on(self) -> None:
        state = self.state
        is_derated = state.deratings.get(self.node)
        state.set_unit_condition(self.node, Condition.DEGRADED if is_derated else Condition.FULL)
        state.changed.add(self.node)

    def _seem_up(self, seems_up: bool) -> None:
        (self.state.seeming_up.add if seems_up else self.state.seeming_up.discard)(self.node)
        self.state.changed.add(self.node)

    def _fall_due(self, activity: int) -> None:
        self._due.succeed(activity)

    def _run(self) -> Steps:
        state = self.state
        while True:
            activity = yield self._due
            self._due = state.env.event()
            job_type = self._type(activity)
            if job_type.every:
                state.timers.set(self._timers[activity], job_type.every)
            if job_type.kind is Kind.MODE:
                self.fail(activity)
            elif job_type.is_instant_inspection:
                state.note(Happening.INSPECTION, activity)
                state.tallies.finish(activity)
                if self.node in state.seeming_up:
                    self._try_to_detect(activity)
            elif activity not in self.dispatcher.jobs:
                is_task = job_type.kind is Kind.TASK
                state.note(Happening.TASK_DUE if is_task else Happening.INSPECTION, activity)
                end = partial(self._restore if is_task else self._end_inspection, activity)
                self.dispatcher.raise_job(activity, end, partial(self._try_to_begin, activity))

    def _try_to_begin(self, activity: int) -> bool:
        """A task that meets a hidden failure finds it, and waits until that is repaired."""
        job_type = self._type(activity)
        if (
            self.hidden_mode is not None
            and job_type.takes_unit
            and job_type.kind is not Kind.INSPECTION
        ):
            self.find()
            return False
        if self.hidden_mode is not None and job_type.takes_unit:
            self._seem_up(False)
        elif job_type.takes_unit:
            state = self.state
            state.down_for[self.node] = activity
            state.cause = state.deratings.get(self.node, {}).get(activity, activity)
            self.state.set_unit_condition(self.node, Condition.MAINTENANCE)
        return True

    def _end_inspection(self, activity: int) -> None:
        if self.hidden_mode is None:
            self._run_on()
        else:
            self._seem_up(True)
            self._try_to_detect(activity)

    def _try_to_detect(self, inspection: int) -> None:
        if self.state.uniform(inspection, streams.START) < self._type(inspection).detects:
            self.find()

    def _restore(self, activity: int) -> None:
        state, job_type = self.state, self._type(activity)
        for renewed in state.plant.activities[activity].restarts:
            # Only beside an online repair can another job of the unit have begun.
            if (job := self.dispatcher.jobs.get(renewed)) and job.begun:
                continue
            self._restart(renewed, job_type.restores)
            self.dispatcher.lapse(renewed)
            state.deratings.get(self.node, {}).pop(renewed, None)
        if not job_type.is_online or state.conditions[self.node].up:
            self._run_on()

    def _restart(self, activity: int, restores: float) -> None:
        state, job_type, timer = self.state, self._type(activity), self._timers[activity]
        life, u = job_type.life, state.uniform(activity, streams.DUE)
        assert life is not None
        if restores == 1 or job_type.kind is not Kind.MODE or life.memoryless:
            self._due_at[activity] = left = life.quantile(u)
        else:
            age = (1 - restores) * (self._due_at[activity] - timer.left)
            shortest = SHORTEST_RUN * state.tie_width * state.plant.fastest_ageing
            left = max(wear.failure_age(life, age, u) - age, shortest)
            self._due_at[activity] = age + left
        state.timers.set(timer, left)

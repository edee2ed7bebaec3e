"""A unit as a process."""

from collections.abc import Sequence
from functools import partial

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import AgeMeter, Steps, Timer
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
        #: By task that has opportunities: the age since it began anew.
        self._meters: dict[int, AgeMeter] = {}
        #: The tasks whose open job is due by the calendar.
        self._due_by_calendar: set[int] = set()
        #: By defect: for how much of the present life it can be seen.
        self._warnings: dict[int, float] = {}
        for activity in state.plant.units[node].activities:
            source, job_type = state.plant.activities[activity], self._type(activity)
            timer = Timer((job_type.kind, activity), partial(self._fall_due, activity))
            self._timers[activity] = timer
            if job_type.life:
                timer.speed = 0.0
                is_mode = job_type.kind is Kind.MODE
                (self._mode_timers if is_mode else self._task_timers).append(timer)
            elif job_type.every:
                state.timers.set(timer, source.first)
            if job_type.opportunity:
                self._meters[activity] = AgeMeter(state.timers)
            self._go_on_from(activity, source.age or None)
        state.env.process(self._run())

    def set_speed(self, speed: float) -> None:
        """While a failure is hidden, no mode ages, but the tasks' hour meters run on."""
        state = self.state
        for timer in self._mode_timers:
            state.timers.set_speed(timer, speed if state.conditions[self.node].up else 0.0)
        for timer in self._task_timers:
            state.timers.set_speed(timer, speed if state.seems_up(self.node) else 0.0)
        for meter in self._meters.values():
            meter.set_speed(speed if state.seems_up(self.node) else 0.0)

    def fail(self, mode: int) -> None:
        state, job_type = self.state, self._type(mode)
        if job_type.derates:
            self._derate(mode)
            return
        state.note(Happening.FAILURE, mode)
        state.set_unit_condition(self.node, Condition.FAILED)
        state.tallies.lost += job_type.is_never_mended
        state.down_for[self.node] = mode
        if job_type.hidden:
            self.hidden_mode = mode
            state.seeming_up.add(self.node)
        else:
            self._raise_repair(mode)

    def find(self) -> None:
        assert self.hidden_mode is not None
        mode, self.hidden_mode = self.hidden_mode, None
        self._seem_up(False)
        self.state.note(Happening.FOUND, mode)
        self._raise_repair(mode)

    def offer_opportunity(self, task: int) -> None:
        state, opportunity = self.state, self._type(task).opportunity
        assert opportunity is not None
        is_known_down = not state.conditions[self.node].up and self.hidden_mode is None
        if is_known_down and task in state.plant.activities[state.down_for[self.node]].restarts:
            return
        age = self._meters[task].age
        is_old = age >= opportunity.after - state.age_width and age > state.age_width
        if is_old and task not in self.dispatcher.jobs:
            self._due_by_calendar.discard(task)
            self._raise(Happening.OPPORTUNITY, task)

    def clear(self, activities: Sequence[int]) -> None:
        """A shutdown has ended, and those activities start anew."""
        state, node, jobs = self.state, self.node, self.dispatcher.jobs
        failed_in = state.down_for[node] if state.conditions[node] is Condition.FAILED else None
        for activity in activities:
            if (
                state.deratings.get(node, {}).pop(activity, None) is not None
                or activity == failed_in
            ):
                state.note(Happening.RENEWED, activity)
            self._go_on_from(activity, None)
            self.dispatcher.lapse(activity)
        state.changed.add(node)
        if failed_in is not None and failed_in not in activities:
            return
        self.hidden_mode = None
        self._seem_up(False)
        begun = (each for each in self._timers if each in jobs and jobs[each].begun)
        if (taking := next((each for each in begun if self._type(each).takes_unit), None)) is None:
            self._run_on()
        else:
            state.down_for[node] = taking
            state.set_unit_condition(node, Condition.MAINTENANCE)

    def _raise_repair(self, mode: int) -> None:
        if (defect := self.state.plant.activities[mode].defect) is not None:
            self.dispatcher.lapse(defect)
        self.dispatcher.raise_job(
            mode, partial(self._restore, mode), partial(self._try_to_begin, mode)
        )

    def _raise(self, happening: Happening, activity: int) -> None:
        """A planned job."""
        self.state.note(happening, activity)
        is_inspection = self._type(activity).kind is Kind.INSPECTION
        end = partial(self._end_inspection if is_inspection else self._restore, activity)
        self.dispatcher.raise_job(activity, end, partial(self._try_to_begin, activity))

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
        self._raise_repair(mode)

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
                self._due_by_calendar.add(activity)
            if job_type.kind is Kind.MODE:
                self.fail(activity)
            elif job_type.is_instant_inspection:
                state.note(Happening.INSPECTION, activity)
                state.tallies.finish(activity)
                if state.seems_up(self.node):
                    self._inspect(activity)
            elif activity not in self.dispatcher.jobs:
                is_task = job_type.kind is Kind.TASK
                self._raise(Happening.TASK_DUE if is_task else Happening.INSPECTION, activity)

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
        self._inspect(activity)

    def _inspect(self, inspection: int) -> None:
        for mode in self._timers if self._warnings else ():
            defect = self.state.plant.activities[mode].defect
            if defect is not None and self._shows(mode, defect) and self._detects(inspection):
                self._raise(Happening.DEFECT_FOUND, defect)
        if self.hidden_mode is not None and self._detects(inspection):
            self.find()

    def _shows(self, mode: int, defect: int) -> bool:
        """Whether a defect can be seen that is not known yet, in a mode that has not failed."""
        state = self.state
        if mode == self.hidden_mode or mode in state.deratings.get(self.node, ()):
            return False
        left = state.timers.left_on(self._timers[mode])
        return (
            defect not in self.dispatcher.jobs and left <= self._warnings[defect] + state.age_width
        )

    def _detects(self, inspection: int) -> bool:
        return self.state.uniform(inspection, streams.START) < self._type(inspection).detects

    def _restore(self, activity: int) -> None:
        state, job_type = self.state, self._type(activity)
        for renewed in state.plant.activities[activity].restarts:
            # Only beside an online repair can another job of the unit have begun.
            if (job := self.dispatcher.jobs.get(renewed)) and job.begun:
                continue
            self._go_on_from(renewed, self._age_after(renewed, job_type.restores))
            if renewed not in self._due_by_calendar:
                self.dispatcher.lapse(renewed)
            state.deratings.get(self.node, {}).pop(renewed, None)
        if not job_type.is_online or state.conditions[self.node].up:
            self._run_on()

    def _age_after(self, activity: int, restores: float) -> float | None:
        """The age that a job leaves to a mode, if any."""
        job_type = self._type(activity)
        if restores == 1 or job_type.kind is not Kind.MODE:
            return None
        return (1 - restores) * (self._due_at[activity] - self._timers[activity].left)

    def _go_on_from(self, activity: int, age: float | None) -> None:
        """Draw the rest of its life, given that age. With None it starts anew."""
        state, job_type = self.state, self._type(activity)
        if job_type.opportunity:
            self._meters[activity].set(age or 0.0)
        if job_type.warning:
            self._warnings[activity] = state.draw(job_type.warning, activity, streams.DUE)
        if not (life := job_type.life):
            return
        u = state.uniform(activity, streams.DUE)
        if age is None or life.memoryless:
            self._due_at[activity] = left = life.quantile(u)
        else:
            left = max(wear.failure_age(life, age, u) - age, SHORTEST_RUN * state.age_width)
            self._due_at[activity] = age + left
        state.timers.set(self._timers[activity], left)

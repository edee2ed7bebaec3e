"""A unit as a process."""

from collections.abc import Sequence
from functools import partial

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import Steps
from simrel.engines.reference.unit_clocks import UnitClocks
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Condition


class UnitProcess:
    """Waits until a mode fails or a task or inspection falls due, and raises the job."""

    def __init__(self, state: PlantState, dispatcher: Dispatcher, node: int) -> None:
        self.state, self.dispatcher, self.node = state, dispatcher, node
        #: The mode in which it has failed undetected.
        self.hidden_mode: int | None = None
        self._due = state.env.event()
        self.clocks = UnitClocks(state, node, lambda activity: self._due.succeed(activity))
        self._activities = state.plant.units[node].activities
        #: The tasks whose open job is due by the calendar.
        self._due_by_calendar: set[int] = set()
        state.env.process(self._run())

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
        if task not in self.dispatcher.jobs and self.clocks.has_aged(task, opportunity.after):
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
            self.clocks.renew(activity)
            self.dispatcher.lapse(activity)
        state.changed.add(node)
        if failed_in is not None and failed_in not in activities:
            return
        self.hidden_mode = None
        self._seem_up(False)
        begun = (each for each in self._activities if each in jobs and jobs[each].begun)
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
        self.clocks.stop(mode)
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

    def _run(self) -> Steps:
        state = self.state
        while True:
            activity = yield self._due
            self._due = state.env.event()
            job_type = self._type(activity)
            if job_type.every:
                self.clocks.set(activity, job_type.every)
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
        for mode in self._activities:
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
        return defect not in self.dispatcher.jobs and self.clocks.shows_defect(mode, defect)

    def _detects(self, inspection: int) -> bool:
        return self.state.uniform(inspection, streams.START) < self._type(inspection).detects

    def _restore(self, activity: int) -> None:
        state, job_type = self.state, self._type(activity)
        for renewed in state.plant.activities[activity].restarts:
            # Only beside an online repair can another job of the unit have begun.
            if (job := self.dispatcher.jobs.get(renewed)) and job.begun:
                continue
            self.clocks.renew(renewed, job_type.restores)
            if renewed not in self._due_by_calendar:
                self.dispatcher.lapse(renewed)
            state.deratings.get(self.node, {}).pop(renewed, None)
        if not job_type.is_online or state.conditions[self.node].up:
            self._run_on()

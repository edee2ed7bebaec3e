"""A unit's lives, the ages and calendars of its tasks, and the warnings of its defects."""

from collections.abc import Callable
from functools import partial

from simrel.engines import streams
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import AgeMeter, Timer
from simrel.laws import wear
from simrel.model.jobs import Kind
from simrel.model.plant import SHORTEST_RUN


class UnitClocks:
    """Those that go by the unit's age stand until it is first given a speed."""

    def __init__(self, state: PlantState, node: int, on_due: Callable[[int], object]) -> None:
        self.state, self.node, self._activities = state, node, state.plant.activities
        self._timers: dict[int, Timer] = {}
        self._mode_timers: list[Timer] = []
        self._task_timers: list[Timer] = []
        #: By ageing activity: the age at which it falls due.
        self._due_at: dict[int, float] = {}
        #: By task that has opportunities: the age since it began anew.
        self._meters: dict[int, AgeMeter] = {}
        #: By defect: for how much of the present life it can be seen.
        self._warnings: dict[int, float] = {}
        for activity in state.plant.units[node].activities:
            source = self._activities[activity]
            timer = self._timers[activity] = Timer(
                (source.type.kind, activity), partial(on_due, activity)
            )
            if source.type.life:
                timer.speed = 0.0
                is_mode = source.type.kind is Kind.MODE
                (self._mode_timers if is_mode else self._task_timers).append(timer)
            elif source.type.every:
                state.timers.set(timer, source.first)
            if source.type.opportunity:
                self._meters[activity] = AgeMeter(state.timers)
            self._go_on_from(activity, source.age or None)

    def set_speed(self, speed: float) -> None:
        """While a failure is hidden, no mode ages, but the tasks' hour meters run on."""
        state = self.state
        for timer in self._mode_timers:
            state.timers.set_speed(timer, speed if state.conditions[self.node].up else 0.0)
        for timer in self._task_timers:
            state.timers.set_speed(timer, speed if state.seems_up(self.node) else 0.0)
        for meter in self._meters.values():
            meter.set_speed(speed if state.seems_up(self.node) else 0.0)

    def set(self, activity: int, left: float) -> None:
        self.state.timers.set(self._timers[activity], left)

    def stop(self, activity: int) -> None:
        self.state.timers.cancel(self._timers[activity])

    def renew(self, activity: int, restores: float = 1.0) -> None:
        """Take that share of its age from a mode. Anything else starts anew."""
        age = None
        if restores < 1 and self._activities[activity].type.kind is Kind.MODE:
            age = (1 - restores) * (self._due_at[activity] - self._timers[activity].left)
        self._go_on_from(activity, age)

    def has_aged(self, task: int, least: float) -> bool:
        """Whether the unit has aged that much, and at all, since that task began anew."""
        age, width = self._meters[task].age, self.state.age_width
        return age >= least - width and age > width

    def shows_defect(self, mode: int, defect: int) -> bool:
        left = self.state.timers.left_on(self._timers[mode])
        return left <= self._warnings[defect] + self.state.age_width

    def _go_on_from(self, activity: int, age: float | None) -> None:
        """Draw the rest of its life, given that age. With None it starts anew."""
        state, job_type = self.state, self._activities[activity].type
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

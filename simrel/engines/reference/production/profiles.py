"""Follows the profiles of the hours, the demand, capacities and stress."""

from simrel.engines.interface import Happening
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import PROFILE, TICK, Timer, ticks
from simrel.model import flow
from simrel.model.production import Varies


class ProfileFollower:
    def __init__(self, state: PlantState, index: int) -> None:
        self.state, self.index = state, index
        self.schedule = state.plant.schedules[index]
        self._timer = Timer((PROFILE, index), self._step)
        self._follow()

    def skip_met_steps(self, capacity: int) -> None:
        """Bring a demand up to date, and wait for the next step that may change the shortfall."""
        profile, (step, passed) = self.schedule.profile, self._position()
        self.state.demand = int(profile.values[step])
        if capacity >= profile.peak:
            self.state.timers.cancel(self._timer)
        elif capacity >= self.state.demand:
            wait = flow.time_to_shortfall(profile, step, capacity)
            self.state.timers.set(self._timer, wait - passed)
        else:
            self.state.timers.set(self._timer, float(profile.lengths[step]) - passed)

    def value_in(self, time: float) -> float:
        return self.schedule.profile.values[self._position(time)[0]]

    def _position(self, later: float = 0.0) -> tuple[int, float]:
        profile = self.schedule.profile
        phase = self.state.timers.now % ticks(profile.period) * TICK + later
        return flow.step_at(profile, phase, self.state.tie_width)

    def _step(self) -> None:
        state, was_open = self.state, self.state.hours.is_open
        self._follow()
        if self.schedule.varies is not Varies.HOURS:
            state.note(Happening.PROFILE_STEP, self.index)
        elif state.hours.is_open != was_open:
            state.note(Happening.HOURS_END if was_open else Happening.HOURS_START, self.index)

    def _follow(self) -> None:
        state, schedule, (step, passed) = self.state, self.schedule, self._position()
        state.timers.set(self._timer, float(schedule.profile.lengths[step]) - passed)
        value = schedule.profile.values[step]
        if schedule.varies is Varies.HOURS:
            state.hours.set_open(value > 0)
        elif schedule.varies is Varies.DEMAND:
            state.demand = int(value)
        for node in schedule.nodes:
            if schedule.varies is Varies.CAPACITY:
                state.capacities[node] = int(value)
            else:
                state.stress[node] = value
        state.changed.update(schedule.nodes or [state.plant.system])

"""A common cause as a process."""

from collections.abc import Sequence

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import Steps, Timer
from simrel.engines.reference.units import UnitProcess
from simrel.model.jobs import Kind


class ShockProcess:
    """Fails all its units in one event, before any block reacts."""

    def __init__(self, state: PlantState, units: Sequence[UnitProcess], activity: int) -> None:
        self.state, self.units, self.activity = state, units, activity
        self.source = state.plant.activities[activity]
        self._timer = Timer((Kind.SHOCK, activity), lambda: self._due.succeed())
        self._schedule()
        state.env.process(self._run())

    def set_speed(self, speed: float) -> None:
        self.state.timers.set_speed(self._timer, speed)

    def _schedule(self) -> None:
        state, life = self.state, self.source.type.life
        assert life is not None
        self._due = state.env.event()
        state.timers.set(self._timer, state.draw(life, self.activity, streams.DUE))

    def _run(self) -> Steps:
        state = self.state
        while True:
            yield self._due
            state.note(Happening.SHOCK, self.activity)
            self._schedule()
            for mode in self.source.strikes:
                if state.conditions[unit := state.plant.activities[mode].node].up:
                    self.units[unit].fail(mode)

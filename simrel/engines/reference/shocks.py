"""A common cause as a process."""

from collections.abc import Sequence

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.timekeeper import Steps, Timer
from simrel.engines.reference.units import UnitProcess
from simrel.model.plant import Kind


class ShockProcess:
    """Fails all its units in one event, before any block reacts."""

    def __init__(self, floor: Floor, units: Sequence[UnitProcess], activity: int) -> None:
        self.floor, self.units, self.activity = floor, units, activity
        self.source = floor.plant.activities[activity]
        self._timer = Timer((Kind.SHOCK, activity), lambda: self._struck.succeed())
        self._wind()
        floor.env.process(self._run())

    def set_speed(self, speed: float) -> None:
        """That of its component. A named common cause goes by the calendar."""
        if self.source.type.is_beta:
            self._timer.speed = speed

    def _wind(self) -> None:
        floor, life = self.floor, self.source.type.life
        assert life is not None
        self._struck = floor.env.event()
        floor.timekeeper.set(self._timer, floor.draw(life, self.activity, streams.DUE))

    def _run(self) -> Steps:
        floor = self.floor
        while True:
            yield self._struck
            floor.note(Happening.SHOCK, self.activity)
            self._wind()
            for mode in self.source.strikes:
                if floor.conditions[unit := floor.plant.activities[mode].node].up:
                    self.units[unit].fail(mode)

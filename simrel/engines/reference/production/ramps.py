"""A block's ramp after each outage."""

from simrel.engines.interface import Happening
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import RAMP, Timer
from simrel.model.production import Ramp


class RampTimer:
    def __init__(self, state: PlantState, node: int, ramp: Ramp) -> None:
        self.state, self.node = state, node
        self._times = state.delays(ramp.time, ramp.stream)
        self._timer = state.hours.timer(Timer((RAMP, node), self._end))
        state.on_outage_or_restart[node] = self._follow_block

    def _follow_block(self, is_up: bool) -> None:
        state = self.state
        if is_up and (time := next(self._times)) > 0:
            state.ramping.add(self.node)
            state.timers.set(self._timer, time)
        else:
            state.ramping.discard(self.node)
            state.timers.cancel(self._timer)

    def _end(self) -> None:
        self.state.note(Happening.RAMP_END, self.node)
        self.state.ramping.remove(self.node)
        self.state.changed.add(self.node)

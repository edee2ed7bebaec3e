"""A buffer: its level moves at a steady rate between events."""

from collections.abc import Callable, Sequence

from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import BUFFER, TICK, Timer
from simrel.model.production import FULL_SCALE, Line


class Tank:
    """It counts in `FULL_SCALE` times a time. `on_bound` is told when it fills up or runs dry.

    The numbers after the plant's own buffers are those of the ideal line.
    """

    def __init__(self, state: PlantState, index: int, on_bound: Callable[[int], None]) -> None:
        self.state, self.index, self._on_bound = state, index, on_bound
        buffer = state.plant.buffers[index % len(state.plant.buffers)]
        self._unit = state.plant.output_scale / FULL_SCALE
        self._size = buffer.size / self._unit
        self._level, self._net, self._since = buffer.start * self._size, 0, 0
        self._integral = self._time_empty = self._time_full = 0.0
        self._timer = state.hours.timer(Timer((BUFFER, index), self._reach_bound))
        if self._level > 0:
            state.holding.add(index)
        if self._level < self._size:
            state.with_room.add(index)

    def level_in(self, time: float) -> float:
        """In units of output, so long from now, if nothing happens meanwhile."""
        self._accrue()
        level = self._level + self._net * time * self.state.hours.is_open
        return min(max(0.0, level), self._size) * self._unit

    @property
    def tallies(self) -> tuple[float, ...]:
        level = self.level_in(0)
        return self._integral * self._unit, self._time_empty, self._time_full, level

    def set_net_flow(self, net: int) -> None:
        if net == self._net:
            return
        self._accrue()
        state, self._net = self.state, net
        if net > 0:
            state.holding.add(self.index)
            state.timers.set(self._timer, (self._size - self._level) / net)
        elif net < 0:
            state.with_room.add(self.index)
            state.timers.set(self._timer, self._level / -net)
        else:
            state.timers.cancel(self._timer)

    def _reach_bound(self) -> None:
        self._accrue()
        state, is_full = self.state, self._net > 0
        self._level, self._net = self._size if is_full else 0.0, 0
        (state.with_room if is_full else state.holding).remove(self.index)
        self._on_bound(self.index)

    def _accrue(self) -> None:
        state, before = self.state, self._level
        elapsed, self._since = (state.hours.now - self._since) * TICK, state.hours.now
        self._level = min(max(0.0, before + self._net * elapsed), self._size)
        self._integral += (before + self._level) / 2 * elapsed
        self._time_empty += elapsed * (self.index not in state.holding)
        self._time_full += elapsed * (self.index not in state.with_room)


def set_net_flows(line: Line, tanks: Sequence[Tank], flows: Sequence[int]) -> None:
    """`flows` is by station."""
    for at, station in enumerate(line.stations if tanks else ()):
        if station.buffer is not None:
            net = flows[at - 1] - flows[at]
            tanks[station.buffer].set_net_flow(net if abs(net) > line.rounding else 0)

"""The reserve of a block with a ride-through."""

from heapq import heappush

from simrel.engines.interface import Happening
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import RESERVE, TICK, Timer
from simrel.model.plant import RideThrough


class Reserve:
    def __init__(self, state: PlantState, node: int, ride_through: RideThrough) -> None:
        self.state, self.node, self._size = state, node, ride_through
        [self.member] = state.plant.block(node).members
        self._timer = state.hours.timer(Timer((RESERVE, node), self._run_out))
        self._is_drawn_on = False
        #: What it held when the block last came back, and the tick and the instant of that.
        self._left, self._since, self._back_in = ride_through.time, 0, 0

    def follow_member(self) -> None:
        state, size = self.state, self._size
        state.changed.add(self.node)
        if self._is_drawn_on != state.conditions[self.member].up:
            return
        self._is_drawn_on = not self._is_drawn_on
        if self._is_drawn_on:
            state.note(Happening.RIDE_THROUGH, self.node)
            elapsed = (state.timers.now - self._since) * TICK
            gained = size.time * elapsed / size.recharge if size.recharge else size.time
            gained = 0.0 if self._back_in == state.instant else gained
            state.timers.set(self._timer, min(size.time, self._left + gained))
        else:
            state.timers.cancel(self._timer)
            self._left = 0.0 if self.node in state.spent else self._timer.left
            self._since, self._back_in = state.timers.now, state.instant
            state.spent.discard(self.node)

    def _run_out(self) -> None:
        state = self.state
        state.note(Happening.RESERVE_EMPTY, self.node)
        state.spent.add(self.node)
        state.cause = state.down_by[self.member]
        state.changed.add(self.node)
        heappush(state.unsettled_blocks, self.node)

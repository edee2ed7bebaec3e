"""Shutdowns of whole blocks."""

from collections.abc import Sequence
from functools import partial
from heapq import heappush
from itertools import groupby

from simrel.engines.interface import Happening
from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.standby import StandbySwitching
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import Timer
from simrel.engines.reference.units import UnitProcess
from simrel.model import rules
from simrel.model.jobs import Kind
from simrel.model.rules import Role


class Shutdowns:
    def __init__(
        self,
        state: PlantState,
        dispatcher: Dispatcher,
        units: Sequence[UnitProcess],
        switching: StandbySwitching,
    ) -> None:
        self.state, self.plant = state, state.plant
        self._dispatcher, self._units, self._switching = dispatcher, units, switching
        self._begun: set[int] = set()
        #: The block of one that has begun or ended in this event, and the failures before it.
        self._changed: tuple[int, int] | None = None
        self._timers: dict[int, Timer] = {}
        for index in (each for block in self.plant.blocks for each in block.shutdowns):
            self._timers[index] = Timer((Kind.SHUTDOWN, index), partial(self._fall_due, index))
            state.timers.set(self._timers[index], self.plant.activities[index].first)

    def pass_blame(self) -> None:
        """An outage under way passes to a shutdown that begins, and on from one that ends."""
        if self._changed is None:
            return
        state, plant, (block, failures), self._changed = self.state, self.plant, self._changed, None
        for node in sorted({block, plant.system}):
            if state.conditions[node].up or (old := state.down_by[node]) in self._begun:
                continue
            new = self._keeping_down(node)
            if new is not None and (new in self._timers or old in self._timers):
                state.down_by[node] = new
                if node == plant.system:
                    state.tallies.blame(new, state.tallies.failures[node] - failures)

    def _keeping_down(self, top: int) -> int | None:
        """The outermost shutdown that keeps a block down, or else the cause on its first unit."""
        state = self.state
        behind, pending = set[int](), [top]
        while pending:
            if (node := pending.pop()) not in behind and not state.conditions[node].up:
                behind.add(node)
                pending += self._counted_down(node)
        if shut := behind & state.shut.keys():
            return state.shut[max(shut)]
        return state.down_by[min(behind)] if min(behind) < len(self._units) else None

    def _counted_down(self, node: int) -> list[int]:
        if node < len(self._units):
            return []
        state, block = self.state, self.plant.block(node)
        counted = rules.member_conditions(block, state.conditions, None, state.holding)
        return [member for member, each in zip(block.members, counted, strict=True) if not each.up]

    def _fall_due(self, index: int) -> None:
        self.state.timers.set(self._timers[index], self.plant.activities[index].type.every or 0)
        if index not in self._dispatcher.jobs:
            self.state.note(Happening.TASK_DUE, index)
            self._dispatcher.raise_job(
                index, partial(self._end, index), partial(self._begin, index)
            )

    def _begin(self, index: int) -> bool:
        self._begun.add(index)
        self._follow(self.plant.activities[index].node)
        return True

    def _end(self, index: int) -> None:
        shutdown = self.plant.activities[index]
        for node, cleared in groupby(shutdown.clears, lambda at: self.plant.activities[at].node):
            if node < len(self._units):
                self._units[node].clear(list(cleared))
            else:
                self._mend_starts(node, list(cleared))
        self._begun.remove(index)
        self._follow(shutdown.node)

    def _mend_starts(self, node: int, switches: list[int]) -> None:
        standby = self.plant.block(node).standby
        assert standby is not None
        for switch in switches:
            position = standby.activities.index(switch)
            if self.state.roles[node][position] is Role.STUCK:
                self.state.note(Happening.RENEWED, switch)
                self._dispatcher.lapse(switch)
                self._switching.mend_start(node, position)

    def _follow(self, node: int) -> None:
        state, plant, block = self.state, self.plant, self.plant.block(node)
        state.shut.pop(node, None)
        if begun := self._begun.intersection(block.shutdowns):
            state.shut[node] = min(begun)
        self._changed = node, state.tallies.failures[plant.system]
        state.changed.add(node)
        heappush(state.unsettled_blocks, node)
        if plant.line and block.buffers:
            state.changed.update(each.node for each in plant.line.stations if each.node is not None)

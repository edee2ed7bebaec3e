"""Keeps the plant's output, and the phase of each node's down time, and tallies them."""

from collections.abc import Sequence

from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.propagation import BottomUp
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.units import UnitProcess
from simrel.model import output_and_phases
from simrel.model.plant import Phase
from simrel.model.rules import Role


class OutputTracker:
    def __init__(self, state: PlantState) -> None:
        self.state, self.plant = state, state.plant
        first = output_and_phases.outputs(self.plant, state.conditions, state.roles, {})
        self._outputs = BottomUp(self.plant, first, self._output)
        state.tallies.set_output(self.of_system)

    @property
    def of_system(self) -> int:
        return self._outputs.values[-1]

    def update(self, changed: set[int]) -> None:
        self._outputs.stale |= changed
        if self.plant.system in self._outputs.refresh():
            self.state.tallies.set_output(self.of_system)

    def _output(self, node: int) -> int:
        plant, condition = self.plant, self.state.conditions[node]
        if node < len(plant.units):
            return output_and_phases.unit_output(plant.units[node], condition)
        return output_and_phases.block_output(
            plant.block(node), condition, self._outputs.values, self.state.roles.get(node)
        )


class PhaseTracker:
    def __init__(
        self, state: PlantState, dispatcher: Dispatcher, units: Sequence[UnitProcess]
    ) -> None:
        self.state, self.plant = state, state.plant
        self._dispatcher, self._units = dispatcher, units
        self._phases = BottomUp(self.plant, [Phase.UP] * len(self.plant.nodes), self._phase)

    def update(self, changed: set[int]) -> None:
        self._phases.stale |= changed
        for node in self._phases.refresh():
            self.state.tallies.phases.enter(node, self._phases.values[node])

    def _phase(self, node: int) -> Phase:
        condition, phase_of = self.state.conditions[node], self._dispatcher.phase_of
        if condition.up:
            return Phase.UP
        if node < len(self._units):
            unit = self._units[node]
            return phase_of(unit.down_for) if unit.hidden_mode is None else Phase.UNDETECTED
        block, mending = self.plant.block(node), {}
        if block.standby:
            for position, role in enumerate(self.state.roles[node]):
                if role is Role.STUCK:
                    mending[node, position] = phase_of(block.standby.activities[position])
        members = output_and_phases.member_phases(node, block, self._phases.values, mending)
        return output_and_phases.block_phase(block, condition, members)

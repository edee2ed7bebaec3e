"""Keeps the plant's output, and the phase of each node's down time, and tallies them."""

from collections.abc import Sequence

from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.propagation import BottomUp
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.units import UnitProcess
from simrel.model import output_and_phases, rules
from simrel.model.plant import Condition, Phase
from simrel.model.rules import Role


class OutputTracker:
    def __init__(self, state: PlantState) -> None:
        self.state, self.plant = state, state.plant
        first = output_and_phases.outputs(self.plant, state.conditions, state.roles, {})
        self._outputs = BottomUp(self.plant, first, self._output)
        #: By node.
        self.values = self._outputs.values
        #: By block with a ride-through: what it gave when it was last really up, as of now and as
        #: of the end of the instant before; and the instant that this speaks of.
        self.kept = {
            n: (first[n], first[n], 0) for n, b in self.plant.indexed_blocks if b.ride_through
        }
        stations = self.plant.line.stations if self.plant.line and self.plant.buffers else ()
        self._stations = {each.node for each in stations}

    def update(self, changed: set[int]) -> bool:
        """Returns whether the system's output has changed."""
        self._outputs.stale |= changed
        return self.plant.system in self._outputs.refresh()

    def _output(self, node: int) -> int:
        state = self.state
        output = self._own_output(node)
        is_stopped = state.shut and node in self._stations and state.stopping(node) is not None
        return 0 if is_stopped else output

    def _keep(self, node: int, member: int) -> int:
        state, (latest, before, instant) = self.state, self.kept[node]
        before = before if instant == state.instant else latest
        latest = self.values[member] if state.conditions[member].up else before
        self.kept[node] = latest, before, state.instant
        return latest

    def _own_output(self, node: int) -> int:
        state, plant = self.state, self.plant
        condition, capacity = state.conditions[node], state.capacities[node]
        if node >= len(plant.units):
            block, roles = plant.block(node), state.roles.get(node)
            output = output_and_phases.block_output(block, capacity, condition, self.values, roles)
            if block.ride_through:
                output = self._keep(node, block.members[0]) * condition.up
            if block.ramp and node in state.ramping:
                return output_and_phases.share_of(output, block.ramp.share)
            return output
        if condition is Condition.DEGRADED:
            return output_and_phases.unit_output(plant, capacity, sorted(state.deratings[node]))
        return capacity if condition.up else 0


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
            is_hidden = self._units[node].hidden_mode is not None
            return Phase.UNDETECTED if is_hidden else phase_of(self.state.down_for[node])
        if node in self.state.shut:
            return phase_of(self.state.shut[node])
        block, mending = self.plant.block(node), {}
        if block.standby:
            for position, role in enumerate(self.state.roles[node]):
                if role is Role.STUCK:
                    mending[node, position] = phase_of(block.standby.activities[position])
        members = output_and_phases.member_phases(node, block, self._phases.values, mending)
        if block.standby:
            members = output_and_phases.with_spares_away(members, self.state.roles[node])
        if block.buffers:
            counted = rules.member_conditions(
                block, self.state.conditions, None, self.state.holding
            )
            members = [
                Phase.UP if c.up else phase for c, phase in zip(counted, members, strict=True)
            ]
        return output_and_phases.block_phase(block, condition, members)

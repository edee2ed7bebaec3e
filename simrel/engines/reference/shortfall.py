"""Tallies the output that is lost, and what it is put down to."""

from simrel.engines import loss_sampling
from simrel.engines.reference.line import LineFlow
from simrel.engines.reference.output_and_phases import OutputTracker
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.tallies import Level
from simrel.engines.reference.timers import TICK
from simrel.model import flow, losses
from simrel.model.production import FULL_SCALE
from simrel.model.rules import Role


class Shortfall:
    def __init__(
        self, state: PlantState, line: LineFlow, outputs: OutputTracker, finds_causes: bool
    ) -> None:
        self.state, self.plant, self._line, self._outputs = state, state.plant, line, outputs
        self._finds_causes = finds_causes
        self._unmet, self._short = Level(state.hours), Level(state.hours)
        self._spells, self._is_in_spell = 0, False
        #: By job type, and last for what would be lost anyway.
        self._losses = [0.0] * (len(self.plant.job_types) + 1)
        self._whole_steps, self._steps_per_defect = loss_sampling.steps_of(self.plant)
        self._steps = self._whole_steps
        self._short_instants = self._sampled = self._weight = self._since = 0

    @property
    def undelivered(self) -> int:
        return self.state.demand - self._line.flows[-1]

    def tallies(self) -> dict[str, object]:
        """Some fields of `Totals`."""
        self.accrue()
        assert self.plant.demand is not None
        unit = self.plant.output_scale / self.plant.demand / FULL_SCALE
        return {
            "shortfall": [self._unmet.integral() * unit, self._short.integral()],
            "spells": self._spells,
            "losses": [each * unit for each in self._losses],
            "loss_instants": [self._short_instants, self._sampled],
            "buffers": [tank.tallies for tank in self._line.tanks],
            "stations": self._line.tallies,
        }

    def note(self) -> None:
        """Take the flows as they stand at the end of an instant."""
        state, is_short = self.state, self.undelivered > 0
        unmet = state.demand - self._line.flows[self._line.line.gauge]
        self._unmet.add(unmet - self._unmet.value)
        self._short.add(is_short - self._short.value)
        self._weight = 0
        if not state.hours.is_open:
            return
        self._spells += is_short and not self._is_in_spell
        self._is_in_spell = is_short
        if unmet > 0 and self._finds_causes:
            self._short_instants += 1
            events = state.tallies.events
            self._weight = loss_sampling.weight(
                self._steps, self._short_instants, events, state.replication_key
            )
            self._sampled += self._weight > 0
            self._since = state.hours.now

    def accrue(self) -> None:
        """Put the loss since the last instant down to its causes, before anything changes."""
        if not self._weight:
            return
        state, line = self.state, self._line
        time, self._since = (state.hours.now - self._since) * TICK, state.hours.now
        now = self._snapshot()
        self._steps = self._whole_steps + len(now.defects) * self._steps_per_defect
        stations = flow.limiting_stations(line.line, state.holding, state.with_room)
        gauged = line.flows[line.line.gauge]
        for cause, lost in losses.loss_shares(
            self.plant, now, stations, state.demand, gauged
        ).items():
            row = -1 if cause is None else self.plant.activities[cause].type.index
            self._losses[row] += self._weight * time * lost

    def _snapshot(self) -> losses.Snapshot:
        state, plant = self.state, self.plant
        is_up = [condition.up for condition in state.conditions]
        down_for = {u: state.down_for[u] for u in range(len(plant.units)) if not is_up[u]}
        defects = [losses.Defect(u, activity, state.down_by[u]) for u, activity in down_for.items()]
        for unit, modes in state.deratings.items():
            if is_up[unit]:
                defects += [losses.Defect(unit, mode, cause) for mode, cause in modes.items()]
        for node, roles in state.roles.items():
            standby = plant.block(node).standby
            assert standby is not None
            stuck = (
                s for s, role in zip(standby.activities, roles, strict=True) if role is Role.STUCK
            )
            defects += [losses.Defect(node, switch, switch) for switch in stuck]
        defects += [losses.Defect(node, None, state.down_by[node]) for node in state.ramping]
        deratings = {unit: sorted(modes) for unit, modes in state.deratings.items()}
        return losses.Snapshot(
            is_up, state.capacities, self._outputs.values, down_for, deratings, defects
        )

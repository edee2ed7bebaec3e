"""Tallies the output that is lost, and what it is put down to."""

from simrel.engines import loss_sampling, streams
from simrel.engines.reference.output_and_phases import OutputTracker
from simrel.engines.reference.production.ideal_line import IdealLine
from simrel.engines.reference.production.line import LineFlow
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
        self._gauge, self._gap = line.line.gauges[0], 0.0
        self._gap_cause: int | None = None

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
        if len((line := self._line.line).gauges) > 1:
            self._gauge = loss_sampling.gauge(line, state.tallies.events, state.replication_key)
        unmet = state.demand - self._line.flows[self._gauge]
        if not (unmet or is_short or self._unmet.value or self._is_in_spell or self._short.value):
            return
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
        state, line, ideal = self.state, self._line.line, self._line.ideal
        if ideal and self._finds_causes:
            self._follow_gap(ideal)
        if not self._weight:
            return
        time, self._since = self._weight * (state.hours.now - self._since) * TICK, state.hours.now
        now, gauged = self._snapshot(), self._line.flows[self._gauge]
        self._steps = self._whole_steps + len(now.defects) * self._steps_per_defect
        stations = flow.limiting_stations(line, self._gauge, state.holding, state.with_room)
        target, weights = losses.weigh_defects(self.plant, now, stations, state.demand, gauged)
        explained = target - gauged if weights and target - gauged > line.rounding else 0
        delayed = 0
        if ideal and self._gap_cause is not None:
            delayed = max(0, min(state.demand, ideal.flows[self._gauge]) - max(target, gauged))
            self._blame(self._gap_cause, time * delayed)
        self._losses[-1] += time * (state.demand - gauged - explained - delayed)
        for cause, weight in weights.items():
            self._blame(cause, time * explained * weight / sum(weights.values()))

    def _blame(self, cause: int, lost: float) -> None:
        self._losses[self.plant.activities[cause].type.index] += lost

    def _follow_gap(self, ideal: IdealLine) -> None:
        """Remember one cause of the gap between the real and the ideal levels.

        This is reservoir sampling: each cause has the chance of its share in the gap.
        """
        line, pairs = self._line.line, zip(self._line.tanks, ideal.tanks, strict=True)
        gap = sum(abs(real.level_in(0) - other.level_in(0)) for real, other in pairs)
        growth, self._gap = gap - self._gap, gap
        drawn = streams.uniform(~self.state.replication_key + self.state.tallies.events) * gap
        if growth <= max(drawn, loss_sampling.LEAST_GAP * sum(each.size for each in line.buffers)):
            return
        stations = range(len(line.stations) - 1)
        least = min(flow.capacities(line, self._outputs.values, 0)[:-1])
        _, weights = losses.weigh_defects(self.plant, self._snapshot(), stations, FULL_SCALE, least)
        left = drawn / growth * sum(weights.values())
        for cause in sorted(weights):
            if left >= 0:
                self._gap_cause, left = cause, left - weights[cause]

    def _snapshot(self) -> losses.Snapshot:
        state, plant = self.state, self.plant
        is_up = [condition.up for condition in state.conditions]
        down_for = {u: state.down_for[u] for u in range(len(plant.units)) if not is_up[u]}
        defects = [losses.Defect(u, activity, state.down_by[u]) for u, activity in down_for.items()]
        for unit, modes in state.deratings.items():
            if is_up[unit]:
                defects += [losses.Defect(unit, mode, cause) for mode, cause in modes.items()]
        away = set()
        for node, roles in state.roles.items():
            standby = plant.block(node).standby
            assert standby is not None
            switches = list(zip(standby.activities, roles, strict=True))
            defects += [losses.Defect(node, s, s) for s, role in switches if role is Role.STUCK]
            away |= {switch for switch, role in switches if role is Role.AWAY}
        defects += [losses.Defect(node, each, each) for node, each in state.shut.items()]
        defects += [losses.Defect(node, None, state.down_by[node]) for node in state.ramping]
        deratings = {unit: sorted(modes) for unit, modes in state.deratings.items()}
        stations = self._line.line.stations[:-1] if state.shut else ()
        return losses.Snapshot(
            *(is_up, state.capacities, self._outputs.values, down_for, deratings, defects),
            away=away,
            shut=state.shut,
            stopped=[state.stopping(each.node) for each in stations if each.node is not None],
            riding={n: kept[0] for n, kept in self._outputs.kept.items() if state.is_riding(n)},
        )

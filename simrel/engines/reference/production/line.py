"""Keeps the flow along the line, and tallies it."""

from heapq import heappush

from simrel.engines.interface import Happening
from simrel.engines.loss_sampling import needs_ideal_line
from simrel.engines.reference.output_and_phases import OutputTracker
from simrel.engines.reference.production.buffers import Tank, set_net_flows
from simrel.engines.reference.production.ideal_line import IdealLine
from simrel.engines.reference.production.profiles import ProfileFollower
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.tallies import Level, SojournTimes
from simrel.model import flow
from simrel.model.production import FULL_SCALE, Line


class LineFlow:
    """`demand` follows the profile of the demand, if that has one."""

    def __init__(
        self, state: PlantState, line: Line, outputs: OutputTracker, demand: ProfileFollower | None
    ) -> None:
        self.state, self.plant, self.line, self._outputs = state, state.plant, line, outputs
        self._skipping = demand if self.plant.skips_demand_steps else None
        self.tanks = [Tank(state, index, self._on_bound) for index in range(len(line.buffers))]
        #: By station.
        self.flows = [0] * len(line.stations)
        self._passed = [Level(state.hours) for _ in line.stations]
        self._holds = SojournTimes(state.hours, len(line.stations), len(flow.Hold))
        #: Whether the flows may be out of date.
        self.is_stale = True
        self.ideal = None
        if needs_ideal_line(self.plant):
            self.ideal = IdealLine(state, line, lambda _: setattr(self, "is_stale", True))

    @property
    def tallies(self) -> list[list[float]]:
        unit = self.plant.output_scale / FULL_SCALE
        return [
            [passed.integral() * unit, *self._holds.times(at)[1:]]
            for at, passed in enumerate(self._passed if self.tanks else ())
        ]

    def delivered_in(self, time: float) -> int:
        """So long from now, if nothing happens meanwhile."""
        demand = int(self._skipping.value_in(time)) if self._skipping else self.state.demand
        return self._limits(self._capacities(demand))[-1].flow * self.state.hours.is_open

    def update(self) -> None:
        state, line, self.is_stale = self.state, self.line, False
        if self._skipping:
            self._skipping.skip_met_steps(self._outputs.values[self.plant.system])
        capacities = self._capacities(state.demand)
        limits = self._limits(capacities)
        self.flows = [each.flow for each in limits]
        for at, station in enumerate(line.stations):
            if station.is_unlimited:
                capacities[at] = min(capacities[at], state.demand)
        set_net_flows(line, self.tanks, self.flows)
        if self.tanks:
            self._tally(capacities, limits)
        if self.ideal:
            self.ideal.update()
        if line.wears_by_output:
            self._set_wear(capacities)

    def _capacities(self, demand: int) -> list[int]:
        return flow.capacities(self.line, self._outputs.values, demand)

    def _limits(self, capacities: list[int]) -> list[flow.Limits]:
        return flow.limits(self.line, capacities, self.state.holding, self.state.with_room)

    def _tally(self, capacities: list[int], limits: list[flow.Limits]) -> None:
        for at, (capacity, found) in enumerate(zip(capacities, limits, strict=True)):
            self._passed[at].add(found.flow - self._passed[at].value)
            self._holds.enter(at, flow.hold_on(self.line, capacity, found))

    def _set_wear(self, capacities: list[int]) -> None:
        for at, station in enumerate(self.line.stations):
            if station.node is not None and not station.is_outlet:
                of_stage = min(capacities[each] for each in station.stage)
                wear = flow.wear_of(self.line, of_stage, self.flows[at])
                if wear != self.state.wear[station.node]:
                    self.state.wear[station.node] = wear
                    self.state.changed.add(station.node)

    def _on_bound(self, index: int) -> None:
        """A buffer that runs dry lays bare the members before it that are down."""
        state, self.is_stale = self.state, True
        is_full = index in state.holding
        state.note(Happening.BUFFER_FULL if is_full else Happening.BUFFER_EMPTY, index)
        if is_full:
            return
        stations = self.line.stations
        after = next(at for at, station in enumerate(stations) if station.buffer == index)
        for station in reversed(stations[:after]):
            node = station.node
            counts = not station.is_outlet or node in state.shut
            if node is not None and counts and not state.conditions[node].up:
                state.cause = state.down_by[node]
                break
        blocks = [self.plant.buffers[index].block]
        while blocks:
            heappush(state.unsettled_blocks, blocks[0])
            state.changed.add(blocks[0])
            blocks = self.plant.holders[blocks[0]]

"""The line as it would run with nothing down, beside the real one.

Where a profile draws on the buffers, a loss may come long after the failure that emptied them. The
ideal line tells how much would be lost anyway.
"""

from collections.abc import Callable

from simrel.engines.reference.production.buffers import Tank, set_net_flows
from simrel.engines.reference.state import PlantState
from simrel.model import flow, losses
from simrel.model.production import Line


class IdealLine:
    def __init__(self, state: PlantState, line: Line, on_bound: Callable[[int], None]) -> None:
        self.state, self._line, count = state, line, len(line.buffers)
        self.tanks = [Tank(state, count + index, on_bound) for index in range(count)]
        #: By station.
        self.flows = [0] * len(line.stations)
        self._capacities: list[int] = []
        self._outputs: list[int] = []

    def update(self) -> None:
        state, line = self.state, self._line
        if self._capacities != state.capacities:
            self._capacities = state.capacities.copy()
            self._outputs = losses.nominal_outputs(state.plant, state.capacities)
        holding, with_room = (
            {at for at, tank in enumerate(self.tanks) if tank.index in indexes}
            for indexes in (state.holding, state.with_room)
        )
        most = flow.capacities(line, self._outputs, state.demand)
        self.flows = [each.flow for each in flow.limits(line, most, holding, with_room)]
        set_net_flows(line, self.tanks, self.flows)

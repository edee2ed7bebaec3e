"""Keeps the timers of units and shocks at the speeds that the rules of ageing give."""

from collections.abc import Iterable, Sequence

from simrel.engines.reference.propagation import TopDown
from simrel.engines.reference.shocks import ShockProcess
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.units import UnitProcess
from simrel.model import rules


class Ageing:
    def __init__(
        self, state: PlantState, units: Sequence[UnitProcess], shocks: Iterable[ShockProcess]
    ) -> None:
        self.state, self.plant, self._units = state, state.plant, units
        #: By component. These age with it, whereas a named common cause goes by the calendar.
        self._beta_shocks: dict[int, list[ShockProcess]] = {}
        for shock in shocks:
            if shock.source.type.is_beta:
                self._beta_shocks.setdefault(shock.source.node, []).append(shock)
        self._speeds = TopDown(self.plant, 0.0, 1.0, self._pass_down)
        self._load_sharing = {n for n, block in self.plant.indexed_blocks if block.load_sharing}
        self.update(())

    def update(self, changed: Iterable[int]) -> None:
        speeds, units, paced = self._speeds, [], self.plant.paced
        for node in changed:
            if node < len(self._units):
                units.append(node)
            elif (block := self.plant.block(node)).standby or block.stops_together or node in paced:
                speeds.stale.add(node)
            for holder in self.plant.holders[node]:
                if holder in self._load_sharing:
                    speeds.stale.add(holder)
        if speeds.stale:
            units += speeds.refresh()
        for unit in units:
            pace = self.state.pace(unit) if unit in paced else 1.0
            self._units[unit].clocks.set_speed(speeds.values[unit] * pace)

    def _pass_down(self, node: int, from_above: float) -> list[float]:
        state, block = self.state, self.plant.block(node)
        speed = rules.block_speed(block, state.conditions[node], from_above)
        if node in self.plant.paced:
            speed *= state.pace(node)
        for shock in self._beta_shocks.get(node, ()):
            shock.set_speed(speed)
        return rules.member_speeds(block, speed, state.conditions, state.roles.get(node))

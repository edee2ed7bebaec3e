"""Whether a task that waits for cover may take its unit."""

from simrel.engines.reference.propagation import BottomUp
from simrel.engines.reference.state import PlantState
from simrel.model import cover
from simrel.model.jobs import JobType
from simrel.model.plant import Condition


class CoverCheck:
    """Keeps each node's condition as far as anyone knows, and tries taking a unit out of it."""

    def __init__(self, state: PlantState) -> None:
        self.state, self.plant = state, state.plant
        self._known = BottomUp(self.plant, state.conditions.copy(), self._condition)
        self._taken: int | None = None

    def update(self, changed: set[int]) -> None:
        self._known.stale |= changed

    def is_covered(self, unit: int, job: JobType) -> bool:
        before = self._system_without(None)
        if job.opportunity and not before.up:
            return True
        return cover.may_take(self.plant, unit, before, self._system_without(unit))

    def _system_without(self, unit: int | None) -> Condition:
        self._known.stale.update(each for each in (self._taken, unit) if each is not None)
        self._taken = unit
        self._known.refresh()
        return self._known.values[self.plant.system]

    def _condition(self, node: int) -> Condition:
        state = self.state
        if node in state.shut:
            return Condition.MAINTENANCE
        if node >= len(self.plant.units):
            block, roles = self.plant.block(node), state.roles.get(node)
            return cover.condition_once_switched(block, self._known.values, roles)
        if node == self._taken:
            return Condition.MAINTENANCE
        return Condition.FULL if node in state.seeming_up else state.conditions[node]

"""Offers each outage to the tasks that wait for one."""

from collections.abc import Sequence

from simrel.engines.reference.state import PlantState
from simrel.engines.reference.units import UnitProcess


class Opportunities:
    def __init__(self, state: PlantState, units: Sequence[UnitProcess]) -> None:
        self.state, self.plant, self._units = state, state.plant, units
        #: By node.
        self._tasks: dict[int, list[int]] = {}
        for index, activity in enumerate(self.plant.activities):
            if opportunity := activity.type.opportunity:
                self._tasks.setdefault(opportunity.during, []).append(index)
        #: The nodes whose present outage has been offered, and those whose is not known yet.
        self._offered: set[int] = set()
        self.unseen: set[int] = set()

    def follow(self, node: int) -> None:
        """It has gone down or come up, or its outage was not known."""
        self.unseen.discard(node)
        if self.state.conditions[node].up:
            self._offered.discard(node)
        elif node not in self._tasks or node in self._offered:
            return
        elif self._is_hidden(self.state.down_by[node]):
            self.unseen.add(node)
        else:
            self._offered.add(node)
            for task in self._tasks[node]:
                self._units[self.plant.activities[task].node].offer_opportunity(task)

    def _is_hidden(self, cause: int) -> bool:
        node = self.plant.activities[cause].node
        return node < len(self._units) and self._units[node].hidden_mode == cause

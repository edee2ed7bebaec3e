"""A store of spare parts."""

import bisect

from simrel.engines.interface import Happening
from simrel.engines.reference.jobs import OpenJob
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.tallies import Level
from simrel.engines.reference.timers import DELIVERY, Timer
from simrel.model.plant import Phase


class Inventory:
    def __init__(self, state: PlantState, index: int) -> None:
        store = state.plant.stores[index]
        self.state, self.index = state, index
        self._lead_times = state.delays(store.lead_time, store.name)
        self.on_shelf = Level(state.timers, store.stock)
        #: Parts that were ordered for tasks which then lapsed.
        self._surplus = 0
        #: The jobs that lack a part, in the order in which they will get one.
        self._waiting: list[OpenJob] = []
        self._backorders = Level(state.timers)
        self._asked = self._found = self.ordered = 0

    @property
    def tallies(self) -> tuple[float, ...]:
        counts = self._asked, self._found, self.ordered
        return *counts, self.on_shelf.integral(), self._backorders.integral()

    def ask(self, job: OpenJob) -> None:
        self._asked += 1
        if self._surplus:
            self._surplus -= 1
        else:
            self.ordered += 1
            order = Timer((DELIVERY, self.index), self._deliver)
            self.state.timers.set(order, next(self._lead_times))
        if self.on_shelf.value:
            self.on_shelf.add(-1)
            self._found += 1
            job.supply()
        else:
            self.state.note(Happening.STOCK_OUT, job.activity)
            bisect.insort(self._waiting, job, key=lambda each: each.order)
            self._backorders.add(1)

    def take_back(self, job: OpenJob) -> None:
        """Take back the part of a task that has lapsed, or leave its order standing."""
        self._surplus += 1
        if job.phase is not Phase.WAITING_FOR_PART:
            self._receive()
        else:
            self._waiting.remove(job)
            self._backorders.add(-1)

    def _deliver(self) -> None:
        self.state.note(Happening.DELIVERY, self.index)
        self._receive()

    def _receive(self) -> None:
        if self._waiting:
            self._waiting.pop(0).supply()
            self._backorders.add(-1)
        else:
            self.on_shelf.add(1)

"""A store of spare parts."""

from simrel.engines.interface import Happening
from simrel.engines.reference.jobs import OpenJob
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import DELIVERY, Timer


class Inventory:
    def __init__(self, state: PlantState, index: int) -> None:
        store = state.plant.stores[index]
        self.state, self.index = state, index
        self._lead_times = state.delays(store.lead_time, store.name)
        self._on_shelf = store.stock
        #: Parts that were ordered for tasks which then lapsed.
        self._surplus = 0
        self._waiting: list[OpenJob] = []
        self._asked = self._found = self._ordered = 0
        self._shelf_time = self._waiting_time = 0.0

    @property
    def tallies(self) -> tuple[float, ...]:
        return self._asked, self._found, self._ordered, self._shelf_time, self._waiting_time

    def elapse(self, time: float) -> None:
        self._shelf_time += time * self._on_shelf
        self._waiting_time += time * len(self._waiting)

    def ask(self, job: OpenJob) -> None:
        self._asked += 1
        if self._surplus:
            self._surplus -= 1
        else:
            self._ordered += 1
            order = Timer((DELIVERY, self.index), self._deliver)
            self.state.timers.set(order, next(self._lead_times))
        if self._on_shelf:
            self._on_shelf -= 1
            self._found += 1
            job.supply()
        else:
            self.state.note(Happening.STOCK_OUT, job.activity)
            self._waiting.append(job)

    def take_back(self, job: OpenJob) -> None:
        """Take back the part of a task that has lapsed, or leave its order standing."""
        self._surplus += 1
        if job.has_part:
            self._receive()
        else:
            self._waiting.remove(job)

    def _deliver(self) -> None:
        self.state.note(Happening.DELIVERY, self.index)
        self._receive()

    def _receive(self) -> None:
        if self._waiting:
            first = min(self._waiting, key=lambda job: job.order)
            self._waiting.remove(first)
            first.supply()
        else:
            self._on_shelf += 1

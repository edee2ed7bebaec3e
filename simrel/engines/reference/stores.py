"""A store of spare parts."""

from simrel.engines.interface import Happening
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.jobs import OpenJob
from simrel.engines.reference.timekeeper import DELIVERY, Timer


class Storekeeper:
    def __init__(self, floor: Floor, index: int) -> None:
        store = floor.plant.stores[index]
        self.floor, self.index = floor, index
        self._lead_times = floor.delays(store.lead_time, store.name)
        self._on_shelf = store.stock
        #: Parts that were ordered for tasks which then lapsed.
        self._surplus = 0
        self._waiting: list[OpenJob] = []
        self._asked = self._found = self._ordered = 0
        self._shelf_time = self._waiting_time = 0.0

    @property
    def books(self) -> tuple[float, ...]:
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
            self.floor.timekeeper.set(order, next(self._lead_times))
        if self._on_shelf:
            self._on_shelf -= 1
            self._found += 1
            job.supply()
        else:
            self.floor.note(Happening.STOCK_OUT, job.activity)
            self._waiting.append(job)

    def take_back(self, job: OpenJob) -> None:
        """Its task has lapsed."""
        self._surplus += 1
        if job.has_part:
            self._receive()
        else:
            self._waiting.remove(job)

    def _deliver(self) -> None:
        self.floor.note(Happening.DELIVERY, self.index)
        self._receive()

    def _receive(self) -> None:
        if self._waiting:
            first = min(self._waiting, key=lambda job: job.order)
            self._waiting.remove(first)
            first.supply()
        else:
            self._on_shelf += 1

"""Stores of spare parts."""

from simrel.engines.interface import Happening
from simrel.engines.kernel import delays, heaps
from simrel.engines.kernel.compiling import compiled
from simrel.engines.kernel.queues import requeue
from simrel.engines.kernel.records import SHORT_OF_PART, WAITING, Sim, Store
from simrel.engines.kernel.tallies import note, set_status


@compiled
def ask_for_part(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    store = sim.stores[job.store]
    book_store(sim, store)
    store.asked += 1
    if store.surplus:
        store.surplus -= 1
    else:
        store.ordered += 1
        delays.send(sim, sim.delays[job.store])
    if store.on_shelf:
        store.on_shelf -= 1
        store.found += 1
    else:
        note(sim, Happening.STOCK_OUT, index)
        set_status(sim, job, SHORT_OF_PART)
        heaps.push(sim, sim.heaps[store.waiting], index, job.order)


@compiled
def take_back(sim: Sim, index: int) -> None:
    """The part of a task that is about to lapse."""
    job = sim.activities[index]
    store = sim.stores[job.store]
    book_store(sim, store)
    store.surplus += 1
    if job.status == SHORT_OF_PART:
        heaps.discard(sim, sim.heaps[store.waiting], index)
    else:
        _take_in(sim, store)


@compiled
def deliver(sim: Sim, index: int) -> None:
    note(sim, Happening.DELIVERY, index)
    delays.receive(sim, sim.delays[index])
    book_store(sim, sim.stores[index])
    _take_in(sim, sim.stores[index])


@compiled
def book_store(sim: Sim, store: Store) -> None:
    spell = sim.head.now - store.since
    store.shelf_time += spell * store.on_shelf
    store.waiting_time += spell * sim.heaps[store.waiting].count
    store.since = sim.head.now


@compiled
def _take_in(sim: Sim, store: Store) -> None:
    if sim.heaps[store.waiting].count == 0:
        store.on_shelf += 1
        return
    index = heaps.pop(sim, sim.heaps[store.waiting])
    job = sim.activities[index]
    set_status(sim, job, WAITING)
    job.order = job.rank + sim.head.instant
    requeue(sim, index)

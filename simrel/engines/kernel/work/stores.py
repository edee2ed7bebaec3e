"""Stores of spare parts."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.codes import SHORT_OF_PART, WAITING
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Store
from simrel.engines.kernel.schedule import heaps, in_transit
from simrel.engines.kernel.tallies.history import record
from simrel.engines.kernel.tallies.state_times import set_status
from simrel.engines.kernel.work.queues import requeue


@compiled
def ask_for_part(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    store = sim.stores[job.store]
    accrue_store(sim, store)
    store.asked += 1
    if store.surplus:
        store.surplus -= 1
    else:
        store.ordered += 1
        in_transit.send(sim, sim.transits[job.store])
    if store.on_shelf:
        store.on_shelf -= 1
        store.found += 1
    else:
        record(sim, Happening.STOCK_OUT, index)
        set_status(sim, job, SHORT_OF_PART)
        heaps.push(sim, sim.heaps[store.waiting], index, job.order)


@compiled
def take_back(sim: Sim, index: int) -> None:
    """The part of a task that is about to lapse."""
    job = sim.activities[index]
    store = sim.stores[job.store]
    accrue_store(sim, store)
    store.surplus += 1
    if job.status == SHORT_OF_PART:
        heaps.discard(sim, sim.heaps[store.waiting], index)
    else:
        _take_in(sim, store)


@compiled
def deliver(sim: Sim, index: int) -> None:
    record(sim, Happening.DELIVERY, index)
    in_transit.receive(sim, sim.transits[index])
    accrue_store(sim, sim.stores[index])
    _take_in(sim, sim.stores[index])


@compiled
def accrue_store(sim: Sim, store: Store) -> None:
    elapsed = sim.head.now - store.since
    store.shelf_time += elapsed * store.on_shelf
    store.waiting_time += elapsed * sim.heaps[store.waiting].count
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

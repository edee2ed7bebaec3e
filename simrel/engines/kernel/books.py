"""Closing the books: bringing every tally up to now, and moving the origin of time."""

from simrel.engines.kernel import clocks, heaps
from simrel.engines.kernel.compiling import compiled
from simrel.engines.kernel.delays import book_delay
from simrel.engines.kernel.job_ends import bring_ends_forward
from simrel.engines.kernel.readings import book_reading
from simrel.engines.kernel.records import Sim
from simrel.engines.kernel.stores import book_store
from simrel.engines.kernel.tallies import book_job, book_node


@compiled
def book_everything(sim: Sim, since: float) -> None:
    """`since` is what the time will read when the tallies go on."""
    head = sim.head
    for index in range(head.system + 1):
        book_node(sim, index)
        sim.nodes[index].since = since
        if head.is_surveyed:
            book_reading(sim, index)
            sim.readings[index].since = since
    for index in range(head.activity_count):
        book_job(sim, sim.activities[index])
        sim.activities[index].since = since
    for index in range(head.store_count):
        book_store(sim, sim.stores[index])
        sim.stores[index].since = since
    for index in range(head.delay_count):
        book_delay(sim, sim.delays[index])
        sim.delays[index].since = since


@compiled
def move_origin(sim: Sim) -> None:
    head = sim.head
    book_everything(sim, 0.0)
    clocks.restart_frames(sim)
    bring_ends_forward(sim, head.now)
    for index in range(head.delay_count):
        heaps.bring_forward(sim, sim.heaps[sim.delays[index].heap], head.now)
    for index in range(head.system + 1):
        sim.nodes[index].failed_at -= head.now
    head.week_start = (head.week_start + head.now) % head.week
    head.origin += head.now
    head.now = 0.0

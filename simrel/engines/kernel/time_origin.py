"""Bringing every tally up to now, and moving the origin of time so that short times stay exact."""

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records import Sim
from simrel.engines.kernel.schedule import clocks, heaps
from simrel.engines.kernel.schedule.in_transit import accrue_transit
from simrel.engines.kernel.schedule.job_ends import bring_ends_forward
from simrel.engines.kernel.tallies.output_and_phases import accrue_derived
from simrel.engines.kernel.tallies.state_times import accrue_job, accrue_node
from simrel.engines.kernel.work.stores import accrue_store


@compiled
def accrue_all(sim: Sim, since: float) -> None:
    """`since` is what the time will read when the tallies go on."""
    head = sim.head
    for index in range(head.system + 1):
        accrue_node(sim, index)
        sim.nodes[index].since = since
        if sim.has_extras and head.has_derived:
            accrue_derived(sim, index)
            sim.derived[index].since = since
    for index in range(head.activity_count):
        accrue_job(sim, sim.activities[index])
        sim.activities[index].since = since
    if sim.is_bare:
        return
    for index in range(head.store_count):
        accrue_store(sim, sim.stores[index])
        sim.stores[index].since = since
    for index in range(head.transit_count):
        accrue_transit(sim, sim.transits[index])
        sim.transits[index].since = since


@compiled
def move_origin(sim: Sim) -> None:
    head = sim.head
    accrue_all(sim, 0.0)
    clocks.restart_frames(sim)
    bring_ends_forward(sim, head.now)
    if not sim.is_bare:
        for index in range(head.transit_count):
            heaps.bring_forward(sim, sim.heaps[sim.transits[index].heap], head.now)
    for index in range(head.system + 1):
        sim.nodes[index].failed_at -= head.now
    if sim.has_extras:
        head.week_start = (head.week_start + head.now) % head.week
    head.origin += head.now
    head.now = 0.0

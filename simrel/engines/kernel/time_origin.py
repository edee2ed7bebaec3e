"""Bringing every tally up to now, and moving the origin of time so that short times stay exact."""

from simrel.engines.kernel.equipment.ageing import read_meters
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.production.buffers import accrue_buffer
from simrel.engines.kernel.production.flow import accrue_station
from simrel.engines.kernel.production.ideal_line import follow_gap
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import clocks, heaps
from simrel.engines.kernel.schedule.in_transit import accrue_transit
from simrel.engines.kernel.schedule.job_ends import bring_ends_forward
from simrel.engines.kernel.schedule.operating_clocks import operating_time
from simrel.engines.kernel.tallies.accounts import accrue_accounts, accrue_undelivered
from simrel.engines.kernel.tallies.losses import accrue_losses
from simrel.engines.kernel.tallies.output_and_phases import accrue_derived
from simrel.engines.kernel.tallies.state_times import accrue_job, accrue_node
from simrel.engines.kernel.work.stores import accrue_store


@compiled
def accrue_all(sim: Sim, restarts: bool) -> None:
    """If the time `restarts`, it will read 0 when the tallies go on."""
    head = sim.head
    since, operating_since = (0.0, 0.0) if restarts else (head.now, operating_time(sim))
    accrue_since_instant(sim)
    sim.accounts.since, sim.shortfall.loss_since = since, operating_since
    for index in range(head.system + 1):
        accrue_node(sim, index)
        sim.nodes[index].since = operating_since
        if sim.has_extras and head.has_derived:
            accrue_derived(sim, index)
            sim.derived[index].since = operating_since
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
    if sim.has_production:
        for index in range(sim.line.station_count):
            accrue_station(sim, sim.stations[index])
            sim.stations[index].since = operating_since
        for index in range(sim.line.buffer_count):
            accrue_buffer(sim, sim.buffers[index])
            sim.buffers[index].since = operating_since


@inlined
def accrue_since_instant(sim: Sim) -> None:
    """The tallies that read the whole state, and so must be brought up before it changes."""
    if sim.has_production and sim.line.ideal and sim.call.is_long_run:
        follow_gap(sim)
    if sim.has_extras and not sim.is_forced and rarely(sim.shortfall.loss_weight > 0):
        accrue_losses(sim)
    if sim.has_production and sim.call.with_accounts and not sim.accounts.has_prices:
        accrue_undelivered(sim)
    elif rarely(sim.call.with_accounts):
        accrue_accounts(sim)


@compiled
def move_origin(sim: Sim) -> None:
    head = sim.head
    accrue_all(sim, True)
    for index in range(head.system + 1):
        sim.nodes[index].failed_at -= operating_time(sim)
    if sim.has_strategy:
        _restart_meters_and_reserves(sim)
    clocks.restart_frames(sim)
    bring_ends_forward(sim, head.now)
    if not sim.is_bare:
        for index in range(head.transit_count):
            heaps.bring_forward(sim, sim.heaps[sim.transits[index].heap], head.now)
    if sim.has_extras:
        head.week_start = (head.week_start + head.now) % head.week
    if sim.has_production:
        for index in range(head.schedule_count):
            schedule = sim.schedules[index]
            schedule.phase_at_origin = (schedule.phase_at_origin + head.now) % schedule.period
    if sim.is_forced:
        head.unsettled_until -= head.now
    head.origin += head.now
    head.now = 0.0


@inlined
def _restart_meters_and_reserves(sim: Sim) -> None:
    for index in range(sim.head.system):
        if sim.node_strategies[index].has_meters:
            read_meters(sim, sim.nodes[index], sim.nodes[index].ageing_rate)
    for index in range(sim.head.activity_count):
        sim.activity_strategies[index].since = 0.0
    for index in range(sim.head.reserve_count):
        sim.reserves[index].since -= sim.head.now

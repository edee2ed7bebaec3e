"""The line as it would run with nothing down. Its rows follow those of the real one.

Where a profile draws on the buffers, a loss may come long after the failure that emptied them. The
ideal line tells how much would be lost anyway. One cause is remembered for the rest, by reservoir
sampling: each with the chance of its share in the gap between the two lines' levels.
"""

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.production.buffers import accrue_buffer
from simrel.engines.kernel.records.codes import IN_FILE_ORDER
from simrel.engines.kernel.records.dtypes import Bits
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.draws import uniform
from simrel.engines.kernel.tallies.changed_nodes import mark_station
from simrel.engines.kernel.tallies.losses import find_nominal, weigh_defects
from simrel.engines.loss_sampling import LEAST_GAP
from simrel.model.production import FULL_SCALE


@compiled
def set_ideal_capacities(sim: Sim) -> None:
    find_nominal(sim)
    for index in range(sim.line.ideal, sim.line.station_count - 1):
        station = sim.stations[index]
        station.capacity = min(station.ceiling, sim.derived[station.node].nominal)
        mark_station(sim, index)


@compiled
def follow_gap(sim: Sim) -> None:
    """For the time since the last instant, before anything changes."""
    head, shortfall, count = sim.head, sim.shortfall, sim.line.buffer_count >> 1
    gap = volume = 0.0
    for index in range(count):
        real, ideal = sim.buffers[index], sim.buffers[count + index]
        accrue_buffer(sim, real)
        accrue_buffer(sim, ideal)
        gap += max(real.level - ideal.level, ideal.level - real.level)
        volume += real.volume
    growth, shortfall.gap = gap - shortfall.gap, gap
    drawn = uniform(~head.replication_key + Bits(head.events)) * gap
    if growth <= max(drawn, LEAST_GAP * volume):
        return
    shortfall.first_limiting, shortfall.end_limiting = 0, sim.line.last_station
    flow = FULL_SCALE
    for index in range(sim.line.last_station):
        flow = min(flow, sim.stations[index].capacity)
    weigh_defects(sim, FULL_SCALE, flow)
    left = drawn / growth * shortfall.gains
    while sim.heaps[IN_FILE_ORDER].count:
        cause = heaps.pop(sim, sim.heaps[IN_FILE_ORDER])
        shortfall.gap_cause = cause if left >= 0 else shortfall.gap_cause
        left, sim.losses[cause].gain = left - sim.losses[cause].gain, 0.0

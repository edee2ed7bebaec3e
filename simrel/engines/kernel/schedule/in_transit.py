"""Parts and repairers on their way. Each row of `transits` has a clock for the first to come."""

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.jit.intrinsics import bits_of, from_bits
from simrel.engines.kernel.records.codes import NEVER
from simrel.engines.kernel.records.dtypes import constants
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Transit
from simrel.engines.kernel.schedule import heaps, logistics_clocks
from simrel.engines.kernel.schedule.draws import STEP, draw, or_longer

# They are all alike, so each is item 0 of its heap.
[_FIRST] = constants([0])


@compiled
def send(sim: Sim, transit: Transit) -> None:
    accrue_transit(sim, transit)
    transit.stream += STEP
    law = sim.laws[transit.law]
    time = sim.head.now + or_longer(sim, law, draw(sim, law, transit.stream))
    heaps.push(sim, sim.heaps[transit.heap], _FIRST, bits_of(time))
    _set_next_arrival(sim, transit)


@compiled
def receive(sim: Sim, transit: Transit) -> None:
    accrue_transit(sim, transit)
    heaps.drop(sim, sim.heaps[transit.heap], _FIRST)
    _set_next_arrival(sim, transit)


@compiled
def recall(sim: Sim, transit: Transit) -> None:
    accrue_transit(sim, transit)
    sim.heaps[transit.heap].count = 0
    _set_next_arrival(sim, transit)


@compiled
def accrue_transit(sim: Sim, transit: Transit) -> None:
    transit.time_under_way += sim.heaps[transit.heap].count * (sim.head.now - transit.since)
    transit.since = sim.head.now


@compiled
def _set_next_arrival(sim: Sim, transit: Transit) -> None:
    heap = sim.heaps[transit.heap]
    first = from_bits(sim.slots[heap.start].key) if heap.count else NEVER
    logistics_clocks.set_clock(sim, transit.leaf, first)

"""Parts and repairers on their way. Each row of `delays` has one clock, for the first to come."""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.clocks import set_root_clock
from simrel.engines.kernel.columns import constants
from simrel.engines.kernel.compiling import compiled
from simrel.engines.kernel.draws import STEP, quantile, uniform
from simrel.engines.kernel.records import NEVER, Delay, Sim

# They are all alike, so each is item 0 of its heap.
[_FIRST] = constants([0])


@compiled
def send(sim: Sim, delay: Delay) -> None:
    book_delay(sim, delay)
    delay.stream += STEP
    time = sim.head.now + quantile(sim, sim.laws[delay.law], uniform(delay.stream))
    heaps.push(sim, sim.heaps[delay.heap], _FIRST, heaps.key_of(time))
    _wind(sim, delay)


@compiled
def receive(sim: Sim, delay: Delay) -> None:
    book_delay(sim, delay)
    heaps.drop(sim, sim.heaps[delay.heap], _FIRST)
    _wind(sim, delay)


@compiled
def recall(sim: Sim, delay: Delay) -> None:
    book_delay(sim, delay)
    sim.heaps[delay.heap].count = 0
    _wind(sim, delay)


@compiled
def book_delay(sim: Sim, delay: Delay) -> None:
    delay.time_under_way += sim.heaps[delay.heap].count * (sim.head.now - delay.since)
    delay.since = sim.head.now


@compiled
def _wind(sim: Sim, delay: Delay) -> None:
    heap = sim.heaps[delay.heap]
    first = heaps.time_of(sim.slots[heap.start].key) if heap.count else NEVER
    set_root_clock(sim, delay.leaf, first)

"""Output below the demand: how much, how often, and at which instants its causes are found."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.dtypes import Bits
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.draws import mix, uniform
from simrel.engines.kernel.schedule.operating_clocks import is_open, operating_time
from simrel.engines.kernel.tallies.output_and_phases import accrue_derived
from simrel.engines.loss_sampling import FREE_STEPS, STEPS_PER_EVENT


@inlined
def note_shortfall(sim: Sim) -> None:
    """Take the flows as they stand at the end of an instant."""
    head, line, shortfall = sim.head, sim.line, sim.shortfall
    if sim.has_production and not sim.call.is_long_run:
        # The accounts need no more than this.
        shortfall.undelivered = line.demand - sim.stations[line.last_station].flow
        return
    if sim.has_production:
        if line.gauge_count > 1:
            turn = int(uniform(head.replication_key - Bits(head.events)) * line.gauge_count)
            line.gauge = sim.lists[line.gauges + turn]
        unmet = line.demand - sim.stations[line.gauge].flow
        undelivered = line.demand - sim.stations[line.last_station].flow
    else:
        unmet = undelivered = line.demand - sim.derived[head.system].output
    if rarely(
        unmet | undelivered | shortfall.unmet | shortfall.undelivered != 0 or shortfall.is_in_spell
    ):
        _note_change(sim, unmet, undelivered)


@compiled
def _note_change(sim: Sim, unmet: int, undelivered: int) -> None:
    head, shortfall = sim.head, sim.shortfall
    if sim.has_production:
        accrue_derived(sim, head.system)
    shortfall.unmet, shortfall.undelivered, shortfall.loss_weight = unmet, undelivered, 0
    if not is_open(sim):
        return
    shortfall.spells += undelivered > 0 and not shortfall.is_in_spell
    shortfall.is_in_spell = undelivered > 0
    if unmet > 0 and sim.call.is_long_run:
        shortfall.short_instants += 1
        allowed = STEPS_PER_EVENT * head.events + FREE_STEPS
        every = 1 + int(shortfall.loss_steps * shortfall.short_instants / allowed)
        if every == 1 or int(mix(head.replication_key + Bits(head.events)) >> Bits(1)) % every == 0:
            shortfall.loss_weight, shortfall.loss_since = every, operating_time(sim)
            shortfall.sampled_instants += 1

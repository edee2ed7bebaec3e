"""Tasks that wait for cover: each may begin only if the system can do without its unit."""

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.codes import DEGRADED, FAILED, MAINTENANCE, WANTING_COVER
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.tallies.changed_nodes import mark_changed
from simrel.engines.kernel.tallies.output_and_phases import update_derived
from simrel.engines.kernel.work.queues import requeue


@compiled
def review_covers(sim: Sim) -> None:
    # A sample keeps the known conditions up to date only for this.
    update_derived(sim)
    if not sim.head.covers_stale:
        return
    wanting, system = sim.heaps[WANTING_COVER], sim.derived[sim.head.system]
    was_up = system.known <= DEGRADED
    for slot in range(wanting.start, wanting.start + wanting.count):
        task = sim.activities[sim.slots[slot].member]
        unit = sim.derived[task.node]
        for step in range(2):
            unit.is_assumed_down = step == 0
            mark_changed(sim, task.node)
            update_derived(sim)
            if unit.is_assumed_down:
                stops = system.known == MAINTENANCE and was_up and unit.has_cover
                task.lacks_cover = stops or system.known == FAILED
        if sim.has_strategy and sim.activity_strategies[sim.slots[slot].member].has_meter:
            task.lacks_cover &= was_up
        requeue(sim, sim.slots[slot].member)
    sim.head.covers_stale = False

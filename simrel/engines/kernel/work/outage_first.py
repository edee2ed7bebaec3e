"""`outage_first`: which open jobs are held. The work follows the open jobs, not the plant."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import (
    DEGRADED,
    FAILED,
    HOLDABLE_JOBS,
    IN_FILE_ORDER,
    RUNNING,
    STALE_BLOCKS,
)
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.work.crews import pause_job
from simrel.engines.kernel.work.queues import requeue


@compiled
def review_holds(sim: Sim) -> None:
    can_be_held, to_pause = sim.heaps[HOLDABLE_JOBS], sim.heaps[IN_FILE_ORDER]
    for slot in range(can_be_held.start, can_be_held.start + can_be_held.count):
        index = sim.slots[slot].member
        job = sim.activities[index]
        held = sim.head.failed_outage_first > 0 and _is_held(sim, job.node)
        if held != job.held:
            job.held = held
            sim.head.held_jobs += 1 if held else -1
            if job.status == RUNNING:
                heaps.push_once(sim, to_pause, index)
            else:
                requeue(sim, index)
    while to_pause.count:
        pause_job(sim, heaps.pop(sim, to_pause))


@inlined
def _is_held(sim: Sim, start: int) -> bool:
    """Walk up from a node, marking the blocks that reach it through members that are all down."""
    # Between events no block is stale, so that heap is free to order the walk.
    above = sim.heaps[STALE_BLOCKS]
    sim.head.mark += 1
    behind_mark, held = sim.head.mark, False
    sim.nodes[start].mark = behind_mark
    heaps.push_once(sim, above, start)
    while above.count:
        node = sim.nodes[heaps.pop(sim, above)]
        if node.outage_first and node.condition == FAILED and node.mark != behind_mark:
            held = True
        for index in range(node.first_link, node.end_link):
            link = sim.links[index]
            if node.mark == behind_mark and link.counted > DEGRADED:
                sim.nodes[link.block].mark = behind_mark
            heaps.push_once(sim, above, link.block)
    return held

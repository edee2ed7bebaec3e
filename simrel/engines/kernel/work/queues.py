"""Jobs that are ready for a repairer."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import DEGRADED, NONE, WAITING
from simrel.engines.kernel.records.equipment import Node
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps


@inlined
def enqueue(sim: Sim, index: int) -> None:
    head, job = sim.head, sim.activities[index]
    crew = sim.crews[job.crew]
    job.queued = True
    # A crew that is not pending and has a free repairer has no other job waiting.
    is_free = crew.busy < crew.repairers and (not sim.has_extras or crew.is_on_site)
    if is_free and head.pending_count == 0 and head.only_ready_job == NONE:
        head.only_ready_job = index
    else:
        _join_queue(sim, index)


@inlined
def dequeue(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    job.queued = False
    if sim.head.only_ready_job == index:
        sim.head.only_ready_job = NONE
    else:
        heaps.remove(sim, sim.heaps[sim.crews[job.crew].waiting], index)


@compiled
def requeue(sim: Sim, index: int) -> None:
    """Keep a job queued exactly while it could take a repairer."""
    job = sim.activities[index]
    ready = job.status == WAITING and not job.held
    if ready and job.awaits_unit:
        unit = sim.nodes[job.node]
        ready = (unit.condition <= DEGRADED or unit.seems_up) and not job.lacks_cover
    if ready and not job.queued:
        enqueue(sim, index)
    elif job.queued and not ready:
        dequeue(sim, index)


@compiled
def requeue_unit(sim: Sim, unit: Node) -> None:
    for index in range(unit.first_activity, unit.end_activity):
        if sim.activities[index].awaits_unit:
            requeue(sim, index)


@inlined
def mark_pending(sim: Sim, index: int) -> None:
    """List a crew among those that may have a job to start."""
    if rarely(sim.head.only_ready_job != NONE):
        _queue_only_ready_job(sim)
    _list_crew(sim, index)


@inlined
def _join_queue(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    heaps.push(sim, sim.heaps[sim.crews[job.crew].waiting], index, job.order)
    mark_pending(sim, job.crew)


@compiled
def _queue_only_ready_job(sim: Sim) -> None:
    index, job = sim.head.only_ready_job, sim.activities[sim.head.only_ready_job]
    sim.head.only_ready_job = NONE
    heaps.push(sim, sim.heaps[sim.crews[job.crew].waiting], index, job.order)
    _list_crew(sim, job.crew)


@inlined
def _list_crew(sim: Sim, index: int) -> None:
    if not sim.crews[index].is_pending:
        sim.crews[index].is_pending = True
        sim.pending_crews[sim.head.pending_count] = index
        sim.head.pending_count += 1

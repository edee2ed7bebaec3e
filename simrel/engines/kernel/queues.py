"""Jobs on their way to a repairer."""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.records import (
    FULL,
    GUARDED_JOBS,
    IDLE,
    NONE,
    TASK,
    WAITING,
    Node,
    Sim,
)
from simrel.engines.kernel.tallies import set_status


@inlined
def raise_job(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    if job.job_law == NONE:
        sim.head.lost += 1
        return
    set_status(sim, job, WAITING)
    job.order = job.rank + sim.head.instant
    job.work_left = NONE
    if job.guarded:
        heaps.push_once(sim, sim.heaps[GUARDED_JOBS], index)
    requeue(sim, index)


@inlined
def close_job(sim: Sim, index: int) -> None:
    """A job has ended or lapsed."""
    job = sim.activities[index]
    set_status(sim, job, IDLE)
    job.begun = False
    if job.guarded:
        heaps.remove(sim, sim.heaps[GUARDED_JOBS], index)
        sim.head.held_jobs -= job.held
        job.held = False


@inlined
def requeue(sim: Sim, index: int) -> None:
    """Keep a job in its crew's heap exactly while it could take a repairer."""
    job = sim.activities[index]
    ready = job.status == WAITING and not job.held
    if job.kind == TASK and not job.begun and sim.nodes[job.node].condition != FULL:
        ready = False
    if ready == job.queued:
        return
    job.queued = ready
    waiting = sim.heaps[sim.crews[job.crew].waiting]
    if ready:
        heaps.push(sim, waiting, index, job.order)
        stir(sim, job.crew)
    else:
        heaps.remove(sim, waiting, index)


@compiled
def requeue_unit(sim: Sim, unit: Node) -> None:
    for index in range(unit.first_activity, unit.end_activity):
        requeue(sim, index)


@inlined
def stir(sim: Sim, index: int) -> None:
    """List a crew among those that may have a job to start."""
    if not sim.crews[index].stirred:
        sim.crews[index].stirred = True
        sim.numbers[sim.head.stirred_count] = index
        sim.head.stirred_count += 1

"""Which job gets a repairer next."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records import NONE, Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.work.crews import pause_job
from simrel.engines.kernel.work.shifts_and_callouts import has_repairer_on_site


@inlined
def next_job(sim: Sim) -> int:
    """The best job that can start now, or NONE. A job that it displaces is paused."""
    return _best_job(sim) if sim.head.pending_count else sim.head.only_ready_job


@inlined
def _best_job(sim: Sim) -> int:
    best, entry = NONE, 0
    while entry < sim.head.pending_count:
        job = _job_for(sim, sim.pending_crews[entry])
        if job == NONE:
            sim.crews[sim.pending_crews[entry]].is_pending = False
            sim.head.pending_count -= 1
            sim.pending_crews[entry] = sim.pending_crews[sim.head.pending_count]
            continue
        if best == NONE or heaps.before(
            sim.activities[job].order, job, sim.activities[best].order, best
        ):
            best = job
        entry += 1
    if sim.has_extras and rarely(best != NONE and sim.crews[sim.activities[best].crew].preempts):
        _make_room(sim, sim.activities[best].crew)
    return best


@inlined
def _has_repairer(sim: Sim, index: int) -> bool:
    crew = sim.crews[index]
    if sim.has_extras and not crew.is_on_site:
        return has_repairer_on_site(sim, index)
    return crew.busy < crew.repairers


@inlined
def _job_for(sim: Sim, index: int) -> int:
    crew = sim.crews[index]
    if sim.heaps[crew.waiting].count == 0:
        return NONE
    job = heaps.top(sim, sim.heaps[crew.waiting])
    if _has_repairer(sim, index):
        return job
    if sim.has_extras and crew.preempts and crew.busy:
        last = heaps.top(sim, sim.heaps[crew.running])
        if sim.activities[job].rank < sim.activities[last].rank:
            return job
    return NONE


@compiled
def _make_room(sim: Sim, index: int) -> None:
    crew = sim.crews[index]
    if not _has_repairer(sim, index):
        displaced = heaps.top(sim, sim.heaps[crew.running])
        pause_job(sim, displaced)
        if crew.restarts:
            sim.activities[displaced].work = NONE

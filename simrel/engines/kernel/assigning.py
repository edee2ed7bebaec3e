"""Which job gets a repairer next."""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.attendance import has_one_at_hand
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.crews import pause_job
from simrel.engines.kernel.machine import rarely
from simrel.engines.kernel.records import NONE, Sim


@inlined
def next_job(sim: Sim) -> int:
    """The best job that can start now, or NONE. A job that it displaces is paused."""
    return _best_job(sim) if sim.head.stirred_count else sim.head.lone_job


@compiled
def _best_job(sim: Sim) -> int:
    best, entry = NONE, 0
    while entry < sim.head.stirred_count:
        job = _job_for(sim, sim.stirred[entry])
        if job == NONE:
            sim.crews[sim.stirred[entry]].stirred = False
            sim.head.stirred_count -= 1
            sim.stirred[entry] = sim.stirred[sim.head.stirred_count]
            continue
        if best == NONE or heaps.before(
            sim.activities[job].order, job, sim.activities[best].order, best
        ):
            best = job
        entry += 1
    if rarely(best != NONE and sim.crews[sim.activities[best].crew].preempts):
        _make_room(sim, sim.activities[best].crew)
    return best


@inlined
def _has_repairer(sim: Sim, index: int) -> bool:
    crew = sim.crews[index]
    return crew.busy < crew.repairers if crew.is_on_site else has_one_at_hand(sim, index)


@inlined
def _job_for(sim: Sim, index: int) -> int:
    crew = sim.crews[index]
    if sim.heaps[crew.waiting].count == 0:
        return NONE
    job = heaps.top(sim, sim.heaps[crew.waiting])
    if _has_repairer(sim, index):
        return job
    if crew.preempts and crew.busy:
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

"""Which job gets a repairer next."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Crew
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.work.crews import displaced_by, pause_job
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
    if sim.has_extras and best != NONE:
        index = sim.activities[best].crew
        crew = sim.crews[index]
        if rarely(crew.preempts):
            _make_room(sim, index, best)
        elif sim.has_strategy and crew.is_joint:
            for each in range(crew.first_related, crew.end_related):
                _make_room(sim, sim.lists[each], best)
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
    if sim.has_strategy and crew.is_joint:
        return job if _can_have_all(sim, crew, job) else NONE
    return job if _can_have(sim, index, job) else NONE


@inlined
def _can_have(sim: Sim, index: int, job: int) -> bool:
    """Whether that crew can give the job a repairer."""
    if _has_repairer(sim, index):
        return True
    return sim.has_extras and displaced_by(sim, sim.crews[index], job) != NONE


@compiled
def _can_have_all(sim: Sim, joint: Crew, job: int) -> bool:
    """Every crew is asked, since that sets its clock for shifts and has its call-outs reviewed."""
    can = True
    for entry in range(joint.first_related, joint.end_related):
        can &= _can_have(sim, sim.lists[entry], job)
    return can


@compiled
def _make_room(sim: Sim, index: int, job: int) -> None:
    crew = sim.crews[index]
    if not _has_repairer(sim, index):
        displaced = displaced_by(sim, crew, job)
        pause_job(sim, displaced)
        if crew.restarts:
            sim.activities[displaced].work = NONE

"""Handing out repairers. Jobs without a crew share one that is never short of them."""

from simrel.engines.interface import Happening
from simrel.engines.kernel import heaps
from simrel.engines.kernel.clocks import set_root_clock
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.draws import draw_length
from simrel.engines.kernel.queues import requeue, stir
from simrel.engines.kernel.records import NEVER, NONE, ROOT, RUNNING, WAITING, Crew, Sim
from simrel.engines.kernel.tallies import note, note_outcome, set_status


@inlined
def next_job(sim: Sim) -> int:
    """The best job that a repairer can take now."""
    best, entry = NONE, 0
    while entry < sim.head.stirred_count:
        crew = sim.crews[sim.numbers[entry]]
        job = _job_for(sim, crew)
        if job == NONE:
            crew.stirred = False
            sim.head.stirred_count -= 1
            sim.numbers[entry] = sim.numbers[sim.head.stirred_count]
            continue
        if best == NONE or heaps.before(
            sim.activities[job].order, job, sim.activities[best].order, best
        ):
            best = job
        entry += 1
    return best


@inlined
def _job_for(sim: Sim, crew: Crew) -> int:
    if sim.heaps[crew.waiting].count == 0:
        return NONE
    job = heaps.top(sim, sim.heaps[crew.waiting])
    if crew.busy < crew.repairers:
        return job
    if crew.running != NONE:
        last = heaps.top(sim, sim.heaps[crew.running])
        if sim.activities[job].rank < sim.activities[last].rank:
            return job
    return NONE


@inlined
def make_room(sim: Sim, index: int) -> None:
    """Pre-empt the last running job, if this job's crew has no free repairer."""
    crew = sim.crews[sim.activities[index].crew]
    if crew.busy == crew.repairers:
        displaced = heaps.top(sim, sim.heaps[crew.running])
        pause_job(sim, displaced)
        if crew.restarts:
            sim.activities[displaced].work_left = NONE


@inlined
def start_job(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    crew = sim.crews[job.crew]
    crew.busy += 1
    if crew.freed_in == sim.head.instant and crew.freed > 0:
        crew.freed -= 1
    else:
        crew.visits += 1
    note(sim, Happening.JOB_START, index)
    set_status(sim, job, RUNNING)
    job.begun = True
    job.queued = False
    heaps.remove(sim, sim.heaps[crew.waiting], index)
    if crew.running != NONE:
        heaps.push(sim, sim.heaps[crew.running], index, job.order)
    length = draw_length(sim, job) if job.work_left == NONE else job.work_left
    set_root_clock(sim, sim.frames[ROOT].width + index, sim.head.now + length)


@inlined
def release_repairer(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    crew = sim.crews[job.crew]
    set_root_clock(sim, sim.frames[ROOT].width + index, NEVER)
    if crew.running != NONE:
        heaps.remove(sim, sim.heaps[crew.running], index)
    crew.busy -= 1
    crew.freed = crew.freed + 1 if crew.freed_in == sim.head.instant else 1
    crew.freed_in = sim.head.instant
    if sim.heaps[crew.waiting].count:
        stir(sim, job.crew)


@compiled
def pause_job(sim: Sim, index: int) -> None:
    job, root = sim.activities[index], sim.frames[ROOT]
    first_row = sim.head.history_count
    note(sim, Happening.JOB_PAUSED, index)
    note_outcome(sim, first_row)
    job.work_left = sim.due[root.tree + root.width + index] - sim.head.now
    release_repairer(sim, index)
    set_status(sim, job, WAITING)
    requeue(sim, index)

"""Repairers taking up jobs and leaving them. Jobs without a crew share one that is never short."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import NONE, RUNNING, WAITING
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Crew
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.draws import draw_length
from simrel.engines.kernel.schedule.job_ends import cancel_end, set_end
from simrel.engines.kernel.tallies.history import record, record_outcome
from simrel.engines.kernel.tallies.state_times import set_status
from simrel.engines.kernel.work.queues import dequeue, mark_pending, requeue


@inlined
def start_job(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    crew = sim.crews[job.crew]
    if crew.is_counted:
        crew.busy += 1
        if sim.tallies_all or sim.has_extras:
            count_visit(sim, crew)
    if sim.has_strategy:
        sim.activity_strategies[index].has_begun = True
        if crew.is_joint:
            take_from_each(sim, crew)
    record(sim, Happening.JOB_START, index)
    set_status(sim, job, RUNNING)
    dequeue(sim, index)
    if sim.has_extras and crew.running != NONE:
        _list_as_running(sim, index)
    is_resumed = sim.has_extras and job.work != NONE
    length = job.work if is_resumed else draw_length(sim, job)
    set_end(sim, index, sim.head.now + length)


@inlined
def release_repairer(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    crew = sim.crews[job.crew]
    cancel_end(sim, index)
    if sim.has_extras and crew.running != NONE:
        heaps.discard(sim, sim.heaps[crew.running], index)
    if crew.is_counted:
        crew.busy -= 1
        make_available(sim, job.crew)
    elif sim.has_strategy and crew.is_joint:
        free_in_each(sim, crew)


@compiled
def take_from_each(sim: Sim, joint: Crew) -> None:
    for entry in range(joint.first_related, joint.end_related):
        sim.crews[sim.lists[entry]].busy += 1
        count_visit(sim, sim.crews[sim.lists[entry]])


@compiled
def free_in_each(sim: Sim, joint: Crew) -> None:
    for entry in range(joint.first_related, joint.end_related):
        sim.crews[sim.lists[entry]].busy -= 1
        make_available(sim, sim.lists[entry])


@inlined
def displaced_by(sim: Sim, crew: Crew, index: int) -> int:
    """The running job of that crew whose repairer this job may take, or NONE."""
    if not (crew.preempts and crew.busy):
        return NONE
    last = _last_running(sim, crew) if sim.has_strategy else heaps.top(sim, sim.heaps[crew.running])
    return last if sim.activities[index].rank < sim.activities[last].rank else NONE


@compiled
def _last_running(sim: Sim, crew: Crew) -> int:
    """Of its own jobs and the joint ones."""
    last = heaps.top(sim, sim.heaps[crew.running]) if sim.heaps[crew.running].count else NONE
    for entry in range(crew.first_related, crew.end_related):
        running = sim.heaps[sim.crews[sim.lists[entry]].running]
        if running.count:
            job = heaps.top(sim, running)
            order = sim.activities[job].order
            if last == NONE or heaps.before(sim.activities[last].order, last, order, job):
                last = job
    return last


@inlined
def just_freed(sim: Sim, crew: Crew) -> int:
    return crew.freed if crew.freed_in == sim.head.instant else 0


@inlined
def count_visit(sim: Sim, crew: Crew) -> None:
    """A repairer turns to a job."""
    if just_freed(sim, crew):
        crew.freed -= 1
    else:
        crew.visits += 1


@inlined
def make_available(sim: Sim, index: int) -> None:
    """A repairer of that crew is on the spot, with no job."""
    crew = sim.crews[index]
    if sim.tallies_all or sim.has_extras:
        crew.freed = just_freed(sim, crew) + 1
        crew.freed_in = sim.head.instant
    if sim.heaps[crew.waiting].count:
        mark_pending(sim, index)
    if sim.has_strategy:
        mark_joint_pending(sim, crew)


@inlined
def mark_joint_pending(sim: Sim, crew: Crew) -> None:
    for entry in range(crew.first_related, crew.end_related):
        if sim.heaps[sim.crews[sim.lists[entry]].waiting].count:
            mark_pending(sim, sim.lists[entry])


@compiled
def pause_job(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    first_row = sim.head.history_count
    record(sim, Happening.JOB_PAUSED, index)
    record_outcome(sim, first_row)
    release_repairer(sim, index)
    job.work -= sim.head.now
    set_status(sim, job, WAITING)
    requeue(sim, index)


@inlined
def _list_as_running(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    heaps.push(sim, sim.heaps[sim.crews[job.crew].running], index, job.order)

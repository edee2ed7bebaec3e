"""Raising a job, and closing it."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import (
    HOLDABLE_JOBS,
    IDLE,
    NONE,
    RUNNING,
    WAITING,
    WANTING_COVER,
)
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.tallies.history import record
from simrel.engines.kernel.tallies.state_times import set_status
from simrel.engines.kernel.work.crews import release_repairer
from simrel.engines.kernel.work.queues import enqueue, requeue
from simrel.engines.kernel.work.stores import ask_for_part, take_back


@inlined
def raise_repair(sim: Sim, index: int) -> None:
    """`raise_job` for a mode, whose job is usually ready at once."""
    lapse_defect(sim, index)
    if not sim.is_bare and rarely(sim.activities[index].may_have_to_wait):
        raise_job(sim, index)
    else:
        _open(sim, index)
        enqueue(sim, index)


@compiled
def raise_job(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    if job.job_law == NONE:
        count_lost(sim, index)
        return
    _open(sim, index)
    job.awaits_unit = job.is_planned
    sim.nodes[job.node].awaited += job.awaits_unit
    if sim.has_extras and job.can_be_held:
        heaps.push_once(sim, sim.heaps[HOLDABLE_JOBS], index)
    if sim.has_extras and job.waits_for_cover:
        heaps.push_once(sim, sim.heaps[WANTING_COVER], index)
        sim.head.covers_stale = True
    if job.store != NONE:
        ask_for_part(sim, index)
    requeue(sim, index)


@inlined
def count_lost(sim: Sim, index: int) -> None:
    """A failure has no job of its own."""
    sim.head.lost += not (sim.has_strategy and sim.activity_strategies[index].ends_at_shutdown)


@inlined
def lapse_defect(sim: Sim, mode: int) -> None:
    """The mode is known to have failed, so a job for its defect comes too late."""
    if sim.has_strategy:
        defect = sim.activity_strategies[mode].defect
        if defect != NONE and sim.activities[defect].status != IDLE:
            lapse(sim, defect)


@inlined
def close_job(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    set_status(sim, job, IDLE)
    if sim.has_strategy:
        sim.activity_strategies[index].has_begun = False
    if sim.has_extras and rarely(job.can_be_held):
        heaps.discard(sim, sim.heaps[HOLDABLE_JOBS], index)
        sim.head.held_jobs -= job.held
        job.held = False


@compiled
def stop_awaiting_unit(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    sim.nodes[job.node].awaited -= job.awaits_unit
    job.awaits_unit = False
    if sim.has_extras and job.waits_for_cover:
        heaps.discard(sim, sim.heaps[WANTING_COVER], index)


@compiled
def lapse(sim: Sim, index: int) -> None:
    record(sim, Happening.TASK_LAPSED, index)
    has_begun = sim.has_strategy and sim.activity_strategies[index].has_begun
    if sim.activities[index].store != NONE and not has_begun:
        take_back(sim, index)
    if sim.has_strategy and sim.activities[index].status == RUNNING:
        release_repairer(sim, index)
    close_job(sim, index)
    stop_awaiting_unit(sim, index)
    requeue(sim, index)


@inlined
def _open(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    job.status = WAITING
    job.order = job.rank + sim.head.instant
    if sim.tallies_all:
        job.since = sim.head.now
    if sim.has_extras:
        job.work = NONE

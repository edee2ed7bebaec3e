"""What happens to a unit: it fails, its tasks fall due and begin, and its jobs end."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment import deratings, hidden_failures
from simrel.engines.kernel.equipment.ageing import reset_meter, restart_clock
from simrel.engines.kernel.equipment.blocks import recount, set_unit
from simrel.engines.kernel.equipment.defects import look_for_defects
from simrel.engines.kernel.equipment.imperfect_repair import restore_in_part
from simrel.engines.kernel.equipment.standby_roles import set_role
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import (
    DEGRADED,
    DUE_BACK,
    FAILED,
    FULL,
    IDLE,
    INSPECTION,
    MAINTENANCE,
    MODE,
    NEVER,
    NONE,
    SHUTDOWN,
    SWITCH,
)
from simrel.engines.kernel.records.equipment import Link
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import clocks
from simrel.engines.kernel.schedule.draws import draw_due
from simrel.engines.kernel.tallies.accounts import finish
from simrel.engines.kernel.tallies.history import record
from simrel.engines.kernel.work.crews import (
    count_visit,
    free_in_each,
    make_available,
    release_repairer,
    take_from_each,
)
from simrel.engines.kernel.work.jobs import (
    close_job,
    lapse,
    raise_job,
    raise_repair,
    stop_awaiting_unit,
)


@inlined
def fail(sim: Sim, index: int) -> None:
    mode = sim.activities[index]
    if sim.has_production and mode.derates:
        deratings.derate(sim, index)
        return
    record(sim, Happening.FAILURE, index)
    if sim.has_extras:
        sim.nodes[mode.node].down_for = index
    if sim.has_extras and rarely(mode.hidden):
        hidden_failures.fail_undetected(sim, index)
    else:
        raise_repair(sim, index)
    set_unit(sim, index if sim.is_bare else mode.node, FAILED)


@compiled
def strike(sim: Sim, index: int) -> None:
    shock = sim.activities[index]
    record(sim, Happening.SHOCK, index)
    shock.due_age = draw_due(sim, shock)
    due = clocks.frame_time(sim, shock.due_frame) + shock.due_age
    clocks.set_clock(sim, shock.due_frame, shock.due_leaf, due)
    sim.head.cause = shock.blames
    for entry in range(shock.first_target, shock.end_target):
        if sim.nodes[sim.activities[sim.lists[entry]].node].condition <= DEGRADED:
            fail(sim, sim.lists[entry])


@compiled
def fall_due(sim: Sim, index: int) -> None:
    """A task, an inspection or a shutdown."""
    task = sim.activities[index]
    # Counted from this instant, so that rounding cannot part calendars that coincide.
    again = NEVER if task.ages else sim.head.now + task.every
    clocks.set_clock(sim, task.due_frame, task.due_leaf, again)
    if sim.has_strategy:
        sim.activity_strategies[index].is_due_by_calendar = not task.ages
    if task.status != IDLE:
        return
    if task.kind != INSPECTION:
        record(sim, Happening.TASK_DUE, index)
    else:
        record(sim, Happening.INSPECTION, index)
    if task.is_planned or task.kind == SHUTDOWN:
        raise_job(sim, index)
        return
    # An inspection that needs no repairer and no time.
    finish(sim, index)
    unit = sim.nodes[task.node]
    if sim.has_strategy and (unit.condition <= DEGRADED or unit.seems_up):
        look_for_defects(sim, task)
    if sim.has_extras and unit.seems_up:
        hidden_failures.inspect(sim, index)


@compiled
def meets_failure(sim: Sim, index: int) -> bool:
    """Whether a task that has a repairer finds a hidden failure, and so must wait again."""
    task = sim.activities[index]
    if task.kind == INSPECTION or not task.takes_unit or not sim.nodes[task.node].is_undetected:
        return False
    crew = sim.crews[task.crew]
    if sim.has_strategy and crew.is_joint:
        take_from_each(sim, crew)
        free_in_each(sim, crew)
    else:
        count_visit(sim, crew)
        make_available(sim, task.crew)
    hidden_failures.find(sim, task.node)
    return True


@compiled
def take_unit(sim: Sim, index: int) -> None:
    """A task or an inspection has begun."""
    task = sim.activities[index]
    unit = sim.nodes[task.node]
    stop_awaiting_unit(sim, index)
    if sim.has_extras and task.takes_unit and unit.is_undetected:
        hidden_failures.set_seems_up(sim, task.node, not unit.is_undetected)
    elif task.takes_unit:
        unit.down_for, sim.head.cause = index, task.blames
        set_unit(sim, task.node, MAINTENANCE)


@inlined
def end_job(sim: Sim, index: int) -> None:
    job = sim.activities[index]
    record(sim, Happening.JOB_END, index)
    finish(sim, index)
    release_repairer(sim, index)
    close_job(sim, index)
    if not sim.is_bare and rarely(job.kind <= SHUTDOWN) and _end_without_restoring(sim, index):
        return
    if sim.is_bare:
        job.age_left = draw_due(sim, job)
    else:
        for entry in range(job.first_target, job.end_target):
            _renew(sim, sim.lists[entry], job.restores)
    if sim.has_production and sim.outputs[job.node].can_derate:
        deratings.end_job(sim, job)
    else:
        set_unit(sim, index if sim.is_bare else job.node, FULL)


@inlined
def _renew(sim: Sim, index: int, share: float) -> None:
    renewed = sim.activities[index]
    can_derate = sim.has_production and sim.outputs[renewed.node].can_derate
    if sim.has_production and can_derate and not deratings.prepare_renewal(sim, renewed):
        return
    if sim.has_extras and rarely(renewed.worn_law != NONE and share < 1 and renewed.kind == MODE):
        restore_in_part(sim, renewed, share)
    else:
        start_anew(sim, index)
    if sim.has_production and can_derate:
        restart_clock(sim, renewed)
    stays_due = sim.has_strategy and sim.activity_strategies[index].is_due_by_calendar
    if rarely(renewed.status != IDLE) and not stays_due:
        lapse(sim, index)


@inlined
def start_anew(sim: Sim, index: int) -> None:
    """Its clock must stand meanwhile."""
    renewed = sim.activities[index]
    if sim.has_strategy:
        reset_meter(sim, index)
    if not sim.has_strategy or renewed.due_law != NONE:
        renewed.age_left = renewed.due_age = draw_due(sim, renewed)


@compiled
def mend_start(sim: Sim, link: Link) -> None:
    link.failed_to_start, condition = False, sim.nodes[link.member].condition
    if sim.has_strategy and sim.node_strategies[link.member].is_swing_spare:
        sim.activity_strategies[link.activity].absence = DUE_BACK
        condition = max(condition, MAINTENANCE)
    # It ages as a waiting member again, even if it is a block that is still down.
    set_role(sim, link, link.role)
    recount(sim, link, condition)


@compiled
def _end_without_restoring(sim: Sim, index: int) -> bool:
    """End a failed start's repair, an inspection or a shutdown. False if a unit comes back."""
    job = sim.activities[index]
    if job.kind == SWITCH:
        mend_start(sim, sim.links[job.link])
    if job.kind != INSPECTION:
        return True
    if sim.has_strategy:
        look_for_defects(sim, job)
    unit = sim.nodes[job.node]
    if not sim.has_extras or not unit.is_undetected:
        return not job.takes_unit
    hidden_failures.set_seems_up(sim, job.node, unit.is_undetected)
    hidden_failures.inspect(sim, index)
    return True

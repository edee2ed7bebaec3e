"""Failures that leave their unit running, with less capacity."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment.ageing import stop_clock
from simrel.engines.kernel.equipment.blocks import set_unit
from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.codes import DEGRADED, FULL, IDLE, NEVER, NONE
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Activity
from simrel.engines.kernel.tallies.changed_nodes import mark_changed
from simrel.engines.kernel.tallies.history import record
from simrel.engines.kernel.tallies.output_and_phases import share_left
from simrel.engines.kernel.work.jobs import lapse_defect, raise_job


@compiled
def derate(sim: Sim, index: int) -> None:
    mode = sim.activities[index]
    if mode.is_derating:
        return
    record(sim, Happening.DERATED, index)
    mode.is_derating, mode.blames = True, sim.head.cause
    # The mode keeps the age that it has reached, and does not fall due again.
    stop_clock(sim, mode)
    mode.due_age -= mode.age_left
    mode.age_left = NEVER
    lapse_defect(sim, index)
    if mode.job_law != NONE:
        raise_job(sim, index)
    run_on(sim, mode.node)


@compiled
def prepare_renewal(sim: Sim, renewed: Activity) -> bool:
    """Returns False if its own job has begun, as it can have beside an online repair."""
    if renewed.status != IDLE and not renewed.awaits_unit:
        return False
    stop_clock(sim, renewed)
    if renewed.is_derating:
        renewed.is_derating, renewed.age_left = False, 0.0
    return True


@compiled
def end_job(sim: Sim, job: Activity) -> None:
    """A job has renewed its modes. Its unit is up again, unless the job was online."""
    if job.takes_unit or not job.is_planned or sim.nodes[job.node].condition <= DEGRADED:
        run_on(sim, job.node)
    else:
        sim.outputs[job.node].share = share_left(sim, job.node, NONE)


@compiled
def run_on(sim: Sim, index: int) -> None:
    unit, condition = sim.nodes[index], FULL
    for each in range(unit.first_activity, unit.end_activity):
        condition = DEGRADED if sim.activities[each].is_derating else condition
    sim.outputs[index].share = share_left(sim, index, NONE)
    mark_changed(sim, index)
    if condition != unit.condition:
        set_unit(sim, index, condition)

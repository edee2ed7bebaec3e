"""Offering each outage to the tasks that wait for one."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment.ageing import read_meters
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import DEGRADED, DOWN_UNSEEN, IDLE
from simrel.engines.kernel.records.equipment import Node
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.ties import age_width
from simrel.engines.kernel.tallies.history import record
from simrel.engines.kernel.work.jobs import raise_job


@compiled
def follow_node(sim: Sim, index: int) -> None:
    """It has gone down or come up, or its outage was not known."""
    node, own = sim.nodes[index], sim.node_strategies[index]
    if node.condition <= DEGRADED or own.has_offered:
        own.has_offered = node.condition > DEGRADED
        return
    unit = sim.nodes[sim.activities[node.down_by].node]
    if unit.is_undetected and unit.down_for == node.down_by:
        heaps.push_once(sim, sim.heaps[DOWN_UNSEEN], index)
        return
    own.has_offered = True
    for entry in range(own.first_task, own.end_task):
        _offer(sim, sim.lists[entry])


@inlined
def _offer(sim: Sim, index: int) -> None:
    task, unit = sim.activity_strategies[index], sim.nodes[sim.activities[index].node]
    if sim.activities[index].status != IDLE or _will_start_anew(sim, unit, index):
        return
    read_meters(sim, unit, unit.ageing_rate)
    if task.age >= task.least_age - age_width(sim) and task.age > age_width(sim):
        task.is_due_by_calendar = False
        record(sim, Happening.OPPORTUNITY, index)
        raise_job(sim, index)
        # A task that has just found a failure may have brought this on, with no block updated.
        sim.head.holds_stale = True


@inlined
def _will_start_anew(sim: Sim, unit: Node, task: int) -> bool:
    """Whether the unit is known to be down for a job that starts that task anew."""
    if unit.condition <= DEGRADED or unit.is_undetected:
        return False
    job, found = sim.activities[unit.down_for], False
    for entry in range(job.first_target, job.end_target):
        found |= sim.lists[entry] == task
    return found

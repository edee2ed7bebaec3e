"""Defects that an inspection finds before the failure (the P-F interval)."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment.ageing import life_left
from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.codes import IDLE, NONE
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Activity
from simrel.engines.kernel.schedule.draws import succeeds
from simrel.engines.kernel.schedule.ties import age_width
from simrel.engines.kernel.tallies.history import record
from simrel.engines.kernel.work.jobs import raise_job


@compiled
def look_for_defects(sim: Sim, inspection: Activity) -> None:
    unit = sim.nodes[inspection.node]
    for index in range(unit.first_activity, unit.end_activity):
        mode, defect = sim.activities[index], sim.activity_strategies[index].defect
        has_failed = mode.is_derating or (unit.is_undetected and unit.down_for == index)
        if defect == NONE or has_failed or sim.activities[defect].status != IDLE:
            continue
        shows = life_left(sim, mode) <= sim.activities[defect].age_left + age_width(sim)
        if shows and succeeds(sim, inspection, inspection.detects):
            record(sim, Happening.DEFECT_FOUND, defect)
            raise_job(sim, defect)

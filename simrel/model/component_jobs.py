"""What follows for each job of a component from its table in the scenario."""

from simrel.laws import Exponential, Law
from simrel.model.editing import ENDLESS
from simrel.model.jobs import Kind
from simrel.scenario import schema

_SECTIONS = {Kind.MODE: "modes", Kind.TASK: "maintenance", Kind.INSPECTION: "inspections"}
#: What follows a mode's name in that of its defect.
DEFECT = ".defect"


def place_in(component: schema.ComponentTable, kind: Kind, key: str) -> tuple[str, ...]:
    """Where the table of a job stands within that of its component."""
    if kind is Kind.DEFECT:
        mode = key.removesuffix(DEFECT)
        return ("modes", mode, "defect") if component.all_modes[mode].defect else ("defect",)
    return () if kind is Kind.MODE and not component.modes else (_SECTIONS[kind], key)


def beta_of(component: schema.ComponentTable, mode: schema.ModeTable) -> float:
    return component.setting(mode, "beta") or 0.0 if component.count > 1 else 0.0


def share_of_life(life: Law, share: float) -> Law:
    """The life whose constant failure rate is that share of this one's."""
    if share == 1:
        return life
    return Exponential(life.mean / share) if life.mean < share * ENDLESS.mean else ENDLESS


def first_due(component: schema.ComponentTable, key: str, number: int) -> float:
    job = component.maintenance.get(key) or component.inspections[key]
    assert job.every is not None
    if not job.stagger:
        return job.every if job.first is None else job.first
    return schema.staggered(job.every, job.first, number, component.count)


def restarts_of(component: schema.ComponentTable) -> dict[str, list[int]]:
    """For each mode, task and defect, the positions of those that its job starts anew."""
    defects = {mode + DEFECT: ({mode}, 1.0) for mode in component.defects}
    renewals = component.renewals()
    keys = [*renewals, *component.inspections, *defects]
    renewals |= defects

    def restarts(job: str, other: str) -> bool:
        (renewed, share), (due_for, due_share) = renewals[job], renewals[other]
        if not (task := component.maintenance.get(other)):
            return bool(due_for & renewed) if other in defects else other in renewed
        covered = bool(due_for) and due_for <= renewed and due_share <= share
        return bool(task.after or task.opportunity) and (other == job or covered)

    return {
        job: [at for at, other in enumerate(keys) if other in renewals and restarts(job, other)]
        for job in renewals
    }

"""The inspections, tasks and shutdowns whose timing `rank` changes."""

import math
from collections import defaultdict
from collections.abc import Iterator

from simrel.errors import listed
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Plant
from simrel.results.estimates import Estimates
from simrel.studies import emphasis
from simrel.studies.improving.screening import only

MORE_OFTEN, LESS_OFTEN = "more_often", "less_often"
#: What each change multiplies the intervals by.
FACTORS = {MORE_OFTEN: 1 / 1.1, LESS_OFTEN: 1 / 0.9}
_SCHEDULED = {Kind.INSPECTION, Kind.TASK, Kind.SHUTDOWN}


def scheduled_jobs(plant: Plant) -> dict[str, JobType]:
    """By name. A task that takes every opportunity, and has no other timing, has no interval."""
    return {
        job.name: job
        for job in plant.job_types
        if job.kind in _SCHEDULED
        and (job.life or job.every or (job.opportunity and job.opportunity.after))
    }


def weightiest(
    plant: Plant, result: Estimates, names: list[str], top: int, notes: list[str]
) -> list[str]:
    """Those jobs that lose or cost most, together with the failures that they are meant for."""
    if len(names) <= top:
        return names
    by = "by their weight, with that of the failures that they are meant for"
    notes.append(
        f"{only(top, len(names), 'inspections, tasks and shutdowns', by)} --top ranks more."
    )
    weights, served = _weights(plant, result), _served(plant)
    return sorted(names, key=lambda name: -math.fsum(weights[job] for job in served[name]))[:top]


def _weights(plant: Plant, result: Estimates) -> dict[str, float]:
    """By job: its share of the down time or of the lost output, plus its share of the cost."""

    def value(measure: str, of: str = "system") -> float:
        return (row.value or 0) if (row := result.get((measure, of))) else 0

    share = "loss_share" if emphasis.is_about_output(result.scenario) else "downtime_share"
    cost = value("cost") or math.inf
    return {
        job.name: value(share, job.name) + job.cost * value("job_rate", job.name) / cost
        for job in plant.job_types
        if not job.is_beta
    }


def _served(plant: Plant) -> dict[str, set[str]]:
    """By job: itself, and the modes and defects that it renews or looks for."""
    served: dict[str, set[str]] = defaultdict(set)
    for each in (each for each in plant.activities if each.type.kind in _SCHEDULED):
        if each.type.kind is Kind.INSPECTION:
            of_unit = (plant.activities[index] for index in plant.units[each.node].activities)
            jobs = [a.type for a in of_unit if a.type.hidden or a.type.warning or a.defect]
        else:
            renewed = (plant.activities[index].type for index in each.restarts)
            jobs = [job for job in renewed if job.kind not in _SCHEDULED]
        served[each.type.name] |= {each.type.name, *(job.name for job in jobs)}
    return served


def on_falling_out_of_step(plant: Plant, names: set[str]) -> Iterator[str]:
    """A sentence, if some of those jobs keep step with another's calendar."""
    periods = {name: job.every for name, job in scheduled_jobs(plant).items() if job.every}

    def keeps_step(name: str) -> bool:
        others = (every for other, every in periods.items() if other != name)
        ratios = (max(each / periods[name], periods[name] / each) for each in others)
        return any(math.isclose(each, round(each)) for each in ratios)

    if in_step := [name for name in periods if name in names and keeps_step(name)]:
        yield (
            f"A calendar that is changed alone falls out of step with the others. That is part of "
            f"the gains of {listed(in_step, most=3)}; `sweep` can vary several together."
        )

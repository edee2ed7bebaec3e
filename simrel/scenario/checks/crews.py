"""The checks that work can begin: for each crew, and for each job that needs several."""

import math
from collections.abc import Iterator, Sequence

from simrel.errors import Problem, listed
from simrel.scenario import schema
from simrel.scenario.values.hours import longest_common_shift

_TINY = 2.0**-53


def crew_problems(document: schema.Document) -> list[Problem]:
    return list(_single_problems(document)) or list(_joint_problems(document))


def callout_limit(document: schema.Document, name: str) -> float:
    """The time that a crew's shortest call-out must stay below, for each of its jobs to begin."""
    teams = {job.crew for _, job in schema.jobs_in(document) if job.crew and name in job.crew}
    hours = (
        [each for member in team if (each := document.crews[member].hours)]
        for team in {(name,), *teams}
    )
    return min((longest_common_shift(each) for each in hours if each), default=math.inf)


def _single_problems(document: schema.Document) -> Iterator[Problem]:
    for name, crew in document.crews.items():
        if crew.hours and _is_always_late(crew, longest := max(crew.hours.shifts)):
            yield Problem(
                ("crews", name, "callout"),
                f"takes at least the longest shift ({longest:g} {document.time_unit}), so no "
                "work would ever begin: travel counts as working time, at the start of each "
                "visit. Shorten it, or lengthen `hours`",
            )


def _is_always_late(crew: schema.CrewTable, shift: float) -> bool:
    return crew.callout is not None and crew.callout.quantile(_TINY) >= shift * (1 - 1e-9)


def _joint_problems(document: schema.Document) -> Iterator[Problem]:
    faults: dict[tuple[str, ...], str | None] = {}
    for path, job in schema.jobs_in(document) if len(document.crews) > 1 else ():
        if job.crew and len(job.crew) > 1:
            if job.crew not in faults:
                faults[job.crew] = _joint_fault(document, job.crew)
            if fault := faults[job.crew]:
                yield Problem((*path, "crew"), fault)


def _joint_fault(document: schema.Document, names: Sequence[str]) -> str | None:
    crews = {f"`{name}`": document.crews[name] for name in names}
    called = [name for name, crew in crews.items() if crew.callout and crew.callout.mean]
    if len(called) > 1:
        return (
            f"{listed(called)} each have a `callout`, but a job can wait for only one journey; "
            "keep the longest, and remove the others"
        )
    hours = {name: crew.hours for name, crew in crews.items() if crew.hours}
    if not hours:
        return None
    if not (longest := longest_common_shift([*hours.values()])):
        return (
            f"{listed([*hours])} are never at work together, so the job would never begin; give "
            "them `hours` that overlap"
        )
    if called and _is_always_late(crews[called[0]], longest):
        return (
            f"these crews are at work together for at most {longest:g} {document.time_unit}, and "
            f"the `callout` of {called[0]} takes at least that, so the job would never begin; "
            "shorten it, or lengthen their `hours`"
        )
    return None

"""Calendar jobs that keep step with working hours or with a profile, and would slip out of it."""

from collections.abc import Iterator, Sequence

import numpy as np

from simrel.engines.interface import Floats
from simrel.errors import listed
from simrel.model.jobs import Activity, JobType
from simrel.model.plant import Plant
from simrel.model.production import Varies
from simrel.scenario.values.profiles import Profile

#: So many due times go round a cycle evenly, unless they keep step with it.
_DUE_TIMES = 5040
#: A job has slipped if the values that it meets move by this share of the profile's range.
_SLIP = 0.02
#: A job that is due just as a step begins meets that step, whatever the rounding.
_SLACK = 1e-6
_CYCLES = {
    Varies.HOURS: "the operating hours",
    Varies.DEMAND: "the cycle of the demand",
    Varies.CAPACITY: "the cycle of a capacity",
    Varies.STRESS: "the cycle of a stress",
}


def cycle_slipped(plant: Plant, other: Plant, name: str) -> str | None:
    """The cycle, in words, of which that job meets other parts in the other plant."""
    ours, theirs = _calendar(plant, name), _calendar(other, name)
    for words, profile in _cycles(plant, ours[0].type) if ours and theirs else ():
        moved = np.abs(_values_met(profile, ours) - _values_met(profile, theirs)).mean()
        if moved > _SLIP * np.ptp(profile.values):
            return words
    return None


def warnings_on_intervals(plants: Sequence[Plant]) -> Iterator[str]:
    """For plants side by side, whose jobs may come at other intervals."""
    by_interval: dict[str, dict[float, Plant]] = {}
    for plant in plants:
        for job in (job for job in plant.job_types if job.every):
            by_interval.setdefault(job.name, {}).setdefault(job.every or 0, plant)
    slipping: dict[str, list[str]] = {}
    for name, found in by_interval.items():
        first, *others = found.values()
        if cycle := next(filter(None, (cycle_slipped(first, e, name) for e in others)), None):
            slipping.setdefault(cycle, []).append(name)
    for cycle, names in slipping.items():
        yield (
            f"The intervals of {listed(names, most=3)} fall differently within {cycle}, so the "
            "plants differ in when the work is done as well as in how often. To see how often "
            "alone, give intervals that keep step with that cycle, such as whole weeks or years."
        )


def _calendar(plant: Plant, name: str) -> list[Activity]:
    return [each for each in plant.activities if each.type.name == name and each.type.every]


def _cycles(plant: Plant, job: JobType) -> Iterator[tuple[str, Profile]]:
    """A job that takes no time costs the same in every season."""
    takes_time = job.duration is not None and job.duration.mean > 0
    for each in plant.schedules:
        if takes_time or each.varies is Varies.HOURS:
            yield _CYCLES[each.varies], each.profile
    for crew in (plant.crews[index] for index in job.crews):
        if crew.hours:
            yield f"the hours of {crew.name}", Profile.of_hours(crew.hours)


def _values_met(profile: Profile, calendar: list[Activity]) -> Floats:
    """Evenly spaced quantiles of the profile's value when the job falls due."""
    timings = np.array(list({(each.first, each.type.every) for each in calendar}), float)
    due = timings[:, :1] + timings[:, 1:] * np.arange(_DUE_TIMES) + _SLACK * profile.shortest
    steps = np.searchsorted(profile.starts, due.ravel() % profile.period, side="right") - 1
    return np.sort(np.array(profile.values)[steps])[len(timings) // 2 :: len(timings)]

"""The changes that `rank` makes to a plant, one at a time."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace

from simrel.errors import listed
from simrel.laws import Fixed
from simrel.model import editing
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Plant
from simrel.results.estimates import Estimates
from simrel.scenario.loading import Scenario, document_of
from simrel.studies import calendars, retiming
from simrel.studies.improving import screening

ONE_MORE_REPAIRER, ONE_MORE_SPARE = "one_more_repairer", "one_more_spare"
LARGER_BUFFER = "larger_buffer"
#: The changes that add to the plant, in the order in which they are listed.
ADDITIONS = (LARGER_BUFFER, ONE_MORE_REPAIRER, ONE_MORE_SPARE)
#: The changes that make a buffer, or a ride-through, a tenth larger than it is.
MORE_BUFFER, MORE_RIDE_THROUGH = "tenth_more_buffer", "tenth_more_ride_through"
CHANGES: dict[str, Callable[[JobType], JobType]] = {
    "lower_failure_rate": lambda job: replace(job, life=job.life and job.life.stretched(1 / 0.9)),
    "shorter_repair": lambda job: replace(
        job, duration=job.duration and job.duration.stretched(0.9)
    ),
    # Even an endless life ends in the long run, so its repair is made instant too.
    "never_failing": lambda job: replace(
        job,
        life=editing.ENDLESS,
        duration=job.duration if job.is_beta else Fixed(0.0),
        hidden=False,
        store=None,
    ),
}


#: The changed plants, by what is changed and how.
Changes = dict[tuple[str, str], Plant]


def of_parts(plant: Plant, parts: screening.Parts, top: int, notes: list[str]) -> Changes:
    """Better components, rarer shocks, and more repairers, spares and room."""
    copies = plant.by_name_in_file(plant.components)
    changes = {
        (component, name): _changed(plant, set(copies[component]), name)
        for component in parts.components
        for name in CHANGES
    }
    changes |= {
        (cause.name, name): _with_cause_changed(plant, cause, name)
        for cause in parts.causes
        for name in ("lower_failure_rate", "never_failing")
    }
    teams = [[crew] for crew in parts.crews] + screening.joint_crews(plant, parts.crews, top, notes)
    changes |= {
        (" + ".join(team), ONE_MORE_REPAIRER): editing.with_another_repairer(plant, *team)
        for team in teams
    }
    changes |= {
        (each, ONE_MORE_SPARE): editing.with_another_spare(plant, each) for each in parts.stores
    }
    return changes | {
        (each, LARGER_BUFFER): editing.with_larger_buffer(plant, each, added_size(plant))
        for each in parts.buffers
    }


def of_buffer_sizes(plant: Plant, parts: screening.Parts) -> Changes:
    sizes = {each.name_in_file: each.size for each in plant.buffers}
    return {
        (each, MORE_BUFFER): editing.with_larger_buffer(plant, each, sizes[each] / 10)
        for each in parts.buffers
        if sizes[each]
    }


def jobs_in_step(plant: Plant) -> dict[str, str]:
    """By job: the cycle that another interval would shift it in, whose effect would swamp it."""
    found = {}
    for name, job in retiming.scheduled_jobs(plant).items():
        has_cycle = plant.schedules or any(plant.crews[index].hours for index in job.crews)
        for factor in retiming.FACTORS.values() if job.every and has_cycle else ():
            stretched = editing.with_intervals_stretched(plant, name, factor)
            if cycle := calendars.cycle_slipped(plant, stretched, name):
                found[name] = cycle
    return found


def of_reserves_and_intervals(
    plant: Plant, result: Estimates, jobs: list[str], top: int, notes: list[str]
) -> Changes:
    """`result` says which reserves, and which of those jobs, are worth trying."""
    return {
        (name, MORE_RIDE_THROUGH): editing.with_longer_ride_through(plant, name, 1.1)
        for name in screening.most_often_down(plant, result, top, notes)
    } | {
        (name, change): editing.with_intervals_stretched(plant, name, factor)
        for name in retiming.weightiest(plant, result, jobs, top, notes)
        for change, factor in retiming.FACTORS.items()
    }


def added_size(plant: Plant) -> float:
    """The same for every buffer, so that the gains tell where room is worth most.

    It is half their median size. If that is 0, it is what the demand takes in a usual repair.
    """
    size = statistics.median(each.size for each in plant.buffers) / 2
    repairs = [job.duration.typical for job in screening.modes(plant) if job.duration]
    usual_repair = statistics.median(list(filter(None, repairs)) or [1])
    return float(f"{size or usual_repair * (plant.demand or 1):.2g}")


def capital_of(plant: Plant, scenario: Scenario, of: str, change: str) -> float:
    """What more room or another spare takes, as far as the scenario prices it."""
    if change == ONE_MORE_SPARE and plant.capital is not None:
        return next(each.capital_cost for each in plant.stores if each.name == of)
    if change not in {LARGER_BUFFER, MORE_BUFFER}:
        return 0
    sizes = [each.size for each in plant.buffers if each.name_in_file == of]
    added = len(sizes) * added_size(plant) if change == LARGER_BUFFER else sum(sizes) / 10
    return added * (document_of(scenario).buffers[of].capital_cost_per_size or 0)


def notes_on_shifted_laws(plant: Plant, parts: screening.Parts, unit: str) -> Iterator[str]:
    """What the factors do to the ranked laws that have a `shift`."""
    components, causes = parts.components, parts.causes
    modes = [job for job in screening.modes(plant) if plant.name_in_file(job.owner) in components]
    for change, key in (("lower_failure_rate", "life"), ("shorter_repair", "duration")):
        steps = [
            f"from {law.mean:.6g} {unit} to {getattr(CHANGES[change](job), key).mean:.6g} {unit} "
            f"for `{job.name}`"
            for job in (*modes, *causes)
            if (law := getattr(job, key)) and law.shift
        ]
        if steps:
            yield (
                f"`{change}` stretches the whole law, `shift` included. The mean time goes "
                f"{listed(steps, most=5)}."
            )


def _changed(plant: Plant, copies: set[int], change: str) -> Plant:
    def changed(job: JobType) -> JobType:
        is_own = job.owner in copies and (job.kind is Kind.MODE or job.is_beta)
        return CHANGES[change](job) if is_own else job

    plant = editing.with_jobs(plant, changed)
    return editing.without_shocks_on(plant, copies) if change == "never_failing" else plant


def _with_cause_changed(plant: Plant, cause: JobType, change: str) -> Plant:
    changed = replace(cause, life=CHANGES[change](cause).life)
    return editing.with_jobs(plant, lambda job: changed if job is cause else job)

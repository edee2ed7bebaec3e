"""What the states do not hold: calendars, ages with general laws, and the flow of output."""

from collections.abc import Iterator, Mapping

from simrel.errors import KeyPath, Problem, ScenarioError
from simrel.exact.states.job_timings import due_timing
from simrel.exact.unsolvable import USE_RUN
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Plant
from simrel.model.production import Varies


def refuse_unsupported(plant: Plant) -> None:
    """Refuse what no method can take, however the plant is put together."""
    if problems := list(dict.fromkeys(_unsupported(plant))):
        raise ScenarioError(problems)


def _refusal(path: KeyPath, what: str) -> Problem:
    return Problem(path, f"{what} has no exact solution here; {USE_RUN}")


def _unsupported(plant: Plant) -> Iterator[Problem]:
    for crew in (crew for crew in plant.crews if crew.hours):
        yield _refusal(("crews", crew.name, "hours"), "a calendar")
    for schedule in plant.schedules:
        what = "a calendar" if schedule.varies is Varies.HOURS else "a profile"
        yield _refusal(schedule.path, what)
    for buffer in plant.buffers:
        yield _refusal(("buffers", buffer.name_in_file), "a buffer")
    if plant.line and plant.line.wears_by_output:
        yield _refusal(("system", "wear"), "wear by output")
    for node, block in plant.indexed_blocks:
        table = ("system",) if node == plant.system else ("blocks", plant.name_in_file(node))
        if block.ramp:
            yield _refusal((*table, "ramp"), "a ramp")
        if block.ride_through:
            yield _refusal((*table, "ride_through"), "a ride-through")
    for job in dict.fromkeys(job for job, _ in plant.imperfect_renewals):
        yield _refusal((*job.path, "restores"), "imperfect repair of a life that wears")
    for job in plant.job_types:
        if job.opportunity:
            yield _refusal((*job.path, "opportunity"), "an opportunity")
        if job.kind is Kind.SHUTDOWN:
            yield _refusal(job.path, "a shutdown")
        elif job.kind is Kind.DEFECT:
            yield _refusal(job.path, "a defect")
        elif job.every:
            yield _refusal((*job.path, "every"), "a calendar")


def refuse_general_lives(
    plant: Plant, obstacles: Mapping[JobType, str] | None = None, why_no_long_run: str | None = None
) -> None:
    """Refuse the modes, tasks and shocks that fall due by a law which no state can follow.

    `obstacles` says why each could not be solved by its mean, if that was tried.
    """
    problems = []
    for job in plant.job_types:
        if not job.life or not (timing := due_timing(plant, job)).is_general:
            continue
        what = {Kind.MODE: "life", Kind.TASK: "age"}.get(job.kind, "time between shocks")
        if job.kind is Kind.SHOCK:
            limit = "has no exact solution here, only an exponential or Erlang one"
        elif obstacles is None:
            limit = "has an exact solution only for the long run"
            limit += f", and there is none, as {why_no_long_run}" if why_no_long_run else ""
        else:
            limit = f"has an exact solution only in an independent unit, and {obstacles[job]}"
        problems.append(Problem(timing.path, f"a {timing.law_name} {what} {limit}; {USE_RUN}"))
    if problems:
        raise ScenarioError(list(dict.fromkeys(problems)))

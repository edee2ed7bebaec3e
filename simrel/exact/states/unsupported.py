"""The features that no finite set of states can hold: calendars, and ages with general laws."""

from collections.abc import Iterator

from simrel.errors import Problem, ScenarioError
from simrel.exact.states.job_timings import due_timing
from simrel.exact.unsolvable import USE_RUN
from simrel.model.plant import Kind, Plant


def refuse_unsupported(plant: Plant) -> None:
    """Refuse what neither method can take, however the plant is put together."""
    if problems := list(dict.fromkeys(_unsupported(plant))):
        raise ScenarioError(problems)


def _unsupported(plant: Plant) -> Iterator[Problem]:
    calendar = f"a calendar has no exact solution here; {USE_RUN}"
    for crew in (crew for crew in plant.crews if crew.hours):
        yield Problem(("crews", crew.name, "hours"), calendar)
    for job in dict.fromkeys(job for job, _ in plant.imperfect_renewals):
        message = "imperfect repair of a life that wears has no exact solution here"
        yield Problem((*job.path, "restores"), f"{message}; {USE_RUN}")
    for job in plant.job_types:
        if job.every:
            yield Problem((*job.path, "every"), calendar)
        elif job.life and (timing := due_timing(plant, job)).is_general:
            what = {Kind.MODE: "life", Kind.TASK: "age"}.get(job.kind, "time between shocks")
            yield Problem(
                timing.path,
                f"a {timing.law_name} {what} has no exact solution here, only an exponential or "
                f"Erlang one; {USE_RUN}",
            )

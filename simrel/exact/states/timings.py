"""Laws as the solvers see them: exponential stages, no time at all, or any other law."""

from collections.abc import Iterator
from typing import NamedTuple

from simrel import laws
from simrel.errors import KeyPath, Problem, ScenarioError
from simrel.exact.unsolvable import USE_RUN
from simrel.model.plant import JobType, Kind, Plant


class Clock(NamedTuple):
    law: laws.Law
    #: Where the law stands in the scenario.
    path: KeyPath
    #: 0 if it takes no time.
    stages: int
    #: Of each stage; 0 if the law is not made of exponential stages.
    rate: float

    @property
    def is_general(self) -> bool:
        return self.stages > 0 and self.rate == 0


def clock_of(law: laws.Law, path: KeyPath) -> Clock:
    if law.mean == 0:
        return Clock(law, path, 0, 0.0)
    if law.memoryless:
        return Clock(law, path, 1, 1 / law.mean)
    if isinstance(law, laws.Gamma) and float(law.shape).is_integer() and not law.shift:
        return Clock(law, path, int(law.shape), 1 / law.scale)
    return Clock(law, path, 1, 0.0)


def due_clock(plant: Plant, job: JobType) -> Clock:
    """The time until a mode or task falls due, or until a switch is done."""
    if job.kind is Kind.SWITCH:
        standby = plant.block(job.owner).standby
        assert standby is not None
        return clock_of(standby.delay, (*job.path, "time"))
    assert job.life is not None
    return clock_of(job.life, (*job.path, "after" if job.kind is Kind.TASK else "failure"))


def work_clock(job: JobType) -> Clock | None:
    key = "duration" if job.kind is Kind.TASK else "repair"
    return clock_of(job.duration, (*job.path, key)) if job.duration else None


def name_of(law: laws.Law) -> str:
    return f"{'shifted ' * bool(law.shift)}{law.name}"


def check_lives(plant: Plant) -> None:
    """Refuse what neither method can take, however the plant is put together."""
    if problems := list(_life_problems(plant)):
        raise ScenarioError(problems)


def _life_problems(plant: Plant) -> Iterator[Problem]:
    calendar = f"a calendar has no exact solution here; {USE_RUN}"
    for crew in (crew for crew in plant.crews if crew.hours):
        yield Problem(("crews", crew.name, "hours"), calendar)
    for job in dict.fromkeys(job for job, _ in plant.imperfect_renewals):
        message = "imperfect repair of a life that wears has no exact solution here"
        yield Problem((*job.path, "restores"), f"{message}; {USE_RUN}")
    for job in plant.job_types:
        if job.every:
            yield Problem((*job.path, "every"), calendar)
        elif job.life and (clock := due_clock(plant, job)).is_general:
            what = {Kind.MODE: "life", Kind.TASK: "age"}.get(job.kind, "time between shocks")
            yield Problem(
                clock.path,
                f"a {name_of(job.life)} {what} has no exact solution here, only an exponential or "
                f"Erlang one; {USE_RUN}",
            )

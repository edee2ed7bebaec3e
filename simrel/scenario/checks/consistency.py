"""Rules that need the checked laws and hours. They refuse what is well formed but cannot run."""

from collections.abc import Iterator

from simrel.errors import Problem
from simrel.scenario import schema
from simrel.scenario.checks.ages import age_problems
from simrel.scenario.checks.buffers import buffer_problems
from simrel.scenario.checks.capacities import capacity_problems
from simrel.scenario.checks.copies import copy_problems
from simrel.scenario.checks.crews import crew_problems
from simrel.scenario.checks.hidden_failures import deadlocked, without_opportunity
from simrel.scenario.checks.nesting import inner_first
from simrel.scenario.checks.profiles import profile_problems
from simrel.scenario.checks.shutdowns import (
    Renewers,
    renewing_shutdowns,
    shutdown_problems,
    too_many_renewals,
)
from simrel.scenario.values.profiles import peak_of

MOST_PARTS = 10_000_000
_TINY = 2.0**-53


def consistency_problems(document: schema.Document) -> Iterator[Problem]:
    if problems := copy_problems(document) or too_many_renewals(document):
        # The other rules need to know how many there are of everything.
        yield from problems
        return
    stresses, shutdowns = _greatest_stresses(document), renewing_shutdowns(document)
    for name, component in document.components.items():
        renewers = {mode: shutdowns.get((name, mode), []) for mode in component.all_modes}
        for problem in _mode_problems(component, stresses[name], renewers):
            yield problem.under("components", name)
    for _, path, during in schema.opportunities_in(document):
        if not (during == "system" or during in document.blocks or during in document.components):
            yield Problem(path, f"`{during}` is no longer part of the system; name another")
    yield from _hidden_failure_problems(document, shutdowns)
    yield from age_problems(document)
    yield from shutdown_problems(document)
    yield from crew_problems(document)
    yield from buffer_problems(document) or capacity_problems(document)
    yield from profile_problems(document)
    if (parts := sum(store.stock for store in document.spares.values())) > MOST_PARTS:
        message = f"the stores hold {parts:,} parts and the limit is {MOST_PARTS:,}; lower a "
        yield Problem(("spares",), message + "`stock`. A job without `spare` never lacks a part")


def _hidden_failure_problems(document: schema.Document, shutdowns: Renewers) -> Iterator[Problem]:
    stopped = "a `stops_together` block above it"
    if document.system.wear == "output":
        stopped = 'the ageing of its stage, under `wear = "output"`'
    causes = dict.fromkeys(
        deadlocked(document, shutdowns),
        f"stop {stopped}, and with it the `after` tasks that alone could find that failure",
    ) | dict.fromkeys(
        without_opportunity(document, shutdowns),
        "keep down what its `opportunity` waits for, so the task that alone could find that "
        "failure would never fall due",
    )
    for name, cause in causes.items():
        message = f"a hidden failure can {cause}; add an inspection, or a task with `every`"
        yield Problem(("components", name), message)


def _greatest_stresses(document: schema.Document) -> dict[str, float]:
    """By name: the most that its own `stress` and those above it multiply to."""
    above = {"system": 1.0}
    for name, block in reversed(list(inner_first(document))):
        for member in block.members:
            above[member] = max(above.get(member, 0), above[name] * peak_of(block.stress))
    return {name: above[name] * peak_of(each.stress) for name, each in document.components.items()}


def _mode_problems(
    component: schema.ComponentTable,
    stress: float,
    shutdowns: dict[str, list[schema.ShutdownTable]],
) -> Iterator[Problem]:
    for name, mode in component.all_modes.items():
        at, life = ("modes", name) if component.modes else (), mode.failure
        if component.count > 1 and component.setting(mode, "beta") and not life.memoryless:
            yield Problem(
                (*at, "beta") if mode.beta else ("beta",),
                "needs an exponential `failure` without a shift, as it is a share of a constant "
                "rate; for another law write a `[common_causes.NAME]` table",
            )
        is_minimal = mode.repair and component.setting(mode, "restores") == 0
        if (
            is_minimal
            and life.is_bounded
            and not _is_renewed_in_time(component, name, stress, shutdowns[name])
        ):
            yield Problem(
                (*at, "restores") if mode.restores == 0 else ("restores",),
                f"is 0, and a {life.name} life has a greatest age, at which the unit would fail "
                "again and again without running; raise it, or renew the mode by a task "
                "that falls due before that age",
            )


def _is_renewed_in_time(
    component: schema.ComponentTable,
    name: str,
    stress: float,
    shutdowns: list[schema.ShutdownTable],
) -> bool:
    """Whether a job renews a minimally repaired mode before its greatest age traps the unit.

    One by the calendar is always in time if repairs take time, because the clock then moves on.
    """
    mode = component.all_modes[name]
    oldest = mode.failure.quantile(1 - _TINY) * (1 - 1e-9)
    jobs: list[tuple[schema.TaskTable | schema.ShutdownTable, float]] = [
        (component.maintenance[key], share)
        for key, (renewed, share) in component.renewals().items()
        if share and name in renewed and key in component.maintenance
    ]
    age = max(component.ages, default=0.0)
    for job, share in [*jobs, *((each, 1.0) for each in shutdowns)]:
        # The age at the job rises towards `due / share`. An opportunity may never come.
        if job.every:
            at_first = age and age + stress * (job.every if job.first is None else job.first)
            takes_time = mode.repair and mode.repair.mean
            if takes_time or max(stress * job.every / share, at_first) < oldest:
                return True
        after = job.after if isinstance(job, schema.TaskTable) else None
        if after and after.quantile(1 - _TINY) / share < oldest:
            return True
    return False

"""Rules that need the checked laws and hours. They refuse what is well formed but cannot run."""

from collections.abc import Iterator

from simrel.errors import Problem
from simrel.scenario import schema
from simrel.scenario.checks.buffers import buffer_problems
from simrel.scenario.checks.capacities import capacity_problems, inner_first
from simrel.scenario.checks.copies import copy_problems
from simrel.scenario.checks.hidden_failures import deadlocked
from simrel.scenario.checks.profiles import profile_problems
from simrel.scenario.values.profiles import peak_of

MOST_PARTS = 10_000_000
_TINY = 2.0**-53


def consistency_problems(document: schema.Document) -> Iterator[Problem]:
    if problems := copy_problems(document):
        # The other rules need to know how many there are of everything.
        yield from problems
        return
    stresses = _greatest_stresses(document)
    for name, component in document.components.items():
        yield from (
            each.under("components", name) for each in _mode_problems(component, stresses[name])
        )
    stopped = "a `stops_together` block above it"
    if document.system.wear == "output":
        stopped = 'the ageing of its stage, under `wear = "output"`'
    for name in deadlocked(document):
        yield Problem(
            ("components", name),
            f"a hidden failure can stop {stopped}, and with it the `after` "
            "tasks that alone could find that failure; add an inspection, or a task with `every`",
        )
    yield from _crew_problems(document)
    yield from buffer_problems(document) or capacity_problems(document)
    yield from profile_problems(document)
    if (parts := sum(store.stock for store in document.spares.values())) > MOST_PARTS:
        message = f"the stores hold {parts:,} parts and the limit is {MOST_PARTS:,}; lower a "
        yield Problem(("spares",), message + "`stock`. A job without `spare` never lacks a part")


def _greatest_stresses(document: schema.Document) -> dict[str, float]:
    """By name: the most that its own `stress` and those above it multiply to."""
    above = {"system": 1.0}
    for name, block in reversed(list(inner_first(document))):
        for member in block.members:
            above[member] = max(above.get(member, 0), above[name] * peak_of(block.stress))
    return {name: above[name] * peak_of(each.stress) for name, each in document.components.items()}


def _mode_problems(component: schema.ComponentTable, stress: float) -> Iterator[Problem]:
    for name, mode in component.all_modes.items():
        at, life = ("modes", name) if component.modes else (), mode.failure
        if component.count > 1 and component.setting(mode, "beta") and not life.memoryless:
            yield Problem(
                (*at, "beta") if mode.beta else ("beta",),
                "needs an exponential `failure` without a shift, as it is a share of a constant "
                "rate; for another law write a `[common_causes.NAME]` table",
            )
        is_minimal = mode.repair and component.setting(mode, "restores") == 0
        if is_minimal and life.is_bounded and not _is_renewed_in_time(component, name, stress):
            yield Problem(
                (*at, "restores") if mode.restores == 0 else ("restores",),
                f"is 0, and a {life.name} life has a greatest age, at which the unit would fail "
                "again and again without running; raise it, or renew the mode by a task "
                "that falls due before that age",
            )


def _is_renewed_in_time(component: schema.ComponentTable, name: str, stress: float) -> bool:
    """Whether a task renews a minimally repaired mode before its greatest age traps the unit.

    A calendar task is always in time if repairs take time, because the clock then moves on.
    """
    mode = component.all_modes[name]
    oldest = mode.failure.quantile(1 - _TINY) * (1 - 1e-9)
    for key, (renewed, share) in component.renewals().items():
        if share and name in renewed and (task := component.maintenance.get(key)):
            due = task.after.quantile(1 - _TINY) if task.after else stress * (task.every or 0)
            # The age at the task rises towards `due / share`.
            if due / share < oldest or (task.every and mode.repair and mode.repair.mean):
                return True
    return False


def _crew_problems(document: schema.Document) -> Iterator[Problem]:
    for name, crew in document.crews.items():
        if crew.hours and crew.callout:
            longest = max(crew.hours.shifts)
            if crew.callout.quantile(_TINY) >= longest * (1 - 1e-9):
                yield Problem(
                    ("crews", name, "callout"),
                    f"takes at least the longest shift ({longest:g} {document.time_unit}), so no "
                    "work would ever begin: travel counts as working time, at the start of each "
                    "visit. Shorten it, or lengthen `hours`",
                )

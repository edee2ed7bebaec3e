"""Warnings on work by the calendar: what a shutdown renews, and the days on which work is due."""

import math
from collections.abc import Iterator

from simrel.errors import KeyPath, dotted, listed
from simrel.scenario import schema
from simrel.scenario.checks.nesting import at_or_beneath
from simrel.scenario.values.hours import Hours
from simrel.scenario.values.hours_text import DAYS
from simrel.units import SECONDS

#: A stop that is at least this long and this rare may be a turnaround, whatever it renews.
_TURNAROUND_LASTS, _TURNAROUND_EVERY = 2 * SECONDS["day"], 6 * SECONDS["month"]
#: A mode that is renewed so many times in a mean life hardly wears at all.
_RENEWALS_IN_A_LIFE = 10
#: Shutdowns that end this share of a mode's repairs matter even if it does not wear.
_REPAIRS_CUT_SHORT = 0.05
_DUES_TRIED = 28
_MOST_SHOWN = 3

CalendarJob = schema.ShutdownTable | schema.TaskTable | schema.InspectionTable


def calendar_advice(document: schema.Document) -> Iterator[str]:
    for doubts in (list(_on_renewals(document)), list(_on_closed_days(document))):
        yield from (f"{dotted(path)}: {doubt}" for path, doubt in doubts[:_MOST_SHOWN])
        if others := [f"`{dotted(path)}`" for path, _ in doubts[_MOST_SHOWN:]]:
            yield f"The like holds for {listed(others, most=_MOST_SHOWN)}."


def _shutdowns(
    document: schema.Document,
) -> Iterator[tuple[KeyPath, schema.BlockKeys, schema.ShutdownTable]]:
    for name, block in document.all_blocks.items():
        for key, stop in block.maintenance.items():
            yield (*document.path_of(name), "maintenance", key), block, stop


def _on_renewals(document: schema.Document) -> Iterator[tuple[KeyPath, str]]:
    seconds = SECONDS[document.time_unit]
    for path, block, stop in _shutdowns(document):
        is_long = stop.duration.mean * seconds >= _TURNAROUND_LASTS * (1 - 1e-9)
        is_rare = stop.every * seconds >= _TURNAROUND_EVERY * (1 - 1e-9)
        if "renews" in stop.model_fields_set or (is_long and is_rare):
            continue
        if stop.duration.mean >= stop.every:
            continue  # Another warning asks whether the two are swapped.
        beneath = at_or_beneath(document, block.members)
        doubts = (
            (f"{name}.{key}" if component.modes else name, reason)
            for name, component in document.components.items()
            if name in beneath
            for key, mode in component.all_modes.items()
            if (reason := _why_not_renewed(document, stop, component, mode))
        )
        if doubt := next(doubts, None):
            yield (
                path,
                f"without `renews` it makes everything beneath it as good as new, even "
                f"`{doubt[0]}`, {doubt[1]}. Write `renews = []` if it renews nothing, a list of "
                'what it does renew, or `renews = "all"`.',
            )


def _why_not_renewed(
    document: schema.Document,
    stop: schema.ShutdownTable,
    component: schema.ComponentTable,
    mode: schema.ModeTable,
) -> str | None:
    """Why that stop is unlikely to renew that mode, if it makes a difference."""
    life, repair = mode.failure, mode.repair.mean if mode.repair else 0.0
    store = document.spares.get(component.setting(mode, "spare")) if mode.repair else None
    wait = store.lead_time.mean if store and not store.stock else 0.0
    if life.memoryless and repair + wait < _REPAIRS_CUT_SHORT * stop.every:
        return None
    if repair > stop.duration.mean:
        return "whose repair takes longer than this stop"
    if store:
        return "whose repair takes a spare"
    if life.memoryless:
        return None
    if life.mean >= _RENEWALS_IN_A_LIFE * stop.every:
        return "which then hardly wears"
    day = SECONDS["day"] / SECONDS[document.time_unit]
    is_daily = stop.every <= day * (1 + 1e-9) < life.mean
    return "which is then never older than a day" if is_daily else None


def _on_closed_days(document: schema.Document) -> Iterator[tuple[KeyPath, str]]:
    """Work that is due weekly or less often is as frequent as was meant, whatever its day."""
    if not (hours := document.system.hours):
        return
    day = hours.week / 7
    closed = {each for each in range(7) if not _works_on(hours, each)}
    for path, job, cost, crews in _calendar_jobs(document) if closed else ():
        if not job.every or job.every >= hours.week * (1 - 1e-9):
            continue
        first = job.every if job.first is None else job.first
        dues = [(first + n * max(job.every, day)) / day for n in range(_DUES_TRIED)]
        days = sorted(closed & {math.floor(due + 1e-9) % 7 for due in dues})
        rosters = [each for name in crews if (each := document.crews[name].hours)]
        waits = any(not _works_on(roster, each) for roster in rosters for each in days)
        # A crew whose hours hold those days shows that the work is meant to be done on them.
        if not days or not (waits or (cost and not rosters)):
            continue
        outcomes = ["is paid for"] * bool(cost) + ["waits for its crew's next shift"] * waits
        is_daily = math.isclose(job.every, day) and not job.stagger
        firsts = f"`first` at {_daily_firsts(hours, first)}" if is_daily else "its own `first`"
        yield (
            path,
            f"it also falls due on {listed([DAYS[each].title() for each in days])}, when the plant "
            f"is closed, and then {listed(outcomes)}. Write one entry for each day on which it is "
            f'done, with `every = "1 week"` and {firsts}, which counts from Monday 00:00.',
        )


def _calendar_jobs(
    document: schema.Document,
) -> Iterator[tuple[KeyPath, CalendarJob, float | None, tuple[str, ...]]]:
    """Each with its cost and its crews."""
    for path, _, stop in _shutdowns(document):
        yield path, stop, stop.cost, stop.crew or ()
    for name, component in document.components.items():
        for section in ("maintenance", "inspections"):
            for key, job in getattr(component, section).items():
                cost, crews = (component.setting(job, each) for each in ("cost", "crew"))
                yield ("components", name, section, key), job, cost, crews or ()


def _works_on(hours: Hours, weekday: int) -> bool:
    start, end = (hours.week * (weekday + share) / 7 for share in (1e-9, 1 - 1e-9))
    return hours.is_open_from(start) or any(start < edge < end for edge in hours.edges)


def _daily_firsts(hours: Hours, first: float) -> str:
    """The times of the week at which a daily job is due on working days."""
    clock = round(first / hours.week * 168, 6) % 24
    dues = [24 * weekday + clock for weekday in range(7)]
    # A night shift touches one more day than it has nights.
    working = [due for due in dues if hours.is_open_from((due + 1e-5) / 168 * hours.week)]
    on_open_days = [due for weekday, due in enumerate(dues) if _works_on(hours, weekday)]
    return listed([f'"{due:g} h"' for due in working or on_open_days], most=7)

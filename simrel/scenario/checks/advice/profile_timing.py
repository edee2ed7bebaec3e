"""Warnings on profiles that are out of step with the weekly hours, or with each other."""

import datetime
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from simrel import units
from simrel.errors import dotted, shown
from simrel.scenario import schema, unchecked
from simrel.scenario.unchecked import Raw
from simrel.scenario.values.cycles import differs_by_day, has_cycle
from simrel.scenario.values.hours_text import DAYS
from simrel.scenario.values.profile_files import ProfileFiles
from simrel.scenario.values.profile_keys import file_column
from simrel.scenario.values.profiles import Profile

if TYPE_CHECKING:
    from simrel.tables.time_columns import Start

_HOUR, _DAY, _WEEK, _YEAR = (units.SECONDS[each] for each in ("h", "day", "week", "year"))
_MOST_SHOWN = 5


@dataclass
class _Timed:
    """A profile with its timing, in seconds."""

    key: str
    profile: Profile
    #: The seconds in the scenario's unit of time.
    unit: int
    step: float
    file: str | None
    start: "Start | None"

    @property
    def period(self) -> int:
        return round(self.profile.period * self.unit)

    @cached_property
    def is_weekly(self) -> bool:
        """Whether it matters on which day of the week a row falls."""
        if self.step > _DAY or self.period <= _DAY:
            return False
        # A week or two are too few to show a pattern, but their rows are meant for their days.
        is_short = self.period <= 2 * _WEEK and self.start is not None
        if is_short and self.start and (self.start.names_days or self.period % _WEEK == 0):
            return True
        return has_cycle(self.profile, _DAY / self.unit, 7)

    @cached_property
    def is_daily(self) -> bool:
        """Whether it matters at which time of day a row falls."""
        is_short = self.period < 3 * _DAY
        return self.step < _DAY and (is_short or has_cycle(self.profile, _HOUR / self.unit, 24))


def timing_warnings(document: schema.Document, tables: Raw, files: ProfileFiles) -> list[str]:
    profiles = list(_timed(document, tables, files))
    crews = {dotted(("crews", name)): crew.hours for name, crew in document.crews.items()}
    keyed = {"system": document.system.hours, **crews}
    hours = {f"`{path}.hours`": each for path, each in keyed.items() if each}
    by_time = next(iter(hours), None)
    by_day = next((key for key, each in hours.items() if differs_by_day(each)), None)
    warnings = [
        warning
        for each in profiles
        for warning in (*_on_start(each, by_day, by_time), *_on_slipping(each, by_day, by_time))
    ]
    dated = {(each.file, each.start): each for each in profiles if each.start}
    pairs = itertools.combinations(dated.values(), 2)
    warnings += itertools.islice((each for pair in pairs for each in _on_pair(*pair)), 1)
    return list(dict.fromkeys(warnings))[:_MOST_SHOWN]


def _timed(document: schema.Document, tables: Raw, files: ProfileFiles) -> Iterator[_Timed]:
    owners, unit = {**document.components, **document.all_blocks}, document.time_unit
    for path, table in unchecked.profiles(tables):
        if isinstance(profile := getattr(owners.get(path[-2]), path[-1], None), Profile):
            step = round(units.read_time(table["step"], unit) * units.SECONDS[unit], 6)
            starts = files.series(file_column(table)).starts if "from" in table else ()
            # Where day and month could be swapped, the step says which is meant.
            misses = [abs(each.spacing - step) for each in starts]
            start = starts[misses.index(min(misses))] if starts else None
            yield _Timed(dotted(path), profile, units.SECONDS[unit], step, table.get("from"), start)


def _on_start(each: _Timed, by_day: str | None, by_time: str | None) -> Iterator[str]:
    if not (start := each.start) or not by_time:
        return
    weekday = start.weekday if by_day and each.is_weekly else None
    clock = round(start.clock or 0)
    if not weekday and not (clock and (each.is_daily or weekday is not None)):
        return
    time = f"{clock // _HOUR:02}:{clock // 60 % 60:02}"
    begins, wanted = f"at {time}", "at 00:00"
    if weekday is not None:
        begins = f"on a {DAYS[weekday].title()}" + f" at {time}" * bool(clock)
        wanted = "on a Monday" + " at 00:00" * (start.clock is not None)
    remedy = f"Begin the file {wanted}, and move the rows before that to its end."
    if weekday is not None and each.period % _WEEK:
        # Moved as they are, the rows would break the pattern where the old ends meet.
        remedy = "Cut the file to whole weeks, and then move the rows before Monday to its end."
    if each.step >= 1 and clock % round(each.step):
        finer = datetime.timedelta(seconds=math.gcd(clock, round(each.step)))
        remedy = f"Split the rows into steps of {units.duration_text(finer)}, and begin {wanted}."
    yield (
        f"{each.file} begins {begins}, but its first row counts from time 0, which is Monday "
        f"00:00 for {by_day if weekday else by_time}. {remedy}"
    )


def _on_slipping(each: _Timed, by_day: str | None, by_time: str | None) -> Iterator[str]:
    if each.step > _DAY or not each.period % _WEEK:
        return
    if by_day and each.is_weekly:
        key, pattern, cycle, whole = by_day, "weekly", _WEEK, "weeks"
    elif by_time and each.period > _WEEK and each.period % _DAY and each.is_daily:
        key, pattern, cycle, whole = by_time, "daily", _DAY, "days"
    else:
        return
    fitting = max(each.period // cycle, 1) * cycle
    yield (
        f"{each.key}: the profile repeats after {each.period / _DAY:,.6g} days, so its {pattern} "
        f"pattern slips against {key} each time. Make it a whole number of {whole}, such as "
        f"{fitting // _DAY:,} days."
    )


def _on_pair(one: _Timed, other: _Timed) -> Iterator[str]:
    assert one.start
    assert other.start
    if _begin_apart(one, one.start, other, other.start):
        yield (
            f"{one.file} begins with {shown(one.start.text)} and {other.file} with "
            f"{shown(other.start.text)}, but both first rows count from time 0. Begin both at the "
            "same time."
        )


def _begin_apart(one: _Timed, first: "Start", other: _Timed, second: "Start") -> bool:
    def differ(a: float | None, b: float | None) -> bool:
        return a is not None and b is not None and a != b

    if differ(first.clock, second.clock) and one.is_daily and other.is_daily:
        return True
    if differ(first.weekday, second.weekday) and one.is_weekly and other.is_weekly:
        return True
    if first.in_year is None or second.in_year is None:
        return False
    apart = abs(first.in_year - second.in_year)
    if first.year and first.year == second.year and max(one.step, other.step) <= _DAY:
        return apart > 0 and min(one.period, other.period) > _WEEK
    # Seasons from different years may each begin on their first Monday.
    is_seasonal = min(one.period, other.period) > 4 * _WEEK
    return is_seasonal and min(apart, _YEAR - apart) > _WEEK

"""The hours of a crew or of the plant, as a calendar of one week."""

import bisect
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from simrel.errors import ScenarioError, shown
from simrel.scenario.values.hours_text import DAY, DAYS, FORM, Span, WorkingDays, read_groups
from simrel.units import SECONDS

_WEEK = 7 * DAY


@dataclass(frozen=True)
class Hours:
    """A week that starts on Monday at 00:00, in the scenario's unit of time."""

    week: float
    starts_open: bool
    #: The times at which work starts or stops, in rising order.
    edges: tuple[float, ...]
    #: The hours as they were understood, in one form whatever the spelling.
    text: str
    #: Warnings on what may have been meant otherwise.
    warnings: tuple[str, ...] = ()

    @cached_property
    def shifts(self) -> list[float]:
        """The length of each stretch of work."""
        return self._stretches[self.starts_open :: 2]

    @cached_property
    def breaks(self) -> list[float]:
        return self._stretches[not self.starts_open :: 2]

    @property
    def share(self) -> float:
        """The share of the week that is working time."""
        return sum(self.shifts) / self.week

    def is_open_from(self, time: float) -> bool:
        """Whether there is work just after that time of the week."""
        return self.starts_open != bool(bisect.bisect_right(self.edges, time) % 2)

    @property
    def _stretches(self) -> list[float]:
        edges = (*self.edges, self.edges[0] + self.week)
        return [end - start for start, end in itertools.pairwise(edges)]


def longest_common_shift(calendars: Sequence[Hours]) -> float:
    """The longest stretch in which they are all at work, or 0 if there is none."""
    # At each edge one of them starts or stops, so no common stretch goes past one.
    edges = sorted({edge for each in calendars for edge in each.edges})
    stretches = itertools.pairwise((*edges, edges[0] + calendars[0].week))
    common = (b - a for a, b in stretches if all(each.is_open_from(a) for each in calendars))
    return max(common, default=0.0)


def read_hours(value: object, unit: str) -> Hours | None:
    """Hours from one text or a list of them. None if they cover the whole week."""
    texts: list[Any] = value if isinstance(value, list) else [value]
    if not texts or not all(isinstance(text, str) for text in texts):
        raise ScenarioError(f"{shown(value)} gives no hours; {FORM}, or a list of such texts")
    return _hours(tuple(texts), unit)


# A search checks the same hours for every setting, and they are counted minute by minute.
@lru_cache(maxsize=64)
def _hours(texts: tuple[str, ...], unit: str) -> Hours | None:
    groups = list(dict.fromkeys(group for text in texts for group in read_groups(text)))
    shifts = _shifts(groups)
    # For each minute of the week, how many shifts hold it.
    cover = Counter(minute for shift in shifts for minute in _minutes(*shift))
    edges = [at for at in range(_WEEK) if (at in cover) != ((at - 1) % _WEEK in cover)]
    if not edges:
        return None
    return Hours(
        week=SECONDS["week"] / SECONDS[unit],
        starts_open=_WEEK - 1 in cover,
        edges=tuple(60 * minute / SECONDS[unit] for minute in edges),
        text=_as_text(shifts),
        warnings=tuple(dict.fromkeys(_warnings(groups, cover))),
    )


def _shifts(groups: Sequence[WorkingDays]) -> list[tuple[int, Span]]:
    """Each span, with the day on which it starts."""
    shifts = {
        (day, Span(span.start, span.end))
        for group in groups
        for day in group.days or range(7)
        for span in ((Span(0, DAY),) if group.spans is None else group.spans)
    }
    closed = {day for group in groups if group.spans == () for day in group.days or range(7)}
    if both := closed & {day for day, _ in shifts}:
        raise ScenarioError(
            f"{_days_text(both)} is closed and has hours too; name only the days of work"
        )
    if not shifts:
        raise ScenarioError(f"names no time of work; {FORM}")
    return sorted(shifts)


def _minutes(day: int, span: Span) -> Iterator[int]:
    return ((day * DAY + minute) % _WEEK for minute in range(span.start, span.end))


def _warnings(groups: Sequence[WorkingDays], cover: Counter[int]) -> Iterator[str]:
    names_days = any(group.days for group in groups)
    for days, spans in groups:
        for span in spans or ():
            minutes = (minute for day in days or range(7) for minute in _minutes(day, span))
            if span.warning:
                yield span.warning
            elif all(cover[minute] > 1 for minute in minutes):
                yield (
                    f'"{_days_text(days or range(7))} {span}" changes nothing, as the other '
                    "hours hold it and all of them add up. For a shorter day or a break, give "
                    "each day only the times of its work."
                )
            elif names_days and not days:
                yield (
                    f'"{span}" stands without days, so it holds on all seven. Write its days '
                    'beside it, or "daily".'
                )


def _as_text(shifts: Sequence[tuple[int, Span]]) -> str:
    by_day: dict[int, list[Span]] = defaultdict(list)
    for day, span in shifts:
        spans = by_day[day]
        if spans and span.start <= spans[-1].end and span.end <= spans[-1].start + DAY:
            spans[-1] = Span(spans[-1].start, max(spans[-1].end, span.end))
        else:
            spans.append(span)
    days_by_times: dict[str, list[int]] = defaultdict(list)
    for day, spans in by_day.items():
        days_by_times[" and ".join(map(str, spans))].append(day)
    return ", ".join(f"{_days_text(days)} {times}" for times, days in days_by_times.items())


def _days_text(days: Iterable[int]) -> str:
    """Days as text, such as `Mon-Wed,Fri`."""
    ranges = []
    for _, run in itertools.groupby(enumerate(sorted(days)), lambda pair: pair[1] - pair[0]):
        names = [DAYS[day][:3].title() for _, day in run]
        ranges.append("-".join(dict.fromkeys((names[0], names[-1]))))
    return ",".join(ranges)

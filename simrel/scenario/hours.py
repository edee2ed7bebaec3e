"""A crew's working hours, from texts such as "Mon-Fri 08:00-16:00"."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from simrel.errors import ScenarioError, shown
from simrel.units import SECONDS

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY = 24 * 60
_WEEK = 7 * _DAY
_FORM = 'write days and times on the 24-hour clock, such as "Mon-Fri 08:00-16:00"'
_SPAN = re.compile(r"(\d\d?)[:.](\d\d)-(\d\d?)[:.](\d\d)")


@dataclass(frozen=True)
class Hours:
    """A week that starts on Monday at 00:00, in the scenario's unit of time."""

    week: float
    starts_open: bool
    #: The times at which work starts or stops, in rising order.
    edges: tuple[float, ...]
    text: str

    @cached_property
    def shifts(self) -> list[float]:
        """The length of each stretch of work."""
        return self._stretches[self.starts_open :: 2]

    @cached_property
    def breaks(self) -> list[float]:
        return self._stretches[not self.starts_open :: 2]

    @property
    def share(self) -> float:
        return sum(self.shifts) / self.week

    @property
    def _stretches(self) -> list[float]:
        edges = (*self.edges, self.edges[0] + self.week)
        return [end - start for start, end in itertools.pairwise(edges)]


def read_hours(value: object, unit: str) -> Hours | None:
    """None if they cover the whole week."""
    texts: list[Any] = value if isinstance(value, list) else [value]
    if not texts or not all(isinstance(text, str) for text in texts):
        raise ScenarioError(f"{shown(value)} gives no hours; {_FORM}, or a list of such texts")
    works = [False] * _WEEK
    for start, end in {span for text in texts for span in _spans(text)}:
        for minute in range(start, end):
            works[minute % _WEEK] = True
    edges = [minute for minute in range(_WEEK) if works[minute] != works[minute - 1]]
    if not edges:
        return None
    in_unit = tuple(60 * minute / SECONDS[unit] for minute in edges)
    return Hours(SECONDS["week"] / SECONDS[unit], works[-1], in_unit, ", ".join(texts))


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """In minutes from the start of the week. A span that ends before it starts runs overnight."""
    tidy = re.sub(r"\s*(?:[-\u2013\u2014]|\bto\b)\s*", "-", text.lower())
    words = [word for word in re.split(r"[\s,]+", tidy) if word]
    if not words:
        raise ScenarioError(f"{shown(text)} gives no hours; {_FORM}")
    days: Sequence[int] = range(7)
    for are_times, group in itertools.groupby(words, lambda word: word[0].isdigit()):
        if not are_times:
            days = [day for word in group for day in _days(word)]
            continue
        for start, end in map(_times, group):
            yield from ((day * _DAY + start, day * _DAY + end) for day in days)
    if not are_times:
        yield from ((day * _DAY, (day + 1) * _DAY) for day in days)


def _days(word: str) -> list[int]:
    if word == "daily":
        return list(range(7))
    ends = [
        next((at for at, day in enumerate(_DAYS) if len(name) > 1 and day.startswith(name)), -1)
        for name in word.split("-")
    ]
    if -1 in ends or len(ends) > 2:
        raise ScenarioError(f"{shown(word)} is not a day or a range of days, Mon to Sun; {_FORM}")
    return [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]


def _times(word: str) -> tuple[int, int]:
    if not (match := _SPAN.fullmatch(word)):
        raise ScenarioError(f"{shown(word)} is not a span of time; {_FORM}")
    first_hour, first_minute, last_hour, last_minute = map(int, match.groups())
    start, end = 60 * first_hour + first_minute, 60 * last_hour + last_minute
    if max(first_minute, last_minute) > 59 or start >= _DAY or end > _DAY:
        raise ScenarioError(f"{shown(word)} is not on the clock, which runs from 00:00 to 24:00")
    if start == end:
        raise ScenarioError(f"{shown(word)} has no length; for a whole day write 00:00-24:00")
    return start, end if end > start else end + _DAY

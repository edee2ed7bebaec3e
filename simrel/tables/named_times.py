"""Columns that tell the time without a date or a clock: months, years and days of the week."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simrel.tables import numbers, vocabulary
from simrel.tables.headers import unit_named
from simrel.tables.table import Table, text_of
from simrel.units import SECONDS


class NamedTimes(NamedTuple):
    column: int
    #: `month`, `year`, `day` for days of the week, or `h` for hours of the day.
    unit: str
    #: For each row. January and Monday are 0.
    counts: numbers.Floats

    @property
    def gaps(self) -> numbers.Floats:
        """The seconds between the rows."""
        steps = np.diff(self.counts)
        cycle = {"month": 12, "day": 7, "h": 24}.get(self.unit)
        return (steps % cycle if cycle else steps) * SECONDS[self.unit]


def named_times(table: Table, column: int) -> NamedTimes | None:
    header = table.headers[column]
    headed = unit_named(header.words) or header.unit
    readers: list[tuple[str, Callable[[str], int | None]]] = [
        ("month", _month),
        *(("day", _weekday_reader(names)) for names in vocabulary.weekdays()),
    ]
    if headed == "month":
        readers.append(("month", lambda text: _whole(text, 1, 12, first=1)))
    if headed == "h":
        readers.append(("h", lambda text: _whole(text, 0, 24)))
    if headed == "year" or vocabulary.says("headers", "step", header.words):
        # Under `Period`, only what looks like a year is one.
        least, most = (0, 2200) if headed == "year" else (1950, 2200)
        readers.append(("year", lambda text: _whole(text.removeprefix("fy").strip(), least, most)))
    first = vocabulary.plain(text_of(table.cells[0, column]))
    for unit, read in readers:
        if read(first) is not None:
            codes, cells = table.factorize(column)
            counts = [read(vocabulary.plain(text_of(cell))) for cell in cells]
            if None not in counts:
                return NamedTimes(column, unit, np.array(counts, float)[codes])
    return None


def _whole(text: str, least: int, most: int, first: int = 0) -> int | None:
    is_whole = re.fullmatch(r"[0-9]{1,4}", text) and least <= int(text) <= most
    return int(text) - first if is_whole else None


def _month(text: str) -> int | None:
    """From `Jan`, `Jan-25`, `2025-01` or `1/2025`."""
    if match := re.fullmatch(r"(?:\d{4} )?([a-z]+) ?(?:\d\d|\d{4})?", text):
        month = vocabulary.months().get(match[1])
        return month - 1 if month else None
    match = re.fullmatch(r"(?:19|20)\d\d (\d\d)|(\d\d?) (?:19|20)\d\d", text)
    return _whole(match[1] or match[2], 1, 12, first=1) if match else None


def _weekday_reader(names: dict[str, int]) -> Callable[[str], int | None]:
    return lambda text: names.get(text.partition(" ")[0])

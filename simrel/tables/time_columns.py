"""The columns beside a series that say when each row is."""

import datetime
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, shown
from simrel.tables import dates, numbers
from simrel.tables.cells import Cell
from simrel.tables.headers import unit_named
from simrel.tables.named_times import NamedTimes, named_times
from simrel.tables.numbers import Floats
from simrel.tables.table import Table, text_of
from simrel.tables.vocabulary import plain, says
from simrel.units import SECONDS

#: Months differ in length by this much.
TOLERANCE = 0.11
_SAMPLE = 20
_COUNTED_ROWS = 400
#: Such as `2028 Q1`, `1Q28`, `H2 2028` or `Week 7`, in plain words.
_PERIOD = re.compile(
    r"((fy ?)?\d{2,4} ?)?(q|qtr|quarter|h|w|wk|week) ?\d\d?( (fy ?)?\d{2,4})?|[1-4]q ?\d*"
)


class Start(NamedTuple):
    """When the first row is, as far as the table tells, and how the others follow."""

    #: The usual seconds from one row to the next. It is 0 if the rows do not tell.
    spacing: float
    #: The first row's time, as it is written.
    text: str
    #: The seconds since midnight.
    clock: float | None = None
    #: Monday is 0.
    weekday: int | None = None
    #: Whether a column names the days of the week.
    names_days: bool = False
    #: The seconds from New Year to the first row's day.
    in_year: float | None = None
    year: int | None = None


class _Reading(NamedTuple):
    #: The seconds between the rows. Unknown ones are 0.
    gaps: Floats
    #: The first row's date and time of day, or NaN.
    date: float = np.nan
    clock: float = np.nan


def tells_time(table: Table, column: int) -> bool:
    """Whether a column holds dates or times of day, or numbers the rows."""
    words = table.headers[column].words
    if unit_named(words) or says("headers", "step", words) or _has_stamps(table, column):
        return True
    counts = numbers.rough_numbers(list(table.cells[:_COUNTED_ROWS, column]))
    return bool(counts[0] in {0, 1} and len(counts) > 2 and (np.diff(counts) == 1).all())


def names_periods(table: Table, column: int) -> bool:
    """Whether a column only labels its rows as quarters, half-years or weeks."""
    labels = (plain(text_of(cell)) for cell in table.sample(column))
    return table.headers[column].words in {"quarter", "qtr"} or all(map(_PERIOD.fullmatch, labels))


def refuse_footer(table: Table, values: int) -> None:
    """A last row such as `Max,140` has a number, but no time. `values` is the series' column."""
    others = (at for at in range(len(table.headers)) if at != values)
    for column in (at for at in others if tells_time(table, at)):
        last = [re.search(r"\d", text_of(cell)) for cell in table.cells[-_SAMPLE:, column]]
        timed = sum(map(bool, last))
        if len(last) / 2 < timed < len(last) and all(last[:timed]):
            raise ScenarioError(
                f"row {table.row_numbers[timed - len(last)]:,} has no time under "
                f"{table.title(column)}; delete it if it sums up the others, or else fill that in"
            )


def timing(table: Table, values: int) -> tuple[tuple[Start, ...], list[str]]:
    """How the rows lie in time, and notes on rows that are out of step.

    There are two answers if 1/2 and 1/3 may be days or months, and none if no column tells.
    `values` is the column of the series.
    """
    if len(table.cells) < 2:
        return (), []
    beside = [at for at in range(len(table.headers)) if at != values]
    columns = [at for at in beside if _has_stamps(table, at)]
    found = (named_times(table, at) for at in beside if at not in columns)
    named = {each.unit: each for each in found if each}
    readings = list(_readings(table, columns)) if columns else []
    if not readings:
        # Bare hours may only number the rows, and months beside days do not move with each row.
        moving = (each for each in named.values() if each.unit != "h" and np.median(each.gaps))
        if not (finest := min(moving, key=lambda each: np.median(each.gaps), default=None)):
            return (_start(table, _Reading(np.zeros(1)), [], named),) if named else (), []
        readings, columns = [_Reading(finest.gaps)], [finest.column]
    # The order of day and month that keeps the rows most evenly spaced is the one meant.
    readings.sort(key=lambda each: _is_uneven(each.gaps).sum())
    uneven = np.flatnonzero(_is_uneven(readings[0].gaps))
    best = [each for each in readings if _is_uneven(each.gaps).sum() == uneven.size]
    starts = sorted((_start(table, each, columns, named) for each in best), key=lambda s: s.spacing)
    if starts[-1].spacing < 0:
        raise ScenarioError(
            f"{table.title(columns[0])} runs backwards; sort the rows with the earliest first"
        )
    usual = tuple(dict.fromkeys(each for each in starts if each.spacing > 0))
    if not usual or not uneven.size:
        return usual or (starts[-1],), []
    at, others = uneven[0] + 1, uneven.size - 1
    stamp = " ".join(text_of(table.cells[at, column]) for column in columns[:2])
    more = f", nor do {others:,} more rows" if others > 1 else ""
    return usual, [
        f"row {table.row_numbers[at]:,} ({shown(stamp)}) does not follow one step after the row "
        f"above{more}. Each row counts as one step, whatever its time"
    ]


def _start(
    table: Table, reading: _Reading, columns: list[int], named: dict[str, NamedTimes]
) -> Start:
    telling = sorted({*columns[:2], *(each.column for each in named.values())})
    text = " ".join(text_of(table.cells[0, at]) for at in telling)
    start = Start(float(np.median(reading.gaps)), text)
    if np.isfinite(reading.clock):
        start = start._replace(clock=float(reading.clock))
    elif "h" in named:
        # Hours may be counted from 1.
        hours = named["h"].counts
        start = start._replace(clock=3600 * float(hours[0] % 24 if hours[0] > 1 else 0))
    if "day" in named:
        start = start._replace(weekday=int(named["day"].counts[0]), names_days=True)
    if np.isfinite(reading.date):
        day = datetime.date(1970, 1, 1) + datetime.timedelta(seconds=reading.date)
        in_year = (day - day.replace(month=1, day=1)).total_seconds()
        return start._replace(weekday=day.weekday(), in_year=in_year, year=day.year)
    if "month" in named:
        return start._replace(in_year=float(named["month"].counts[0]) * SECONDS["month"])
    return start


def _is_uneven(gaps: Floats) -> NDArray[np.bool_]:
    usual = np.median(gaps)
    return np.asarray(abs(gaps - usual) > TOLERANCE * abs(usual))


def _has_stamps(table: Table, column: int) -> bool:
    sample: list[Cell] = table.sample(column)[:_SAMPLE]
    parts = dates.split(sample)
    is_stamp = np.isfinite(parts.clock) | [*map(dates.is_date, parts.dates)]
    return bool(is_stamp.mean() > 0.5)


def _readings(table: Table, columns: list[int]) -> Iterator[_Reading]:
    """One for each order of day and month."""
    parts = [dates.split(list(table.cells[:, at])) for at in columns[:2]]
    clocks = (each.clock for each in parts if np.isfinite(each.clock).any())
    local = next(clocks, np.full(len(table.cells), np.nan))
    clock = np.nan_to_num(local) - np.nan_to_num(parts[0].offset)
    # Times that run to 24:00 are the ends of their steps.
    first = local[0] - (local[1] - local[0]) * (local[-1] == dates.DAY and local[0] > 0)
    for order in dates.ORDERS:
        days = (dates.timestamps(each, order).date for each in parts)
        day = next((each for each in days if np.isfinite(each).any()), None)
        with np.errstate(invalid="ignore"):
            gaps = np.diff(clock) % dates.DAY if day is None else np.diff(day + clock)
        # An order in which the dates cannot be read must not look evenly spaced.
        if day is None or np.isfinite(day).mean() > 0.9 or order == "day-first":
            date = np.nan if day is None else day[0]
            yield _Reading(np.where(np.isfinite(gaps), gaps, 0), date, first % dates.DAY)

"""The columns beside a series that say when each row is."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, shown
from simrel.tables import dates, numbers
from simrel.tables.cells import Cell
from simrel.tables.headers import unit_named
from simrel.tables.numbers import Floats
from simrel.tables.table import Table, text_of
from simrel.tables.vocabulary import says

#: Months differ in length by this much.
TOLERANCE = 0.11
_SAMPLE = 20
_COUNTED_ROWS = 400


def tells_time(table: Table, column: int) -> bool:
    """Whether a column holds dates or times of day, or numbers the rows."""
    words = table.headers[column].words
    if unit_named(words) or says("headers", "step", words) or _has_stamps(table, column):
        return True
    counts = numbers.rough_numbers(list(table.cells[:_COUNTED_ROWS, column]))
    return bool(counts[0] in {0, 1} and len(counts) > 2 and (np.diff(counts) == 1).all())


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


def spacings(table: Table, values: int) -> tuple[tuple[float, ...], list[str]]:
    """The usual seconds from one row to the next, and notes on rows that are out of step.

    There are two if 1/2 and 1/3 may be days or months, and none if no column tells. `values` is
    the column of the series.
    """
    columns = [at for at in range(len(table.headers)) if at != values and _has_stamps(table, at)]
    if not columns or len(table.cells) < 2:
        return (), []
    # The order of day and month that keeps the rows most evenly spaced is the one meant.
    readings = sorted(_gaps(table, columns), key=lambda gaps: _is_uneven(gaps).sum())
    uneven = np.flatnonzero(_is_uneven(readings[0]))
    medians = {float(np.median(each)) for each in readings if _is_uneven(each).sum() == uneven.size}
    if max(medians) < 0:
        raise ScenarioError(
            f"{table.title(columns[0])} runs backwards; sort the rows with the earliest first"
        )
    usual = tuple(sorted(each for each in medians if each > 0))
    if not usual or not uneven.size:
        return usual, []
    at, others = uneven[0] + 1, uneven.size - 1
    stamp = " ".join(text_of(table.cells[at, column]) for column in columns[:2])
    more = f", nor do {others:,} more rows" if others > 1 else ""
    return usual, [
        f"row {table.row_numbers[at]:,} ({shown(stamp)}) does not follow one step after the row "
        f"above{more}. Each row counts as one step, whatever its time"
    ]


def _is_uneven(gaps: Floats) -> NDArray[np.bool_]:
    usual = np.median(gaps)
    return np.asarray(abs(gaps - usual) > TOLERANCE * abs(usual))


def _has_stamps(table: Table, column: int) -> bool:
    sample: list[Cell] = table.sample(column)[:_SAMPLE]
    parts = dates.split(sample)
    is_stamp = np.isfinite(parts.clock) | [*map(dates.is_date, parts.dates)]
    return bool(is_stamp.mean() > 0.5)


def _gaps(table: Table, columns: list[int]) -> Iterator[Floats]:
    """The seconds between the rows, for each order of day and month. Unknown ones are 0."""
    parts = [dates.split(list(table.cells[:, at])) for at in columns[:2]]
    clocks = (each.clock for each in parts if np.isfinite(each.clock).any())
    clock = np.nan_to_num(next(clocks, np.zeros(len(table.cells))))
    clock = clock - np.nan_to_num(parts[0].offset)
    for order in dates.ORDERS:
        days = (dates.timestamps(each, order).date for each in parts)
        day = next((each for each in days if np.isfinite(each).any()), None)
        with np.errstate(invalid="ignore"):
            gaps = np.diff(clock) % dates.DAY if day is None else np.diff(day + clock)
        # An order in which the dates cannot be read must not look evenly spaced.
        if day is None or np.isfinite(day).mean() > 0.9 or order == "day-first":
            yield np.where(np.isfinite(gaps), gaps, 0)

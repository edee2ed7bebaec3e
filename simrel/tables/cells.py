"""What every kind of source gives: rows of text and numbers."""

import datetime
import math
import numbers
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

#: Text, or a number that a workbook holds as one.
Cell = str | float
#: A row's number in the file, and its cells.
Row = tuple[int, list[Cell]]


class RowSource(NamedTuple):
    """One way to read a file: a sheet, or a separator. Its rows can be read once."""

    description: str
    rows: Iterator[Row]
    separator: str | None = None
    #: Whether the first row is known to hold the headers.
    is_headed: bool = False


def as_cell(value: Any) -> Cell:
    """Dates and durations become text, so that one reader serves every source."""
    if isinstance(value, str):
        return value
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, datetime.timedelta):
        minutes, rest = divmod(abs(value), datetime.timedelta(minutes=1))
        seconds = f"{rest.seconds:02}.{rest.microseconds:06}"
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds}"
    if isinstance(value, float | numbers.Real) and not isinstance(value, bool):
        return float(value) if math.isfinite(value) else str(value)
    return str(value)

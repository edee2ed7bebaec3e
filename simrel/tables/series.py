"""A column of numbers whose order matters, as each row is one step of time."""

import hashlib
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, shown
from simrel.tables import numbers, time_columns
from simrel.tables.headers import unit_named
from simrel.tables.locating import ERROR_VALUE
from simrel.tables.numbers import Floats
from simrel.tables.output_units import OutputUnit, output_unit
from simrel.tables.table import Table, text_of

#: A profile in percent has a value above this, and one in shares has none.
_GREATEST_SHARE = 2
_KEY = "`column`"
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)? ?%?")


@dataclass(frozen=True, eq=False)
class Series:
    #: A fingerprint of the values and their period.
    digest: str
    values: Floats
    row_numbers: NDArray[np.int64]
    header: str
    #: What the header says that the values are in.
    unit: OutputUnit
    #: Each way to read the table's dates or times, if it has any.
    starts: tuple[time_columns.Start, ...]
    warnings: tuple[str, ...]


def read_series(table: Table, name: str | None, decimal: str | None) -> Series:
    """The column of that name, or else the only one that can be meant."""
    for header in table.headers if name is None else [table.headers[table.column(name, _KEY)]]:
        if name != header.text and _NUMBER.fullmatch(header.text):
            raise ScenarioError(
                f"{shown(header.text)} stands where a header should be; add a first row of "
                f"headers, or if that is one, say with {_KEY} which column is meant"
            )
    column = _only_column(table) if name is None else table.column(name, _KEY)
    for row in table.set_aside.get(ERROR_VALUE, ()):
        raise ScenarioError(f"row {row:,} holds {ERROR_VALUE}; put a number in its place")
    time_columns.refuse_footer(table, column)
    mark = numbers.decimal_mark(table, [column], [], decimal)
    values, notes = _numbers(table, column, mark)
    starts, time_notes = time_columns.timing(table, column)
    notes += time_notes if any(each.spacing for each in starts) else _empty_rows(table)
    notes += [
        f"row {rows[0]:,} is left out as {reason}"
        for reason, rows in table.set_aside.items()
        if reason != "a comment"
    ]
    header = table.headers[column]
    unit = output_unit(header)
    digest = hashlib.sha256(
        values.astype("<f8").tobytes() + (unit.period or "").encode()
    ).hexdigest()
    warnings = (*table.warnings, *notes)
    return Series(digest, values, table.row_numbers, header.text, unit, starts, warnings)


def _only_column(table: Table) -> int:
    columns = list(range(len(table.headers)))
    if len(columns) > 1 or unit_named(table.headers[0].words):
        columns = [
            at
            for at in columns
            if any(re.search(r"\d", text_of(cell)) for cell in table.sample(at))
            and not time_columns.tells_time(table, at)
        ]
    if len(columns) > 1:
        columns = [at for at in columns if not time_columns.names_periods(table, at)]
    if len(columns) != 1:
        raise ScenarioError(
            f'its columns are {table.all_titles()}; say which is meant with `column = "HEADER"`'
        )
    return columns[0]


def _numbers(table: Table, column: int, mark: str) -> tuple[Floats, list[str]]:
    codes, cells = table.factorize(column)
    distinct, has_sign = numbers.with_percentages(cells, mark)
    values, title = distinct[codes], table.title(column)
    if (unread := np.flatnonzero(~np.isfinite(values))).size:
        cell, others = cells[codes[unread[0]]], unread.size - 1
        fault = f"{shown(cell)} under {title} is not a number; write the number alone"
        if numbers.cleaned(text_of(cell)) in numbers.BLANKS:
            fault = f"{title} is blank; fill it in, with 0 if there is none in that step"
        elif unread[0] == 0 and len(table.headers) == 1:
            fault += f", or if a title stands above the header, name that with {_KEY}"
        more = f" ({others:,} later rows lack a number too)" if others > 1 else ""
        raise ScenarioError(f"row {table.row_numbers[unread[0]]:,}: {fault}{more}")
    is_bare = ~has_sign[codes] & (values != 0)
    if not is_bare.any():
        return values, []
    if not numbers.says_percent(table.headers[column]):
        if has_sign.any():
            row = table.row_numbers[is_bare.argmax()]
            raise ScenarioError(f"row {row:,}: {title} has no %, as other rows do; make them alike")
        return values, []
    if (greatest := values[is_bare].max()) <= _GREATEST_SHARE:
        raise ScenarioError(numbers.share_or_percent(table.headers[column], greatest))
    note = f"{title} is in percent, so {greatest:g} is read as {greatest / 100:g}"
    return np.where(is_bare, values / 100, values), [note]


def _empty_rows(table: Table) -> list[str]:
    """An empty row is passed over in other tables. Here it may be a step that has no value."""
    aside = [row for rows in table.set_aside.values() for row in rows]
    rows = np.sort([table.last_header_row, *table.row_numbers.tolist(), *aside])
    gaps = np.diff(rows)
    # Some programs end each line twice.
    if (gaps == 1).all() or (len(gaps) > 2 and (gaps == 2).all()):
        return []
    row = rows[(gaps > 1).argmax()] + 1
    if len(table.headers) > 1:
        return [f"row {row:,} is empty, and counts as no step"]
    raise ScenarioError(
        f"row {row:,} is blank; fill it in, with 0 if there is none in that step, or delete the row"
    )

"""Results as an Excel workbook."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import xlsxwriter

from simrel.errors import ScenarioError
from simrel.report.text import production, summary
from simrel.report.text.studies import optimum, uncertainty
from simrel.results.record import Record, Tabular, flat_table
from simrel.shells import other_spelling
from simrel.studies.optimising.record import OptimumRecord

_MOST_ROWS = 1_048_575
#: A spreadsheet keeps no more of a number, so a longer seed goes in as text.
_MOST_DIGITS = 15


def as_xlsx(record: Tabular) -> bytes:
    """The table on one sheet, any others on the next, and the facts about the run on the last."""
    columns, rows = flat_table(record)
    if len(rows := list(rows)) > _MOST_ROWS:
        raise ScenarioError(
            f"a sheet holds {_MOST_ROWS:,} rows, not {len(rows):,}; write a .csv file"
        )
    document = record.to_dict()
    document.pop("seed_text", None)
    other = other_spelling(record.command)
    facts = [
        *document.get("scenario", {}).items(),
        *(each for each in document.items() if not isinstance(each[1], list | dict)),
        ("command", record.command),
        *([(f"command in {other[0]}", other[1])] if other else []),
        *(("note", each) for each in _notes(record, columns, rows)),
        *(("warning", each) for each in record.warnings),
    ]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _add_sheet(book, "results", [columns, *rows]).autofilter(0, 0, len(rows), len(columns) - 1)
        if periods := _by_period(columns, rows):
            _add_sheet(book, "periods", periods)
        for name, table in record._other_tables().items():
            _add_sheet(book, name, [table.columns, *table.rows])
        _add_sheet(book, "about", [("fact", "value"), *facts])
    return content.getvalue()


def _notes(record: Tabular, columns: Sequence[str], rows: list[Any]) -> Iterator[str]:
    """What a reader of the bare rows could take amiss."""
    if not isinstance(record, Record) or "measure" not in columns:
        return
    if isinstance(record, OptimumRecord):
        yield from optimum.findings(record)
    at = columns.index("measure")
    if any(row[at].endswith("_p10") for row in rows):
        yield production.PERCENTILES_IN_WORDS
    if "p05" in columns:
        yield uncertainty.COLUMNS_IN_WORDS
        return
    yield from production.hours_in_words(record)
    yield from summary.on_forcing(record)


def _by_period(columns: Sequence[str], rows: list[Any]) -> list[list[Any]]:
    """A row for each period of each variant, and a column for each measure: ready to chart."""
    if not {"measure", "time", "value"} <= set(columns):
        return []
    measure, time, value = map(columns.index, ("measure", "time", "value"))
    found: dict[tuple[Any, ...], dict[str, Any]] = {}
    for row in rows:
        if row[measure].startswith("period_"):
            found.setdefault((*row[:measure], row[time]), {})[row[measure]] = row[value]
    measures = list({name: None for values in found.values() for name in values})
    body = [[*key, *map(values.get, measures)] for key, values in found.items()]
    return [[*columns[:measure], "period_end", *measures], *body] if body else []


def _add_sheet(book: Any, name: str, rows: list[Any]) -> Any:
    sheet, every_digit = book.add_worksheet(name), book.add_format({"num_format": "0"})
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if isinstance(cell, int) and abs(cell) >= 10**_MOST_DIGITS:
                sheet.write_string(number, column, str(cell))
            elif isinstance(cell, str):
                # Never `write`, which takes some texts for formulas or links.
                sheet.write_string(number, column, cell.encode(errors="backslashreplace").decode())
            elif type(cell) is int:
                sheet.write_number(number, column, cell, every_digit)
            elif cell is not None:
                sheet.write(number, column, cell)
    sheet.set_row(0, None, book.add_format({"bold": True}))
    sheet.set_column(0, len(rows[0]) - 1, 20)
    sheet.freeze_panes(1, 0)
    return sheet

"""Results as an Excel workbook."""

import io
from typing import Any

import xlsxwriter

from simrel.errors import ScenarioError
from simrel.results.record import Tabular, flat_table
from simrel.shells import other_spelling

_MOST_ROWS = 1_048_575
#: A spreadsheet keeps no more of a number, so a longer seed goes in as text.
_MOST_DIGITS = 15


def as_xlsx(record: Tabular) -> bytes:
    """The table on one sheet, and the facts about the run on another."""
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
        *(("warning", each) for each in record.warnings),
    ]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _add_sheet(book, "results", [columns, *rows]).autofilter(0, 0, len(rows), len(columns) - 1)
        _add_sheet(book, "about", [("fact", "value"), *facts])
    return content.getvalue()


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

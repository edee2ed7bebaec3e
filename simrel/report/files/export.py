"""Results as JSON, CSV and XLSX."""

import csv
import io
import json
from collections.abc import Callable

from simrel.report.files.kinds import FileKind
from simrel.results.record import Tabular, flat_table

# A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")


def as_json(record: Tabular) -> str:
    """Strict JSON, with a line for each row."""
    lines = []
    for key, value in record.to_dict().items():
        if isinstance(value, list) and value:
            rows = ",\n".join(f"    {json.dumps(row, allow_nan=False)}" for row in value)
            lines.append(f'  "{key}": [\n{rows}\n  ]')
        else:
            lines.append(f'  "{key}": {json.dumps(value, allow_nan=False)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def as_csv(record: Tabular) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    columns, rows = flat_table(record)
    writer.writerow(columns)
    writer.writerows(map(_escaped, row) for row in rows)
    return text.getvalue()


def _escaped(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def _csv_file(record: Tabular) -> bytes:
    text = as_csv(record)
    # Without the byte-order mark, Excel reads letters beyond ASCII in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def _xlsx_file(record: Tabular) -> bytes:
    from simrel.report.files.workbook import as_xlsx

    return as_xlsx(record)


#: The content of each kind of data file.
DATA_FILES: dict[FileKind, Callable[[Tabular], bytes]] = {
    FileKind.JSON: lambda record: as_json(record).encode(),
    FileKind.CSV: _csv_file,
    FileKind.XLSX: _xlsx_file,
}

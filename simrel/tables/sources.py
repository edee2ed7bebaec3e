"""The cells of a text file or a workbook."""

import csv
import datetime
import io
import itertools
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from simrel.errors import ScenarioError, shown, suggestion
from simrel.tables.decoding import decode

MOST_ROWS = 2_000_000
MOST_BYTES = 250_000_000
_MOST_UNPACKED = 800_000_000
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SAMPLE = 300

#: Text, or a number that a workbook holds as one.
Cell = str | float
#: With its number in the file.
Row = tuple[int, list[Cell]]


class Source(NamedTuple):
    """One way to read a file: a sheet, or a separator. Its rows can be read once."""

    description: str
    rows: Iterator[Row]
    separator: str | None = None


def sources(path: Path, sheet: str | None) -> tuple[list[Source], list[str]]:
    """The candidates, the likeliest first, and warnings."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise ScenarioError(f"is larger than the limit of {MOST_BYTES // 10**6} MB; split it")
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise ScenarioError(f"cannot be read ({reason}); check the path") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _sheets(data, sheet), []
    if sheet is not None:
        raise ScenarioError("is not a workbook, so it has no sheets; leave out --sheet")
    text, warnings = decode(data)
    if text.count("\n") > MOST_ROWS + _SAMPLE:
        raise too_long()
    return _separated(text), warnings


def too_long() -> ScenarioError:
    return ScenarioError(f"has more than {MOST_ROWS:,} rows, which is the limit; split it")


def _separated(text: str) -> list[Source]:
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]

    def evenness(separator: str) -> int:
        lines = (line for line in text[:100_000].split("\n")[:_SAMPLE] if not line.startswith("#"))
        widths = Counter(re.sub('"[^"]*"', "", line).count(separator) for line in lines)
        return max((count for width, count in widths.items() if width), default=0)

    # A comma is often no separator, so it loses a tie.
    likeliest = sorted(_SEPARATORS, key=lambda each: (-evenness(each), each == ","))
    return [
        Source(
            f"text, separated by {_SEPARATORS.get(each, shown(each))}", _fields(text, each), each
        )
        for each in ([declared[1]] if declared else likeliest)
    ]


def _fields(text: str, separator: str) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for fields in reader:
            if reader.line_num - number > _SAMPLE:
                raise csv.Error
            yield number, fields  # type: ignore[misc]
            number = reader.line_num + 1
    except csv.Error:
        raise ScenarioError(f"row {number:,} opens a quote that is not closed; remove it") from None


def _sheets(data: bytes, wanted: str | None) -> list[Source]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(each.file_size for each in archive.infolist()) > _MOST_UNPACKED:
                    raise ScenarioError("holds more than the limit of 800 MB; save it as CSV")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if wanted is not None and wanted not in names:
            raise ScenarioError(f"has no sheet `{wanted}`; {suggestion(wanted, names)}")
        chosen = [(name, book.get_sheet_by_name(name)) for name in ([wanted] if wanted else names)]
    except (CalamineError, zipfile.BadZipFile) as error:
        reason = f"cannot be read as a workbook ({error}); save it as .xlsx, with no password"
        raise ScenarioError(reason) from None
    return [Source(f"sheet `{name}`", _cells(sheet)) for name, sheet in chosen if sheet.height]


def _cells(sheet: Any) -> Iterator[Row]:
    for number, cells in zip(itertools.count(1), sheet.iter_rows()):
        yield number, [_cell(each) for each in cells]


def _cell(value: Any) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, datetime.timedelta):
        hours, seconds = divmod(abs(value.total_seconds()), 3600)
        return f"{'-' * (value.days < 0)}{hours:.0f}:{seconds // 60:02.0f}:{seconds % 60:06.3f}"
    return str(value) if isinstance(value, bool) or not isinstance(value, int) else float(value)

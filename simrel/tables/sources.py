"""The cells of a text file, a workbook or a DataFrame."""

import csv
import itertools
import operator
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from simrel.errors import ScenarioError, shown
from simrel.tables import html_tables, workbooks
from simrel.tables.cells import Cell, Row, RowSource, as_cell
from simrel.tables.decoding import decode, decode_as

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_ROWS = 2_000_000
MOST_BYTES = 250_000_000
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SAMPLED_LINES = 300
_ENCODING_REMEDY = "name its encoding with --encoding, such as cp1250, cp1251 or cp932"
#: A sentinel after the last line. It ends up in a cell only if a quote is still open.
_SENTINEL = "\x01"


class FileOptions(NamedTuple):
    """What a user may have to say about a file, because the file does not."""

    sheet: str | None = None
    encoding: str | None = None


def sources(origin: "Path | DataFrame", options: FileOptions) -> tuple[list[RowSource], list[str]]:
    """The ways to read a file or a DataFrame, the likeliest first, and warnings."""
    if not isinstance(origin, Path):
        for flag in (flag for flag, value in options._asdict().items() if value is not None):
            raise ScenarioError(f"a DataFrame has no {flag}; leave out `{flag}`")
        return [RowSource("a DataFrame", _frame_rows(origin), is_headed=True)], []
    data = _bytes(origin)
    if data.startswith(workbooks.SIGNATURES):
        if options.encoding is not None:
            raise ScenarioError("is a workbook, which knows its encoding; leave out --encoding")
        return workbooks.sheets(data, options.sheet), []
    if options.sheet is not None:
        raise ScenarioError("is not a workbook, so it has no sheets; leave out --sheet")
    try:
        text, warnings = (
            decode(data, _ENCODING_REMEDY)
            if options.encoding is None
            else (decode_as(data, options.encoding), [])
        )
    except ScenarioError:
        if options.encoding is None and origin.suffix.lower() in {".xlsx", ".xls", ".ods"}:
            raise ScenarioError(workbooks.DAMAGED) from None
        raise
    if html_tables.is_markup(text):
        return html_tables.tables(text), warnings
    if text.count("\n") > MOST_ROWS + _SAMPLED_LINES:
        raise too_many_rows()
    return _separated(text), warnings


def _bytes(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) <= MOST_BYTES:
            return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise ScenarioError(f"cannot be read ({reason}); check the path") from None
    raise ScenarioError(
        f"has {size / 10**6:,.0f} MB, which is larger than the limit of {MOST_BYTES // 10**6} MB; "
        "split it, or export fewer columns"
    )


def too_many_rows() -> ScenarioError:
    return ScenarioError(f"has more than {MOST_ROWS:,} rows, which is the limit; split it")


def _frame_rows(frame: "DataFrame") -> Iterator[Row]:
    """The rows, numbered as in a CSV file. An index is a column if it has a name or holds dates."""
    if len(frame) > MOST_ROWS:
        raise too_many_rows()
    if frame.index.dtype.kind == "M" and frame.index.name is None:
        frame = frame.rename_axis("date")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = (" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns)
    yield 1, list(names)
    columns: list[Iterator[Cell]] = [
        ("" if gap else as_cell(value) for value, gap in zip(each, each.isna(), strict=True))
        for _, each in frame.items()
    ]
    yield from enumerate(map(list, zip(*columns, strict=True)), 2)


def _separated(text: str) -> list[RowSource]:
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]

    def regular_lines(separator: str) -> int:
        lines = (
            line for line in text[:100_000].split("\n")[:_SAMPLED_LINES] if not line.startswith("#")
        )
        widths = Counter(re.sub('"[^"]*"', "", line).count(separator) for line in lines)
        return max((count for width, count in widths.items() if width), default=0)

    # A comma is often no separator, so it loses a tie.
    likeliest = sorted(_SEPARATORS, key=lambda each: (-regular_lines(each), each == ","))
    return [
        RowSource(
            f"text, separated by {_SEPARATORS.get(each, shown(each))}", _fields(text, each), each
        )
        for each in ([declared[1]] if declared else likeliest)
    ]


def _fields(text: str, separator: str) -> Iterator[Row]:
    lines = map(operator.itemgetter(0), re.finditer(r".*\n|.+", text))
    reader = csv.reader(
        itertools.chain(lines, [_SENTINEL]), delimiter=separator, skipinitialspace=True
    )
    number = 1
    try:
        for fields in reader:
            if reader.line_num - number > _SAMPLED_LINES or (fields and _SENTINEL in fields[-1]):
                if fields == [_SENTINEL]:
                    return
                break
            yield number, fields  # type: ignore[misc]
            number = reader.line_num + 1
    except csv.Error:
        if reader.line_num - number <= _SAMPLED_LINES:
            raise ScenarioError(
                f"row {number:,} has a cell that is longer than the limit of "
                f"{csv.field_size_limit():,} characters; shorten it"
            ) from None
    raise ScenarioError(f"row {number:,} opens a quote that is not closed; remove it")

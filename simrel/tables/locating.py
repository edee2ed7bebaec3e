"""Finding a table among titles, notes and totals."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from simrel.errors import ScenarioError, listed
from simrel.tables import sources
from simrel.tables.cells import Cell, Row, RowSource
from simrel.tables.headers import Vocabulary, read_header, unit_named
from simrel.tables.table import Table, text_of
from simrel.tables.vocabulary import any_of

if TYPE_CHECKING:
    from pandas import DataFrame

#: These spell units of time, but alone in a cell they are more likely an asset or a flag.
_UNLIKELY_UNITS = {"a", "d", "w", "y"}
_SEARCHED_ROWS = 60
_MOST_CELLS = 25_000_000
#: A row of nothing but these is empty, or a line drawn across the table.
_RULE_CHARACTERS = " \t\n\xa0-=_|"
#: Why a row is set aside that has only what a spreadsheet shows for a failed formula.
ERROR_VALUE = "a spreadsheet's error"
_ERROR_VALUE = re.compile(r"#[^\s\da-z]\S*[!?]|#N/?[ADV]|#{5,}")
_ONE_TIME = re.compile(r"[<>]?[\d.,\s]+[+*]?")
#: A number, a date or a time. Headers have none.
_DATUM = re.compile(r"[-+<>]?[.,]?\d[\d.,:/ +-]*(t[\d:.+-]+z?)?", re.IGNORECASE)


@cache
def _total_pattern() -> re.Pattern[str]:
    total = rf".* total|\s*(?:(?:grand|sub)-)?(?:{any_of('values', 'total')})"
    return re.compile(rf"(?:{total})\s*(:.*|\(.*|rows?|all)?\s*", re.IGNORECASE)


def read_table(
    origin: "Path | DataFrame",
    vocabulary: Vocabulary,
    options: sources.FileOptions,
    named: Collection[str] = (),
) -> Table:
    """Find and read the table in a file or a DataFrame.

    The header row is the one with the most headers that are in the vocabulary or are `named`.
    """
    candidates, warnings = sources.sources(origin, options)
    known = [re.compile(each) for role in vocabulary.values() for each in role]
    asked = {read_header(each).words for each in named}

    @cache
    def is_known(text: str) -> bool:
        words = read_header(text).words
        return words in asked or any(each.fullmatch(words) for each in known)

    def score(row: Row) -> tuple[int, int]:
        texts = [cell for cell in row[1][:500] if isinstance(cell, str) and cell.strip()]
        return max(0, sum(map(is_known, texts)) - _has_data(row)), len(texts)

    headers_found: list[tuple[int, RowSource, list[Row], int]] = []
    for source in candidates:
        try:
            top = [row for row in itertools.islice(source.rows, _SEARCHED_ROWS) if _is_filled(row)]
        except ScenarioError:
            # With the wrong separator, good quotes look unclosed and a whole line looks like one
            # cell.
            if headers_found and source.separator:
                continue
            raise
        if top:
            best = top[0] if source.is_headed else max(_possible_headers(top), key=score)
            headers_found.append((score(best)[0], source, top, top.index(best)))
    if not headers_found:
        raise ScenarioError("the file is empty")
    best_score, source, top, at = max(headers_found, key=lambda each: each[0])
    with_tables = [
        each[1].description
        for each in headers_found
        if each[0] >= min(best_score, 2) and (best_score or not vocabulary)
    ]
    if source.separator is None and len(with_tables) > 1:
        raise ScenarioError(f"there are tables in {listed(with_tables)}; choose one with --sheet")
    if not best_score and not source.is_headed:
        rows = [row for row in _possible_headers(top) if not _is_comment(row)]
        at = top.index(
            max(rows or top[:1], key=lambda row: _filled_cells(row) * (not _has_data(row)))
        )
    return _table_below(source, top, at, warnings)


def _filled_cells(row: Row) -> int:
    return sum(cell != "" for cell in row[1])


def _is_comment(row: Row) -> bool:
    return str(row[1][0]).startswith("#")


def _has_data(row: Row) -> bool:
    return any(not isinstance(cell, str) or _DATUM.fullmatch(cell.strip()) for cell in row[1])


def _possible_headers(top: list[Row]) -> Iterator[Row]:
    """The rows that may be the header.

    A row with numbers is data if a text row above is as wide.
    """
    widest = 0
    for row in top:
        if not _has_data(row):
            widest = max(widest, 0 if _is_comment(row) else _filled_cells(row))
        elif _filled_cells(row) <= widest:
            continue
        yield row


def _is_filled(row: Row) -> bool:
    return any(cell.strip(_RULE_CHARACTERS) if isinstance(cell, str) else True for cell in row[1])


def _table_below(source: RowSource, top: list[Row], at: int, warnings: list[str]) -> Table:
    """The table whose header row is `top[at]`."""
    number, names = top[at]
    rows: Iterable[Row] = itertools.chain(top[at + 1 :], source.rows)
    note = f"Read as {source.description}, with the headers in row {number}."
    if source.is_headed:
        note = f"Read as {source.description}. Its first record is counted as row 2."
        names = ["time"] if names == ["0"] else names
    elif (len(names) == 1 and _ONE_TIME.fullmatch(text_of(names[0]))) or _is_bare_number(names):
        names, rows = ["time"], itertools.chain([top[at]], rows)
        note, number = "Read as a list of times.", number - 1
    elif at and (grouped := _two_row_headers(top[at - 1][1], names)):
        names = grouped
        note = (
            f"Read as {source.description}, with the headers in rows {top[at - 1][0]} and {number}."
        )
    # A column may have data and no header, as when the header before it spans two.
    names = names[: max(1, *(_width(row[1]) for row in top[at:]))]
    if (below := top[at + 1 : at + 2]) and _are_units(below[0][1]):
        units = (text_of(each).strip("()[]-") for each in [*below[0][1], *[""] * len(names)])
        pairs = zip(map(text_of, names), units, strict=False)
        names = [
            f"{name} ({unit})" if unit and not read_header(name).unit else name
            for name, unit in pairs
        ]
        rows, note = itertools.islice(rows, 1, None), f"{note} Row {below[0][0]} has units."
        number = below[0][0]
    set_aside: dict[str, list[int]] = defaultdict(list)
    row_numbers: list[int] = []
    cells: list[Cell] = []
    for row, fields in _records(rows, names, source, set_aside):
        row_numbers.append(row)
        cells += fields
        if len(row_numbers) > sources.MOST_ROWS:
            raise sources.too_many_rows()
        if len(cells) > _MOST_CELLS:
            raise ScenarioError(f"has over {_MOST_CELLS:,} cells, the limit; remove some columns")
    if not row_numbers:
        raise ScenarioError(f"there are no rows beneath the headers in row {top[at][0]}")
    grid = np.fromiter(cells, object, len(cells)).reshape(-1, len(names))
    headers = [read_header(text_of(each)) for each in names]
    separator = source.separator if len(names) > 1 else None
    return Table(
        headers, grid, np.array(row_numbers), number, separator, [note], warnings, set_aside
    )


def _two_row_headers(above: list[Cell], names: list[Cell]) -> list[Cell] | None:
    """Tell repeated headers apart by the row above, as with `Start` over `Date` and `Time`."""
    texts, groups = [*map(text_of, names)], [*map(text_of, above)]
    if len(set(filter(None, texts))) == sum(map(bool, texts)) or sum(map(bool, groups)) < 2:
        return None
    groups += [""] * (len(texts) - len(groups))
    spanning: list[str] = []
    for group in groups:
        spanning.append(group or "".join(spanning[-1:]))
    joined: list[Cell] = [
        f"{span} {text}".strip() if text and texts.count(text) > 1 else text or group
        for text, group, span in zip(texts, groups, spanning, strict=False)
    ]
    return joined if len(set(filter(None, joined))) == sum(map(bool, joined)) else None


def _width(cells: list[Cell]) -> int:
    return max((at for at, cell in enumerate(cells, 1) if text_of(cell)), default=0)


def _are_units(cells: list[Cell]) -> bool:
    texts = [text_of(each).strip("()[]") for each in cells]
    has_numbers = any(re.match(r"[-+.,]?\d(?!/[a-z])", text) for text in texts)
    return not has_numbers and any(
        unit_named(text) for text in texts if text.lower() not in _UNLIKELY_UNITS
    )


def _is_bare_number(cells: list[Cell]) -> bool:
    return [isinstance(each, float) for each in cells if each != ""] == [True]


def _records(
    rows: Iterable[Row], names: list[Cell], source: RowSource, set_aside: dict[str, list[int]]
) -> Iterator[Row]:
    """The rows that are records, each as wide as the header.

    The others are noted in `set_aside`.
    """
    width = len(names)

    @lru_cache(10_000)
    def opens_a_record(cell: Cell) -> bool:
        if not isinstance(cell, str):
            return True
        return bool(cell.strip(_RULE_CHARACTERS)) and not _why_no_record(cell, [cell], names[:1])

    for number, fields in rows:
        # Nearly every row shows by its first cell that it is a record.
        if len(fields) == width and opens_a_record(fields[0]):
            yield number, fields
            continue
        first = next(
            (each for each in fields if not isinstance(each, str) or each.strip(_RULE_CHARACTERS)),
            None,
        )
        if first is None:
            continue
        if isinstance(first, str) and (reason := _why_no_record(first, fields, names)):
            set_aside[reason].append(number)
            continue
        if len(fields) != width:
            if source.separator and any(text_of(each) for each in fields[width:]):
                if width > 1:
                    raise ScenarioError(
                        f"row {number:,} has {len(fields)} fields, and the header has {width}. If "
                        "numbers or texts hold the separator, save the file with quotes around them"
                    )
                fields = [source.separator.join(map(str, fields))]
            fields = (fields + [""] * width)[:width]
        yield number, fields


def _why_no_record(first: str, fields: list[Cell], names: list[Cell]) -> str | None:
    """Why a row is not a record, or None if it is one."""
    if _total_pattern().fullmatch(first):
        return "a total"
    if fields[0] == names[0] and fields[: len(names)] == names:
        return "the headers again"
    if _ERROR_VALUE.fullmatch(first) and sum(map(bool, fields)) == 1:
        return ERROR_VALUE
    # An asset may be called `#1`, but then the row has other cells.
    if first.startswith("#") and (
        first.startswith("# ") or sum(map(bool, fields)) < max(2, len(names) / 2)
    ):
        return "a comment"
    if first.startswith("```"):
        return "a comment"
    return None

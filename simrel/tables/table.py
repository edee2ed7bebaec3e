"""A table found among titles, notes and totals, with an account of every row that is set aside."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, listed, suggestion
from simrel.tables import sources
from simrel.tables.headers import Header, Vocabulary, folded, read_header, unit_named
from simrel.tables.sources import Cell, Row, Source

#: Units of time that are likelier to be an asset or a flag.
_NAMES = {"a", "d", "w", "y"}
_SEARCHED_ROWS = 60
_MOST_CELLS = 25_000_000
_TOTAL = re.compile(
    r".* total|\s*((grand|sub)[ -]?)?(totals?|sum|summe|gesamt\w*|totale|totaal|average)"
    r"\s*(:.*|\(.*|rows?|all)?\s*",
    re.IGNORECASE,
)


def text_of(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


@dataclass
class Table:
    headers: list[Header]
    #: By row and column.
    cells: NDArray[Any]
    #: Each row's number in the file.
    numbers: NDArray[np.int64]
    separator: str | None
    #: How it was read, as sentences, and what is doubtful about that.
    account: list[str]
    warnings: list[str]
    #: The numbers of the rows that were dropped or merged, by reason.
    set_aside: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        self.kept = np.ones(len(self.numbers), bool)

    def column(self, name: str, flag: str) -> int:
        """The one whose header a user has typed."""
        for key in (lambda each: folded(each.text), lambda each: each.words):
            wanted = key(read_header(name))
            if (
                len(found := [at for at, each in enumerate(self.headers) if key(each) == wanted])
                == 1
            ):
                return found[0]
        remedy = suggestion(name, [each.text for each in self.headers if each.text])
        raise ScenarioError(f"{flag}: no single column is headed `{name}`; {remedy}")

    def title(self, column: int) -> str:
        return f"`{self.headers[column].text}`"

    def drop(self, rows: NDArray[Any], reason: str) -> None:
        """`rows` is a mask or indexes. A row counts under the first reason that applies."""
        chosen = np.zeros(len(self.kept), bool)
        chosen[rows] = True
        if (chosen := chosen & self.kept).any():
            self.set_aside[reason] += self.numbers[chosen].tolist()
            self.kept = self.kept & ~chosen

    def distinct(self, column: int) -> tuple[NDArray[np.intp], list[Cell]]:
        """Each row's place among the column's different cells, and those cells."""
        places: dict[Cell, int] = {}
        codes = [places.setdefault(cell, len(places)) for cell in self.cells[:, column]]
        return np.array(codes, np.intp), list(places)

    def names(self, column: int) -> tuple[NDArray[np.intp], list[str]]:
        """Like `distinct`, where case, stray spaces and a full stop make no difference."""
        codes, cells = self.distinct(column)
        spellings: dict[str, tuple[int, str]] = {}
        texts = [text_of(cell).rstrip(". ") for cell in cells]
        found = [spellings.setdefault(folded(text), (len(spellings), text))[0] for text in texts]
        return np.array(found, np.intp)[codes], [text for _, text in spellings.values()]


def read_table(
    path: Path, vocabulary: Vocabulary, sheet: str | None = None, named: Collection[str] = ()
) -> Table:
    """The header row is the one that has most of the vocabulary's words, or of those `named`."""
    candidates, warnings = sources.sources(path, sheet)
    known = re.compile("|".join(f"(?:{each})" for role in vocabulary.values() for each in role))
    asked = {read_header(each).words for each in named}

    def score(row: Row) -> tuple[int, int]:
        texts = [cell for cell in row[1][:500] if isinstance(cell, str) and cell.strip()]
        words = (read_header(text).words for text in texts)
        return sum(each in asked or bool(known.fullmatch(each)) for each in words), len(texts)

    found = []
    for source in candidates:
        if top := [row for row in itertools.islice(source.rows, _SEARCHED_ROWS) if _is_filled(row)]:
            best = max(top, key=score)
            found.append((score(best)[0], source, top, top.index(best)))
    if not found:
        raise ScenarioError("the file is empty")
    points, source, top, at = max(found, key=lambda each: each[0])
    rivals = [each[1].description for each in found if each[0] >= min(points, 2) and points]
    if source.separator is None and len(rivals) > 1:
        raise ScenarioError(f"there are tables in {listed(rivals)}; choose one with --sheet")
    if not points:
        at = next((at for at, row in enumerate(top) if not str(row[1][0]).startswith("#")), 0)
    return _below(source, top, at, warnings)


def _is_filled(row: Row) -> bool:
    return any(cell.strip() if isinstance(cell, str) else True for cell in row[1])


def _below(source: Source, top: list[Row], at: int, warnings: list[str]) -> Table:
    number, names = top[at]
    rows: Iterable[Row] = itertools.chain(top[at + 1 :], source.rows)
    account = f"Read as {source.description}, with the headers in row {number}."
    if (len(names) == 1 and re.fullmatch(r"[\d.,\s]+", text_of(names[0]))) or _is_bare_number(
        names
    ):
        names, rows, account = (
            ["time"],
            itertools.chain([top[at]], rows),
            "Read as a list of times.",
        )
    while len(names) > 1 and not text_of(names[-1]):
        names = names[:-1]
    if (below := top[at + 1 : at + 2]) and _are_units(below[0][1]):
        units = (text_of(each).strip("()[]-") for each in [*below[0][1], *[""] * len(names)])
        pairs = zip(map(text_of, names), units, strict=False)
        names = [
            f"{name} ({unit})" if unit and not read_header(name).unit else name
            for name, unit in pairs
        ]
        rows, account = itertools.islice(rows, 1, None), f"{account} Row {below[0][0]} has units."
    aside: dict[str, list[int]] = defaultdict(list)
    numbers: list[int] = []
    cells: list[Cell] = []
    for number, fields in _of_width(rows, names, source, aside):
        numbers.append(number)
        cells += fields
        if len(numbers) > sources.MOST_ROWS:
            raise sources.too_long()
        if len(cells) > _MOST_CELLS:
            raise ScenarioError(f"has over {_MOST_CELLS:,} cells, the limit; remove some columns")
    if not numbers:
        raise ScenarioError(f"there are no rows beneath the headers in row {top[at][0]}")
    grid = np.fromiter(cells, object, len(cells)).reshape(-1, len(names))
    headers = [read_header(text_of(each)) for each in names]
    separator = source.separator if len(names) > 1 else None
    return Table(headers, grid, np.array(numbers), separator, [account], warnings, aside)


def _are_units(cells: list[Cell]) -> bool:
    texts = [text_of(each).strip("()[]") for each in cells]
    has_numbers = any(re.match(r"[-+.,]?\d(?!/[a-z])", text) for text in texts)
    return not has_numbers and any(unit_named(text) for text in texts if text.lower() not in _NAMES)


def _is_bare_number(cells: list[Cell]) -> bool:
    return [isinstance(each, float) for each in cells if each != ""] == [True]


def _of_width(
    rows: Iterable[Row], names: list[Cell], source: Source, aside: dict[str, list[int]]
) -> Iterator[Row]:
    width = len(names)
    for number, fields in rows:
        first = next((each for each in fields if not isinstance(each, str) or each.strip()), None)
        if first is None:
            continue
        if isinstance(first, str) and (reason := _no_record(first, fields, names)):
            aside[reason].append(number)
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


def _no_record(first: str, fields: list[Cell], names: list[Cell]) -> str | None:
    if _TOTAL.fullmatch(first):
        return "a total"
    if fields[0] == names[0] and fields[: len(names)] == names:
        return "the headers again"
    # An asset may be called `#1`, but then the row has other cells.
    if first.startswith("#") and (
        first.startswith("# ") or sum(map(bool, fields)) < max(2, len(names) / 2)
    ):
        return "a comment"
    return None

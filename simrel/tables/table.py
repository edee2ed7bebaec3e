"""A table of cells, with the reason for every row that is set aside."""

import itertools
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, listed, suggestion
from simrel.tables.cells import Cell
from simrel.tables.headers import Header, read_header
from simrel.tables.vocabulary import folded

_SAMPLED_ROWS = 400


def text_of(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


@dataclass
class Table:
    headers: list[Header]
    #: The cells, by row and column.
    cells: NDArray[Any]
    #: Each row's number in the file.
    row_numbers: NDArray[np.int64]
    #: The number of the row above the first one that may be a record.
    last_header_row: int
    separator: str | None
    #: Sentences that say how it was read, and warnings about that.
    notes: list[str]
    warnings: list[str]
    #: The numbers of the rows that were dropped or merged, by reason.
    set_aside: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        self.kept = np.ones(len(self.row_numbers), bool)
        #: The columns that were joined into another, such as a year, a month and a day.
        self.joined: set[int] = set()
        self._names: dict[int, tuple[NDArray[np.intp], list[str]]] = {}

    def column(self, name: str, flag: str) -> int:
        """The column whose header a user has typed after `flag`. `#3` is the third."""
        if (column := self.find(name)) is not None:
            return column
        remedy = suggestion(name, map(self.name, range(len(self.headers))))
        namesakes = [
            at for at, each in enumerate(self.headers) if folded(each.text) == folded(name)
        ]
        if namesakes:
            remedy = f"name one by its place, as {listed([*map(self.title, namesakes)], 'or')}"
        raise ScenarioError(f"{flag}: no single column is headed `{name}`; {remedy}")

    def find(self, name: str) -> int | None:
        if re.fullmatch(r"#[1-9]\d{0,4}", name) and int(name[1:]) <= len(self.headers):
            return int(name[1:]) - 1
        for key in (lambda each: folded(each.text), lambda each: each.words):
            wanted = key(read_header(name))
            columns = [at for at, each in enumerate(self.headers) if key(each) == wanted]
            if len(columns) == 1:
                return columns[0]
        return None

    def name(self, column: int) -> str:
        """What a user would type for a column: its header if unique, or else its position."""
        text = self.headers[column].text
        is_unique = sum(folded(each.text) == folded(text) for each in self.headers) == 1
        return text if text and is_unique else f"#{column + 1}"

    def title(self, column: int) -> str:
        """A column's name as messages quote it."""
        return f"`{self.name(column)}`"

    def all_titles(self) -> str:
        """All the titles. A column that must be named by its position has its header's text too."""
        texts = ((self.title(at), each.text) for at, each in enumerate(self.headers))
        return listed([t if t[1:-1] == text or not text else f"{t} ({text})" for t, text in texts])

    def sample(self, column: int) -> list[Cell]:
        """Cells from all over the rows that are kept: enough to tell what a column holds."""
        rows = np.flatnonzero(self.kept)
        return list(self.cells[rows[:: len(rows) // _SAMPLED_ROWS + 1], column])

    def drop(self, rows: NDArray[Any], reason: str) -> None:
        """Set aside `rows`, a mask or indexes. A row counts under the first reason that applies."""
        chosen = np.zeros(len(self.kept), bool)
        chosen[rows] = True
        if (chosen := chosen & self.kept).any():
            self.set_aside[reason] += self.row_numbers[chosen].tolist()
            self.kept = self.kept & ~chosen

    def replace_rows(self, cells: NDArray[Any], wanted: NDArray[np.bool_]) -> None:
        """Keep the `wanted` rows of `cells`, which has two rows for each present one."""
        self.row_numbers, self.kept = (
            np.tile(each, 2)[wanted] for each in (self.row_numbers, self.kept)
        )
        self.cells, self._names = cells[wanted], {}

    def replace_column(self, column: int, cells: NDArray[Any]) -> None:
        self.cells[:, column] = cells
        self._names.pop(column, None)

    def add_column(self, header: Header, cells: list[str], parts: list[int]) -> None:
        self.headers.append(header)
        self.cells = np.column_stack([self.cells, np.array(cells, object)])
        self.joined.update(parts)

    def factorize(self, column: int) -> tuple[NDArray[np.intp], list[Cell]]:
        """The column's distinct cells, preceded by each row's index among them, as in pandas."""
        cells = self.cells[:, column].tolist()
        places = dict(zip(dict.fromkeys(cells), itertools.count()))
        return np.fromiter(map(places.__getitem__, cells), np.intp, len(cells)), list(places)

    def factorize_names(self, column: int) -> tuple[NDArray[np.intp], list[str]]:
        """Like `factorize`, where case, stray spaces and a full stop make no difference."""
        if column not in self._names:
            codes, cells = self.factorize(column)
            known: dict[str, tuple[int, str]] = {}
            texts = [unicodedata.normalize("NFC", text_of(cell)).rstrip(". ") for cell in cells]
            merged = [known.setdefault(folded(text), (len(known), text))[0] for text in texts]
            self._names[column] = np.array(merged, np.intp)[codes], [t for _, t in known.values()]
        return self._names[column]

    def distinct_names(self, column: int, rows: NDArray[np.bool_] | None = None) -> list[str]:
        """The distinct names in a column, among the kept rows or those of them in `rows`."""
        codes, names = self.factorize_names(column)
        chosen = self.kept if rows is None else self.kept & rows
        return [names[at] for at in np.flatnonzero(np.bincount(codes[chosen]))]

"""Tables as aligned plain text, or as HTML for a notebook. Users' text stays text in both."""

import html
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len

from simrel.errors import printable

WIDTH = 100


class TextTable(NamedTuple):
    """Its first row holds the headings."""

    rows: Sequence[Sequence[str]]
    #: For each column, `<` or `>`.
    alignment: str
    #: Whether its columns line up with those of other tables of that alignment.
    shares_widths: bool = True
    #: A second row of headings, if there is no room for the units in the first.
    units: Sequence[str] = ()

    @property
    def headings(self) -> list[Sequence[str]]:
        return [self.rows[0], self.units] if self.units else [self.rows[0]]

    @property
    def all_rows(self) -> list[Sequence[str]]:
        return [*self.headings, *self.rows[1:]]


class Preformatted(str):
    """A paragraph whose lines are not to be broken."""


#: A page is made of paragraphs and tables.
Page = Sequence[str | TextTable]


def as_text(page: Page) -> str:
    def family(table: TextTable) -> object:
        return table.alignment if table.shares_widths else id(table)

    widths: dict[object, list[int]] = {}
    for table in (each for each in page if isinstance(each, TextTable)):
        known = widths.setdefault(family(table), [0] * len(table.alignment))
        for row in table.all_rows:
            known[:] = [max(pair) for pair in zip(known, _lengths(row), strict=True)]
    parts = (
        _table_text(each, widths[family(each)]) if isinstance(each, TextTable) else _wrapped(each)
        for each in page
    )
    return "\n\n".join(parts) + "\n"


def as_html(page: Page) -> str:
    # Notebooks would typeset what stands between two dollar signs.
    parts = (
        _table_html(each) if isinstance(each, TextTable) else _paragraph(each) for each in page
    )
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def width_of(table: TextTable) -> int:
    widths = [max(column) for column in zip(*map(_lengths, table.all_rows), strict=True)]
    return sum(widths) + 2 * (len(widths) - 1)


def wrapped(text: str, first: str = "", indent: str | None = None) -> str:
    """It begins with `first`. Further lines begin with `indent`, or else with as many spaces."""
    return textwrap.fill(
        printable(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=" " * len(first) if indent is None else indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def split_to_fit(columns: list[list[str]], room: int) -> Iterator[list[list[str]]]:
    """The columns, in groups that are no wider than that."""
    piece: list[list[str]] = []
    for column in columns:
        if piece and sum(max(map(len, each)) + 2 for each in [*piece, column]) > room:
            yield piece
            piece = []
        piece.append(column)
    yield piece


def _lengths(row: Sequence[str]) -> list[int]:
    return [cell_len(printable(cell)) for cell in row]


def _wrapped(paragraph: str) -> str:
    lines = []
    for line in paragraph.split("\n"):
        indent = " " * (len(line) - len(line.lstrip(" ")) + 2) if line.startswith(" ") else ""
        is_kept = isinstance(paragraph, Preformatted)
        lines.append(printable(line) if is_kept else wrapped(line, indent=indent))
    return "\n".join(lines)


def _table_text(table: TextTable, widths: Sequence[int]) -> str:
    lines = []
    for row in table.all_rows:
        cells = []
        for cell, length, width, side in zip(
            row, _lengths(row), widths, table.alignment, strict=True
        ):
            gap = " " * (width - length)
            cells.append(printable(cell) + gap if side == "<" else gap + printable(cell))
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def _paragraph(text: str) -> str:
    return f'<p style="white-space: pre-wrap">{html.escape(text)}</p>'


def _table_html(table: TextTable) -> str:
    sides = [{"<": "left", ">": "right"}[side] for side in table.alignment]
    rows = []
    for number, row in enumerate(table.all_rows):
        tag = "th" if number < len(table.headings) else "td"
        cells = (
            f'<{tag} style="text-align: {side}">{html.escape(cell.strip())}</{tag}>'
            for cell, side in zip(row, sides, strict=True)
        )
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return f"<table>{''.join(rows)}</table>"

"""Tables in HTML, which Maximo and other systems export under the ending `.xls`."""

import re
from html.parser import HTMLParser

from simrel.errors import ScenarioError
from simrel.tables.cells import Cell, RowSource

_WIDEST_CELL = 100


def is_markup(text: str) -> bool:
    return bool(re.match(r"\s*(<(!doctype|html|table|meta|\?xml)\b|mime-version:)", text, re.I))


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[Cell]] = []
        #: The text so far of the cell that is open, and the further columns that it spans.
        self._cell: list[str] | None = None
        self._spanned = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_endtag(tag)
        if tag == "tr":
            self.rows.append([])
        elif tag in {"td", "th"} and self.rows:
            span = dict(attrs).get("colspan") or ""
            self._cell = []
            self._spanned = min(int(span[:4]), _WIDEST_CELL) - 1 if span.isdecimal() else 0
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in {"td", "th", "tr", "table"} and self._cell is not None:
            self.rows[-1] += [" ".join("".join(self._cell).split()), *[""] * self._spanned]
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._cell.append(data)


def tables(text: str) -> list[RowSource]:
    parser = _TableParser()
    if not re.match(r"\s*mime", text, re.I):
        parser.feed(text)
    if not any(parser.rows):
        raise ScenarioError(
            "is a web archive, XML, or a page with no table; open it in a spreadsheet, and save it "
            "as .xlsx"
        )
    return [RowSource("a table in HTML", enumerate(parser.rows, 1))]

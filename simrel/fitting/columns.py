"""A table's columns, read by their roles."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, listed, printable, shown, suggestion
from simrel.fitting.request import Request
from simrel.tables import numbers
from simrel.tables.headers import folded
from simrel.tables.numbers import Floats
from simrel.tables.table import Table
from simrel.units import LARGEST, SECONDS

Indexes = NDArray[np.intp]

YES, NO = "1|y|yes|true|x|ja|oui|wahr", "0|n|no|false|nein|non|falsch"

_AMOUNTS = ("time", "uptime", "duration", "downtime", "entry", "failures", "count")
_ODD_UNIT = r"\d|thousand|million|^(k|kh|ms|msec|millis\w*|h+\.mm)$"
#: A few cells that cannot be read are slips. More mean that the column is misunderstood.
_MOST_UNREADABLE = 0.1


def apply_filters(table: Table, filters: list[tuple[str, bool, str]]) -> None:
    """Values that are asked of one column are alternatives."""
    wanted: dict[int, NDArray[np.bool_]] = {}
    for header, must_match, value in filters:
        column = table.column(header, "--where")
        codes, names = table.names(column)
        pattern = re.compile(re.escape(folded(value).rstrip(". ")).replace(r"\*", ".*"))
        fits = np.array([bool(pattern.fullmatch(folded(name))) for name in names])
        if not fits.any():
            remedy = suggestion(value, [name for name in names[:1000] if name])
            raise ScenarioError(
                f"--where: no row has `{value}` under {table.title(column)}; {remedy}"
            )
        if must_match:
            wanted[column] = wanted.get(column, False) | fits[codes]
        else:
            table.drop(fits[codes], "left out by --where")
    for fits in wanted.values():
        table.drop(~fits, "left out by --where")
    if not table.kept.any():
        raise ScenarioError("no row passes every --where; loosen one")


class Columns:
    def __init__(
        self, table: Table, roles: dict[str, list[int]], request: Request, stem: str
    ) -> None:
        self.table, self.roles, self.request, self.stem = table, roles, request, stem
        headed = (table.headers[roles[r][0]].unit for r in (*_AMOUNTS, "start") if r in roles)
        #: Of everything that is read.
        self.unit = request.time_unit or next(filter(None, headed), "h")
        #: Whether any time so far came with a unit, and the titles of the columns that had none.
        self.has_units = False
        self._bare: list[str] = []

    def title(self, role: str) -> str:
        return " with ".join(map(self.table.title, self.roles[role]))

    @cached_property
    def mark(self) -> str:
        roles = {role: columns[0] for role, columns in self.roles.items() if role in _AMOUNTS}
        counts = [roles[role] for role in ("failures", "count") if role in roles]
        return numbers.decimal_mark(self.table, roles.values(), counts, self.request.decimal)

    def names(self, role: str, absent: str, blank: str | None = None) -> tuple[Indexes, list[str]]:
        """Each row's place among the names. With no `blank`, a row that has no name is dropped."""
        if role not in self.roles:
            return np.zeros(len(self.table.kept), np.intp), [absent]
        codes, names = self.table.names(self.roles[role][0])
        if blank is None and "" in names:
            self.table.drop(codes == names.index(""), f"no {self.title(role)}")
        return codes, [printable(name) or blank or "" for name in names]

    def count(self, role: str) -> Floats:
        codes, cells = self.table.distinct(self.roles[role][0])
        values = numbers.amounts(cells, self.mark)[0][codes]
        with np.errstate(invalid="ignore"):
            return self.checked(role, np.where(values % 1 > 0, np.inf, values), "a whole number")

    def span(self, role: str, required: bool = True, may_be_blank: bool = False) -> Floats:
        """Lengths of time, in `unit`. Unless they are `required`, bare numbers count as blank."""
        header = self.table.headers[self.roles[role][0]]
        if re.search(r"%|percent|\bx ?1|000", header.text) or re.search(_ODD_UNIT, header.remark):
            raise ScenarioError(
                f"{self.title(role)} is not in a plain unit of time; convert it to one, as in "
                f"`Downtime (min)`, or name another column with --column {role}=HEADER"
            )
        codes, cells = self.table.distinct(self.roles[role][0])
        minutes_first = header.unit in {"min", "s"} or header.remark in {"mm:ss", "m:s"}
        bare, seconds = (each[codes] for each in numbers.amounts(cells, self.mark, minutes_first))
        unit = header.unit or self.request.time_unit
        self.has_units |= bool(header.unit or np.isfinite(seconds[self.table.kept]).any())
        if not unit and np.isfinite(bare[self.table.kept]).any():
            if required:
                self._bare.append(self.title(role))
            else:
                bare[np.isfinite(bare)] = np.nan
        factor = SECONDS[unit or self.unit] / SECONDS[self.unit]
        values = np.where(np.isnan(seconds), bare * factor, seconds / SECONDS[self.unit])
        return self.checked(role, values, "a length of time", may_be_blank)

    def note_bare(self, role: str) -> None:
        self._bare.append(self.title(role))

    def check_units(self) -> None:
        if self._bare and self.has_units:
            raise ScenarioError(
                f"{listed(self._bare)} has numbers with no unit, beside times that have one; "
                "give it with --time-unit, or in the header as in `Downtime (min)`"
            )
        if self._bare:
            self.table.warnings.append(
                f"The table gives no unit for {listed(self._bare)}, so the times are labelled as "
                "hours. If they are not, give --time-unit."
            )

    def checked(self, role: str, values: Floats, what: str, may_be_blank: bool = False) -> Floats:
        """Drops the rows that are infinite, which stands for unreadable, or blank."""
        table = self.table
        unreadable = (np.abs(values) > LARGEST) & table.kept
        # A note beneath the table has nothing in its other cells.
        if unreadable.any() and len(table.headers) > 2:
            rows = np.flatnonzero(unreadable)
            table.drop(rows[(table.cells[rows] != "").sum(axis=1) == 1], "a note")
            unreadable &= table.kept
        if unreadable.sum() > max(1, _MOST_UNREADABLE * table.kept.sum()):
            row = np.flatnonzero(unreadable)[0]
            raise ScenarioError(
                f"row {table.numbers[row]:,}: {shown(table.cells[row, self.roles[role][0]])} under "
                f"{self.title(role)} is not {what}, nor are {unreadable.sum() - 1:,} more. Correct "
                f"them, or name another column with --column {role}=HEADER"
            )
        table.drop(unreadable, f"{self.title(role)} is not {what}")
        if not may_be_blank:
            table.drop(np.isnan(values), f"no {self.title(role)}")
        return values

    def meanings(self, role: str, words: Mapping[str, Any]) -> tuple[Floats, list[str]]:
        """Each row's number by the first pattern that fits, or NaN; and the unknown words."""
        codes, names = self.table.names(self.roles[role][0])

        def meaning(name: str) -> float:
            text = re.sub(r"[.,]0+$|\.$", "", folded(name))
            found = (value for pattern, value in words.items() if re.fullmatch(pattern, text))
            return float(next(found, np.nan if text in numbers.BLANKS else np.inf))

        known = np.array([meaning(name) for name in names])
        present = np.unique(codes[self.table.kept])
        return known[codes], [f"`{names[at]}`" for at in present if np.isinf(known[at])]

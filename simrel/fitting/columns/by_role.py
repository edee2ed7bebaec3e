"""A table's columns, read by their roles."""

import contextlib
import re
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, listed, printable, shown
from simrel.fitting.columns.roles import VOCABULARY, flag
from simrel.fitting.request import Request
from simrel.tables import numbers
from simrel.tables.cells import Cell
from simrel.tables.headers import matches, unit_named
from simrel.tables.numbers import Floats
from simrel.tables.table import Table, text_of
from simrel.units import LARGEST, SECONDS

Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]

_TIMES = ("time", "age", "lower", "upper", "until", "uptime", "duration", "downtime", "entry")
_AMOUNTS = (*_TIMES, "failures", "count")
_ODD_UNIT = r"\d|thousand|million|^(k|kh|ms|msec|millis\w*|h+\.mm)$"
#: A few cells that cannot be read are slips. More mean that the column is misunderstood.
MOST_UNREADABLE = 0.1
#: A column with more different values holds no status and no kind of work.
_MOST_LABELS = 40


class Columns:
    def __init__(
        self, table: Table, roles: dict[str, list[int]], request: Request, stem: str
    ) -> None:
        self.table, self.roles, self.request, self.stem = table, roles, request, stem
        headed = (table.headers[roles[r][0]].unit for r in (*_AMOUNTS, "start") if r in roles)
        #: Of everything that is read.
        self.unit = request.time_unit or next(filter(None, headed), "h")
        #: Those that can have no role.
        self._barred = {table.column(name, "--ignore") for name in request.ignored} | table.joined
        #: Those that need no warning if they are passed over.
        self.settled = {table.column(header, "--where") for header, _, _ in request.filters}
        self.settled |= {table.column(request.by, "--by")} if request.by else set()
        for role in (role for role, header in request.columns.items() if not header):
            self.settled.update(*matches(table.headers, VOCABULARY[role]))
        #: Whether any time so far came with a unit, and the titles of the columns that had none.
        self.has_units = False
        self._bare: list[str] = []
        self.has_dates = False

    def title(self, role: str) -> str:
        return " with ".join(map(self.table.title, self.roles[role]))

    @property
    def spare(self) -> list[int]:
        """Those that have no role so far."""
        used = self._barred.union(*self.roles.values())
        return [at for at in range(len(self.table.headers)) if at not in used]

    def headed(self, role: str) -> list[int]:
        """Spare ones whose headers suggest a role that no flag has settled, the surest first."""
        found = (
            [] if role in self.request.columns else matches(self.table.headers, VOCABULARY[role])
        )
        spare = self.spare
        return list(dict.fromkeys(at for each in found for at in each if at in spare))

    def labels(self, column: int) -> list[str] | None:
        """Its different values, if they are few."""
        if len(set(self.table.sample(column))) > 3 * _MOST_LABELS:
            return None
        values = self.table.values(column)
        return values if len(values) <= _MOST_LABELS else None

    def advice(self, role: str, *columns: int) -> str:
        """The flag that gives a role to those columns."""
        return flag("column", f"{role}={'+'.join(map(self.table.name, columns))}")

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

    def span(self, role: str, may_be_blank: bool = False) -> Floats:
        """Lengths of time, in `unit`."""
        values = self._lengths(role, *self.table.distinct(self.roles[role][0]), required=True)
        return self.checked(role, values, "a length of time", may_be_blank)

    def lengths_if_plain(self, role: str, rows: Mask) -> Floats:
        """Like `span`, in those rows only. What cannot be read is blank."""
        table, values = self.table, np.full(len(rows), np.nan)
        part = replace(table, cells=table.cells[rows], numbers=table.numbers[rows], account=[])
        reader = Columns(part, self.roles, self.request, self.stem)
        with contextlib.suppress(ScenarioError):
            values[rows] = reader._lengths(
                role, *part.distinct(self.roles[role][0]), required=False
            )
        return values

    def bounds(self, role: str) -> tuple[Floats, Floats]:
        """The least and the most that each time can be, as `1000+` tells. An open side is NaN."""
        codes, cells = self.table.distinct(self.roles[role][0])
        cells = numbers.with_signs_for_letters(cells)
        lows, highs = map(list, zip(*map(numbers.bounds, cells), strict=True))
        low = self._lengths(role, codes, lows, True)
        high = low if lows == highs else self._lengths(role, codes, highs, True)
        self.checked(role, np.fmax(np.abs(low), np.abs(high)), "a length of time", True)
        return low, high

    def _lengths(self, role: str, codes: Indexes, cells: list[Cell], required: bool) -> Floats:
        """Unless they are `required`, numbers with no unit count as blank."""
        header = self.table.headers[self.roles[role][0]]
        if re.search(r"%|percent|\bx ?1|000", header.text) or re.search(_ODD_UNIT, header.remark):
            raise ScenarioError(
                f"{self.title(role)} is not in a plain unit of time; convert it to one, as in "
                f"`Downtime (min)`, or name another column with --column {role}=HEADER"
            )
        minutes_first = header.unit in {"min", "s"} or header.remark in {"mm:ss", "m:s"}
        bare, seconds = (each[codes] for each in numbers.amounts(cells, self.mark, minutes_first))
        if "unit" in self.roles and not header.unit:
            places, names = self.table.names(self.roles["unit"][0])
            sizes = np.array([SECONDS.get(unit_named(name) or "", np.nan) for name in names])[
                places
            ]
            seconds = np.where(np.isnan(seconds), bare * sizes, seconds)
            bare = np.where(np.isnan(seconds), bare, np.nan)
        unit = header.unit or self.request.time_unit
        self.has_units |= bool(header.unit or np.isfinite(seconds[self.table.kept]).any())
        if not unit and np.isfinite(bare[self.table.kept]).any():
            if required:
                self.note_bare(role)
            else:
                bare[np.isfinite(bare)] = np.nan
        factor = SECONDS[unit or self.unit] / SECONDS[self.unit]
        return np.where(np.isnan(seconds), bare * factor, seconds / SECONDS[self.unit])

    def not_negative(self, role: str, values: Floats) -> Floats:
        self.table.drop(values < 0, f"{self.title(role)} is negative")
        return values

    def note_bare(self, role: str) -> None:
        if self.title(role) not in self._bare:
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
        if unreadable.sum() > max(1, MOST_UNREADABLE * table.kept.sum()):
            row = np.flatnonzero(unreadable)[0]
            cells = table.cells[row, self.roles[role]]
            raise ScenarioError(
                f"row {table.numbers[row]:,}: {shown(' '.join(map(text_of, cells)))} under "
                f"{self.title(role)} is not {what}, nor are {unreadable.sum() - 1:,} more. Correct "
                f"them, or name another column with --column {role}=HEADER"
            )
        table.drop(unreadable, f"{self.title(role)} is not {what}")
        if not may_be_blank:
            table.drop(np.isnan(values), f"no {self.title(role)}")
        return values

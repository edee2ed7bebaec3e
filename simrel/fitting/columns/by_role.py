"""A table's columns, read by their roles."""

import contextlib
import re
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, listed, printable, shown
from simrel.fitting.columns.roles import VOCABULARY, flag_text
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
#: Up to this share of unreadable cells are typing errors. More mean a misunderstood column.
MOST_UNREADABLE = 0.1
#: A column with more different values holds no status and no kind of work.
_MOST_LABELS = 40


class Columns:
    """Reads the columns that have roles, and sets aside the rows that it cannot read."""

    def __init__(
        self, table: Table, roles: dict[str, list[int]], request: Request, default_asset: str
    ) -> None:
        self.table, self.roles, self.request, self.default_asset = (
            table,
            roles,
            request,
            default_asset,
        )
        headed = (table.headers[roles[r][0]].unit for r in (*_AMOUNTS, "start") if r in roles)
        #: The unit of time to which every column is converted.
        self.unit = request.time_unit or next(filter(None, headed), "h")
        #: The columns that can have no role.
        self._excluded = {table.column(name, "--ignore") for name in request.ignored} | table.joined
        #: The columns that need no warning if they are not used.
        self.accounted_for = {table.column(header, "--where") for header, _, _ in request.filters}
        self.accounted_for |= {table.column(request.by, "--by")} if request.by else set()
        for role in (role for role, header in request.columns.items() if not header):
            self.accounted_for.update(*matches(table.headers, VOCABULARY[role]))
        #: Whether any time so far came with a unit, and the titles of the columns that had none.
        self.has_units = False
        self._unitless: list[str] = []
        self.has_dates = False

    def title(self, role: str) -> str:
        return " with ".join(map(self.table.title, self.roles[role]))

    @property
    def unassigned(self) -> list[int]:
        """The columns that have no role so far."""
        used = self._excluded.union(*self.roles.values())
        return [at for at in range(len(self.table.headers)) if at not in used]

    def headed_as(self, role: str) -> list[int]:
        """The unassigned columns whose headers suggest a role, the surest first.

        There are none if a flag has named the role's column.
        """
        by_pattern = (
            [] if role in self.request.columns else matches(self.table.headers, VOCABULARY[role])
        )
        unassigned = self.unassigned
        return list(dict.fromkeys(at for each in by_pattern for at in each if at in unassigned))

    def labels(self, column: int) -> list[str] | None:
        """A column's distinct values, or None if they are many."""
        if len(set(self.table.sample(column))) > 3 * _MOST_LABELS:
            return None
        values = self.table.distinct_names(column)
        return values if len(values) <= _MOST_LABELS else None

    def column_flag(self, role: str, *columns: int) -> str:
        """The `--column` flag that gives a role to these columns."""
        return flag_text("column", f"{role}={'+'.join(map(self.table.name, columns))}")

    @cached_property
    def decimal_mark(self) -> str:
        roles = {role: columns[0] for role, columns in self.roles.items() if role in _AMOUNTS}
        counts = [roles[role] for role in ("failures", "count") if role in roles]
        return numbers.decimal_mark(self.table, roles.values(), counts, self.request.decimal)

    def names(self, role: str, absent: str, blank: str | None = None) -> tuple[Indexes, list[str]]:
        """Each row's index among the names in a role's column, and those names.

        Without such a column, all rows are named `absent`. A row with no name is named `blank`, or
        is dropped if that is None.
        """
        if role not in self.roles:
            return np.zeros(len(self.table.kept), np.intp), [absent]
        codes, names = self.table.factorize_names(self.roles[role][0])
        if blank is None and "" in names:
            self.table.drop(codes == names.index(""), f"no {self.title(role)}")
        return codes, [printable(name) or blank or "" for name in names]

    def counts(self, role: str) -> Floats:
        codes, cells = self.table.factorize(self.roles[role][0])
        values = numbers.amounts(cells, self.decimal_mark)[0][codes]
        with np.errstate(invalid="ignore"):
            return self.drop_unreadable(
                role, np.where(values % 1 > 0, np.inf, values), "a whole number"
            )

    def durations(self, role: str, may_be_blank: bool = False) -> Floats:
        """A role's column as lengths of time, in `unit`."""
        values = self._converted(role, *self.table.factorize(self.roles[role][0]), required=True)
        return self.drop_unreadable(role, values, "a length of time", may_be_blank)

    def readable_durations(self, role: str, rows: Mask) -> Floats:
        """Like `durations`, but only in these rows. What cannot be read is left blank."""
        table, values = self.table, np.full(len(rows), np.nan)
        part = replace(
            table, cells=table.cells[rows], row_numbers=table.row_numbers[rows], notes=[]
        )
        reader = Columns(part, self.roles, self.request, self.default_asset)
        with contextlib.suppress(ScenarioError):
            values[rows] = reader._converted(
                role, *part.factorize(self.roles[role][0]), required=False
            )
        return values

    def bounds(self, role: str) -> tuple[Floats, Floats]:
        """The least and the most that each time can be, as `1000+` tells. An open side is NaN."""
        codes, cells = self.table.factorize(self.roles[role][0])
        cells = numbers.with_signs_for_letters(cells)
        lows, highs = map(list, zip(*map(numbers.bounds, cells), strict=True))
        low = self._converted(role, codes, lows, True)
        high = low if lows == highs else self._converted(role, codes, highs, True)
        self.drop_unreadable(role, np.fmax(np.abs(low), np.abs(high)), "a length of time", True)
        return low, high

    def _converted(self, role: str, codes: Indexes, cells: list[Cell], required: bool) -> Floats:
        """Convert cells to `unit`.

        Unless they are `required`, numbers with no unit count as blank.
        """
        header = self.table.headers[self.roles[role][0]]
        if re.search(r"%|percent|\bx ?1|000", header.text) or re.search(_ODD_UNIT, header.remark):
            raise ScenarioError(
                f"{self.title(role)} is not in a plain unit of time; convert it to one, as in "
                f"`Downtime (min)`, or name another column with --column {role}=HEADER"
            )
        minutes_first = header.unit in {"min", "s"} or header.remark in {"mm:ss", "m:s"}
        bare, seconds = (
            each[codes] for each in numbers.amounts(cells, self.decimal_mark, minutes_first)
        )
        if "unit" in self.roles and not header.unit:
            unit_codes, names = self.table.factorize_names(self.roles["unit"][0])
            sizes = np.array([SECONDS.get(unit_named(name) or "", np.nan) for name in names])[
                unit_codes
            ]
            seconds = np.where(np.isnan(seconds), bare * sizes, seconds)
            bare = np.where(np.isnan(seconds), bare, np.nan)
        unit = header.unit or self.request.time_unit
        self.has_units |= bool(header.unit or np.isfinite(seconds[self.table.kept]).any())
        if not unit and np.isfinite(bare[self.table.kept]).any():
            if required:
                self.note_unitless(role)
            else:
                bare[np.isfinite(bare)] = np.nan
        factor = SECONDS[unit or self.unit] / SECONDS[self.unit]
        return np.where(np.isnan(seconds), bare * factor, seconds / SECONDS[self.unit])

    def drop_negative(self, role: str, values: Floats) -> Floats:
        self.table.drop(values < 0, f"{self.title(role)} is negative")
        return values

    def note_unitless(self, role: str) -> None:
        if self.title(role) not in self._unitless:
            self._unitless.append(self.title(role))

    def check_units(self) -> None:
        if self._unitless and self.has_units:
            raise ScenarioError(
                f"{listed(self._unitless)} has numbers with no unit, beside times that have one; "
                "give it with --time-unit, or in the header as in `Downtime (min)`"
            )
        if self._unitless:
            self.table.warnings.append(
                f"The table gives no unit for {listed(self._unitless)}, so the times are "
                "labelled as hours. If they are not, give --time-unit."
            )

    def drop_unreadable(
        self, role: str, values: Floats, what: str, may_be_blank: bool = False
    ) -> Floats:
        """Drop the rows whose values are unreadable (infinite), or blank unless they may be."""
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
                f"row {table.row_numbers[row]:,}: {shown(' '.join(map(text_of, cells)))} under "
                f"{self.title(role)} is not {what}, nor are {unreadable.sum() - 1:,} more. Correct "
                f"them, or name another column with --column {role}=HEADER"
            )
        table.drop(unreadable, f"{self.title(role)} is not {what}")
        if not may_be_blank:
            table.drop(np.isnan(values), f"no {self.title(role)}")
        return values

"""Which columns of a log hold dates and which hold times of day, as their values show."""

import re
from typing import NamedTuple

import numpy as np

from simrel.errors import ScenarioError, listed
from simrel.fitting.columns.by_role import MOST_UNREADABLE, Columns
from simrel.fitting.columns.roles import VOCABULARY, ambiguous, flag_text
from simrel.tables import dates, numbers
from simrel.tables.cells import Cell
from simrel.tables.dates import DAY, Timestamps
from simrel.tables.headers import matches
from simrel.tables.numbers import Floats
from simrel.tables.table import text_of
from simrel.tables.vocabulary import says

#: What a column holds. A stamp is a date with its time of day.
DATE, STAMP, CLOCK, NUMBER, OTHER, EMPTY = "date", "stamp", "clock", "number", "other", "empty"


class _SerialFormat(NamedTuple):
    """A way to write dates as numbers. Numbers from `low` to `high` are dates of recent decades."""

    low: float
    high: float
    #: The number for the start of 1970, and the seconds in one step of the numbers.
    epoch: float
    step: float
    name: str


_SERIAL_FORMATS = [
    _SerialFormat(29_000, 55_000, 25_569, DAY, "Excel's serial dates"),
    _SerialFormat(6e8, 2.6e9, 0, 1, "seconds since 1970"),
]


class DateAndClock(NamedTuple):
    """The columns that hold the date and the time of day of a start or an end."""

    date: int
    #: None if the date's own cell has the time of day, or nothing has.
    clock: int | None = None


class DateColumns:
    def __init__(self, columns: Columns) -> None:
        self.columns, self.table = columns, columns.table
        self._contents: dict[int, str] = {}
        self._serial_formats: dict[int, _SerialFormat] = {}

    def numbers(self, column: int) -> Floats:
        mark = numbers.decimal_mark(self.table, [column], [], self.columns.request.decimal)
        codes, cells = self.table.factorize(column)
        bare, seconds = numbers.amounts(cells, mark)
        return np.where(np.isnan(seconds), bare, np.inf)[codes]

    def _sampled(self, column: int) -> tuple[list[Cell], Floats]:
        """A sample of the cells that are not blank, and each of them as a bare number."""
        cells = self.table.sample(column)
        cells = [c for c in cells if numbers.cleaned(text_of(c)) not in numbers.BLANKS]
        return cells, numbers.rough_numbers(cells)

    def content(self, column: int) -> str:
        if column not in self._contents:
            self._contents[column] = self._detect_content(column)
        return self._contents[column]

    def _detect_content(self, column: int) -> str:
        cells, bare = self._sampled(column)
        if not cells:
            return EMPTY
        parts, half = dates.split(cells), len(cells) / 2
        is_dated = np.array([dates.is_date(text) for text in parts.dates])
        is_undated = np.array([dates.is_absent(text) for text in parts.dates])
        values = bare[np.isfinite(bare) & ~is_dated]
        if len(values) > half:
            for serial in _SERIAL_FORMATS if not self.table.headers[column].unit else ():
                if ((values > serial.low) & (values < serial.high)).all():
                    self._serial_formats[column] = serial
                    return STAMP if (values * serial.step % DAY).any() else DATE
            return NUMBER
        if is_dated.sum() > (~is_undated).sum() / 2:
            return STAMP if (parts.clock[is_dated] > 0).any() else DATE
        return CLOCK if (is_undated & np.isfinite(parts.clock)).sum() > half else OTHER

    def _may_be_clock(self, column: int) -> bool:
        if self.content(column) != NUMBER:
            return self.content(column) == CLOCK
        (cells, values), unit = self._sampled(column), self.table.headers[column].unit
        if unit not in {None, "h"}:
            return False
        seconds = dates.clock_seconds(values, dates.clock_format(cells, unit))
        return bool(np.isinf(seconds).sum() <= MOST_UNREADABLE * len(values))

    def _unassigned_dates(self) -> list[int]:
        """The unassigned columns of dates.

        Numbers count only under a header that says date, as order numbers look like serial dates.
        """
        return [
            at
            for at in self.columns.unassigned
            if self.content(at) == DATE
            and (at not in self._serial_formats or self._is_headed(at, "date"))
        ]

    def _is_headed(self, column: int, key: str) -> bool:
        return any(says("headers", key, word) for word in self.table.headers[column].words.split())

    def _for_same_event(self, role: str, column: int, among: list[int]) -> list[int]:
        """Those `among` the columns whose headers name the same event as this column's."""
        groups = matches(self.table.headers, VOCABULARY[role])
        return [at for at in among if any(at in group and column in group for group in groups)]

    def places(self, roles: list[str]) -> dict[str, DateAndClock]:
        """The columns for each of these roles. There are none if the starts are plain numbers."""
        by_role: dict[str, DateAndClock] = {}
        for role in roles:
            if (place := self._place(role, by_role.get("start"))) is None:
                for each in (each for each in roles if len(self.columns.roles[each]) > 1):
                    raise ambiguous(self.table, each, self.columns.roles[each])
                return {}
            by_role[role] = place
            self.columns.roles[role] = [at for at in place if at is not None]
        return by_role

    def _place(self, role: str, start: DateAndClock | None) -> DateAndClock | None:
        own = self.columns.roles[role]
        if len(own) == 2 and role in self.columns.request.columns:
            first, second = (self.content(at) in {DATE, STAMP} for at in own)
            return DateAndClock(*(own[::-1] if second and not first else own))
        own = [at for at in own if self.content(at) != EMPTY] or own[:1]
        timed = [at for at in own if self._may_be_clock(at)]
        dated = [at for at in own if at not in timed]
        if len(dated) == 2 and not timed:
            # Times of day as HHMMSS can pass for serial dates.
            timed = [
                at for at in dated if at in self._serial_formats and not self._is_headed(at, "date")
            ]
            dated = [at for at in dated if at not in timed]
        if max(len(dated), len(timed)) > 1:
            raise ambiguous(self.table, role, own)
        if not dated:
            return self._with_date(role, timed[0], start)
        if self.content(dated[0]) == NUMBER:
            if start is None:
                return None
            if start.date in self._serial_formats:
                self._serial_formats[dated[0]] = self._serial_formats[start.date]
        if timed or self.content(dated[0]) not in {DATE, OTHER, EMPTY}:
            return DateAndClock(dated[0], *timed)
        return DateAndClock(dated[0], self._clock_for(role, dated[0], start))

    def _with_date(self, role: str, clock: int, start: DateAndClock | None) -> DateAndClock | None:
        """Find the column of dates that goes with a column of times of day."""
        unassigned, table = self._unassigned_dates(), self.table
        candidates = self._for_same_event(role, clock, unassigned)
        if start is not None:
            return DateAndClock(candidates[0] if candidates else start.date, clock)
        candidates = candidates or [
            at for at in unassigned if says("headers", "date", table.headers[at].words)
        ]
        candidates = candidates or [at for at in unassigned if at == clock - 1] or unassigned
        if len(candidates) == 1:
            return DateAndClock(candidates[0], clock)
        if not candidates and self.content(clock) == NUMBER:
            return None
        problem = f"may have its date in {listed([*map(table.title, candidates)], 'or')}"
        raise ScenarioError(
            f"{table.title(clock)} holds times of day, and {problem if candidates else 'no date'}; "
            "name both columns, as in "
            f"{flag_text('column', f'{role}=DATE+{table.name(clock)}')}"
        )

    def _clock_for(self, role: str, date: int, start: DateAndClock | None) -> int | None:
        """Find the column of times of day that goes with a column of dates."""
        clocks = [at for at in self.columns.unassigned if self._may_be_clock(at)]
        if same_event := self._for_same_event(role, date, clocks):
            return same_event[0]
        if start is not None and start.clock is None:
            return None
        headers = self.table.headers
        generic = [
            at
            for at in clocks
            if says("headers", "time_of_day", headers[at].words)
            or (self.content(at) == CLOCK and self._goes_with(at, date))
        ]
        of_role = [
            at for group in matches(headers, VOCABULARY[role]) for at in group if at in clocks
        ]
        if date + 1 in generic + of_role:
            return date + 1
        is_lone = len(generic) == 1 and says("headers", "date", headers[date].words)
        return generic[0] if is_lone else None

    def _goes_with(self, clock: int, date: int) -> bool:
        """Whether a clock's header is blank, has SAP's `(T)`, or is the date's with `time`."""
        own, other = (self.table.headers[at] for at in (clock, date))
        rest = " ".join(word for word in own.words.split() if word not in other.words.split())
        return not rest or own.remark == "t" or says("headers", "time_of_day", rest)

    def timestamps(self, places: dict[str, DateAndClock]) -> list[Timestamps]:
        table = self.table
        written = {each.date for each in places.values()} - self._serial_formats.keys()
        parts = {at: dates.split(table.cells[:, at].tolist()) for at in written}
        texts = set().union(*(each.dates for each in parts.values()))
        if order := self.columns.request.dates or dates.order_of(texts):
            table.notes.append(f"Dates are read {order}.")
        timestamps, clocks = [], [each.clock for each in places.values() if each.clock is not None]
        for role, (date, clock) in places.items():
            each = (
                dates.timestamps(parts[date], order)
                if date in parts
                else self._from_serial(role, date)
            )
            if clock is not None:
                seconds, offset = self._clock(clock, clocks)
                # With no time of day, a date that is shared says nothing of the end.
                each = Timestamps(np.where(np.isnan(seconds), np.nan, each.date), seconds, offset)
            timestamps.append(each)
        return timestamps

    def _from_serial(self, role: str, column: int) -> Timestamps:
        serial = self._serial_formats[column]
        if role == "start":
            self.table.notes.append(f"The starts are read as {serial.name}.")
        # Serial dates are inexact in their last digits, which would make equal times differ.
        seconds = np.round((self.numbers(column) - serial.epoch) * serial.step, 2)
        clock = np.nan_to_num(seconds, posinf=0, neginf=0) % DAY
        return Timestamps(
            seconds - clock, clock, np.full(len(clock), np.nan if serial.epoch else 0)
        )

    def _clock(self, column: int, clocks: list[int]) -> tuple[Floats, Floats]:
        """The seconds since midnight, and the offset from UTC. All `clocks` have one form."""
        table = self.table
        codes, cells = table.factorize(column)
        parts = dates.split(cells)
        is_undated = np.array([dates.is_absent(text) for text in parts.dates])
        seconds = np.where(is_undated | np.isfinite(parts.clock), parts.clock, np.inf)
        # A workbook gives 24:00 as the first day of its calendar.
        seconds[[cell == "1900-01-01" for cell in cells]] = DAY
        bare = numbers.rough_numbers(cells)
        if (is_bare := np.isfinite(bare)).sum() > np.isfinite(parts.clock).sum():
            alike = [cell for at in clocks for cell in self._sampled(at)[0]]
            form = dates.clock_format(alike, table.headers[column].unit)
            seconds[is_bare] = dates.clock_seconds(bare[is_bare], form)
            parts_of_hours = bare[is_bare] % 1
            if (
                form == dates.HOURS
                and not table.headers[column].unit
                and 0 < parts_of_hours.max() < 0.6
            ):
                table.warnings.append(
                    f"Under {table.title(column)}, a time such as 8.50 is taken as decimal hours, "
                    "and so as 8:30. If it means 8:50, write it with a colon."
                )
            table.notes.append(f"{table.title(column)} is read as a time of day, in {form}.")
        return seconds[codes], parts.offset[codes]

    def warn_of_unused(self, places: dict[str, DateAndClock], untimed: list[str]) -> bool:
        """Warn of unused columns that may hold a missing date or time of day.

        Returns whether one may hold the time of day for one of the `untimed` roles.
        """
        columns = self.columns
        unused = [at for at in columns.unassigned if at not in columns.accounted_for]
        clocks = [at for at in unused if untimed and self._reads_like_clock(at)]
        for at in clocks:
            # A time of day usually follows its date.
            role = min(
                untimed, key=lambda each: (places[each].date > at, abs(at - places[each].date))
            )
            self._warn(
                at,
                f"the time of day of the {role}",
                columns.column_flag(role, places[role].date, at),
            )
        for at in unused if not untimed else ():
            if self.content(at) == CLOCK and not self._is_for_another_event(at):
                self._warn(
                    at, "the true start", columns.column_flag("start", places["start"].date, at)
                )
        end = places.get("end")
        if end and end.clock is not None and end.date == places["start"].date:
            for at in (at for at in self._unassigned_dates() if at in unused):
                self._warn(at, "the date of the end", columns.column_flag("end", at, end.clock))
        return bool(clocks)

    def _is_for_another_event(self, column: int) -> bool:
        """Whether its header says what a clock is for, or it follows an unused date."""
        header, roles = self.table.headers[column], ("start", "end", "duration")
        is_known = any(matches([header], VOCABULARY[role]) for role in roles)
        return is_known or bool(header.unit) or column - 1 in self._unassigned_dates()

    def _warn(self, column: int, what: str, remedy: str) -> None:
        self.columns.accounted_for.add(column)
        self.table.warnings.append(
            f"{self.table.title(column)} is not used, and may be {what}. If it is, give {remedy}; "
            f"if not, {flag_text('ignore', self.table.name(column))}."
        )

    def _reads_like_clock(self, column: int) -> bool:
        if self.content(column) != NUMBER or not self._may_be_clock(column):
            return self.content(column) == CLOCK
        cells, values = self._sampled(column)
        if self._is_headed(column, "time_of_day") or any(
            re.match(r"0\d{3}", text_of(c)) for c in cells
        ):
            return True
        is_other = says("headers", "no_time", self.table.headers[column].words)
        known = values[np.isfinite(values)]
        return not is_other and len(known) > 0 and bool(np.ptp(known) > 100)

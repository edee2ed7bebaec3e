"""Which columns of a log hold dates and which hold times of day, as their values show."""

import re
from typing import NamedTuple

import numpy as np

from simrel.errors import ScenarioError, listed
from simrel.fitting.columns.by_role import MOST_UNREADABLE, Columns
from simrel.fitting.columns.roles import VOCABULARY, ambiguous, flag
from simrel.tables import dates, numbers
from simrel.tables.cells import Cell
from simrel.tables.dates import DAY, Stamps
from simrel.tables.headers import matches
from simrel.tables.numbers import Floats
from simrel.tables.table import text_of
from simrel.tables.vocabulary import says

#: What a column holds. A stamp is a date with its time of day.
DATE, STAMP, CLOCK, NUMBER, OTHER, EMPTY = "date", "stamp", "clock", "number", "other", "empty"


class _Count(NamedTuple):
    """Bare numbers that all lie between `low` and `high` are dates of recent decades."""

    low: float
    high: float
    #: Its value at the start of 1970, and the seconds in one step of it.
    epoch: float
    step: float
    name: str


_COUNTS = [
    _Count(29_000, 55_000, 25_569, DAY, "Excel's serial dates"),
    _Count(6e8, 2.6e9, 0, 1, "seconds since 1970"),
]


class Place(NamedTuple):
    date: int
    #: None if the date's own cell has the time of day, or nothing has.
    clock: int | None = None


class DateColumns:
    def __init__(self, columns: Columns) -> None:
        self.columns, self.table = columns, columns.table
        self._forms: dict[int, str] = {}
        self._counts: dict[int, _Count] = {}

    def numbers(self, column: int) -> Floats:
        mark = numbers.decimal_mark(self.table, [column], [], self.columns.request.decimal)
        codes, cells = self.table.distinct(column)
        bare, seconds = numbers.amounts(cells, mark)
        return np.where(np.isnan(seconds), bare, np.inf)[codes]

    def _sampled(self, column: int) -> tuple[list[Cell], Floats]:
        """Cells that are not blank, and each as a bare number."""
        cells = self.table.sample(column)
        cells = [c for c in cells if numbers.cleaned(text_of(c)) not in numbers.BLANKS]
        return cells, numbers.roughly(cells)

    def form(self, column: int) -> str:
        if column not in self._forms:
            self._forms[column] = self._form(column)
        return self._forms[column]

    def _form(self, column: int) -> str:
        cells, bare = self._sampled(column)
        if not cells:
            return EMPTY
        parts, half = dates.split(cells), len(cells) / 2
        is_dated = np.array([dates.is_date(text) for text in parts.dates])
        is_undated = np.array([dates.is_absent(text) for text in parts.dates])
        values = bare[np.isfinite(bare) & ~is_dated]
        if len(values) > half:
            for count in _COUNTS if not self.table.headers[column].unit else ():
                if ((values > count.low) & (values < count.high)).all():
                    self._counts[column] = count
                    return STAMP if (values * count.step % DAY).any() else DATE
            return NUMBER
        if is_dated.sum() > (~is_undated).sum() / 2:
            return STAMP if (parts.clock[is_dated] > 0).any() else DATE
        return CLOCK if (is_undated & np.isfinite(parts.clock)).sum() > half else OTHER

    def _may_be_clock(self, column: int) -> bool:
        if self.form(column) != NUMBER:
            return self.form(column) == CLOCK
        (cells, values), unit = self._sampled(column), self.table.headers[column].unit
        if unit not in {None, "h"}:
            return False
        seconds = dates.clock_of_numbers(values, dates.form_of_numbers(cells, unit))
        return bool(np.isinf(seconds).sum() <= MOST_UNREADABLE * len(values))

    def _spare_dates(self) -> list[int]:
        """Numbers count only under a header of dates: orders are numbered like serial dates."""
        return [
            at
            for at in self.columns.spare
            if self.form(at) == DATE and (at not in self._counts or self._is_headed(at, "date"))
        ]

    def _is_headed(self, column: int, key: str) -> bool:
        return any(says("headers", key, word) for word in self.table.headers[column].words.split())

    def _alike(self, role: str, column: int, among: list[int]) -> list[int]:
        """Those whose headers speak of the same moment, as `End date` and `End time` do."""
        groups = matches(self.table.headers, VOCABULARY[role])
        return [at for at in among if any(at in group and column in group for group in groups)]

    def places(self, roles: list[str]) -> dict[str, Place]:
        """There are none if the starts are plain times."""
        found: dict[str, Place] = {}
        for role in roles:
            if (place := self._place(role, found.get("start"))) is None:
                for each in (each for each in roles if len(self.columns.roles[each]) > 1):
                    raise ambiguous(self.table, each, self.columns.roles[each])
                return {}
            found[role] = place
            self.columns.roles[role] = [at for at in place if at is not None]
        return found

    def _place(self, role: str, start: Place | None) -> Place | None:
        own = self.columns.roles[role]
        if len(own) == 2 and role in self.columns.request.columns:
            first, second = (self.form(at) in {DATE, STAMP} for at in own)
            return Place(*(own[::-1] if second and not first else own))
        own = [at for at in own if self.form(at) != EMPTY] or own[:1]
        timed = [at for at in own if self._may_be_clock(at)]
        dated = [at for at in own if at not in timed]
        if len(dated) == 2 and not timed:
            # Times of day as HHMMSS can pass for serial dates.
            timed = [at for at in dated if at in self._counts and not self._is_headed(at, "date")]
            dated = [at for at in dated if at not in timed]
        if max(len(dated), len(timed)) > 1:
            raise ambiguous(self.table, role, own)
        if not dated:
            return self._with_date(role, timed[0], start)
        if self.form(dated[0]) == NUMBER:
            if start is None:
                return None
            if start.date in self._counts:
                self._counts[dated[0]] = self._counts[start.date]
        if timed or self.form(dated[0]) not in {DATE, OTHER, EMPTY}:
            return Place(dated[0], *timed)
        return Place(dated[0], self._clock_for(role, dated[0], start))

    def _with_date(self, role: str, clock: int, start: Place | None) -> Place | None:
        spare, table = self._spare_dates(), self.table
        found = self._alike(role, clock, spare)
        if start is not None:
            return Place(found[0] if found else start.date, clock)
        found = found or [at for at in spare if says("headers", "date", table.headers[at].words)]
        found = found or [at for at in spare if at == clock - 1] or spare
        if len(found) == 1:
            return Place(found[0], clock)
        if not found and self.form(clock) == NUMBER:
            return None
        lack = f"may have its date in {listed([*map(table.title, found)], 'or')}"
        raise ScenarioError(
            f"{table.title(clock)} holds times of day, and {lack if found else 'no date'}; name "
            f"both columns, as in {flag('column', f'{role}=DATE+{table.name(clock)}')}"
        )

    def _clock_for(self, role: str, date: int, start: Place | None) -> int | None:
        spare = [at for at in self.columns.spare if self._may_be_clock(at)]
        if found := self._alike(role, date, spare):
            return found[0]
        if start is not None and start.clock is None:
            return None
        headers = self.table.headers
        bare = [
            at
            for at in spare
            if says("headers", "time_of_day", headers[at].words)
            or (self.form(at) == CLOCK and self._goes_with(at, date))
        ]
        of_role = [
            at for group in matches(headers, VOCABULARY[role]) for at in group if at in spare
        ]
        if date + 1 in bare + of_role:
            return date + 1
        is_lone = len(bare) == 1 and says("headers", "date", headers[date].words)
        return bare[0] if is_lone else None

    def _goes_with(self, clock: int, date: int) -> bool:
        """By its header: none, SAP's `(T)`, or `Event time` beside `Event date`."""
        own, other = (self.table.headers[at] for at in (clock, date))
        rest = " ".join(word for word in own.words.split() if word not in other.words.split())
        return not rest or own.remark == "t" or says("headers", "time_of_day", rest)

    def stamps(self, places: dict[str, Place]) -> list[Stamps]:
        table = self.table
        written = {each.date for each in places.values()} - self._counts.keys()
        parts = {at: dates.split(table.cells[:, at].tolist()) for at in written}
        texts = set().union(*(each.dates for each in parts.values()))
        if order := self.columns.request.dates or dates.order_of(texts):
            table.account.append(f"Dates are read {order}.")
        found, clocks = [], [each.clock for each in places.values() if each.clock is not None]
        for role, (date, clock) in places.items():
            each = dates.stamps(parts[date], order) if date in parts else self._counted(role, date)
            if clock is not None:
                seconds, offset = self._clock(clock, clocks)
                # With no time of day, a date that is shared says nothing of the end.
                each = Stamps(np.where(np.isnan(seconds), np.nan, each.date), seconds, offset)
            found.append(each)
        return found

    def _counted(self, role: str, column: int) -> Stamps:
        count = self._counts[column]
        if role == "start":
            self.table.account.append(f"The starts are read as {count.name}.")
        # Serial dates are inexact in their last digits, which would part equal times.
        seconds = np.round((self.numbers(column) - count.epoch) * count.step, 2)
        clock = np.nan_to_num(seconds, posinf=0, neginf=0) % DAY
        return Stamps(seconds - clock, clock, np.full(len(clock), np.nan if count.epoch else 0))

    def _clock(self, column: int, clocks: list[int]) -> tuple[Floats, Floats]:
        """The seconds since midnight, and the offset from UTC. All `clocks` have one form."""
        table = self.table
        codes, cells = table.distinct(column)
        parts = dates.split(cells)
        is_undated = np.array([dates.is_absent(text) for text in parts.dates])
        seconds = np.where(is_undated | np.isfinite(parts.clock), parts.clock, np.inf)
        # A workbook gives 24:00 as the first day of its calendar.
        seconds[[cell == "1900-01-01" for cell in cells]] = DAY
        bare = numbers.roughly(cells)
        if (is_bare := np.isfinite(bare)).sum() > np.isfinite(parts.clock).sum():
            alike = [cell for at in clocks for cell in self._sampled(at)[0]]
            form = dates.form_of_numbers(alike, table.headers[column].unit)
            seconds[is_bare] = dates.clock_of_numbers(bare[is_bare], form)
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
            table.account.append(f"{table.title(column)} is read as a time of day, in {form}.")
        return seconds[codes], parts.offset[codes]

    def doubt_spare(self, places: dict[str, Place], untimed: list[str]) -> bool:
        """Warns of columns that may hold a date or a time of day that is lacking."""
        columns = self.columns
        spare = [at for at in columns.spare if at not in columns.settled]
        clocks = [at for at in spare if untimed and self._reads_like_clock(at)]
        for at in clocks:
            # A time of day usually follows its date.
            role = min(
                untimed, key=lambda each: (places[each].date > at, abs(at - places[each].date))
            )
            self._doubt(
                at, f"the time of day of the {role}", columns.advice(role, places[role].date, at)
            )
        for at in spare if not untimed else ():
            if self.form(at) == CLOCK and not self._is_of_another_moment(at):
                self._doubt(at, "the true start", columns.advice("start", places["start"].date, at))
        end = places.get("end")
        if end and end.clock is not None and end.date == places["start"].date:
            for at in (at for at in self._spare_dates() if at in spare):
                self._doubt(at, "the date of the end", columns.advice("end", at, end.clock))
        return bool(clocks)

    def _is_of_another_moment(self, column: int) -> bool:
        """Whether its header says what it is, or it follows a date that is not used either."""
        header, roles = self.table.headers[column], ("start", "end", "duration")
        is_known = any(matches([header], VOCABULARY[role]) for role in roles)
        return is_known or bool(header.unit) or column - 1 in self._spare_dates()

    def _doubt(self, column: int, what: str, advice: str) -> None:
        self.columns.settled.add(column)
        self.table.warnings.append(
            f"{self.table.title(column)} is not used, and may be {what}. If it is, give {advice}; "
            f"if not, {flag('ignore', self.table.name(column))}."
        )

    def _reads_like_clock(self, column: int) -> bool:
        if self.form(column) != NUMBER or not self._may_be_clock(column):
            return self.form(column) == CLOCK
        cells, values = self._sampled(column)
        if self._is_headed(column, "time_of_day") or any(
            re.match(r"0\d{3}", text_of(c)) for c in cells
        ):
            return True
        is_other = says("headers", "no_time", self.table.headers[column].words)
        known = values[np.isfinite(values)]
        return not is_other and len(known) > 0 and bool(np.ptp(known) > 100)

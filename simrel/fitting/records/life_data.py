"""From life data to lives and repair times."""

import numpy as np

from simrel.errors import ScenarioError, listed
from simrel.fitting.columns import censoring, survivor_columns, work_kinds
from simrel.fitting.columns.by_role import Columns, Indexes
from simrel.fitting.columns.event_times import read_event_times
from simrel.fitting.records import recurrent_events
from simrel.fitting.records.grouping import PLANNED_WORK, AssetRows, check_subject_count, split_by
from simrel.fitting.records.renewals import PLANNED, OutageHistory, lives
from simrel.fitting.samples import FAILURE, REPAIR, Observations, Sample, Subject
from simrel.tables.numbers import Floats
from simrel.tables.sources import MOST_ROWS, too_many_rows

#: Upper bounds that stand for no bound.
_PLACEHOLDER_BOUNDS = 10.0 ** np.arange(4, 16) - 1


class LifeData(AssetRows):
    """A table with a row for each life or repair, or for each running age of a unit.

    A row reached the age in `lower_bounds`. If it `ended`, it did so by the age in `times`.
    """

    def __init__(self, columns: Columns) -> None:
        survivor_columns.stack(columns)
        super().__init__(columns)
        roles, asked, table = columns.roles, columns.request.quantity, self.table
        main = next(role for role in ("time", "age", "lower", "duration", "start") if role in roles)
        is_repair = main == "duration" and table.headers[roles[main][0]].words != "duration"
        self.quantity = asked or (REPAIR if is_repair else FAILURE)
        self._read_times(main)
        self.entries, self.repairs = np.zeros(len(self.times)), None
        if "entry" in roles:
            entries = np.nan_to_num(columns.durations("entry", may_be_blank=True))
            self.entries = columns.drop_negative("entry", entries)
            table.drop(self.entries > self.times, "it enters after it ends")
        if main != "duration" and "duration" in roles and self.quantity == FAILURE:
            self.down = self.repairs = columns.durations("duration", may_be_blank=True)
        elif self.quantity == REPAIR:
            self.down = self.times
            table.drop(self.planned, PLANNED_WORK)
        self.counts = np.ones(len(self.times))
        if "count" in roles:
            self.counts = columns.drop_negative("count", columns.counts("count"))
            table.drop(self.counts == 0, f"{columns.title('count')} is zero")
            if self.counts[table.kept].sum() > MOST_ROWS:
                raise too_many_rows()
        self.units = self._units()
        if self.units is None:
            zero = (
                "it has no time in service" if main == "start" else f"{columns.title(main)} is zero"
            )
            table.drop(self.times == 0, zero)
            what = "lives" if self.quantity == FAILURE else "repair times"
            table.notes.append(f"The times are {what}." + " --as says otherwise." * (not asked))
        elif "asset" not in roles:
            self.asset, self.assets = columns.names("asset", columns.default_asset)
        kept = self.asset[table.kept]
        if 1 < len(kept) == len(np.unique(kept)):
            table.notes.append("Each asset has one row, so all are taken as of one kind.")
            self.asset, self.assets = np.zeros_like(self.asset), [columns.default_asset]

    def _read_times(self, main: str) -> None:
        columns, table = self.columns, self.table
        low, high = self._bounds(main)
        has_bounds = bool(columns.roles.keys() & {"lower", "upper"})
        self.until = (
            columns.durations("until", may_be_blank=True) if "until" in columns.roles else None
        )
        if self.until is not None:
            # A unit that never failed has only its end of observation.
            low = np.where(np.isnan(low) & np.isnan(high), self.until, low)
        table.drop(np.isnan(low) & np.isnan(high), f"no {columns.title(main)}")
        is_censored_by_sign = low != high
        states = censoring.states(
            columns, has_bounds or bool(is_censored_by_sign[table.kept].any())
        )
        survivors = states.censored | (np.isnan(high) & ~states.failed & ~states.left)
        self.planned = work_kinds.planned_rows(columns, is_log=False, survivors=survivors)
        if (states.interval & ~is_censored_by_sign & table.kept).any() and not has_bounds:
            raise ScenarioError(
                "some rows are interval censored, which takes two times; name their columns with "
                "--column lower=HEADER --column upper=HEADER"
            )
        if has_bounds:
            # The state says what a lone bound means. A survivor's upper bound may be a placeholder.
            is_placeholder = np.isin(high, _PLACEHOLDER_BOUNDS) | (high >= 1e9) | ~(high >= low)
            high = np.where(states.censored & is_placeholder & ~np.isnan(low), np.nan, high)
            high = np.where(np.isnan(high) & states.failed, low, high)
        high = np.where(states.left & np.isnan(high), low, high)
        table.drop(np.fmin(low, high) < 0, f"{columns.title(main)} is negative")
        table.drop(high < low, "its upper bound is below its lower")
        self.is_end = states.censored | np.isnan(high)
        self.ended = ~self.is_end & ~self.planned
        self.times = np.fmax(low, high)
        lower_bounds = np.where(states.left & (low == high), 0, np.nan_to_num(low))
        self.lower_bounds = np.where(self.ended, lower_bounds, self.times)
        self._note_censoring()

    def _bounds(self, main: str) -> tuple[Floats, Floats]:
        """Each row's lower and upper bound.

        Beside one column of bounds, the time is the other bound. Beside two, it is used where both
        are blank.
        """
        columns, roles = self.columns, self.columns.roles
        if main == "start":
            return self._in_service()
        low, high = columns.bounds(main)
        lower = low if main == "lower" else columns.bounds("lower")[0] if "lower" in roles else None
        upper = columns.bounds("upper")[1] if "upper" in roles else None
        if lower is None or upper is None:
            if upper is not None:
                return low, upper
            return (low if lower is None else np.where(np.isnan(lower), low, lower)), high
        if main == "lower":
            return lower, upper
        is_blank = np.isnan(lower) & np.isnan(upper)
        return np.where(is_blank, low, lower), np.where(is_blank, high, upper)

    def _in_service(self) -> tuple[Floats, Floats]:
        """The bounds of lives that are given by their start and end dates."""
        start, end, *_ = read_event_times(self.columns)
        self.table.drop(end < start, "it ends before it starts")
        latest = np.where(self.table.kept, np.fmax(start, end), -np.inf)
        last = latest.max(initial=0)
        if np.isnan(end[self.table.kept]).any():
            self.table.notes.append(
                "With no end, a life is censored at the table's last time, which is in row "
                f"{self.table.row_numbers[latest.argmax()]:,}. If the records go on beyond that, "
                "lives come out short: write the date of the export under "
                f"{self.columns.title('end')} in the rows with no end, and mark them as "
                "`In service` in another column."
            )
        with np.errstate(invalid="ignore"):
            return np.where(np.isnan(end), last, end) - start, end - start

    def _note_censoring(self) -> None:
        kept, is_bounded = self.table.kept, self.lower_bounds < self.times
        counts = {
            "right": ~self.ended,
            "left": is_bounded & (self.lower_bounds == 0),
            "interval": is_bounded & (self.lower_bounds > 0),
        }
        parts = [f"{n:,} {what}" for what, rows in counts.items() if (n := (rows & kept).sum())]
        if parts:
            self.table.notes.append(f"Censored rows: {listed(parts)}.")
        elif not self.columns.roles.keys() & {"failed", "censored"}:
            self.table.notes.append("No column says otherwise, so no time is censored.")

    def _units(self) -> Indexes | None:
        """Each row's unit, if the times are running ages."""
        columns, table = self.columns, self.table
        asked = [role for role in ("age", "id") if columns.request.columns.get(role)]
        if (
            self.quantity == REPAIR
            or (self.lower_bounds < self.times)[table.kept].any()
            or "count" in columns.roles
        ):
            if asked:
                raise ScenarioError(
                    f"--column {asked[0]}: running ages are exact, and one to a row, so "
                    "they go with no bounds, no `count` and no --as repair; leave one of them out"
                )
            return None
        if (
            not table.kept.any()
            or (units := recurrent_events.units_of(columns, self.times, ~self.is_end)) is None
        ):
            return None
        table.notes.append(
            "The times are running ages: a life is the time from one failure to the next."
        )
        rows = np.flatnonzero(table.kept & ~self.is_end)
        rows = rows[np.lexsort((self.times[rows], self.cause[rows], units[rows]))]
        keys = np.column_stack([units[rows], self.cause[rows], self.times[rows]])
        table.drop(rows[1:][~np.diff(keys, axis=0).any(axis=1)], "a second event at the same age")
        table.drop(self.ended & (self.times == 0), f"{columns.title('age')} is zero")
        groups = split_by(units, np.flatnonzero(table.kept))
        if self.until is None and (open_ended := sum(not self.is_end[g].any() for g in groups)):
            table.warnings.append(
                f"For {open_ended:,} of {len(groups):,} units the end of observation is not known, "
                "so the time since the last failure is not counted, and lives come out short. Give "
                "it in a censored row, or in a column named with --column until=HEADER."
            )
        failures = [np.sort(self.times[g[self.ended[g]]]) for g in groups if self.ended[g].any()]
        recurrent_events.warn_of_late_start(
            columns, [f[0] for f in failures], [*map(np.diff, failures)]
        )
        return units

    def interleaves(self, groups: Indexes) -> bool:
        """Whether the running ages of one unit lie in several groups."""
        if self.units is None:
            return False
        pairs = np.unique(np.column_stack([self.units, groups])[self.table.kept], axis=0)
        return len(pairs) > len(np.unique(pairs[:, 0]))

    def observations(self, rows: Indexes) -> Observations:
        observations, is_pool = Observations(), self.columns.request.pool
        rows = np.repeat(rows, self.counts[rows].astype(int))
        for group in split_by(self.asset, rows):
            asset, among = self.assets[self.asset[group[0]]], rows if is_pool else group
            causes = np.unique(self.cause[among[self.ended[among]]]).tolist()
            check_subject_count(len(observations.samples) + len(causes))
            for cause in causes or [self.cause[group[0]]]:
                own, mode = self.cause[group] == cause, self.modes[cause]
                observations.samples[Subject(asset, mode, self.quantity)] = (
                    self._sample(group if self.quantity == FAILURE else group[own], cause)
                    if self.units is None
                    else Sample.pooled(
                        [self._lives_of_unit(g, cause) for g in split_by(self.units, group)]
                    )
                )
                if self.repairs is not None:
                    repairs = self.repairs[group[own & self.ended[group]]]
                    repairs = repairs[repairs > 0]
                    observations.samples[Subject(asset, mode, REPAIR)] = Sample.of(
                        repairs, repairs > 0
                    )
        return observations

    def _sample(self, rows: Indexes, cause: int) -> Sample:
        ended = self.ended[rows] & (self.cause[rows] == cause)
        lower_bounds, times, entries = self.lower_bounds[rows], self.times[rows], self.entries[rows]
        # A competing mode that an inspection found censors this one at the middle of the interval.
        middles = (np.maximum(lower_bounds, entries) + times) / 2
        return Sample.of(np.where(ended, times, middles), ended, entries, lower_bounds)

    def _lives_of_unit(self, rows: Indexes, cause: int) -> Sample:
        """The lives of one unit, which was new at age 0."""
        entry, until = self.entries[rows].min(), self.times[rows].max()
        if self.until is not None:
            until = np.nanmax(self.until[rows], initial=until)
        events = rows[self.ended[rows] | self.planned[rows]]
        events = events[np.argsort(self.times[events])]
        ages, causes = (
            self.times[events],
            np.where(self.planned[events], PLANNED, self.cause[events]),
        )
        is_new = entry == 0
        if not len(ages) or ages[0] > entry:
            ages, causes = np.append(entry, ages), np.append(PLANNED, causes)
        else:
            is_new = True
        fails = causes == cause
        renews = fails | (causes == PLANNED) | self.columns.request.renews_all
        # If observation began later, the age of the unit's first life at that time is not known.
        renews[0] &= is_new
        return lives(OutageHistory(ages, ages, causes, False), fails, renews, until)

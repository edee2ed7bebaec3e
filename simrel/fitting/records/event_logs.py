"""From an event log to lives and repair times."""

from collections.abc import Iterator

import numpy as np

from simrel.errors import listed
from simrel.fitting.columns import work_kinds
from simrel.fitting.columns.by_role import Columns, Indexes, Mask
from simrel.fitting.columns.event_times import read_event_times
from simrel.fitting.records.grouping import check_subject_count, split_by
from simrel.fitting.records.renewals import PLANNED, OutageHistory, lives
from simrel.fitting.samples import FAILURE, REPAIR, Observations, Sample, Subject
from simrel.tables.numbers import Floats
from simrel.units import SECONDS

TASK = "preventive"
MERGED = "merged into an outage that it overlaps"
_MANY_UP_TIMES = 20
_OUTLYING = 20
#: If a larger share of an asset's stops follow another on the same day, dates cannot show a shape.
_OFTEN_SAME_DAY = 0.1


class EventLog:
    """A table with a row for each outage."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self.table = columns, columns.table
        self._left_service: list[str] = []
        self.asset, self.assets = columns.names("asset", columns.default_asset)
        self.start, self.end, self.down, is_by_day = read_event_times(columns)
        #: The length of a day, if the log has dates alone.
        self.day = SECONDS["day"] / SECONDS[columns.unit] if is_by_day else None
        self._has_lengths = bool(columns.roles.keys() & {"end", "duration"})
        self._shared_days, self._too_coarse = 0, list[str]()
        cause, self.modes = columns.names("cause", "", blank="unknown")
        check_subject_count(len(np.unique(cause[self.table.kept])))
        self.cause = np.where(work_kinds.planned_rows(columns, is_log=True), PLANNED, cause)
        self.table.drop(self.end < self.start, "it ends before it starts")
        # By dates alone, a stop that ends on its own day is shorter than a day, not of no length.
        is_in_days = is_by_day and not (self.down[self.table.kept] / (self.day or 1) % 1 > 0).any()
        if self._has_lengths and not (is_in_days and "end" in columns.roles):
            self.table.drop(self.end == self.start, "it has no length")
        if is_by_day:
            self.table.notes.append(
                "The log has dates alone: the time of day is unknown, and stops of one day are "
                "separate stops."
            )

    def warnings(self) -> Iterator[str]:
        """Warnings on the log. They are complete only after `observations` has been called."""
        table = self.table
        if self._left_service:
            yield (
                f"The records of {listed(self._left_service, most=6)} stop long before the log "
                "does. They are taken to have left service, and the time since is not counted."
            )
        lengths = np.where(table.kept, np.nan_to_num(self.down), 0)
        if self.day:
            lengths[table.kept & (lengths == 0)] = self.day / 2
        longest = int(lengths.argmax())
        if table.kept.sum() > 2 and lengths[longest] > _OUTLYING * (
            lengths.sum() - lengths[longest]
        ):
            row = table.row_numbers[longest]
            yield f"Row {row:,} has nearly all the down time. Check its dates."
        if self._shared_days:
            coarse = (
                " That cannot show the shape of a life, so the lives of "
                f"{listed(self._too_coarse, most=6)} get the exponential law."
            )
            yield (
                "The time of day is unknown, so an asset's stops of one day are taken as separate, "
                f"and spread over the day.{coarse * bool(self._too_coarse)}"
            )

    def observations(self, rows: Indexes) -> Observations:
        """The samples in these rows. The log is taken to end with the last time in them."""
        observations, until = Observations(), float(np.fmax(self.start, self.end)[rows].max())
        causes = np.unique(self.cause[rows]).tolist()
        modes = [cause for cause in causes if cause != PLANNED]
        ends = np.nan_to_num(self.end[rows], nan=np.inf)
        order = np.lexsort((self.cause[rows], ends if self.day else -ends, self.start[rows]))
        groups = split_by(self.asset, rows[order])
        check_subject_count(len(groups) * len(modes) if self.columns.request.pool else len(groups))
        all_outages = [self._outages(group, until) for group in groups]
        until = max(until, *(float(each.end[-1]) for each in all_outages))
        for group, outages in zip(groups, all_outages, strict=True):
            asset = self.assets[self.asset[group[0]]]
            if outages.is_coarse:
                self._too_coarse.append(asset)
            own_causes, observed_until = (
                np.unique(outages.cause).tolist(),
                self._observed_until(asset, outages, until),
            )
            # In a pool, an asset that never had a mode's failure still tells of its life.
            for cause in sorted({*own_causes, *modes}) if self.columns.request.pool else own_causes:
                self._add_samples(observations, asset, outages, cause, observed_until)
            check_subject_count(len(observations.samples) // 2)
        return observations

    def _observed_until(self, asset: str, outages: OutageHistory, until: float) -> float:
        """When an asset's observation ends.

        An asset whose last up time is far beyond all its others is taken to have left service, as
        that time would distort any law.
        """
        gaps = outages.start[1:] - outages.end[:-1]
        if len(gaps) >= _MANY_UP_TIMES and until - outages.end[-1] > 2 * gaps.max():
            self._left_service.append(asset)
            return float(outages.end[-1])
        return until

    def interleaves(self, groups: Indexes) -> bool:
        """Whether the groups take turns on one asset, as shifts do."""
        rows = np.flatnonzero(self.table.kept)
        rows = rows[np.lexsort((self.start[rows], self.asset[rows]))]
        keys = np.column_stack([self.asset[rows], groups[rows]])
        return bool(np.diff(keys, axis=0).any(axis=1).sum() >= len(np.unique(keys, axis=0)))

    def _outages(self, rows: Indexes, until: float) -> OutageHistory:
        """One asset's outages, with duplicates dropped and overlaps merged.

        The rows are in order of their starts. Of equal starts the longest is first, or last if the
        log has only dates.
        """
        start, end = self.start[rows], self.end[rows]
        same = (np.diff(start) == 0) & (np.diff(np.nan_to_num(end, nan=-1)) == 0)
        duplicates = np.append(False, same & (np.diff(self.cause[rows]) == 0) & (not self.day))
        unfinished = np.isnan(end) & (start < start[-1])
        self.table.drop(rows[duplicates], "a duplicate")
        self.table.drop(rows[unfinished], "no end, though the asset has later events")
        rows = rows[~duplicates & ~unfinished]
        start, is_open = self.start[rows], bool(np.isnan(self.end[rows]).any())
        end = np.nan_to_num(self.end[rows], nan=until)
        if self.day:
            return self._spread_over_days(rows, end, is_open, self.day)
        latest_end = np.maximum.accumulate(end)
        # A start plus a duration misses the next start by rounding.
        first = np.append(True, start[1:] > latest_end[:-1] + 1e-12 * np.abs(latest_end[:-1]))
        self.table.drop(rows[~first], MERGED)
        return OutageHistory(
            start[first], latest_end[np.append(first[1:], True)], self.cause[rows[first]], is_open
        )

    def _spread_over_days(
        self, rows: Indexes, end: Floats, is_open: bool, day: float
    ) -> OutageHistory:
        """Outages from dates alone: the stops of one day follow each other, at even gaps."""
        date = self.start[rows]
        # Only a stop whose whole day lies within an earlier one is known to overlap it.
        latest_end = np.append(-np.inf, np.maximum.accumulate(end))[np.searchsorted(date, date)]
        first = latest_end < date + day * (1 - 1e-9)
        self.table.drop(rows[~first], MERGED)
        date, end = date[first], np.maximum.reduceat(end, np.flatnonzero(first))
        lengths = end - date
        _, first_of_day, days, counts = np.unique(date, True, True, True)
        before = np.cumsum(lengths) - lengths
        gap = np.maximum(day - np.bincount(days, lengths), 0) / counts
        rank_in_day = np.arange(len(date)) - first_of_day[days]
        start = date + before - before[first_of_day[days]] + rank_in_day * gap[days]
        # None starts before the one before it has ended.
        start = np.maximum(start, before + np.maximum.accumulate(start - before))
        self._shared_days += (shared := len(date) - len(counts))
        is_coarse = shared > _OFTEN_SAME_DAY * len(date)
        return OutageHistory(start, start + lengths, self.cause[rows[first]], is_open, is_coarse)

    def _repairs(self, outages: OutageHistory, own: Mask) -> Sample:
        lengths = (outages.end - outages.start)[own]
        ended = np.append(np.ones(len(own) - 1, bool), not outages.is_open)[own]
        if self.day and self._has_lengths:
            used = (lengths > 0) | ended
            times = np.where(lengths > 0, lengths, self.day)
            return Sample.of(times[used], ended[used], lower_bounds=lengths[used])
        return Sample.of(lengths[lengths > 0], ended[lengths > 0])

    def _add_samples(
        self,
        observations: Observations,
        asset: str,
        outages: OutageHistory,
        cause: int,
        until: float,
    ) -> None:
        own = outages.cause == cause
        repairs = self._repairs(outages, own)
        if cause == PLANNED:
            observations.samples[Subject(asset, TASK, REPAIR, is_task=True)] = repairs
            observations.task_intervals[asset] = np.diff(outages.start[own])
            return
        renews = own | (outages.cause == PLANNED) | self.columns.request.renews_all
        observations.samples[Subject(asset, self.modes[cause], FAILURE)] = lives(
            outages, own, renews, until
        )
        if self._has_lengths:
            observations.samples[Subject(asset, self.modes[cause], REPAIR)] = repairs

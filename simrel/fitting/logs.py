"""From an event log to lives and repair times."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, listed
from simrel.fitting import moments
from simrel.fitting.columns import NO, YES, Columns, Indexes
from simrel.fitting.samples import FAILURE, REPAIR, Observations, Sample, Subject, Totals
from simrel.tables.numbers import Floats

TASK = "preventive"
MERGED = "merged into an outage that it overlaps"
_PREVENTIVE = -1
_UNPLANNED = "corrective|breakdown|un-?planned|un-?scheduled|emergency|forced|reactive"
_PLANNED = r"preventi\w+|preventative|planned|scheduled|inspection|service|overhaul"
#: In this order, so that a `planned repair` is preventive and an `unplanned service` is not.
_KINDS = {
    rf"cm|c|em|.*\b({_UNPLANNED}|no[nt]?[ -]({_PLANNED}))\b.*": 0,
    rf"pm|p|maintenance|.*\b({_PLANNED})\b.*": 1,
    r".*\b(failure|fault|repair)\b.*": 0,
}
MOST_SUBJECTS = 5000
_MANY_UP_TIMES = 20
_OUTLYING = 20
#: Headers of columns that often say whether a row is an outage, or of which machine.
_TELLING = ".*(status|state)|line|site|plant|area|location|impact.*|severity|.* (cat|category)"


class Outages(NamedTuple):
    """Of one asset, in order and apart from each other."""

    start: Floats
    end: Floats
    #: A mode's number, or `_PREVENTIVE`.
    cause: Indexes
    #: Whether the last one was still going on when the log ends.
    is_open: bool


def split_by(keys: Indexes, rows: Indexes) -> list[Indexes]:
    """Those rows, in groups of one key. Each keeps their order."""
    ordered = rows[np.argsort(keys[rows], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(keys[ordered])) + 1) if len(rows) else []


def check_count(subjects: int) -> None:
    if subjects > MOST_SUBJECTS:
        raise ScenarioError(
            f"that makes {subjects:,} assets and modes, and the limit is {MOST_SUBJECTS:,}; narrow "
            "it with --where, or leave a column out, as in --column cause="
        )


class Log:
    def __init__(self, columns: Columns) -> None:
        self.columns, self.table = columns, columns.table
        self._fallen_silent: list[str] = []
        self.asset, self.assets = columns.names("asset", columns.stem)
        self.start, self.end = moments.starts_and_ends(columns)
        cause, self.modes = columns.names("cause", "", blank="unknown")
        self.cause = np.where(self._preventive(), _PREVENTIVE, cause)
        self.table.drop(self.end < self.start, "it ends before it starts")
        self.table.drop(self.end == self.start, "it has no length")

    def _preventive(self) -> NDArray[np.bool_]:
        columns, nothing = self.columns, np.zeros(len(self.start), bool)
        if "kind" not in columns.roles:
            return nothing
        header = self.table.headers[columns.roles["kind"][0]]
        words = _KINDS
        if header.words.endswith(("planned", "scheduled")):
            yes = int(not header.words.startswith("un"))
            words = {YES: yes, NO: 1 - yes, **_KINDS}
        kinds, unknown = columns.meanings("kind", words)
        guessed = "kind" not in columns.request.columns and header.words != "kind"
        if guessed and not np.isfinite(kinds[self.table.kept]).any():
            del columns.roles["kind"]
            return nothing
        if unknown:
            raise ScenarioError(
                f"under {columns.title('kind')}, {listed(unknown, most=6)} cannot be told to be "
                f'corrective or preventive. Rename them, leave them out with --where "{header.text}'
                '!=VALUE", or take every row as a failure with --column kind='
            )
        self.table.drop(np.isnan(kinds), f"no {columns.title('kind')}")
        codes, names = self.table.names(columns.roles["kind"][0])
        planned = [f"`{names[at]}`" for at in np.unique(codes[self.table.kept & (kinds == 1)])]
        self.table.account.append(f"Taken as preventive: {listed(planned) or 'nothing'}.")
        return np.asarray(kinds == 1)

    def doubts(self) -> Iterator[str]:
        """Once the observations are made."""
        table = self.table
        if self._fallen_silent:
            yield (
                f"The records of {listed(self._fallen_silent, most=6)} stop long before the log "
                "does. They are taken to have left service, and the time since is not counted."
            )
        lengths = np.where(table.kept, np.nan_to_num(self.end - self.start), 0)
        longest = int(lengths.argmax())
        if table.kept.sum() > 2 and lengths[longest] > _OUTLYING * (
            lengths.sum() - lengths[longest]
        ):
            yield f"Row {table.numbers[longest]:,} has nearly all the down time. Check its dates."
        used = {at for each in self.columns.roles.values() for at in each}
        used |= {table.column(header, "") for header in self.columns.request.headers}
        for at, header in enumerate(table.headers):
            if at not in used and re.fullmatch(_TELLING, header.words):
                codes, names = table.names(at)
                if len(values := [f"`{names[each]}`" for each in np.unique(codes[table.kept])]) > 1:
                    yield (
                        f"Rows count alike whatever their {table.title(at)}: "
                        f"{listed(values, most=6)}. If some are no outages, or are of other "
                        "assets, choose with --where."
                    )

    def observations(self, rows: Indexes) -> Observations:
        """The log is taken to end with the last time in those rows."""
        found, until = Observations(), float(np.fmax(self.start, self.end)[rows].max())
        causes = np.unique(self.cause[rows]).tolist()
        modes = [cause for cause in causes if cause != _PREVENTIVE]
        order = np.lexsort(
            (self.cause[rows], -np.nan_to_num(self.end[rows], nan=np.inf), self.start[rows])
        )
        groups = split_by(self.asset, rows[order])
        check_count(len(groups) * len(modes) if self.columns.request.pool else len(groups))
        for group in groups:
            asset, outages = self.assets[self.asset[group[0]]], self._outages(group, until)
            own, watched = np.unique(outages.cause).tolist(), self._watched(asset, outages, until)
            # In a pool, an asset that never had a mode's failure still tells of its life.
            for cause in sorted({*own, *modes}) if self.columns.request.pool else own:
                self._add(found, asset, outages, cause, watched)
            check_count(len(found.samples) // 2)
        return found

    def _watched(self, asset: str, outages: Outages, until: float) -> float:
        """Until when. A last up time far beyond all others would bend any law out of shape."""
        gaps = outages.start[1:] - outages.end[:-1]
        if len(gaps) >= _MANY_UP_TIMES and until - outages.end[-1] > 2 * gaps.max():
            self._fallen_silent.append(asset)
            return float(outages.end[-1])
        return until

    def interleaves(self, groups: Indexes) -> bool:
        """Whether the groups take turns on one asset, as shifts do."""
        rows = np.flatnonzero(self.table.kept)
        rows = rows[np.lexsort((self.start[rows], self.asset[rows]))]
        keys = np.column_stack([self.asset[rows], groups[rows]])
        return bool(np.diff(keys, axis=0).any(axis=1).sum() >= len(np.unique(keys, axis=0)))

    def _outages(self, rows: Indexes, until: float) -> Outages:
        """The rows are in order of their starts, the longest first."""
        start, end = self.start[rows], self.end[rows]
        same = (np.diff(start) == 0) & (np.diff(np.nan_to_num(end, nan=-1)) == 0)
        twins = np.append(False, same & (np.diff(self.cause[rows]) == 0))
        unfinished = np.isnan(end) & (start < start[-1])
        self.table.drop(rows[twins], "a duplicate")
        self.table.drop(rows[unfinished], "no end, though the asset has later events")
        rows = rows[~twins & ~unfinished]
        start, is_open = self.start[rows], bool(np.isnan(self.end[rows]).any())
        reach = np.maximum.accumulate(np.nan_to_num(self.end[rows], nan=until))
        # A start plus a duration misses the next start by rounding.
        first = np.append(True, start[1:] > reach[:-1] + 1e-12 * np.abs(reach[:-1]))
        self.table.drop(rows[~first], MERGED)
        return Outages(
            start[first], reach[np.append(first[1:], True)], self.cause[rows[first]], is_open
        )

    def _add(
        self, found: Observations, asset: str, outages: Outages, cause: int, until: float
    ) -> None:
        own, lengths = outages.cause == cause, outages.end - outages.start
        ended = np.append(np.ones(len(own) - 1, bool), not outages.is_open)
        repairs = Sample.of(lengths[own & (lengths > 0)], ended[own & (lengths > 0)])
        if cause == _PREVENTIVE:
            found.samples[Subject(asset, TASK, REPAIR, is_task=True)] = repairs
            found.intervals[asset] = np.diff(outages.start[own])
            return
        renews = own | (outages.cause == _PREVENTIVE) | self.columns.request.renews_all
        found.samples[Subject(asset, self.modes[cause], FAILURE)] = _lives(
            outages, own, renews, until
        )
        found.samples[Subject(asset, self.modes[cause], REPAIR)] = repairs


def _lives(
    outages: Outages, fails: NDArray[np.bool_], renews: NDArray[np.bool_], until: float
) -> Sample:
    """Up time from each renewal to the next. Before the first, the age is unknown."""
    gaps = np.append(outages.start[1:], until) - outages.end
    renewals = np.flatnonzero(renews)
    times = np.add.reduceat(gaps, renewals) if len(renewals) else np.zeros(0)
    ended = np.append(fails[renewals[1:]], False)[: len(times)]
    sample = Sample.of(times[times > 0], ended[times > 0])
    # An exponential life has no age, so all the up time since the first event counts for it.
    totals = Totals(float(fails[1:].sum()), float(gaps.sum()), open_ended=True)
    return replace(sample, totals=totals, sequences=(times[ended],))

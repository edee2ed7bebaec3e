"""From life data, or from totals, to lives and repair times."""

import re

import numpy as np
from numpy.typing import NDArray

from simrel.errors import ScenarioError, listed
from simrel.fitting.columns import NO, YES, Columns, Indexes
from simrel.fitting.logs import check_count, split_by
from simrel.fitting.samples import FAILURE, REPAIR, Observations, Sample, Subject, Totals
from simrel.tables.numbers import Floats
from simrel.tables.sources import MOST_ROWS, too_long

_ENDED = {
    "f|failed|failure|fail|broken|dead|event|complete|observed|uncensored": 1,
    "s|c|suspended|suspension|censored|right censored|running|working|survived|in service|alive": 0,
}
_SUMMARY = re.compile(r"(.* )?(sub)?totals?|totals? .*|ytd|year to date|all|overall")


class _Rows:
    def __init__(self, columns: Columns) -> None:
        self.columns, self.table = columns, columns.table
        self.asset, self.assets = columns.names("asset", columns.stem)
        self.cause, self.modes = columns.names("cause", "", blank="unknown")

    def _not_negative(self, role: str, values: Floats) -> Floats:
        self.table.drop(values < 0, f"{self.columns.title(role)} is negative")
        return values


class LifeData(_Rows):
    def __init__(self, columns: Columns) -> None:
        super().__init__(columns)
        roles, asked = columns.roles, columns.request.quantity
        main = "time" if "time" in roles else "duration"
        words = self.table.headers[roles[main][0]].words
        self.quantity = asked or (FAILURE if main == "time" or words == "duration" else REPAIR)
        self.times = self._not_negative(main, columns.span(main))
        self.table.drop(self.times == 0, f"{columns.title(main)} is zero")
        self.ended = self._ended()
        self.entries, self.repairs = np.zeros(len(self.times)), None
        if "entry" in roles:
            entries = np.nan_to_num(columns.span("entry", may_be_blank=True))
            self.entries = self._not_negative("entry", entries)
            self.table.drop(self.entries > self.times, "it enters after it ends")
        if main == "time" and "duration" in roles and self.quantity == FAILURE:
            self.repairs = columns.span("duration", may_be_blank=True)
        self.counts = np.ones(len(self.times))
        if "count" in roles:
            self.counts = self._not_negative("count", columns.count("count"))
            self.table.drop(self.counts == 0, f"{columns.title('count')} is zero")
            if self.counts[self.table.kept].sum() > MOST_ROWS:
                raise too_long()
        what = "lives" if self.quantity == FAILURE else "repair times"
        self.table.account.append(f"The times are {what}." + " --as says otherwise." * (not asked))
        kept = self.asset[self.table.kept]
        if 1 < len(kept) == len(np.unique(kept)):
            self.table.account.append("Each asset has one row, so all are taken as of one kind.")
            self.asset, self.assets = np.zeros_like(self.asset), [columns.stem]

    def _ended(self) -> NDArray[np.bool_]:
        columns = self.columns
        role = next((each for each in ("failed", "censored") if each in columns.roles), None)
        if "censored" in columns.roles and "failed" not in columns.request.columns:
            role = "censored"
        if role is None:
            self.table.account.append("No column says otherwise, so no time is censored.")
            return np.ones(len(self.times), bool)
        columns.roles.pop("censored" if role == "failed" else "failed", None)
        yes = int(role == "failed")
        flags, unknown = columns.meanings(role, {YES: yes, NO: 1 - yes, **_ENDED})
        if unknown:
            raise ScenarioError(
                f"under {columns.title(role)}, {listed(unknown, most=6)} cannot be told to mean "
                f"failed or censored; write 1 and 0, or leave the column out with --column {role}="
            )
        given = np.unique(flags[self.table.kept & ~np.isnan(flags)])
        if len(given) == 1:
            # Only one kind of row is marked.
            flags = np.where(np.isnan(flags), 1 - given[0], flags)
        self.table.drop(np.isnan(flags), f"no {columns.title(role)}")
        return np.asarray(flags == 1)

    def observations(self, rows: Indexes) -> Observations:
        found, is_pool = Observations(), self.columns.request.pool
        rows = np.repeat(rows, self.counts[rows].astype(int))
        for group in split_by(self.asset, rows):
            asset, among = self.assets[self.asset[group[0]]], rows if is_pool else group
            causes = np.unique(self.cause[among[self.ended[among]]]).tolist()
            check_count(len(found.samples) + len(causes))
            for cause in causes or [self.cause[group[0]]]:
                own, mode = self.cause[group] == cause, self.modes[cause]
                used = group if self.quantity == FAILURE else group[own]
                ended = self.ended[used] & (self.cause[used] == cause)
                sample = Sample.of(self.times[used], ended, self.entries[used])
                found.samples[Subject(asset, mode, self.quantity)] = sample
                if self.repairs is not None:
                    repairs = self.repairs[group[own & self.ended[group]]]
                    repairs = repairs[repairs > 0]
                    found.samples[Subject(asset, mode, REPAIR)] = Sample.of(repairs, repairs > 0)
        return found


class AssetTotals(_Rows):
    def __init__(self, columns: Columns) -> None:
        super().__init__(columns)
        for column in range(len(self.table.headers)):
            codes, names = self.table.names(column)
            is_sum = np.array([bool(_SUMMARY.fullmatch(name.lower())) for name in names])[codes]
            if not is_sum[self.table.kept].all():
                self.table.drop(is_sum, "a total")
        self.failures = self._not_negative("failures", columns.count("failures"))
        self.times = {
            quantity: self._not_negative(role, columns.span(role))
            for quantity, role in [(FAILURE, "uptime"), (REPAIR, "downtime")]
            if role in columns.roles
        }
        firsts = {tuple(cells): at for at, cells in reversed(list(enumerate(self.table.cells)))}
        self.table.drop(
            ~np.isin(np.arange(len(self.failures)), list(firsts.values())), "a duplicate"
        )

    def observations(self, rows: Indexes) -> Observations:
        found = Observations()
        groups = split_by(self.asset * len(self.modes) + self.cause, rows)
        check_count(len(groups))
        for group in groups:
            for quantity, times in self.times.items():
                subject = Subject(
                    self.assets[self.asset[group[0]]], self.modes[self.cause[group[0]]], quantity
                )
                totals = Totals(self.failures[group].sum(), times[group].sum(), quantity == FAILURE)
                found.samples[subject] = Sample.of_totals(totals)
        note = "Rows of one asset are added up; --by keeps them apart."
        if len(groups) < len(rows) and note not in self.table.account:
            self.table.account.append(note)
        return found

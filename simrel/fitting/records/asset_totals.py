"""From each asset's total failures, up time and down time to samples."""

import re

import numpy as np

from simrel.fitting.columns import work_kinds
from simrel.fitting.columns.by_role import Columns, Indexes
from simrel.fitting.records.grouping import PLANNED_WORK, AssetRows, check_count, split_by
from simrel.fitting.samples import FAILURE, REPAIR, Observations, Sample, Subject, Totals

_SUMMARY = re.compile(r"(.* )?(sub)?totals?|totals? .*|ytd|year to date|all|overall")


class AssetTotals(AssetRows):
    def __init__(self, columns: Columns) -> None:
        super().__init__(columns)
        for column in range(len(self.table.headers)):
            codes, names = self.table.names(column)
            is_sum = np.array([bool(_SUMMARY.fullmatch(name.lower())) for name in names])[codes]
            if not is_sum[self.table.kept].all():
                self.table.drop(is_sum, "a total")
        self.failures = columns.not_negative("failures", columns.count("failures"))
        self.times = {
            quantity: columns.not_negative(role, columns.span(role))
            for quantity, role in [(FAILURE, "uptime"), (REPAIR, "downtime")]
            if role in columns.roles
        }
        self.down = self.times.get(REPAIR, self.down)
        self.table.drop(work_kinds.planned(columns, is_log=True), PLANNED_WORK)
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

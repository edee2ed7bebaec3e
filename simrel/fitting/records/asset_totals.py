"""From each asset's total failures, up time and down time to samples."""

import re

import numpy as np

from simrel.fitting.columns import work_kinds
from simrel.fitting.columns.by_role import Columns, Indexes
from simrel.fitting.records.grouping import PLANNED_WORK, AssetRows, check_subject_count, split_by
from simrel.fitting.samples import FAILURE, REPAIR, Observations, Sample, SampleTotals, Subject

_SUMMARY = re.compile(r"(.* )?(sub)?totals?|totals? .*|ytd|year to date|all|overall")


class AssetTotals(AssetRows):
    """A table with a row of totals for each asset, or for each of its modes."""

    def __init__(self, columns: Columns) -> None:
        super().__init__(columns)
        for column in range(len(self.table.headers)):
            codes, names = self.table.factorize_names(column)
            is_sum = np.array([bool(_SUMMARY.fullmatch(name.lower())) for name in names])[codes]
            if not is_sum[self.table.kept].all():
                self.table.drop(is_sum, "a total")
        self.failures = columns.drop_negative("failures", columns.counts("failures"))
        self.times = {
            quantity: columns.drop_negative(role, columns.durations(role))
            for quantity, role in [(FAILURE, "uptime"), (REPAIR, "downtime")]
            if role in columns.roles
        }
        self.down = self.times.get(REPAIR, self.down)
        self.table.drop(work_kinds.planned_rows(columns, is_log=True), PLANNED_WORK)
        firsts = {tuple(cells): at for at, cells in reversed(list(enumerate(self.table.cells)))}
        self.table.drop(
            ~np.isin(np.arange(len(self.failures)), list(firsts.values())), "a duplicate"
        )

    def observations(self, rows: Indexes) -> Observations:
        observations = Observations()
        groups = split_by(self.asset * len(self.modes) + self.cause, rows)
        check_subject_count(len(groups))
        for group in groups:
            for quantity, times in self.times.items():
                subject = Subject(
                    self.assets[self.asset[group[0]]], self.modes[self.cause[group[0]]], quantity
                )
                totals = SampleTotals(
                    self.failures[group].sum(), times[group].sum(), quantity == FAILURE
                )
                observations.samples[subject] = Sample.of_totals(totals)
        note = "Rows of one asset are added up; --by keeps them apart."
        if len(groups) < len(rows) and note not in self.table.notes:
            self.table.notes.append(note)
        return observations

"""The long run with forced failures. Main histories are planned and warmed up as plain ones are."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from simrel.engines.forcing import Forced, Target, Tuning
from simrel.engines.interface import Totals
from simrel.estimation.long_run import LongRunEstimator, Stage
from simrel.estimation.settings import Settings
from simrel.estimation.unseen.increments import Increments
from simrel.estimation.unseen.largest_branches import FEW_BRANCHES, LargestBranches
from simrel.estimation.workers import Workers
from simrel.model.plant import Condition

#: A replication spawns fewer branches, rather than take this many times the work that was planned.
_MOST_OVER_PLAN = 3.0
#: Plans keep this share of the budget in hand, as the work of the branches varies.
_MARGIN = 0.1


class ForcedLongRunEstimator(LongRunEstimator):
    is_forced = True
    _until_failure: ClassVar[bool] = False

    def __init__(self, workers: Workers, settings: Settings, tuning: Tuning) -> None:
        super().__init__(workers, settings)
        self._tuning = tuning

    @property
    def _work_per_event(self) -> float:
        stage = self._stage
        found = stage.events / stage.main_events if stage else self._tuning.work_per_event
        return found * (1 + _MARGIN)

    def _call(self, length: int, count: int, left: float) -> tuple[str, tuple[Any, ...]]:
        most = min(_MOST_OVER_PLAN * self._tuning.work_per_event * length, left / count)
        return "follow_forced", (self._tuning, most, self._until_failure)

    def _count(self, totals: Totals) -> None:
        self.events += int(totals.events + totals.forced[Forced.EVENTS])
        self.spent += int(totals.forced[Forced.WORK])

    def _summed(self, length: int, marks: list[Totals], first: int) -> Stage:
        start, _, end = marks
        down = (end.time_in - start.time_in)[:, 0, Condition.MAINTENANCE :].sum()
        failures = (end.failures - start.failures)[:, 0].sum()
        lost = (end.shortfall - start.shortfall)[:, 0].sum()
        if self.plant.demand:
            lost *= self.plant.demand / self.plant.output_scale
        return (
            super()
            ._summed(length, marks, first)
            ._replace(
                events=int(end.forced[:, Forced.WORK].sum()),
                branches=LargestBranches.of(end.forced, np.array([down, failures, lost])),
            )
        )

    def _increments(self, stage: Stage) -> Increments:
        plain, branches, sums = super()._increments(stage), stage.branches, stage.sums
        found = branches.of_system(plain)
        for name in ("lost_output", "short_time", "spells") if self.plant.demand else ():
            total = float(sums[name].a)
            setattr(
                found, name, branches.increment(Target.LOST_OUTPUT, getattr(plain, name), total)
            )
        return found

    def _is_dominated(self, stage: Stage) -> bool:
        measure = self._stopping_measure(stage)[0]
        targets = {"unavailability": Target.DOWNTIME, "lost output": Target.LOST_OUTPUT}
        return stage.branches.dominate(targets.get(measure, Target.FAILURES))

    def _half_width(self, stage: Stage) -> tuple[str, float]:
        measure, half_width = super()._half_width(stage)
        return measure, max(half_width, 2 * self.settings.precision * self._is_dominated(stage))

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        if self._stage and not self.absence and self._is_dominated(self._stage):
            yield few_branches_warning(self.name)


def few_branches_warning(part: str) -> str:
    return (
        f"In the {part} estimates {FEW_BRANCHES}, so the true values may lie outside the "
        "intervals. A longer run mends that: give more --max-events or --replications."
    )

"""The MTSF of a plant that would take too long to fail, from the rate of its first failures.

A plant that has settled without failing has a constant rate of first failure (it is
quasi-stationary). So the MTSF is the time survived in the warm-up, and for its survivors the
inverse of that rate. Failures after the first are not counted: they come in clusters.
"""

import math
from collections.abc import Iterator

import numpy as np

from simrel.engines.forcing import Forced, Pilot, Target
from simrel.engines.interface import Floats, Totals
from simrel.estimation.intervals import Interval, PairSums, ratio
from simrel.estimation.long_run import Stage
from simrel.estimation.rare.long_run import ForcedLongRunEstimator, few_branches_warning
from simrel.estimation.rows import rows
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Workers
from simrel.model.measures import MTSF, Estimate

#: For the sake of precision no main history is made so long that more than this share fail.
MOST_FAILING = 0.05


class ForcedMtsfEstimator(ForcedLongRunEstimator):
    name = MTSF
    _until_failure = True

    def __init__(self, workers: Workers, settings: Settings, pilot: Pilot) -> None:
        super().__init__(workers, settings, pilot.tuning)
        seldom_failing = MOST_FAILING * float(pilot.work_per_outage[Target.FAILURES])
        self._longest_wanted = min(self._longest_wanted, seldom_failing)
        self._most_replications = math.inf

    def _summed(self, length: int, marks: list[Totals], first: int) -> Stage:
        stage = super()._summed(length, marks, first)
        groups = self.groups(range(first, first + stage.replications))
        warm_up, window = marks[0].forced, marks[-1].forced - marks[0].forced
        pairs: dict[str, tuple[Floats, Floats | float]] = {
            "first_failures": (window[:, Forced.FIRST_FAILURES], window[:, Forced.TIME_AT_RISK]),
            "early_failures": (warm_up[:, Forced.FIRST_FAILURES], 1),
            "warm_up": (warm_up[:, Forced.TIME_AT_RISK], 1),
        }
        own = {name: PairSums.of(*pair, groups) for name, pair in pairs.items()}
        return stage._replace(sums=stage.sums | own)

    def _interval(self, stage: Stage) -> Interval:
        """The margins of the three terms are added. Those of the warm-up are nearly always nil."""
        sums, confidence = stage.sums, self.settings.confidence
        increments = self._intervals(stage).increments
        one = stage.branches.increment(Target.FAILURES, 1.0)
        warm_up = ratio(sums["warm_up"], 0, confidence)
        if not sums["first_failures"].b:
            return warm_up
        later = ratio(sums["first_failures"], one, confidence, increments.standstill).inverse()
        surviving = ratio(sums["early_failures"], one, confidence).taken_from(1)
        terms = zip(warm_up, surviving, later, strict=True)
        with np.errstate(invalid="ignore"):
            value, low, high = (time + np.maximum(0, share) * life for time, share, life in terms)
        return Interval(value, low, high, later.influence)

    def _rows(self, stage: Stage) -> Iterator[Estimate]:
        failures = math.inf if stage.sums["first_failures"].a else 0
        return rows("mtsf", ["system"], self._interval(stage), failures=failures)

    def _stopping_measure(self, stage: Stage) -> tuple[str, float]:
        return "MTSF", self._interval(stage).relative_half_width()

    def warnings(self) -> Iterator[str]:
        if self._stage and not self.absence and self._is_dominated(self._stage):
            yield few_branches_warning(self.name)

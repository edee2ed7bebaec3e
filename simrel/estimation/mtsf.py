"""The mean time to the first system failure."""

import math
from collections.abc import Iterator
from dataclasses import replace

from simrel.engines.interface import Samples
from simrel.estimation.intervals import PairSums, time_per_failure
from simrel.estimation.part import Shortfall
from simrel.estimation.rows import rows
from simrel.estimation.sampling import Sampling
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Workers
from simrel.model.measures import MTSF, Estimate

#: Replications for each unit of a life's squared cv, so that its rare long draws are met.
_PER_SQUARED_CV = 100


class Mtsf(Sampling):
    """Time over failures. A replication that is cut off adds its time, and no failure."""

    name = MTSF
    until_failure = True
    fewest = 1000

    def __init__(self, workers: Workers, settings: Settings) -> None:
        super().__init__(workers, settings, stops=[math.inf])
        self._sums = PairSums.of([], [], self.groups(range(0)))
        lives = [(job.life.cv, job.name) for job in self.plant.job_types if job.life]
        cv, self._most_irregular = max(
            (each for each in lives if each[0] < math.inf), default=(0, "")
        )
        self.fewest = max(Mtsf.fewest, int(_PER_SQUARED_CV * cv**2))

    def shortfall(self) -> Shortfall | None:
        is_irregular = self.fewest > Mtsf.fewest and not self.settings.replications
        if is_irregular and 0 < self.done < self.fewest:
            what = (
                f"the lives of `{self._most_irregular}` vary so much that the MTSF may lie above "
            )
            return Shortfall(what + "its interval", self.spent * self.fewest / self.done)
        return super().shortfall()

    @property
    def done(self) -> int:
        return int(self._sums.a)

    def _add(self, samples: Samples, first: int) -> None:
        failed = samples.has_failed[:, 0, 0]
        if not failed[: len(failed) - samples.cut_off].all():
            self.absence = "the plant can come to rest without ever failing"
        groups = self.groups(range(first, first + len(failed)))
        self._sums += PairSums.of(failed, (samples.uptime + samples.downtime)[:, 0], groups)

    def _headline(self) -> tuple[str, float]:
        if not self.done:
            return "MTSF", math.inf
        return "MTSF", time_per_failure(self._sums, self.settings.confidence).relative_half_width()

    def _estimates(self) -> Iterator[Estimate]:
        if self.absence or not (self.done or self._sums.b):
            return
        interval = time_per_failure(self._sums, self.settings.confidence)
        [estimate] = rows("mtsf", ["system"], interval, failures=self.done)
        if self.done and (cut_off := self._sums.count - self.done):
            note = (
                f"{cut_off:,} of {self._sums.count:,} replications were cut off before failing; "
                "their time is counted"
            )
            estimate = replace(estimate, note="; ".join(filter(None, [estimate.note, note])))
        yield estimate

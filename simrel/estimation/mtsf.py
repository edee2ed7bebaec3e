"""The mean time to the first system failure."""

import math
from collections.abc import Iterator
from dataclasses import replace

from simrel.engines.interface import Samples
from simrel.estimation.estimator import Effort, Shortfall
from simrel.estimation.intervals import Interval, PairSums, time_per_failure
from simrel.estimation.rows import rows
from simrel.estimation.settings import Settings
from simrel.estimation.terminating import Sampling
from simrel.estimation.unseen import mtsf_pilot
from simrel.estimation.workers import Workers
from simrel.model.measures import MTSF, Estimate
from simrel.model.plant import Plant

#: Replications for each unit of a squared cv, so that rare long lives and rare starts are met.
_PER_SQUARED_CV = 100
#: The pilot run begins with the events of this many replications, and may take this share of all.
_PILOT_REPLICATIONS, _PILOT_SHARE = 80, 0.05
#: So many replications show what one costs. A shorter pilot run could show nothing.
_FIRST = 17
#: The scatter of the replications speaks for lives up to this many times their mean.
_USUAL = 3
_FAR_LONGER = 100
_SURVIVORS = "the few replications that survive the plant's early life last far longer"
_ABOVE = "survivors may outlast the run, so the true value may lie above the interval"


class Mtsf(Sampling):
    """Time over failures. A replication that is cut off adds its time, and no failure."""

    name = MTSF
    until_failure = True
    fewest = 1000

    def __init__(self, workers: Workers, settings: Settings) -> None:
        super().__init__(workers, settings, stops=[math.inf])
        self._sums = PairSums.of([], [], self.groups(range(0)))
        self.fewest, self._why_so_many = max(_replications_needed(self.plant))
        self._needs_pilot = mtsf_pilot.may_improve(self.plant) and not self.deterministic
        self._pilot = mtsf_pilot.Pilot()

    def advance(self, allowance: float) -> None:
        self._run_pilot(allowance)
        super().advance(allowance)

    def match(self, effort: Effort, allowance: float) -> None:
        self._run_pilot(allowance)
        super().match(effort, allowance)

    def _run_pilot(self, allowance: float) -> None:
        """It is sized by the first replications. Where those are dear, it is left out."""
        if not self._needs_pilot:
            return
        self._run_until(lambda: min(self.settings.replications or _FIRST, _FIRST), allowance)
        if self.absence or not self.done:
            return
        self._needs_pilot = False
        first = _PILOT_REPLICATIONS * self._cost
        most = _PILOT_SHARE * min(allowance - self.spent, self.engine.default_events)
        if _FIRST * self._cost <= most:
            self._pilot = mtsf_pilot.pilot(self.workers, self.settings, first, most)
            self._aside = self._pilot.events
            self.events, self.spent = self.events + self._aside, self.spent + self._aside

    @property
    def _mean(self) -> float:
        return float(self._sums.b) / max(1, self.done)

    @property
    def _survivor(self) -> float:
        """How much longer than the others a replication may last that has not been met."""
        # The mean life that is left at a random moment, by the scatter of those that were met.
        left = float(self._sums.bb / self._sums.b / 2) if self._sums.b else 0.0
        return max(0.0, max(self._pilot.life, left) - _USUAL * self._mean)

    def _interval(self) -> Interval:
        """Replications that were cut off are likely to be such survivors."""
        cut_off = self._sums.count - self.done
        return time_per_failure(self._sums, self.settings.confidence, self._survivor, cut_off)

    def warnings(self) -> Iterator[str]:
        if self._is_unbounded:
            yield (
                f"The MTSF may lie above its interval: {_SURVIVORS}, and a pilot run did not see "
                "one fail. The reliability over a --horizon says more of such a plant."
            )

    @property
    def _is_unbounded(self) -> bool:
        is_long = self._pilot.life > _USUAL * self._mean
        return self._pilot.is_cut_off and is_long and not self.absence

    def shortfall(self) -> Shortfall | None:
        is_irregular = self.fewest > Mtsf.fewest and not self.settings.replications
        if is_irregular and 0 < self.done < self.fewest:
            what = f"{self._why_so_many} that the MTSF may lie above its interval"
            return Shortfall(what, self.spent * self.fewest / self.done)
        found = super().shortfall()
        if found and self._survivor > _FAR_LONGER * self._mean:
            return found._replace(what=f"{found.what}, as {_SURVIVORS}")
        return found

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
        return "MTSF", self._interval().relative_half_width()

    def _estimates(self) -> Iterator[Estimate]:
        if self.absence or not (self.done or self._sums.b):
            return
        [estimate] = rows("mtsf", ["system"], self._interval(), failures=self.done)
        if self.done and (cut_off := self._sums.count - self.done):
            note = (
                f"{cut_off:,} of {self._sums.count:,} replications were cut off before failing; "
                "their time is counted"
            )
            estimate = replace(estimate, note="; ".join(filter(None, [estimate.note, note])))
        if self._is_unbounded:
            estimate = replace(estimate, note="; ".join(filter(None, [estimate.note, _ABOVE])))
        yield estimate


def _replications_needed(plant: Plant) -> Iterator[tuple[int, str]]:
    yield Mtsf.fewest, ""
    for job in plant.job_types:
        if job.life and job.life.cv < math.inf:
            yield int(_PER_SQUARED_CV * job.life.cv**2), f"the lives of `{job.name}` vary so much"
    for block in plant.blocks:
        if block.standby and (success := block.standby.success):
            seldom = f"the spares of `{block.name}` start so seldom"
            yield int(_PER_SQUARED_CV * (1 - success) / success), seldom

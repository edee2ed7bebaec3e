"""The mean time to the first system failure."""

import math
from collections.abc import Callable, Iterator

from simrel.engines.interface import Samples
from simrel.estimation.aims import says_more_than_outages
from simrel.estimation.estimator import Shortfall
from simrel.estimation.intervals import Interval, PairSums, time_per_failure
from simrel.estimation.rows import rows, with_note
from simrel.estimation.settings import Settings
from simrel.estimation.transient.terminating import TerminatingEstimator
from simrel.estimation.unseen import mtsf_pilot
from simrel.estimation.workers import Workers
from simrel.model.measures import MTSF, Estimate
from simrel.model.plant import Plant

#: Replications per unit of squared coefficient of variation, to meet rare long lives and starts.
_PER_SQUARED_CV = 100
#: The pilot run begins with the events of this many replications, and may take this share of all.
_PILOT_REPLICATIONS, _PILOT_SHARE = 80, 0.05
#: So many replications show what one costs. A shorter pilot run could show nothing.
_FIRST_REPLICATIONS = 17
#: The sample variance is trusted to cover lives of up to this many times the mean.
_USUAL_LIVES = 3
_FAR_LONGER = 100
_SURVIVORS = "the few replications that survive the plant's early life last far longer"
#: A plant that is judged by its output spends this share of the budget on trying for its MTSF.
_TRIAL_SHARE = 0.02
_NOT_PURSUED = (
    "the whole system fails too seldom to know this better, and {} says more; "
    "`--only mtsf` spends the budget on it"
)
_MAY_LIE_ABOVE = "survivors may outlast the run, so the true value may lie above the interval"


class MtsfEstimator(TerminatingEstimator):
    """The total time on test over the number of failures.

    A replication that is cut off is right-censored: it adds its time, and no failure.
    """

    name = MTSF
    until_failure = True
    fewest = 1000

    def __init__(self, workers: Workers, settings: Settings) -> None:
        super().__init__(workers, settings, stops=[math.inf])
        self._sums = PairSums.of([], [], self.groups(range(0)))
        self.fewest, self._why_so_many = max(_replications_needed(self.plant))
        self._needs_pilot = mtsf_pilot.may_improve(self.plant) and not self.deterministic
        self._pilot = mtsf_pilot.Pilot()
        self._says_more = says_more_than_outages(self.plant, settings)
        self._is_side_matter = bool(self._says_more) and len(settings.parts) > 1

    def _run_until(self, wanted: Callable[[], float], event_limit: float) -> None:
        """Where the MTSF is a side matter, a trial shows whether the goal is within reach."""
        if self._is_side_matter:
            trial = _TRIAL_SHARE * (self.settings.max_events or self.engine.default_events)
            trial = min(trial, self.settings.rough_events or trial)
            # The trial ends by a count, with events to spare, so that it seldom cuts a life short.
            self._run_with_pilot(
                lambda: min(
                    wanted(), trial // self._mean_cost if self.done else self.spent < trial
                ),
                min(2 * trial, event_limit),
            )
            short = self._shortfall()
            is_in_reach = not short or (self.done and short.events <= event_limit)
            if not (is_in_reach or self._has_too_few):
                return
        self._run_with_pilot(wanted, event_limit)

    def _run_with_pilot(self, wanted: Callable[[], float], event_limit: float) -> None:
        self._run_pilot(event_limit)
        super()._run_until(wanted, event_limit)

    def _run_pilot(self, event_limit: float) -> None:
        """The first replications set the pilot's length. If they are costly, it is skipped."""
        if not self._needs_pilot:
            return
        super()._run_until(
            lambda: min(self.settings.replications or _FIRST_REPLICATIONS, _FIRST_REPLICATIONS),
            event_limit,
        )
        if self.absence or not self.done:
            return
        self._needs_pilot = False
        first = _PILOT_REPLICATIONS * self._mean_cost
        most = _PILOT_SHARE * min(event_limit - self.spent, self.engine.default_events)
        if _FIRST_REPLICATIONS * self._mean_cost <= most:
            self._pilot = mtsf_pilot.pilot(self.workers, self.settings, first, most)
            self._pilot_events = self._pilot.events
            self.events = self.events + self._pilot_events
            self.spent = self.spent + self._pilot_events

    @property
    def _mean_life(self) -> float:
        return float(self._sums.b) / max(1, self.done)

    @property
    def _survivor_excess(self) -> float:
        """How much longer than the usual ones a replication may last that has not been met."""
        # The mean residual life at a random moment, E[T^2] / 2E[T], of the lives that were met.
        residual = float(self._sums.bb / self._sums.b / 2) if self._sums.b else 0.0
        return max(0.0, max(self._pilot.life, residual) - _USUAL_LIVES * self._mean_life)

    def _interval(self) -> Interval:
        """Replications that were cut off are taken to be long survivors."""
        cut_off = self._sums.count - self.done
        return time_per_failure(
            self._sums, self.settings.confidence, self._survivor_excess, cut_off
        )

    def warnings(self) -> Iterator[str]:
        if self._is_unbounded:
            yield (
                f"The MTSF may lie above its interval: {_SURVIVORS}, and a pilot run did not see "
                "one fail. The reliability over a --horizon says more of such a plant."
            )

    @property
    def _is_unbounded(self) -> bool:
        is_long = self._pilot.life > _USUAL_LIVES * self._mean_life
        return self._pilot.is_cut_off and is_long and not self.absence

    @property
    def _has_too_few(self) -> bool:
        """Whether its lives are so irregular that the interval cannot be trusted yet."""
        is_irregular = self.fewest > MtsfEstimator.fewest and not self.settings.replications
        return is_irregular and 0 < self.done < self._fewest_in_this_run

    def shortfall(self) -> Shortfall | None:
        # A trial may promise more than the rest of the budget then gives.
        if self._is_side_matter and self.spent and not self._has_too_few:
            return None
        return self._shortfall()

    def _shortfall(self) -> Shortfall | None:
        if self._has_too_few:
            what = f"{self._why_so_many} that the MTSF may lie above its interval"
            return Shortfall(what, self.spent * self.fewest / self.done)
        found = super().shortfall()
        if found and self._survivor_excess > _FAR_LONGER * self._mean_life:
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
        lives = (samples.uptime + samples.downtime + samples.closed)[:, 0]
        self._sums += PairSums.of(failed, lives, groups)

    def _stopping_measure(self) -> tuple[str, float]:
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
            estimate = with_note(estimate, note)
        if self._is_unbounded:
            estimate = with_note(estimate, _MAY_LIE_ABOVE)
        if self._shortfall() and not self.shortfall():
            estimate = with_note(estimate, _NOT_PURSUED.format(self._says_more))
        yield estimate


def _replications_needed(plant: Plant) -> Iterator[tuple[int, str]]:
    """Each least number of replications that the plant calls for, with its reason."""
    yield MtsfEstimator.fewest, ""
    for job in plant.job_types:
        if job.life and job.life.cv < math.inf:
            yield int(_PER_SQUARED_CV * job.life.cv**2), f"the lives of `{job.name}` vary so much"
    for block in plant.blocks:
        if block.standby and (success := block.standby.success):
            seldom = f"the spares of `{block.name}` start so seldom"
            yield int(_PER_SQUARED_CV * (1 - success) / success), seldom

"""The mission: what happens to a new plant up to the horizon."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel.engines.interface import Floats, Samples
from simrel.estimation import intervals
from simrel.estimation.intervals import Interval, PairSums
from simrel.estimation.lumps import Lumps
from simrel.estimation.rows import rows
from simrel.estimation.sampling import Sampling
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Workers
from simrel.model import structure
from simrel.model.measures import MISSION, PERCENTILES, Estimate

#: Percentiles come from the first replications, so that memory stays bounded.
_MOST_KEPT = 1_000_000
#: The share of its allowance that may go into curves once the headline is precise.
_SHARE_FOR_CURVES = 0.25


class _Tally(NamedTuple):
    down: PairSums
    failures: PairSums
    #: By watched node and time: the replications in which it was down, and had failed.
    is_down: Floats
    has_failed: Floats
    downtimes: tuple[Floats, ...]


class Mission(Sampling):
    name = MISSION
    fewest = 400

    def __init__(self, workers: Workers, settings: Settings) -> None:
        assert settings.horizon is not None
        self._horizon, self._times = settings.horizon, settings.mission_times
        super().__init__(workers, settings, stops=sorted({self._horizon, *self._times}))
        self._at_horizon = self.stops.index(self._horizon)
        self._at_times = np.searchsorted(self.stops, self._times)
        lumps = Lumps(self.plant)
        for_good = structure.why_no_long_run(self.plant) or structure.mortal_units(self.plant)
        outage = math.inf if for_good else lumps.down[0]
        self._lumps = min(outage, self._horizon), min(lumps.lull, self._horizon)
        never = np.zeros((len(self.plant.watched), len(self._times)))
        self._tally = _Tally(PairSums.of([], []), PairSums.of([], []), never, never, ())

    @property
    def done(self) -> int:
        return self._tally.down.count

    def _add(self, samples: Samples) -> None:
        whole, old = slice(len(samples.uptime) - samples.cut_off), self._tally
        downtime = samples.downtime[whole, self._at_horizon]
        self._tally = _Tally(
            old.down + PairSums.of(downtime, samples.uptime[whole, self._at_horizon]),
            old.failures + PairSums.of(samples.failures[whole, self._at_horizon], 1),
            old.is_down + samples.is_down[whole].sum(axis=0)[self._at_times].T,
            old.has_failed + samples.has_failed[whole].sum(axis=0)[self._at_times].T,
            (*old.downtimes, downtime.copy()) if self.done < _MOST_KEPT else old.downtimes,
        )

    def _wanted(self, allowance: float) -> float:
        wanted = super()._wanted(allowance)
        if wanted > self.done or self.deterministic or self.settings.replications:
            return wanted
        # Enough for any probability to be known to within the precision, if that comes cheap.
        z = -special.ndtri((1 - self.settings.confidence) / 2)
        enough = (z / 2 / self.settings.precision) ** 2
        cheap = _SHARE_FOR_CURVES * min(allowance, self.engine.default_events) / self._cost
        return int(min(enough, cheap))

    def _shares(self) -> tuple[Interval, Interval]:
        return intervals.shares(self._tally.down, self._lumps, self.settings.confidence)

    def _failures(self) -> Interval:
        return intervals.ratio(self._tally.failures, 1, self.settings.confidence)

    def _headline(self) -> tuple[str, float]:
        if not self.done:
            return "mission's availability", math.inf
        if not self._lumps[0]:
            return "mission's number of failures", self._failures().relative_half_width()
        down, up = self._shares()
        if down.value <= up.value:
            return "mission's down time", down.relative_half_width()
        return "mission's up time", up.relative_half_width()

    def _estimates(self) -> Iterator[Estimate]:
        if not self.done:
            return
        tally, confidence, system = self._tally, self.settings.confidence, ["system"]
        up, failures = self._shares()[1], tally.failures.a
        outages = math.inf if tally.down.a and not failures else failures
        yield from rows("mean_availability", system, up, failures=outages)
        yield from rows("uptime", system, up.scaled(self._horizon), failures=outages)
        yield from rows("failures", system, self._failures(), failures=failures)
        ordered = np.minimum(np.sort(np.concatenate(tally.downtimes)), self._horizon)
        for measure, share in PERCENTILES.items():
            value, low, high = intervals.percentile(ordered, share, self._horizon, confidence)
            yield Estimate(measure, "system", None, float(value), float(low), float(high))
        names = [self.plant.nodes[node].name for node in self.plant.watched]
        for measure, misses in [
            ("point_availability", tally.is_down),
            ("reliability", tally.has_failed),
        ]:
            interval = intervals.proportion(misses, self.done, confidence).taken_from(1)
            yield from rows(measure, names, interval, self._times)

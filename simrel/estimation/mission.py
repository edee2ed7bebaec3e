"""The mission: what happens to a new plant up to the horizon."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel.engines.interface import Floats, Samples
from simrel.estimation import intervals
from simrel.estimation.intervals import Interval, PairSums
from simrel.estimation.rows import rows
from simrel.estimation.settings import Settings
from simrel.estimation.terminating import TerminatingEstimator
from simrel.estimation.unseen.increments import Increments
from simrel.estimation.unseen.lasting_states import Observed, lasting_states
from simrel.estimation.workers import Workers
from simrel.model import structure
from simrel.model.measures import MISSION, PERCENTILES, Estimate

#: Percentiles come from the first replications, so that memory stays bounded.
_MOST_KEPT = 1_000_000
#: The share of its events that may go into A(t) and R(t) once the stopping measure is precise.
_SHARE_FOR_CURVES = 0.25


class _Tally(NamedTuple):
    down: PairSums
    failures: PairSums
    #: By curve, watched node and time: the replications in which it was down, or had failed.
    misses: Floats
    misses_by_group: Floats
    #: By chunk: the numbers of its replications, and their down times.
    downtimes: tuple[tuple[range, Floats], ...]


class MissionEstimator(TerminatingEstimator):
    name = MISSION
    fewest = 400

    def __init__(self, workers: Workers, settings: Settings) -> None:
        assert settings.horizon is not None
        self._horizon, self._times = settings.horizon, settings.mission_times
        super().__init__(workers, settings, stops=sorted({self._horizon, *self._times}))
        self._at_horizon = self.stops.index(self._horizon)
        self._at_times = np.searchsorted(self.stops, self._times)
        self._states = lasting_states(self.plant)
        self._may_stay_down = bool(structure.why_outages_may_last(self.plant))
        self._cached_increments: tuple[int, Increments] | None = None
        groups = self.groups(range(0))
        sums = PairSums.of([], [], groups)
        empty = np.zeros((0, 2, len(self.plant.watched), len(self._times)))
        self._tally = _Tally(sums, sums, empty.sum(axis=0), groups.totals(empty), ())

    @property
    def done(self) -> int:
        return self._tally.down.count

    def _add(self, samples: Samples, first: int) -> None:
        count, old = len(samples.uptime) - samples.cut_off, self._tally
        numbers, at_horizon = range(first, first + count), (slice(count), self._at_horizon)
        groups, downtime = self.groups(numbers), samples.downtime[at_horizon]
        # By curve, node, time and replication: NumPy sums quickest along the last axis.
        flags = np.array([samples.is_down[:count].T, samples.has_failed[:count].T])
        misses = flags.take(self._at_times, axis=2)
        self._tally = _Tally(
            old.down + PairSums.of(downtime, samples.uptime[at_horizon], groups),
            old.failures + PairSums.of(samples.failures[at_horizon], 1, groups),
            old.misses + misses.sum(axis=-1),
            old.misses_by_group + groups.totals(np.moveaxis(misses, -1, 0)),
            old.downtimes + ((numbers, downtime.copy()),) * (self.done < _MOST_KEPT),
        )

    def _wanted(self, event_limit: float) -> float:
        wanted = super()._wanted(event_limit)
        if wanted > self.done or self.deterministic or self.settings.replications:
            return wanted
        # So many replications give any probability to within the precision, if they are affordable.
        z = -special.ndtri((1 - self.settings.confidence) / 2)
        enough = (z / 2 / self.settings.precision) ** 2
        affordable = (
            _SHARE_FOR_CURVES * min(event_limit, self.engine.default_events) / self._mean_cost
        )
        return int(min(enough, affordable))

    @property
    def _increments(self) -> Increments:
        if self._cached_increments is None or self._cached_increments[0] != self.done:
            seen = Observed(self.done * self._horizon)
            self._cached_increments = self.done, Increments(self._states, seen, self._horizon)
        return self._cached_increments[1]

    @property
    def _longest_outage(self) -> float:
        return (
            self._horizon if self._may_stay_down else min(self._horizon, self._increments.down[0])
        )

    def _shares(self) -> tuple[Interval, Interval]:
        increments = self._longest_outage, self._increments.up[0]
        return intervals.shares(self._tally.down, increments, self.settings.confidence)

    def _failures(self) -> Interval:
        increment = float(self._increments.failures[0])
        return intervals.count_per_replication(
            self._tally.failures, increment, self.settings.confidence
        )

    def _stopping_measure(self) -> tuple[str, float]:
        if not self.done:
            return "mission's availability", math.inf
        if not self._longest_outage:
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
        for measure, interval in zip(
            PERCENTILES, self.percentiles(PERCENTILES.values()), strict=True
        ):
            yield from rows(measure, system, interval, with_notes=False)
        names = [self.plant.nodes[node].name for node in self.plant.watched]
        sizes = tally.failures.b_by_group
        for at, measure in enumerate(["point_availability", "reliability"]):
            misses = tally.misses[at]
            influence = tally.misses_by_group[at] - misses[..., None] * sizes / self.done
            interval = intervals.proportion(misses, self.done, confidence, influence).taken_from(1)
            yield from rows(measure, names, interval, self._times)

    def percentiles(self, shares: Iterable[float]) -> Iterator[Interval]:
        """Percentiles of the down time. At least one replication must be done."""
        runs, pieces = zip(*self._tally.downtimes, strict=True)
        downtimes = np.minimum(np.concatenate(pieces), self._horizon)
        ordered, groups = np.sort(downtimes), self.groups(range(0))
        if groups.groups:
            groups = groups._replace(numbers=np.concatenate([self.groups(r).numbers for r in runs]))
        for share in shares:
            found = intervals.percentile(ordered, share, self._horizon, self.settings.confidence)
            if groups.groups:
                beyond = downtimes > found.value
                found = replace(found, influence=groups.totals(beyond - beyond.mean()))
            yield found

"""Terminating simulation: independent replications that start at time 0 and end by themselves."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace

from simrel.engines.interface import Samples
from simrel.estimation.estimator import MOST_GROWTH_WHILE_ROUGH, Estimator, SampleSize, Shortfall
from simrel.estimation.rows import NO_CHANCE
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Calls, Workers
from simrel.model import structure
from simrel.model.measures import Estimate

#: A round plans to spend this share of what is left, so that few replications are cut off.
_SHARE_PER_ROUND = 0.75
_EVENTS_PER_CHUNK = 200_000
#: A chunk has at least this many replications, so that its cost is close to the mean.
_SMALLEST_CHUNK = 32
_CHUNKS_PER_ROUND = 256
#: In events. A huge round has larger chunks, so that a cluster seldom has to wait for its end.
_HUGE_ROUND, _LARGEST_CHUNK = 5e8, 2e7
_OBSERVATIONS_PER_CHUNK = 1_000_000
_OBSERVATIONS_PER_EVENT = 8
#: A rough run needs this share of the replications that an interval does.
_ROUGH_SHARE = 0.04


class TerminatingEstimator(Estimator):
    """Runs replications in rounds, within a limit on events.

    A round is split into chunks. A chunk is a range of replications that one thread runs in turn,
    with its own share of the limit.
    """

    until_failure = False
    #: No estimate of a variance is trusted with fewer replications.
    fewest: int

    def __init__(self, workers: Workers, settings: Settings, stops: list[float]) -> None:
        super().__init__(workers, settings)
        self.stops = stops
        self.deterministic = structure.is_deterministic(self.plant)
        self._observations = len(stops) * (len(self.plant.watched) + 3)
        #: Starting a replication costs about as much as this many events.
        self._start_cost = (
            len(self.plant.activities) + self._observations // _OBSERVATIONS_PER_EVENT
        )
        self._next_replication = 0
        #: The events of any pilot run, which say nothing of a replication's cost.
        self._pilot_events = 0

    @property
    @abstractmethod
    def done(self) -> int:
        """How many replications ran to their end."""

    @abstractmethod
    def _add(self, samples: Samples, first: int) -> None:
        """Add the samples to the tallies. `first` is the number of their first replication."""

    @abstractmethod
    def _stopping_measure(self) -> tuple[str, float]:
        """The measure that the run aims to know well, and its relative half-width."""

    @abstractmethod
    def _estimates(self) -> Iterator[Estimate]: ...

    def _wants_accounts(self, first: int) -> bool:
        """Whether to keep accounts in the chunk that begins with that replication."""
        return False

    @property
    def _call(self) -> tuple[str, object]:
        """The engine's method for a chunk, and its argument after the limit on events."""
        return "sample", self.until_failure

    def _events_and_work(self, samples: Samples) -> tuple[int, int]:
        return samples.events, samples.events

    def estimates(self) -> Iterator[Estimate]:
        for each in self._estimates():
            if self.deterministic and self.done and each.value is not None:
                yield replace(each, low=each.value, high=each.value, note=NO_CHANCE)
            else:
                yield each

    @property
    def sample_size(self) -> SampleSize:
        return SampleSize(0, self.done)

    def catch_up(self, sample_size: SampleSize, event_limit: float) -> None:
        self._run_until(lambda: 1 if self.deterministic else sample_size.replications, event_limit)

    def advance(self, event_limit: float) -> None:
        self._run_until(lambda: self._wanted(event_limit), event_limit)

    def _run_until(self, wanted: Callable[[], float], event_limit: float) -> None:
        while not self.absence and (more := wanted() - self.done) > 0:
            left = event_limit - self.spent
            if self.done:
                expected = self.spent + min(more * self._mean_cost, left)
                count = int(
                    min(
                        more,
                        MOST_GROWTH_WHILE_ROUGH * self.done,
                        _SHARE_PER_ROUND * left / self._mean_cost,
                    )
                )
            else:
                # Nothing is known of the cost, and one replication may never end.
                left = self.engine.default_events - self.spent if math.isinf(left) else left
                expected, count = self.spent + left, int(left > 2 * self._start_cost)
            if count < 1:
                return
            self._round(count, left, expected)

    def shortfall(self) -> Shortfall | None:
        if self.deterministic and self.done:
            return None
        if self.settings.replications:
            return self.too_few(self.done)
        measure, half_width = self._stopping_measure()
        return self.imprecision(measure, half_width, self.spent)

    @property
    def _fewest_in_this_run(self) -> int:
        return int(self.fewest * (_ROUGH_SHARE if self.settings.rough_events else 1))

    @property
    def _mean_cost(self) -> float:
        return (self.spent - self._pilot_events) / self.done

    def _wanted(self, event_limit: float) -> float:
        """How many replications there should be in all, as things stand."""
        if self.deterministic or not self.done:
            return 1
        if self.settings.replications:
            return self.settings.replications
        if self.done < self._fewest_in_this_run:
            return self._fewest_in_this_run
        half_width = self._stopping_measure()[1]
        if half_width <= self.settings.precision:
            return self.done
        return math.ceil(self.done * self.growth(half_width))

    def _round(self, count: int, left: float, expected: float) -> None:
        size = max(_SMALLEST_CHUNK, int(_EVENTS_PER_CHUNK / self._mean_cost)) if self.done else 1
        if self.done and count * self._mean_cost > _HUGE_ROUND:
            size = max(size, min(count // _CHUNKS_PER_ROUND, int(_LARGEST_CHUNK / self._mean_cost)))
        size = min(size, 1 + _OBSERVATIONS_PER_CHUNK // self._observations)
        chunks = math.ceil(count / size) if math.isinf(left) else max(1, count // size)
        if chunks > _CHUNKS_PER_ROUND:
            chunks, count = _CHUNKS_PER_ROUND, _CHUNKS_PER_ROUND * size
        edges = [self._next_replication + count * chunk // chunks for chunk in range(chunks + 1)]
        self._next_replication += count

        each = left / count - self._start_cost
        method, how = self._call
        # A list, as the choice of accounts must not depend on which results are back.
        arguments = [
            (
                range(start, end),
                self.stops,
                int(min((end - start) * each, 2**62)),
                how,
                self._wants_accounts(start),
            )
            for start, end in itertools.pairwise(edges)
        ]
        calls = Calls(
            method, arguments, chunks, count / chunks * self._mean_cost if self.done else 0
        )
        self.workers.listener.progress(self.name, self.spent, expected)
        for samples, first in zip(self.workers.map(calls), edges, strict=False):
            events, work = self._events_and_work(samples)
            self.events += events
            self.spent += work + self._start_cost * len(samples.uptime)
            self._add(samples, first)
            self.workers.listener.progress(self.name, self.spent, expected)

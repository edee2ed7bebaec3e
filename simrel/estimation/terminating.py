"""Parts whose replications start new and end by themselves: rounds of them, within a budget."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace

from simrel.engines.interface import Samples
from simrel.estimation.estimator import BLIND_GROWTH, Effort, Part, Shortfall
from simrel.estimation.rows import NO_CHANCE
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Calls, Workers
from simrel.model import structure
from simrel.model.measures import Estimate

#: A round plans to spend this share of what is left, so that few replications are cut off.
_CAUTION = 0.75
_EVENTS_PER_LANE = 200_000
#: A lane has at least this many replications, so that its cost is close to the mean.
_SHORTEST_LANE = 32
_LANES_PER_ROUND = 256
#: In events. A huge round has longer lanes, so that a cluster seldom has to wait for its end.
_HUGE_ROUND, _LONGEST_LANE = 5e8, 2e7
_OBSERVATIONS_PER_LANE = 1_000_000
_OBSERVATIONS_PER_EVENT = 8


class Sampling(Part):
    """A lane is a run of replications that one thread takes in turn, with its own allowance."""

    until_failure = False
    #: No estimate of a variance is trusted with fewer replications.
    fewest: int

    def __init__(self, workers: Workers, settings: Settings, stops: list[float]) -> None:
        super().__init__(workers, settings)
        self.stops = stops
        self.deterministic = structure.is_deterministic(self.plant)
        self._observations = len(stops) * (len(self.plant.watched) + 3)
        #: Starting a replication costs about as much as this many events.
        self._charge = len(self.plant.activities) + self._observations // _OBSERVATIONS_PER_EVENT
        self._next = 0
        #: The events that were spent on other things than replications.
        self._aside = 0

    @property
    @abstractmethod
    def done(self) -> int:
        """The replications that ran to their end."""

    @abstractmethod
    def _add(self, samples: Samples, first: int) -> None:
        """`first` is the number of their first replication."""

    @abstractmethod
    def _headline(self) -> tuple[str, float]:
        """The measure that the run aims to know well, and its relative half-width."""

    @abstractmethod
    def _estimates(self) -> Iterator[Estimate]: ...

    def estimates(self) -> Iterator[Estimate]:
        for each in self._estimates():
            if self.deterministic and self.done:
                yield replace(each, low=each.value, high=each.value, note=NO_CHANCE)
            else:
                yield each

    @property
    def effort(self) -> Effort:
        return Effort(0, self.done)

    def match(self, effort: Effort, allowance: float) -> None:
        self._run_until(lambda: 1 if self.deterministic else effort.replications, allowance)

    def advance(self, allowance: float) -> None:
        self._run_until(lambda: self._wanted(allowance), allowance)

    def _run_until(self, wanted: Callable[[], float], allowance: float) -> None:
        while not self.absence and (more := wanted() - self.done) > 0:
            left = allowance - self.spent
            if self.done:
                expected = self.spent + min(more * self._cost, left)
                count = int(min(more, BLIND_GROWTH * self.done, _CAUTION * left / self._cost))
            else:
                # Nothing is known of the cost, and one replication may never end.
                left = self.engine.default_events - self.spent if math.isinf(left) else left
                expected, count = self.spent + left, int(left > 2 * self._charge)
            if count < 1:
                return
            self._round(count, left, expected)

    def shortfall(self) -> Shortfall | None:
        if self.deterministic and self.done:
            return None
        if self.settings.replications:
            return self.too_few(self.done)
        measure, half_width = self._headline()
        return self.imprecision(measure, half_width, self.spent)

    @property
    def _cost(self) -> float:
        return (self.spent - self._aside) / self.done

    def _wanted(self, allowance: float) -> float:
        """How many replications there should be in all, as things stand."""
        if self.deterministic or not self.done:
            return 1
        if self.settings.replications:
            return self.settings.replications
        if self.done < self.fewest:
            return self.fewest
        half_width = self._headline()[1]
        if half_width <= self.settings.precision:
            return self.done
        return math.ceil(self.done * self.growth(half_width))

    def _round(self, count: int, left: float, expected: float) -> None:
        size = max(_SHORTEST_LANE, int(_EVENTS_PER_LANE / self._cost)) if self.done else 1
        if self.done and count * self._cost > _HUGE_ROUND:
            size = max(size, min(count // _LANES_PER_ROUND, int(_LONGEST_LANE / self._cost)))
        size = min(size, 1 + _OBSERVATIONS_PER_LANE // self._observations)
        lanes = math.ceil(count / size) if math.isinf(left) else max(1, count // size)
        if lanes > _LANES_PER_ROUND:
            lanes, count = _LANES_PER_ROUND, _LANES_PER_ROUND * size
        edges = [self._next + count * lane // lanes for lane in range(lanes + 1)]
        self._next += count

        each = left / count - self._charge
        orders = (
            (
                range(start, end),
                self.stops,
                int(min((end - start) * each, 2**62)),
                self.until_failure,
            )
            for start, end in itertools.pairwise(edges)
        )
        calls = Calls("sample", orders, lanes, count / lanes * self._cost if self.done else 0)
        self.workers.watcher.progress(self.name, self.spent, expected)
        for samples, first in zip(self.workers.map(calls), edges, strict=False):
            self.events += samples.events
            self.spent += samples.events + self._charge * len(samples.uptime)
            self._add(samples, first)
            self.workers.watcher.progress(self.name, self.spent, expected)

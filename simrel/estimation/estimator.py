"""The base class of the estimators of the long run, the MTSF and the mission."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simrel.estimation.intervals import ReplicationGroups
from simrel.estimation.pairing import GROUPS
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Workers
from simrel.model.measures import Estimate

#: Plans aim this far past the effort that seems needed, so that one more round usually does.
_MARGIN = 1.15
#: The most by which one round multiplies the effort while the relative half-width is above _ROUGH.
MOST_GROWTH_WHILE_ROUGH = 16.0
_ROUGH = 0.3
#: From here on, a percentage would tell nothing.
_ONLY_ROUGHLY = 0.995


class Shortfall(NamedTuple):
    """How a run fell short of its goal."""

    #: What was not achieved, as a clause.
    what: str
    #: About how many events the estimator would need in all; infinite if that cannot be told.
    events: float
    #: What else would help, as a sentence.
    advice: str = ""
    #: The relative half-width that was reached, if that is all that fell short.
    half_width: float = math.inf


class SampleSize(NamedTuple):
    #: The events of each replication, or 0 for replications that end by themselves.
    length: int
    replications: int


class Estimator(ABC):
    """Estimates a set of measures from the same replications, by sequential sampling.

    It runs in rounds until the relative half-width of one measure is within the precision. If its
    events run out first, it can go on when it is given more.
    """

    name: str
    is_forced = False

    def __init__(self, workers: Workers, settings: Settings) -> None:
        self.workers, self.settings = workers, settings
        self.engine, self.plant = workers.engine, workers.engine.plant
        #: `spent` is the events simulated plus the cost, in events, of starting replications.
        self.events = 0
        self.spent = 0
        #: The reason why it has no measures, if one is found on the way.
        self.absence: str | None = None

    @property
    def parts(self) -> tuple[str, ...]:
        """Those that it gives the rows of. The first is its name."""
        return (self.name,)

    @abstractmethod
    def advance(self, event_limit: float) -> None:
        """Simulate until the goal is met or `spent` reaches `event_limit`."""

    @abstractmethod
    def estimates(self) -> Iterator[Estimate]:
        """The estimates so far. It may be called after `advance` was interrupted."""

    @abstractmethod
    def shortfall(self) -> Shortfall | None:
        """None if the goal is met."""

    @property
    @abstractmethod
    def sample_size(self) -> SampleSize:
        """The replications that the estimates rest on."""

    @abstractmethod
    def catch_up(self, sample_size: SampleSize, event_limit: float) -> None:
        """Run the replications that another plant has run, for common random numbers."""

    def spend(self, events: float, event_limit: float) -> None:
        """Go on, whatever the precision, until about so many events are spent."""
        if self.sample_size.replications and 0 < 2 * self.spent < events:
            self.catch_up(self._multiplied(events / self.spent), event_limit)

    def _multiplied(self, factor: float) -> SampleSize:
        length, count = self.sample_size
        return SampleSize(length, int(count * factor))

    def warnings(self) -> Iterator[str]:
        return iter(())

    def groups(self, replications: range) -> ReplicationGroups:
        numbers = np.arange(replications.start, replications.stop)
        return ReplicationGroups(numbers, GROUPS if self.settings.paired else 0)

    def effort_factor(self, half_width: float) -> float:
        """How many times the present effort the precision seems to need."""
        ratio = float(half_width) / self.settings.precision
        # One faint branch can give a half-width of 1e200, and a power would raise an error.
        return ratio * ratio

    def growth(self, half_width: float) -> float:
        """By how much to multiply the effort in the next round."""
        factor = _MARGIN * self.effort_factor(half_width)
        return factor if half_width < _ROUGH else min(factor, MOST_GROWTH_WHILE_ROUGH)

    def imprecision(self, measure: str, half_width: float, events: float) -> Shortfall | None:
        if half_width <= self.settings.precision:
            return None
        if math.isinf(half_width):
            return Shortfall(f"too little was seen to estimate the {measure}", math.inf)
        events *= self.effort_factor(half_width)
        if half_width >= _ONLY_ROUGHLY:
            return Shortfall(f"the {measure} is known only very roughly", events)
        known, wanted = f"{100 * half_width:.2g}", f"{100 * self.settings.precision:g}"
        # Two digits may not tell them apart.
        known = f"{100 * half_width:.4g}" if float(known) <= float(wanted) else known
        what = f"the {measure} is known to ±{known}%, not ±{wanted}%"
        return Shortfall(what, events, half_width=half_width)

    def too_few(self, done: int) -> Shortfall | None:
        wanted = self.settings.replications
        if wanted is None or done >= wanted:
            return None
        what = f"{self.name} has {done:,} of the {wanted:,} replications asked for"
        return Shortfall(what, self.spent * wanted / done if done else math.inf)

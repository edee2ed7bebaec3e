"""What the long run, the MTSF and the mission have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simrel.estimation.intervals import Groups
from simrel.estimation.pairing import GROUPS
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Workers
from simrel.model.measures import Estimate

#: Plans aim this far past the effort that seems needed, so that one more round usually does.
MARGIN = 1.15
#: The most by which effort is multiplied on the strength of a rough estimate.
BLIND_GROWTH = 16.0
_ROUGH = 0.3


class Shortfall(NamedTuple):
    #: What was not achieved, as a clause.
    what: str
    #: About how many events this part would need in all; infinite if that cannot be told.
    events: float
    #: What else would help, as a sentence.
    advice: str = ""


class Effort(NamedTuple):
    #: In events; 0 for replications that end by themselves.
    length: int
    replications: int


class Part(ABC):
    """A set of measures that share their replications. It can be given events in instalments."""

    name: str

    def __init__(self, workers: Workers, settings: Settings) -> None:
        self.workers, self.settings = workers, settings
        self.engine, self.plant = workers.engine, workers.engine.plant
        #: Events simulated, and those together with the charge for starting replications.
        self.events = 0
        self.spent = 0
        #: The reason why it has no measures, if one is found on the way.
        self.absence: str | None = None

    @abstractmethod
    def advance(self, allowance: float) -> None:
        """Simulate until the goal is met or `spent` reaches `allowance`."""

    @abstractmethod
    def estimates(self) -> Iterator[Estimate]:
        """The best so far. It may be asked after `advance` was interrupted."""

    @abstractmethod
    def shortfall(self) -> Shortfall | None:
        """None if the goal is met."""

    @property
    @abstractmethod
    def effort(self) -> Effort:
        """What the estimates rest on."""

    @abstractmethod
    def match(self, effort: Effort, allowance: float) -> None:
        """Run the replications that another plant has run, so that the two share their luck."""

    def warnings(self) -> Iterator[str]:
        return iter(())

    def groups(self, replications: range) -> Groups:
        numbers = np.arange(replications.start, replications.stop)
        return Groups(numbers, GROUPS if self.settings.paired else 0)

    def effort_factor(self, half_width: float) -> float:
        """How many times the present effort the precision seems to need."""
        return (half_width / self.settings.precision) ** 2

    def growth(self, half_width: float) -> float:
        """By how much to multiply the effort in the next round."""
        factor = MARGIN * self.effort_factor(half_width)
        return factor if half_width < _ROUGH else min(factor, BLIND_GROWTH)

    def imprecision(self, measure: str, half_width: float, events: float) -> Shortfall | None:
        if half_width <= self.settings.precision:
            return None
        if math.isinf(half_width):
            return Shortfall(f"too little was seen to estimate the {measure}", math.inf)
        known = f"{100 * half_width:.2g}" if half_width < 0.995 else f"{100 * half_width:.0f}"
        what = f"the {measure} is known to ±{known}%, not ±{100 * self.settings.precision:g}%"
        return Shortfall(what, events * self.effort_factor(half_width))

    def too_few(self, done: int) -> Shortfall | None:
        wanted = self.settings.replications
        if wanted is None or done >= wanted:
            return None
        what = f"{self.name} has {done:,} of the {wanted:,} replications asked for"
        return Shortfall(what, self.spent * wanted / done if done else math.inf)

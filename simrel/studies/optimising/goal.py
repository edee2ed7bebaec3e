"""What a search is after, and how one plant's estimates stand against that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from scipy import special

from simrel.errors import ScenarioError
from simrel.model.measures import PARTS, Estimate, Key, part_of
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.studies.alternatives import paired_difference
from simrel.studies.requirements import (
    Requirement,
    is_sized_by_rest,
    is_unsettled,
    read_measure,
    shortfall,
)

#: The noise of a plant that has not settled counts this many times, to allow for its bias.
_UNSETTLED_FACTOR = 1.5


class Aim(NamedTuple):
    measure: str
    of: str | None
    maximise: bool

    @property
    def flag(self) -> str:
        return "--maximise" if self.maximise else "--minimise"

    @property
    def text(self) -> str:
        return self.measure + f":{self.of}" * bool(self.of)


def read_aim(minimise: Sequence[str], maximise: Sequence[str]) -> Aim:
    if len(minimise) + len(maximise) != 1:
        others = "; make the others limits with --require" * bool(minimise or maximise)
        raise ScenarioError(f"give one aim, such as --minimise cost or --maximise profit{others}")
    flag = "--maximise" if maximise else "--minimise"
    return Aim(*read_measure([*minimise, *maximise][0], flag), maximise=bool(maximise))


def parts_for(aim: Aim, requirements: Sequence[Requirement]) -> tuple[str, ...]:
    """The capital follows from the scenario, so it needs no long run of its own."""
    measures = {aim.measure, *(each.measure for each in requirements)}
    needed = {part_of(each) for each in measures - {"capital"} or measures}
    return tuple(part for part in PARTS if part in needed)


class Size(NamedTuple):
    """A row as finite numbers. Of a share such as the availability it is what that lacks of 1."""

    value: float
    low: float
    high: float


def size_of(result: Estimates, key: Key) -> Size | None:
    """None if nothing is known. Where only a bound is, a value beside it stands in."""
    row = result.get(key)
    if row is None:
        return None
    value, low, high = row.value, row.low, row.high
    if is_sized_by_rest(row.measure):
        if found := nines.complement(result, row):
            value, low, high = found.rest.value, found.rest.low, found.rest.high
        else:
            value, low, high = (None if each is None else 1 - each for each in (value, high, low))
    if high and (value is None or value == low == 0):
        value = ((low or 0) + high / 2) / 2
    if value is None:
        value = None if low is None else 2 * low
    if value is None:
        return None
    return Size(
        value,
        value - abs(value) if low is None else low,
        value + 4 * abs(value) if high is None else high,
    )


@dataclass(frozen=True)
class Goal:
    aim: Aim
    #: The aim's row.
    key: Key
    #: Each with its row.
    requirements: dict[Requirement, Key]
    confidence: float

    @property
    def keys(self) -> list[Key]:
        return list(dict.fromkeys([self.key, *self.requirements.values()]))

    @property
    def errors_in_interval(self) -> float:
        """The standard errors on each side of an interval."""
        return float(special.ndtri((1 + self.confidence) / 2))

    def trimmed(self, result: Estimates) -> Estimates:
        """With only the rows of the system and of what the goal names: a search holds many."""
        names = {"system", *(key[1] for key in self.keys)}
        rows = (row for row in result if row.of in names)
        return replace(result, estimates=tuple(rows))

    def can_judge(self, result: Estimates) -> bool:
        return all(size_of(result, key) for key in self.keys)

    def loss(self, result: Estimates) -> float:
        """The aim, so that less is better."""
        return badness(result, self.key, self.aim.maximise)

    def gain(self, ours: Estimates, theirs: Estimates) -> tuple[float, float]:
        """By how much ours is the better, and the standard error of that."""
        gain = self.loss(theirs) - self.loss(ours)
        found = paired_difference(ours, theirs, self.key)
        if found.low is None or found.high is None:
            return gain, max(abs(self.loss(ours)), abs(self.loss(theirs)))
        if found.low == found.high == 0:
            return 0.0, 0.0
        return gain, self._standard_error((found.high - found.low) / 2, found)

    def is_step_up(self, ours: Estimates, cheaper: Estimates) -> bool:
        """Whether their paired interval shows that ours gains on a cheaper setting of the front."""
        requirement, key = next(iter(self.requirements.items()))
        more_is_better = requirement.at_least
        if self.has_budget:
            key, more_is_better = self.key, self.aim.maximise
        found = paired_difference(ours, cheaper, key)
        return (found.low or 0) > 0 if more_is_better else (found.high or 0) < 0

    @property
    def has_budget(self) -> bool:
        """Whether the first requirement says which setting is the cheaper, and not the aim."""
        first = next(iter(self.requirements))
        return first.measure in {"capital", "cost"} and self.aim.measure != "capital"

    def margins(self, result: Estimates) -> list[float]:
        """For each requirement: the standard errors by which it is met, or missed if negative."""
        return [self._margin(each, result, key) for each, key in self.requirements.items()]

    def shortfall(self, result: Estimates) -> float:
        return shortfall(self.requirements, result)

    def first_requirement(self, result: Estimates) -> float:
        """Its measure, so that less is better."""
        pairs = self.requirements.items()
        return next((badness(result, key, each.at_least) for each, key in pairs), 0.0)

    def _margin(self, requirement: Requirement, result: Estimates, key: Key) -> float:
        slack = requirement.slack(result, key)
        if slack.value is None or slack.low == slack.high:
            met = requirement.is_met(result, key)
            return 0.0 if met is None else math.inf if met else -math.inf
        end = slack.low if slack.value > 0 else slack.high
        if end is None:
            return 0.0
        error = self._standard_error(abs(slack.value - end), result[key])
        return slack.value / error if error else math.copysign(math.inf, slack.value)

    def _standard_error(self, half_width: float, row: Estimate) -> float:
        return half_width / self.errors_in_interval * _UNSETTLED_FACTOR ** is_unsettled(row)


def badness(result: Estimates, key: Key, more_is_better: bool) -> float:
    size = size_of(result, key)
    if size is None:
        return math.inf
    return size.value if more_is_better == is_sized_by_rest(key[0]) else -size.value

"""Profiles: step functions of time that repeat for ever."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simrel.scenario.values.hours import Hours

#: A profile and the hours are averaged together over this many weeks at most.
_MOST_WEEKS = 20_000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Profile:
    """Each value holds from its start until the next. The first starts at time 0."""

    period: float
    starts: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def of_steps(cls, values: ArrayLike, step: float) -> Self:
        """From steps of one length. Neighbours of the same value become one step."""
        values = np.asarray(values, float)
        kept = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
        return cls(len(values) * step, tuple((kept * step).tolist()), tuple(values[kept].tolist()))

    @classmethod
    def of_hours(cls, hours: Hours) -> Self:
        """It is 1 within the hours, and 0 outside them."""
        starts = tuple(dict.fromkeys((0.0, *hours.edges)))
        opens_first = hours.starts_open != (hours.edges[0] == 0)
        return cls(hours.week, starts, tuple((at + opens_first) % 2.0 for at in range(len(starts))))

    def __hash__(self) -> int:
        # All the copies of a block share one profile, which may be very long.
        return hash((self.period, len(self.values), self.values[:8]))

    @cached_property
    def peak(self) -> float:
        return max(self.values)

    @cached_property
    def mean(self) -> float:
        return float(self.integral(self.period) / self.period)

    @cached_property
    def lengths(self) -> NDArray[np.float64]:
        return np.diff([*self.starts, self.period])

    @cached_property
    def shortest(self) -> float:
        return float(self.lengths.min())

    def mapped(self, function: Callable[[float], float]) -> Self:
        return replace(self, values=tuple(map(function, self.values)))

    def integral(self, until: ArrayLike, discount: float = 0.0) -> NDArray[np.float64]:
        """From time 0 to each of those times. The value at t counts exp(-discount t)."""
        starts, values = np.array(self.starts), np.array(self.values)
        weights = values * np.exp(-discount * starts)
        before = np.append(0, np.cumsum(weights * annuity(self.lengths, discount)))
        cycles, phase = np.divmod(np.asarray(until, float), self.period)
        step = np.searchsorted(starts, phase, side="right") - 1
        in_last = before[step] + weights[step] * annuity(phase - starts[step], discount)
        whole = annuity(cycles * self.period, discount) / annuity(self.period, discount)
        return np.asarray(before[-1] * whole + np.exp(-discount * cycles * self.period) * in_last)


def annuity(time: ArrayLike, discount: float) -> NDArray[np.float64]:
    """The present value of one per unit time, paid for that long."""
    time = np.asarray(time, float)
    return -np.expm1(-discount * time) / discount if discount else time


def peak_of(amount: float | Profile) -> float:
    return amount.peak if isinstance(amount, Profile) else amount


@lru_cache(maxsize=4)
def mean_within(amount: float | Profile, hours: Hours | None) -> float:
    """The mean within the operating hours, over a common period of the two."""
    if not isinstance(amount, Profile):
        return amount
    if hours is None:
        return amount.mean
    week = Profile.of_hours(hours)
    ratio = Fraction(week.period / amount.period).limit_denominator(_MOST_WEEKS)
    weeks = ratio.denominator if ratio else _MOST_WEEKS
    edges = np.add.outer(week.period * np.arange(weeks), [*week.starts, week.period])
    within = (np.diff(amount.integral(edges)) * week.values).sum()
    return float(within / (weeks * week.period * week.mean))


def is_zero_within(profile: Profile, hours: Hours | None) -> bool:
    """A step and a shift that end together may overlap by rounding."""
    return mean_within(profile, hours) <= _ROUNDING * profile.mean

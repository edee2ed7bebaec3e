"""Profiles: step functions of time that repeat for ever."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simrel.scenario.values.hours import Hours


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

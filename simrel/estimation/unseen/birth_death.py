"""Mean first-passage times of a birth-and-death chain, whose level counts the members down."""

import itertools
import math
import operator
from collections.abc import Sequence


def times_to_reach(births: Sequence[float], deaths: Sequence[float]) -> list[float]:
    """From level 0 to each level from 1 on.

    `births[j]` is the rate from level j to j + 1, and `deaths[j]` the rate back.
    """
    return list(itertools.accumulate(_steps(births, [0.0, *deaths])))


def times_to_return(births: Sequence[float], deaths: Sequence[float]) -> list[float]:
    """To level 0 from each level from 1 on."""
    steps = _steps(deaths[::-1], [0.0, *births[::-1]])
    return list(itertools.accumulate(reversed(steps)))


def share_up_to(level: int, births: Sequence[float], deaths: Sequence[float]) -> float:
    """The stationary probability of that level or a lower one."""
    ratios = (birth / death for birth, death in zip(births, deaths, strict=True))
    weights = list(itertools.accumulate(ratios, operator.mul, initial=1.0))
    return sum(weights[: level + 1]) / total if (total := sum(weights)) < math.inf else 0.0


def _steps(onwards: Sequence[float], back: Sequence[float]) -> list[float]:
    """The mean time from each level to the next, which includes recovering from steps back."""
    times, before = [], 0.0
    for on, off in zip(onwards, back, strict=False):
        before = (1 + (off * before if off and before else 0)) / on if on else math.inf
        times.append(before := math.inf if math.isnan(before) else before)
    return times

"""The life that is left to something that has reached an age, for imperfect repair.

It fails when its cumulative hazard has grown by a standard exponential amount. That hazard is
tabulated against the age, both as logarithms, so it holds far beyond the last quantile. A Weibull
law is a straight line there, and other laws are followed to a millionth of the age.
"""

import bisect
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from simrel.laws import families
from simrel.laws.families import Law
from simrel.laws.hazards import times_at
from simrel.laws.tabulation import Floats

#: An age this close to one of a law's few values counts as having reached it.
REACHED = 1 + 1e-9
_ERROR = 1e-6
_MOST_KNOTS = 30_000
#: Logarithms of the least and the greatest hazard that are tabulated, and of the greatest age.
_LEAST, _GREATEST, _OLDEST = -40.0, 25.0, 200.0


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """Logarithms of ages, in units of a law's scale, and of the cumulative hazards there."""

    ages: Floats
    hazards: Floats


def life_from(law: Law, age: float, u: float) -> float:
    """The age at failure, given survival to `age`. It rises with the uniform number `u`."""
    if values := few_values(law):
        passed = min(bisect.bisect_right(values, age * REACHED - law.shift), len(values) - 1)
        return law.shift + values[passed + int(u * (len(values) - passed))]
    (curve, scale), hazard = hazard_curve(law), -math.log1p(-u)
    if age > law.shift:
        hazard += math.exp(
            np.interp(math.log((age - law.shift) / scale), curve.ages, curve.hazards)
        )
    return law.shift + scale * math.exp(np.interp(math.log(hazard), curve.hazards, curve.ages))


def few_values(law: Law) -> tuple[float, ...]:
    """Those of a law that is not continuous."""
    if isinstance(law, families.Fixed):
        return (law.value,)
    return law.values if isinstance(law, families.Empirical) else ()


def hazard_curve(law: Law) -> tuple[HazardCurve, float]:
    """The curve of a continuous law before its shift, and the scale of its ages."""
    match law:
        case families.Exponential(scale):
            return _straight(1.0), scale
        case families.Weibull(shape, scale):
            return _straight(shape), scale
        case families.Lognormal(mu, sigma):
            return _tabulated(families.Lognormal(0.0, sigma)), math.exp(mu)
        case families.Gamma(shape, scale):
            return _tabulated(families.Gamma(shape, 1.0)), scale
    return _tabulated(replace(law, shift=0.0)), 1.0


@lru_cache(maxsize=256)
def _straight(shape: float) -> HazardCurve:
    hazards = np.array([_LEAST, _GREATEST])
    return HazardCurve(hazards / shape, hazards)


@lru_cache(maxsize=256)
def _tabulated(law: Law) -> HazardCurve:
    with np.errstate(all="ignore"):
        knots = _followed(law)
    ages, hazards = knots[:, np.isfinite(knots[0])]
    return HazardCurve(np.maximum.accumulate(ages), hazards)


def _followed(law: Law) -> Floats:
    """Rows of ages and hazards. A step is halved until its middle lies on the line."""

    def log_ages(hazards: Floats) -> Floats:
        return np.asarray(np.minimum(np.log(times_at(law, np.exp(hazards))), _OLDEST))

    hazards = np.linspace(_LEAST, _GREATEST, 257)
    ages, error = log_ages(hazards), _ERROR * min(1, law.cv)
    steps = np.arange(len(hazards) - 1)
    while len(steps) and len(hazards) + len(steps) < _MOST_KNOTS:
        middle = (hazards[steps] + hazards[steps + 1]) / 2
        found = log_ages(middle)
        miss = np.abs(found - (ages[steps] + ages[steps + 1]) / 2)
        # Ages that are hardly ever met need less care, and have fewer digits.
        off = (miss > error * np.maximum(1, 1e-6 / np.exp(middle))) & (found < _OLDEST / 4)
        steps, middle, found = steps[off], middle[off], found[off]
        hazards, ages = np.insert(hazards, steps + 1, middle), np.insert(ages, steps + 1, found)
        steps = (steps[:, None] + np.arange(len(steps))[:, None] + [0, 1]).ravel()
    return np.array([ages, hazards])

"""The residual life of a unit that has reached a (virtual) age, for imperfect repair.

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
from simrel.laws.hazards import inverse_hazard, largest_known_hazard
from simrel.laws.tabulation import Floats

#: An age within this factor of a value of a discrete law counts as having reached it.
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


def failure_age(law: Law, age: float, u: float) -> float:
    """The age at failure, given survival to `age`. It rises with the uniform number `u`."""
    if values := discrete_values(law):
        passed = min(bisect.bisect_right(values, age * REACHED - law.shift), len(values) - 1)
        return law.shift + values[passed + int(u * (len(values) - passed))]
    (curve, scale), hazard = hazard_curve(law), -math.log1p(-u)
    if age > law.shift:
        hazard += math.exp(
            np.interp(math.log((age - law.shift) / scale), curve.ages, curve.hazards)
        )
    return law.shift + scale * math.exp(np.interp(math.log(hazard), curve.hazards, curve.ages))


@lru_cache(maxsize=256)
def age_limit(law: Law) -> float:
    """The age from which `failure_age` cannot go on: where the law ends, or else its table."""
    if values := discrete_values(law):
        return (law.shift + values[-1]) / REACHED
    hazard = min(math.exp(_GREATEST - 1), largest_known_hazard(law))
    [age] = inverse_hazard(law, np.array([hazard])).tolist()
    return float(law.shift + min(age, law.typical * math.exp(_OLDEST / 4))) / REACHED


def discrete_values(law: Law) -> tuple[float, ...]:
    """The values of a discrete law. A continuous law has none."""
    if isinstance(law, families.Fixed):
        return (law.value,)
    return law.values if isinstance(law, families.Empirical) else ()


def hazard_curve(law: Law) -> tuple[HazardCurve, float]:
    """The curve of a continuous law before its shift, and the scale of its ages."""
    match law:
        case families.Exponential(scale):
            return _weibull_curve(1.0), scale
        case families.Weibull(shape, scale):
            return _weibull_curve(shape), scale
        case families.Lognormal(mu, sigma):
            return _tabulated_curve(families.Lognormal(0.0, sigma)), math.exp(mu)
        case families.Gamma(shape, scale):
            return _tabulated_curve(families.Gamma(shape, 1.0)), scale
    return _tabulated_curve(replace(law, shift=0.0)), 1.0


@lru_cache(maxsize=256)
def _weibull_curve(shape: float) -> HazardCurve:
    hazards = np.array([_LEAST, _GREATEST])
    return HazardCurve(hazards / shape, hazards)


@lru_cache(maxsize=256)
def _tabulated_curve(law: Law) -> HazardCurve:
    with np.errstate(all="ignore"):
        knots = _knots(law)
    ages, hazards = knots[:, np.isfinite(knots[0])]
    return HazardCurve(np.maximum.accumulate(ages), hazards)


def _knots(law: Law) -> Floats:
    """Rows of log ages and log hazards, by adaptive bisection until linear interpolation holds."""

    def log_ages(hazards: Floats) -> Floats:
        return np.asarray(np.minimum(np.log(inverse_hazard(law, np.exp(hazards))), _OLDEST))

    hazards = np.linspace(_LEAST, _GREATEST, 257)
    ages, error = log_ages(hazards), _ERROR * min(1, law.cv)
    steps = np.arange(len(hazards) - 1)
    while len(steps) and len(hazards) + len(steps) < _MOST_KNOTS:
        middle = (hazards[steps] + hazards[steps + 1]) / 2
        middle_ages = log_ages(middle)
        miss = np.abs(middle_ages - (ages[steps] + ages[steps + 1]) / 2)
        # Ages that are hardly ever met need less care, and have fewer digits.
        too_far = (miss > error * np.maximum(1, 1e-6 / np.exp(middle))) & (
            middle_ages < _OLDEST / 4
        )
        steps, middle, middle_ages = steps[too_far], middle[too_far], middle_ages[too_far]
        hazards, ages = (
            np.insert(hazards, steps + 1, middle),
            np.insert(ages, steps + 1, middle_ages),
        )
        steps = (steps[:, None] + np.arange(len(steps))[:, None] + [0, 1]).ravel()
    return np.array([ages, hazards])

"""The life that is left to something that has reached an age, for imperfect repair.

It fails when its cumulative hazard has grown by a standard exponential amount. That hazard is
tabulated against the age, both as logarithms, so it holds far beyond the last quantile. A Weibull
law is a straight line there, and other laws are followed to a millionth of the age: a SciPy law
only to a survival probability of 1e-9, and to a ten-thousandth from there to 1e-260.
"""

import bisect
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from simrel.laws import families
from simrel.laws.families import Law
from simrel.laws.scipy_law import ScipyLaw
from simrel.laws.tabulation import Floats

#: An age this close to one of a law's few values counts as having reached it.
REACHED = 1 + 1e-9
_ERROR = 1e-6
_MOST_KNOTS = 30_000
#: Logarithms of the least and the greatest hazard that are tabulated, and of the greatest age.
_LEAST, _GREATEST, _OLDEST = -40.0, 25.0, 200.0
#: Beyond these hazards a quantile, and a survival probability, lose their digits.
_LAST_QUANTILE, _LAST_PROBABILITY = 20.0, 600.0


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
    from scipy import special

    with np.errstate(all="ignore"):
        match law:
            case families.Lognormal(_, sigma):
                knots = _followed(lambda h: np.exp(-sigma * special.ndtri_exp(-h)), law, _GREATEST)
            case families.Gamma(shape):
                knots = _followed(lambda h: _gamma_ages(shape, h), law, _GREATEST)
            case families.Normal():
                knots = _followed(lambda h: _normal_ages(law, h), law, _GREATEST)
            case _:
                quantile = np.vectorize(lambda h: law.quantile(-math.expm1(-h)))
                knots = _followed(quantile, law, math.log(_LAST_QUANTILE))
                knots = np.hstack([knots, _far_tail(law)])
    ages, hazards = knots[:, np.isfinite(knots[0]) & (knots[0] < _OLDEST)]
    ages = np.maximum.accumulate(ages)
    # Where nothing can be computed any more, the last slope holds.
    slope = 0 if law.is_bounded else (ages[-1] - ages[-2]) / (hazards[-1] - hazards[-2])
    last = min(_OLDEST, ages[-1] + slope * (_GREATEST + 1 - hazards[-1]))
    return HazardCurve(np.append(ages, last), np.append(hazards, _GREATEST + 1))


def _followed(age_at: Callable[[Floats], Floats], law: Law, end: float) -> Floats:
    """Rows of ages and hazards. A step is halved until its middle lies on the line."""
    hazards = np.linspace(_LEAST, end, 257)
    ages, error = np.log(age_at(np.exp(hazards))), _ERROR * min(1, law.cv)
    steps = np.arange(len(hazards) - 1)
    while len(steps) and len(hazards) + len(steps) < _MOST_KNOTS:
        middle = (hazards[steps] + hazards[steps + 1]) / 2
        found = np.log(age_at(np.exp(middle)))
        miss = np.abs(found - (ages[steps] + ages[steps + 1]) / 2)
        # Ages that are hardly ever met need less care, and have fewer digits.
        off = (miss > error * np.maximum(1, 1e-6 / np.exp(middle))) & (found < _OLDEST / 4)
        steps, middle, found = steps[off], middle[off], found[off]
        hazards, ages = np.insert(hazards, steps + 1, middle), np.insert(ages, steps + 1, found)
        steps = (steps[:, None] + np.arange(len(steps))[:, None] + [0, 1]).ravel()
    return np.array([ages, hazards])


def _far_tail(law: Law) -> Floats:
    if not isinstance(law, ScipyLaw) or law.is_bounded:
        return np.zeros((2, 0))
    hazards = np.geomspace(_LAST_QUANTILE, _LAST_PROBABILITY, 3000)[1:]
    with warnings.catch_warnings(action="ignore"):
        ages = law.upper_quantiles(np.exp(-hazards))
    # SciPy's answers stop rising where they stop being right.
    rising = np.logical_and.accumulate(np.diff(ages, prepend=0) > 0)
    return np.log([ages[rising], hazards[rising]])


def _normal_ages(law: families.Normal, hazards: Floats) -> Floats:
    from scipy import special

    beyond = special.log_ndtr(law.centre / law.spread) - hazards
    return np.asarray(law.centre - law.spread * special.ndtri_exp(beyond))


def _gamma_ages(shape: float, hazards: Floats) -> Floats:
    from scipy import special

    near = np.minimum(hazards, _LAST_PROBABILITY)
    young, old = (
        special.gammaincinv(shape, -np.expm1(-near)),
        special.gammainccinv(shape, np.exp(-near)),
    )
    ages, far = np.where(near < 1, young, old), hazards > near
    for _ in range(30):
        # Newton's method, on the first terms of the tail's continued fraction.
        age = ages[far]
        ratio = age - shape + 1 + (shape - 1) / (age - shape + 3)
        hazard = age - shape * np.log(age) + special.gammaln(shape) + np.log(ratio)
        ages[far] += (hazards[far] - hazard) * age / ratio
    return np.asarray(ages)

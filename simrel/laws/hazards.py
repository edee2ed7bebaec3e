"""The inverse of a continuous law's cumulative hazard, -log S(t).

Unlike a quantile, this keeps its digits far into both tails.
"""

import math

import numpy as np

from simrel.laws import families
from simrel.laws.families import Law
from simrel.laws.scipy_law import FAR_TAIL, ScipyLaw, far_tail
from simrel.laws.tabulation import Floats

#: Beyond this hazard a survival probability loses its digits.
_LARGEST_DIRECT_HAZARD = 600.0
#: A table of quantiles does not reach tails of a smaller probability.
_SMALLEST_TABULATED_TAIL = 1e-16


def inverse_hazard(law: Law, hazards: Floats) -> Floats:
    """The times, before the shift, at these cumulative hazards. One that overflows is infinite."""
    from scipy import special

    with np.errstate(all="ignore"):
        below, above = -np.expm1(-hazards), np.exp(-hazards)
        match law:
            case families.Exponential(scale):
                return scale * hazards
            case families.Weibull(shape, scale):
                return np.asarray(scale * hazards ** (1 / shape))
            case families.Lognormal(mu, sigma):
                return np.asarray(np.exp(mu - sigma * special.ndtri_exp(-hazards)))
            case families.Gamma(shape, scale):
                return scale * _gamma_ages(shape, hazards)
            case families.Normal():
                return np.maximum(_normal_ages(law, hazards), 0)
            case families.Uniform(low, high):
                return low + below * (high - low)
            case families.Triangular(low, mode, high):
                rise, width = mode - low, high - low
                early = low + np.sqrt(below * width * rise)
                late = high - np.sqrt(above * width * (high - mode))
                return np.where(below * width < rise, early, late)
            case ScipyLaw():
                return _scipy_ages(law, hazards, below)
    raise TypeError(f"{law!r} is not continuous")


def largest_known_hazard(law: Law) -> float:
    """The cumulative hazard beyond which its inverse is only extrapolated. It may be infinite."""
    if not isinstance(law, ScipyLaw):
        return math.inf
    tail = far_tail(law.frozen, 1)
    return tail.depth if tail.is_known else max(tail.depth, -math.log(_SMALLEST_TABULATED_TAIL))


def _scipy_ages(law: ScipyLaw, hazards: Floats, below: Floats) -> Floats:
    ages = np.maximum(law.table.at_many(below), 0)
    for side, depths in [(1, hazards), (-1, -np.log(below))]:
        far = depths > -math.log(FAR_TAIL)
        if far.any() and (tail := far_tail(law.frozen, side)).is_known:
            ages[far] = tail.times(depths[far])
    return ages


def _normal_ages(law: families.Normal, hazards: Floats) -> Floats:
    from scipy import special

    beyond = special.log_ndtr(law.centre / law.spread) - hazards
    return np.asarray(law.centre - law.spread * special.ndtri_exp(beyond))


def _gamma_ages(shape: float, hazards: Floats) -> Floats:
    from scipy import special

    near = np.minimum(hazards, _LARGEST_DIRECT_HAZARD)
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

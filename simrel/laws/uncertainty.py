"""The forms of `Uncertainty`. Each turns standard normal scores into one law that a law may be.

Every form is relative to the law that holds it, so the doubt follows a change to that law.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from simrel.laws.families import Exponential, Gamma, Law, Lognormal, Uncertainty, Weibull

#: The score of the 95% point.
Z95 = statistics.NormalDist().inv_cdf(0.95)
#: A few events leave tails so long that they must be cut, to keep the times in range.
LARGEST_STRETCH = 1e6
#: Beyond this score a skewed factor goes on as a lognormal one.
_SKEWED_UP_TO = 2.5
#: Beyond these, a simulation would hardly ever see the times that make the mean.
SHAPE_LIMITS: dict[type[Law], tuple[float, float]] = {
    Weibull: (0.2, 200.0),
    Gamma: (0.02, 1e5),
    Lognormal: (0.003, 3.5),
}
#: Shapes are rounded to this share, since the kernel makes a table for each.
_SHAPE_STEP = 0.02


@dataclass(frozen=True)
class ErrorFactor(Uncertainty):
    """A lognormal factor of median 1."""

    factor: float

    @property
    def dimensions(self) -> int:
        return int(self.factor > 1)

    def stretch(self, score: float) -> float:
        return math.pow(self.factor, score / Z95)


@dataclass(frozen=True)
class MeanRange(Uncertainty):
    """A lognormal mean. Its 5% and 95% points are given as shares of the law's own mean."""

    low: float
    high: float

    def stretch(self, score: float) -> float:
        return self.low * math.pow(self.high / self.low, (1 + score / Z95) / 2)


@dataclass(frozen=True)
class EventCount(Uncertainty):
    """A rate with a gamma law of shape `events`, whose mean is the law's own rate."""

    events: float

    def stretch(self, score: float) -> float:
        from scipy import special

        inverse = special.gammaincinv if score > 0 else special.gammainccinv
        rate = float(inverse(self.events, special.ndtr(-abs(score)))) / self.events
        return 1 / max(rate, 1 / LARGEST_STRETCH)


class Factors(NamedTuple):
    """The 5%, 50% and 95% points of a factor, whose logarithm has a shifted lognormal law."""

    low: float
    median: float
    high: float

    def at(self, score: float) -> float:
        up, down = math.log(self.high / self.median), math.log(self.median / self.low)
        skew = math.log(up / down) / Z95 or 1e-12
        inner = min(max(score, -_SKEWED_UP_TO), _SKEWED_UP_TO)
        rise = math.expm1(skew * inner) + skew * math.exp(skew * inner) * (score - inner)
        cut = math.log(LARGEST_STRETCH)
        logarithm = math.log(self.median) + up * rise / math.expm1(skew * Z95)
        return math.exp(min(max(logarithm, -cut), cut))


@dataclass(frozen=True)
class ParameterFactors(Uncertainty):
    """Factors on the mean and on the shape, joined by a Gaussian copula. `fit` gives this form."""

    mean: Factors
    #: On the `shape` of a Weibull or gamma law, or the `sigma` of a lognormal one. An
    #: exponential law counts as a Weibull law of shape 1.
    shape: Factors | None = None
    correlation: float = 0.0

    @property
    def dimensions(self) -> int:
        return 2 if self.shape else 1

    def stretch(self, score: float) -> float:
        return self.mean.at(score)

    def law_at(self, law: Law, scores: Sequence[float]) -> Law:
        if self.shape:
            score = self.correlation * scores[0] + math.sqrt(1 - self.correlation**2) * scores[1]
            step = min(_SHAPE_STEP, math.log(self.shape.high / self.shape.low) / 30)
            steps = round(math.log(self.shape.at(score)) / step)
            law = _reshaped(law, math.exp(steps * step))
        return super().law_at(law, scores)


def shape_key(law: Law) -> str | None:
    """The parameter that sets the spread of a law, if that can be in doubt."""
    if type(law) not in {Exponential, *SHAPE_LIMITS}:
        return None
    return "sigma" if isinstance(law, Lognormal) else "shape"


def _reshaped(law: Law, factor: float) -> Law:
    """The law of the same mean whose shape is `factor` times as large, within the limits."""
    if isinstance(law, Exponential):
        law = Weibull(1.0, law.scale, shift=law.shift)
    assert isinstance(law, Weibull | Gamma | Lognormal)
    old = law.sigma if isinstance(law, Lognormal) else law.shape
    least, greatest = SHAPE_LIMITS[type(law)]
    new = min(max(old * factor, min(least, old)), max(greatest, old))
    if isinstance(law, Lognormal):
        return replace(law, mu=law.mu + (old**2 - new**2) / 2, sigma=new)
    if isinstance(law, Gamma):
        return replace(law, shape=new, scale=law.scale * old / new)
    return replace(
        law, shape=new, scale=law.scale * math.gamma(1 + 1 / old) / math.gamma(1 + 1 / new)
    )

"""The built-in laws. Each is drawn by inverse transform sampling, through its `quantile`."""

import math
import statistics
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

_STANDARD_NORMAL = statistics.NormalDist()


@dataclass(frozen=True)
class Uncertainty(ABC):
    """How well a law is known. Its forms are in `uncertainty.py`."""

    #: Laws of one group share their scores.
    group: str | None = field(default=None, kw_only=True)

    @property
    def dimensions(self) -> int:
        """How many scores a draw takes: 0 if there is no doubt."""
        return 1

    @abstractmethod
    def stretch(self, score: float) -> float:
        """The factor on the law's mean. It rises with the score."""

    def law_at(self, law: "Law", scores: Sequence[float]) -> "Law":
        return law.stretched(self.stretch(scores[0]))


@dataclass(frozen=True)
class Law(ABC):
    """The law of a time that is never negative. `shift` is added to every draw."""

    shift: float = field(default=0.0, kw_only=True)
    #: How well it is known. That changes no draw, so laws that differ only in this are equal.
    uncertainty: Uncertainty | None = field(default=None, kw_only=True, compare=False, repr=False)

    @property
    def name(self) -> str:
        return type(self).__name__.lower()

    @abstractmethod
    def _moments(self) -> tuple[float, float]:
        """Mean and standard deviation before the shift."""

    @abstractmethod
    def _quantile(self, u: float) -> float:
        """The quantile before the shift."""

    def quantile(self, u: float) -> float:
        """The time that a share `u` of all draws stays below, for 0 < u < 1."""
        return self.shift + self._quantile(u)

    @cached_property
    def mean(self) -> float:
        return self.shift + self._moments()[0]

    @cached_property
    def sd(self) -> float:
        return self._moments()[1]

    @property
    def cv(self) -> float:
        """Standard deviation over mean: 0 for a fixed time, 1 for an exponential one."""
        if math.isinf(self.sd):
            return math.inf
        return self.sd / self.mean if self.mean else 0.0

    @cached_property
    def typical(self) -> float:
        """The mean, or the median of a law that has no mean."""
        return self.mean if math.isfinite(self.mean) else self.quantile(0.5)

    @property
    def memoryless(self) -> bool:
        return False

    @property
    def is_bounded(self) -> bool:
        """Whether there is a time that no draw exceeds."""
        return isinstance(self, Uniform | Triangular | Fixed | Empirical)

    #: The fields that are times.
    _times: ClassVar[tuple[str, ...]] = ("scale",)

    def stretched(self, factor: float) -> Self:
        """The law whose every draw is `factor` times as long."""
        return replace(self, shift=self.shift * factor, **self._stretched(factor))

    def _stretched(self, factor: float) -> dict[str, Any]:
        return {name: getattr(self, name) * factor for name in self._times}


@dataclass(frozen=True)
class Exponential(Law):
    scale: float

    def _moments(self) -> tuple[float, float]:
        return self.scale, self.scale

    def _quantile(self, u: float) -> float:
        return -self.scale * math.log1p(-u)

    @property
    def memoryless(self) -> bool:
        return self.shift == 0


@dataclass(frozen=True)
class Weibull(Law):
    shape: float
    scale: float

    @staticmethod
    def cv_of(shape: float) -> float:
        return math.sqrt(math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)))

    def _moments(self) -> tuple[float, float]:
        mean = self.scale * math.gamma(1 + 1 / self.shape)
        return mean, mean * self.cv_of(self.shape)

    def _quantile(self, u: float) -> float:
        return self.scale * math.pow(-math.log1p(-u), 1 / self.shape)

    @property
    def memoryless(self) -> bool:
        return self.shape == 1 and self.shift == 0


@dataclass(frozen=True)
class Lognormal(Law):
    mu: float
    sigma: float

    def _stretched(self, factor: float) -> dict[str, Any]:
        return {"mu": self.mu + math.log(factor)}

    def _moments(self) -> tuple[float, float]:
        mean = math.exp(self.mu + self.sigma**2 / 2)
        return mean, mean * math.sqrt(math.expm1(self.sigma**2))

    def _quantile(self, u: float) -> float:
        return math.exp(self.mu + self.sigma * _STANDARD_NORMAL.inv_cdf(u))


@dataclass(frozen=True)
class Gamma(Law):
    shape: float
    scale: float

    def _moments(self) -> tuple[float, float]:
        return self.shape * self.scale, math.sqrt(self.shape) * self.scale

    def _quantile(self, u: float) -> float:
        from scipy import special

        if u > 0.5:
            return self.scale * float(special.gammainccinv(self.shape, 1 - u))
        return self.scale * float(special.gammaincinv(self.shape, u))

    @property
    def memoryless(self) -> bool:
        return self.shape == 1 and self.shift == 0


@dataclass(frozen=True)
class Erlang(Gamma):
    """A gamma law whose shape is a whole number of exponential stages."""


@dataclass(frozen=True)
class Normal(Law):
    """A normal law of mean `centre` and standard deviation `spread`, truncated at zero."""

    centre: float
    spread: float
    _times = ("centre", "spread")

    @cached_property
    def kept(self) -> float:
        """The share of the untruncated law that lies above zero."""
        return _STANDARD_NORMAL.cdf(self.centre / self.spread)

    def _moments(self) -> tuple[float, float]:
        cut = self.centre / self.spread
        hazard = _STANDARD_NORMAL.pdf(cut) / self.kept
        variance = 1 - cut * hazard - hazard**2
        return self.centre + self.spread * hazard, self.spread * math.sqrt(variance)

    def _quantile(self, u: float) -> float:
        above = min((1 - u) * self.kept, math.nextafter(1, 0))
        return max(0.0, self.centre - self.spread * _STANDARD_NORMAL.inv_cdf(above))


@dataclass(frozen=True)
class Uniform(Law):
    low: float
    high: float
    _times = ("low", "high")

    def _moments(self) -> tuple[float, float]:
        return (self.low + self.high) / 2, (self.high - self.low) / math.sqrt(12)

    def _quantile(self, u: float) -> float:
        return self.low + u * (self.high - self.low)


@dataclass(frozen=True)
class Triangular(Law):
    low: float
    mode: float
    high: float
    _times = ("low", "mode", "high")

    def _moments(self) -> tuple[float, float]:
        rise, fall = self.mode - self.low, self.high - self.mode
        variance = (rise**2 + rise * fall + fall**2) / 18
        return (self.low + self.mode + self.high) / 3, math.sqrt(variance)

    def _quantile(self, u: float) -> float:
        width = self.high - self.low
        if u * width < self.mode - self.low:
            return self.low + math.sqrt(u * width * (self.mode - self.low))
        return self.high - math.sqrt((1 - u) * width * (self.high - self.mode))


@dataclass(frozen=True)
class Fixed(Law):
    value: float
    _times = ("value",)

    def _moments(self) -> tuple[float, float]:
        return self.value, 0.0

    def _quantile(self, u: float) -> float:
        return self.value


@dataclass(frozen=True)
class Empirical(Law):
    """Resamples `values`, which are in rising order."""

    values: tuple[float, ...]

    def _stretched(self, factor: float) -> dict[str, Any]:
        return {"values": tuple(value * factor for value in self.values)}

    def _moments(self) -> tuple[float, float]:
        return statistics.fmean(self.values), statistics.pstdev(self.values)

    def _quantile(self, u: float) -> float:
        return self.values[min(int(u * len(self.values)), len(self.values) - 1)]

"""The laws that are fitted: their likelihoods under censoring and left truncation."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from simrel.fitting.samples import Sample
from simrel.tables.numbers import Floats


class ScaledSample:
    """A sample in a unit in which its times are about 1, with equal times gathered."""

    def __init__(self, sample: Sample) -> None:
        middles = (sample.lasted + sample.times)[sample.ended] / 2
        self.unit = math.exp(np.log(middles).mean())
        #: Roughly the standard deviation of the logarithms of the times.
        self.spread = float(np.log(middles).std())
        is_bounded = sample.lasted < sample.times
        exact = sample.times[sample.ended & ~is_bounded]
        logs = np.log(exact / self.unit)
        self.events, self.exact, self.total = len(middles), len(exact), exact.sum() / self.unit
        self.log_total, self.log_squares = float(logs.sum()), float((logs**2).sum())
        self.ended, self.censored, self.entries = (
            np.unique(each / self.unit, return_counts=True)
            for each in (exact, sample.times[~sample.ended], sample.entries[sample.entries > 0])
        )
        pairs = (sample.lasted[is_bounded] + 1j * sample.times[is_bounded]) / self.unit
        pairs, counts = np.unique(pairs, return_counts=True)
        #: The distinct pairs of lower and upper bounds, and how many times lie between each pair.
        self.bounded = pairs.real, pairs.imag, counts


class Family(NamedTuple):
    """A law of two parameters. Its functions take them in the order of `names`.

    For many laws at once, each parameter is a column of values.
    """

    names: tuple[str, str]
    #: The cumulative hazard at some times.
    hazard: Callable[[Any, Any, Any], Floats]
    #: The sum of the log densities at a sample's exact times.
    log_density: Callable[[ScaledSample, Any, Any], Any]


def _sum(terms: Floats) -> Any:
    """The sum over the times, for one law or for a column of them."""
    return terms.sum() if terms.ndim == 1 else terms.sum(axis=1, keepdims=True)


def _weibull_hazard(times: Any, shape: Any, scale: Any) -> Floats:
    return np.asarray((times / scale) ** shape)


def _weibull_log_density(data: ScaledSample, shape: Any, scale: Any) -> Any:
    times, counts = data.ended
    total_hazard = _sum(_weibull_hazard(times, shape, scale) * counts)
    powers = (shape - 1) * data.log_total
    return data.exact * (np.log(shape) - shape * np.log(scale)) + powers - total_hazard


def _lognormal_hazard(times: Any, mu: Any, sigma: Any) -> Floats:
    return np.asarray(-special.log_ndtr((mu - np.log(times)) / sigma))


def _lognormal_log_density(data: ScaledSample, mu: Any, sigma: Any) -> Any:
    squares = (data.log_squares - 2 * mu * data.log_total + data.exact * mu**2) / (2 * sigma**2)
    return -data.exact * np.log(sigma * math.sqrt(2 * math.pi)) - data.log_total - squares


def _gamma_hazard(times: Any, shape: Any, scale: Any) -> Floats:
    shapes, scaled = np.broadcast_arrays(shape, times / scale)
    hazard = np.array(-np.log(special.gammaincc(shapes, scaled)))
    # A tiny chance of having ended is lost in one minus it.
    early = hazard < 1e-4
    hazard[early] = -np.log1p(-special.gammainc(shapes[early], scaled[early]))
    return hazard


def _gamma_log_density(data: ScaledSample, shape: Any, scale: Any) -> Any:
    constant = shape * np.log(scale) + special.gammaln(shape)
    return (shape - 1) * data.log_total - data.total / scale - data.exact * constant


FAMILIES = {
    "weibull": Family(("shape", "scale"), _weibull_hazard, _weibull_log_density),
    "lognormal": Family(("mu", "sigma"), _lognormal_hazard, _lognormal_log_density),
    "gamma": Family(("shape", "scale"), _gamma_hazard, _gamma_log_density),
}


def parameters_at(name: str, log_shape: Any, location: Any) -> tuple[Any, Any]:
    """A family's parameters from two that are nearly orthogonal.

    The location is `mu`, or the logarithm of the Weibull scale or of the gamma mean.
    """
    if name == "lognormal":
        return location, np.exp(log_shape)
    return np.exp(log_shape), np.exp(location - log_shape * (name == "gamma"))


def log_likelihood(family: Family, data: ScaledSample, first: float, second: float) -> float:
    total = float(log_likelihoods(family, data, first, second))
    return total if math.isfinite(total) else -math.inf


def log_likelihoods(family: Family, data: ScaledSample, first: Any, second: Any) -> Any:
    """For columns of parameters. A law that cannot be computed gets an infinity or NaN."""
    total = family.log_density(data, first, second)
    for (times, counts), sign in [(data.censored, -1), (data.entries, 1)]:
        if len(times):
            total += sign * _sum(family.hazard(times, first, second) * counts)
    lowers, uppers, counts = data.bounded
    if len(counts):
        before, after = (family.hazard(each, first, second) for each in (lowers, uppers))
        total += _sum((np.log(-np.expm1(before - after)) - before) * counts)
    return total

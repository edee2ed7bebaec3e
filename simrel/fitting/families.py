"""The laws that are fitted: their likelihoods under right censoring and left truncation."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from simrel.fitting.samples import Sample
from simrel.tables.numbers import Floats


class Prepared:
    """A sample in a unit in which its times are about 1, with equal times gathered."""

    def __init__(self, sample: Sample) -> None:
        ended = sample.times[sample.ended]
        self.unit = math.exp(np.log(ended).mean())
        logs = np.log(ended / self.unit)
        self.events, self.total = len(ended), float(ended.sum()) / self.unit
        self.log_squares = float((logs**2).sum())
        self.ended, self.censored, self.entries = (
            np.unique(each / self.unit, return_counts=True)
            for each in (ended, sample.times[~sample.ended], sample.entries[sample.entries > 0])
        )


class Family(NamedTuple):
    """Its functions take the two parameters as the scenario format names them first."""

    names: tuple[str, str]
    #: The cumulative hazard at some times.
    hazard: Callable[[Any, float, float], Floats]
    #: The sum of the log densities at a sample's complete times, whose logs sum to zero.
    log_density: Callable[[Prepared, float, float], float]


def _weibull_hazard(times: Any, shape: float, scale: float) -> Floats:
    return np.asarray((times / scale) ** shape)


def _weibull_density(data: Prepared, shape: float, scale: float) -> float:
    times, counts = data.ended
    spent = (_weibull_hazard(times, shape, scale) * counts).sum()
    return float(data.events * (np.log(shape) - shape * np.log(scale)) - spent)


def _lognormal_hazard(times: Any, mu: float, sigma: float) -> Floats:
    return np.asarray(-special.log_ndtr((mu - np.log(times)) / sigma))


def _lognormal_density(data: Prepared, mu: float, sigma: float) -> float:
    squares = (data.log_squares + data.events * mu**2) / (2 * sigma**2)
    return float(-data.events * np.log(sigma * math.sqrt(2 * math.pi)) - squares)


def _gamma_hazard(times: Any, shape: float, scale: float) -> Floats:
    return np.asarray(-np.log(special.gammaincc(shape, times / scale)))


def _gamma_density(data: Prepared, shape: float, scale: float) -> float:
    return float(
        -data.total / scale - data.events * (shape * np.log(scale) + special.gammaln(shape))
    )


FAMILIES = {
    "weibull": Family(("shape", "scale"), _weibull_hazard, _weibull_density),
    "lognormal": Family(("mu", "sigma"), _lognormal_hazard, _lognormal_density),
    "gamma": Family(("shape", "scale"), _gamma_hazard, _gamma_density),
}


def log_likelihood(family: Family, data: Prepared, first: float, second: float) -> float:
    total = family.log_density(data, first, second)
    for (times, counts), sign in [(data.censored, -1), (data.entries, 1)]:
        if len(times):
            total += sign * (family.hazard(times, first, second) * counts).sum()
    return total if math.isfinite(total) else -math.inf

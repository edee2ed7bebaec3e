"""Competing risks: which of several independent times ends first, and when on average."""

import warnings
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel import laws
from simrel.exact.numerics import quadrature
from simrel.exact.numerics.arrays import Floats
from simrel.laws import Law
from simrel.laws.wear import discrete_values

#: Times within this share of each other are one instant, as they are in the engines.
_TIE = 1e-12
_TOLERANCE = 1e-8


class FirstToEnd(NamedTuple):
    #: By time: the chance that it is the first.
    chances: tuple[float, ...]
    #: Of the time at which the first ends.
    mean: float
    variance: float


@lru_cache(maxsize=4096)
def first_to_end(times: tuple[Law, ...]) -> FirstToEnd | None:
    """A tie goes to the earlier of `times`. None if the laws cannot be integrated accurately."""
    if len(times) == 1:
        return FirstToEnd((1.0,), times[0].mean, times[0].sd ** 2)
    edges = [_edges(law) for law in times]
    chances, mean, square = [], 0.0, 0.0
    for at, law in enumerate(times):
        ends, weights = _rule(law, np.concatenate(edges[:at] + edges[at + 1 :]))
        for place, rival in enumerate(times):
            if place != at:
                weights = weights * _survival(rival, ends, wins_ties=place < at)
        chances.append(float(weights.sum()))
        mean += float(weights @ ends)
        square += float(weights * ends @ ends)
    if not abs(sum(chances) - 1) < _TOLERANCE:
        return None
    return FirstToEnd(tuple(chances), mean, max(0, square - mean**2))


def _edges(law: Law) -> Floats:
    """Times between which the law's survival function is smooth."""
    if values := discrete_values(law):
        return law.shift + np.unique(values)
    return quadrature.times_at(law, quadrature.first_edges(law))


def _rule(law: Law, rival_edges: Floats) -> tuple[Floats, Floats]:
    """The law as times and their probabilities."""
    if values := discrete_values(law):
        distinct, counts = np.unique(values, return_counts=True)
        return law.shift + distinct, counts / len(values)
    own = quadrature.first_edges(law)
    below, above = _tails(law, rival_edges)
    with np.errstate(divide="ignore"):
        others = np.clip(np.log(below) - np.log(above), own[0], own[-1])
    return quadrature.over_panels(law, np.union1d(own, others))


def _survival(law: Law, times: Floats, wins_ties: bool) -> Floats:
    if values := discrete_values(law):
        reached = times * (1 + _TIE if wins_ties else 1 - _TIE)
        ended = np.searchsorted(
            law.shift + np.array(values), reached, "right" if wins_ties else "left"
        )
        return np.asarray((len(values) - ended) / len(values))
    return _tails(law, times)[1]


def _tails(law: Law, times: Floats) -> tuple[Floats, Floats]:
    """The chances that a continuous time is shorter and longer, each with its own digits."""
    ages = np.maximum(times - law.shift, 0)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        match law:
            case laws.Exponential(scale):
                return -np.expm1(-ages / scale), np.exp(-ages / scale)
            case laws.Weibull(shape, scale):
                hazards = (ages / scale) ** shape
                return -np.expm1(-hazards), np.exp(-hazards)
            case laws.Lognormal(mu, sigma):
                scores = (np.log(ages) - mu) / sigma
                return special.ndtr(scores), special.ndtr(-scores)
            case laws.Gamma(shape, scale):
                return special.gammainc(shape, ages / scale), special.gammaincc(shape, ages / scale)
            case laws.Normal(centre, spread):
                logs = special.log_ndtr((centre - ages) / spread)
                logs = np.minimum(0, logs - special.log_ndtr(centre / spread))
                return -np.expm1(logs), np.exp(logs)
            case laws.Uniform(low, high):
                ages = np.clip(ages, low, high)
                return (ages - low) / (high - low), (high - ages) / (high - low)
            case laws.Triangular(low, mode, high):
                ages, width = np.clip(ages, low, high), high - low
                early = (ages - low) ** 2 / (width * (mode - low))
                late = (high - ages) ** 2 / (width * (high - mode))
                is_early = (ages < mode) | (mode == high)
                return np.where(is_early, early, 1 - late), np.where(is_early, 1 - early, late)
            case laws.ScipyLaw(frozen):
                return np.clip(frozen.cdf(ages), 0, 1), np.clip(frozen.sf(ages), 0, 1)
    raise TypeError(f"{law!r} is not continuous")

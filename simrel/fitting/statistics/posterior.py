"""The posterior of a family's parameters, as weighted laws on a lattice about the best fit.

The prior is flat in the location and in the logarithm of the spread of the log times. For complete
Weibull and lognormal samples, that gives the exact confidence limits of each parameter at any size.
It is the same for all families, so the sums of their weights are as their Bayes factors.
"""

import copy
import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from simrel.fitting.statistics.likelihoods import (
    FAMILIES,
    ScaledSample,
    log_likelihoods,
    parameters_at,
)
from simrel.fitting.statistics.maximum_likelihood import Candidate
from simrel.tables.numbers import Floats

#: With more events the likelihood is taken as normal.
_MANY_EVENTS = 1000
#: Censored times and entries are gathered into at most twice so many groups.
_GROUPS = 100
#: The size and the generator of a Fibonacci lattice.
_POINTS, _GENERATOR = 987, 610
#: The lattice is spread by Student's t, whose tails are longer than the posterior's.
_FREEDOM = 3
_SHARES = (np.outer([1, _GENERATOR], np.arange(_POINTS)) % _POINTS + 0.5) / _POINTS
_SCORES = special.stdtrit(_FREEDOM, _SHARES)
#: The logarithm of the area that each point stands for.
_LOG_AREAS = (
    (_FREEDOM + 1) / 2 * np.log1p(_SCORES**2 / _FREEDOM)
    + special.betaln(_FREEDOM / 2, 0.5)
    + math.log(_FREEDOM) / 2
).sum(axis=0) - math.log(_POINTS)
#: The spread of the log times goes about as this power of the shape.
_SPREAD_POWER = {"weibull": -1.0, "lognormal": 1.0, "gamma": -0.5}


class WeightedLaws(NamedTuple):
    """Laws of one family. Their means are in the unit of the scaled sample."""

    family: str
    #: `sigma` for the lognormal law.
    shapes: Floats
    log_means: Floats
    log_weights: Floats


def posterior(law: Candidate, data: ScaledSample) -> WeightedLaws:
    """The posterior of a family of two parameters, by importance sampling."""
    assert law.peak is not None
    (log_shape, location), ((variance, joint), (_, own)) = law.peak
    shape_sd, location_sd = math.sqrt(variance), math.sqrt(own - joint**2 / variance)
    power = _SPREAD_POWER[law.law]
    with np.errstate(all="ignore"):
        log_shapes = log_shape + shape_sd * _SCORES[0]
        # Both the best location and its error grow with the spread, so the lattice bends.
        spreads = np.exp(power * shape_sd * _SCORES[0])
        locations = location + joint / variance * (spreads - 1) / power
        locations += location_sd * spreads * _SCORES[1]
        if data.events > _MANY_EVENTS:
            best = (law.log_likelihood or 0) + data.exact * math.log(data.unit)
            likelihoods = best - (_SCORES**2).sum(axis=0) / 2
        else:
            parameters = parameters_at(law.law, log_shapes[:, None], locations[:, None])
            likelihoods = log_likelihoods(FAMILIES[law.law], _gathered(data), *parameters)[:, 0]
        shapes = np.exp(log_shapes)
        weights = likelihoods + _LOG_AREAS + np.log(shape_sd * location_sd * spreads)
        if law.law == "gamma":
            # The spread of the log times is the root of the trigamma function.
            weights += np.log(shapes * special.zeta(3, shapes) / special.zeta(2, shapes))
        means = locations + log_mean_excess(law.law, shapes)
    usable = np.isfinite(weights + means)
    return WeightedLaws(law.law, shapes[usable], means[usable], weights[usable])


def log_mean_excess(family: str, shapes: Floats) -> Floats:
    """The logarithm of a law's mean, less its location."""
    if family == "weibull":
        return np.asarray(special.gammaln(1 + 1 / shapes))
    return shapes**2 / 2 if family == "lognormal" else np.zeros_like(shapes)


def _gathered(data: ScaledSample) -> ScaledSample:
    few = copy.copy(data)
    few.censored, few.entries = _groups(*data.censored), _groups(*data.entries)
    return few


def _groups(times: Floats, counts: Any) -> tuple[Floats, Any]:
    """Rising times in groups at their means. Each group is narrow, and has few of the times."""
    if len(times) <= 2 * _GROUPS:
        return times, counts
    by_rank = np.arange(len(times)) * _GROUPS // len(times)
    groups = by_rank + ((times - times[0]) / (times[-1] - times[0]) * _GROUPS).astype(int)
    totals = np.bincount(groups, counts)
    return np.bincount(groups, times * counts)[totals > 0] / totals[totals > 0], totals[totals > 0]

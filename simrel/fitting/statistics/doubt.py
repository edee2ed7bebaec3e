"""The `uncertainty` of a fitted law, by Bayesian model averaging over the families.

A dozen events seldom show which family is right, and the families differ most in their tails, on
which the mean rests. The constants here were chosen by simulation, so that the 90% range holds the
true mean about nine times in ten whichever family made the data, and likewise the reliability at
ages within the data.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from simrel.fitting.samples import Sample
from simrel.fitting.statistics.likelihoods import ScaledSample
from simrel.fitting.statistics.maximum_likelihood import Candidate, candidates
from simrel.fitting.statistics.posterior import WeightedLaws, log_mean_excess, posterior
from simrel.laws.uncertainty import LARGEST_STRETCH
from simrel.tables.numbers import Floats

#: The prior odds of the lognormal law against each other, for complete data. A small sample mostly
#: lacks its long times, and then passes for another law.
_LOGNORMAL_ODDS = 3.0
#: Laws of a greater cv are unlikely, and would otherwise take over the upper limit.
_GREAT_CV = 10.0
#: The evidence for a family counts twice up to so many events, and then ever closer to once.
_FEW_EVENTS = 10
#: The earliest share of the events, which a drawn law should place as the data do.
_EARLY = 1 / 3


def uncertainty(sample: Sample, laws: list[Candidate], is_named: bool) -> dict[str, Any]:
    """The table for the first of `laws`. If its family `is_named`, no other is considered."""
    chosen = laws[0]
    if chosen.law == "fixed":
        return {"error_factor": 1}
    families = [each for each in (laws[:1] if is_named else laws) if each.peak]
    if not families:
        return _of_exponential(sample, chosen)
    data, censored = ScaledSample(sample), 1 - float(sample.ended.mean())
    parts = [posterior(each, data) for each in families]
    weights = _weights(parts, data.events, censored)
    # The posterior's own limits are a little narrow for a small sample, above all a censored one.
    tail = 0.05 - (0.02 + 0.13 * censored) / data.events
    log_mean = math.log(chosen.as_law.mean / data.unit)
    means = np.concatenate([each.log_means for each in parts]) - log_mean
    # A chosen exponential law needs these too. The means are those of laws of every shape, and
    # one shape stretched to them would have early failures that the data rule out.
    shapes = _like_shapes(parts, chosen, sample)
    # One family's shapes stand for those of all three only roughly, so they get wider limits.
    shape_tail = tail if is_named else 0.05 - 0.15 / data.events
    key = "sigma_factors" if chosen.law == "lognormal" else "shape_factors"
    return {
        "mean_factors": _factors(means, weights, tail),
        key: _factors(shapes, weights, shape_tail),
        "correlation": _correlation(means, shapes, weights),
    }


def _of_exponential(sample: Sample, law: Candidate) -> dict[str, Any]:
    if sample.lower_bounds is None:
        return {"events": law.events}
    low, high = candidates(sample, 0.9, "exponential")[0].intervals["mean"]
    return {
        "mean_factors": _written(np.log([low, law.as_law.mean, high]) - np.log(law.as_law.mean))
    }


def _weights(parts: list[WeightedLaws], events: int, censored: float) -> Floats:
    """The probability of each law, over all the families."""
    if len(parts) == 1:
        return np.asarray(special.softmax(parts[0].log_weights))
    weights = []
    for part in parts:
        evidence = special.logsumexp(part.log_weights) * _FEW_EVENTS / max(events, _FEW_EVENTS)
        # Censoring hides the tail, so nothing is left to rein in a lognormal one.
        odds = (math.log(_LOGNORMAL_ODDS) - 2 * censored) * (part.family == "lognormal")
        spread = -np.logaddexp(0, _log_second_moments(part) - 2 * math.log(_GREAT_CV))
        weights.append(part.log_weights + evidence + odds + spread)
    return np.asarray(special.softmax(np.concatenate(weights)))


def _log_second_moments(part: WeightedLaws) -> Floats:
    """The logarithm of each law's mean square, at a mean of 1. That is about its squared cv."""
    shapes = part.shapes
    if part.family == "weibull":
        return np.asarray(special.gammaln(1 + 2 / shapes) - 2 * special.gammaln(1 + 1 / shapes))
    return shapes**2 if part.family == "lognormal" else np.log1p(1 / shapes)


def _like_shapes(parts: list[WeightedLaws], chosen: Candidate, sample: Sample) -> Floats:
    """For each law, the log factor on the chosen shape that gives the same early quantile and mean.

    Under heavy censoring that quantile is known far better than the mean, and must stay so.
    """
    family, log_shape = (chosen.law, chosen.peak[0][0]) if chosen.peak else ("weibull", 0)
    early = np.quantile(sample.times[sample.ended], [_EARLY])
    share = float(np.clip(-np.expm1(-chosen.hazard(early))[0], 1e-9, _EARLY))
    factors = np.linspace(-5, 5, 501)
    known = _log_quantiles(family, np.exp(log_shape + factors), share)
    order = np.argsort(known)
    wanted = np.concatenate([_log_quantiles(each.family, each.shapes, share) for each in parts])
    return np.asarray(np.interp(wanted, known[order], factors[order]))


def _log_quantiles(family: str, shapes: Floats, share: float) -> Floats:
    """The logarithms of a quantile of the laws with these shapes and a mean of 1."""
    if family == "gamma":
        # This is the first term of its series, for where the quantile is too small for a float.
        tiny = (math.log(share) + special.gammaln(shapes + 1)) / shapes
        with np.errstate(divide="ignore"):
            quantiles = np.log(special.gammaincinv(shapes, share))
        return np.asarray(np.where(tiny < -100, tiny, quantiles) - np.log(shapes))
    if family == "weibull":
        return math.log(-math.log1p(-share)) / shapes - log_mean_excess(family, shapes)
    return np.asarray(shapes * special.ndtri(share) - log_mean_excess(family, shapes))


def _shares_below(values: Floats, weights: Floats) -> Floats:
    order = np.argsort(values)
    shares = np.empty(len(values))
    shares[order] = np.cumsum(weights[order]) - weights[order] / 2
    return shares


def _factors(logs: Floats, weights: Floats, tail: float) -> list[float]:
    shares = np.sort(_shares_below(logs, weights))
    return _written(np.interp([tail, 0.5, 1 - tail], shares, np.sort(logs)))


def _written(logs: Floats) -> list[float]:
    """Three rising factors around 1, with two digits of the least step between them."""
    limit = math.log(LARGEST_STRETCH)
    low, median, high = np.clip(logs, [-limit, -limit / 2, -limit], [limit, limit / 2, limit])
    least = max((high - low) / 50, 1e-9)
    low, high = min(low, median - least, 0), max(high, median + least, 0)
    digits = 2 + max(math.ceil(-math.log10(min(median - low, high - median))), 1)
    return [float(f"{math.exp(each):.{digits}g}") for each in (low, median, high)]


def _correlation(first: Floats, second: Floats, weights: Floats) -> float:
    """The correlation of their normal scores, to two digits of its distance from 1 or -1."""
    shares = [_shares_below(each, weights) for each in (first, second)]
    covariance = np.cov(special.ndtri(np.clip(shares, 1e-9, 1 - 1e-9)), aweights=weights, ddof=0)
    correlation = float(covariance[0, 1] / math.sqrt(covariance[0, 0] * covariance[1, 1]))
    return round(correlation, 2 + (abs(correlation) > 0.9) + (abs(correlation) > 0.99)) + 0.0

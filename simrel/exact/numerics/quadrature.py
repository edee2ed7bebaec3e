"""Gauss-Legendre rules: over time, and over a law."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel import laws
from simrel.exact.numerics.arrays import Floats
from simrel.exact.unsolvable import TOO_STIFF, UnsolvableError
from simrel.laws import hazards
from simrel.laws.scipy_law import FAR_TAIL

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TOLERANCE = 1e-10
_MOST_PANELS = 5000
#: The edges of the first panels in either tail, as log-odds: out to a probability of 1e-260.
_EDGE_LOG_ODDS: Floats = np.concatenate([np.arange(0.0, 12), np.arange(12.0, 601, 3)])
_NEGLIGIBLE_LOG_ODDS = 36
#: The longest time, as a multiple of the law's mean. SciPy's tails are not known much further.
_LONGEST = 1e70
_HIGHEST_POWER = 40


def _gauss_legendre(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Points and weights, by panel."""
    half = (right - left)[:, None] / 2
    return left[:, None] + half * (_POINTS + 1), half * _WEIGHTS


def integrals(curves: Callable[[Floats], Floats], ends: Floats, fastest: float) -> Floats:
    """Adaptive quadrature of curves that are never negative: by span of time, and curve.

    The spans follow each other from 0, and have those `ends`. `fastest` bounds the rate at which
    the curves change, and so sets the width of the first panel.
    """
    octaves = int(np.log2(max(1.0, ends[-1] * fastest))) + 1
    edges = np.unique(np.concatenate([[0], ends[-1] * 2.0 ** np.arange(-octaves, 0), ends]))
    left, right, total = edges[:-1], edges[1:], np.array(0.0)
    by_span = np.zeros((len(ends), 1))
    while 0 < len(left) <= _MOST_PANELS + len(ends):
        middle = (left + right) / 2
        points, weights = _gauss_legendre(
            np.hstack([left, left, middle]), np.hstack([right, middle, right])
        )
        values = curves(points.ravel()).reshape(*points.shape, -1)
        rough, first, second = np.split((values * weights[..., None]).sum(axis=1), 3)
        fine = first + second
        done = (np.abs(fine - rough) <= _TOLERANCE * (total + fine.sum(axis=0))).all(axis=1)
        found = np.zeros((len(ends), fine.shape[1]))
        np.add.at(found, np.searchsorted(ends, right[done]), fine[done])
        by_span = by_span + found
        total = by_span.sum(axis=0)
        left, right = (
            np.hstack([a[~done], b[~done]]) for a, b in [(left, middle), (middle, right)]
        )
    if len(left):
        raise UnsolvableError(TOO_STIFF)
    return by_span


class QuadratureRule(NamedTuple):
    """A law as a few thousand times, in rising order, and their probabilities."""

    times: Floats
    weights: Floats
    #: The probability of the times that could only be guessed.
    error_bound: float = 0.0


def over_law(law: laws.Law, jump_rate: float, states: int, most_jumps: float) -> QuadratureRule:
    """A rule that averages the transient solution of a chain with that many states over the law.

    It runs over the log-odds of a time, log(F / S), which reaches far into both tails. The chain
    jumps at `jump_rate` at most, and is not followed beyond `most_jumps` jumps.
    """
    if law.sd == 0:
        return QuadratureRule(np.array([law.mean]), np.ones(1))
    if isinstance(law, laws.Empirical):
        values, counts = np.unique(law.values, return_counts=True)
        return QuadratureRule(law.shift + values, counts / len(law.values))

    times, edges = partial(times_at, law), first_edges(law)
    # All the times that the chain cannot tell from the shortest are taken as one.
    found = times(edges)
    is_short = (edges < -_NEGLIGIBLE_LOG_ODDS) & (jump_rate * (found - found[0]) < 1e-13)
    edges = edges[max(0, is_short.sum() - 1) :]
    for _ in range(12):
        jumps = np.minimum(jump_rate * times(edges), most_jumps)
        # The sharpest feature is the sum of as many exponential times as the chain can take.
        width = np.maximum(1, jumps[:-1] / np.sqrt(np.clip(jumps[:-1], 1, states)))
        # A result may grow as a power of the time, with an exponent up to the number of states.
        rises = np.diff(jumps) * min(states, _HIGHEST_POWER) > 4 * jumps[1:]
        coarse = (np.diff(jumps) > width) | (rises & (edges[:-1] > -_NEGLIGIBLE_LOG_ODDS / 4))
        if not coarse.any():
            break
        edges = np.unique(np.concatenate([edges, (edges[:-1] + edges[1:])[coarse] / 2]))
    inner, weights = over_panels(law, edges)
    first, earlier, last = times(np.array([edges[0], edges[-1] - 1, edges[-1]]))
    # A heavy tail holds part of the mean beyond the last edge, so extrapolate it as a Pareto tail.
    last /= max(1 - math.log(last / earlier), 1e-9)
    return QuadratureRule(
        np.maximum.accumulate(np.concatenate([[first], inner, [last]])),
        np.concatenate([special.expit(edges[:1]), weights, special.expit(-edges[-1:])]),
        math.exp(-hazards.largest_known_hazard(law)),
    )


def times_at(law: laws.Law, log_odds: Floats) -> Floats:
    return law.shift + hazards.inverse_hazard(law, np.logaddexp(0, log_odds))


def first_edges(law: laws.Law) -> Floats:
    """The log-odds that cut a continuous law into panels, in which its quantiles are smooth."""
    edges: Floats = np.unique(
        np.concatenate([-_EDGE_LOG_ODDS, _EDGE_LOG_ODDS, special.logit(_kinks(law))])
    )
    return edges[times_at(law, edges) < _LONGEST * law.mean]


def over_panels(law: laws.Law, edges: Floats) -> tuple[Floats, Floats]:
    """Times and their probabilities, for the part of a law that lies between those log-odds."""
    log_odds, weights = (each.ravel() for each in _gauss_legendre(edges[:-1], edges[1:]))
    return times_at(law, log_odds), weights * (special.expit(log_odds) * special.expit(-log_odds))


def _kinks(law: laws.Law) -> Floats:
    """The probabilities at which the quantile function is not smooth."""
    if isinstance(law, laws.Triangular):
        peak = (law.mode - law.low) / (law.high - law.low)
        return np.array([peak] if 1e-12 < peak < 1 - 1e-12 else [])
    if isinstance(law, laws.ScipyLaw):
        edges = law.table.edges
        return edges[np.abs(edges - 0.5) <= 0.5 - FAR_TAIL]
    return np.array([])

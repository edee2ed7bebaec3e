"""Gauss-Legendre rules: over time, and over a law."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel import laws
from simrel.exact.numerics.linear_systems import TOO_HARD
from simrel.exact.transitions.chain import Floats
from simrel.exact.unsolvable import UnsolvableError
from simrel.laws import hazards
from simrel.laws.scipy_law import FAR_TAIL

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TOLERANCE = 1e-10
_MOST_PANELS = 5000
#: The edges of the first panels in either tail, as log-odds: out to a probability of 1e-260.
_ODDS: Floats = np.concatenate([np.arange(0.0, 12), np.arange(12.0, 601, 3)])
_SMALL_ODDS = 36
#: In means of a law. The tail of a SciPy law is not known much further.
_LONGEST = 1e70
_HIGHEST_POWER = 40


def _rule(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Points and weights, by panel."""
    half = (right - left)[:, None] / 2
    return left[:, None] + half * (_POINTS + 1), half * _WEIGHTS


def integral(curves: Callable[[Floats], Floats], end: float, fastest: float) -> Floats:
    """Of curves that are never negative, from 0. Nothing in them is quicker than that rate."""
    octaves = int(np.log2(max(1.0, end * fastest))) + 1
    edges = np.concatenate([[0], end * 2.0 ** np.arange(-octaves, 1)])
    left, right, total = edges[:-1], edges[1:], np.array(0.0)
    while 0 < len(left) <= _MOST_PANELS:
        middle = (left + right) / 2
        points, weights = _rule(np.hstack([left, left, middle]), np.hstack([right, middle, right]))
        values = curves(points.ravel()).reshape(*points.shape, -1)
        rough, first, second = np.split((values * weights[..., None]).sum(axis=1), 3)
        fine = first + second
        done = (np.abs(fine - rough) <= _TOLERANCE * (total + fine.sum(axis=0))).all(axis=1)
        total = total + fine[done].sum(axis=0)
        left, right = (
            np.hstack([a[~done], b[~done]]) for a, b in [(left, middle), (middle, right)]
        )
    if len(left):
        raise UnsolvableError(TOO_HARD)
    return total


class Rule(NamedTuple):
    """A law as a few thousand times, in rising order, and their probabilities."""

    times: Floats
    weights: Floats
    #: The probability of the times that could only be guessed.
    doubt: float = 0.0


def over_law(law: laws.Law, pace: float, states: int, most_ticks: float) -> Rule:
    """A rule that averages the course of a chain with that many states over the law.

    It runs over the log-odds of a time, log(F / S), which reaches far into both tails. The chain
    moves at `pace` at most, and is not followed beyond `most_ticks` such moves.
    """
    if law.sd == 0:
        return Rule(np.array([law.mean]), np.ones(1))
    if isinstance(law, laws.Empirical):
        values, counts = np.unique(law.values, return_counts=True)
        return Rule(law.shift + values, counts / len(law.values))

    def times(odds: Floats) -> Floats:
        return law.shift + hazards.times_at(law, np.logaddexp(0, odds))

    edges: Floats = np.unique(np.concatenate([-_ODDS, _ODDS, special.logit(_kinks(law))]))
    edges = edges[times(edges) < _LONGEST * law.mean]
    # All the times that the chain cannot tell from the shortest are taken as one.
    found = times(edges)
    is_short = (edges < -_SMALL_ODDS) & (pace * (found - found[0]) < 1e-13)
    edges = edges[max(0, is_short.sum() - 1) :]
    for _ in range(12):
        ticks = np.minimum(pace * times(edges), most_ticks)
        # The sharpest feature is the sum of as many exponential times as the chain can take.
        width = np.maximum(1, ticks[:-1] / np.sqrt(np.clip(ticks[:-1], 1, states)))
        # A result may go with a power of the time, up to the number of states.
        rises = np.diff(ticks) * min(states, _HIGHEST_POWER) > 4 * ticks[1:]
        coarse = (np.diff(ticks) > width) | (rises & (edges[:-1] > -_SMALL_ODDS / 4))
        if not coarse.any():
            break
        edges = np.unique(np.concatenate([edges, (edges[:-1] + edges[1:])[coarse] / 2]))
    odds, weights = (each.ravel() for each in _rule(edges[:-1], edges[1:]))
    weights *= special.expit(odds) * special.expit(-odds)
    first, earlier, last = times(np.array([edges[0], edges[-1] - 1, edges[-1]]))
    # The mean of what is left, were it Pareto's tail: a heavy one has a part of the mean there.
    last /= max(1 - math.log(last / earlier), 1e-9)
    return Rule(
        np.maximum.accumulate(np.concatenate([[first], times(odds), [last]])),
        np.concatenate([special.expit(edges[:1]), weights, special.expit(-edges[-1:])]),
        math.exp(-hazards.known_hazard(law)),
    )


def _kinks(law: laws.Law) -> Floats:
    """The shares at which the quantile function is not smooth."""
    if isinstance(law, laws.Triangular):
        peak = (law.mode - law.low) / (law.high - law.low)
        return np.array([peak] if 1e-12 < peak < 1 - 1e-12 else [])
    if isinstance(law, laws.ScipyLaw):
        edges = law.table.edges
        return edges[np.abs(edges - 0.5) <= 0.5 - FAR_TAIL]
    return np.array([])

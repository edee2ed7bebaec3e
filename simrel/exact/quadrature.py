"""Gauss-Legendre rules: over time, and over a law."""

from collections.abc import Callable

import numpy as np

from simrel import laws
from simrel.exact.chain import Floats
from simrel.exact.linear import TOO_HARD
from simrel.exact.obstacles import UnsolvableError

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TOLERANCE = 1e-10
_MOST_PANELS = 5000
_OCTAVES = 50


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


def over_law(law: laws.Law, pace: float, states: int) -> tuple[Floats, Floats]:
    """Times and weights that average the course of a chain with that many states over the law."""
    if law.sd == 0:
        return np.array([law.mean]), np.ones(1)
    if isinstance(law, laws.Empirical):
        values, counts = np.unique(law.values, return_counts=True)
        return law.shift + values, counts / len(law.values)
    quantile = np.vectorize(law.quantile, otypes=[float])
    tails = 2.0 ** np.arange(-_OCTAVES, 0)
    edges = np.unique(np.concatenate([tails, 1 - tails, _kinks(law)]))
    for _ in range(12):
        ticks = pace * quantile(edges)
        # The sharpest feature is the sum of as many exponential times as the chain can take.
        width = np.maximum(1, ticks[:-1] / np.sqrt(np.clip(ticks[:-1], 1, states)))
        coarse = (np.diff(ticks) > width) & (np.diff(edges) > 2.0**-44)
        edges = np.unique(np.concatenate([edges, (edges[:-1] + edges[1:])[coarse] / 2]))
    shares, weights = (each.ravel() for each in _rule(edges[:-1], edges[1:]))
    shares = np.concatenate([shares, [tails[0] / 2, 1 - tails[0] / 2]])
    return quantile(shares), np.concatenate([weights, [tails[0]] * 2])


def _kinks(law: laws.Law) -> Floats:
    """The shares at which the quantile function is not smooth."""
    if isinstance(law, laws.Triangular):
        peak = (law.mode - law.low) / (law.high - law.low)
        return np.array([peak] if 1e-12 < peak < 1 - 1e-12 else [])
    if isinstance(law, laws.ScipyLaw):
        edges = law.table.edges
        return edges[np.abs(edges - 0.5) < 0.5 - 2.0**-_OCTAVES]
    return np.array([])

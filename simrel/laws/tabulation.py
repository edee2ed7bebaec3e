"""Quantile functions as piecewise polynomials, so that compiled code can draw from any law.

This is numerical inversion by piecewise Chebyshev interpolation. The unit interval is cut at 1/2,
1/4, 1/8, ... from both ends, because quantile functions are singular there. A piece is halved
until its polynomial agrees with the function between the nodes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
TailFunction = Callable[[Floats], Floats]

TERMS = 9
_OCTAVES = 53
_RELATIVE_ERROR = 1e-12
_PROBABILITY_ERROR = 1e-14
_NARROWEST = 2.0**-44
_MOST_PIECES = 4000
# Some of SciPy's laws are only computed to about this, by root finding or quadrature.
_NOISY_ERROR = 1e-7
# Past this tail probability a law that cannot be computed keeps its last value.
_NEGLIGIBLE_TAIL = 1e-11

# Chebyshev points on [-1, 1]: the even ones are fitted and the odd ones check the fit.
_POINTS = -np.cos(np.linspace(0, np.pi, 2 * TERMS - 1))
_FIT = np.linalg.inv(np.vander(_POINTS[::2], increasing=True)).T
_CHECK = np.vander(_POINTS[1::2], TERMS, increasing=True).T


class TabulationError(ValueError):
    """The quantile function cannot be computed well enough to draw from."""


@dataclass(frozen=True, eq=False)
class QuantileTable:
    """Piece i spans `edges[i]` to `edges[i + 1]`, which its polynomial maps to -1 and 1."""

    edges: Floats
    coefficients: Floats

    def __call__(self, u: float) -> float:
        """The quantile at `u`, by Horner's rule."""
        piece = int(np.searchsorted(self.edges, u, side="right")) - 1
        left, right = self.edges[piece : piece + 2].tolist()
        position = 2 * (u - left) / (right - left) - 1
        value = 0.0
        for coefficient in self.coefficients[piece, ::-1].tolist():
            value = value * position + coefficient
        return value

    def at_many(self, shares: Floats) -> Floats:
        pieces = np.searchsorted(self.edges[:-1], shares, side="right") - 1
        left, right = self.edges[pieces], self.edges[pieces + 1]
        positions = 2 * (shares - left) / (right - left) - 1
        terms = self.coefficients[pieces].T
        return np.asarray(np.polynomial.polynomial.polyval(positions, terms, tensor=False))


def tabulate(lower: TailFunction, upper: TailFunction) -> QuantileTable:
    """Tabulate a law from its quantiles by lower and by upper tail probability."""
    with np.errstate(all="ignore"):
        low_edges, low_terms = _tabulate_half(lower)
        high_edges, high_terms = _tabulate_half(upper)
    mirrored = high_terms[::-1] * (-1.0) ** np.arange(TERMS)
    edges = np.concatenate([low_edges, [0.5], 1 - high_edges[::-1]])
    return QuantileTable(edges, np.concatenate([low_terms, mirrored]))


def fit_pieces(quantile: TailFunction, edges: Floats) -> Floats | None:
    """A polynomial for each piece between the edges, in the distance from the piece's middle.

    None if one of them would not be accurate.
    """
    width = np.diff(edges)
    with np.errstate(all="ignore"):
        points = edges[:-1, None] + width[:, None] * (_POINTS + 1) / 2
        fitted, error = _fit(quantile(points.ravel()).reshape(points.shape), width)
        terms = fitted * (2 / width[:, None]) ** np.arange(TERMS)
    return terms if (error <= _RELATIVE_ERROR).all() and np.isfinite(terms).all() else None


def _tabulate_half(quantile: TailFunction) -> tuple[Floats, Floats]:
    """Left edges and coefficients of the pieces from tail probability 0 to 1/2."""
    left: Floats = np.ldexp(1.0, np.arange(-_OCTAVES, -1))
    width = left.copy()
    edges: list[Floats] = []
    terms: list[Floats] = []
    while left.size:
        values = quantile(left[:, None] + width[:, None] * (_POINTS + 1) / 2)
        computed = np.isfinite(values).all(axis=1)
        if (left[~computed] > _NEGLIGIBLE_TAIL).any():
            raise TabulationError("its quantiles cannot be computed")
        left, width, values = left[computed], width[computed], values[computed]
        fitted, error = _fit(values, width)
        done = (error <= _RELATIVE_ERROR) | (width <= _NARROWEST)
        if sum(map(len, edges)) + 2 * left.size > _MOST_PIECES:
            if (error * width)[~done].sum() > _NOISY_ERROR:
                raise TabulationError("its quantiles are too rough to draw from")
            done[:] = True
        edges.append(left[done])
        terms.append(fitted[done])
        half = width[~done] / 2
        left, width = np.concatenate([left[~done], left[~done] + half]), np.tile(half, 2)
    return _close_tail(np.concatenate(edges), np.concatenate(terms))


def _fit(values: Floats, width: Floats) -> tuple[Floats, Floats]:
    """Each piece's polynomial, and its relative error less what a tiny error in `u` would cause."""
    # Fitting the departure from the middle value keeps rounding small against the value.
    middle = values[:, TERMS - 1, None]
    fitted = (values[:, ::2] - middle) @ _FIT
    fitted[:, :1] += middle
    miss = np.abs(fitted @ _CHECK - values[:, 1::2]).max(axis=1)
    slope = np.abs(values[:, -1] - values[:, 0]) / width
    size = np.maximum(np.abs(values).max(axis=1), np.finfo(float).tiny)
    return fitted, (miss - slope * _PROBABILITY_ERROR) / size


def _close_tail(edges: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """Sort the pieces and add a constant one that reaches probability 0."""
    order = np.argsort(edges)
    outermost = np.zeros((1, TERMS))
    outermost[0, 0] = terms[order[0]] @ (-1.0) ** np.arange(TERMS)
    return np.concatenate([[0.0], edges[order]]), np.concatenate([outermost, terms[order]])


@cache
def normal_table() -> QuantileTable:
    from scipy import special

    return tabulate(special.ndtri, lambda tail: -special.ndtri(tail))


@lru_cache(maxsize=256)
def gamma_table(shape: float) -> QuantileTable:
    """The gamma law of scale 1."""
    from scipy import special

    return tabulate(
        lambda tail: special.gammaincinv(shape, tail),
        lambda tail: special.gammainccinv(shape, tail),
    )

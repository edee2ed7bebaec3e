"""Quantile functions as polynomials that are found from the bits of a probability.

A look-up takes no search and no branch, and is several times as quick as `log` with `pow` or `exp`.
Each half of the unit interval is cut into octaves of tail probability, and each octave into equal
pieces. The place of a probability's highest bit, and the next few bits, then number its piece.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from simrel.engines.interface import Floats
from simrel.engines.kernel.records.codes import LEAST_TAIL, PIECE_BITS, WHOLE
from simrel.laws.tabulation import TERMS, fit_pieces, gamma_table, normal_table


@lru_cache(maxsize=256)
def weibull(shape: float) -> Floats | None:
    """For a scale of 1."""
    return _tabulate(lambda u: (-np.log1p(-u)) ** (1 / shape))


@lru_cache(maxsize=256)
def lognormal(sigma: float) -> Floats | None:
    """For a median of 1."""
    return _tabulate(lambda u: np.exp(sigma * normal_table().at_many(u)))


@lru_cache(maxsize=256)
def gamma(shape: float) -> Floats | None:
    """For a scale of 1."""
    return _tabulate(gamma_table(shape).at_many)


def _tabulate(quantile: Callable[[Floats], Floats]) -> Floats | None:
    """By piece, from the smallest tail up, then by half, then by power of the tail's offset.

    The offset is from the piece's middle. None if a polynomial would not be accurate.
    """
    octaves = LEAST_TAIL << np.arange((WHOLE // 2 // LEAST_TAIL).bit_length() - 1)
    steps = 1 + np.arange(1 << PIECE_BITS) / (1 << PIECE_BITS)
    edges = np.append(np.outer(octaves, steps), WHOLE // 2) / WHOLE
    lower, upper = fit_pieces(quantile, edges), fit_pieces(lambda tail: quantile(1 - tail), edges)
    if lower is None or upper is None:
        return None
    return (np.stack([lower, upper], axis=1) / float(WHOLE) ** np.arange(TERMS)).ravel()

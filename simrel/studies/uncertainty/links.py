"""The scales on which a measure is close to a polynomial in the scores, and its noise is even."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel.engines.interface import Floats

#: With more zeros than this share, the values have no logarithm to speak of.
_MOST_ZEROS = 0.1


class Link(NamedTuple):
    forward: Callable[[Floats], Floats]
    back: Callable[[Floats], Floats]
    #: Whether a step on this scale is a factor on the measure.
    is_relative: bool = False

    def exactly(self, value: float) -> float:
        """Where a value lies on a relative scale, even beyond the values that were seen."""
        if self.back is special.expit:
            return float(special.logit(min(1, max(0, value))))
        return math.log(value) if value > 0 else -math.inf


def bounded_identity(least: float = -np.inf, most: float = np.inf) -> Link:
    return Link(lambda values: values, lambda linked: np.clip(linked, least, most))


def link_for(values: Floats, is_share: bool) -> Link:
    """The logit for a share, the logarithm for an amount, and else the values as they are."""
    if values.min() < 0:
        return bounded_identity()
    is_share = is_share and values.max() <= 1
    inside = values[(values > 0) & ~(is_share & (values == 1))]
    if len(inside) < (1 - _MOST_ZEROS) * len(values):
        return bounded_identity(0, 1 if is_share else np.inf)
    # A draw in which nothing was seen lies somewhere below those in which something was.
    least = inside.min() / 2
    if is_share:
        most = min((1 + inside.max()) / 2, np.nextafter(1, 0))
        return Link(lambda each: special.logit(np.clip(each, least, most)), special.expit, True)
    return Link(lambda each: np.log(np.maximum(each, least)), np.exp, True)

"""Whether there is something to see: one rule for each kind of panel."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from simrel.model.measures import Estimate
from simrel.report.plots import canvas

#: What is shorter than this share of its axis looks like nothing.
LEAST_SHARE = 0.01
#: Noise alone moves a curve by less than so many widths of its band.
_BANDS = 3
_ROUNDING = 1e-12


def has_bars(rows: Sequence[Estimate]) -> bool:
    """Whether at least two parts of a whole can be seen, and are known to be there."""
    value, low, _ = np.nan_to_num(canvas.numbers(rows, 1))
    return bool(((value >= LEAST_SHARE * value.sum()) & (low > 0)).sum() >= 2)


def has_shape(rows: Sequence[Estimate | None]) -> bool:
    """Whether a curve moves by much more than its band, and the band leaves room to see it."""
    return moves(canvas.numbers(rows, 1))


def moves(numbers: ArrayLike) -> bool:
    """As `has_shape`, for values with their lower and upper limits."""
    value, low, high = np.asarray(numbers, float)
    is_known = ~np.isnan(value + low + high)
    if is_known.sum() < 2:
        return False
    value, widths = value[is_known], (high - low)[is_known]
    noise = max(_BANDS * np.median(widths), widths.max(), _ROUNDING * abs(value).max())
    return bool(np.ptp(value) > noise)


def is_clear_of_zero(row: Estimate) -> bool:
    return (row.low or 0) > 0 or (row.high or 0) < 0

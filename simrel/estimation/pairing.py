"""Differences between runs that use common random numbers.

Each estimate keeps its own interval, with its allowance for rare events. The two intervals are
combined by Zou and Donner's method of variance estimates recovery (MOVER), with the correlation
that the runs show over groups of replications.
"""

import math
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy import special

from simrel.engines.interface import Floats
from simrel.model.measures import Estimate

GROUPS = 64


@dataclass(frozen=True, slots=True)
class PairableEstimate(Estimate):
    #: The empirical influence of each group of replications on the value.
    influence: Floats = field(default_factory=lambda: np.zeros(GROUPS), compare=False, repr=False)


def difference(ours: Estimate, theirs: Estimate, confidence: float) -> Estimate:
    """`ours` less `theirs`. Both must have intervals of that confidence."""
    value = low = high = None
    if ours.value is not None and theirs.value is not None:
        value, independence = ours.value - theirs.value, _independence(ours, theirs, confidence)
        # With a high correlation, skewed intervals could cancel on one side. This is a floor.
        least = max(0, 1 - independence) ** 2 * _combined_margin(
            _half_width(ours), _half_width(theirs), independence
        )
        if ours.low is not None and theirs.high is not None:
            below = _combined_margin(
                ours.value - ours.low, theirs.high - theirs.value, independence
            )
            low = value - max(below, least)
        if ours.high is not None and theirs.low is not None:
            above = _combined_margin(
                ours.high - ours.value, theirs.value - theirs.low, independence
            )
            high = value + max(above, least)
    elif ours.low is not None and theirs.high is not None:
        low = ours.low - theirs.high
    elif ours.high is not None and theirs.low is not None:
        high = ours.high - theirs.low
    notes = [each.note for each in (ours, theirs) if each.note]
    if low != high or value is None:
        notes = [note for note in notes if not note.startswith("exact")]
    return Estimate(
        ours.measure, ours.of, ours.time, value, low, high, "; ".join(dict.fromkeys(notes)) or None
    )


def widened(found: Estimate, confidence: float, comparisons: int) -> tuple[float, float]:
    """Simultaneous limits for so many comparisons, by the Bonferroni correction."""
    tail = (1 - confidence) / 2
    factor = float(special.ndtri(tail / max(1, comparisons)) / special.ndtri(tail))
    low = -math.inf if found.low is None else found.low
    high = math.inf if found.high is None else found.high
    if found.value is None:
        return low, high
    return found.value - factor * (found.value - low), found.value + factor * (high - found.value)


def _half_width(each: Estimate) -> float:
    return 0.0 if each.low is None or each.high is None else (each.high - each.low) / 2


def _combined_margin(one: float, other: float, independence: float) -> float:
    """The margin of a difference, from the margins of its two terms."""
    return math.sqrt(max(0, (one - other) ** 2 + 2 * independence * one * other))


def _independence(ours: Estimate, theirs: Estimate, confidence: float) -> float:
    """One less the correlation, with a margin for having only so many groups to judge it by."""
    if not (isinstance(ours, PairableEstimate) and isinstance(theirs, PairableEstimate)):
        return 1.0
    # A correlation from very few groups means nothing: from two it is always 1 or -1.
    if min(np.count_nonzero(each.influence) for each in (ours, theirs)) < 8:
        return 1.0
    one, other = (each.influence / math.hypot(*each.influence) for each in (ours, theirs))
    return min(2.0, float(((one - other) ** 2).sum()) / 2 * _few_groups_factor(confidence))


@cache
def _few_groups_factor(confidence: float) -> float:
    tail = (1 - confidence) / 2
    return float((special.stdtrit(GROUPS - 1, tail) / special.ndtri(tail)) ** 2)

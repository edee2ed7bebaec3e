"""Differences between runs that share their luck.

Each estimate keeps its own interval, with all its care for rare events. The two are combined with
their correlation over groups of replications, by Zou and Donner's recovery of variance estimates.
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
class Pairable(Estimate):
    #: How far each group of replications pulls the value up.
    pulls: Floats = field(default_factory=lambda: np.zeros(GROUPS), compare=False, repr=False)


def plain(each: Estimate) -> Estimate:
    return Estimate(each.measure, each.of, each.time, each.value, each.low, each.high, each.note)


def difference(ours: Estimate, theirs: Estimate, confidence: float) -> Estimate:
    """`ours` less `theirs`. Both must have intervals of that confidence."""
    value = low = high = None
    if ours.value is not None and theirs.value is not None:
        value, apart = ours.value - theirs.value, _independence(ours, theirs, confidence)
        # Where two estimates move as one, their lopsidedness must not cancel what parts them.
        least = max(0, 1 - apart) ** 2 * _combined(_half_width(ours), _half_width(theirs), apart)
        if ours.low is not None and theirs.high is not None:
            below = _combined(ours.value - ours.low, theirs.high - theirs.value, apart)
            low = value - max(below, least)
        if ours.high is not None and theirs.low is not None:
            above = _combined(ours.high - ours.value, theirs.value - theirs.low, apart)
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
    """The limits that hold for all of so many comparisons together, by Bonferroni's rule."""
    tail = (1 - confidence) / 2
    factor = float(special.ndtri(tail / max(1, comparisons)) / special.ndtri(tail))
    low = -math.inf if found.low is None else found.low
    high = math.inf if found.high is None else found.high
    if found.value is None:
        return low, high
    return found.value - factor * (found.value - low), found.value + factor * (high - found.value)


def _half_width(each: Estimate) -> float:
    return 0.0 if each.low is None or each.high is None else (each.high - each.low) / 2


def _combined(one: float, other: float, apart: float) -> float:
    return math.sqrt(max(0, (one - other) ** 2 + 2 * apart * one * other))


def _independence(ours: Estimate, theirs: Estimate, confidence: float) -> float:
    """One less the correlation, with a margin for having only so many groups to judge it by."""
    if not (isinstance(ours, Pairable) and isinstance(theirs, Pairable)):
        return 1.0
    # Two groups always seem to agree or to disagree wholly.
    if min(np.count_nonzero(each.pulls) for each in (ours, theirs)) < 8:
        return 1.0
    one, other = (each.pulls / math.hypot(*each.pulls) for each in (ours, theirs))
    return min(2.0, float(((one - other) ** 2).sum()) / 2 * _margin(confidence))


@cache
def _margin(confidence: float) -> float:
    tail = (1 - confidence) / 2
    return float((special.stdtrit(GROUPS - 1, tail) / special.ndtri(tail)) ** 2)

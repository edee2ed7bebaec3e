"""The MTSF of a plant that would take too long to fail, from the rate of its first failures.

A plant that has settled without failing has a constant rate of first failure (it is
quasi-stationary). So the MTSF is the time survived in the warm-up, and for its survivors the
inverse of that rate. Failures after the first are not counted: they come in clusters.
"""

import numpy as np

from simrel.engines.forcing import Forced
from simrel.engines.interface import Floats
from simrel.estimation.intervals import Interval, PairSums, ReplicationGroups, ratio
from simrel.estimation.steady_state.long_run_measures import Sums

#: For the sake of precision no main history is made so long that more than this share fail.
MOST_FAILING = 0.05
_LEAST_EFFORT = 0.1


def warm_up_effort(failing: float) -> float:
    """The share of the usual branches for the warm-up, if that share of the main histories fail."""
    return min(1.0, max(_LEAST_EFFORT, 2 * failing))


def sums_of(warm_up: Floats, end: Floats, groups: ReplicationGroups) -> Sums:
    """From the `Forced` entries of some replications, at the two ends of their windows."""
    at = [Forced.FIRST_FAILURES, Forced.TIME_AT_RISK]
    (early, warm), (later, time) = warm_up[:, at].T, (end - warm_up)[:, at].T
    return {
        "first_failures": PairSums.of(later, time, groups),
        "early_failures": PairSums.of(early, 1, groups),
        "warm_up": PairSums.of(warm, 1, groups),
    }


def mtsf(sums: Sums, increment: float, standstill: float, confidence: float) -> Interval:
    """The margins of the three terms are added. Those of the warm-up are nearly always nil."""
    warm_up = ratio(sums["warm_up"], 0, confidence)
    if not sums["first_failures"].b:
        return warm_up
    later = ratio(sums["first_failures"], increment, confidence, standstill).inverse()
    surviving = ratio(sums["early_failures"], increment, confidence).taken_from(1)
    terms = zip(warm_up, surviving, later, strict=True)
    with np.errstate(invalid="ignore"):
        value, low, high = (time + np.maximum(0, share) * life for time, share, life in terms)
    return Interval(value, low, high, later.influence)

"""Confidence intervals that also hold when little or nothing has been seen.

A total such as down time is a sum of random increments, such as outages. It gets Fay and Feuer's
gamma interval: the limits come from the gamma law with the same mean and variance, and the upper
one allows for one more increment than was seen. With many increments this is Student's t interval;
with few it is the exact Poisson interval.

Everything works on arrays. NaN stands for what is unknown.
"""

import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from simrel.engines.interface import Floats, sums_by

# With fewer failures than this, their times are taken to vary at least as exponential ones do.
_ENOUGH_FOR_A_VARIANCE = 30
_NO_INFLUENCE = np.zeros(0)


@dataclass(frozen=True)
class Interval:
    value: Floats
    low: Floats
    high: Floats
    #: The empirical influence of each group of replications on the value, up to a common factor.
    #: Groups are the last axis. `pairing` finds the correlation of two runs from it.
    influence: Floats

    def __iter__(self) -> Iterator[Floats]:
        return iter((self.value, self.low, self.high))

    def __getitem__(self, index: int | slice) -> "Interval":
        return Interval(self.value[index], self.low[index], self.high[index], self.influence[index])

    def inverse(self) -> "Interval":
        with np.errstate(divide="ignore", over="ignore"):
            return Interval(1 / self.value, 1 / self.high, 1 / self.low, -self.influence)

    def mapped(self, rising: Callable[[Floats], Floats]) -> "Interval":
        return Interval(rising(self.value), rising(self.low), rising(self.high), self.influence)

    def scaled(self, factor: Floats | float) -> "Interval":
        """Any share of nothing is nothing, even an unknown one."""
        return self.mapped(lambda each: np.where(factor, each * factor, 0))

    def plus(self, known: Floats | float) -> "Interval":
        return self.mapped(lambda each: each + known)

    def taken_from(self, whole: Floats | float) -> "Interval":
        low, high = whole - self.high, whole - self.low
        # A doubt that is too small for the digits of the whole is still a doubt.
        low = np.where((low == high) & (self.low < self.high), np.nextafter(low, -np.inf), low)
        return Interval(whole - self.value, low, high, -self.influence)

    def relative_half_width(self) -> float:
        """Of a single interval. It is infinite if the value is 0 or unknown, unless it is exact."""
        value, low, high = (float(each) for each in self)
        if low == high:
            return 0.0
        return (high - low) / (2 * value) if 0 < value < np.inf and high < np.inf else np.inf


class ReplicationGroups(NamedTuple):
    """Replications dealt into groups by their numbers, so that two runs can be paired."""

    numbers: NDArray[np.intp]
    #: 0 if there is nothing to pair the run with.
    groups: int = 0

    def totals(self, values: NDArray[Any]) -> Floats:
        """The first axis, of replications, becomes a last one, of groups."""
        totals = np.zeros((*values.shape[1:], self.groups))
        if not self.groups:
            return totals
        group_of = self.numbers % self.groups
        if len(values) <= 2 * self.groups:
            # For few replications this is far quicker than the loop.
            return sums_by(group_of, np.moveaxis(values, 0, -1), self.groups)
        for group in range(self.groups):
            totals[..., group] = values[np.flatnonzero(group_of == group)].sum(axis=0)
        return totals


UNGROUPED = ReplicationGroups(np.zeros(0, np.intp))


@dataclass(frozen=True)
class PairSums:
    """Sums, over replications, of two tallies `a` and `b` and their products."""

    count: int
    a: Floats
    b: Floats
    aa: Floats
    ab: Floats
    bb: Floats
    #: The replications in which `b` was above zero, and in which either was.
    with_b: Floats
    with_either: Floats
    a_by_group: Floats
    b_by_group: Floats

    @classmethod
    def of(cls, first: ArrayLike, second: ArrayLike, groups: ReplicationGroups = UNGROUPED) -> Self:
        """The first axis is the replication."""
        a, b = np.broadcast_arrays(np.asarray(first, float), np.asarray(second, float))
        terms = (a, b, a * a, a * b, b * b, b > 0, a + b > 0)
        sums = [term.sum(axis=0, dtype=float) for term in terms]
        return cls(len(a), *sums, *map(groups.totals, (a, b)))

    def __add__(self, other: Self) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*(mine + theirs for mine, theirs in pairs))

    def __getitem__(self, index: Any) -> Self:
        count, *sums = vars(self).values()
        return type(self)(count, *(each[index] for each in sums))

    @property
    def influence(self) -> Floats:
        """Of each group on the ratio of `a` to `b`, and so on the share of `a` in their sum."""
        a, b = np.asarray(self.a)[..., None], np.asarray(self.b)[..., None]
        return np.asarray(self.a_by_group * b - self.b_by_group * a)

    def sum_of_squares(self, a_weight: Floats | float, b_weight: Floats | float) -> Floats:
        """The sum of the squares of `a_weight * a - b_weight * b`."""
        return np.maximum(
            0, a_weight**2 * self.aa - 2 * a_weight * b_weight * self.ab + b_weight**2 * self.bb
        )


def ratio(
    sums: PairSums, increment: ArrayLike, confidence: float, unseen_b: ArrayLike = 0
) -> Interval:
    """The ratio estimator, total `a` over total `b`, with its variance by the delta method.

    `increment` is how much of `a` may come at once. `unseen_b` is how much of `b` may come at once
    without any `a`, in a way that the run may not have met; it lowers the lower limit.
    """
    with np.errstate(all="ignore"):
        value = np.where(sums.b > 0, sums.a / sums.b, np.nan)
        variance = sums.sum_of_squares(1, value) * _student_factor(sums.with_b, confidence)
        low, high = _gamma_limits(sums.a, variance, increment, confidence)
        padded = np.where(
            sums.b > 0, sums.b + _zero_count_limit(confidence) * np.asarray(unseen_b), 0
        )
        return Interval(value, low / padded, high / sums.b, sums.influence)


def mean_per_replication(
    sums: PairSums, increment: ArrayLike, confidence: float, unit: Floats | float = 1
) -> Interval:
    """The mean of a count, or of an amount that comes in pieces of about that `unit`.

    Where nearly all replications have the same count, the run may as well have missed one with
    fewer as one with more. The interval is then made symmetric.
    """
    found = ratio(sums, increment, confidence)
    usual = np.minimum(_ENOUGH_FOR_A_VARIANCE * unit, sums.a / 2) * unit
    is_steady = sums.sum_of_squares(1, found.value) < usual
    mirrored = np.maximum(0, 2 * found.value - found.high)
    return replace(found, low=np.where(is_steady, mirrored, found.low))


def signed_mean(sums: PairSums, increment: Floats, confidence: float) -> Interval:
    """The mean of an amount that may be negative: Student's interval, widened on both sides.

    The margin is the upper one of Fay and Feuer's interval, for a total of such increments that
    has the variance which was seen.
    """
    with np.errstate(all="ignore"):
        value = sums.a / sums.b
        variance = sums.sum_of_squares(1, value) * _student_factor(sums.with_b, confidence)
        total = np.where(increment > 0, variance / increment, 0)
        skewed = _gamma_limits(total, variance, increment, confidence)[1] - total
        normal = -special.ndtri((1 - confidence) / 2) * np.sqrt(variance)
        margin = np.where(increment > 0, np.maximum(skewed, normal), normal) / sums.b
    return Interval(value, value - margin, value + margin, sums.influence)


def shares(
    sums: PairSums,
    increments: tuple[ArrayLike, ArrayLike],
    confidence: float,
    unseen_greater: ArrayLike = 0,
) -> tuple[Interval, Interval]:
    """The shares of `a` and of `b` in their sum, as ratio estimators with gamma intervals.

    The smaller share is computed and the greater is its complement, so that a tiny share keeps its
    digits. `increments` is how much of each may come at once. `unseen_greater` is how much of the
    greater may come at once, in a way that the run may not have met.
    """
    with np.errstate(all="ignore"):
        whole, a_is_less = sums.a + sums.b, sums.a <= sums.b
        variance = sums.sum_of_squares(sums.b / whole, sums.a / whole)
        variance *= _student_factor(sums.with_either, confidence)
        less = np.minimum(sums.a, sums.b)
        low, high = _gamma_limits(less, variance, np.where(a_is_less, *increments), confidence)
        padded = np.where(
            whole > 0, whole + _zero_count_limit(confidence) * np.asarray(unseen_greater), 0
        )
        lesser = Interval(less / whole, low / padded, np.minimum(1, high / whole), sums.influence)
    sides = list(zip(lesser, lesser.taken_from(1), strict=True))
    of_a = [np.where(a_is_less, small, large) for small, large in sides]
    of_b = [np.where(a_is_less, large, small) for small, large in sides]
    return (
        Interval(of_a[0], of_a[1], of_a[2], lesser.influence),
        Interval(of_b[0], of_b[1], of_b[2], -lesser.influence),
    )


def time_per_failure(
    sums: PairSums, confidence: float, excess: float = 0, censored: int = 0
) -> Interval:
    """The total time on test `b` over the failures `a`, with one at most in each replication.

    `excess` is how much longer than the others a rare replication may last. The upper limit allows
    for such replications: the `censored` ones, which were cut off, and any that were not met.
    """
    sum_of_squares = sums.sum_of_squares(1, sums.a / sums.b) if sums.b > 0 else sums.a
    if sums.a < _ENOUGH_FOR_A_VARIANCE:
        variance = np.maximum(sum_of_squares, sums.a)
    else:
        variance = sum_of_squares * _student_factor(sums.a, confidence)
    low, high = _gamma_limits(sums.a, variance, 1.0, confidence)
    with np.errstate(all="ignore"):
        longest = sums.b + special.gammainccinv(1 + censored, (1 - confidence) / 2) * excess
        return Interval(sums.b / sums.a, sums.b / high, longest / low, -sums.influence)


def proportion(
    hits: Floats, trials: int, confidence: float, influence: Floats = _NO_INFLUENCE
) -> Interval:
    """The Clopper-Pearson interval of a binomial proportion."""
    tail, misses = (1 - confidence) / 2, trials - hits
    low = np.where(hits > 0, special.betaincinv(np.maximum(hits, 1), misses + 1, tail), 0)
    high = np.where(misses > 0, special.betaincinv(hits + 1, np.maximum(misses, 1), 1 - tail), 1)
    return Interval(hits / trials, low, high, influence)


def percentile(
    ordered: Floats, share: float, largest: ArrayLike, confidence: float, least: ArrayLike = 0.0
) -> Interval:
    """The distribution-free interval from order statistics, of values from `least` to `largest`.

    The values are in order along the first axis.
    """
    count, tail = len(ordered), (1 - confidence) / 2

    def at_most(rank: int) -> float:
        return float(special.bdtr(rank, count, share))

    ranks = [
        int(np.ceil(share * count)),
        bisect.bisect_right(range(count + 1), tail, key=at_most),
        bisect.bisect_left(range(count + 1), 1 - tail, key=at_most) + 1,
    ]
    found = [least if at == 0 else largest if at > count else ordered[at - 1] for at in ranks]
    value, low, high = np.array(np.broadcast_arrays(*found), float)
    return Interval(value, low, high, _NO_INFLUENCE)


def student_quantile(freedom: ArrayLike, tail: float) -> Floats:
    """The quantile of Student's t law that is exceeded with probability `tail`."""
    return np.asarray(-special.stdtrit(freedom, tail))


def _zero_count_limit(confidence: float) -> float:
    """The exact upper limit of a Poisson mean when the count is zero: 3.7 at 95%."""
    return float(-np.log((1 - confidence) / 2))


def _student_factor(count: Floats, confidence: float) -> Floats:
    """The factor that turns a sum of squares from `count` replications into a variance.

    It is Bessel's correction times (t / z) squared, which widens a normal interval to Student's.
    """
    tail = (1 - confidence) / 2
    distinct, positions = np.unique(count, return_inverse=True)
    freedom = np.where(distinct > 1, distinct - 1, np.nan)
    factors = distinct / freedom * (student_quantile(freedom, tail) / special.ndtri(tail)) ** 2
    return np.asarray(factors[positions]).reshape(np.shape(count))


def _gamma_limits(
    total: Floats, variance: Floats, increment: ArrayLike, confidence: float
) -> tuple[Floats, Floats]:
    """Fay and Feuer's limits of a total."""
    tail = (1 - confidence) / 2
    with np.errstate(all="ignore"):
        extra = np.maximum(np.where(total > 0, variance / total, 0), increment)
        low = _gamma_quantile(total, variance, tail)
        high = _gamma_quantile(total + extra, variance + extra**2, 1 - tail)
    # A gamma law of a tiny shape has even its high quantiles below its mean.
    return np.minimum(low, total), np.maximum(high, total + extra)


def _gamma_quantile(mean: Floats, variance: Floats, share: float) -> Floats:
    shape = np.minimum(mean / variance * mean, 1e30)
    quantile = special.gammaincinv(shape, share) / shape * mean
    return np.where(variance == 0, mean, quantile)

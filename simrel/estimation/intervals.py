"""Confidence intervals that also hold when little or nothing has been seen.

A total such as down time is a sum of lumps. Its interval comes from the gamma law with the same
mean and variance, and its upper limit allows for one more lump than was seen (Fay and Feuer's
construction). With many lumps this is Student's interval; with few it is Poisson's.

Everything works on arrays. NaN stands for what is unknown.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from simrel.engines.interface import Floats

# With fewer failures than this, their times are taken to vary at least as exponential ones do.
_ENOUGH_FOR_A_VARIANCE = 30
_NO_PULLS = np.zeros(0)


@dataclass(frozen=True)
class Interval:
    value: Floats
    low: Floats
    high: Floats
    #: By group of replications, on a last axis: in proportion to how far each pulls the value up.
    pulls: Floats

    def __iter__(self) -> Iterator[Floats]:
        return iter((self.value, self.low, self.high))

    def inverse(self) -> "Interval":
        with np.errstate(divide="ignore", over="ignore"):
            return Interval(1 / self.value, 1 / self.high, 1 / self.low, -self.pulls)

    def scaled(self, factor: float) -> "Interval":
        return Interval(self.value * factor, self.low * factor, self.high * factor, self.pulls)

    def taken_from(self, whole: float) -> "Interval":
        return Interval(whole - self.value, whole - self.high, whole - self.low, -self.pulls)

    def relative_half_width(self) -> float:
        """Of a single interval. It is infinite if the value is 0 or unknown, unless it is exact."""
        value, low, high = (float(each) for each in self)
        if low == high:
            return 0.0
        return (high - low) / (2 * value) if 0 < value < np.inf and high < np.inf else np.inf


class Groups(NamedTuple):
    """Replications dealt into groups by their numbers, so that two runs can be paired."""

    numbers: NDArray[np.intp]
    #: 0 if there is nothing to pair the run with.
    groups: int = 0

    def totals(self, values: NDArray[Any]) -> Floats:
        """The first axis, of replications, becomes a last one, of groups."""
        totals = np.zeros((*values.shape[1:], self.groups))
        for group in range(self.groups):
            totals[..., group] = values[self.numbers % self.groups == group].sum(axis=0)
        return totals


UNGROUPED = Groups(np.zeros(0, np.intp))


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
    def of(cls, first: ArrayLike, second: ArrayLike, groups: Groups = UNGROUPED) -> Self:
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
    def pulls(self) -> Floats:
        """On `a` over `b`, and so on the share of `a`."""
        a, b = np.asarray(self.a)[..., None], np.asarray(self.b)[..., None]
        return np.asarray(self.a_by_group * b - self.b_by_group * a)

    def scatter(self, of_a: Floats | float, of_b: Floats | float) -> Floats:
        """The sum of the squares of `of_a * a - of_b * b`."""
        return np.maximum(0, of_a**2 * self.aa - 2 * of_a * of_b * self.ab + of_b**2 * self.bb)


def ratio(sums: PairSums, lump: ArrayLike, confidence: float, of_b: ArrayLike = 0) -> Interval:
    """Total `a` over total `b`. `lump` is how much of `a` may come at once.

    `of_b` is how much of `b` may come at once without any `a`, and may not have been met.
    """
    with np.errstate(all="ignore"):
        value = np.where(sums.b > 0, sums.a / sums.b, np.nan)
        variance = sums.scatter(1, value) * _widening(sums.with_b, confidence)
        low, high = _limits(sums.a, variance, lump, confidence)
        diluted = np.where(sums.b > 0, sums.b + _unseen(confidence) * np.asarray(of_b), 0)
        return Interval(value, low / diluted, high / sums.b, sums.pulls)


def count_per_replication(sums: PairSums, lump: float, confidence: float) -> Interval:
    """Where nearly all replications count the same, one fewer is as unseen as one more."""
    found = ratio(sums, lump, confidence)
    if sums.scatter(1, found.value) < np.minimum(_ENOUGH_FOR_A_VARIANCE, sums.a / 2):
        return replace(found, low=np.maximum(0, 2 * found.value - found.high))
    return found


def shares(
    sums: PairSums, lumps: tuple[ArrayLike, ArrayLike], confidence: float, of_greater: ArrayLike = 0
) -> tuple[Interval, Interval]:
    """The shares of `a` and of `b` in their sum. The smaller keeps its digits, however small.

    `of_greater` is how much of the greater may come at once, and may not have been met.
    """
    with np.errstate(all="ignore"):
        whole, a_is_less = sums.a + sums.b, sums.a <= sums.b
        variance = sums.scatter(sums.b / whole, sums.a / whole)
        variance *= _widening(sums.with_either, confidence)
        less = np.minimum(sums.a, sums.b)
        low, high = _limits(less, variance, np.where(a_is_less, *lumps), confidence)
        diluted = np.where(whole > 0, whole + _unseen(confidence) * np.asarray(of_greater), 0)
        lesser = Interval(less / whole, low / diluted, np.minimum(1, high / whole), sums.pulls)
    sides = list(zip(lesser, lesser.taken_from(1), strict=True))
    of_a = [np.where(a_is_less, small, large) for small, large in sides]
    of_b = [np.where(a_is_less, large, small) for small, large in sides]
    return (
        Interval(of_a[0], of_a[1], of_a[2], lesser.pulls),
        Interval(of_b[0], of_b[1], of_b[2], -lesser.pulls),
    )


def time_per_failure(sums: PairSums, confidence: float, of_b: float = 0, more: int = 0) -> Interval:
    """Total time `b` over total failures `a`, where each replication has one failure at most.

    `of_b` is how much longer a rare replication may last. There may be some that were not met,
    and `more` that were not followed to their end.
    """
    scatter = sums.scatter(1, sums.a / sums.b) if sums.b > 0 else sums.a
    if sums.a < _ENOUGH_FOR_A_VARIANCE:
        variance = np.maximum(scatter, sums.a)
    else:
        variance = scatter * _widening(sums.a, confidence)
    low, high = _limits(sums.a, variance, 1.0, confidence)
    with np.errstate(all="ignore"):
        longest = sums.b + special.gammainccinv(1 + more, (1 - confidence) / 2) * of_b
        return Interval(sums.b / sums.a, sums.b / high, longest / low, -sums.pulls)


def proportion(hits: Floats, trials: int, confidence: float, pulls: Floats = _NO_PULLS) -> Interval:
    """Clopper and Pearson's interval."""
    tail, misses = (1 - confidence) / 2, trials - hits
    low = np.where(hits > 0, special.betaincinv(np.maximum(hits, 1), misses + 1, tail), 0)
    high = np.where(misses > 0, special.betaincinv(hits + 1, np.maximum(misses, 1), 1 - tail), 1)
    return Interval(hits / trials, low, high, pulls)


def percentile(ordered: Floats, share: float, largest: float, confidence: float) -> Interval:
    """From order statistics of values that lie between 0 and `largest`."""
    count, tail = len(ordered), (1 - confidence) / 2
    # No rank beyond ten standard deviations matters at any confidence.
    reach = int(10 * np.sqrt(count)) + 1
    first = max(0, int(share * count) - reach)
    at_most = special.bdtr(np.arange(first, min(count, first + 2 * reach) + 1), count, share)
    ranks = [
        int(np.ceil(share * count)),
        first + int(np.searchsorted(at_most, tail, side="right")),
        first + int(np.searchsorted(at_most, 1 - tail)) + 1,
    ]
    value, low, high = np.concatenate([[0.0], ordered, [largest]])[ranks]
    return Interval(value, low, high, _NO_PULLS)


def student(freedom: ArrayLike, tail: float) -> Floats:
    """The point of Student's law beyond which lies a share `tail`."""
    return np.asarray(-special.stdtrit(freedom, tail))


def _unseen(confidence: float) -> float:
    """Poisson's upper limit for the mean number of things of which none was seen."""
    return float(-np.log((1 - confidence) / 2))


def _widening(count: Floats, confidence: float) -> Floats:
    """What turns a sum of squares from `count` replications into a variance to rely on."""
    tail = (1 - confidence) / 2
    distinct, positions = np.unique(count, return_inverse=True)
    freedom = np.where(distinct > 1, distinct - 1, np.nan)
    factors = distinct / freedom * (student(freedom, tail) / special.ndtri(tail)) ** 2
    return np.asarray(factors[positions]).reshape(np.shape(count))


def _limits(
    total: Floats, variance: Floats, lump: ArrayLike, confidence: float
) -> tuple[Floats, Floats]:
    tail = (1 - confidence) / 2
    with np.errstate(all="ignore"):
        extra = np.maximum(np.where(total > 0, variance / total, 0), lump)
        low = _gamma_quantile(total, variance, tail)
        high = _gamma_quantile(total + extra, variance + extra**2, 1 - tail)
    # A gamma law of a tiny shape has even its high quantiles below its mean.
    return np.minimum(low, total), np.maximum(high, total + extra)


def _gamma_quantile(mean: Floats, variance: Floats, share: float) -> Floats:
    shape = np.minimum(mean / variance * mean, 1e30)
    quantile = special.gammaincinv(shape, share) / shape * mean
    return np.where(variance == 0, mean, quantile)

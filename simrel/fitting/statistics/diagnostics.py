"""Checks on a fitted law: nonparametric estimates to plot it against, goodness of fit, trend."""

import math
from dataclasses import replace

import numpy as np

from simrel.fitting.samples import Sample
from simrel.fitting.statistics.maximum_likelihood import Candidate
from simrel.tables.numbers import Floats

FEW_EVENTS = 10
#: Critical values at the 1% level: of the Kolmogorov distribution, and of the two-sided normal.
_KOLMOGOROV_CRITICAL, _NORMAL_CRITICAL = 1.63, 2.58
#: With very many events any flaw is significant, so a gap must also be this share of them.
_NOTICEABLE = 0.02
_MOST_AGES, _MOST_ITERATIONS = 200, 3000


def _at_risk(sample: Sample, times: Floats) -> Floats:
    entered = np.searchsorted(np.sort(sample.entries), times)
    return (entered - np.searchsorted(np.sort(sample.times), times)).astype(float)


def kaplan_meier(sample: Sample) -> tuple[Floats, Floats]:
    """The Kaplan-Meier (product-limit) estimate of the distribution function, with late entries.

    It gives each time at which some ended, and the estimate halfway up its step there.
    """
    times, counts = np.unique(sample.times[sample.ended], return_counts=True)
    after = np.cumprod(1 - counts / np.maximum(_at_risk(sample, times), counts))
    return times, 1 - (after + np.append(1, after[:-1])) / 2


def turnbull(sample: Sample) -> tuple[Floats, Floats]:
    """Turnbull's estimate for interval-censored times, found by the EM algorithm.

    The estimate is a step function, and both ends of each flat part are given.
    """
    ages = np.unique(np.concatenate([[0], sample.entries, sample.lasted, sample.times]))
    if is_thinned := len(ages) > _MOST_AGES:
        ages = ages[np.linspace(0, len(ages) - 1, _MOST_AGES).astype(int)]
    # Step k runs from `ages[k]` to `ages[k + 1]`. Each time ends in a step from `first` to `last`.
    size, ended = len(ages), sample.ended
    last = np.searchsorted(ages, sample.times[ended]) - 1
    first = np.minimum(np.searchsorted(ages, sample.lasted[ended], "right") - 1, last)
    pairs, counts = np.unique(first * size + last, return_counts=True)
    first, last = np.divmod(pairs, size)
    entered, left = (
        np.bincount(np.searchsorted(ages, each, "right") - 1, minlength=size).cumsum()[:-1]
        for each in (sample.entries, sample.times[~ended])
    )
    # Where the ages are thinned, those that leave within a step count for half of it.
    observed = entered - (left + np.append(0, left[:-1])) / 2 if is_thinned else entered - left
    hazards = np.full(size - 1, 1 / size)
    for _ in range(_MOST_ITERATIONS):
        surviving = np.cumprod(np.append(1, 1 - hazards))
        weights = counts / np.maximum(surviving[first] - surviving[last + 1], 1e-300)
        covering = np.bincount(first, weights, size) - np.bincount(last + 1, weights, size)
        ends = np.maximum(-np.diff(surviving) * covering.cumsum()[:-1], 0)
        at_risk = np.maximum(observed - ends.cumsum() + ends, 1e-9)
        before, hazards = hazards, np.minimum(ends / at_risk, 1 - 1e-6)
        if np.abs(hazards - before).max() < 1e-8:
            break
    after = 1 - np.cumprod(1 - hazards)
    is_exact = np.isin(ages[1:], sample.times[ended & (sample.lasted == sample.times)])
    shares = after - (is_exact & (not is_thinned)) * np.diff(after, prepend=0) / 2
    rises = ends > 0.02
    is_flat_end = np.append(rises[1:] & ~is_exact[1:], False) & (rises.cumsum() > 0)
    shown = (rises | is_flat_end) & (shares < 1 - 0.1 / len(sample.times))
    return ages[1:][shown], shares[shown]


def _imputed_residuals(sample: Sample, law: Candidate) -> tuple[Floats, Floats]:
    """Times and entries as Cox-Snell residuals, with each bounded time imputed from the law."""
    low, high, entries = map(law.hazard, (sample.lasted, sample.times, sample.entries))
    # Multiples of the golden ratio fill the unit interval evenly, and need no seed.
    shares = np.empty(len(low))
    shares[np.lexsort((high, low))] = (0.5 + np.arange(len(low)) * (math.sqrt(5) - 1) / 2) % 1
    return low - np.log1p(shares * np.expm1(low - high)), entries


def fits_poorly(sample: Sample, law: Candidate) -> bool:
    """A test of the Kolmogorov-Smirnov type, on the cumulative martingale residuals.

    Its statistic is the largest gap between the events seen up to any age and those that the law
    expects.
    """
    if law.log_likelihood is None or law.events < FEW_EVENTS:
        return False
    if sample.lower_bounds is not None:
        times, entries = _imputed_residuals(sample, law)
        sample = Sample.of(times, sample.ended, entries)
        law = replace(law, law="exponential", parameters={"mean": 1})
    ages = np.unique(np.concatenate([sample.times, sample.entries[sample.entries > 0]]))
    with np.errstate(invalid="ignore"):
        expected = np.cumsum(np.diff(law.hazard(ages), prepend=0) * _at_risk(sample, ages))
    ended = np.sort(sample.times[sample.ended])
    # Rounded times are tied, so the expected count may lie anywhere within the jump at a tie.
    before, after = (np.searchsorted(ended, ages, side) for side in ("left", "right"))
    gap = np.nanmax(np.maximum(before - expected, expected - after))
    return bool(gap > max(_KOLMOGOROV_CRITICAL * math.sqrt(law.events), _NOTICEABLE * law.events))


def mean_is_off(sample: Sample, law: Candidate) -> bool:
    """Whether the law's mean is off the data's by a factor of two, if most times are complete."""
    if law.log_likelihood is None or sample.entries.any() or sample.ended.mean() < 0.8:
        return False
    return not sample.lasted.sum() / 2 < law.as_law.mean * law.events < 2 * sample.times.sum()


def trend(sample: Sample) -> str | None:
    """`more` or `less`, if failures come significantly more or less often with time.

    This is the Lewis-Robinson test: Laplace's trend test, allowing for lives that are not
    exponential.
    """
    statistic = variance = 0.0
    for lives in (each for each in sample.sequences if len(each) >= 4):
        count = len(lives)
        statistic += (np.cumsum(lives)[:-1] / lives.sum() - 0.5).sum()
        variance += (count - 1) / 12 * lives.var(ddof=1) / lives.mean() ** 2
    events = sum(map(len, sample.sequences))
    if events < FEW_EVENTS or abs(statistic) <= max(
        _NORMAL_CRITICAL * math.sqrt(variance), 0.005 * events
    ):
        return None
    return "more" if statistic > 0 else "less"

"""Whether a fitted law can be trusted: the data's own curve, misfit, and trend."""

import math

import numpy as np

from simrel.fitting.estimating import Candidate
from simrel.fitting.samples import Sample
from simrel.tables.numbers import Floats

FEW_EVENTS = 10
#: Kolmogorov's point for 1%, and the normal one.
_MISFIT, _TREND = 1.63, 2.58
#: With very many events any flaw is significant, so it must also be this share of them.
_NOTICEABLE = 0.02


def _at_risk(sample: Sample, times: Floats) -> Floats:
    entered = np.searchsorted(np.sort(sample.entries), times)
    return (entered - np.searchsorted(np.sort(sample.times), times)).astype(float)


def kaplan_meier(sample: Sample) -> tuple[Floats, Floats]:
    """Each time at which some ended, and the share that has ended by then, halfway up its step."""
    times, counts = np.unique(sample.times[sample.ended], return_counts=True)
    after = np.cumprod(1 - counts / np.maximum(_at_risk(sample, times), counts))
    return times, 1 - (after + np.append(1, after[:-1])) / 2


def fits_poorly(sample: Sample, law: Candidate) -> bool:
    """By the largest gap between the events seen up to any age and those that the law expects."""
    if law.log_likelihood is None or law.events < FEW_EVENTS:
        return False
    ages = np.unique(np.concatenate([sample.times, sample.entries[sample.entries > 0]]))
    with np.errstate(invalid="ignore"):
        expected = np.cumsum(np.diff(law.hazard(ages), prepend=0) * _at_risk(sample, ages))
    ended = np.sort(sample.times[sample.ended])
    # Rounded times come in heaps, so the law may lie anywhere within a heap.
    before, after = (np.searchsorted(ended, ages, side) for side in ("left", "right"))
    gap = np.nanmax(np.maximum(before - expected, expected - after))
    return bool(gap > max(_MISFIT * math.sqrt(law.events), _NOTICEABLE * law.events))


def mean_strays(sample: Sample, law: Candidate) -> bool:
    """Where nearly all times are complete, their average is a check on a long-tailed law."""
    if law.log_likelihood is None or sample.entries.any() or sample.ended.mean() < 0.8:
        return False
    return not 0.5 < law.as_law.mean * law.events / sample.times.sum() < 2


def trend(sample: Sample) -> str | None:
    """`more` or `less`, if failures come so much more or less often with time.

    This is Laplace's test, with Lewis and Robinson's allowance for lives that are not exponential.
    """
    shift = variance = 0.0
    for lives in (each for each in sample.sequences if len(each) >= 4):
        count = len(lives)
        shift += (np.cumsum(lives)[:-1] / lives.sum() - 0.5).sum()
        variance += (count - 1) / 12 * lives.var(ddof=1) / lives.mean() ** 2
    events = sum(map(len, sample.sequences))
    if events < FEW_EVENTS or abs(shift) <= max(_TREND * math.sqrt(variance), 0.005 * events):
        return None
    return "more" if shift > 0 else "less"

"""Whether the doubt that `fit` writes holds the true unavailability and reliability."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas
from scipy import optimize, stats

import simrel
from simrel.scenario.loading import document_of

DATA_SETS = 300
BAND = 0.86, 0.95
MEAN_LIFE, MEAN_REPAIR = 1000, 10
TRUTH = MEAN_REPAIR / (MEAN_LIFE + MEAN_REPAIR)
CENSORED = 0.3
IN_DOUBT = ("both", "life", "repair")
#: The reliability is checked at the ages by which these shares of the true lives have ended.
FAILED = (0.1, 0.3, 0.5)
SIDES = ("too high", "too low")
#: The most data sets in which the range of a reliability may lie on one side of the truth.
ONE_SIDED = 0.15
_SCORES = stats.norm.ppf((np.arange(50) + 0.5) / 50).tolist()
#: A Fibonacci lattice, which covers the plane more evenly than so few random points.
_PAIRS = stats.norm.ppf((np.outer(np.arange(144), [1, 89]) % 144 + 0.5) / 144).tolist()


def _weibull(shape):
    return stats.weibull_min(shape, scale=1 / math.gamma(1 + 1 / shape))


def _lognormal(cv):
    return stats.lognorm(math.sqrt(math.log1p(cv**2)), scale=1 / math.hypot(1, cv))


#: Each has a mean of 1.
LAWS = {
    "exponential": stats.expon(),
    **{f"Weibull {shape}": _weibull(shape) for shape in (0.7, 1.5, 3)},
    **{f"lognormal {cv}": _lognormal(cv) for cv in (0.5, 1, 2)},
}


class Case(NamedTuple):
    life: str
    repair: str
    events: int
    #: "no"; "at random", at ages that are uniform from 0; or "at one age".
    censoring: str = "no"
    is_named: bool = False


def cases(events):
    """Each law as a life with each kind of censoring, beside other repairs; then with `--law`."""
    names = list(LAWS)
    for turn, censoring in [(0, "no"), (4, "at random"), (5, "at one age")]:
        for at, life in enumerate(names):
            yield Case(life, names[(at + turn) % len(names)], events, censoring)
    for name in ("exponential", "Weibull 1.5", "lognormal 1"):
        yield Case(name, name, events, "at random", is_named=True)


def _ends_of_watching(case):
    """From uniform numbers to the ages at which the units are last seen."""
    life = LAWS[case.life]
    if case.censoring == "at random":
        lives = life.ppf((np.arange(2000) + 0.5) / 2000)
        last = optimize.brentq(lambda age: np.minimum(lives / age, 1).mean() - CENSORED, 0.1, 100)
        return lambda shares: last * shares
    return lambda _: math.inf if case.censoring == "no" else life.isf(CENSORED)


def fits(case, seeds):
    """A fit for each seed. With censoring there are more units, for as many events on average."""
    units = round(case.events / (1 if case.censoring == "no" else 1 - CENSORED))
    ends_at = _ends_of_watching(case)
    law = case.life.split()[0].lower() if case.is_named else None
    for seed in seeds:
        shares = np.random.default_rng([seed, *repr(tuple(case)).encode()]).random((3, units))
        lives, ends = LAWS[case.life].ppf(shares[0]), ends_at(shares[1])
        records = {
            "time": MEAN_LIFE * np.minimum(lives, ends),
            "failed": (lives <= ends).astype(int),
            "repair time": np.where(
                lives <= ends, MEAN_REPAIR * LAWS[case.repair].ppf(shares[2]), np.nan
            ),
        }
        yield simrel.fit(pandas.DataFrame(records), law=law)


def ranges(scenario):
    """The 5% and 95% points of the unavailability, with each of `IN_DOUBT` and the rest true.

    One unit's unavailability needs only the two means, so each drawn life can meet each repair.
    """
    [unit] = document_of(scenario).components.values()
    lives, repairs = (
        np.array([law.uncertainty.law_at(law, (score, 0)).mean for score in _SCORES])
        for law in (unit.failure, unit.repair)
    )
    pairs = (lives[:, None], repairs), (lives, MEAN_REPAIR), (MEAN_LIFE, repairs)
    return {
        name: np.quantile(repair / (life + repair), [0.05, 0.95], method="hazen")
        for name, (life, repair) in zip(IN_DOUBT, pairs, strict=True)
    }


def chances_of_less(scenario, ages):
    """For each of `FAILED` and its age, the chance that more than that share fail by then."""
    [unit] = document_of(scenario).components.values()
    lives = [unit.failure.uncertainty.law_at(unit.failure, scores) for scores in _PAIRS]
    return np.less([[life.quantile(share) for share in FAILED] for life in lives], ages).mean(0)


def tally(case, seeds):
    """Counts of data sets.

    By each of `IN_DOUBT`, those whose range holds the true unavailability. By each of `FAILED` and
    of `SIDES`, those whose range misses the true reliability.
    """
    counts, ages = Counter(), MEAN_LIFE * LAWS[case.life].ppf(FAILED)
    for fit in fits(case, seeds):
        scenario = fit.scenario
        counts.update(key for key, (low, high) in ranges(scenario).items() if low < TRUTH < high)
        for share, chance in zip(FAILED, chances_of_less(scenario, ages), strict=True):
            counts[share, "too high"] += int(chance < 0.05)
            counts[share, "too low"] += int(chance > 0.95)
    return counts


def worst_side(counts):
    """The most misses of a reliability on one side."""
    return max(counts[share, side] for share in FAILED for side in SIDES)


def is_one_sided(counts, count):
    """Whether a share of `ONE_SIDED` gives so many misses less than one time in a hundred."""
    return stats.binom(count, ONE_SIDED).sf(worst_side(counts) - 1) < 0.01


def is_plausible(held, count):
    """Whether a coverage within the band gives so few, or so many, one time in a hundred."""
    low, high = (stats.binom(count, each) for each in BAND)
    return low.cdf(held) > 0.01 and high.sf(held - 1) > 0.01

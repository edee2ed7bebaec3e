"""Fits against published figures, against SciPy, and against the laws that made the data."""

import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import simrel
from simrel.fitting.samples import Sample
from simrel.fitting.statistics import diagnostics
from simrel.fitting.statistics.maximum_likelihood import candidates
from validation import fitted_logs

SCIPY = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "exponential": lambda mean: stats.expon(scale=mean),
}


def complete(times):
    return Sample.of(times, np.ones(len(times), bool))


def test_the_cooking_oil_records_give_the_three_shifts():
    fit = simrel.fit(Path(__file__).with_name("cooking-oil-records.csv"), by="Shift")
    shifts = simrel.compare(fit.scenario, exact=True)
    found = [shifts[name]["availability"].value for name in "123"]
    assert found == pytest.approx([0.879891, 0.857823, 0.869555], abs=5e-7)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_censored_and_truncated_fits_are_at_the_peak_of_scipys_likelihood(unit):
    rng = np.random.default_rng(1)
    lives, entries = 80 * rng.weibull(3.5, 3000), rng.uniform(0, 60, 3000)
    lives, entries = lives[lives > entries] * unit, entries[lives > entries] * unit
    sample = Sample.of(np.minimum(lives, entries + 12 * unit), lives < entries + 12 * unit, entries)
    found = candidates(sample, 0.95)
    assert [found[0].law, len(found)] == ["weibull", 4]
    for law in found:

        def misfit(factors, law=law):
            frozen = SCIPY[law.law](*factors * list(law.parameters.values()))
            seen = np.where(sample.ended, frozen.logpdf(sample.times), frozen.logsf(sample.times))
            return frozen.logsf(entries).sum() - seen.sum()

        best = optimize.minimize(misfit, np.ones(len(law.parameters)), method="Nelder-Mead")
        assert law.aic == pytest.approx(2 * len(law.parameters) + 2 * best.fun, abs=1e-4)


def test_a_simulated_log_gives_its_laws_back_with_intervals_that_cover():
    """The quick form. `python -m validation` fits five times as many logs."""
    logs = fitted_logs.LOGS // 5
    held, chosen = fitted_logs.tally(range(logs))
    for law, key in fitted_logs.PARAMETERS:
        assert fitted_logs.is_plausible(held[law, key], logs), held
        assert fitted_logs.is_usual(chosen[law], logs), chosen


def test_misfit_and_trend_are_flagged_and_sound_data_seldom_are():
    rng, alarms = np.random.default_rng(2), Counter()
    for _ in range(200):
        lives = rng.weibull(2, 60)
        sample = Sample(**vars(complete(lives)) | {"sequences": (lives,)})
        alarms["fit"] += diagnostics.fits_poorly(sample, candidates(sample, 0.95)[0])
        alarms["trend"] += bool(diagnostics.trend(sample))
    assert max(alarms.values()) <= stats.binom.isf(1e-4, 200, 0.01)
    mixture = complete(np.concatenate([rng.normal(1, 0.1, 100), rng.normal(20, 1, 100)]))
    assert diagnostics.fits_poorly(mixture, candidates(mixture, 0.95)[0])
    ageing = np.diff(np.sqrt(np.cumsum(rng.exponential(1, 200))))
    assert diagnostics.trend(Sample(**vars(complete(ageing)) | {"sequences": (ageing,)})) == "more"


def test_kaplan_meier_steps_are_scipys():
    times, ended = np.array([1.0, 2, 2, 3, 5, 8]), np.array([1, 1, 0, 1, 0, 1], bool)
    steps = stats.ecdf(stats.CensoredData.right_censored(times, ~ended)).cdf
    at, shares = diagnostics.kaplan_meier(Sample.of(times, ended))
    assert shares == pytest.approx((steps.evaluate(at) + steps.evaluate(at - 0.5)) / 2)


def inspected(rng, lives, gap, until, share_exact=0.0):
    """Each unit is looked at every `gap`, from an age of its own, for so long."""
    first = rng.uniform(0, gap, len(lives))
    upper = first + gap * np.ceil((lives - first) / gap)
    lower, last = np.maximum(upper - gap, 0), first + gap * np.floor((until - first) / gap)
    ended = lives <= last
    is_exact = rng.random(len(lives)) < share_exact
    lower, upper = (np.where(is_exact, lives, each) for each in (lower, upper))
    return np.where(ended, lower, last), np.where(ended, upper, np.inf)


def between(lower, upper):
    ended = np.isfinite(upper)
    return Sample.of(np.where(ended, upper, lower), ended, lower_bounds=lower)


@pytest.mark.parametrize(("unit", "share_exact"), [(1e-4, 0), (1, 0.3), (1e6, 0)])
def test_left_and_interval_censored_fits_are_scipys(unit, share_exact, tmp_path):
    rng = np.random.default_rng(3)
    lower, upper = inspected(rng, rng.weibull(1.8, 200), 0.4, 1.5, share_exact)
    rows = "".join(f"{a * unit},{b * unit}\n" for a, b in zip(lower, upper, strict=True))
    (tmp_path / "seen.csv").write_text("lower (h),upper (h)\n" + rows)
    data = stats.CensoredData.interval_censored(np.where(lower > 0, lower, -np.inf), upper)
    assert data.num_censored() > 100
    found = simrel.fit(tmp_path / "seen.csv").to_dict()["fits"]
    assert len(found) == 4
    for row in found:
        ours = SCIPY[row["law"]](**row["parameters"])
        *shape, _, scale = ours.dist.fit(data, floc=0)
        theirs, shares = ours.dist(*shape, scale=scale * unit), [0.05, 0.5, 0.95]
        assert ours.ppf(shares) == pytest.approx(theirs.ppf(shares), rel=1e-3)
        low, high = lower * unit, upper * unit
        chances = np.where(low == high, theirs.pdf(low), theirs.sf(low) - theirs.sf(high))
        aic = 2 * len(row["parameters"]) - 2 * np.log(chances).sum()
        assert row["aic"] == pytest.approx(aic, abs=1e-3)


@pytest.mark.parametrize(
    ("law", "true"),
    [
        ("exponential", {"mean": 1.5}),
        ("weibull", {"shape": 2.5, "scale": 1}),
        ("lognormal", {"mu": -0.2, "sigma": 0.9}),
    ],
)
def test_inspection_data_give_intervals_that_cover_and_few_false_alarms(law, true):
    rng, held, seeds = np.random.default_rng(4), Counter(), 200
    alarms = chosen = 0
    for _ in range(seeds):
        sample = between(*inspected(rng, SCIPY[law](**true).rvs(80, rng), 0.5, 2))
        found = candidates(sample, 0.95)
        [own] = (each for each in found if each.law == law)
        held.update(key for key, (low, high) in own.intervals.items() if low <= true[key] <= high)
        chosen += own is found[0]
        alarms += diagnostics.fits_poorly(sample, found[0]) or diagnostics.mean_is_off(
            sample, found[0]
        )
    low, high = stats.binom.interval(1 - 1e-4, seeds, 0.95)
    assert all(low <= held[key] <= high for key in true), held
    assert chosen > seeds / 2
    assert alarms <= stats.binom.isf(1e-4, seeds, 0.01)


def test_a_mixture_is_flagged_in_inspection_data_too():
    rng = np.random.default_rng(5)
    lives = np.concatenate([rng.normal(2, 0.3, 100), rng.normal(20, 1, 100)])
    sample = between(*inspected(rng, lives, 2, 30))
    assert diagnostics.fits_poorly(sample, candidates(sample, 0.95)[0])


def test_turnbulls_estimate_is_isotonic_regression_where_each_unit_is_seen_once():
    ages, seen = np.arange(1.0, 6), np.array([10, 10, 20, 10, 10])
    failed = np.array([1, 5, 6, 7, 9])
    ended = np.concatenate([np.arange(n) < k for n, k in zip(seen, failed, strict=True)])
    sample = Sample.of(np.repeat(ages, seen), ended, lower_bounds=np.zeros(60))
    at, shares = diagnostics.turnbull(sample)
    right = optimize.isotonic_regression(failed / seen, weights=seen).x
    assert at.tolist() == [1, 2, 3, 4, 5]
    assert shares == pytest.approx(right, abs=1e-5)


def test_running_ages_give_the_law_of_their_lives_back(tmp_path):
    ages = (100 * np.random.default_rng(6).weibull(2, (150, 20))).cumsum(axis=1)
    rows = [f"{unit},{age},1" for unit, each in enumerate(ages) for age in each[each < 400]]
    rows += [f"{unit},400,0" for unit in range(150)]
    (tmp_path / "ages.csv").write_text("\n".join(["id,hours,event", *rows]))
    best = simrel.fit(tmp_path / "ages.csv").to_dict()["fits"][0]
    lives = np.diff(np.minimum(ages, 400), prepend=0)
    data = stats.CensoredData.right_censored(lives[lives > 0], (ages >= 400)[lives > 0])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert best["parameters"] == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)

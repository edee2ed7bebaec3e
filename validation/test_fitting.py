"""Fits against published figures, against SciPy, and against the laws that made the data."""

import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import simrel
from simrel.fitting import diagnosing
from simrel.fitting.estimating import candidates
from simrel.fitting.samples import Sample
from tests.plants import series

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
    luck = np.random.default_rng(1)
    lives, entries = 80 * luck.weibull(3.5, 3000), luck.uniform(0, 60, 3000)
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


def test_a_simulated_log_gives_its_laws_back_with_intervals_that_cover(tmp_path):
    laws = {
        ("pump.wear", "failure"): {"law": "weibull", "shape": 2.5, "scale": 300},
        ("pump.wear", "repair"): {"law": "lognormal", "mu": 2, "sigma": 1.1},
        ("pump.jam", "failure"): {"law": "exponential", "mean": 200},
        ("pump.jam", "repair"): {"law": "gamma", "shape": 0.6, "scale": 5},
    }
    modes = {m: {q: laws[f"pump.{m}", q] for q in ("failure", "repair")} for m in ("wear", "jam")}
    task = {"overhaul": {"every": 700, "duration": 5}}
    plant, seeds = series({"pump": {"modes": modes, "maintenance": task}}), 300
    held, chosen = Counter(), Counter()
    for seed in range(seeds):
        history = simrel.trace(plant, seed=seed, horizon=60_000).history
        starts, ends = (
            [row for row in history if row.event == e] for e in ("job_start", "job_end")
        )
        rows = (
            f"{a.of.replace('.', ',')},{'PM' if 'overhaul' in a.of else 'CM'},{a.time},{b.time}\n"
            for a, b in zip(starts, ends, strict=False)
        )
        (tmp_path / "log.csv").write_text("asset,cause,kind,start,end\n" + "".join(rows))
        for row in simrel.fit(tmp_path / "log.csv", time_unit="h").to_dict()["fits"]:
            if (true := laws.get((row["of"], row["quantity"]))) and row["law"] == true["law"]:
                chosen[row["law"]] += row["chosen"]
                for key, (low, high) in row["intervals"].items():
                    held[row["law"], key] += low <= true[key] <= high
    low, high = stats.binom.interval(1 - 1e-4, seeds, 0.95)
    assert len(held) == 7
    assert all(low <= count <= high for count in held.values()), held
    # Weibull and gamma laws are alike, so the true one need only be the usual choice.
    assert min(chosen.values()) > seeds / 2, chosen


def test_misfit_and_trend_are_flagged_and_sound_data_seldom_are():
    luck, alarms = np.random.default_rng(2), Counter()
    for _ in range(200):
        lives = luck.weibull(2, 60)
        sample = Sample(**vars(complete(lives)) | {"sequences": (lives,)})
        alarms["fit"] += diagnosing.fits_poorly(sample, candidates(sample, 0.95)[0])
        alarms["trend"] += bool(diagnosing.trend(sample))
    assert max(alarms.values()) <= stats.binom.isf(1e-4, 200, 0.01)
    mixture = complete(np.concatenate([luck.normal(1, 0.1, 100), luck.normal(20, 1, 100)]))
    assert diagnosing.fits_poorly(mixture, candidates(mixture, 0.95)[0])
    ageing = np.diff(np.sqrt(np.cumsum(luck.exponential(1, 200))))
    assert diagnosing.trend(Sample(**vars(complete(ageing)) | {"sequences": (ageing,)})) == "more"


def test_kaplan_meier_steps_are_scipys():
    times, ended = np.array([1.0, 2, 2, 3, 5, 8]), np.array([1, 1, 0, 1, 0, 1], bool)
    steps = stats.ecdf(stats.CensoredData.right_censored(times, ~ended)).cdf
    at, shares = diagnosing.kaplan_meier(Sample.of(times, ended))
    assert shares == pytest.approx((steps.evaluate(at) + steps.evaluate(at - 0.5)) / 2)

"""The `uncertainty` that `fit` writes, against exact limits and posteriors found another way."""

import math

import numpy as np
import pandas
import pytest
from scipy import special, stats

import simrel
from simrel.fitting.samples import Sample
from simrel.fitting.statistics import doubt
from simrel.fitting.statistics.likelihoods import ScaledSample
from simrel.fitting.statistics.maximum_likelihood import candidates
from simrel.fitting.statistics.posterior import posterior
from simrel.scenario.loading import document_of
from simrel.scenario.uncertain_inputs import uncertain_inputs
from simrel.scenario.values.law_parameters import read_law


def complete(times):
    return Sample.of(times, np.ones(len(times), bool))


def doubtful_law(sample, named=None):
    laws = candidates(sample, 0.95, named)
    table = doubt.uncertainty(sample, laws, bool(named))
    return read_law({"law": laws[0].law, **laws[0].parameters, "uncertainty": table}, "h")


def draws_of(law):
    scores = stats.norm.ppf(stats.qmc.Sobol(2, seed=1).random(256))
    return [law.uncertainty.law_at(law, each) for each in scores]


@pytest.mark.parametrize("count", [12, 900, 20_000])
def test_a_lognormal_sample_gets_the_limits_of_its_pivots(count):
    logs = np.random.default_rng(count).normal(3, 0.9, count)
    law = doubtful_law(complete(np.exp(logs)), "lognormal")
    # Generalized pivots: chi-square for sigma, and normal for mu at that sigma.
    shares = stats.qmc.Sobol(2, seed=1).random(2**14).T
    sigmas = logs.std() * np.sqrt(count / stats.chi2(count - 1).ppf(shares[0]))
    means = logs.mean() + sigmas * stats.norm.ppf(shares[1]) / math.sqrt(count) + sigmas**2 / 2
    tail = 0.05 - 0.02 / count
    for found, exact in [
        (law.uncertainty.mean, means - math.log(law.mean)),
        (law.uncertainty.shape, np.log(sigmas / law.sigma)),
    ]:
        expected = np.quantile(exact, [tail, 0.5, 1 - tail])
        assert np.log(found) == pytest.approx(expected, abs=0.02 * np.ptp(expected))
    scores = [stats.norm.ppf(stats.rankdata(each) / (len(each) + 1)) for each in (means, sigmas)]
    assert law.uncertainty.correlation == pytest.approx(np.corrcoef(scores)[0, 1], abs=0.02)


def test_each_familys_weight_is_the_integral_of_scipys_likelihood():
    rng = np.random.default_rng(2)
    lives, ends = rng.weibull(1.5, 30), rng.uniform(0.3, 2, 30)
    entries = np.minimum(lives, ends) * rng.choice([0, 0.5], 30)
    sample = Sample.of(np.minimum(lives, ends), lives < ends, entries)
    data = ScaledSample(sample)
    logs, places = np.linspace(-2.5, 3, 111), np.linspace(-3, 3, 121)
    shape, scale = np.exp(logs)[:, None, None], np.exp(places)[:, None]
    # With the standard deviation of each law's logarithm, in whose own logarithm the prior is flat.
    families = {
        "weibull": (stats.weibull_min(shape, scale=scale), 1 / np.exp(logs)),
        "lognormal": (stats.lognorm(shape, scale=scale), np.exp(logs)),
        "gamma": (
            stats.gamma(shape, scale=scale / shape),
            special.polygamma(1, np.exp(logs)) ** 0.5,
        ),
    }
    times = sample.times / data.unit
    for law in candidates(sample, 0.95):
        if law.law in families:
            frozen, spreads = families[law.law]
            with np.errstate(all="ignore"):
                seen = np.where(sample.ended, frozen.logpdf(times), frozen.logsf(times))
                likelihoods = np.nan_to_num(
                    np.exp((seen - frozen.logsf(entries / data.unit)).sum(2))
                )
            integral = likelihoods.sum(1) @ np.abs(np.gradient(np.log(spreads))) * 0.05
            found = np.exp(posterior(law, data).log_weights).sum()
            assert found == pytest.approx(integral, rel=0.01)


def test_an_exponential_that_was_only_chosen_allows_for_other_shapes():
    times = stats.lognorm(1.1).ppf((np.arange(12) + 0.5) / 12)
    chosen, named = doubtful_law(complete(times)), doubtful_law(complete(times), "exponential")
    assert chosen == named
    assert named.uncertainty.events == 12
    assert chosen.uncertainty.mean.high > 1.2 * named.uncertainty.stretch(stats.norm.ppf(0.95))


@pytest.mark.parametrize("running", [0, 4, 9, 10, 11])
def test_a_long_mean_does_not_take_away_the_early_failures(running):
    failed = [260, 410, 700, 1150, 1600, 2050, 2500, 3600, 5200, 6900]
    times = np.array([*failed, *np.linspace(6000, 14_000, running)])
    law = doubtful_law(Sample.of(times, np.arange(len(times)) < len(failed)))
    assert law.memoryless
    # All were watched beyond 3,000 h, so the share that failed by then needs no law.
    seen = stats.binomtest(7, len(times))
    least, most = seen.proportion_ci(0.9)
    draws = draws_of(law)

    def chance_of_more_than(share):
        return np.mean([each.quantile(share) < 3000 for each in draws])

    assert chance_of_more_than(least) > 0.75
    assert 0.05 < chance_of_more_than(seen.statistic) < 0.95
    assert chance_of_more_than(most) < 0.25


@pytest.mark.parametrize("shape", [0.7, 1.4])
def test_a_complete_sample_that_passes_for_exponential_keeps_its_b10_life_in_range(shape):
    true = stats.weibull_min(shape)
    law = doubtful_law(complete(true.ppf((np.arange(12) + 0.5) / 12)))
    assert law.memoryless
    low, high = np.quantile([each.quantile(0.1) for each in draws_of(law)], [0.05, 0.95])
    assert low < true.ppf(0.1) < high


@pytest.mark.parametrize("shape", [1, 2])
def test_under_heavy_censoring_the_early_failures_stay_well_known(shape):
    true = stats.weibull_min(shape)
    lives, age = true.ppf((np.arange(2000) + 0.5) / 2000), true.ppf(0.01)
    ends = age * np.linspace(1, 1.01, 2000)
    law = doubtful_law(Sample.of(np.minimum(lives, ends), lives < ends))
    assert law.memoryless == (shape == 1)
    draws = draws_of(law)
    low, high = np.quantile([(each.quantile(0.01), each.mean) for each in draws], [0.05, 0.95], 0)
    # Twenty failures give their share to 1.645 / sqrt(20), and their age to that over the shape.
    early, mean = np.log(high / low)
    assert 2 * 1.645 / math.sqrt(20) / shape < early < mean / 3
    assert low[0] < age < high[0]


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"failures": [7], "uptime": [900]}, {"events"}),
        ({"time": [3, 9]}, {"events"}),
        ({"time": [4] * 6}, {"error_factor"}),
        ({"lower": [0, 0, 5], "upper": [10, 10, 15]}, {"mean_factors"}),
        ({"time": [1, 1, 1, 1, 1.0001]}, {"mean_factors", "sigma_factors", "correlation"}),
        ({"time": [1e-4, 0.1, 3, 50, 9e5]}, {"mean_factors", "shape_factors", "correlation"}),
    ],
)
def test_every_law_gets_a_doubt_that_can_be_drawn(columns, keys):
    fit = simrel.fit(pandas.DataFrame(columns))
    chosen, *others = fit.to_dict()["fits"]
    assert chosen["uncertainty"].keys() == keys
    assert all(each["uncertainty"] is None for each in others)
    [unit] = document_of(fit.scenario).components.values()
    law = unit.failure
    for scores in [(5.5, 5.5), (5.5, -5.5), (-5.5, 5.5), (-5.5, -5.5)]:
        assert 1e-7 < law.uncertainty.law_at(law, scores).mean / law.mean < 1e7
    assert "simrel uncertainty" in repr(fit)


def test_variants_from_other_rows_are_drawn_on_their_own():
    totals = {"shift": ["day", "night"], "failures": [7, 9], "uptime": [900, 800]}
    scenario = simrel.fit(pandas.DataFrame(totals), by="shift").scenario
    found = [
        (each.name, each.description)
        for variant in ("base", "day", "night")
        for each in uncertain_inputs(simrel.load(scenario, variant=variant))
    ]
    assert found == [
        ("records.failure", "from 16 events"),
        ("records.failure (day)", "from 7 events"),
        ("records.failure (night)", "from 9 events"),
    ]

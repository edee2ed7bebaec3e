"""Each way to write a law, against SciPy's moments and quantiles, as both engines draw it."""

import math

import numpy as np
import pytest
from scipy import stats

import simrel
from simrel.engines import streams
from simrel.model.building import build_plant
from simrel.scenario.values.law_parameters import read_law
from tests.plants import fixed, single

SIGMA = math.sqrt(math.log(5))
CASES = [
    ({"mean": 4}, stats.expon(scale=4)),
    ({"rate": "6 per day"}, stats.expon(scale=4)),
    ({"mean": "90 min", "shift": 2}, stats.expon(2, 1.5)),
    ({"law": "weibull", "shape": 0.5, "scale": 3}, stats.weibull_min(0.5, scale=3)),
    ({"law": "weibull", "shape": 0.5, "mean": 6}, stats.weibull_min(0.5, scale=3)),
    ({"law": "weibull", "mean": 6, "cv": math.sqrt(5)}, stats.weibull_min(0.5, scale=3)),
    ({"law": "weibull", "mean": 6, "sd": math.sqrt(180)}, stats.weibull_min(0.5, scale=3)),
    ({"law": "lognormal", "mu": 1, "sigma": 0.8}, stats.lognorm(0.8, scale=math.e)),
    ({"law": "lognormal", "median": 5, "sigma": 0.8}, stats.lognorm(0.8, scale=5)),
    ({"law": "lognormal", "mean": 5, "cv": 2}, stats.lognorm(SIGMA, scale=math.sqrt(5))),
    ({"law": "lognormal", "mean": 5, "sd": 10}, stats.lognorm(SIGMA, scale=math.sqrt(5))),
    ({"law": "lognormal", "mean": 5, "sigma": SIGMA}, stats.lognorm(SIGMA, scale=math.sqrt(5))),
    ({"law": "gamma", "shape": 0.25, "scale": 8}, stats.gamma(0.25, scale=8)),
    ({"law": "gamma", "shape": 0.25, "mean": 2}, stats.gamma(0.25, scale=8)),
    ({"law": "gamma", "mean": 2, "cv": 2}, stats.gamma(0.25, scale=8)),
    ({"law": "gamma", "mean": 2, "sd": 0.1}, stats.gamma(400, scale=0.005)),
    ({"law": "erlang", "stages": 3, "mean": 6}, stats.gamma(3, scale=2)),
    ({"law": "normal", "mean": 2, "sd": 2}, stats.truncnorm(-1, np.inf, 2, 2)),
    ({"law": "uniform", "low": 1, "high": 4}, stats.uniform(1, 3)),
    ({"law": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ({"law": "scipy.fisk", "c": 3, "scale": "1 day"}, stats.fisk(3, scale=24)),
    ({"law": "scipy.beta", "a": 0.5, "b": 2, "shift": 1}, stats.beta(0.5, 2, loc=1)),
    (stats.invgauss(0.7, scale=3), stats.invgauss(0.7, scale=3)),
]


@pytest.mark.parametrize(("table", "right"), CASES)
def test_moments_and_quantiles(table, right):
    law = read_law(table, "h")
    assert (law.mean, law.sd) == pytest.approx((right.mean(), right.std()), rel=1e-9)
    shares = np.array([1e-6, 0.01, 0.25, 0.5, 0.77, 0.999, 1 - 1e-6])
    assert [law.quantile(u) for u in shares] == pytest.approx(right.ppf(shares), rel=1e-7)


@pytest.mark.parametrize("engine", ["numba", "simpy"])
@pytest.mark.parametrize(("table", "right"), CASES)
def test_an_engine_draws_the_quantile_of_its_stream(table, right, engine):
    scenario = simrel.load(single({"failure": table, "repair": fixed(0)}))
    history = simrel.trace(scenario, engine=engine, seed=9, max_events=200).history
    key = streams.stream_key(build_plant(scenario).activities[0], streams.DUE)
    times = [row.time for row in history if row.event == "failure"]
    shares = np.fromiter(streams.uniforms(9, 0, key), float, len(times))
    assert len(times) >= 100
    assert times == pytest.approx(np.cumsum(right.ppf(shares)), rel=1e-9)


def test_an_empirical_law_resamples_its_values():
    law = read_law({"law": "empirical", "values": [8, "2 h", 2, "1 day"]}, "h")
    assert [law.quantile(u) for u in (0.1, 0.3, 0.6, 0.9)] == [2, 2, 8, 24]
    assert (law.mean, law.sd) == (9, 9)


def test_a_bare_time_is_fixed():
    law = read_law("1 week", "day")
    assert (law.quantile(0.01), law.quantile(0.99), law.cv) == (7, 7, 0)


def test_truncation_that_moves_a_normal_mean_is_warned_of():
    def warnings(sd):
        law = {"law": "normal", "mean": 2, "sd": sd}
        return simrel.load(single({"failure": law, "repair": fixed(1)})).warnings

    assert "moves its mean from 2 to 2.575" in warnings(2)[0]
    assert warnings(0.2) == ()

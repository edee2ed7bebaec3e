import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import simrel
from simrel import laws
from simrel.laws.hazards import largest_known_hazard
from simrel.laws.wear import failure_age, hazard_curve
from tests.plants import fixed, single

CASES = {
    "weibull": (laws.Weibull(0.6, 5, shift=2), stats.weibull_min(0.6, 2, 5), 1e4),
    "lognormal": (laws.Lognormal(1, 0.3), stats.lognorm(0.3, scale=math.e), 500),
    "gamma": (laws.Gamma(0.4, 3), stats.gamma(0.4, scale=3), 900),
    "normal": (laws.Normal(5, 4), stats.truncnorm(-1.25, np.inf, 5, 4), 90),
    "uniform": (laws.Uniform(2, 6), stats.uniform(2, 4), 5.99),
    "triangular": (laws.Triangular(0, 1, 4), stats.triang(0.25, 0, 4), 3.9),
    "scipy": (laws.ScipyLaw(stats.fisk(3, scale=5)), stats.fisk(3, scale=5), 1e4),
}


@pytest.mark.parametrize("name", CASES)
def test_the_hazard_grows_by_an_exponential_amount(name):
    law, frozen, oldest = CASES[name]
    for age in (0, 1, 3, oldest):
        for u in (0.01, 0.5, 0.99):
            life, reached = failure_age(law, age, u), frozen.logsf(age) + math.log1p(-u)
            assert frozen.logsf(life * (1 + 3e-6)) < reached < frozen.logsf(life * (1 - 3e-6))


def test_a_gamma_life_beyond_the_smallest_probability():
    def log_survival(age):
        rest = integrate.quad(lambda more: (1 + more / age) ** 2 * math.exp(-more), 0, np.inf)[0]
        return 2 * math.log(age) - age - special.gammaln(3) + math.log(rest)

    life = failure_age(laws.Gamma(3, 1), 5000, 0.5)
    assert log_survival(5000) - log_survival(life) == pytest.approx(math.log(2), rel=1e-3)


def test_an_empirical_life_is_drawn_from_the_values_not_yet_reached():
    law = laws.Empirical((1, 2, 2, 5, 9))
    assert [failure_age(law, 2, u) for u in (0.1, 0.49, 0.51)] == [5, 5, 9]


def by_density(log_density):
    """-log S(t) far out, where the density only falls. It need not be SciPy's."""

    def hazard(age):
        here = log_density(age)
        length = 1e-6 * age / (here - log_density(age * (1 + 1e-6)))
        rest = integrate.quad(lambda x: math.exp(log_density(age + x * length) - here), 0, 60)[0]
        return -here - math.log(rest * length)

    return hazard


def rice(time):
    return math.log(time * special.i0e(2 * time)) - (time - 2) ** 2 / 2


#: Laws whose `isf`, `sf` or density gives up, with -log S(t) and the ages to try.
DEEP = {
    "invgauss": (stats.invgauss(0.5, scale=10), None, [100, 1e3, 1e6]),
    "ncx2": (stats.ncx2(3, 2), None, [100, 1e5]),
    "maxwell": (stats.maxwell(loc=2, scale=3), None, [30, 3000]),
    "gompertz": (stats.gompertz(0.1), lambda t: 0.1 * math.expm1(t), [6, 18]),
    "exponweib": (stats.exponweib(3, 2), lambda t: t**2 - math.log(3), [7, 1e3]),
    "fisk": (stats.fisk(50), lambda t: 50 * math.log(t), [2, 1e12]),
    "pareto": (stats.pareto(300), lambda t: 300 * math.log(t), [2, 1e4]),
    "beta": (stats.beta(1, 200, scale=5), lambda t: -200 * math.log1p(-t / 5), [1, 4.99]),
    "truncnorm": (stats.truncnorm(0, 90), lambda t: -special.log_ndtr(-t) - math.log(2), [9, 80]),
    "foldnorm": (stats.foldnorm(2), lambda t: -special.log_ndtr(2 - t), [12, 100]),
    "rice": (stats.rice(2), by_density(rice), [12, 100]),
}


@pytest.mark.parametrize("name", DEEP)
def test_a_scipy_life_deep_in_its_tail(name):
    frozen, hazard, ages = DEEP[name]
    law, hazard = laws.ScipyLaw(frozen), hazard or by_density(frozen.logpdf)
    assert largest_known_hazard(law) == math.inf
    curve, _ = hazard_curve(law)
    for age in ages:
        found = math.exp(np.interp(math.log(hazard(age)), curve.hazards, curve.ages))
        assert found == pytest.approx(age, rel=3e-6)
        assert hazard(failure_age(law, age, 0.5)) - hazard(age) == pytest.approx(
            math.log(2), rel=0.01
        )


@pytest.mark.parametrize("engine", ["numba", "simpy"])
def test_minimal_repairs_come_as_often_as_the_hazard_says(engine):
    life = {"law": "scipy.invgauss", "mu": 0.5, "scale": 10}
    plant = single({"failure": life, "repair": fixed(0), "restores": 0})
    asked = {"horizon": 1000, "engine": engine, "max_events": 20_000, "confidence": 0.999}
    failures = simrel.simulate(plant, only="mission", **asked)["failures"]
    assert failures.low < -stats.invgauss(0.5, scale=10).logsf(1000) < failures.high < 215


@pytest.mark.parametrize(
    ("life", "restores", "is_warned"),
    [
        ({"law": "scipy.ncf", "dfn": 5, "dfd": 200, "nc": 2}, 0, True),
        ({"law": "scipy.ncf", "dfn": 5, "dfd": 200, "nc": 2}, 0.5, False),
        ({"law": "scipy.invgauss", "mu": 0.5}, 0, False),
    ],
)
def test_a_tail_that_cannot_be_followed_is_warned_of(life, restores, is_warned):
    plant = single({"failure": life, "repair": fixed(0), "restores": restores})
    assert any("is a guess" in each for each in simrel.load(plant).warnings) == is_warned

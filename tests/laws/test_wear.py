import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from simrel import laws
from simrel.laws.wear import life_from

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
            life, reached = life_from(law, age, u), frozen.logsf(age) + math.log1p(-u)
            assert frozen.logsf(life * (1 + 3e-6)) < reached < frozen.logsf(life * (1 - 3e-6))


def test_a_gamma_life_beyond_the_smallest_probability():
    def log_survival(age):
        rest = integrate.quad(lambda more: (1 + more / age) ** 2 * math.exp(-more), 0, np.inf)[0]
        return 2 * math.log(age) - age - special.gammaln(3) + math.log(rest)

    life = life_from(laws.Gamma(3, 1), 5000, 0.5)
    assert log_survival(5000) - log_survival(life) == pytest.approx(math.log(2), rel=1e-3)


def test_an_empirical_life_is_drawn_from_the_values_not_yet_reached():
    law = laws.Empirical((1, 2, 2, 5, 9))
    assert [life_from(law, 2, u) for u in (0.1, 0.49, 0.51)] == [5, 5, 9]

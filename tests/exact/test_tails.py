"""Results that hang on the tails of a repair law, against the M/G/1/K queue.

The right values come from the law's density, integrated over the logarithm of the time.
"""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

import simrel
from simrel.exact.numerics import regeneration, subordinated_chain
from tests.plants import markov, series, single

ONE = {"c": {"size": 1}}

#: Each as the scenario writes it, and as SciPy does.
LAWS = {
    "lognormal": ({"law": "lognormal", "median": 4, "sigma": 1.5}, stats.lognorm(1.5, scale=4)),
    "narrow": ({"law": "lognormal", "median": 4, "sigma": 0.2}, stats.lognorm(0.2, scale=4)),
    "weibull": ({"law": "weibull", "shape": 0.4, "scale": 2}, stats.weibull_min(0.4, scale=2)),
    "steep": ({"law": "weibull", "shape": 8, "scale": 2}, stats.weibull_min(8, scale=2)),
    "gamma": ({"law": "gamma", "shape": 0.3, "scale": 9}, stats.gamma(0.3, scale=9)),
    "shifted": ({"mean": 3, "shift": 1}, stats.expon(scale=3)),
    "normal": ({"law": "normal", "mean": 8, "sd": 1}, stats.truncnorm(-8, np.inf, 8, 1)),
    "uniform": ({"law": "uniform", "low": 0, "high": 4}, stats.uniform(0, 4)),
    "triangular": (
        {"law": "triangular", "low": 0, "mode": 1, "high": 4},
        stats.triang(0.25, 0, 4),
    ),
    "invgauss": ({"law": "scipy.invgauss", "mu": 2, "scale": 3}, stats.invgauss(2, scale=3)),
    "fisk": ({"law": "scipy.fisk", "c": 3.5, "scale": 3}, stats.fisk(3.5, scale=3)),
    "lomax": ({"law": "scipy.lomax", "c": 1.5, "shift": 1}, stats.lomax(1.5)),
    "beta": ({"law": "scipy.beta", "a": 2, "b": 90, "scale": 64}, stats.beta(2, 90, scale=64)),
}


def cold_spares(count, life, frozen, shift):
    """The unavailability and the MTSF, by formulas that do not subtract."""
    edges = 2.0 ** (np.arange(-2400, 1600) / 16)
    points, weights = np.polynomial.legendre.leggauss(10)
    times = (edges[:-1, None] + np.outer(np.diff(edges), points + 1) / 2).ravel()
    with np.errstate(all="ignore"):
        weights = np.outer(np.diff(edges), weights / 2).ravel() * np.exp(frozen.logpdf(times))
    means, counts = (times + shift) / life, np.arange(count + 1)[:, None]
    exactly = stats.poisson.pmf(counts, means) @ weights
    more = special.gammainc(counts + 1, means)
    # By the number of units that are up when a repair begins: the time down in that repair.
    down = life * (means * more[:-2] - counts[1:-1] * more[1:-1]) @ weights
    exactly, more = [Fraction(each) for each in exactly], list(map(Fraction, more @ weights))

    # By the number of failed units that a repair leaves behind.
    left = [Fraction(1)]
    for failed in range(count - 1):
        ups = (share * more[failed - max(0, at - 1)] for at, share in enumerate(left))
        left.append(sum(ups) / exactly[0])
    lost = sum(share * Fraction(down[count - max(at, 1) - 1]) for at, share in enumerate(left))
    length = sum(left) * Fraction(frozen.mean() + shift) + left[0] * Fraction(life)

    # The same up to the first failure, after which all is new.
    rates = [[Fraction(0)] * (count - 1) for _ in range(count - 1)]
    for at, row in enumerate(rates):
        begun = max(at, 1)
        row[begun - 1 :] = exactly[: count - begun]
        row[0] += more[count - begun - 1]
    for at in range(count - 2, 0, -1):
        for row in rates[:at]:
            row[at] /= sum(rates[at][:at])
            row[:at] = [own + row[at] * its for own, its in zip(row[:at], rates[at], strict=False)]
    left = [Fraction(1)]
    for at in range(1, count - 1):
        left.append(sum(share * row[at] for share, row in zip(left, rates, strict=False)))
    ups = [count - max(at, 1) for at in range(count - 1)]
    time = left[0] + sum(share * sum(more[:up]) for share, up in zip(left, ups, strict=True))
    failures = sum(share * more[up - 1] for share, up in zip(left, ups, strict=True))
    return float(lost / length), life * float(time / failures)


def solved(law, count, life):
    unit = markov(life, 1, count=count, needed=1, standby="cold", crew="c") | {"repair": law}
    return simrel.solve(single(unit, ONE))


@pytest.mark.parametrize(("count", "life"), [(5, 1e6), (12, 1e7), (8, 30), (4, 0.1)])
@pytest.mark.parametrize("name", LAWS)
def test_many_spares_under_any_law(name, count, life):
    law, frozen = LAWS[name]
    down, mtsf = cold_spares(count, life, frozen, law.get("shift", 0))
    result = solved(law, count, life)
    assert result["unavailability"].value == pytest.approx(down, rel=1e-9, abs=0)
    assert result["mtsf"].value == pytest.approx(mtsf, rel=1e-9)


@pytest.mark.parametrize(("cv", "life"), [(2, 2e4), (3, 5e4), (3, 3e5)])
def test_one_of_four_that_all_run(cv, life):
    """By the chain of the failed units that each repair leaves behind."""
    sigma = math.sqrt(math.log1p(cv**2))
    scores = np.linspace(-12, 16, 5601)
    times, weights = np.exp(sigma * scores - sigma**2 / 2), stats.norm.pdf(scores) * 0.005
    failed = -np.expm1(-times / life)

    def more(up, count):
        return stats.binom.sf(count, up, failed) @ weights

    left = [1.0]
    for level in range(3):
        ups = sum(p * more(4 - max(at, 1), level + 1 - max(at, 1)) for at, p in enumerate(left))
        left.append(ups / (1 - more(3 - level, 0)))
    cycle = sum(left) + left[0] * life / 4
    # The integral over time of P(the repair goes on) P(the others have failed).
    spans = stats.norm.sf(scores) * times * sigma * 0.005
    down = sum(p * failed ** (4 - max(at, 1)) @ spans for at, p in enumerate(left))
    failures = sum(p * failed ** (4 - max(at, 1)) @ weights for at, p in enumerate(left))

    # Up to the first failure, repairs begin with one or two units failed.
    rise, end = (stats.binom.pmf(count, 3, failed) @ weights for count in (2, 3))
    back, last = (stats.binom.pmf(count, 2, failed) @ weights for count in (0, 2))
    seconds = rise / (back + last)
    up_time = (
        (1 - more(3, 0)) * life / 4 + 1 - failed**3 @ spans + seconds * (1 - failed**2 @ spans)
    )
    mtsf = up_time / (end + seconds * last) + life / 4

    repair = {"law": "lognormal", "mean": 1, "cv": cv}
    units = markov(life, 1, count=4, needed=1, crew="c") | {"repair": repair}
    result = simrel.solve(single(units, ONE))
    assert 1e-16 < down / cycle < 1e-11
    assert result["unavailability"].value == pytest.approx(down / cycle, rel=1e-9, abs=0)
    assert result["failure_frequency"].value == pytest.approx(failures / cycle, rel=1e-9, abs=0)
    assert result["mtsf"].value == pytest.approx(mtsf, rel=1e-9)


def test_five_spares_and_a_lognormal_repair():
    result = solved(LAWS["lognormal"][0], 5, 1e6)
    assert result["unavailability"].value == pytest.approx(1.001e-17, rel=1e-3, abs=0)


@pytest.mark.parametrize("name", ["lognormal", "steep", "invgauss"])
def test_uniformisation_gives_what_squaring_gives(monkeypatch, name):
    monkeypatch.setattr(subordinated_chain, "_MOST_STATES_SQUARED", 0)
    law, frozen = LAWS[name]
    down, mtsf = cold_spares(3, 1e6, frozen, 0)
    result = solved(law, 3, 1e6)
    assert result["unavailability"].value == pytest.approx(down, rel=1e-9, abs=0)
    assert result["mtsf"].value == pytest.approx(mtsf, rel=1e-9)


def test_a_result_too_small_for_the_uniformisation_of_a_large_chain_is_refused(monkeypatch):
    monkeypatch.setattr(subordinated_chain, "_MOST_STATES_SQUARED", 0)
    with pytest.raises(simrel.ScenarioError, match=r"a.repair: the result hangs on a tail"):
        solved(LAWS["lognormal"][0], 12, 1e7)


@pytest.mark.parametrize(
    ("law", "life", "log_no_failure"),
    [
        ({"law": "gamma", "shape": 30.5, "scale": 1}, 1e-3, -30.5 * math.log(1001)),
        ({"law": "scipy.gamma", "a": 30.5}, 1e-3, -30.5 * math.log(1001)),
        ({"law": "scipy.invgauss", "mu": 1}, 1e-4, 1 - math.sqrt(20_001)),
        ({"law": "fixed", "value": 2}, 0.01, -200),
        ({"mean": 1, "shift": 2}, 0.01, -200 - math.log(101)),
        ({"law": "normal", "mean": 100, "sd": 1}, 1, -99.5),
    ],
)
def test_a_result_that_hangs_on_the_lower_tail(law, life, log_no_failure):
    """Of a pair, both are up only after a repair in which the other did not fail."""
    result = solved(law, 2, life)
    repairs = result["job_rate", "a.failure"].value
    visits = result["visits", "c"].value
    assert visits == pytest.approx(repairs * math.exp(log_no_failure), rel=1e-9, abs=0)


def test_a_long_tailed_repair_beside_a_quick_one():
    """Stiff: the quick unit changes some billion times in the longest repairs that matter."""
    law, frozen = LAWS["lognormal"]
    slow = markov(1e6, 1, count=5, needed=1, standby="cold", crew="c") | {"repair": law}
    result = simrel.solve(series({"a": slow, "b": markov(0.01, 1e-4)}, ONE), only="long-run")
    down, _ = cold_spares(5, 1e6, frozen, 0)
    assert result.states == 12
    assert result["unavailability", "a"].value == pytest.approx(down, rel=1e-9, abs=0)
    assert result["unavailability", "b"].value == pytest.approx(1 / 101, rel=1e-9)


def test_the_states_of_a_general_time_may_be_taken_in_batches(monkeypatch):
    unit = markov(40, 1, count=2, needed=1, crew="c") | {"repair": LAWS["weibull"][0]}
    plant = series({"a": unit, "b": unit | {"failure": {"mean": 900}}, "d": unit}, ONE)
    monkeypatch.setattr(regeneration, "_BATCH_STATES", 10**6)
    whole = [row.value for row in simrel.solve(plant)]
    monkeypatch.setattr(regeneration, "_BATCH_STATES", 20)
    assert [row.value for row in simrel.solve(plant)] == pytest.approx(whole, rel=1e-10, abs=0)

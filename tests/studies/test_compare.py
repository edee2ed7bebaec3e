import numpy as np
import pytest
from scipy import stats

import simrel
from simrel.estimation import pairing
from simrel.scenario.values.law_parameters import read_law
from simrel.studies.reshaping import read_shape
from tests.laws.test_laws import CASES
from tests.plants import markov, series, single

SERIES = series({"a": markov(100, 5), "b": markov(60, 2)})
STANDBY = single(markov(20, 5, count=2, needed=1, standby="cold", crew="c"), {"c": {"size": 1}})
QUICK = {"precision": 0.03}


def words(comparison):
    return {(each.difference.measure, each.variant): each.word for each in comparison.verdicts}


def flowing(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("text", "cv"),
    [
        ("exponential", 1),
        ("fixed", 0),
        ("lognormal:cv=2", 2),
        ("Weibull:shape=0.5", 5**0.5),
        ("gamma: cv = 0.3", 0.3),
        ("erlang:stages=4", 0.5),
        ("uniform:cv=0.5", 0.5),
        ("normal:cv=0.1", 0.1),
    ],
)
def test_a_shape_keeps_the_mean(text, cv):
    law = read_shape(text, "repair").stretched(7)
    assert (law.mean, law.cv) == pytest.approx((7, cv))


@pytest.mark.parametrize("table", [table for table, _ in CASES[:-1]] + [stats.fisk(3, 1, 2)])
def test_stretching_a_law_stretches_every_draw(table):
    law = read_law(table, "h")
    assert law.stretched(3).quantile(0.3) == pytest.approx(3 * law.quantile(0.3))


def test_in_series_only_the_bad_months_depend_on_the_shape():
    comparison = simrel.compare(SERIES, **QUICK)
    assert comparison.variants == ("exponential", "fixed", "lognormal:cv=2")
    found = words(comparison)
    assert {found[m, v] for m in ("availability", "mtsf") for v in comparison.variants[1:]} == {
        "no difference"
    }
    assert (found["downtime_p99", "fixed"], found["downtime_p99", "lognormal:cv=2"]) == (
        "better",
        "worse",
    )
    assert comparison.horizon == 730
    assert "taken over 1 month" in comparison.warnings[0]
    assert "no difference larger than" in flowing(comparison)
    assert "no visible difference to the averages" in flowing(comparison)


def test_with_standby_the_averages_move_too():
    comparison = simrel.compare(STANDBY, **QUICK)
    assert words(comparison)["availability", "fixed"] == "better"
    assert words(comparison)["mtsf", "fixed"] == "worse"
    assert "moves the availability and the MTSF" in flowing(comparison)


def test_both_engines_give_the_same_differences():
    asked = {"repair": "fixed", "replications": 10, "horizon": 50}
    ours, theirs = (simrel.compare(STANDBY, engine=each, **asked) for each in ("numba", "simpy"))
    assert ours.variants == ("base", "fixed")
    for limit in ("value", "low"):
        assert list(ours.differences[limit]) == pytest.approx(
            list(theirs.differences[limit]), abs=1e-6, nan_ok=True
        )


def test_the_digits_do_not_depend_on_the_threads():
    one, two = (simrel.compare(STANDBY, threads=count, precision=0.1).to_dict() for count in (1, 2))
    assert one == two


def test_laws_can_be_limited_to_named_components():
    comparison = simrel.compare(
        SERIES, failure="fixed", component="a", only="mtsf", confidence=0.9999
    )
    # The first of 100 h and an exponential time of mean 60 h.
    found = comparison["fixed"]["mtsf"]
    assert found.low < 60 * stats.expon.cdf(100 / 60) < found.high


def test_variants_and_files():
    shifts = simrel.compare("cooking-oil", exact=True)
    assert shifts.variants == ("base", "shift2", "shift3")
    assert shifts.difference("shift2", "availability").value == pytest.approx(
        0.857823 - 0.879891, abs=1e-6
    )
    files = simrel.compare([SERIES | {"name": "x"}, STANDBY | {"name": "y"}], exact=True)
    assert files.variants == ("x", "y")
    assert ("mdt", "b") not in files["y"]


def test_exact_values_that_differ_by_rounding_do_not_differ():
    assert (
        words(simrel.compare(SERIES, exact=True))["availability", "lognormal:cv=2"]
        == "no difference"
    )


def test_where_no_failure_is_seen_no_difference_is_claimed_to_be_zero():
    plant = single(markov(1000, 1, count=4, needed=1))
    comparison = simrel.compare(plant, repair="fixed", max_events=200_000, horizon=100)
    found = comparison.difference("fixed", "availability")
    assert found.low < 0 < found.high
    assert words(comparison)["mtsf", "fixed"] == "unknown"
    assert comparison.events <= 200_000


def test_the_json_has_each_variant_and_its_differences():
    document = simrel.compare(SERIES, repair=["fixed", "lognormal:cv=2"], precision=0.1).to_dict()
    assert {row["variant"] for row in document["estimates"]} == {"fixed", "lognormal:cv=2"}
    first, second = (row for row in document["estimates"] if row["measure"] == "uptime")
    [change] = (row for row in document["differences"] if row["measure"] == "uptime")
    assert change.keys() == second.keys()
    assert change["value"] == pytest.approx(second["value"] - first["value"])


def test_wide_intervals_teach_no_lesson():
    assert "too wide to show" in flowing(simrel.compare(STANDBY, only="mtsf", replications=3))


def test_estimates_that_move_as_one_keep_the_spread_of_their_difference():
    influence = np.random.default_rng(1).normal(size=pairing.GROUPS)
    # The first is always 1.1 times the second, so their difference is known to a tenth of ±1.
    ours, theirs = (
        pairing.PairableEstimate(
            "mtsf", "system", None, 100 * k, 99.05 * k, 101.05 * k, None, influence
        )
        for k in (1.1, 1)
    )
    found = pairing.difference(ours, theirs, 0.95)
    assert min(found.value - found.low, found.high - found.value) == pytest.approx(0.1)

"""Ranges, drivers and chances over the doubt, against formulas."""

import json
import math
from unittest import mock

import numpy as np
import pandas
import pytest
from scipy import stats
from typer.testing import CliRunner

import simrel
from simrel.cli import app
from simrel.studies.uncertainty.links import link_for
from simrel.studies.uncertainty.scores import Population, sobol_scores
from simrel.studies.uncertainty.spread import Observed, Spread
from tests.plants import markov, series, single
from validation import ranges
from validation.cases import SURE
from validation.ranges import doubted

Z = stats.norm.ppf(0.95)
POINTS = np.array([-Z, 0, Z])
LONG_RUN = {"only": "long-run", "quiet": True}


def unit(of_life=3, of_repair=2, life=1000, repair=0.01):
    return {
        "failure": doubted({"mean": life}, of_life),
        "repair": doubted({"mean": repair}, of_repair),
    }


def points(row):
    return np.array([row.p05, row.p50, row.p95])


@pytest.fixture(scope="module")
def one_unit():
    """Its unavailability is all but repair over life, and so is lognormal."""
    require = ["availability>=0.99998", "mtsf>=500", "mtsf<=2000"]
    return simrel.uncertainty(single(unit()), require=require, horizon=100, quiet=True)


SIGMAS = math.log(3) / Z, math.log(2) / Z
SIGMA = math.hypot(*SIGMAS)


def test_each_row_has_the_points_and_the_mean_of_its_lognormal_law(one_unit):
    down = 1e-5 * np.exp(SIGMA * POINTS)
    assert one_unit.method == "markov"
    assert points(one_unit["unavailability"]) == pytest.approx(down, rel=0.01)
    assert 1 - points(one_unit["availability"]) == pytest.approx(down[::-1], rel=0.01)
    assert 100 - points(one_unit["uptime"]) == pytest.approx(100 * down[::-1], rel=0.02)
    assert points(one_unit["mtsf"]) == pytest.approx([1000 / 3, 1000, 3000], rel=0.01)
    assert points(one_unit["mdt", "a"]) == pytest.approx([0.005, 0.01, 0.02], rel=0.01)
    for measure, mean in [
        ("unavailability", 1e-5 * math.exp(SIGMA**2 / 2)),
        ("mtsf", 1000 * math.exp(SIGMAS[0] ** 2 / 2)),
    ]:
        row = one_unit[measure]
        assert 0.95 * mean < row.low < mean < row.high < 1.05 * mean


def test_the_shares_are_shapley_effects_and_the_swings_are_those_of_one_input(one_unit):
    drivers = one_unit.drivers.set_index(["measure", "of"])
    alone = np.expm1(np.square(SIGMAS))
    shares = (alone + alone.prod() / 2) / math.expm1(SIGMA**2)
    for measure in ("unavailability", "availability"):
        found = [drivers.share[measure, name] for name in ("a.failure", "a.repair")]
        assert found == pytest.approx(shares, abs=0.03)
    assert drivers.share["mtsf"].to_dict() == pytest.approx({"a.failure": 1, "a.repair": 0})
    swing = drivers.loc[("unavailability", "a.failure"), ["if_shorter", "if_longer"]]
    assert list(swing) == pytest.approx([3e-5, 1e-5 / 3], rel=0.01)


def test_the_chance_of_each_target_and_of_all(one_unit):
    life = stats.norm.cdf(math.log(2) / SIGMAS[0])
    right = [stats.norm.cdf(math.log(2) / SIGMA), life, life]
    assert list(one_unit.requirements.chance) == pytest.approx(right, abs=0.005)
    scores = np.linspace(-1, 1, 2001) * math.log(2) / SIGMAS[0]
    met = stats.norm.cdf((math.log(2) + SIGMAS[0] * scores) / SIGMAS[1])
    together = np.average(met, weights=stats.norm.pdf(scores)) * (2 * life - 1)
    assert one_unit.chance.low < together < one_unit.chance.high < together + 0.03


def test_a_target_of_more_nines_than_a_float_holds():
    units = unit(3, 1, life=1e5, repair=10) | {"count": 5, "needed": 1}
    found = simrel.uncertainty(single(units), require=f"availability>=0.{'9' * 20}", **LONG_RUN)
    assert points(found["unavailability"]) == pytest.approx([1e-20 / 243, 1e-20, 243e-20], rel=0.02)
    assert found.chance.value == pytest.approx(0.5, abs=0.005)
    assert "Unavailability" in repr(found)


@pytest.mark.parametrize("number", [3, 4, 7, 9])
def test_ranges_that_formulas_give(number):
    found = ranges.found(number, only="long-run", draws=64, max_events=3e6, confidence=SURE)
    assert np.abs(found.errors).max() < ranges.TOLERANCE
    assert found.holds_mean
    assert found.holds_chance
    assert not found.result.warnings


@pytest.mark.parametrize(("doubt", "noise"), [(0, 0.2), (0.05, 0.2), (0.3, 0.3), (1, 0.3)])
def test_noise_does_not_pass_for_doubt(doubt, noise):
    rng, scores = np.random.default_rng(1), sobol_scores(1024, 5, seed=1, stream=0)
    true = np.exp(doubt * scores.sum(axis=1) / 5**0.5)
    first, second = true * rng.gamma(noise**-2, noise**2, (2, len(true)))
    observed = Observed(scores, first, np.array([first[::4], second[::4]]))
    spread = Spread(observed, link_for(first, is_share=False), Population(2**14, 5, 1), 40)
    errors = np.log(spread.points) - doubt * POINTS
    assert np.abs(errors).max() < 3 * spread.standard_error < noise / 2


def test_few_draws_of_long_tailed_noise_show_no_doubt():
    scores, population = sobol_scores(32, 10, seed=1, stream=0), Population(2**10, 10, 1)
    spreads = []
    for first, second in np.exp(np.random.default_rng(1).standard_t(3, (200, 2, 32))):
        observed = Observed(scores, first, np.array([first[::4], second[::4]]))
        spreads.append(Spread(observed, link_for(first, is_share=False), population, 12))
    # Each has two chances in a thousand of a false alarm.
    assert sum(np.ptp(each.points) > 0 for each in spreads) <= stats.binom.isf(1e-4, 200, 0.002)
    assert min(each.relative_error(1.96) for each in spreads) > 0.5


def test_a_row_that_few_runs_saw_is_not_taken_for_zero():
    values = np.where(np.arange(64) == 5, 1e-6, 0)
    observed = Observed(sobol_scores(64, 3, seed=1, stream=0), values, np.zeros((2, 16)))
    spread = Spread(observed, link_for(values, is_share=True), Population(2**10, 3, 1), 12)
    assert spread.is_mostly_noise
    assert spread.relative_error(1.96) > 1


def test_what_no_polynomial_follows_keeps_its_spread():
    scores = sobol_scores(2048, 2, seed=1, stream=0)
    values = 2 + np.sin(40 * scores[:, 0])
    observed = Observed(scores, values, np.zeros((2, 0)))
    spread = Spread(observed, link_for(values, is_share=False), Population(2**14, 2, 1), 40)
    assert spread.points == pytest.approx(2 + np.sin(np.pi * np.array([-0.45, 0, 0.45])), rel=0.03)


def test_the_solver_and_both_engines_share_the_parts_and_the_digits_ignore_threads():
    worn = unit(repair=20)
    worn["failure"] |= {"law": "weibull", "shape": 2}
    asked = {"draws": 32, "max_events": 1e5, "quiet": True}
    one, two = (simrel.uncertainty(single(worn), threads=n, **asked) for n in (1, 2))
    assert one.to_dict() == two.to_dict()
    assert one.events > 0
    assert points(one["mdt"]) == pytest.approx([10, 20, 40], rel=0.01)
    slow = simrel.uncertainty(single(worn), engine="simpy", draws=32, max_events=3e4, **LONG_RUN)
    for row in (one["mtsf"], slow["mut"]):
        assert points(row) == pytest.approx([1000 / 3, 1000, 3000], rel=0.05)


def test_a_row_that_was_never_seen_gets_no_range():
    plant = series({"a": unit(repair=10), "b": markov(1e12, 10)})
    found = simrel.uncertainty(plant, engine="numba", draws=32, max_events=1e5, **LONG_RUN)
    row = found["unavailability", "b"]
    assert (row.p50, row.value, row.note) == (None, None, "never seen in any drawn plant")


def rivals(**more):
    plant = series({"a": unit(3, 1), "b": unit(3, 1)})
    better = {"components": {"a": {"failure": {"mean": 2000}}}}
    return plant | {"variants": {"a": better, **more}}


def test_the_chance_that_each_variant_is_the_better():
    other = {"components": {"b": {"failure": {"mean": 4000}}}}
    plant = rivals(b=other, same={"description": "No change"})
    found = simrel.compare(plant, uncertainty=True, exact=True, **LONG_RUN)
    assert found.chance("a", "availability").value == 1
    assert found.chance("same", "availability") == (0.5, 0.5, 0.5)
    # Halving one rate beats quartering the other where it is over 1.5 times as high.
    right = stats.norm.cdf(-math.log(1.5) / SIGMAS[0] / 2**0.5)
    best = found.chances.set_index("variant").best
    assert [best["a"], best["b"], best["base"]] == pytest.approx([right, 1 - right, 0], abs=0.02)
    assert "the same" in repr(found)
    assert found.table.chance.count() == 4


def test_two_files_share_the_draw_of_a_law_only_if_they_agree_on_it():
    asked = {"uncertainty": True, "exact": True, "only": "mtsf", "quiet": True}
    one, other = (single(unit(life=life)) | {"name": str(life)} for life in (1000, 2000))
    right = stats.norm.cdf(math.log(2) / SIGMAS[0] / 2**0.5)
    found = simrel.compare(one, other, **asked).chance("2000", "mtsf")
    assert found.value == pytest.approx(right, abs=0.01)
    pair = single(unit() | {"count": 2, "needed": 2}) | {"name": "pair"}
    assert simrel.compare(one, pair, **asked).chance("pair", "mtsf").value == 0


def test_laws_of_another_shape_keep_the_drawn_mean():
    plant = single(unit(repair=10) | {"count": 2, "needed": 1, "crew": "c"}, {"c": {"size": 1}})
    asked = {"repair": ["exponential", "fixed"], "exact": True, "draws": 32, **LONG_RUN}
    assert simrel.compare(plant, **asked).chance("fixed", "availability").value == 1


def test_a_comparison_keeps_to_its_budget_and_says_that_a_factor_is_idle():
    asked = {"engine": "numba", "draws": 32, "max_events": 3e5, "error_factor": 2, **LONG_RUN}
    found = simrel.compare(rivals(), **asked | {"set": {"components.*.repair.mean": 50}})
    assert found.events <= 3e5
    assert any("--error-factor adds no doubt" in each for each in found.warnings)
    assert found.plot("chances").axes[0].get_xlabel() == "Chance of beating base, %"


def test_the_command_and_its_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plant = series({"<b>=x": markov(1000, 10), "v": markov(5000, 4)})
    (tmp_path / "p.json").write_text(json.dumps(plant))
    words = ["uncertainty", "p.json", "--error-factor", "2", "--require", "availability>=0.99"]
    files = [word for each in ("xlsx", "html", "csv") for word in ("-o", f"out.{each}")]
    done = CliRunner().invoke(app, [*words, "--format", "json", *files])
    assert done.exit_code == 0, done.output
    content = json.loads(done.stdout)
    assert {"p05", "p50", "p95", "value", "low", "high"} <= content["estimates"][0].keys()
    assert {"measure", "of", "share"} <= content["drivers"][0].keys()
    assert content["requirements"][0]["chance"] == content["chance"]["value"]
    assert len(pandas.read_csv("out.csv")) == len(content["estimates"])
    sheets = pandas.read_excel("out.xlsx", None, engine="calamine")
    assert list(sheets) == ["results", "drivers", "requirements", "about"]
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "Two kinds of interval" in page
    assert "<b>=x" not in page
    assert "used as written" not in page


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"error_factor": None}, "no law has an `uncertainty`.*--error-factor 2"),
        ({"error_factor": 0.5}, "--error-factor"),
        ({"draws": 5}, "--draws: must be at least 32"),
        ({"require": "availability"}, "it has no limit"),
        ({"require": "profit>=1"}, "it needs prices"),
        ({"exact": True, "engine": "simpy"}, "--engine is for simulations"),
    ],
)
def test_bad_input(asked, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        simrel.uncertainty(single(markov(100, 1)), **{"error_factor": 2} | asked)


@pytest.mark.parametrize("after", [10, 40])
def test_ctrl_c_gives_the_plants_so_far_if_they_are_enough(after):
    def progress(_, part, spent, expected):
        if spent == after:
            raise KeyboardInterrupt

    with (
        mock.patch("simrel.report.progress.ProgressDisplay.progress", progress),
        pytest.raises(KeyboardInterrupt) as caught,
    ):
        simrel.uncertainty(single(unit()), only="mtsf")
    result = getattr(caught.value, "result", None)
    assert (result and result.draws) == (None if after == 10 else 40)
    if result:
        assert "interrupted" in result.warnings[-1]
        assert points(result["mtsf"]) == pytest.approx([1000 / 3, 1000, 3000], rel=0.01)

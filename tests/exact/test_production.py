"""Deratings, stress, output and money in exact solutions, and the keys that are refused."""

import math

import pytest

import simrel
from simrel.exact.measures import chain_cache, from_new
from tests.plants import fixed, markov, parallel, series, single
from validation import production

STEPS = {"values": [1, 2], "step": 8}
UNIT = markov(9, 1, capacity=2)


def with_block(**keys):
    return single(UNIT, series=["b"]) | {"blocks": {"b": {"series": ["a"], **keys}}}


@pytest.mark.parametrize(
    ("plant", "path"),
    [
        (single(UNIT, demand=1, series=["a", "t"]) | {"buffers": {"t": {"size": 3}}}, "buffers.t"),
        (single(UNIT, demand=STEPS), "system.demand"),
        (single(UNIT | {"capacity": STEPS}), "components.a.capacity"),
        (single(UNIT | {"stress": STEPS}), "components.a.stress"),
        (with_block(stress=STEPS), "blocks.b.stress"),
        (single(UNIT, hours="Mon-Fri"), "system.hours"),
        (single(UNIT, wear="output", demand=1), "system.wear"),
        (single(UNIT, ramp={"time": 2, "share": 0.5}), "system.ramp"),
        (with_block(ramp={"time": 2, "share": 0.5}, copies=2), "blocks.b.ramp"),
    ],
)
def test_what_is_no_markov_chain_is_refused_by_its_key(plant, path):
    with pytest.raises(simrel.ScenarioError, match=f"{path}: .*`simrel run`") as refusal:
        simrel.solve(plant)
    assert len(refusal.value.problems) == 1


def test_a_plant_whose_modes_all_derate_has_no_mtsf():
    result = simrel.solve(single(UNIT | {"derates": 0.5}))
    assert (result["in_maintenance"].value, result["failure_frequency"].value) == (
        pytest.approx(0.1),
        0,
    )
    assert "mtsf" not in result or result["mtsf"].value is None
    assert any("MTSF is left out" in warning for warning in result.warnings)


def test_only_a_renewal_ends_a_derating_that_has_no_repair():
    modes = {"fouling": markov(30, None, derates=0.4), "trip": markov(60, 6, renews="all")}
    result = simrel.solve(single({"modes": modes, "capacity": 10}))
    clean = 1 / (1 / 30 + 1 / 60)
    assert result["throughput"].value == pytest.approx((10 * clean + 6 * (60 - clean)) / 66)


def test_an_online_job_goes_on_while_its_unit_is_failed_and_takes_any_law():
    """The trips never wait, and stop the fouling's clock but not its job."""
    fouling = markov(30, 1, derates=0.4, online=True) | {"repair": fixed(5)}
    result = simrel.solve(
        single({"modes": {"fouling": fouling, "trip": markov(8, 2)}, "capacity": 1})
    )
    # The job starts on a unit that is up, which is then failed at its end with this chance.
    failed = 0.2 * -math.expm1(-5 * (1 / 8 + 1 / 2))
    cycle = 5 + 2 * failed + 30 / 0.8
    assert result.method == "regenerative"
    assert result["job_rate", "a.fouling"].value == pytest.approx(1 / cycle, rel=1e-9)
    assert result["degraded"].value == pytest.approx(0.8 - 30 / cycle, rel=1e-9)


def test_a_shock_derates_the_units_that_are_not_yet_derated():
    fans = markov(10, 4, count=40, needed=1, beta=1, derates=0.5, online=True, capacity=1)
    result = simrel.solve(single(fans), only="long-run")
    assert result.states == 41
    assert result["lost_output"].value == pytest.approx(20 * 4 / 14)


def test_stress_reaches_parts_that_are_solved_apart():
    plant = series({f"m{n}": markov(600, 1) for n in range(20)}, stress=2)
    plant["blocks"] = {"hot": {"series": plant["system"]["series"][:5], "stress": 3}}
    plant["system"]["series"][:5] = ["hot"]
    result = simrel.solve(plant)
    assert result.states == 40
    assert result["mtsf"].value == pytest.approx(600 / (5 * 6 + 15 * 2))


def test_tiny_shortfalls_keep_their_digits_when_parts_are_solved_apart():
    plant = parallel({f"m{n}": markov(999, 1, capacity=5) for n in range(15)}, demand=5)
    result = simrel.solve(plant, only="long-run")
    assert result["lost_output"].value == pytest.approx(5e-45, rel=1e-10, abs=0)
    assert result["shortfall_frequency"].value == pytest.approx(15e-45, rel=1e-10, abs=0)


def test_generators_that_are_solved_apart_match_a_plain_convolution():
    units = {size: each for size, each in production.RTS_UNITS.items() if size >= 50}
    result = simrel.solve(production.generators(units, 2700), only="long-run")
    for measure, right in production.adequacy(units, [2700]).items():
        assert result[measure].value == pytest.approx(right, rel=1e-9)


def test_the_repair_of_a_derating_is_put_down_to_the_shock_that_caused_it():
    plant = single(markov(30, 2, capacity=1, derates=0.5, spare="parts"))
    plant["spares"] = {"parts": {"stock": 0, "lead_time": {"mean": 5}}}
    plant["common_causes"] = {"silt": {"failure": {"mean": 10}, "strikes": ["a"]}}
    assert simrel.solve(plant)["downtime_share", "silt"].value == pytest.approx(0.75)


def test_capital_alone_gives_an_npv():
    result = simrel.solve(single(markov(9, 1, capital_cost=70)), horizon=10)
    assert result["npv"].value == -70


def test_a_general_law_names_the_keys_that_go_unused():
    plant = single(UNIT | {"repair": fixed(1)}, revenue=1, discount_rate=0.1)
    [warning] = simrel.solve(plant, horizon=10, period=5).warnings
    assert all(words in warning for words in ("`period`", "`discount_rate`", "`simrel run`"))


def test_a_discount_rate_without_a_horizon_is_not_passed_over():
    plant = single(UNIT, revenue=1, discount_rate=0.1)
    [warning] = simrel.solve(plant).warnings
    assert "`discount_rate` is not used" in warning
    assert not simrel.solve(plant, only="long-run").warnings


def test_output_that_combines_in_too_many_ways_is_left_out_with_its_profit(monkeypatch):
    monkeypatch.setattr(from_new, "_MOST_TERMS", 100)
    monkeypatch.setattr(chain_cache, "FEW_STATES", 0)
    units = {f"m{n}": markov(9, 1, capacity=2**n, cost=1) for n in range(6)}
    plant = parallel(units, revenue_per_output=1, discount_rate=0.1)
    result = simrel.solve(plant, horizon=10, period=5, only="mission")
    assert {row.measure for row in result} == {
        *("mean_availability", "uptime", "failures", "point_availability", "reliability"),
        *("unreliability", "downtime"),
        *("period_availability", "period_cost"),
    }
    assert any("`period`" in each and "`discount_rate`" in each for each in result.warnings)

"""What a long run of a production plant waits for, and what it says when it has seen little."""

import pytest
from scipy import stats

import simrel
from simrel.estimation.rows import UNSETTLED
from tests.estimation.test_runs import SURE, half_width, holds
from tests.plants import clockwork, fixed, markov, parallel, series, single
from validation import flow_formulas
from validation.production import adequacy, generators, line

LONG_RUN = {"only": "long-run"}


def with_tank(source, size, **keys):
    plant = single(source, demand=1, series=["a", "tank"])
    return plant | {"buffers": {"tank": {"size": size, **keys}}}


def is_exact(estimate, value):
    return estimate.low == estimate.high == value and estimate.note.startswith("exact")


def assert_covers(plant, rights, seeds, **asked):
    plant = simrel.load(plant)
    results = [simrel.simulate(plant, seed=seed, threads=1, **asked) for seed in range(seeds)]
    for key, right in rights.items():
        held = sum(holds(each[key], right) for each in results)
        assert held >= stats.binom.ppf(1e-4, seeds, 0.95), key
    return results


def test_rates_go_by_the_calendar_and_shares_by_the_operating_hours():
    unit = {"failure": {"mean": 20}, "repair": fixed(0), "capacity": 8, "cost": 30}
    keys = {"hours": "Mon-Fri 8-16", "demand": 10, "revenue": 7, "revenue_per_output": 2}
    result, share = simrel.simulate(single(unit, **keys), **LONG_RUN, **SURE), 40 / 168
    for measure, right in {
        "mut": 20,
        "mtbf": 20 / share,
        "cost": 1.5 * share,
        "profit": (7 + 16 - 1.5) * share,
    }.items():
        assert holds(result[measure], right), measure
        assert half_width(result[measure]) < 0.1
    assert result["production_availability"].value == pytest.approx(0.8)
    assert result["throughput"].value == pytest.approx(8 * share)
    assert result["lost_output"].value == pytest.approx(2 * share)


def test_seasons_far_longer_than_the_outages_add_no_bias_and_little_noise():
    values = [11, 12] * 300 + [41, 42] * 100
    plant = single(markov(9990, 10, capacity=10), demand={"values": values, "step": 10})
    rights = {"lost_output": 9.01, ("loss_share", "system"): 9 / 9.01}
    results = assert_covers(plant, rights, 12, replications=32, **LONG_RUN)
    # Windows that ended in any season would give about 2%.
    assert max(half_width(each["lost_output"]) for each in results) < 0.005


@pytest.mark.parametrize("failure_rates", [(0.01, 0.01), (0.02, 0.01)])
def test_a_huge_buffer_that_wanders_or_drains_has_not_settled(failure_rates):
    result = simrel.simulate(line(failure_rates, 1e6, "time"), max_events=3e5, **LONG_RUN)
    assert "has not settled" in result.warnings[0]
    assert UNSETTLED in result["level", "b1"].note
    assert UNSETTLED in result["throughput"].note


def test_a_huge_buffer_that_stays_near_its_start_is_soon_settled():
    result = simrel.simulate(line((0.01, 0.02), 1e6, "time"), max_events=2e6, **LONG_RUN, **SURE)
    assert not result.warnings
    assert holds(result["throughput"], 1 / 1.2)


def test_a_large_buffer_in_a_balanced_line_is_waited_for():
    right = flow_formulas.two_machines((0.01, 0.01), (0.1, 0.1), 200, "time")
    rights = {"throughput": right["throughput"], ("level", "b1"): 100}
    assert_covers(line((0.01, 0.01), 200, "time"), rights, 12, precision=0.2, **LONG_RUN)


def test_a_tank_that_never_ran_dry_has_bounds():
    plant = with_tank(markov(100, 10, capacity=1.2), 400)
    result = simrel.simulate(plant, max_events=1e5, **LONG_RUN)
    for key in ("lost_output", "shortfall_frequency", "unavailability", ("empty", "tank")):
        assert result[key].low == 0 < result[key].high
        assert "one-sided" in result[key].note
    assert is_exact(result["starved", "a"], 0)
    assert is_exact(result["degraded", "a"], 0)


def test_a_tank_that_outlasts_every_fixed_outage_does_not_spend_the_budget():
    result = simrel.simulate(with_tank(clockwork(50, 5, capacity=2), 6), **LONG_RUN)
    assert not result.warnings
    assert result["lost_output"].value == 0


def test_a_buffer_of_no_size_is_exactly_empty_and_full():
    result = simrel.simulate(line((0.01, 0.01), 0, "time"), precision=0.1, **LONG_RUN)
    for measure, value in {"level": 0, "empty": 1, "full": 1}.items():
        assert is_exact(result[measure, "b1"], value)
    assert is_exact(result["blocked", "m2"], 0)
    assert holds(result["blocked", "m1"], 0.1 / 1.1**2)


def test_a_plant_that_only_derates_is_never_down_and_has_no_mtsf():
    result = simrel.simulate(single(markov(45, 5, derates=0.4, online=True, capacity=5)), **SURE)
    [warning] = result.warnings
    assert "only derate" in warning
    assert is_exact(result["availability"], 1)
    assert is_exact(result["failure_frequency"], 0)
    assert "cannot fail" in result["mtbf"].note
    assert holds(result["degraded"], 0.1)
    assert holds(result["lost_output"], 0.2)


def test_a_derated_unit_under_repair_leaves_its_partner_to_fail_the_system():
    units = {"a": markov(10, 5, derates=0.5, capacity=1), "b": markov(10, 5, capacity=1)}
    assert simrel.simulate(parallel(units), only="mtsf", precision=0.1)["mtsf"].value > 10


@pytest.mark.parametrize(
    "keys", [{"derates": 0.5, "online": True, "repair": fixed(5)}, {"repair": fixed(0)}]
)
def test_a_derating_or_ramp_that_was_never_seen_leaves_room_for_a_loss(keys):
    units = {"a": clockwork(1, 0), "rare": {"failure": {"mean": 1e9}, "capacity": 1, **keys}}
    line_ = {"parallel": ["rare"], "ramp": {"time": 3, "share": 0.5}}
    plant = series(units, series=["a", "x"]) | {"blocks": {"x": line_}}
    result = simrel.simulate(plant, max_events=1e5, horizon=10, only=["long-run", "mission"])
    assert result["lost_output"].value == 0 < result["lost_output"].high
    assert result["output"].low < result["output"].value == 10


def test_a_derating_that_is_never_repaired_is_waited_for_at_its_own_speed():
    life = {"law": "weibull", "shape": 3, "mean": 300}
    worn = {"failure": life, "repair": "none", "derates": 0.3, "capacity": 5, "stress": 0.02}
    plant = series({"a": worn, "b": markov(50, 5)})
    result = simrel.simulate(plant, precision=0.05, **LONG_RUN, **SURE)
    assert not result.warnings
    assert result["degraded", "a"].value == 1
    assert holds(result["throughput"], 3.5 / 1.1)


def test_replications_do_not_share_an_error_in_the_sample_of_causes():
    # Failures and repairs alternate, so each event's number tells what is down.
    plant = series({"a": markov(30, None, derates=0.3, capacity=5), "b": markov(50, 5)})
    result = simrel.simulate(plant, precision=0.001, **LONG_RUN, **SURE)
    assert holds(result["loss_share", "b.failure"], 0.25)


def test_a_rare_cause_that_the_sample_of_causes_missed_is_allowed_for():
    units = {f"u{n}": markov(8000, 2, capacity=1) for n in range(400)}
    plant = series(units | {"rare": markov(1e5, 200, capacity=1)}, stops_together=True)
    results = [simrel.simulate(plant, seed=seed, replications=16, **LONG_RUN) for seed in range(8)]
    shares = [each["loss_share", "rare.failure"] for each in results]
    missed = [each for each in shares if each.value == 0]
    assert missed
    assert all(holds(each, 1 / 51) for each in missed)


def test_a_system_that_is_never_seen_down_is_judged_by_its_output():
    units, loads = {10: (12, 400, 20)}, [60, 95, 105, 80]
    plant = generators(units, {"values": loads, "step": 6})
    result = simrel.simulate(plant, precision=0.05, horizon=1000, max_events=2e7, **SURE)
    assert not result.warnings
    assert result.events < 5e6
    assert half_width(result["lost_output"]) <= 0.05
    assert holds(result["lost_output"], adequacy(units, loads, 6)["lost_output"])
    assert result["mtsf"].value is None
    assert "--only mtsf" in result["mtsf"].note
    alone = simrel.simulate(plant, only="mtsf", max_events=1e6)
    assert alone.events > 9e5
    assert "MTSF" in alone.warnings[0]


def test_an_mtsf_within_reach_is_still_made_precise():
    plant = with_tank(markov(100, 10, capacity=1.2), 24)
    found = simrel.simulate(plant, precision=0.03, max_events=2e6)["mtsf"]
    assert half_width(found) <= 0.03
    assert found.note is None


def test_steps_of_a_profile_do_not_keep_a_run_going_for_ever():
    plant = single(markov(1e15, 5, capacity=5), demand={"values": [1, 7], "step": 5})
    result = simrel.simulate(plant, replications=10)
    assert result["lost_output"].value == pytest.approx(1)
    assert result["mtsf"].value is None

"""The intervals of plants with ride-through, shutdowns, swing spares, ages and joint crews."""

import math

import pytest
from scipy import integrate, stats

import simrel
from simrel.estimation.rows import UNSETTLED
from simrel.estimation.unseen.longest_outages import LongestOutages
from simrel.estimation.unseen.mean_times import MeanTimes
from simrel.model import structure
from simrel.model.building import build_plant
from tests.estimation.test_production import LONG_RUN, assert_covers, is_exact
from tests.estimation.test_runs import SURE, holds
from tests.plants import fixed, markov, series, single


def weibull(shape, scale):
    return {"law": "weibull", "shape": shape, "scale": scale}


def turnaround(every, duration, **keys):
    return {"maintenance": {"stop": {"every": every, "duration": duration, **keys}}}


def test_units_that_only_a_shutdown_mends_have_a_long_run():
    plant = single(markov(1e4, None, count=2, needed=1), {"c": {"size": 1}})
    plant["system"] |= turnaround(8760, 360, crew="c")
    result = simrel.simulate(plant, precision=0.005, **LONG_RUN, **SURE)
    assert not result.warnings
    assert holds(result["availability"], 0.833066)
    assert holds(result["job_rate", "system.stop"], 1 / 8760)
    assert holds(result["downtime_share", "system.stop"], 360 / 8760 / (1 - 0.833066))
    assert is_exact(result["job_rate", "a.failure"], 0)
    assert result["wait", "c"].value == 0


@pytest.mark.parametrize("life", [20, 1e6])
def test_windows_of_few_turnarounds_add_no_bias(life):
    plant = single({"failure": {"mean": life}, "repair": fixed(0)}, **turnaround(10_000, 300))
    rights = {"unavailability": 0.03, "failure_frequency": 0.97 / life}
    assert_covers(plant, rights, 10, replications=32, **LONG_RUN)


def test_a_shutdown_gives_minimal_repair_a_long_run():
    worn = {"failure": weibull(2, 100), "repair": fixed(0), "restores": 0}
    result = simrel.simulate(single(worn, **turnaround(350, 50)), **LONG_RUN, **SURE)
    assert holds(result["failure_frequency"], 3**2 / 350)
    kept = simrel.simulate(single(worn, **turnaround(350, 50, renews=[])), **LONG_RUN)
    assert "ages without end" in kept.warnings[0]


def test_a_repair_that_each_shutdown_cuts_short_is_named():
    slow = {"failure": {"mean": 10}, "repair": fixed(500)}
    result = simrel.simulate(single(slow, **turnaround(100, 0, renews="all")), **LONG_RUN, **SURE)
    assert holds(result["availability"], -math.expm1(-10) / 10)
    [warning] = result.warnings
    assert "does a shutdown always end them" in warning


def test_the_bound_on_unseen_outages_allows_for_the_far_tail_of_a_repair():
    sigma, reserve = 1.5, 400
    repair = {"law": "lognormal", "median": 1, "sigma": sigma}
    plant = single({"failure": {"mean": 1000}, "repair": repair}, ride_through=reserve)
    result = simrel.simulate(plant, replications=4, **LONG_RUN)
    tail = stats.lognorm(sigma).sf
    excess = integrate.quad(tail, reserve, math.inf)[0]
    down, failures = result["unavailability"], result["failure_frequency"]
    assert down.value == 0
    assert down.high / failures.high > excess / tail(reserve)


def test_a_reserve_that_takes_long_to_run_down_is_waited_for():
    """It drains four times as fast as it refills, so in the end it bridges only what it gains."""
    units = {"a": markov(90, 10), "b": markov(90, 10)}
    slow = {"series": ["a"], "ride_through": 20_000, "recharge": 720_000}
    plant = series(units, series=["slow", "b"]) | {"blocks": {"slow": slow}}
    result = simrel.simulate(plant, precision=0.05, **LONG_RUN, **SURE)
    assert holds(result["unavailability", "slow"], 0.1 - 0.9 / 36)


def test_one_swing_spare_cannot_stand_in_for_two_lost_units():
    units = {"a": markov(100, None), "b": markov(100, None), "s": markov(100, 1, exclusive=True)}
    keys = {"standby": "cold", "switch": {"back": True}}
    blocks = {f"with_{name}": {"parallel": [name, "s"], **keys} for name in "ab"}
    plant = series(units, series=list(blocks)) | {"blocks": blocks}
    assert "down for good" in simrel.simulate(plant, **LONG_RUN).warnings[0]
    units["b"] = markov(100, 1)
    assert not simrel.simulate(plant, precision=0.1, **LONG_RUN).warnings


@pytest.mark.parametrize(("shape", "age"), [(4, 150), (0.7, 1e5)])
def test_the_long_run_forgets_todays_ages(shape, age):
    fleet = {"failure": weibull(shape, 100), "repair": fixed(10), "count": 3, "needed": 3}
    result = simrel.simulate(single(fleet | {"age": age}), precision=0.02, **LONG_RUN, **SURE)
    life = 100 * math.gamma(1 + 1 / shape)
    assert holds(result["availability"], (life / (life + 10)) ** 3)


def test_the_mtsf_allows_for_an_old_unit_that_lives_to_be_renewed():
    old = {"failure": weibull(8, 1000), "repair": "none", "age": 1550}
    plant = single(old, **turnaround(400, 0, first=50))
    lives = stats.weibull_min(8, scale=1000)
    survives = math.exp(lives.logsf(1600) - lives.logsf(1550))
    later = integrate.quad(lives.sf, 0, 400)[0] / lives.cdf(400)
    result = simrel.simulate(plant, only="mtsf", replications=1000)
    assert result["mtsf"].value < 10
    assert result["mtsf"].high > survives * later > 30


def test_a_joint_job_counts_for_each_of_its_crews():
    crews = {
        "mechanics": {"size": 2, "cost_per_time": 10, "cost_per_visit": 3},
        "bays": {"size": 1, "cost_per_time": 4},
    }
    trucks = markov(10, 5, count=2, needed=1, crew=["mechanics", "bays"])
    result = simrel.simulate(single(trucks, crews), **LONG_RUN, **SURE)
    # None, one and two trucks are down in the ratio 2 : 2 : 1.
    for key, right in {
        ("busy", "bays"): 0.6,
        ("busy", "mechanics"): 0.3,
        ("busy", "a.failure"): 0.6,
        ("visits", "bays"): 0.08,
        ("visits", "mechanics"): 0.08,
        ("wait", "bays"): 0.2 / 0.12,
        ("wait", "mechanics"): 0.2 / 0.12,
        "cost": 14 * 0.6 + 3 * 0.08,
    }.items():
        assert holds(result[key], right), key


def test_a_joint_job_that_starves_is_not_taken_for_settled():
    units = {name: markov(10, 10, count=12, needed=1, crew=name) for name in ("x", "y")}
    units = {f"for_{name}": each for name, each in units.items()}
    units["both"] = markov(1e5, 1, crew=["x", "y"])
    plant = series(units, {"x": {"size": 1}, "y": {"size": 1}})
    result = simrel.simulate(plant, max_events=2e6, **LONG_RUN)
    assert UNSETTLED in result["availability"].note
    assert any("`both.failure`" in warning for warning in result.warnings)


@pytest.mark.parametrize(("back", "stops"), [(False, True), (True, True), (False, False)])
def test_a_swing_spare_that_a_stopped_block_keeps_for_good(back, stops):
    units = {"a": markov(100, None), "b": markov(100, 1), "s": markov(100, 1, exclusive=True)}
    keys = {"standby": "cold", "switch": {"back": back}}
    blocks = {f"with_{name}": {"parallel": [name, "s"], **keys} for name in "ab"}
    plant = series(units, series=list(blocks), stops_together=stops) | {"blocks": blocks}
    reason = structure.why_no_long_run(build_plant(simrel.load(plant)))
    assert ("`s` may stand still on duty in `with_b`" in (reason or "")) == (stops and not back)


@pytest.mark.parametrize(
    ("switch", "longest"), [({}, 300), ({"success": 0.9, "repair": "none"}, 1e4)]
)
def test_only_a_start_that_can_fail_may_wait_for_a_shutdown(switch, longest):
    pair = markov(1000, 1, count=2, needed=1, standby="cold", switch=switch)
    plant = build_plant(simrel.load(single(pair, **turnaround(10_000, 300))))
    assert LongestOutages(MeanTimes(plant)).down.max() == pytest.approx(longest)

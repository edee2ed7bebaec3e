"""Stopping, budgets, and what a run says when it has seen little."""

import math

import pytest
from scipy import stats

import simrel
from tests.plants import clockwork, fixed, markov, parallel, series, single

SURE = {"confidence": 0.9999}
PROBABILITIES = ["availability", "unavailability", "degraded", "reliability", "downtime_share"]


def half_width(estimate):
    return (estimate.high - estimate.low) / 2 / estimate.value


def holds(estimate, right):
    return estimate.low <= right <= (math.inf if estimate.high is None else estimate.high)


@pytest.mark.parametrize("precision", [0.03, 0.005])
def test_a_run_goes_on_until_the_precision_and_not_far_beyond(precision):
    result = simrel.simulate("three-unit-standby", precision=precision)
    assert not result.warnings
    for measure in ("unavailability", "mtsf"):
        assert precision / 3 < half_width(result[measure]) <= precision


def test_precision_is_of_the_availability_where_that_is_the_smaller():
    result = simrel.simulate(series({name: markov(1, 3) for name in "abc"}), only="long-run")
    assert half_width(result["availability"]) <= 0.01


@pytest.mark.parametrize("asked", [{}, {"max_events": 300_000}, {"replications": 500}])
def test_the_digits_do_not_depend_on_the_threads(asked):
    one, *others = (simrel.simulate("butteroil", threads=n, **asked).to_dict() for n in (1, 2, 5))
    assert others == [one, one]


def test_another_seed_gives_other_digits():
    values = {simrel.simulate("cable-plant", seed=seed)["mtsf"].value for seed in (0, 1, 2)}
    assert len(values) == 3


def test_a_short_budget_is_kept_and_the_remedy_works():
    short = simrel.simulate("butteroil", max_events=200_000)
    [warning] = short.warnings
    assert 100_000 < short.events <= 200_000
    assert "the unavailability is known to" in warning
    enough = float(warning.split("--max-events ")[1].rstrip("."))
    assert not simrel.simulate("butteroil", max_events=enough).warnings


@pytest.mark.parametrize("budget", [1, 10, 100, 1000, 10_000])
def test_any_budget_gives_sound_rows_or_none(budget):
    result = simrel.simulate("butteroil", max_events=budget)
    assert result.events <= budget
    assert "does not suffice" in result.warnings[0]
    for each in result:
        numbers = [x for x in (each.low, each.value, each.high) if x is not None]
        assert numbers == sorted(numbers)
        assert each.note or len(numbers) == 3
        assert each.measure not in PROBABILITIES or all(0 <= x <= 1 for x in numbers)


@pytest.mark.parametrize("count", [1, 7, 3000])
def test_replications_are_exactly_so_many(count):
    result = simrel.simulate(single(markov(10, None)), replications=count, horizon=1e9)
    # Each has one event, once for the MTSF and once for the mission.
    assert result.events == 2 * count


def test_with_no_failure_seen_there_are_bounds_and_notes():
    plant = single(markov(1000, 1, count=4, needed=1))
    result = simrel.simulate(plant, max_events=200_000, horizon=1000)
    assert result["availability"].low < result["availability"].high == 1
    assert holds(result["unavailability"], (1 / 1001) ** 4)
    for measure in ("mtsf", "mtbf"):
        assert result[measure].value is result[measure].high is None
        assert 1e5 < result[measure].low < 2.5e11
    assert result["reliability"].low < 1
    assert result["mdt"].value is None
    assert all(result[measure].note for measure in ("availability", "mtsf", "mdt", "reliability"))
    assert "1.0" not in result.text(all=True)


def test_replications_that_are_cut_off_do_not_shorten_the_mtsf():
    plant, right = single(markov(1000, 1, count=2, needed=1)), (3e-3 + 1) / 2e-6
    asked = {"only": "mtsf", "max_events": 10_000}
    found = [simrel.simulate(plant, seed=seed, **asked)["mtsf"] for seed in range(200)]
    assert sum(holds(each, right) for each in found) >= stats.binom.ppf(1e-4, 200, 0.95)
    assert any("cut off" in (each.note or "") for each in found)


def test_a_plant_that_is_never_repaired_has_no_long_run():
    result = simrel.simulate(single(markov(10, None)), **SURE)
    assert "availability" not in result
    assert "never repaired" in result.warnings[0]
    assert holds(result["mtsf"], 10)


def test_the_long_run_comes_after_the_loss_of_a_unit_that_is_never_repaired():
    plant = parallel({"a": markov(9, 1), "b": markov(20_000, None)})
    result = simrel.simulate(plant, only="long-run", **SURE)
    assert not result.warnings
    assert holds(result["availability"], 0.9)


def test_wear_that_starts_late_is_waited_for():
    slow = {"failure": {"law": "weibull", "shape": 5, "mean": 5000}, "repair": fixed(500)}
    plant = series({"fast": markov(9, 1), "slow": slow})
    assert holds(simrel.simulate(plant, only="long-run", **SURE)["availability"], 0.9 / 1.1)
    short = simrel.simulate(plant, only="long-run", max_events=50_000)
    assert "`slow.failure` has not been renewed often enough" in short.warnings[0]
    assert "not settled" in short["availability"].note


def test_a_schedule_that_starts_late_is_waited_for():
    task = {"every": 100, "first": 20_000, "duration": 10}
    plant = series({"a": markov(9, 1), "b": clockwork(1e3, 0, maintenance={"oil": task})})
    assert holds(simrel.simulate(plant, only="long-run", **SURE)["availability"], 0.81)


def test_a_rare_long_repair_widens_the_interval_before_it_is_seen():
    plant = series({"a": markov(99, 1), "b": markov(1e6, 1e3)})
    found = simrel.simulate(plant, only="long-run", precision=0.05)["availability"]
    assert holds(found, 0.99 / 1.001)


def test_laws_with_infinite_moments_are_not_passed_over():
    def result(shape):
        repair = {"law": "scipy.pareto", "b": shape}
        return simrel.simulate(single({"failure": {"mean": 9}, "repair": repair}), max_events=1e5)

    assert "no finite variance" in result(1.5).warnings[0]
    assert "no finite mean" in result(0.8).warnings[0]
    assert "availability" not in result(0.8)


def test_times_without_a_horizon_give_maintainability_and_a_warning():
    result = simrel.simulate(single(markov(10, 2)), times=[2], **SURE)
    assert holds(result["maintainability"], 1 - math.exp(-1))
    assert "Add --horizon" in result.warnings[0]


def test_percentiles_of_the_down_time():
    # Never repaired: the down time is what is left of the horizon after the life.
    result = simrel.simulate(single(markov(10, None)), horizon=20, **SURE)
    for measure, share in [("downtime_p50", 0.5), ("downtime_p90", 0.9), ("downtime_p99", 0.99)]:
        assert holds(result[measure], 20 + 10 * math.log(share))


def test_the_mean_wait_of_two_units_with_one_repairer():
    plant = single(markov(10, 5, count=2, needed=1, crew="fitter"), {"fitter": {"size": 1}})
    # A failure finds the other unit under repair one time in three.
    assert holds(simrel.simulate(plant, only="long-run", **SURE)["wait", "fitter"], 5 / 3)


def test_a_duty_that_seldom_changes_hands_is_waited_for():
    # `a` is nearly always back before `b` has taken over, and the two then swap roles.
    units = {"a": markov(10, 0.1), "b": markov(100, 1)}
    plant = parallel(units, standby="cold", switch={"time": {"mean": 30}})
    found = simrel.simulate(plant, only="long-run", precision=0.1, **SURE)[
        "failure_share", "a.failure"
    ]
    assert holds(found, simrel.solve(plant)["failure_share", "a.failure"].value)


def test_added_replications_must_have_lost_their_mortal_units_too():
    mortal = {"modes": {"wear": markov(300, None), "jam": markov(5, 1)}}
    plant = parallel({"a": markov(9, 1), "b": mortal})
    for seed in range(5):
        assert simrel.simulate(plant, only="long-run", seed=seed)["availability", "b"].value == 0


@pytest.mark.parametrize("period", [8736, 8766])
def test_calendars_of_nearly_one_period_are_followed_through_their_beat(period):
    units = {
        name: markov(1e4, 8, maintenance={"overhaul": {"every": every, "duration": 240}})
        for name, every in [("a", 8760), ("b", period)]
    }
    result = simrel.simulate(series(units), only="long-run", **SURE)
    assert holds(result["availability"], (1 - 240 / 8760) * (1 - 240 / period) / 1.0008**2)


def test_fixed_cycles_of_nearly_one_length_are_followed_through_their_beat():
    plant = series({"a": clockwork(1000, 100), "b": clockwork(1001, 100)})
    found = simrel.simulate(plant, only="long-run", **SURE)["availability"]
    assert holds(found, 1000 / 1100 * 1001 / 1101)


def test_a_rare_long_life_is_waited_for():
    life = {"law": "empirical", "values": [1] * 999 + [20_001]}
    plant = single({"failure": life, "repair": fixed(1)})
    for seed in range(5):
        assert holds(
            simrel.simulate(plant, only="mtsf", precision=0.3, seed=seed, **SURE)["mtsf"], 21
        )


def test_a_count_that_never_varied_may_still_be_lower():
    result = simrel.simulate(single(markov(1, None)), horizon=12, only="mission", replications=500)
    assert result["failures"].value == 1
    assert result["failures"].low < 1 - math.exp(-12) < result["failures"].high


def test_ctrl_c_keeps_the_finished_replications_of_a_long_stage(monkeypatch):
    def progress(_, part, spent, expected):
        if spent > 3e6:
            raise KeyboardInterrupt

    monkeypatch.setattr("simrel.report.progress.ProgressDisplay.progress", progress)
    with pytest.raises(KeyboardInterrupt) as caught:
        simrel.simulate(single(markov(9, 1)), only="long-run", precision=1e-4, max_events=2e7)
    found = caught.value.result["unavailability"]
    assert found.high - found.low < 0.01 * found.value

"""Runs with forced failures: when they are chosen, what they promise, and what they once missed."""

import math

import numpy as np
import pytest
from scipy import stats

import simrel
from simrel.engines.forcing import Forced, Target
from simrel.engines.kernel.engine import KernelEngine
from simrel.estimation.unseen.largest_branches import LargestBranches
from tests.plants import fixed, markov, parallel, series, single
from validation.cases import SURE

FITTER = {"fitter": {"size": 1}}
#: At this level, a precision of 0.2 is one of about 0.09 at 95%.
ASKED = {"confidence": SURE, "precision": 0.2}
TRIPLE = single(markov(20_000, 10, count=3, needed=1, crew="fitter"), FITTER)


def assert_agrees(scenario, measures, rare="auto", **asked):
    exact = simrel.solve(scenario, **asked)
    result = simrel.simulate(scenario, rare=rare, **ASKED, **asked)
    assert result.rare
    assert not result.warnings
    rows = [row for row in result if row.measure in measures and row.key in exact]
    rows = [row for row in rows if row.of == "system" or row.measure.endswith("_share")]
    assert {row.measure for row in rows} == set(measures)
    for row in rows:
        assert row.low <= exact[row.key].value <= row.high, row
    first = next(row for row in rows if row.measure == measures[0])
    assert first.high - first.low < first.value
    return result


def test_every_row_of_the_system_comes_from_the_branches():
    scenario = single(markov(20_000, 10, count=3, needed=1, crew="fitter", spare="s"), FITTER)
    scenario["spares"] = {"s": {"stock": 3, "lead_time": {"mean": 50}}}
    measures = "unavailability failure_frequency mtbf mut mdt mtsf maintainability in_work"
    assert_agrees(scenario, measures.split(), times=[10], only=["long-run", "mtsf"])


def test_a_mission_with_periods_and_output():
    scenario = single(markov(20_000, 10, count=4, needed=1, capacity=1), demand=2)
    measures = ["downtime", "failures", "unreliability", "period_availability", "output"]
    result = assert_agrees(scenario, measures, only="mission", horizon=8760, period=4380)
    assert 2 * 8760 - result["output"].low < 1e-4


def test_the_mtsf_counts_first_failures_alone():
    """While the slow unit is away, each failure of the quick one is one of the system."""
    scenario = parallel({"slow": markov(1e9, 1000), "quick": markov(100, 1)})
    result = assert_agrees(scenario, ["mtsf", "mut"])
    assert result["mtsf"].low > 5 * result["mut"].high


def test_a_duty_that_a_rare_failure_leaves_behind():
    """Half of the outages come in the long spells for which the main pump has the duty back."""
    pair = markov(42_000, 120, count=2, needed=1, standby="cold", crew="fitter")
    switch = {"success": 0.9, "repair": {"mean": 50}, "crew": "fitter", "priority": 3}
    components = {"main": markov(9600, 86, crew="fitter"), "pair": pair}
    scenario = parallel(components, FITTER, standby="warm", dormancy=0.5, switch=switch)
    assert_agrees(scenario, ["failure_frequency", "unavailability"], "on", only="long-run")


def test_a_failure_that_the_diagram_makes_little_of():
    """Beside a failed start, one unit of the pair seems not to matter. Its switch takes time."""
    pair = markov(10_000, 4, count=2, needed=1, standby="cold", switch={"time": {"mean": 0.03}})
    scenario = parallel({"main": markov(100_000, 1), "pair": pair, "other": markov(500_000, 1)})
    scenario["system"]["parallel"] = ["both", "other"]
    switch = {"success": 0.9, "repair": {"mean": 29}}
    scenario["blocks"] = {
        "both": {"parallel": ["main", "pair"], "standby": "cold", "switch": switch}
    }
    assert_agrees(scenario, ["failure_frequency"], only="long-run")


def test_failed_starts_in_a_row_behind_a_battery():
    """All three generators must fail to start. While one is being switched, the block is down."""
    generators = {name: markov(1e14, 1) for name in ("first", "second", "third")}
    switch = {"success": 0.999, "time": 0.01, "back": True, "repair": fixed(20)}
    scenario = parallel({"grid": markov(4000, 2), **generators}, standby="cold", switch=switch)
    scenario["system"]["ride_through"] = 0.25
    found = simrel.simulate(scenario, only="long-run", **ASKED)["failure_frequency"]
    # A generator that is still away from the last outage adds 1.5%.
    in_a_row = 1e-9 / 4002 * math.exp(-0.25 / 2)
    assert found.low < 1.03 * in_a_row < 1.5 * found.low
    assert in_a_row < found.high


def test_two_long_times_that_add_up():
    """The reserve is outlasted by the sum of a call-out and a repair, which is an Erlang time."""
    crews = {"fitter": {"size": 1, "callout": {"mean": 2}}}
    scenario = single(markov(1000, 2, crew="fitter"), crews, ride_through=60)
    found = simrel.simulate(scenario, only="long-run", **ASKED)["failure_frequency"]
    assert found.low < stats.gamma.sf(60, 2, scale=2) / 1004 < found.high < 2 * found.low


def test_orders_that_pile_up():
    scenario = single(markov(50_000, 2, count=2, needed=1, spare="store"))
    scenario["spares"] = {"store": {"stock": 3, "lead_time": {"mean": 1000}}}
    assert_agrees(scenario, ["unavailability"], only="long-run")


def test_a_rare_cause_beside_a_frequent_one():
    scenario = series({"a": markov(1e4, 1, count=2, needed=1), "b": markov(1e12, 1e4)})
    assert_agrees(scenario, ["unavailability", "downtime_share"], only="long-run")


def test_an_availability_beyond_the_last_digit_is_not_called_exact():
    scenario = single(markov(1e6, 1, count=3, needed=1))
    found = assert_agrees(scenario, ["unavailability"], only="long-run")["availability"]
    assert found.low < found.high == 1
    assert "exact" not in (found.note or "")


def test_an_ordinary_plant_is_run_plainly_without_a_pilot(monkeypatch):
    monkeypatch.delattr(KernelEngine, "tune")
    auto, off = (simrel.simulate("two-pumps", precision=0.05, rare=e) for e in ("auto", "off"))
    assert not auto.rare
    assert auto.estimates == off.estimates


@pytest.mark.parametrize("asked", [{"rare": "off"}, {"replications": 20}, {"engine": "simpy"}])
def test_what_keeps_a_run_plain(asked):
    budget = 2000 if "engine" in asked else 2e6
    result = simrel.simulate(TRIPLE, only="long-run", max_events=budget, **asked)
    assert not result.rare
    assert result["unavailability"].value == 0


def test_lives_that_cannot_be_forced_give_a_plain_run_that_says_so():
    life = {"law": "empirical", "values": [3000 * math.pi**0.1**n * n for n in range(1, 9)]}
    scenario = single({"failure": life, "repair": {"mean": 1}, "count": 2, "needed": 1})
    result = simrel.simulate(scenario, only="long-run", max_events=3e6)
    assert not result.rare
    assert "Forcing failures would not help, so the run was plain" in result.warnings[-1]


def test_what_cannot_be_forced_keeps_the_interval_wide():
    """The shock comes too seldom to be seen, and makes nearly all the down time."""
    scenario = TRIPLE | {"common_causes": {"flood": {"strikes": ["a"]}}}
    scenario["common_causes"]["flood"]["failure"] = {"law": "empirical", "values": [1e9, 1.7e9]}
    found = simrel.simulate(scenario, only="long-run", max_events=1e6, rare="on")["unavailability"]
    assert found.high > 10 / 1.35e9


def test_a_plant_that_is_often_down_is_not_forced_even_if_asked():
    result = simrel.simulate(single(markov(5, 1)), precision=0.1, rare="on")
    assert not result.rare
    assert result.warnings == (
        "--rare on is not used, and the run is plain: its outages are not rare enough.",
    )


def test_a_run_that_few_branches_carry_says_so_in_its_rows():
    scenario = single(markov(1000, 10, count=30, needed=18))
    result = simrel.simulate(scenario, only="long-run", max_events=5e6, rare="on")
    assert "the true value may lie outside" in result["unavailability"].note
    assert any(each.startswith("A few forced histories") for each in result.warnings)


def test_the_digits_do_not_depend_on_threads():
    asked = {"horizon": 1000, "precision": 0.1}
    one, three = (simrel.simulate(TRIPLE, threads=count, **asked) for count in (1, 3))
    assert one.rare
    assert one.to_dict() == three.to_dict()


def test_the_budget_holds_for_all_the_work(monkeypatch):
    spent = {}
    monkeypatch.setattr(
        "simrel.report.progress.ProgressDisplay.progress",
        lambda _, part, work, expected: spent.update({part: work}),
    )
    result = simrel.simulate(TRIPLE, horizon=1000, precision=1e-3, max_events=3e6)
    assert result.rare
    assert 2e6 < sum(spent.values()) < 3e6
    assert "does not suffice" in result.warnings[-1]


def test_ctrl_c_keeps_what_the_branches_have_shown(monkeypatch):
    def progress(_, part, spent, expected):
        if spent > 2e6:
            raise KeyboardInterrupt

    monkeypatch.setattr("simrel.report.progress.ProgressDisplay.progress", progress)
    with pytest.raises(KeyboardInterrupt) as caught:
        simrel.simulate(TRIPLE, only="long-run", precision=0.002, max_events=2e7)
    found = caught.value.result["unavailability"]
    assert found.high - found.low < 0.3 * found.value


def test_a_ranking_has_every_change_though_the_budget_is_short():
    scenario = series(
        {"a": markov(2e4, 10, count=3, needed=1), "b": markov(1e5, 5, count=2, needed=1)}
    )
    ranking = simrel.rank(scenario, max_events=1.5e7)
    assert ranking.rare
    gains = ranking.table.query("change != 'none'")
    assert len(gains) == 6
    assert gains["value"].notna().all()


@pytest.mark.parametrize(
    ("life", "speeds", "beta"), [(135_000, [1, 13, 325], 0.0093), (3e6, [1, 2, 7000], 1e-5)]
)
def test_a_cascade_that_a_small_budget_misses_is_not_missed_in_silence(life, speeds, beta):
    """The shock is easily found, and a run that met nothing else would look precise."""
    units = markov(life, 62, count=9, needed=4, load_sharing=speeds, beta=beta, crew="fitter")
    plant = single(units, {"fitter": {"size": 1}})
    true = simrel.solve(plant, only="long-run")["unavailability"].value
    asked = {"only": "long-run", "rare": "on", "max_events": 1e6, "confidence": SURE}
    for seed in range(6):
        row = simrel.simulate(plant, seed=seed, **asked)["unavailability"]
        assert row.low <= true <= row.high or "may lie outside" in row.note


def test_the_main_histories_own_failures_can_belie_the_branches():
    forced, own = np.zeros((1, max(Forced) + 1)), np.array([20, 35, 12, 41] * 4)
    for weighted, is_belied in [(own.sum() / 8, True), (own.sum() / 2, False)]:
        branches = LargestBranches.of(forced, np.full(3, weighted), own)
        assert branches.dominate(Target.DOWNTIME) == is_belied


def test_a_plant_that_is_always_short_is_short_for_just_all_the_time():
    plant = single(markov(300, 2, count=2, needed=1, capacity=1), demand=3)
    result = simrel.simulate(plant, only="long-run", rare="on", max_events=3e5)
    assert result.rare
    assert result["shortfall_probability"].value == pytest.approx(1, abs=1e-12)


def test_a_plant_may_be_down_at_a_time_without_having_failed():
    modes = {
        "wear": {"failure": {"law": "erlang", "stages": 2, "mean": 360}, "repair": {"mean": 3}},
        "jam": markov(360, 1.5, derates=0.5),
    }
    plant = single({"modes": modes, "capacity": 1})
    asked = {"only": "mission", "horizon": 20, "times": [0.5, 4, 20]}
    key = "point_availability", "system", 0.5
    true = simrel.solve(plant, **asked)[key].value
    for seed in range(8):
        result = simrel.simulate(
            plant, seed=seed, rare="on", max_events=3e5, confidence=SURE, **asked
        )
        assert result[key].low <= true <= result[key].high


def test_a_short_test_that_could_complete_an_outage_leaves_the_interval_narrow():
    """Each unit is down for 1 h in 730 for its test, and the two take turns."""
    tests = {"test": {"every": 730, "duration": 1, "stagger": True}}
    tested = markov(2e5, 100, count=2, needed=1, maintenance=tests)
    asked = {"only": "long-run", "rare": "on", "precision": 0.1, "max_events": 2e7}
    result = simrel.simulate(single(tested), confidence=SURE, **asked)
    failed, in_test = 100 / 200_100, 1 / 730
    assert not result.warnings
    assert result["unavailability"].low < 1.01 * (failed**2 + 2 * failed * in_test)
    assert result["unavailability"].high > 0.99 * (failed**2 + 2 * failed * in_test)


def test_outages_by_short_tasks_alone_are_allowed_for_though_never_seen():
    task = {"oil": {"after": {"mean": 500}, "duration": {"mean": 1}}}
    plant = single(markov(1e6, 100, count=5, needed=1, maintenance=task))
    right = simrel.solve(plant, only="long-run")["unavailability"].value
    found = simrel.simulate(plant, only="long-run", rare="on", max_events=1e6)["unavailability"]
    assert found.value < right / 10
    assert right < found.high

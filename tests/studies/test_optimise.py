"""`optimise`, and `sweep --require`."""

import itertools
import json
import math

import pytest
from typer.testing import CliRunner

import simrel
from simrel.cli import app
from simrel.studies.optimising.sampling import Sampler
from simrel.studies.requirements import is_unsettled
from tests.plants import markov, single
from validation.search_problems import STORES, STORES_OPTIMA, four_stores

COUNT, REPAIR = "components.a.count", "components.a.repair.mean"
UNITS = single(markov(90, 10, count=2, needed=1, capital_cost=100, cost=1))


def words(result):
    return " ".join(str(result).split())


def bought(require, vary=None, plant=UNITS, **asked):
    return simrel.optimise(
        plant, vary or {COUNT: range(1, 5)}, minimise="capital", require=require, **asked
    )


def test_a_large_space_is_not_searched_whole_and_a_limit_may_be_met_with_equality():
    vary = {f"spares.{name}.stock": range(10) for name in STORES}
    found = simrel.optimize(
        four_stores(), vary, minimize="lost_output", require=["capital<=1500"], exact=True
    )
    assert tuple(found.best.settings.values()) == STORES_OPTIMA[1500][0]
    assert found.best.feasible
    assert not found.searched.whole
    assert found.searched.tried < 500
    assert "not searched whole" in words(found)


def test_the_front_has_the_settings_that_no_other_beats():
    counts, repairs = range(1, 4), (5, 10, 20)
    found = simrel.optimise(
        UNITS,
        {COUNT: counts, REPAIR: repairs},
        minimise="cost",
        require="availability>=0.99",
        exact=True,
    )
    true = {
        (count, repair): (count / (90 + repair), (repair / (90 + repair)) ** count)
        for count, repair in itertools.product(counts, repairs)
    }
    front = {
        setting
        for setting, own in true.items()
        if not any(
            other != own and min(own[0] - other[0], own[1] - other[1]) >= 0
            for other in true.values()
        )
    }
    content = found.to_dict()
    assert {tuple(each["settings"].values()) for each in content["front"]} == front
    assert (content["best"]["settings"], content["best"]["feasible"]) == (
        {COUNT: 2, REPAIR: 10},
        True,
    )
    assert content["searched"]["whole"]


def test_invalid_settings_are_counted_and_one_plant_is_estimated_once():
    plant = single(markov(90, 10, count=2, needed=2, capital_cost=100))
    vary = {COUNT: [3, 1, 2], REPAIR: [5, 10], "components.*.repair.mean": [10]}
    found = bought("availability>=0.9", vary, plant, exact=True)
    assert found.best.settings[COUNT] == 3
    assert (found.searched.invalid, found.searched.repeated, found.searched.whole) == (2, 2, True)
    assert any("2 settings were skipped" in each and "needed" in each for each in found.warnings)


def test_if_nothing_meets_the_requirement_the_nearest_is_shown():
    found = bought("availability>=0.999999", exact=True)
    assert (found.best.settings, found.best.feasible) == ({COUNT: 4}, False)
    assert "No setting meets the requirements. The nearest is" in words(found)


def test_a_setting_on_the_limit_is_a_close_call_and_the_budget_holds():
    found = bought("availability>=0.99", max_events=1e6, confidence=0.9999, threads=1)
    assert (found.best.settings, found.best.feasible) == ({COUNT: 3}, True)
    assert found.to_dict()["best"]["close_calls"] == [f"{COUNT}=2"]
    row = found[found.best.variant]["availability"]
    assert row.low < 0.999 < row.high
    assert found.events <= 1e6
    assert "not doubt about the inputs" in words(found)
    again = bought("availability>=0.99", max_events=1e6, confidence=0.9999, threads=3)
    assert again.to_dict() == found.to_dict()


def test_the_estimates_come_from_random_numbers_that_the_search_did_not_use(monkeypatch):
    runs, estimates = [], Sampler.estimates

    def noted(*arguments, **keywords):
        runs.append(estimates(*arguments, **keywords))
        return runs[-1]

    monkeypatch.setattr(Sampler, "estimates", noted)
    vary = {"name": ["x", "y"], "components.a.repair": [{"mean": 12}, {"mean": 10}]}
    found = simrel.optimise(UNITS, vary, maximise="availability", precision=0.2, seed=5)
    assert found.best.settings["components.a.repair"] == {"mean": 10}
    assert [found.settings[each]["name"] for each in found.best.rivals] == ["y"]
    seeds = [each.seed for each in runs]
    assert (seeds[0] != 5, seeds[-1], seeds.count(5)) == (True, 5, len(found.variants))
    assert any(each.seed == 5 and each["availability"] == found.best.estimate for each in runs)


def test_a_mission_is_searched_and_a_part_that_is_asked_for_is_added():
    plant = single(markov(1000, None, count=1, needed=1, capital_cost=100))
    asked = {"horizon": 500, "max_events": 4e5, "only": ["mission", "mtsf"]}
    found = bought("reliability>=0.9", {COUNT: [2, 3, 4]}, plant, **asked)
    assert (found.best.settings, found.best.feasible) == ({COUNT: 3}, True)
    assert "mtsf" in found[found.best.variant]


def test_failures_are_forced_for_a_limit_of_many_nines():
    plant = single(markov(9990, 10, count=1, needed=1, capital_cost=100))
    found = bought("availability>=99.999999%", plant=plant, confidence=0.9999)
    assert (found.best.settings, found.best.feasible, found.rare) == ({COUNT: 3}, True, True)
    row = found[found.best.variant]["unavailability"]
    assert row.low < 1e-9 < row.high


def test_ctrl_c_prints_the_best_so_far_and_does_not_call_it_feasible(monkeypatch, tmp_path):
    calls, estimates = itertools.count(), Sampler.estimates

    def interrupted(*arguments, **keywords):
        if next(calls) == 4:
            raise KeyboardInterrupt
        return estimates(*arguments, **keywords)

    monkeypatch.setattr(Sampler, "estimates", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        bought("availability>=0.95")
    found = caught.value.result
    assert (found.best.settings, found.best.feasible) == ({COUNT: 2}, False)
    assert (found.searched.tried, found.searched.confirmed) == (3, False)
    assert "Best so far" in words(found)
    assert found.seed == 1
    found.save(tmp_path / "found.html")


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"minimise": None}, "give one aim"),
        ({"maximize": "profit"}, "make the others limits"),
        ({"minimise": "costs"}, "did you mean `cost`"),
        ({"minimise": "throughput"}, "--minimise throughput: it needs capacities"),
        ({"require": "reliability>=0.9"}, "it needs --horizon"),
        ({"only": "mtsf"}, "`long-run` under --only"),
        ({"vary": None}, "give --vary"),
        ({"vary": {"components.a.cuont": [1, 2]}}, "did you mean `count`"),
        ({"vary": {f"key{n}": range(400) for n in range(4)}}, "the limit is 1,000,000,000"),
        ({"exact": False, "max_events": 100}, "takes at least"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(changes, remedy):
    asked = {"vary": {COUNT: [1, 2]}, "minimise": "cost", "exact": True} | changes
    with pytest.raises(simrel.ScenarioError) as refusal:
        simrel.optimise(UNITS, **asked)
    assert remedy in str(refusal.value)


def test_the_other_spelling_of_the_command():
    line = "optimize butteroil --vary crews.filler_crew.size=1,2 --maximize availability --exact"
    done = CliRunner().invoke(app, [*line.split(), "--format", "json"])
    assert json.loads(done.stdout)["best"]["settings"] == {"crews.filler_crew.size": 2}


@pytest.mark.parametrize(
    ("limit", "count", "feasible"), [(0.99, 2, True), (0.995, 3, True), (0.9999, 3, False)]
)
def test_the_best_of_a_sweep_meets_the_requirement(limit, count, feasible):
    asked = {"measure": "cost", "require": f"availability>={limit}", "exact": True}
    swept = simrel.sweep(UNITS, {COUNT: [1, 2, 3]}, **asked)
    assert (swept.best.settings, swept.best.feasible) == ({COUNT: count}, feasible)
    assert swept.to_dict()["best"]["feasible"] is feasible
    assert "Availability, %" in words(swept)
    assert math.isclose(swept.best.estimate.value, count / 100)


def test_a_sweep_tells_apart_plants_that_have_not_settled_and_lie_far_apart():
    worn = {"failure": {"law": "weibull", "shape": 3, "mean": 4000}, "repair": {"mean": 40}}
    plant = single(
        worn | {"count": 20, "needed": 15, "crew": "c"}, {"c": {"size": 2, "salary": 60}}
    )
    swept = simrel.sweep(
        plant,
        "crews.c.size=2,3",
        measure="cost",
        only="long-run",
        max_events=1e5,
        set={"components.a.cost": 1e4},
    )
    assert "not settled" in swept.best.estimate.note
    assert (swept.best.settings, swept.best.rivals) == ({"crews.c.size": 2}, ())
    assert "had not settled, so this is in doubt" in words(swept)


def test_a_setting_that_cannot_be_solved_leaves_the_space_not_searched_whole():
    plant = single(markov(90, 10, count=2, needed=1, standby="cold"))
    lives = [{"mean": 90}, {"law": "weibull", "shape": 2, "mean": 900}]
    found = simrel.optimise(plant, {"components.a.failure": lives}, maximise="mtsf", exact=True)
    assert (found.searched.whole, found.searched.unmeasured) == (False, 1)
    assert any("could not be solved exactly" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("change", "vary", "is_lost"),
    [
        (f"{COUNT}=5", f"{COUNT}=2,3", True),
        (f"{REPAIR}=5", "components.*.repair.rate=1,2", True),
        (f"{REPAIR}=x2", "components.a.repair={mean=1},{mean=2}", True),
        (f"{REPAIR}=5", f"{REPAIR}=x1,x2", False),
        (f"{REPAIR}=5", f"{COUNT}=2,3", False),
        ("components.a.{failure,repair}.mean=5", f"{REPAIR}=1,2", False),
    ],
)
def test_a_set_that_vary_overwrites_is_not_dropped_in_silence(change, vary, is_lost):
    asked = {"set": [change], "exact": True, "only": "long-run"}
    swept = simrel.sweep(UNITS, vary, **asked)
    for found in (swept, simrel.optimise(UNITS, vary, minimise="cost", **asked)):
        assert any(f"--set {change} is not used" in each for each in found.warnings) is is_lost


@pytest.mark.parametrize(
    ("values", "remedy"),
    [
        ("0:4:4", "gives 1.33333 and 2.66667.*write 0:4:5 for steps of 1$"),
        ("1:9:4", "write 1:9:3 for steps of 4, or 1:9:9"),
        ("1:4:1", "not a step; write 1:4:4"),
    ],
)
def test_a_range_with_a_step_is_refused_with_the_range_that_was_meant(values, remedy):
    with pytest.raises(simrel.ScenarioError, match=remedy):
        bought(None, {COUNT: values}, exact=True)


def test_each_cause_of_skipping_is_named():
    first, second = bought(None, {COUNT: [0, 1.5, 2, 2.5]}, exact=True).warnings
    assert "at least 1" in first
    assert "2 settings" in second
    assert "whole number" in second


def test_the_front_gets_runs_that_are_long_enough_to_settle():
    worn = {"failure": {"law": "weibull", "shape": 2, "mean": 8000}, "repair": {"mean": 60}}
    modes = {"often": {"failure": {"mean": 200}, "repair": {"mean": 20}}, "worn": worn}
    plant = single(
        {"count": 3, "needed": 2, "crew": "c", "modes": modes}, {"c": {"size": 1, "salary": 1}}
    )
    asked = {"minimise": "cost", "require": "availability>=0.9", "max_events": 8e6, "threads": 1}
    found = simrel.optimise(plant, {"crews.c.size": range(1, 7)}, **asked)
    assert [found.settings[each]["crews.c.size"] for each in found.front] == [1, 2, 3]
    assert not any(is_unsettled(found[each]["availability"]) for each in found.variants)
    assert found.events <= 8e6


def test_no_setting_gets_on_the_front_by_noise_alone():
    # The availability of one unit does not hang on the shape of its repair law.
    units = [
        {"capital_cost": shape, "repair": {"law": "gamma", "shape": shape, "mean": 10}}
        for shape in range(1, 7)
    ]
    asked = {"max_events": 2e5, "confidence": 0.9999, "threads": 1}
    found = bought("availability>=0.5", {"components.a": units}, single(markov(90, 10)), **asked)
    assert len(found.variants) > 1
    assert found.front == (found.best.variant,)


def test_the_plot_of_a_sweep_has_the_limit_and_marks_the_settings_that_miss_it():
    asked = {"measure": "cost", "require": "availability>=0.995", "exact": True}
    cost, availability = simrel.sweep(UNITS, {COUNT: [1, 2, 3]}, **asked).plot().axes
    assert list(availability.lines[-1].get_ydata()) == pytest.approx([99.5, 99.5])
    assert cost.collections[1].get_offsets()[:, 0].tolist() == [1, 2]
    assert "misses a requirement" in cost.get_title("left")

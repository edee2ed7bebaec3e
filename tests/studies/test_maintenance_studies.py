"""Backup and maintenance through `compare`, `sweep` and `rank`."""

import math
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import simrel
from simrel.model import editing
from simrel.model.building import build_plant
from simrel.studies.comparing import plan_for
from tests.plants import fixed, markov, series, single

GUIDE = (Path(__file__).parents[2] / "docs" / "maintenance.md").read_text(encoding="utf-8")
SURE = {"confidence": 0.9999}
WEAR = {"failure": {"law": "weibull", "shape": 3, "scale": 100}, "repair": {"mean": 5}}


def words(text):
    return " ".join(str(text).split())


def from_guide(name):
    return tomllib.loads(re.search(rf"^# {name}\n(.*?)^```", GUIDE, re.MULTILINE | re.DOTALL)[1])


def holds(estimate, value):
    return estimate.low - 1e-12 <= value <= estimate.high + 1e-12


def test_behind_a_ride_through_the_shape_of_the_repairs_decides():
    laws = {"exponential": 6.17687e-5, "lognormal:cv=2": 1.35698e-4, "fixed": 0}
    found = simrel.compare(
        from_guide("ups.toml"), repair=list(laws), only="long-run", max_events=1e6, **SURE
    )
    assert all(holds(found[law]["unavailability"], value) for law, value in laws.items())
    assert [each.word for each in found.verdicts] == ["worse", "better"]
    assert re.search(
        r"fixed: better, by 3\d\.?\d* min .*\)\. It is never down\.", words(found.text(all=True))
    )


def delay_time_cost(fan, every, cells=12):
    """The cost rate of the delay-time model by renewal-reward, with jobs of no length.

    A life is a cycle. The time from its start to the next inspection is a whole interval after a
    defect's job, and a part of one after a failure. Those times make a Markov chain, on a grid.
    """
    life = stats.weibull_min(fan["failure"]["shape"], scale=fan["failure"]["scale"])
    warning, step = fan["defect"]["warning"]["mean"], every / cells
    edges = step * np.arange(math.ceil(life.isf(1e-9) / step) + 1)
    lives, chances = edges[:-1] + step / 2, np.diff(life.cdf(edges))
    moves, (costs, lengths) = np.zeros((cells + 1, cells + 1)), np.zeros((2, cells + 1))
    for start in range(cells + 1):
        ages = np.arange(start * step, edges[-1], every)
        left = lives[:, None] - ages
        seen_by = np.maximum.accumulate(np.exp(-abs(left) / warning) * (left > 0), axis=1)
        found_at = chances @ np.diff(seen_by, axis=1, prepend=0)
        failing = chances * (1 - seen_by[:, -1])
        cell = (start - 1 - np.arange(len(lives))) % cells
        for neighbour in (cell, cell + 1):
            np.add.at(moves[start], neighbour, failing / 2)
        moves[start, cells] += found_at.sum()
        costs[start] = failing.sum() * fan["cost"] + found_at.sum() * fan["defect"]["cost"]
        lengths[start] = failing @ lives + found_at @ ages
    shares = np.linalg.matrix_power(moves, 200)[0]
    return shares @ costs / (shares @ lengths) + fan["inspections"]["round"]["cost"] / every


def test_the_best_inspection_interval_is_that_of_the_delay_time_model():
    scenario, intervals = from_guide("fan.toml"), [100, 150, 250, 400, 700]
    right = [delay_time_cost(scenario["components"]["fan"], each) for each in intervals]
    vary = {"components.fan.inspections.round.every": intervals}
    sweep = simrel.sweep(scenario, vary, measure="cost", only="long-run", precision=0.02, **SURE)
    assert list(sweep.best.settings.values()) == [intervals[np.argmin(right)]] == [250]
    assert all(
        holds(sweep[at]["cost"], cost) for at, cost in zip(sweep.variants, right, strict=True)
    )


def test_planned_work_keeps_its_laws_when_repairs_are_reshaped():
    unit = WEAR | {"defect": {"warning": {"mean": 9}, "duration": {"mean": 2}}}
    unit["inspections"] = {"look": {"every": 5}}
    plant = single(unit, maintenance={"stop": {"every": 99, "duration": {"mean": 3}}})
    [_, case] = plan_for([simrel.load(plant)], [], None, {"repair": ["fixed"]}, []).cases
    spreads = {job.name: job.duration.sd for job in case.plant.job_types}
    assert spreads == {"a.failure": 0, "a.look": 0, "a.failure.defect": 2, "system.stop": 3}


def test_an_age_counts_once_an_exponential_life_is_reshaped():
    plant = single(markov(100, 1, age=[20, 70]))
    plant |= {"system": {"series": ["t"]}, "blocks": {"t": {"series": ["a"], "copies": 2}}}
    assert "Age today: 20 h and 70 h." in simrel.check(plant)
    found = simrel.compare(plant, failure=["exponential", "fixed"], only="mtsf", **SURE)
    assert holds(found["exponential"]["mtsf"], 50)
    assert found["fixed"]["mtsf"].value == pytest.approx(30)
    assert "(MTSF) from today" in words(found.text(all=True))


def test_a_reshaped_life_must_allow_the_age():
    with pytest.raises(simrel.ScenarioError, match="no unit reaches the `age` of 100 h"):
        simrel.compare(single(markov(100, 1, age=100)), failure="fixed")


EVERYTHING = {
    "system": {"series": ["area", "spared"], "ride_through": 2, "recharge": 8},
    "blocks": {
        "area": {
            "series": ["a"],
            "maintenance": {"stop": {"every": 500, "first": 70, "duration": 9}},
        },
        "spared": {"parallel": ["b", "c"], "standby": "cold"},
    },
    "components": {
        "a": WEAR
        | {"count": 2, "needed": 1, "age": 40, "defect": {"warning": 20, "duration": 1}}
        | {"inspections": {"look": {"every": 30, "first": 4, "stagger": True}}},
        "b": WEAR
        | {
            "maintenance": {"swap": {"duration": 1, "opportunity": {"after": 50, "during": "area"}}}
        },
        "c": markov(100, 5, crew=["fitters", "bay"]),
    },
    "crews": {"fitters": {"size": 1}, "bay": {"size": 1}},
}


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("system.ride_through", "0,x2"),
        ("system.recharge", "0,1 year"),
        ("blocks.area.maintenance.stop.every", "x0.5,x2"),
        ("blocks.area.maintenance.stop.duration.value", "4,x2"),
        ("components.a.age", "0,x2"),
        ("components.a.defect.warning", "5,x2"),
        ("components.a.defect.warning.mean", "x0.5,x2"),
        ("components.a.defect.duration", "0,x2"),
        ("components.b.maintenance.swap.opportunity.after", "0,x2"),
        ("components.b.maintenance.swap.opportunity.during", "area,a"),
    ],
)
def test_each_key_can_be_swept(key, values):
    asked = {"only": "mission", "horizon": 1000, "replications": 50}
    sweep = simrel.sweep(EVERYTHING, f"{key}={values}", **asked)
    assert sweep.difference(sweep.variants[1], "uptime").value


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("a.look", ["components.a.inspections.look.{every,first}=x2"]),
        ("area.stop", ["blocks.area.maintenance.stop.{every,first}=x2"]),
        ("b.swap", ["components.b.maintenance.swap.opportunity.after=x2"]),
    ],
)
def test_stretched_intervals_are_those_of_a_file_that_says_so(name, changes):
    def timing(plant):
        return [(each.first, each.type.every, each.type.opportunity) for each in plant.activities]

    edited = editing.with_intervals_stretched(build_plant(simrel.load(EVERYTHING)), name, 2)
    assert timing(edited) == timing(build_plant(simrel.load(EVERYTHING, set=changes)))


def test_rank_gives_the_gain_of_a_longer_ride_through():
    def down(reserve):
        return 5 * math.exp(-reserve / 5) / 105

    ranking = simrel.rank(single(markov(100, 5), ride_through=4), precision=0.05, **SURE)
    gain = ranking.gain("system", "tenth_more_ride_through")
    assert holds(gain, down(4) - down(4.4))
    # Without the pairing this interval would be about as wide as the gain.
    assert gain.high - gain.low < gain.value / 4
    assert "A 10% longer ride-through of system saves" in words(ranking.text(all=True))


def test_rank_gives_the_gains_of_testing_more_and_less_often():
    def down(every):
        return 1 + math.expm1(-every / 1000) * 1000 / every

    valve = markov(1000, 1, hidden=True, inspections={"test": {"every": 200}}) | {
        "repair": fixed(0)
    }
    ranking = simrel.rank(single(valve), precision=0.02, **SURE)
    assert holds(ranking.gain("a.test", "more_often"), down(200) - down(200 / 1.1))
    assert holds(ranking.gain("a.test", "less_often"), down(200) - down(200 / 0.9))
    assert "Doing a.test 10% more often saves" in words(ranking.text(all=True))


def test_rank_screens_planned_jobs_by_their_cost_too_and_keeps_to_the_budget():
    def looked_at(cost):
        return markov(500, 1, hidden=True, inspections={"look": {"every": 10, "cost": cost}})

    plant = series({"a": looked_at(1), "b": looked_at(1), "c": looked_at(90)})
    ranking = simrel.rank(plant, top=1, max_events=400_000)
    assert {each.estimate.of for each in ranking.gains if "often" in each.change} == {"c.look"}
    assert ranking.events <= 400_000
    assert sum("does not suffice" in each for each in ranking.warnings) == 1
    assert "falls out of step" in words(ranking.text(all=True))


def test_a_component_that_never_fails_has_no_defects_and_no_age():
    unit = WEAR | {"age": 150, "defect": {"warning": {"mean": 30}, "duration": 4}}
    unit["inspections"] = {"look": {"every": 20}}
    ranking = simrel.rank(series({"a": unit, "b": markov(90, 10)}), precision=0.05, **SURE)
    assert holds(ranking.gain("a", "never_failing"), ranking.base["unavailability"].value - 0.1)


def test_joint_crews_gain_only_from_one_more_in_each():
    unit = markov(10, 10, count=2, needed=2, crew=["fitters", "bay"])
    ranking = simrel.rank(single(unit, EVERYTHING["crews"]), exact=True)
    assert ranking.gain("bay", "one_more_repairer").value == 0
    # With a repairer and a bay each, the units are independent, and each is up half the time.
    both = ranking.gain("fitters + bay", "one_more_repairer")
    assert holds(both, 0.25 - ranking.base["availability"].value)

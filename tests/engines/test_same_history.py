"""One seed gives one history, and the same tallies, in both engines."""

import dataclasses
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simrel
from simrel.engines.interface import Happening
from simrel.engines.kernel.builds import Build
from simrel.engines.kernel.engine import KernelEngine
from simrel.engines.reference.engine import ReferenceEngine
from simrel.model.building import build_plant
from tests.generated import BareGenerator, Generator, NestedGenerator, PlainGenerator
from tests.generated_logistics import LogisticsGenerator, NestedLogisticsGenerator
from tests.generated_production import NestedProductionGenerator, ProductionGenerator
from tests.generated_strategy import (
    NestedProductionStrategyGenerator,
    NestedStrategyGenerator,
    ProductionStrategyGenerator,
    StrategyGenerator,
)
from tests.plants import clockwork, markov, series

TIMES = (0, 1, 2.5)
EVENTS = 150


def engines(scenario, seed):
    plant = build_plant(simrel.load(scenario))
    return KernelEngine(plant, seed, TIMES), ReferenceEngine(plant, seed, TIMES)


def assert_same_fields(ours, theirs):
    for field in dataclasses.fields(ours):
        first, second = (np.asarray(getattr(each, field.name), float) for each in (ours, theirs))
        np.testing.assert_allclose(first, second, rtol=1e-8, atol=1e-8, err_msg=field.name)


def assert_same_history(kernel, reference, events=EVENTS):
    ours, theirs = kernel.history(3, np.inf, events), reference.history(3, np.inf, events)
    assert [entry[1:] for entry in ours.entries] == [entry[1:] for entry in theirs.entries]
    times = [entry.time for entry in theirs.entries]
    assert [entry.time for entry in ours.entries] == pytest.approx(times, rel=1e-9)
    assert ours[1:] == theirs[1:]


def assert_same_tallies(kernel, reference):
    for pair in zip(kernel.follow(0, [20, 60]), reference.follow(0, [20, 60]), strict=True):
        assert_same_fields(*pair)
    for order in [([0, 4, 12], 100, False), ([0, 4, 12], 100, False, True), ([np.inf], 60, True)]:
        assert_same_fields(kernel.sample(range(2), *order), reference.sample(range(2), *order))


def assert_output_is_conserved(engine):
    """What came in, less what went out, is the change in the buffers; at each station, too."""
    plant, [totals] = engine.plant, engine.follow(0, [2000])
    if plant.buffers:
        passed, time = totals.stations[:, 0], totals.time_in[0].sum()
        gained = totals.buffers[:, 3] - [each.size * each.start for each in plant.buffers]
        kept = [0 if at.buffer is None else gained[at.buffer] for at in plant.line.stations[1:]]
        np.testing.assert_allclose(-np.diff(passed), kept, rtol=0, atol=1e-9 * (1 + time))


@pytest.mark.parametrize("share", range(4))
@settings(max_examples=100)
@given(st.integers(0, 2**32), st.integers(0, 2**64 - 1))
def test_generated_scenarios(share, recipe, seed):
    generator = LogisticsGenerator if share else Generator
    pair = engines(generator(random.Random(4 * recipe + share)).scenario(), seed)
    assert_same_history(*pair)
    assert_same_tallies(*pair)


@pytest.mark.parametrize("generator", [NestedGenerator, NestedLogisticsGenerator])
def test_generated_scenarios_with_nested_standby(generator):
    pairs = [engines(generator(random.Random(recipe)).scenario(), recipe) for recipe in range(120)]
    nested = [pair for pair in pairs if pair[0].plant.groups]
    assert len(nested) > 60
    for pair in nested:
        assert_same_history(*pair)
        assert_same_tallies(*pair)


@pytest.mark.parametrize("share", range(4))
def test_generated_scenarios_with_production(share):
    generator = ProductionGenerator if share else NestedProductionGenerator
    for recipe in range(50 * share, 50 * share + 50):
        pair = engines(generator(random.Random(recipe)).scenario(), recipe)
        assert_same_history(*pair)
        assert_same_tallies(*pair)
        assert_output_is_conserved(pair[0])


@pytest.mark.parametrize("most_copied", [0, np.inf])
@pytest.mark.parametrize("generator", [LogisticsGenerator, ProductionStrategyGenerator])
def test_replications_followed_together_keep_their_own_totals(monkeypatch, generator, most_copied):
    monkeypatch.setattr("simrel.engines.kernel.totals._MOST_BYTES_COPIED", most_copied)
    marks = {4: [10, 50], 1: [30, 40], 7: [0, 20]}
    for recipe in range(4):
        kernel, reference = engines(generator(random.Random(recipe)).scenario(), recipe)
        for pair in zip(kernel.follow_several(marks), reference.follow_several(marks), strict=True):
            assert_same_fields(*pair)


def test_a_worn_units_shortest_run_ends_in_the_same_instant():
    pair = engines(ProductionGenerator(random.Random(376)).scenario(), 376)
    assert_same_history(*pair)
    assert_same_tallies(*pair)


@pytest.mark.parametrize(
    "generator",
    [
        StrategyGenerator,
        NestedStrategyGenerator,
        ProductionStrategyGenerator,
        NestedProductionStrategyGenerator,
    ],
)
def test_generated_scenarios_with_strategy(generator):
    for recipe in range(50, 90):
        pair = engines(generator(random.Random(recipe)).scenario(), recipe)
        assert_same_history(*pair)
        assert_same_tallies(*pair)
        assert_output_is_conserved(pair[0])


def test_an_opportunity_from_a_failure_that_a_task_finds_may_be_held():
    tasks = {"oil": {"every": 12, "duration": 1}}
    chance = {"swap": {"duration": 1, "opportunity": {"after": 1, "during": "system"}}}
    units = {
        "b": clockwork(1e9, 1, maintenance=chance),
        "a": clockwork(10, 3, hidden=True, maintenance=tasks),
    }
    assert_same_history(*engines(series(units, outage_first=True), 1), events=10)


@pytest.mark.parametrize("generator", [BareGenerator, PlainGenerator])
def test_the_specialised_loops(generator):
    """They also agree, over longer runs, with the build that has everything."""
    used = 0
    for recipe in range(60):
        kernel, reference = engines(generator(random.Random(recipe)).scenario(), recipe)
        used += kernel.layout.build.name == ("bare" if generator is BareGenerator else "plain")
        assert_same_history(kernel, reference)
        assert_same_tallies(kernel, reference)
        general = KernelEngine(kernel.plant, recipe, TIMES)
        general.layout.build = Build(is_bare=False, has_extras=True, keeps_history=False)
        order = range(3), [50, 3000], 20_000, False
        assert_same_fields(kernel.follow(1, [5000])[0], general.follow(1, [5000])[0])
        assert_same_fields(kernel.sample(*order), general.sample(*order))
    assert used > 40


def test_a_large_plant_with_a_large_standby_block():
    many = markov(300, 2, count=2100, needed=2000, standby="warm", dormancy=0.5, crew="c")
    task = {"oil": {"every": 0.5, "duration": 0.1}}
    units = {
        "many": many | {"switch": {"back": True}},
        "few": clockwork(9, 1, count=80, needed=70, maintenance=task),
    }
    assert_same_history(*engines(series(units, {"c": {"size": 9}}), 1), events=200)


@pytest.mark.parametrize("name", simrel.examples())
def test_bundled_scenarios(name):
    assert_same_history(*engines(name, 1), events=3000)


def test_generated_scenarios_meet_every_kind_of_event():
    seen = set()
    for recipe in range(60):
        scenario = ProductionStrategyGenerator(random.Random(recipe)).scenario()
        history = simrel.trace(scenario, max_events=EVENTS)
        seen |= {row.event for row in history.history}
    assert seen == {each.name.lower() for each in Happening}


def test_a_run_long_enough_for_the_kernel_to_move_its_origin():
    scenario = {
        "system": {"series": ["fast", "slow"], "stops_together": True},
        "components": {
            "fast": {"failure": {"mean": 50}, "repair": {"law": "fixed", "value": 1e-4}},
            "slow": {
                "failure": {"law": "weibull", "shape": 2, "mean": 300},
                "repair": {"mean": 40},
                "maintenance": {"oil": {"every": 70, "duration": 1}},
                "crew": "c",
                "spare": "parts",
                "restores": 0.7,
                "capacity": 1,
            },
        },
        "crews": {"c": {"size": 1, "hours": "Mon-Fri 07:30-16:10", "callout": {"mean": 1}}},
        "spares": {"parts": {"stock": 1, "lead_time": {"mean": 400}}},
    }
    kernel, reference = engines(scenario, 5)
    assert_same_history(kernel, reference, events=3000)
    assert_same_fields(kernel.follow(0, [3000])[0], reference.follow(0, [3000])[0])
    assert kernel.follow(0, [3000])[0].time_in[0].sum() > 100 * kernel.plant.tie_span


def test_a_line_long_enough_for_the_kernel_to_move_its_origin():
    modes = {"trip": markov(40, 1e-4), "fouling": markov(90, 9, derates=0.4, online=True)}
    demand = {"values": [1, 2.5, 1.5], "step": 7}
    scenario = {
        "system": {"series": ["train", "tank"], "hours": "Mon-Sat 05:00-21:00", "demand": demand},
        "blocks": {"train": {"series": ["a", "b"], "ramp": {"time": {"mean": 3}, "share": 0.5}}},
        "components": {"a": {"modes": modes, "capacity": 2}, "b": markov(100, 20)},
        "buffers": {"tank": {"size": 6}},
    }
    without = {"system": {"series": ["train"], "demand": demand}, "buffers": {}}
    for each in (scenario, scenario | without):
        kernel, reference = engines(each, 5)
        assert_same_history(kernel, reference, events=3000)
        assert_same_fields(kernel.follow(0, [3000])[0], reference.follow(0, [3000])[0])
        assert kernel.follow(0, [3000])[0].time_in[0].sum() > 20 * kernel.plant.tie_span


def test_reserves_and_meters_when_the_kernel_moves_its_origin():
    task = {"duration": 1, "opportunity": {"after": 30, "during": "fed"}}
    defect = {"warning": {"mean": 30}, "duration": 2}
    worn = markov(90, 9, defect=defect, inspections={"round": {"every": 25}})
    scenario = {
        "system": {
            "series": ["fed", "b", "c"],
            "maintenance": {"stop": {"every": 99, "duration": 5}},
        },
        "blocks": {"fed": {"series": ["a"], "ride_through": 4, "recharge": 60}},
        "components": {
            "a": markov(20, 3),
            "b": markov(400, 1e-4, maintenance={"oil": task}),
            "c": worn,
        },
    }
    kernel, reference = engines(scenario, 5)
    assert_same_history(kernel, reference, events=2000)
    assert_same_fields(kernel.follow(0, [2000])[0], reference.follow(0, [2000])[0])
    assert kernel.follow(0, [2000])[0].time_in[0].sum() > 20 * kernel.plant.tie_span


def test_both_engines_give_the_same_estimates():
    asked = {"replications": 12, "horizon": 200, "times": [5, 50]}
    ours = simrel.simulate("three-unit-standby", **asked).table
    theirs = simrel.simulate("three-unit-standby", engine="simpy", **asked).table
    columns = ["value", "low", "high"]
    np.testing.assert_allclose(ours[columns], theirs[columns], rtol=1e-6)

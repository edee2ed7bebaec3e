"""A plant with `copies` against the same plant written out by hand, and against closed forms."""

import random

import numpy as np
import pytest

import simrel
from simrel.engines.kernel.engine import KernelEngine
from simrel.model.building import build_plant
from simrel.model.measures import PHASES
from simrel.scenario.loading import document_of
from tests.engines.test_same_history import assert_same_history, assert_same_tallies, engines
from tests.generated_copies import CopiesGenerator, by_hand
from tests.plants import clockwork, fixed, markov

MEANS = {
    *("availability", "unavailability", "in_maintenance", "degraded", "failure_frequency"),
    *("unit_availability", "point_availability", "reliability", "unreliability", *PHASES),
}
TOTALS = {"loss_share", "job_rate", "busy", "failure_share", "downtime_share"}
PER_FAILURE = {"mtbf", "mut", "mdt", "maintainability"}


def trains(system=(), train=(), pump=(), valve=None, copies=2, **tables):
    valves = {} if valve is None else {"valve": markov(60, 2, **valve)}
    return {
        "system": {"parallel": ["train"], **dict(system)},
        "blocks": {"train": {"series": ["pump", *valves], "copies": copies, **dict(train)}},
        "components": {"pump": markov(20, 3) | dict(pump), **valves},
        **tables,
    }


def nested():
    plant = trains(train={"series": ["stages"]}, pump={"capacity": 2})
    plant["blocks"] |= {
        "stages": {"parallel": ["stage"], "load_sharing": [1, 2]},
        "stage": {"series": ["pump"], "copies": 2},
    }
    return plant


def listed_twice():
    plant = trains(valve={})
    plant["system"] = {"series": ["either", "both"]}
    plant["components"]["bypass"] = markov(30, 4)
    plant["blocks"] |= {
        "either": {"parallel": ["train"]},
        "both": {"parallel": ["train", "bypass"], "needed": 2},
    }
    return plant


CREW = {"crews": {"c": {"size": 1, "cost_per_time": 3}}}
SWITCH = {"success": 0.9, "repair": {"mean": 1}}
PLANTS = {
    "a shared crew": trains({"needed": 2}, (), {"crew": "c", "cost": 5}, copies=3, **CREW),
    "standby above": trains(
        {"standby": "cold", "switch": SWITCH}, {"stops_together": True}, valve={}
    ),
    "standby within": trains(
        {"standby": "cold"}, pump={"count": 2, "needed": 1, "standby": "cold", "switch": SWITCH}
    ),
    "load sharing": trains({"load_sharing": [1, 2, 4]}, copies=3),
    "shocks": trains(
        pump={"count": 2, "needed": 1, "beta": 0.2},
        common_causes={"flood": {"failure": {"mean": 90}, "strikes": ["pump"]}},
    ),
    "a store": trains(pump={"spare": "s"}, spares={"s": {"stock": 1, "lead_time": {"mean": 9}}}),
    "a fixed repair": trains(pump={"repair": fixed(3), "crew": "c"}, **CREW),
    "fixed repairs at once": trains(pump={"repair": fixed(3)}, copies=3),
    "nested": nested(),
    "listed twice": listed_twice(),
    "independent parts": trains({"needed": 6}, valve={}, copies=7),
}


def assert_reported_together(ours, theirs, copies):
    """`theirs` has a row for each copy."""
    in_file = {copy: name for name, each in copies.items() for copy in each}
    # Blocks that are written out one by one are no fleet.
    blocks = document_of(ours.scenario).blocks
    of_fleets = [row for row in ours if "unit_availability" in row.measure and row.of in blocks]
    for row in (each for each in of_fleets if each.measure == "unit_availability"):
        assert row.value == pytest.approx(ours["availability", row.of].value)
    rows = [row for row in ours if row not in of_fleets]
    assert {(row.measure, row.of) for row in rows} == {
        (row.measure, in_file.get(owner, owner) + dot + job)
        for row in theirs
        for owner, dot, job in [row.of.partition(".")]
    }
    for row in rows:
        owner, dot, job = row.of.partition(".")
        names = [copy + dot + job for copy in copies.get(owner, [owner])]
        values = [theirs[row.measure, name, *row.key[2:]].value for name in names]
        if None in values:
            continue
        if len(names) == 1 or row.measure in TOTALS:
            expected = sum(values)
        elif row.measure in PER_FAILURE:
            failures = [theirs["failure_frequency", name].value for name in names]
            expected = np.average(values, weights=failures)
        else:
            assert row.measure in MEANS
            expected = np.mean(values)
        # A run counts the failures that ended, which are not quite those that began.
        close = 1e-3 if row.measure == "maintainability" and ours.confidence else 1e-9
        assert row.value == pytest.approx(expected, rel=close, abs=1e-13), row


@pytest.mark.parametrize("name", PLANTS)
def test_the_exact_values_are_those_of_the_plant_written_out(name):
    written, copies = by_hand(PLANTS[name])
    asked = {"horizon": 30, "times": [2, 30]}
    ours, theirs = simrel.solve(PLANTS[name], **asked), simrel.solve(written, **asked)
    assert_reported_together(ours, theirs, copies)


@pytest.mark.parametrize("name", ["standby within", "shocks", "a store", "nested"])
def test_a_run_has_the_values_of_the_plant_written_out(name):
    written, copies = by_hand(PLANTS[name])
    asked = {"horizon": 30, "times": [2, 30], "replications": 20, "quiet": True}
    ours, theirs = simrel.simulate(PLANTS[name], **asked), simrel.simulate(written, **asked)
    assert_reported_together(ours, theirs, copies)
    assert ours["availability"] == theirs["availability"]


@pytest.mark.parametrize("name", ["a shared crew", "standby above", "shocks", "a store"])
def test_a_run_agrees_with_the_solution_in_every_row(name):
    assert simrel.verify(PLANTS[name], horizon=30, max_events=300_000, confidence=0.9999).agrees


def test_generated_plants_have_one_history_in_both_engines_and_written_out():
    for recipe in range(30):
        scenario = CopiesGenerator(random.Random(recipe)).scenario()
        kernel, reference = engines(scenario, recipe)
        assert_same_history(kernel, reference)
        assert_same_tallies(kernel, reference)
        written = KernelEngine(build_plant(simrel.load(by_hand(scenario)[0])), recipe)
        assert_same_history(kernel, written)


def test_generated_plants_have_the_allowances_of_the_plant_written_out():
    """The warm-up and the system's intervals allow for what the run has not met."""
    for recipe in range(12):
        scenario = CopiesGenerator(random.Random(recipe)).scenario()
        result = simrel.simulate(scenario, horizon=9, max_events=20_000, quiet=True)
        assert len({row.key for row in result}) == len(result.estimates)
        assert not any("#" in row.of for row in result)
        written = simrel.simulate(by_hand(scenario)[0], horizon=9, max_events=20_000, quiet=True)
        assert result.events == written.events
        for row in (row for row in written if row.of == "system"):
            ours = result[row.key]
            assert (ours.low, ours.high) == pytest.approx((row.low, row.high)), row
            assert ours.note == row.note


def test_two_out_of_three_trains_follow_the_binomial_law():
    result = simrel.solve(trains({"needed": 2}, valve={}, copies=3))
    up = 20 / 23 * 60 / 62
    assert result["availability", "train"].value == pytest.approx(up)
    assert result["availability"].value == pytest.approx(3 * up**2 - 2 * up**3)
    assert result["mtbf", "pump"].value == pytest.approx(23)
    assert result["job_rate", "pump.failure"].value == pytest.approx(3 / 23)


def test_a_further_copy_leaves_the_others_their_luck():
    def failures(outer, inner, name):
        changes = {"blocks.train.copies": outer, "blocks.stage.copies": inner}
        plant = simrel.load(nested(), set=changes | {"blocks.stages.load_sharing": [1]})
        history = simrel.trace(plant, horizon=300).history
        return [row.time for row in history if row.of == f"{name}.failure"]

    first = failures(1, 1, "pump")
    assert first == failures(2, 1, "train#1/pump") == failures(3, 2, "train#1/stage#1/pump")
    second = failures(2, 2, "train#2/stage#2/pump")
    assert second == failures(3, 3, "train#2/stage#2/pump") != first
    assert len({failures(2, 2, f"train#{a}/stage#{b}/pump")[0] for a in "12" for b in "12"}) == 4


def test_stagger_spreads_the_units_of_each_copy():
    proof = {"proof": {"every": 10, "stagger": True}}
    plant = trains(pump=clockwork(99, 1, count=2, needed=1, hidden=True, inspections=proof))
    history = simrel.trace(plant, horizon=10).history
    assert [(row.time, row.of) for row in history if row.event == "inspection"] == [
        (time, f"train#{copy}/pump#{unit}.proof")
        for time, unit in [(5, 1), (10, 2)]
        for copy in "12"
    ]


def test_a_plant_without_chance_has_exact_curves():
    result = simrel.simulate(
        trains({"standby": "cold"}, pump=clockwork(5, 2)), horizon=6, only="mission"
    )
    row = result["point_availability", "train"]
    assert (row.low, row.value, row.high) == (0.5, 0.5, 0.5)


def test_the_intervals_hold_where_copies_fail_together():
    """Treating the six copies as independent would make these intervals far too narrow."""
    flood = {"flood": {"failure": {"mean": 10}, "strikes": ["pump"]}}
    plant = trains(pump={"failure": {"mean": 500}}, copies=6, common_causes=flood)
    exact = simrel.solve(plant, horizon=8)
    keys = [(each, "train") for each in ("availability", "mtbf", "reliability")]
    keys.append(("job_rate", "pump.failure"))
    misses = np.zeros(len(keys))
    for seed in range(40):
        run = simrel.simulate(
            plant, seed=seed, horizon=8, replications=40, only=["long-run", "mission"], quiet=True
        )
        misses += [not run[key].low <= exact[key].value <= run[key].high for key in keys]
    assert misses.max() <= 5


def test_studies_change_all_copies_of_a_component():
    plant = PLANTS["a shared crew"]
    base = simrel.solve(plant)["availability"].value
    better = simrel.solve(plant, set={"components.pump.repair.mean": "x0.9"})
    gain = simrel.rank(plant, exact=True).gain("pump", "shorter_repair")
    assert gain.value == pytest.approx(better["availability"].value - base)
    compared = simrel.compare(plant, repair=["fixed"], component=["pump"], exact=True)
    steady = simrel.solve(plant, set={"components.pump.repair": fixed(3)})
    assert compared[compared.variants[-1]]["mdt"].value == pytest.approx(steady["mdt"].value)


def test_a_sweep_over_copies_pairs_the_rows_of_a_train():
    swept = simrel.sweep(trains(), {"blocks.train.copies": [1, 2, 3]}, horizon=9, replications=200)
    for copies, variant in enumerate(swept.variants, 1):
        row = swept[variant]["unavailability"]
        assert row.value == pytest.approx((3 / 23) ** copies, abs=row.high - row.low)
    for measure in ("availability", "reliability"):
        change = swept.difference(swept.variants[-1], (measure, "train"))
        assert change.low < 0 < change.high


def test_the_solver_names_what_it_refuses_once():
    plant = trains(pump={"maintenance": {"oil": {"every": 9, "duration": 1}}})
    with pytest.raises(simrel.ScenarioError) as refusal:
        simrel.solve(plant)
    assert [each.path for each in refusal.value.problems] == [
        ("components", "pump", "maintenance", "oil", "every")
    ]

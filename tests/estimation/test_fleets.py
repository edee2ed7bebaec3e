"""A fleet's share of members up: which plants have one, and its rows against closed forms."""

import math

import pytest

import simrel
from simrel.model.building import build_plant
from simrel.model.fleets import is_just_fleets, telling_fleets
from tests.estimation.test_runs import SURE, holds
from tests.plants import clockwork, markov, series, single

TRUCKS = markov(100, 12, count=20, needed=1)
COPIES = {
    "system": {"parallel": ["truck"]},
    "blocks": {"truck": {"series": ["engine", "tyres"], "copies": 6}},
    "components": {"engine": markov(100, 12), "tyres": markov(300, 20)},
}
MISSION = {"horizon": 60, "period": 20}


@pytest.mark.parametrize(
    ("scenario", "names", "is_all"),
    [
        (single(TRUCKS), ["a"], True),
        (COPIES, ["truck"], True),
        (single(TRUCKS | {"needed": 17}), ["a"], False),
        (series({"truck": TRUCKS, "crusher": markov(100, 1)}), ["truck"], False),
        (series({"pump": TRUCKS | {"needed": 17}, "valve": markov(100, 1)}), [], False),
        (single(TRUCKS | {"count": 4}), [], False),
        (single(TRUCKS | {"standby": "cold"}), [], False),
        (single(markov(1e5, 10, count=8, needed=1)), [], False),
    ],
)
def test_a_fleet_is_told_from_redundancy(scenario, names, is_all):
    plant = build_plant(simrel.load(scenario))
    assert [each.name for each in telling_fleets(plant)] == names
    assert is_just_fleets(plant) is is_all


def mean_up(parts, start, end):
    """Of independent Markov parts in series, from new. Each is up with a + (1 - a) exp(-r t)."""
    terms = [(1.0, 0.0)]
    for life, repair in parts:
        up, rate = life / (life + repair), 1 / life + 1 / repair
        terms = [t for c, r in terms for t in [(c * up, r), (c * (1 - up), r + rate)]]
    return sum(
        c * (math.exp(-r * start) - math.exp(-r * end)) / r / (end - start) if r else c
        for c, r in terms
    )


@pytest.mark.parametrize(
    ("scenario", "name", "parts"),
    [(single(TRUCKS), "a", [(100, 12)]), (COPIES, "truck", [(100, 12), (300, 20)])],
)
@pytest.mark.parametrize("method", ["solve", "numba", "simpy"])
def test_the_share_up_is_right_in_the_long_run_and_by_period(scenario, name, parts, method):
    parts_asked = MISSION | {"only": ["long-run", "mission"]}
    if method == "solve":
        result = simrel.solve(scenario, **parts_asked)
    else:
        effort = {"precision": 0.02} if method == "numba" else {"replications": 16}
        result = simrel.simulate(scenario, engine=method, **effort, **parts_asked, **SURE)
        assert not result.warnings
    rights = {("unit_availability", name): math.prod(a / (a + b) for a, b in parts)}
    rights["mean_unit_availability", name] = mean_up(parts, 0, 60)
    for end in (20, 40, 60):
        rights["period_unit_availability", name, end] = mean_up(parts, end - 20, end)
    for key, right in rights.items():
        assert result[key].low - 1e-7 <= right <= result[key].high + 1e-7, key


@pytest.mark.parametrize("engine", ["numba", "simpy"])
def test_ages_queues_and_hours_count_in_a_history_worked_by_hand(engine):
    """They fail at 1 to 6, and one fitter mends them by 4, 7, 10, 13, 16 and 19."""
    trucks = clockwork(30, 3, count=6, needed=1, age=[29, 28, 27, 26, 25, 24], crew="fitter")
    plant = single(trucks, {"fitter": {"size": 1}})
    result = simrel.simulate(plant, engine=engine, only="mission", horizon=20, period=10)
    down = 3 + 5 + 7 + 6 + 5 + 4, 3 + 6 + 9
    for end, hours in zip((10, 20), down, strict=True):
        assert result["period_unit_availability", "a", end].value == pytest.approx(1 - hours / 60)
    # At 20:00 the first shift is over, and only its hours count.
    plant["system"]["hours"] = "00:00-20:00"
    result = simrel.simulate(plant, engine=engine, only="mission", horizon=24)
    assert result["mean_unit_availability", "a"].value == pytest.approx(1 - sum(down) / 120)


def test_a_run_of_a_fleet_does_not_chase_the_loss_of_all_its_members():
    result = simrel.simulate(single(TRUCKS), horizon=1000, **SURE)
    assert not result.warnings
    assert not result.rare
    assert "the share of units up says more" in result["mtsf"].note
    share = result["unit_availability", "a"]
    assert (share.high - share.low) / 2 <= 0.01 * (1 - share.value)


def test_its_outages_can_still_be_asked_for():
    plant = single(markov(100, 3, count=6, needed=1))
    result = simrel.simulate(plant, only="long-run", rare="on", precision=0.2, **SURE)
    assert holds(result["unavailability"], (3 / 103) ** 6)
    assert result["unavailability"].high < 2 * result["unavailability"].low


def test_a_rare_long_repair_keeps_the_missions_interval_wide():
    modes = {"usual": markov(100, 2), "fire": markov(2e6, 1e5)}
    plant = single({"count": 6, "needed": 1, "modes": modes})
    right = simrel.solve(plant, only="mission", horizon=1000)["mean_unit_availability", "a"].value
    for seed in range(10):
        result = simrel.simulate(plant, only="mission", horizon=1000, replications=20, seed=seed)
        assert result["mean_unit_availability", "a"].low < right


@pytest.mark.parametrize("method", [simrel.solve, simrel.simulate])
def test_a_pool_of_spares_is_bought_at_its_own_price(method):
    plant = single(markov(1e12, 1, spare="pool"))
    plant["spares"] = {"pool": {"stock": 3, "lead_time": {"mean": 9}, "cost": 5}}
    asked = {"only": ["long-run", "mission"], "horizon": 1} | (
        {} if method is simrel.solve else {"replications": 4}
    )
    assert "capital" not in method(plant, **asked)
    plant["spares"]["pool"]["capital_cost"] = 40
    result = method(plant, **asked)
    assert result["capital"].value == 120
    assert result["npv"].value == pytest.approx(-120)


def test_a_fleet_has_its_rows_however_seldom_its_members_are_down():
    plant = single(markov(1e4, 1, count=8, needed=7))
    result = simrel.simulate(plant, only="mission", horizon=1e4, replications=200, **SURE)
    assert holds(result["mean_unit_availability", "a"], mean_up([(1e4, 1)], 0, 1e4))

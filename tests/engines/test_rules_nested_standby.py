"""Histories worked out on paper from "Standby within standby" in docs/rules.md."""

import pytest

import simrel
from tests.plants import clockwork, fixed, markov, parallel, series

DUTY = ("failure", "called", "on_duty", "waiting", "failed_start")
SURE = {"confidence": 0.9999}


def pair(life=100, work=1, standby="cold", **switch):
    return clockwork(life, work, count=2, needed=1, standby=standby, switch=switch)


def behind_grid(group, standby="cold", more=None, switch=None, **keys):
    units = {"grid": clockwork(10, 8), "g": group} | (more or {})
    return parallel(units, standby=standby, switch={"back": True} | (switch or {}), **keys)


def test_a_called_group_starts_a_member_and_sends_it_back(story):
    assert story(behind_grid(pair(time=2)), 19, *DUTY) == [
        "10 failure grid (failed)",
        "10 called g (failed)",
        "10 called g#1 (failed)",
        "12 on_duty g#1",
        "12 on_duty g",
        "18 on_duty grid",
        "18 waiting g",
        "18 waiting g#1",
    ]


@pytest.mark.parametrize(("outer", "inner", "down"), [(0, 0, 0), (1, 3, 3), (3, 1, 3), (9, 1, 8)])
def test_the_switches_run_side_by_side_and_are_no_failure_of_the_group(engine, outer, inner, down):
    plant = behind_grid(pair(time=inner), switch={"time": outer})
    result = simrel.simulate(plant, only="mission", horizon=19, engine=engine)
    assert result["uptime"].value == pytest.approx(19 - down)
    assert result["failures"].value == (down > 0)
    assert result["reliability", "g"].value == 1


def test_the_next_member_is_called_if_a_group_cannot_start(story):
    plant = behind_grid(pair(success=0, repair=fixed(20)), more={"last": clockwork(50, 1)})
    assert story(plant, 12, *DUTY) == [
        "10 failure grid",
        "10 called g",
        "10 failed_start g#1",
        "10 failed_start g#2",
        "10 on_duty last",
    ]


def test_a_group_whose_own_call_fails_calls_nobody_and_comes_back_with_no_switch(story):
    plant = behind_grid(pair(time=5), switch={"success": 0, "repair": fixed(2)})
    assert story(plant, 13, *DUTY)[1:] == [
        "10 failed_start g (failed)",
        "12 on_duty g",
        "12 on_duty g#1",
    ]


def test_a_group_under_hot_standby_needs_no_start(story):
    plant = behind_grid(pair(time=2), standby="hot")
    assert story(plant, 12, *DUTY) == ["10 failure grid", "10 on_duty g"]


@pytest.mark.parametrize(("inner", "time"), [("cold", 14), ("hot", 8)])
def test_all_members_of_a_waiting_group_age_as_waiting_ones(story, inner, time):
    plant = behind_grid(pair(life=4, work=50, standby=inner), standby="warm", dormancy=0.5)
    assert next(row for row in story(plant, 15, "failure") if "g#1" in row).startswith(f"{time} ")


def test_a_hidden_failure_in_a_waiting_group_is_found_by_the_call(story):
    group = pair(life=2, standby="hot") | {"hidden": True}
    told = story(behind_grid(group, standby="warm", dormancy=0.5), 10, "failure", "found")
    assert told == [
        *("4 failure g#1", "4 failure g#2"),
        *("10 failure grid (failed)", "10 found g#1 (failed)", "10 found g#2 (failed)"),
    ]


def test_a_call_reaches_a_group_at_any_depth(story):
    units = {"grid": clockwork(10, 8), "g": pair(time=3), "v": clockwork(99, 1), "z": pair()}
    plant = parallel(units, standby="cold") | {
        "blocks": {
            "train": {"series": ["v", "g"]},
            "backup": {"parallel": ["train", "z"], "standby": "cold", "switch": {"time": 1}},
        }
    }
    plant["system"]["parallel"] = ["grid", "backup"]
    assert story(plant, 14, *DUTY)[1:] == [
        *("10 called backup (failed)", "10 called train (failed)", "10 called g#1 (failed)"),
        *("13 on_duty g#1", "13 on_duty train", "13 on_duty backup"),
    ]


def test_a_shared_group_starts_once_and_runs_until_neither_block_needs_it(story):
    plant = series({"a": clockwork(10, 8), "b": clockwork(14, 8), "g": pair(time=2)})
    keys = {"standby": "cold", "switch": {"back": True}}
    plant["blocks"] = {name: {"parallel": [name[0], "g"], **keys} for name in ["a_bus", "b_bus"]}
    plant["system"]["series"] = list(plant["blocks"])
    told = [row for row in story(plant, 23, *DUTY) if "g#" in row]
    assert told == ["10 called g#1 (failed)", "12 on_duty g#1", "22 waiting g#1"]


def generators(grid_repair, mending):
    switch = {"success": 0.9, "repair": mending}
    group = markov(1e12, 24, count=3, needed=2, standby="cold", switch=switch)
    grid = {"failure": {"rate": "2 per year"}, "repair": grid_repair}
    return parallel({"grid": grid, "generator": group}, standby="cold", switch={"back": True})


#: That two or more of three starts fail.
NO_START = 3 * 0.9 * 0.1**2 + 0.1**3


def test_two_of_three_generators_fail_to_start_as_the_binomial_law_says(engine):
    asked = {"only": "long-run"} | (
        {"precision": 0.02} if engine == "numba" else {"replications": 20}
    )
    result = simrel.simulate(generators(fixed(2), fixed(0.5)), engine=engine, **asked, **SURE)
    found = result["failure_frequency"]
    assert 0 < found.low <= NO_START / (4380 + 2) <= found.high


def test_the_solver_draws_the_starts_too():
    result = simrel.solve(generators({"mean": 2}, {"mean": 1e-4}))
    assert result["failure_frequency"].value == pytest.approx(NO_START / (4380 + 2), rel=1e-6)


def test_a_group_of_like_spares_is_the_same_as_those_spares_in_one_block():
    switch = {"success": 0.8, "time": {"mean": 0.5}, "repair": {"mean": 3}}
    grid, spare = markov(20, None), markov(7, None)
    flat = parallel({"grid": grid, "a": spare, "b": spare}, standby="cold", switch=switch)
    group = spare | {"count": 2, "needed": 1, "standby": "cold", "switch": switch}
    nested = parallel({"grid": grid, "g": group}, standby="cold")
    ours, theirs = (simrel.solve(each, horizon=30)["uptime"].value for each in (nested, flat))
    assert ours == pytest.approx(theirs, rel=1e-9)

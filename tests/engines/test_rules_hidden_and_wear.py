"""Histories worked out on paper from the rules for hidden failures, wear, shocks and capacity."""

import pytest
import simpy

import simrel
from tests.plants import clockwork, fixed, markov, parallel, series, single


def hidden(life, repair, **test):
    return clockwork(life, repair, hidden=True, inspections={"test": test} if test else {})


def test_an_inspection_finds_a_failure_and_makes_nothing_new(story):
    assert story(single(hidden(25, 2, every=10)), 60, "failure", "found", "job_end") == [
        *("25 failure a (failed)", "30 found a (failed)", "32 job_end a"),
        *("57 failure a (failed)", "60 found a (failed)"),
    ]


def test_an_inspection_comes_before_a_failure_of_the_same_instant(story):
    assert story(single(hidden(10, 2, every=10)), 21, "found") == ["20 found a (failed)"]


def test_a_long_inspection_takes_the_unit_down_and_finds_at_its_end(story):
    assert story(
        single(hidden(12, 1, every=10, duration=3)), 24, "failure", "found", "job_start"
    ) == [
        *("10 job_start a.test (maintenance)", "15 failure a (failed)"),
        *("20 job_start a.test (failed)", "23 found a (failed)", "23 job_start a (failed)"),
    ]


@pytest.mark.parametrize(("first", "times"), [({}, [4, 8, 12, 16]), ({"first": 1}, [1, 5, 9, 13])])
def test_staggered_inspections_are_spread_over_the_period(story, first, times):
    plant = single(hidden(99, 1, every=12, stagger=True, **first) | {"count": 3, "needed": 1})
    expected = [f"{time} inspection a#{n}.test" for time, n in zip(times, "1231", strict=True)]
    assert story(plant, 16) == expected


def test_a_staggered_task_takes_one_unit_at_a_time(story):
    service = {"service": {"every": 12, "stagger": True, "duration": 1}}
    plant = single(clockwork(99, 1, count=3, needed=2, maintenance=service))
    expected = [f"{time} job_start a#{n}.service" for time, n in [(4, 1), (8, 2), (12, 3), (16, 1)]]
    assert story(plant, 17, "job_start") == expected


def test_a_task_still_falls_due_and_finds_the_failure(story):
    unit = hidden(6, 2) | {"maintenance": {"swap": {"after": 9, "duration": 1}}}
    assert story(single(unit), 11, "found", "task_lapsed", "job_end") == [
        *("9 found a (failed)", "11 job_end a", "11 task_lapsed a.swap")
    ]


def test_a_hidden_failure_on_duty_shows_at_once(story):
    plant = parallel({"a": hidden(5, 2), "b": clockwork(99, 1)}, standby="cold")
    assert story(plant, 5) == ["5 failure a", "5 on_duty b", "5 found a", "5 job_start a"]


def test_a_hidden_failure_in_standby_shows_when_its_turn_comes(story):
    units = {"a": clockwork(9, 50), "b": hidden(2, 50), "c": clockwork(14, 50), "d": hidden(3, 50)}
    assert story(parallel(units, standby="hot"), 15, "found", "on_duty") == [
        *("9 on_duty c", "9 found b", "14 found d (failed)")
    ]


def test_a_repair_removes_a_share_of_the_whole_age(story):
    told = story(single(clockwork(100, 0, restores=0.25)), 155, "failure")
    assert [line.split()[0] for line in told] == ["100", "125", "150"]


def test_a_task_makes_a_unit_younger_and_a_lesser_repair_does_not_restart_it(story):
    task = {"service": {"after": 12, "duration": 0, "restores": 0.75}}
    told = story(
        single(clockwork(10, 0, restores=0.5, maintenance=task)), 23, "failure", "task_due"
    )
    # The ages after the jobs are 5, 7 / 4 and 5.
    assert [line.split()[0] for line in told] == ["10", "12", "20.25"]


def test_a_shock_fails_all_that_are_up_before_standby_reacts(story):
    plant = parallel(
        {"a": clockwork(3, 20), "b": clockwork(99, 1), "c": clockwork(99, 2)}, standby="cold"
    )
    plant["common_causes"] = {"flood": {"failure": fixed(5), "strikes": ["c", "b", "a"]}}
    assert story(plant, 6, "shock", "failure", "on_duty")[2:] == [
        *("5 shock flood (failed)", "5 failure b (failed)", "5 failure c (failed)", "6 on_duty b")
    ]


def test_the_beta_share_does_not_strike_while_its_component_stands(story):
    pair = markov(1, 1e-3, count=2, needed=1, beta=1)
    plant = parallel({"a": clockwork(50, 99), "pair": pair}, standby="cold")
    shocks = story(plant, 70, "shock")
    assert shocks
    assert float(shocks[0].split()[0]) > 50


def test_survivors_age_faster_and_slow_down_again(story):
    units = {"a": clockwork(4, 2), "b": clockwork(13, 50), "c": clockwork(99, 1)}
    # At 6, `b` has aged 4 + 2 * 3.
    assert story(parallel(units, load_sharing=[1, 3]), 9, "failure") == [
        "4 failure a",
        "9 failure b",
    ]


def test_output_follows_who_is_up_and_on_duty():
    units = {
        "main": clockwork(10, 10, capacity=80),
        "spare": clockwork(99, 1, capacity=50),
        "small": clockwork(15, 10, capacity=30),
        "meter": clockwork(30, 5),
    }
    plant = series(units)
    plant["system"]["series"] = ["sources", "meter"]
    plant["blocks"] = {
        "sources": {"parallel": ["pair", "small"], "capacity": 100},
        "pair": {"parallel": ["main", "spare"], "standby": "cold", "switch": {"back": True}},
    }
    env = simpy.Environment()
    live, outputs = simrel.embed(plant, env), []
    for time in (5, 12, 17, 22, 27, 32):
        env.run(until=time)
        outputs.append(live.output())
    assert outputs == [100, 80, 50, 80, 100, 0]


def test_capacities_that_add_up_to_the_demand_meet_it(engine):
    units = {name: clockwork(10, 0, capacity=size) for name, size in [("a", 0.7), ("b", 0.1)]}
    result = simrel.simulate(
        parallel(units, demand=0.8), only="long-run", engine=engine, replications=2
    )
    assert result["shortfall_probability"].value == 0
    assert result["throughput"].value == 0.8

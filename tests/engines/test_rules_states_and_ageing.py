"""Histories worked out on paper from "States", "Ageing" and "Ties" in docs/rules.md."""

import pytest

import simrel
from tests.plants import clockwork, fixed, markov, parallel, series, single


def test_a_unit_fails_is_repaired_and_starts_a_new_life(story):
    assert story(single(clockwork(10, 2)), 22) == [
        "10 failure a (failed)",
        "10 job_start a (failed)",
        "12 job_end a",
        "22 failure a (failed)",
        "22 job_start a (failed)",
    ]


def test_two_of_three_fails_with_the_second_unit(story):
    units = {"a": clockwork(1, 10), "b": clockwork(2, 3), "c": clockwork(3, 3)}
    assert story(parallel(units, needed=2), 6, "failure", "job_end") == [
        "1 failure a",
        "2 failure b (failed)",
        "3 failure c (failed)",
        "5 job_end b (failed)",
        "6 job_end c",
    ]


def test_maintenance_costs_availability_but_is_no_failure(engine):
    plant = single(clockwork(100, 1, maintenance={"oil": {"after": 8, "duration": 2}}))
    result = simrel.simulate(plant, only="mission", horizon=50, engine=engine)
    assert result["mean_availability"].value == pytest.approx(0.8)
    assert (result["failures"].value, result["reliability"].value) == (0, 1)


def test_a_block_in_maintenance_fails_when_a_member_fails(story):
    oiled = clockwork(100, 1, maintenance={"oil": {"after": 2, "duration": 10}})
    assert story(series({"a": oiled, "b": clockwork(5, 1)}), 6) == [
        "2 task_due a.oil",
        "2 job_start a.oil (maintenance)",
        "5 failure b (failed)",
        "5 job_start b (failed)",
        "6 job_end b (maintenance)",
    ]


def test_a_repair_renews_its_own_mode_and_the_others_keep_their_age(story):
    plant = single({"modes": {"x": clockwork(4, 1), "y": clockwork(10, 3)}})
    assert story(plant, 17, "failure") == [
        "4 failure a.x (failed)",
        "9 failure a.x (failed)",
        "12 failure a.y (failed)",
        "17 failure a.x (failed)",
    ]


def test_a_repair_that_renews_all_keeps_the_slow_mode_from_failing(story):
    plant = single({"modes": {"x": clockwork(4, 1), "y": clockwork(10, 3)}, "renews": "all"})
    assert story(plant, 19, "failure") == [
        f"{time} failure a.x (failed)" for time in (4, 9, 14, 19)
    ]


@pytest.mark.parametrize(("together", "second"), [(False, 12), (True, 15)])
def test_stops_together_pauses_ageing(story, together, second):
    plant = series({"a": clockwork(10, 3), "b": clockwork(12, 1)}, stops_together=together)
    assert story(plant, 15, "failure") == ["10 failure a (failed)", f"{second} failure b (failed)"]


def test_speeds_multiply_along_the_path(story):
    plant = parallel({"a": clockwork(100, 1), "b": clockwork(100, 1), "c": clockwork(5, None)})
    plant["blocks"] = {"inner": {"parallel": ["b", "c"], "standby": "warm", "dormancy": 0.5}}
    plant["system"] = {"parallel": ["a", "inner"], "standby": "warm", "dormancy": 0.25}
    assert story(plant, 50) == ["40 failure c"]


def test_a_shared_unit_is_one_thing_and_ages_by_its_fastest_path(story):
    plant = series({"a": clockwork(2, 10), "b": clockwork(3, 4), "power": clockwork(5, 1)})
    plant["blocks"] = {
        "left": {"series": ["a", "power"], "stops_together": True},
        "right": {"series": ["b", "power"], "stops_together": True},
    }
    plant["system"] = {"parallel": ["left", "right"]}
    # It ages from 0 to 3 through `right`, stands until 7, and has 2 to go.
    assert story(plant, 9, "failure") == [
        "2 failure a",
        "3 failure b (failed)",
        "9 failure power (failed)",
    ]


def test_job_ends_go_before_tasks_and_tasks_before_failures(story):
    oiled = clockwork(100, 1, maintenance={"oil": {"every": 5, "duration": 1}})
    plant = series({"a": clockwork(5, 1), "b": oiled, "c": clockwork(3, 2)})
    assert story(plant, 5)[2:] == [
        "5 job_end c",
        "5 task_due b.oil",
        "5 failure a (failed)",
        "5 job_start a (failed)",
        "5 job_start b.oil (failed)",
    ]


def test_a_switch_ends_after_jobs_and_before_tasks(story):
    pair = clockwork(3, 9, count=2, needed=1, standby="cold", switch={"time": 2})
    oiled = clockwork(100, 1, maintenance={"oil": {"every": 5, "duration": 1}})
    plant = parallel({"a": oiled, "b": pair, "c": clockwork(4, 1)})
    told = story(plant, 5, "job_end", "on_duty", "task_due")
    assert told == ["5 job_end c", "5 on_duty b#2", "5 task_due a.oil"]


def test_a_clock_paused_as_it_was_due_fires_when_it_runs_again(story):
    plant = series({"a": clockwork(5, 2), "b": clockwork(5, 1)}, stops_together=True)
    assert story(plant, 8, "failure", "job_end") == [
        "5 failure a (failed)",
        "7 job_end a",
        "7 failure b (failed)",
        "8 job_end b",
    ]


def test_rounding_does_not_part_a_tie(story):
    plant = parallel({"b": clockwork(0.3, 1), "a": clockwork(0.1, 0.2)})
    assert story(plant, 0.3, "failure", "job_end") == [
        "0.1 failure a",
        "0.3 job_end a",
        "0.3 failure b",
    ]


def test_a_repair_of_zero_length_is_still_a_failure(engine):
    result = simrel.simulate(single(clockwork(10, 0)), horizon=30, engine=engine)
    assert result["failures"].value == 3
    assert result["mean_availability"].value == result["availability"].value == 1
    assert result["mtsf"].value == 10


def test_the_value_at_a_time_is_the_one_after_its_events(engine):
    asked = {"only": "mission", "horizon": 12, "times": [9.9, 10, 12], "engine": engine}
    result = simrel.simulate(single(clockwork(10, 2)), **asked)
    assert [result["point_availability", "system", t].value for t in (9.9, 10, 12)] == [1, 0, 1]
    assert [result["reliability", "system", t].value for t in (9.9, 10, 12)] == [1, 0, 0]


def test_random_numbers_follow_the_name_and_not_the_position(story):
    alone = story(parallel({"a": markov(10, 1)}), 100, "job_end")
    joined = story(parallel({"new": markov(3, 1), "a": markov(10, 1)}), 100, "job_end")
    assert len(alone) > 3
    assert [line for line in joined if line.endswith(" a")] == alone


def test_other_laws_share_the_random_numbers(engine):
    def first_life(law, seed):
        plant = single({"failure": law, "repair": fixed(1)})
        return simrel.trace(plant, seed=seed, max_events=1, engine=engine).history[0].time

    for seed in range(5):
        weibull = first_life({"law": "weibull", "shape": 2, "scale": 1}, seed)
        assert weibull**2 == pytest.approx(first_life({"mean": 1}, seed))

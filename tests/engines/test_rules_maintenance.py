"""Histories of shutdowns, opportunities, defects and ages, worked out by hand."""

import pytest

import simrel
from tests.plants import clockwork, fixed, series, single

AGES = 1e9


def stop(first, duration, **keys):
    return {"every": 100, "first": first, "duration": duration, **keys}


def with_stop(component, first, duration, crews=None, **keys):
    return single(component, crews, maintenance={"stop": stop(first, duration, **keys)})


def test_a_shutdown_mends_what_is_never_repaired(story):
    assert story(with_stop(clockwork(10, None), 20, 5), 35) == [
        *("10 failure a (failed)", "20 task_due system.stop (failed)"),
        *("20 job_start system.stop (maintenance)", "25 job_end system.stop", "25 renewed a"),
        "35 failure a (failed)",
    ]


@pytest.mark.parametrize(("renews", "failure"), [("all", 19), ([], 15)])
def test_nothing_ages_in_a_shutdown(story, renews, failure):
    plant = with_stop(clockwork(10, 50), 4, 5, renews=renews)
    assert story(plant, 20, "failure") == [f"{failure} failure a (failed)"]


def test_a_shutdown_that_begins_during_a_repair(story, started):
    plant = with_stop(clockwork(10, 50, crew="c", spare="parts"), 12, 5, {"c": {"size": 1}})
    plant["spares"] = {"parts": {"stock": 1, "lead_time": 1000}}
    assert story(plant, 27)[-6:] == [
        *("12 job_start system.stop (maintenance)", "17 job_end system.stop", "17 renewed a"),
        *("17 task_lapsed a", "27 failure a (failed)", "27 stock_out a (failed)"),
    ]
    [totals] = started(plant).follow(0, [3])
    assert totals.outage_time.tolist() == [2, 5]
    assert totals.finished.tolist() == [0, 1]
    assert totals.worked.tolist() == [7, 5]


def test_a_failure_that_a_shutdown_does_not_renew_gets_its_outage_back(started):
    [totals] = started(with_stop(clockwork(10, 9), 12, 5, renews=[])).follow(0, [4])
    assert totals.outage_time.tolist() == [4, 5]
    assert totals.outage_failures.tolist() == [2, 0]


def test_a_shutdown_renews_only_the_modes_that_it_lists(story):
    modes = {"wear": clockwork(10, 1), "jam": clockwork(12, 1)}
    plant = with_stop({"modes": modes}, 5, 2, renews=["a.wear"])
    assert story(plant, 18, "failure") == [
        "14 failure a.jam (failed)",
        "18 failure a.wear (failed)",
    ]


def test_a_shutdown_inside_another(story, started):
    plant = {
        "system": {"series": ["train"], "maintenance": {"major": stop(10, 10)}},
        "blocks": {"train": {"series": ["a"], "maintenance": {"minor": stop(15, 8)}}},
        "components": {"a": clockwork(30, 1)},
    }
    assert story(plant, 53, "job_end", "failure") == [
        *("20 job_end system.major (maintenance)", "23 job_end train.minor"),
        "53 failure a (failed)",
    ]
    run = started(plant)
    by_name = zip(run.plant.job_types, run.follow(0, [4])[0].outage_time, strict=True)
    assert {job.name: time for job, time in by_name if time} == {
        "system.major": 10,
        "train.minor": 3,
    }


def test_a_shutdown_mends_a_hidden_failure_and_a_failed_start(story):
    pair = clockwork(
        10, None, count=2, needed=1, standby="cold", switch={"success": 0, "repair": "none"}
    )
    units = {"pair": pair, "relay": clockwork(5, None, hidden=True)}
    plant = series(units, maintenance={"stop": stop(12, 2)})
    assert story(plant, 15, "renewed") == [
        *("14 renewed pair#1", "14 renewed relay", "14 renewed pair.switch"),
    ]


def test_a_shutdown_stops_a_line_and_keeps_its_levels(losses, started):
    plant = {
        "system": {"series": ["a", "tank"], "demand": 1, "maintenance": {"stop": stop(10, 5)}},
        "buffers": {"tank": {"size": 100, "start": 0}},
        "components": {"a": clockwork(AGES, 1, capacity=2)},
    }
    assert losses(plant, 2) == pytest.approx({"system.stop": 5})
    assert started(plant).follow(0, [2])[0].buffers[0, 3] == pytest.approx(10)


def test_a_tank_after_a_block_covers_for_its_shutdown(losses):
    plant = {
        "system": {"series": ["train", "tank"], "demand": 1},
        "blocks": {"train": {"series": ["a"], "maintenance": {"stop": stop(10, 5)}}},
        "buffers": {"tank": {"size": 2}},
        "components": {"a": clockwork(AGES, 1, capacity=2)},
    }
    assert losses(plant, 3) == pytest.approx({"train.stop": 3})


def trains(copies, **keys):
    shutdowns = {"stop": {"every": 90, "duration": 5, "renews": "all", **keys}}
    return {
        "system": {"parallel": ["train"]},
        "blocks": {"train": {"series": ["a"], "copies": copies, "maintenance": shutdowns}},
        "components": {"a": clockwork(AGES, 1)},
    }


@pytest.mark.parametrize(("first", "times"), [({}, (30, 60, 90)), ({"first": 10}, (10, 40, 70))])
def test_copies_take_their_shutdowns_in_turn(story, first, times):
    assert story(trains(3, stagger=True, **first), 95, "job_start") == [
        f"{time} job_start train#{copy}.stop" for copy, time in enumerate(times, 1)
    ]


def test_copies_that_stop_together_must_say_so():
    [warning] = simrel.load(trains(3)).warnings
    assert "stops all copies of `train` together" in warning
    assert not simrel.load(trains(3, stagger=False)).warnings
    with pytest.raises(simrel.ScenarioError, match="stagger: has no effect"):
        simrel.load(trains(1, stagger=True))


def with_opportunity(stops, after, own=None, **task):
    chance = {"after": after, "during": "system"}
    tasks = {"swap": {"duration": 1, "opportunity": chance, **task}}
    return series({"a": (own or clockwork(AGES, 1)) | {"maintenance": tasks}, "b": stops})


def test_a_task_takes_the_first_opportunity_after_its_age(story):
    """The stops begin at 10, 22, 34, 46 and 58. The task begins anew at 23 and 47."""
    assert story(with_opportunity(clockwork(10, 2), 22), 60, "opportunity") == [
        *("22 opportunity a.swap (failed)", "46 opportunity a.swap (failed)"),
    ]


def test_an_opportunity_needs_no_cover_while_the_system_is_down(story):
    plant = with_opportunity(clockwork(10, 2), 5, wait_for_cover=True)
    assert story(plant, 11, "job_start")[0] == "10 job_start a.swap (failed)"


def test_a_failure_that_renews_the_unit_is_no_opportunity(story):
    plant = with_opportunity(clockwork(AGES, 1), 5, own=clockwork(10, 2))
    assert story(plant, 40, "opportunity", "task_lapsed") == []


def test_a_hidden_outage_is_an_opportunity_once_it_is_found(story):
    relay = clockwork(10, 2, hidden=True, inspections={"test": {"every": 14}})
    assert story(with_opportunity(relay, 5), 15, "opportunity") == [
        "14 opportunity a.swap (failed)"
    ]


def test_tasks_of_no_length_do_not_give_each_other_opportunities_for_ever(story):
    tasks = {"swap": {"duration": 0, "opportunity": {"after": 0, "during": "system"}}}
    units = {"a": clockwork(AGES, 1, count=2, needed=2, maintenance=tasks), "b": clockwork(10, 0)}
    assert len(story(series(units), 11, "opportunity")) == 2


def test_each_copy_gives_its_own_opportunities(story):
    tasks = {"swap": {"duration": 1, "opportunity": {"after": 1, "during": "train"}}}
    plant = {
        "system": {"parallel": ["train"]},
        "blocks": {"train": {"series": ["a", "b"], "copies": 2}},
        "components": {
            "a": clockwork(AGES, 1, maintenance=tasks),
            "b": clockwork(10, 2, age=[0, 5]),
        },
    }
    assert story(plant, 11, "opportunity") == [
        *("5 opportunity train#2/a.swap", "10 opportunity train#1/a.swap"),
    ]


def monitored(life, warning, every, **defect):
    return clockwork(life, 5) | {
        "defect": {"warning": warning, "duration": 1, **defect},
        "inspections": {"round": {"every": every}},
    }


@pytest.mark.parametrize(("warning", "found"), [(2, 8), (6, 4), (50, 4)])
def test_an_inspection_finds_a_defect_within_the_warning(story, warning, found):
    assert story(single(monitored(10, warning, 4)), found + 1)[-3:] == [
        f"{found} defect_found a.failure.defect",
        f"{found} job_start a.failure.defect (maintenance)",
        f"{found + 1} job_end a.failure.defect",
    ]


def test_a_warning_between_two_inspections_is_missed(story):
    rows = story(single(monitored(10, 1.5, 4)), 11, "defect_found", "failure")
    assert rows == ["10 failure a (failed)"]


def test_the_job_for_a_defect_may_wait_for_cover(story):
    pair = monitored(10, 3, 8, wait_for_cover=True) | {"count": 2, "needed": 1}
    assert story(single(pair), 9.5, "job_start") == [
        *("8 job_start a#1.failure.defect", "9 job_start a#2.failure.defect"),
    ]


def test_a_unit_that_fails_first_gets_the_part_of_its_defect(story):
    unit = monitored(10, 3, 4, crew="c", spare="parts") | {"spare": "parts"}
    plant = single(unit, {"c": {"size": 1, "hours": "20:00-22:00"}})
    plant["spares"] = {"parts": {"stock": 1, "lead_time": 1000}}
    assert story(plant, 11)[-4:] == [
        *("8 defect_found a.failure.defect", "10 failure a (failed)"),
        *("10 task_lapsed a.failure.defect (failed)", "10 job_start a (failed)"),
    ]


def test_a_defect_in_a_unit_that_waits_stands_still_and_is_found(story):
    """`b` runs from 5 to 13, and then waits with 2 of its life left."""
    plant = {
        "system": {"parallel": ["a", "b"], "standby": "cold", "switch": {"back": True}},
        "components": {"a": clockwork(50, 8, age=45), "b": monitored(10, 3, 30)},
    }
    assert story(plant, 40, "failure", "defect_found") == [
        *("5 failure a", "30 defect_found b.failure.defect"),
    ]


def test_lives_and_tasks_go_on_from_todays_ages(story):
    tasks = {"oil": {"after": fixed(6), "duration": 1, "renews": []}}
    fleet = clockwork(10, 50, count=3, needed=1, age=[0, 4, 9], maintenance=tasks)
    rows = [row.partition(" (")[0] for row in story(single(fleet), 7, "task_due", "failure")]
    assert rows == [
        *("0 task_due a#3.oil", "2 task_due a#2.oil", "2 failure a#3"),
        *("6 task_due a#1.oil", "7 failure a#2"),
    ]

"""Histories worked out on paper from "Jobs" in docs/repair-rules.md."""

import pytest

import simrel
from tests.plants import clockwork, parallel, series, single

WORK = ("job_start", "job_paused", "job_end")


def crew(size=1, **keys):
    return {"fitters": {"size": size, **keys}}


def served(life, repair, priority=None, **keys):
    return clockwork(life, repair, crew="fitters", priority=priority, **keys)


def kept_up(units, crews):
    """With a unit in parallel that never fails, so that the story is about the jobs alone."""
    return parallel({**units, "other": clockwork(1000, 1)}, crews)


def test_age_replacement_starts_anew_after_a_repair(story):
    task = {"swap": {"after": 6, "duration": 1}}
    assert story(single(clockwork(5, 1, maintenance=task)), 17, "task_due") == []
    told = story(single(clockwork(7, 1, maintenance=task)), 14, "task_due", "failure")
    assert told == ["6 task_due a.swap", "13 task_due a.swap"]


def test_a_task_keeps_its_age_through_a_repair_that_renews_only_some_of_its_modes(story):
    modes = {"x": clockwork(4, 1), "y": clockwork(50, 1)}
    plant = single({"modes": modes, "maintenance": {"swap": {"after": 6, "duration": 1}}})
    assert story(plant, 7, "task_due") == ["7 task_due a.swap"]


def test_the_unit_runs_on_while_its_task_waits_and_the_task_lapses_after_a_repair(story):
    units = {
        "a": served(1, 9),
        "b": served(7, 2, maintenance={"swap": {"after": 5, "duration": 1}}),
    }
    assert story(kept_up(units, crew()), 12, "task_due", "task_lapsed", "job_start")[1:] == [
        "5 task_due b.swap",
        "10 job_start b",
        "12 task_lapsed b.swap",
        "12 job_start a",
    ]


def test_calendar_tasks_wait_for_the_unit_and_do_not_pile_up(story):
    task = {"oil": {"every": 3, "first": 2, "duration": 0.5}}
    assert story(kept_up({"a": clockwork(1, 8, maintenance=task)}, {}), 11, "task_due", *WORK) == [
        "1 job_start a",
        "2 task_due a.oil",
        "9 job_end a",
        "9 job_start a.oil",
        "9.5 job_end a.oil",
        "10.5 job_start a",
        "11 task_due a.oil",
    ]


def test_a_crew_serves_by_priority_then_by_request_then_in_file_order(story):
    units = {
        "busy": served(1, 9),
        "none": served(2, 1),
        "late": served(4, 1, 2),
        "tie1": served(3, 1, 2),
        "tie2": served(3, 1, 2),
        "best": served(5, 1, 1),
    }
    order = [line.split()[2] for line in story(series(units, crew()), 14, "job_start")]
    assert order == ["busy", "best", "tie1", "tie2", "late", "none"]


def test_repairers_are_handed_out_after_all_that_is_due(story):
    plant = kept_up({"a": served(5, 1, 2), "b": served(5, 1, 1)}, crew())
    assert story(plant, 6, "job_start") == ["5 job_start b", "6 job_start a"]


@pytest.mark.parametrize(("preempt", "end"), [("resume", 17), ("restart", 19)])
def test_a_better_job_displaces_a_running_one(story, preempt, end):
    plant = kept_up({"a": served(10, 6, 2), "b": served(12, 1, 1)}, crew(preempt=preempt))
    assert story(plant, 20, *WORK) == [
        "10 job_start a",
        "12 job_paused a",
        "12 job_start b",
        "13 job_end b",
        "13 job_start a",
        f"{end} job_end a",
    ]


def test_an_equal_priority_displaces_nothing(story):
    plant = kept_up({"a": served(10, 6, 1), "b": served(12, 1, 1)}, crew(preempt="resume"))
    assert story(plant, 16, "job_start", "job_paused") == ["10 job_start a", "16 job_start b"]


def test_the_last_running_job_is_displaced_and_keeps_its_place(story):
    units = {
        "waits": served(12, 9, 2),
        "second": served(11, 9, 2),
        "first": served(10, 9, 2),
        "urgent": served(13, 1, 1),
    }
    assert story(kept_up(units, crew(2, preempt="resume")), 15, *WORK)[2:] == [
        "13 job_paused second",
        "13 job_start urgent",
        "14 job_end urgent",
        "14 job_start second",
    ]


def test_outage_first_holds_the_jobs_that_are_not_behind_the_outage(story):
    pair = clockwork(10, 6, count=2, needed=1, standby="cold")
    plant = series({"pair": pair, "b": clockwork(12, 3)}, outage_first=True)
    assert story(plant, 19, *WORK) == [
        "10 job_start pair#1",
        "12 job_paused pair#1 (failed)",
        "12 job_start b (failed)",
        "15 job_end b",
        "15 job_start pair#1",
        "19 job_end pair#1",
    ]


def test_a_held_job_frees_its_repairer_and_keeps_its_progress_even_under_restart(story):
    pair = served(10, 6, 1, count=2, needed=1, standby="cold")
    plant = series(
        {"pair": pair, "b": served(12, 3, 2)}, crew(preempt="restart"), outage_first=True
    )
    assert story(plant, 19, "job_end") == ["15 job_end b", "19 job_end pair#1"]


def test_going_straight_to_the_next_job_is_no_visit(engine):
    # b fails as soon as a is mended: two jobs and one visit in 13 hours.
    units = {"a": served(10, 1, cost=5), "b": served(10, 2)}
    plant = series(units, crew(cost_per_visit=26, cost_per_time=13), stops_together=True)
    result = simrel.simulate(plant, only="long-run", engine=engine, confidence=0.9999)
    for key, right in {
        ("visits", "fitters"): 1 / 13,
        ("busy", "fitters"): 3 / 13,
        ("job_rate", "b.failure"): 1 / 13,
        ("cost", "system"): (26 + 3 * 13 + 5) / 13,
        ("downtime_share", "b.failure"): 2 / 3,
        ("failure_share", "b.failure"): 1 / 2,
    }.items():
        assert result[key].low <= right <= result[key].high < 1.02 * right, key

"""Histories worked out on paper from docs/repair-rules.md: spares, call-outs and working hours."""

import pytest

import simrel
from tests.plants import clockwork, parallel, series, single

WORK = ("job_start", "job_paused", "job_end")


def kept_up(units, crew=None, **store):
    """With a unit in parallel that never fails, so that the story is about the jobs alone."""
    plant = parallel({**units, "other": clockwork(1e4, 1)}, crew and {"c": {"size": 1, **crew}})
    return plant | ({"spares": {"parts": store}} if store else {})


def test_a_stock_out_delays_the_job_until_the_first_order_comes(story):
    plant = kept_up({"a": clockwork(2, 1, spare="parts")}, stock=1, lead_time=10)
    assert story(plant, 15, "stock_out", "delivery", "job_start") == [
        *("2 job_start a", "5 stock_out a"),
        *("12 delivery parts", "12 job_start a"),
        *("15 delivery parts", "15 job_start a"),
    ]


def test_a_part_goes_to_the_best_priority_and_the_turn_for_a_repairer_counts_from_then(story):
    units = {
        "a": clockwork(1, 50, spare="parts", crew="c", priority=2),
        "b": clockwork(2, 20, spare="parts", crew="c", priority=1),
        "d": clockwork(8, 5, crew="c", priority=2),
    }
    told = story(kept_up(units, {"size": 1}, stock=0, lead_time=6), 33, "job_start")
    # At 8 the second part comes and `d` fails: the requests tie, and file order decides.
    assert told == ["7 job_start b", "27 job_start a"]
    units["d"] = clockwork(7.5, 5, crew="c", priority=2)
    told = story(kept_up(units, {"size": 1}, stock=0, lead_time=6), 28, "job_start")
    assert told == ["7 job_start b", "27 job_start d"]


def test_a_job_keeps_its_part_while_it_waits_for_a_repairer(story):
    units = {
        "busy": clockwork(1, 9, crew="c"),
        "a": clockwork(2, 1, spare="parts", crew="c"),
        "b": clockwork(3, 1, spare="parts"),
    }
    told = story(kept_up(units, {"size": 1}, stock=1, lead_time=30), 11, "stock_out", "job_end")
    assert told == ["3 stock_out b", "10 job_end busy", "11 job_end a"]


def test_a_task_that_lapses_gives_its_part_back_and_saves_the_next_order(story):
    task = {"swap": {"after": 2, "duration": 1, "spare": "parts", "crew": "c"}}
    units = {"busy": clockwork(1, 99, crew="c"), "a": clockwork(3, 1, maintenance=task)}
    units["b"] = clockwork(5, 50, spare="parts")
    told = story(kept_up(units, {"size": 1}, stock=1, lead_time=20), 25, "delivery", "job_start")
    assert [line for line in told if not line.endswith(" a")] == [
        *("1 job_start busy", "5 job_start b", "22 delivery parts")
    ]


def test_a_visit_begins_with_a_call_out_and_the_next_job_needs_none(story):
    units = {"a": clockwork(10, 3, crew="c"), "b": clockwork(13, 1, crew="c")}
    assert story(kept_up(units, {"callout": 2}), 16, "callout", "arrival", *WORK) == [
        *("10 callout c", "12 arrival c", "12 job_start a"),
        *("15 job_end a", "15 job_start b", "16 job_end b"),
    ]


def test_a_repairer_on_his_way_takes_the_best_job_when_he_arrives(story):
    units = {
        "a": clockwork(10, 3, crew="c", priority=2),
        "b": clockwork(11, 1, crew="c", priority=1),
    }
    told = story(kept_up(units, {"callout": 2, "preempt": "resume"}), 13, "callout", *WORK)
    assert told == ["10 callout c", "12 job_start b", "13 job_end b", "13 job_start a"]


def test_an_urgent_job_takes_the_repairer_on_the_spot_and_another_is_called_out(story):
    units = {
        "a": clockwork(10, 9, crew="c", priority=2),
        "b": clockwork(13, 5, crew="c", priority=1),
    }
    crew = {"size": 2, "callout": 2, "preempt": "resume"}
    assert story(kept_up(units, crew), 15, "callout", *WORK) == [
        *("10 callout c", "12 job_start a", "13 job_paused a"),
        *("13 job_start b", "13 callout c", "15 job_start a"),
    ]


@pytest.mark.parametrize("preempt", ["none", "restart"])
def test_a_job_keeps_its_progress_overnight_and_over_the_weekend(story, preempt):
    crew = {"hours": "Mon-Fri 08:00-16:00", "preempt": preempt}
    plant = kept_up({"a": clockwork(3 * 24 + 14, 12, crew="c")}, crew)
    assert story(plant, 180, *WORK) == [
        *("86 job_start a", "88 job_paused a", "104 job_start a"),
        *("112 job_paused a", "176 job_start a", "178 job_end a"),
    ]


def test_a_job_that_ends_with_the_shift_is_done_and_one_raised_then_waits(story):
    units = {"a": clockwork(12, 4, crew="c"), "b": clockwork(16, 1, crew="c")}
    told = story(kept_up(units, {"hours": "08:00-16:00"}), 32, *WORK)
    assert told == ["12 job_start a", "16 job_end a", "32 job_start b"]


def test_a_repairer_turns_back_when_the_shift_ends_and_travels_again_each_morning(story):
    plant = kept_up({"a": clockwork(15, 7, crew="c")}, {"hours": "08:00-16:00", "callout": 2})
    assert story(plant, 59, "callout", *WORK) == [
        *("15 callout c", "32 callout c", "34 job_start a", "40 job_paused a"),
        *("56 callout c", "58 job_start a", "59 job_end a"),
    ]


def test_a_night_shift_runs_from_sunday_into_monday_in_any_unit_of_time(story):
    plant = kept_up({"a": clockwork(0.125, 0.25, crew="c")}, {"hours": "Sun 18:00-06:00"})
    told = story(plant | {"time_unit": "day"}, 6.9, *WORK)
    assert told == ["0.125 job_start a", "0.25 job_paused a", "6.75 job_start a", "6.875 job_end a"]


def covered_pair(**partner):
    task = {"oil": {"every": 10, "duration": 2, "wait_for_cover": True}}
    return parallel({"a": clockwork(99, 1, maintenance=task), "b": partner})


def test_a_task_waits_for_cover_while_its_partner_is_under_repair(story):
    told = story(covered_pair(**clockwork(8, 5)), 15, "job_start")
    assert told == ["8 job_start b", "13 job_start a.oil"]


def test_two_tasks_that_wait_for_cover_take_turns(story):
    task = {"oil": {"every": 10, "duration": 2, "wait_for_cover": True}}
    plant = single(clockwork(99, 1, count=2, needed=1, maintenance=task))
    assert story(plant, 15, "job_start") == ["10 job_start a#1.oil", "12 job_start a#2.oil"]


def test_a_unit_that_can_have_no_cover_is_maintained_all_the_same(story):
    task = {"oil": {"every": 10, "duration": 2, "wait_for_cover": True}}
    plant = series({"a": clockwork(99, 1, maintenance=task), "b": clockwork(9, 3)})
    assert story(plant, 13, "job_start")[1:] == ["12 job_start a.oil (maintenance)"]


def test_a_partner_that_has_failed_unseen_is_taken_for_cover(story):
    partner = clockwork(8, 5, hidden=True, inspections={"test": {"every": 50}})
    assert story(covered_pair(**partner), 15, "job_start") == ["10 job_start a.oil (failed)"]


def test_down_time_is_split_by_what_holds_up_the_restart(engine):
    """Of 40 h: 10 up, 5 undetected, 6 for the part, 2 for the call-out, 17 of work."""
    test = {"test": {"every": 40, "first": 15}}
    slow = clockwork(10, 17, hidden=True, inspections=test, spare="parts", crew="c")
    plant = single(slow, {"c": {"size": 1, "callout": 2}})
    plant["spares"] = {"parts": {"stock": 0, "lead_time": 6}}
    result = simrel.simulate(plant, only="long-run", engine=engine, replications=12)
    hours = {"undetected": 5, "waiting_for_part": 6, "waiting_for_repairer": 2, "in_work": 17}
    for measure, share in hours.items():
        assert result[measure].low <= share / 40 <= result[measure].high
    assert sum(result[each].value for each in hours) == pytest.approx(
        result["unavailability"].value
    )


def test_a_shift_that_starts_within_the_width_of_an_instant_has_started(engine):
    morning = 6000 * 168 + 8
    plant = kept_up({"a": clockwork(morning - 5e-7, 2, crew="c")}, {"hours": "08:00-16:00"})
    rows = simrel.trace(plant, horizon=morning + 3, engine=engine).history
    ends = [row.time for row in rows if (row.event, row.of) == ("job_end", "a.failure")]
    assert ends == [pytest.approx(morning + 2, abs=1e-6)]

"""Histories worked out on paper from "Standby" in docs/rules.md."""

import pytest

import simrel
from tests.plants import clockwork, fixed, parallel, single

DUTY = ("failure", "called", "on_duty", "waiting", "failed_start")


@pytest.mark.parametrize(
    ("keys", "time"),
    [
        ({"standby": "cold"}, 22),
        ({"standby": "warm", "dormancy": 0.5}, 17),
        ({"standby": "hot"}, 12),
    ],
)
def test_a_waiting_member_ages_by_its_kind_of_standby(story, keys, time):
    plant = parallel({"a": clockwork(10, None), "b": clockwork(12, None)}, **keys)
    assert story(plant, 30) == ["10 failure a", "10 on_duty b", f"{time} failure b (failed)"]


def test_the_first_listed_member_that_is_up_is_called(story):
    units = {"a": clockwork(5, 9), "b": clockwork(2, 9), "c": clockwork(9, 9), "d": clockwork(9, 9)}
    told = story(parallel(units, standby="hot"), 5, *DUTY)
    assert told == ["2 failure b", "5 failure a", "5 on_duty c"]


def test_a_switch_that_takes_no_time_is_no_failure(engine):
    plant = single(clockwork(10, 2, count=2, needed=1, standby="cold"))
    assert simrel.simulate(plant, only="mission", horizon=100, engine=engine)["failures"].value == 0


def test_the_block_is_failed_while_a_switch_is_under_way(story):
    plant = single(clockwork(10, 5, count=2, needed=1, standby="cold", switch={"time": 2}))
    assert story(plant, 22, *DUTY) == [
        "10 failure a#1 (failed)",
        "10 called a#2 (failed)",
        "12 on_duty a#2",
        "15 waiting a#1",
        "22 failure a#2 (failed)",
        "22 called a#1 (failed)",
    ]


def test_the_next_is_called_if_the_called_member_goes_down(story):
    units = {"a": clockwork(5, 20), "b": clockwork(6, 20), "c": clockwork(20, 1)}
    assert story(parallel(units, standby="hot", switch={"time": 2}), 9, *DUTY) == [
        "5 failure a (failed)",
        "5 called b (failed)",
        "6 failure b (failed)",
        "6 called c (failed)",
        "8 on_duty c",
    ]


def test_a_member_that_comes_back_takes_an_open_place_with_no_switch(story):
    plant = single(clockwork(10, 1, count=2, needed=1, standby="cold", switch={"time": 3}))
    assert story(plant, 15, *DUTY)[2:] == ["11 on_duty a#1", "11 waiting a#2"]


def test_a_failed_start_is_mended_and_the_next_is_called_at_once(story):
    units = {"a": clockwork(5, 20), "b": clockwork(6, 20), "c": clockwork(20, 1)}
    plant = parallel(units, standby="hot", switch={"success": 0, "repair": fixed(3)})
    # b does not age while it is stuck, so its last hour of life runs from 8 to 9.
    assert story(plant, 9, *DUTY, "job_end") == [
        "5 failure a (failed)",
        "5 failed_start b (failed)",
        "5 failed_start c (failed)",
        "8 job_end system.switch",
        "8 on_duty b",
        "8 job_end system.switch",
        "8 waiting c",
        "9 failure b (failed)",
        "9 failed_start c (failed)",
    ]


@pytest.mark.parametrize(
    ("back", "told"), [(False, ["7 waiting a"]), (True, ["7 on_duty a", "7 waiting c"])]
)
def test_with_back_a_member_displaces_the_last_listed_on_duty(story, back, told):
    units = {"a": clockwork(5, 2), "b": clockwork(50, 1), "c": clockwork(50, 1)}
    plant = parallel(units, needed=2, standby="cold", switch={"back": back})
    assert story(plant, 8, *DUTY) == ["5 failure a", "5 on_duty c", *told]


def test_back_never_displaces_a_member_listed_earlier(story):
    units = {"a": clockwork(50, 1), "b": clockwork(2, 1)}
    plant = parallel(units, standby="hot", switch={"back": True})
    assert story(plant, 3, *DUTY) == ["2 failure b", "3 waiting b"]


def test_an_inner_block_settles_before_the_one_that_holds_it(story):
    pair = clockwork(5, None, count=2, needed=1, standby="cold")
    assert story(parallel({"pair": pair, "b": clockwork(9, None)}, standby="cold"), 10) == [
        "5 failure pair#1",
        "5 on_duty pair#2",
        "10 failure pair#2",
        "10 on_duty b",
    ]

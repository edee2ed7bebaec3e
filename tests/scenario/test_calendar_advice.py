"""Defaults of planned work that would change a result unnoticed."""

import re

import pytest

import simrel
from simrel.model.building import build_plant
from tests.plants import markov, single
from tests.scenario.test_json_schema import VALIDATOR

STORE = {"spares": {"engines": {"stock": 1, "lead_time": 500}}}
WEEKDAYS = "Mon-Fri 06:00-22:00"
DAILY = {"every": "1 day", "first": "13.5 h", "duration": "40 min"}


def wearing(life, repair, **keys):
    return markov(1, repair) | {"failure": {"law": "weibull", "shape": 2, "mean": life}} | keys


def stopped(unit, **stop):
    plant = single(unit) | (STORE if "spare" in unit else {})
    plant["system"]["maintenance"] = {"stop": stop}
    return plant


@pytest.mark.parametrize(
    ("unit", "every", "duration", "reason"),
    [
        (wearing("1 year", 50), "3 months", 8, "takes longer than this stop"),
        (wearing("1 year", 4, spare="engines"), "3 months", 8, "takes a spare"),
        (wearing("5 years", 4), "3 months", 8, "hardly wears"),
        (wearing(40, 0.5), "1 day", 1, "never older than a day"),
        (markov(900, 72), "1 week", 1, "takes longer than this stop"),
    ],
)
def test_a_stop_that_is_no_turnaround_must_say_what_it_renews(unit, every, duration, reason):
    [warning] = simrel.load(stopped(unit, every=every, duration=duration)).warnings
    assert warning.startswith("system.maintenance.stop: without `renews`")
    assert reason in warning
    for renews in ("all", []):
        assert not simrel.load(
            stopped(unit, every=every, duration=duration, renews=renews)
        ).warnings


@pytest.mark.parametrize(
    ("unit", "every", "duration"),
    [
        (wearing("50 years", 2000, spare="engines"), "4 years", "3 weeks"),
        (wearing("1 year", 4), "3 months", 8),
        (markov(900, 50), "3 months", 8),
    ],
)
def test_a_turnaround_or_a_harmless_renewal_gets_no_warning(unit, every, duration):
    assert not simrel.load(stopped(unit, every=every, duration=duration)).warnings


def monitored(**defect):
    keys = {"defect": {"warning": 50, "duration": 2} | defect, "inspections": {"oil": {"every": 9}}}
    return single(wearing(900, 9, spare="engines", **keys)) | STORE


def test_the_job_of_a_defect_must_say_whether_it_takes_the_spare():
    [warning] = simrel.load(monitored()).warnings
    assert '`spare = "engines"` in the `defect`' in warning
    for spare, store in [("engines", 0), (False, None)]:
        scenario = simrel.load(monitored(spare=spare))
        assert not scenario.warnings
        assert VALIDATOR.is_valid(monitored(spare=spare))
        assert [job.store for job in build_plant(scenario).job_types if job.warning] == [store]


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({"spare": "none"}, "write `spare = false`"),
        ({"spare": True}, "or false for no part"),
        ({"spare": False, "priority": 1}, "priority: has no effect"),
    ],
)
def test_other_ways_to_say_no_spare_are_put_right(keys, remedy):
    with pytest.raises(simrel.ScenarioError, match=remedy):
        simrel.load(monitored(**keys))


def cleaned(hours=WEEKDAYS, roster=None, **keys):
    plant = stopped(markov(1e9, 1), **DAILY | {"renews": []} | keys)
    plant["system"]["hours"] = hours
    if roster:
        plant["crews"] = {"operators": {"size": 1, "hours": roster}}
        plant["system"]["maintenance"]["stop"]["crew"] = "operators"
    return plant


@pytest.mark.parametrize("unit", ["min", "h", "day", "year"])
def test_the_remedy_for_daily_work_gives_five_stops_a_week(unit):
    plant = cleaned(cost=150) | {"time_unit": unit}
    [warning] = simrel.load(plant).warnings
    assert "on Saturday and Sunday, when the plant is closed, and then is paid for" in warning
    firsts = re.findall(r'"([\d.]+) h"', warning)
    assert firsts == ["13.5", "37.5", "61.5", "85.5", "109.5"]
    stop = plant["system"]["maintenance"]["stop"] | {"every": "1 week"}
    plant["system"]["maintenance"] = {f"at{at}": stop | {"first": f"{at} h"} for at in firsts}
    assert not simrel.load(plant).warnings


def test_daily_work_on_closed_days_is_noticed_wherever_it_stands():
    assert "waits for its crew" in simrel.load(cleaned(roster=WEEKDAYS)).warnings[0]
    [nights] = simrel.load(cleaned("Mon-Fri 22:00-06:00", cost=1, first="2 h")).warnings
    assert '`first` at "26 h", "50 h", "74 h", "98 h" and "122 h"' in nights
    plant = single(markov(900, 1, cost=5, maintenance={"oil": DAILY | {"every": "8 h"}}))
    plant["system"]["hours"] = WEEKDAYS
    assert "maintenance.oil: it also falls due on Saturday" in simrel.load(plant).warnings[0]


@pytest.mark.parametrize(
    "plant",
    [
        cleaned(),
        cleaned("06:00-22:00", cost=1),
        cleaned(cost=1, roster="daily 08:00-16:00"),
        cleaned(cost=1, every="1 week", first="130 h"),
        cleaned(cost=1, every="1 month"),
    ],
)
def test_work_that_is_free_or_meant_for_closed_days_gets_no_warning(plant):
    assert not simrel.load(plant).warnings


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({"days": "Mon-Fri"}, 'one entry for each day, with `every = "1 week"`'),
        ({"first": "13:30"}, 'write "13.5 h"'),
        ({"first": "13:20"}, 'write "800 min"'),
    ],
)
def test_days_and_times_of_day_lead_to_what_can_be_written(keys, remedy):
    with pytest.raises(simrel.ScenarioError, match=remedy):
        simrel.load(cleaned(**keys))

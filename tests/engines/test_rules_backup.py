"""Histories of ride-through, swing spares and joint crews, worked out by hand."""

import pytest

from tests.plants import clockwork, series, single

AGES = 1e9
RESERVE = ("ride_through", "reserve_empty", "job_end")
ROLES = ("on_duty", "called", "failed_start")


def test_a_repair_longer_than_the_reserve(story):
    assert story(single(clockwork(10, 5), ride_through=3), 20) == [
        *("10 failure a", "10 ride_through system", "10 job_start a"),
        *("13 reserve_empty system (failed)", "15 job_end a"),
    ]


def test_a_repair_that_ends_as_the_reserve_does_makes_no_outage(story):
    assert story(single(clockwork(10, 3), ride_through=3), 24, *RESERVE) == [
        *("10 ride_through system", "13 job_end a", "23 ride_through system"),
    ]


def test_a_reserve_refills_at_an_even_pace(story):
    """It loses 3 in each repair and gains 2 between them: 4, 1, 3, 0, 2."""
    plant = single(clockwork(10, 3), ride_through=4, recharge=20)
    assert story(plant, 52, "reserve_empty") == [
        *("38 reserve_empty system (failed)", "51 reserve_empty system (failed)"),
    ]


def test_a_reserve_does_not_refill_between_two_jobs_in_a_row(started):
    """One repairer services six units in series for 3 each, so they are down for 18 on end."""
    tasks = {"service": {"every": 100, "duration": 3}}
    units = clockwork(AGES, 1, count=6, needed=6, crew="c", maintenance=tasks)
    plant = single(units, {"c": {"size": 1}}, ride_through=4)
    assert started(plant).sample(range(1), [150], 100, False).downtime[0, 0] == pytest.approx(14)


def test_a_reserve_is_drawn_on_only_within_the_hours(story):
    plant = single(clockwork(5, 30), ride_through=3, hours="00:00-06:00")
    assert story(plant, 30, "reserve_empty") == ["26 reserve_empty system (failed)"]


@pytest.mark.parametrize(("switch", "outage"), [(2, []), (5, ["13 reserve_empty system (failed)"])])
def test_a_reserve_above_a_switch(story, switch, outage):
    pair = clockwork(10, 50, count=2, needed=1, standby="cold", switch={"time": switch})
    assert story(single(pair, ride_through=3), 18, "reserve_empty") == outage


def test_a_spare_above_a_reserve_is_called_when_that_is_empty(story):
    plant = {
        "system": {"parallel": ["fed", "b"], "standby": "cold"},
        "blocks": {"fed": {"series": ["a"], "ride_through": 3}},
        "components": {"a": clockwork(10, 5), "b": clockwork(AGES, 1)},
    }
    assert story(plant, 14, *ROLES) == ["13 on_duty b"]


def test_a_reserve_keeps_the_output_that_the_block_had(losses):
    """Half from 4, through the reserve until 13, and nothing until 15."""
    modes = {"fouling": clockwork(4, None, derates=0.5), "trip": clockwork(10, 5)}
    plant = single({"modes": modes, "capacity": 2}, ride_through=3)
    assert sum(losses(plant, 4).values()) == pytest.approx(9 * 1 + 2 * 2)


def test_a_reserve_beside_a_buffer_is_used_first(story):
    plant = {
        "system": {"series": ["fed", "tank"], "demand": 1},
        "blocks": {"fed": {"series": ["a"], "ride_through": 3}},
        "buffers": {"tank": {"size": 2}},
        "components": {"a": clockwork(10, 9, capacity=2)},
    }
    assert story(plant, 16, "reserve_empty", "buffer_empty") == [
        *("13 reserve_empty fed", "15 buffer_empty tank (failed)"),
    ]


def test_an_outage_after_a_reserve_belongs_to_what_began_it(started):
    plant = series({"a": clockwork(10, 5), "b": clockwork(11, 1)}, ride_through=3)
    [totals] = started(plant).follow(0, [5])
    assert totals.outage_time.tolist() == [2, 0]
    assert totals.outage_failures.tolist() == [1, 0]


def swing(spare=None, switch=None, **pumps):
    services = {
        f"{name}_service": {"parallel": [name, "s"], "standby": "cold"}
        | {"switch": {"back": True} | (switch or {})}
        for name in pumps
    }
    spare = (spare or clockwork(AGES, 1)) | {"exclusive": True}
    system = {"series": list(services)}
    return {"system": system, "blocks": services, "components": pumps | {"s": spare}}


def test_a_swing_spare_serves_one_block_at_a_time(story):
    plant = swing(a=clockwork(10, 5), b=clockwork(12, 9))
    assert story(plant, 21, "failure", "on_duty") == [
        *("10 failure a", "10 on_duty s in a_service", "12 failure b (failed)"),
        *("15 on_duty a", "15 on_duty s in b_service", "21 on_duty b"),
    ]


def test_a_spare_that_is_not_exclusive_serves_all(story):
    plant = swing(a=clockwork(10, 5), b=clockwork(12, 9))
    plant["components"]["s"]["exclusive"] = False
    assert story(plant, 14, "on_duty") == ["10 on_duty s", "12 on_duty s"]


@pytest.mark.parametrize("by_shock", [False, True])
def test_two_blocks_call_a_swing_spare_in_one_instant(started, by_shock):
    life = AGES if by_shock else 10
    plant = swing(a=clockwork(life, 5), b=clockwork(life, 9))
    if by_shock:
        flood = {"failure": {"law": "fixed", "value": 10}, "strikes": ["a", "b"]}
        plant["common_causes"] = {"flood": flood}
    samples = started(plant).sample(range(1), [11, 16], 100, False)
    # The system, and then the services of `a` and of `b`.
    assert samples.is_down[0].tolist() == [[True, False, True], [False, False, False]]


def test_the_longest_open_place_gets_a_swing_spare(started):
    plant = swing(a=clockwork(10, 5), b=clockwork(13, 50), c=clockwork(12, 50))
    samples = started(plant).sample(range(1), [14, 16], 100, False)
    assert samples.is_down[0, :, 2:].tolist() == [[True, True], [True, False]]


def test_a_freed_spare_is_switched_in_and_a_mended_one_is_not(story):
    plant = swing(clockwork(8, 1), {"time": 2}, a=clockwork(10, 5), b=clockwork(11, 50))
    assert story(plant, 24, *ROLES) == [
        *(
            "10 called s in a_service (failed)",
            "12 on_duty s in a_service (failed)",
            "15 on_duty a (failed)",
        ),
        *(
            "15 called s in b_service (failed)",
            "17 on_duty s in b_service",
            "23 on_duty s in b_service",
        ),
    ]


def test_without_back_a_block_keeps_the_swing_spare(story):
    plant = swing(switch={"back": False}, a=clockwork(10, 1), b=clockwork(20, 5))
    assert story(plant, 24, "failure") == ["10 failure a", "20 failure b (failed)"]


def test_a_spare_that_is_elsewhere_is_no_maintenance(story):
    """The spare fails in the place of `a`, which is then called. Once mended it goes to `b`."""
    switch = {"back": False, "time": 4}
    plant = swing(clockwork(2, 1), switch, a=clockwork(10, 5), b=clockwork(11, 50))
    assert story(plant, 19, "called", "on_duty")[-2:] == [
        *("16 called a (failed)", "17 on_duty s in b_service (failed)"),
    ]


BOTH = ["bays", "fitters"]


def crews(**keys):
    return {name: {"size": 1} | keys.get(name, {}) for name in BOTH}


def starts(story, plant, horizon):
    rows = story(plant, horizon, "job_start", "job_paused", "callout")
    return [row.partition(" (")[0] for row in rows]


def test_two_jobs_cannot_each_hold_half_of_what_the_other_needs(story):
    units = {"a": clockwork(10, 5, crew=BOTH), "b": clockwork(10, 5, crew=BOTH[::-1])}
    assert starts(story, series(units, crews()), 19) == ["10 job_start a", "15 job_start b"]


def test_a_joint_job_holds_nobody_while_it_waits(story):
    units = {
        "a": clockwork(10, 5, crew="bays"),
        "b": clockwork(11, 1, crew=BOTH),
        "c": clockwork(12, 6, crew="fitters"),
    }
    assert starts(story, series(units, crews()), 19) == [
        *("10 job_start a", "12 job_start c", "18 job_start b"),
    ]


def test_a_joint_job_displaces_another_only_if_it_can_then_start(story):
    units = {
        "a": clockwork(10, 5, crew="bays"),
        "b": clockwork(10, 20, crew="fitters", priority=2),
        "c": clockwork(12, 1, crew=BOTH, priority=1),
    }
    assert starts(story, series(units, crews(fitters={"preempt": "resume"})), 17) == [
        *("10 job_start b", "10 job_start a"),
        *("15 job_paused b", "15 job_start c", "16 job_start b"),
    ]


def test_a_joint_job_keeps_the_hours_of_all_its_crews(story):
    hours = crews(bays={"hours": "00:00-12:00"}, fitters={"hours": "08:00-16:00"})
    assert starts(story, single(clockwork(5, 6, crew=BOTH), hours), 35) == [
        *("8 job_start a", "12 job_paused a", "32 job_start a"),
    ]


def test_a_repairer_sets_out_only_when_the_bay_is_free(story):
    units = {"a": clockwork(10, 5, crew="bays"), "b": clockwork(11, 1, crew=BOTH)}
    assert starts(story, series(units, crews(fitters={"callout": 2})), 19) == [
        *("10 job_start a", "15 callout fitters", "17 job_start b"),
    ]

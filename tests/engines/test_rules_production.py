"""Histories and tallies of buffers, profiles, hours, deratings and ramps, worked out by hand."""

import math

import pytest
import simpy

import simrel
from simrel.engines.interface import Account
from tests.plants import clockwork, markov, parallel, series, single

AGES = 1e9


def line(components, buffers, order, **system):
    return series(components, **system) | {
        "buffers": buffers,
        "system": {"series": order, **system},
    }


def source_and_tank(life, repair, size, capacity=2, **system):
    source = {"a": clockwork(life, repair, capacity=capacity)}
    return line(source, {"tank": {"size": size}}, ["a", "tank"], **{"demand": 1} | system)


@pytest.fixture
def accounts(started):
    return lambda scenario, time: started(scenario).sample(range(1), [time], 10**4, False, True)


def test_a_failure_behind_a_tank_counts_when_it_runs_dry(story):
    assert story(source_and_tank(10, 5, size=3), 20) == [
        *("10 failure a", "10 job_start a", "13 buffer_empty tank (failed)"),
        *("15 job_end a", "18 buffer_full tank"),
    ]


def test_a_repair_that_ends_as_the_tank_runs_dry_leaves_no_outage(accounts):
    found = accounts(source_and_tank(10, 3, size=3, capacity=1.3), 200)
    assert found.failures[0, 0] == found.downtime[0, 0] == 0


def test_starving_and_blocking(started):
    """`a` is down from 10 to 16, and `b` from 20 to 28."""
    machines = {"a": clockwork(10, 6, capacity=1), "b": clockwork(20, 8, capacity=1)}
    plant = line(machines, {"table": {"size": 4}}, ["a", "table", "b"])
    [totals] = started(plant).follow(0, [6])
    assert totals.time_in[0].sum() == pytest.approx(26)
    # By station: output, time starved, time blocked.
    assert totals.stations[:2].tolist() == [pytest.approx([18, 0, 2]), pytest.approx([18, 2, 0])]
    # The integral of the level, the times empty and full, and the level.
    assert totals.buffers[0] == pytest.approx([40 + 8 + 8 + 8, 6, 12, 4])


def test_members_of_one_stage_hold_each_other_up(started):
    machines = {name: clockwork(AGES, 1, capacity=1) for name in "abcd"}
    machines["b"] = clockwork(10, 2, capacity=1)
    plant = line(machines, {"table": {"size": 5}}, ["a", "b", "c", "table", "d"])
    [totals] = started(plant).follow(0, [2])
    assert totals.stations[:4, 1:].tolist() == [[0, 2], [0, 0], [2, 0], [0, 0]]


@pytest.mark.parametrize(("wear", "time"), [("time", 10), ("output", 20)])
def test_a_blocked_source_wears_by_time_or_by_output(story, wear, time):
    assert story(source_and_tank(10, 5, 3, wear=wear), 21, "failure") == [f"{time} failure a"]


def test_a_last_stage_catches_up_if_there_is_no_demand(accounts):
    machines = {"a": clockwork(AGES, 1, capacity=1), "b": clockwork(10, 2, capacity=2)}
    plant = line(machines, {"table": {"size": 5, "start": 0}}, ["a", "table", "b"])
    short = [accounts(plant, time).accounts[0, 0, Account.UNDELIVERED] for time in (12, 13, 14, 20)]
    assert short == pytest.approx([2, 1, 0, 0])


def test_a_block_with_buffers_is_judged_by_its_own(started):
    machines = {"a": clockwork(10, 6, capacity=1), "b": clockwork(AGES, 1, capacity=1)}
    buffers = {"near": {"size": 1}, "far": {"size": 3}}
    plant = line(machines, buffers, ["front", "b", "far"], demand=1)
    [totals] = started(plant | {"blocks": {"front": {"series": ["a", "near"]}}}).follow(0, [4])
    assert totals.time_in[:3, 3].tolist() == pytest.approx([2, 5, 6])


def test_nothing_ages_or_flows_outside_the_hours(story, accounts):
    plant = source_and_tank(10, 30, size=8, hours="08:00-16:00")
    assert story(plant, 70, "failure", "buffer_empty", "job_end") == [
        *("34 failure a", "58 buffer_empty tank (failed)", "64 job_end a"),
    ]
    found = accounts(plant, 72)
    assert [found.uptime[0, 0], found.downtime[0, 0], found.closed[0, 0]] == [18, 6, 48]


def test_stress_multiplies_down_the_blocks(story):
    shifts = {"values": [1, 3, 0], "step": 2}
    plant = single(clockwork(20, 0.5, stress=2), stress=shifts)
    assert story(plant, 9, "failure") == ["8 failure a (failed)"]


def test_only_the_steps_of_a_demand_that_matter_are_events(story, accounts):
    demand = {"values": [1, 2, 1, 3, 4, 2], "step": 1}
    plant = single(clockwork(AGES, 1, capacity=2.5), demand=demand)
    assert [row.split()[0] for row in story(plant, 10)] == ["3", "4", "5", "9", "10"]
    assert accounts(plant, 10).accounts[0, 0, Account.UNDELIVERED] == pytest.approx(2.5)


def test_a_capacity_that_equals_the_demand_meets_it(accounts):
    units = {"a": clockwork(AGES, 1, capacity=0.1), "b": clockwork(AGES, 1, capacity=0.7)}
    found = accounts(parallel(units, demand={"values": [0.8, 0.3, 0.9], "step": 1}), 1.5)
    assert found.events == found.accounts[0, 0, Account.UNDELIVERED] == 0


def test_a_derated_unit_runs_until_its_repair_begins(story, accounts):
    modes = {
        "fouling": clockwork(4, 2, derates=0.25, crew="c"),
        "leak": clockwork(5, 1, derates=0.5, crew="c"),
    }
    plant = single({"modes": modes, "capacity": 8}, {"c": {"size": 1, "hours": "07:00-24:00"}})
    assert story(plant, 10.5) == [
        *("4 derated a.fouling", "5 derated a.leak", "7 job_start a.fouling (maintenance)"),
        *("9 job_end a.fouling", "9 job_start a.leak (maintenance)", "10 job_end a.leak"),
    ]
    found = accounts(plant, 10.5)
    assert found.accounts[0, 0, Account.UNDELIVERED] == pytest.approx(2 + 2 * 6 + 3 * 8)
    assert found.failures[0, 0] == 0


def test_a_unit_may_fail_during_an_online_repair(story, accounts):
    modes = {
        "fouling": clockwork(4, 5, derates=0.25, online=True),
        "trip": clockwork(6, 1, renews="all"),
    }
    plant = single({"modes": modes, "capacity": 4})
    assert story(plant, 12.5, "derated", "failure", "job_end") == [
        *("4 derated a.fouling", "6 failure a.trip (failed)", "7 job_end a.trip"),
        "9 job_end a.fouling",
    ]
    assert accounts(plant, 12.5).accounts[0, 0, Account.UNDELIVERED] == pytest.approx(4 + 4)


def test_a_task_ends_a_derating_that_is_never_repaired(accounts):
    task = {"wash": {"every": 10, "duration": 1}}
    plant = single(clockwork(4, None, derates=0.5, capacity=2, maintenance=task))
    assert accounts(plant, 20).accounts[0, 0, Account.UNDELIVERED] == pytest.approx(6 + 2 + 5)


def test_a_ramp_follows_each_outage_and_is_put_down_to_it(story, losses):
    plant = single(clockwork(10, 2, capacity=4), ramp={"time": 3, "share": 0.25})
    assert story(plant, 16, "job_end", "ramp_end") == ["12 job_end a", "15 ramp_end system"]
    assert losses(plant, 3) == pytest.approx({"a": 2 * 4 + 3 * 3})


def test_loss_is_shared_by_what_mending_would_give_back(losses):
    units = {"a": clockwork(10, 4, capacity=3), "b": clockwork(10, 4, capacity=1)}
    assert losses(parallel(units, demand=5), 4) == pytest.approx({"a": 12, "b": 4, "system": 14})
    assert losses(parallel(units, demand=2), 4) == pytest.approx({"a": 16 / 3, "b": 8 / 3})


def test_those_that_hold_up_a_restart_share_the_loss_equally(losses):
    units = {"a": clockwork(10, 4, capacity=3), "b": clockwork(10, 2, capacity=1)}
    assert losses(series(units), 4) == pytest.approx({"a": 3, "b": 1})


def test_a_loss_at_a_later_peak_belongs_to_what_emptied_the_tank(losses):
    """The tank just covers each peak, from 10 to 12. The failure takes 3 from it before one."""
    demand = {"values": [1] * 5 + [4], "step": 2}
    plant = source_and_tank(AGES, 1, size=4, demand=demand)
    plant["components"]["a"]["maintenance"] = {"wash": {"every": 600, "first": 7, "duration": 3}}
    assert losses(plant, 20) == pytest.approx({"a.wash": 3})
    plant["buffers"]["tank"]["size"] = 3.5
    found = losses(plant, 7)
    assert found == pytest.approx({"a.wash": 3, "system": 0.5})


def test_money_is_discounted_at_the_instant(accounts):
    unit = clockwork(3, 1, cost=100, crew="c", capacity=2)
    crews = {"c": {"size": 1, "cost_per_time": 5, "cost_per_visit": 20}}
    prices = {"revenue": 7, "downtime_cost": 11, "revenue_per_output": 3, "discount_rate": 0.1}
    found = accounts(single(unit, crews, **prices) | {"time_unit": "year"}, 5).accounts[0, 0]
    while_down = (1.1**-3 - 1.1**-4) / math.log(1.1)
    present = 20 * 1.1**-3 + 100 * 1.1**-4 + (5 + 7 + 11 + 6) * while_down
    assert found == pytest.approx([2, 136, present], rel=1e-12)


def test_a_live_plant_tells_its_level_and_output_between_events():
    env = simpy.Environment()
    plant = simrel.embed(source_and_tank(10, 5, size=3), env)
    seen = []
    for time in (5, 11.5, 14, 16):
        env.run(until=time)
        seen.append((plant.level("tank"), plant.output(), plant.is_up()))
    assert seen == [(3, 1, True), (1.5, 1, True), (0, 0, False), (1, 1, True)]
    with pytest.raises(simrel.ScenarioError, match="did you mean `tank`"):
        plant.level("tanks")


def test_a_live_plant_follows_the_steps_of_a_demand_that_it_meets():
    env, demand = simpy.Environment(), {"values": [1, 2], "step": 1}
    plant = simrel.embed(single(clockwork(AGES, 1, capacity=3), demand=demand), env)
    env.run(until=3.5)
    assert plant.output() == 2


def test_like_machines_of_a_line_that_can_catch_up_share_the_loss_alike():
    """The line looks the same from either end."""
    machines = {name: markov(100, 10, capacity=1) for name in "ab"}
    plant = line(machines, {"table": {"size": 10}}, ["a", "table", "b"])
    result = simrel.simulate(plant, only="long-run", confidence=0.9999, precision=0.02)
    share, lost = result["loss_share", "a.failure"], result["lost_output"]
    assert 0.48 < share.low < 0.5 < share.high < 0.52
    assert lost.low < 1 - 0.855772 < lost.high

"""A plant inside a user's own SimPy model."""

import pytest
import simpy

import simrel
from tests.plants import clockwork, series


def test_a_process_can_wait_on_outages_failures_and_restorations():
    oiled = clockwork(100, 1, maintenance={"oil": {"every": 20, "duration": 3}})
    env = simpy.Environment(initial_time=100)
    plant = simrel.embed(series({"a": clockwork(10, 2), "b": oiled}), env)
    seen = []

    def watch():
        for awaited in (plant.failure, plant.restoration, plant.outage, plant.failure):
            yield awaited()
            seen.append((env.now, plant.state(), plant.is_up("b")))

    env.run(env.process(watch()))
    assert seen == [
        (110, "failed", True),
        (112, "up", True),
        (120, "maintenance", False),
        (122, "failed", False),
    ]


def test_it_lives_the_history_that_trace_shows():
    env = simpy.Environment()
    plant = simrel.embed("butteroil", env, seed=7)
    env.run(plant.failure())
    history = simrel.trace("butteroil", seed=7, horizon=5000).history
    assert env.now == pytest.approx(next(row.time for row in history if row.system == "failed"))


def test_replications_differ():
    def first_failure(replication):
        env = simpy.Environment()
        env.run(simrel.embed("butteroil", env, replication=replication).failure())
        return env.now

    assert len({first_failure(number) for number in range(3)}) == 3


def test_an_unknown_name_gets_the_near_one():
    with pytest.raises(simrel.ScenarioError, match="did you mean `heater`"):
        simrel.embed("butteroil", simpy.Environment()).failure("heatr")


def test_a_process_sees_a_failure_that_is_repaired_in_no_time():
    env = simpy.Environment()
    plant = simrel.embed(series({"a": clockwork(10, 0, capacity=4)}), env)
    seen = []

    def watch():
        for awaited in (plant.failure, plant.restoration) * 2:
            yield awaited()
            seen.append((env.now, plant.state(), plant.output()))

    env.run(env.process(watch()))
    assert seen == [(10, "failed", 0), (10, "up", 4), (20, "failed", 0), (20, "up", 4)]

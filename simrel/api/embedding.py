"""The way into a user's own SimPy model."""

import simpy

from simrel import units
from simrel.engines.reference.live import LivePlant
from simrel.errors import Problem, ScenarioError
from simrel.estimation.settings import read_settings
from simrel.model.building import build_plant
from simrel.scenario.loading import Source, load
from simrel.scenario.values.fields import read_whole


def embed(
    scenario: Source, env: simpy.Environment, *, seed: int | None = None, replication: int = 0
) -> LivePlant:
    """Start a plant in `env`, whose time must be in the scenario's unit.

    Each `replication` of a seed has its own random numbers; `trace` shows number 0.
    """
    if not isinstance(env, simpy.Environment):
        raise ScenarioError("`embed` takes the scenario first, and then a `simpy.Environment`")
    scenario = load(scenario)
    if units.is_temporal(env.now):
        raise ScenarioError(
            f"the environment's time is {env.now}; SimPy must count in plain numbers, here in the "
            f"unit `{scenario.time_unit}`, so give it a number as its `initial_time`"
        )
    try:
        number = read_whole(replication, 0, 10**12)
    except ScenarioError as error:
        raise ScenarioError([Problem(("replication",), str(error))]) from None
    return LivePlant(env, build_plant(scenario), read_settings(scenario, seed=seed).seed, number)

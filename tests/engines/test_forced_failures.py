"""Branches stand in for what a history leaves out, whatever the features and the tuning.

A main history is the plain one of its number. So the weighted tallies are compared with the plain
ones of the same replications, in plants that fail often enough for both.
"""

import dataclasses
import math
import random
from unittest import mock

import numpy as np
import pytest
from scipy import stats

import simrel
from simrel.engines.forcing import AtStop, Forced
from simrel.engines.interface import Account, Totals
from simrel.engines.kernel.engine import KernelEngine
from simrel.engines.kernel.pilot import rounds
from simrel.estimation.rare.rough_times import rough_times
from simrel.model.building import build_plant
from tests.generated import Generator
from tests.generated_logistics import NestedLogisticsGenerator
from tests.generated_production import ProductionGenerator
from tests.generated_strategy import NestedProductionStrategyGenerator, StrategyGenerator

STOPS = [3.0, 10.0, 25.0]
#: The chance that one comparison fails by luck.
BY_LUCK = 1e-7
#: A plant in which episodes hardly ever end would need more, and is not compared.
MOST_WORK = 10_000_000
OF_SYSTEM = {"outage_failures", "outage_time", "shortfall", "spells", "losses", "loss_instants"}
SYSTEM_FIRST = {"time_in", "failures", "restored", "phases"}


class Forceable:
    """Lives are mostly random and longer, and starts and inspections seldom fail."""

    def __init__(self, rng):
        super().__init__(rng)
        self.share_fixed = rng.choice([0, 0, 0.3])

    def life(self):
        law = super().life()
        return law | {"mean": 3 * law["mean"]} if "mean" in law else law

    def scenario(self):
        return _with_rare_mishaps(super().scenario())


def _with_rare_mishaps(table):
    if not isinstance(table, dict):
        return table
    return {
        key: 0.85 if key in {"success", "detects"} and value < 1 else _with_rare_mishaps(value)
        for key, value in table.items()
    }


GENERATORS = [
    type(each.__name__, (Forceable, each), {})
    for each in (
        *(Generator, NestedLogisticsGenerator, ProductionGenerator),
        *(StrategyGenerator, NestedProductionStrategyGenerator),
    )
]


def forcing_all(scenario, seed, horizon):
    """An engine, and a tuning that forces far more than would pay."""
    plant = build_plant(simrel.load(scenario))
    engine = KernelEngine(plant, seed, (1.0, 2.5))
    with mock.patch.multiple(rounds, _MOST_FORCED=0.8, _MOST_UNSETTLED=0.8):
        return engine, engine.tune(rough_times(plant, horizon), horizon, 0.05, 3e5)


def assert_same_mean(weighted, plain, name, unseen):
    """The first axis is of independent batches. What only a few of them show is not tested.

    Branches also stand for events that are too rare to have happened. They may add `unseen`.
    """
    difference = np.reshape(weighted - plain, (len(plain), -1))
    is_common = np.minimum(
        *((each != 0).reshape(difference.shape).mean(0) for each in (weighted, plain))
    )
    error = difference.std(axis=0, ddof=1) / math.sqrt(len(plain))
    allowed = stats.t.isf(BY_LUCK / 2, len(plain) - 1) * error + unseen
    misses = (np.abs(difference.mean(axis=0)) > allowed) & (is_common > 0.9)
    assert not misses.any(), (name, np.flatnonzero(misses), difference.mean(axis=0) / error)


def assert_same_mission(scenario, seed, batches=40, each=20):
    engine, (tuning, *_) = forcing_all(scenario, seed, STOPS[-1])
    numbers = range(batches * each)
    forced = engine.sample_forced(numbers, STOPS, MOST_WORK, tuning, True)
    if len(forced.uptime) < len(numbers):
        return 0
    plain = engine.sample(numbers, STOPS, 2**60, False, True)
    for name in ("uptime", "downtime", "failures", "is_down", "accounts"):
        np.testing.assert_allclose(getattr(forced, name), getattr(plain, name), 1e-8, 1e-8)
    tallies = {
        AtStop.DOWNTIME: plain.downtime,
        AtStop.FAILURES: plain.failures,
        AtStop.HAS_FAILED: plain.has_failed[..., 0],
        AtStop.UNDELIVERED: plain.accounts[..., Account.UNDELIVERED],
        AtStop.IS_DOWN: plain.is_down[..., 0],
    }
    for at, tally in tallies.items():
        pair = (
            np.reshape(e, (batches, each, -1)).mean(1) for e in (forced.weighted[..., at], tally)
        )
        assert_same_mean(
            *pair, at.name, -math.log(BY_LUCK) * max(1, np.abs(tally).max()) / len(numbers)
        )
    return forced.forced[Forced.EVENTS]


def assert_same_long_run(scenario, seed, replications=40, events=1000):
    engine, pilot = forcing_all(scenario, seed, None)
    marks = dict.fromkeys(range(replications), (events // 4, events))
    unseen, allowed = -math.log(BY_LUCK) / replications, MOST_WORK / replications

    def windows(start, end):
        return Totals.combine(np.subtract, end, start)

    plain = windows(*engine.follow_several(marks))
    # Windows cut into episodes, which must then be short beside them.
    down = plain.time_in[:, 0, 2:].sum() / plain.time_in[:, 0].sum()
    if (plain.events < events / 2).any() or pilot.silent_share > 0.7 or down > 0.5:
        return
    forced = windows(*engine.follow_forced(marks, pilot.tuning, allowed, 0))
    if forced.forced[:, Forced.GIVEN_UP].any():
        return
    for name in (each.name for each in dataclasses.fields(plain) if each.name != "forced"):
        ours, theirs = getattr(forced, name), getattr(plain, name)
        if name in SYSTEM_FIRST and ours.size:
            first = slice(2 if name == "time_in" else 0, None) if ours.ndim > 2 else ...
            assert_same_mean(ours[:, 0][:, first], theirs[:, 0][:, first], name, unseen)
            ours, theirs = ours[:, 1:], theirs[:, 1:]
        if name not in OF_SYSTEM:
            np.testing.assert_allclose(ours, theirs, 1e-7, 1e-7, err_msg=name)
        elif ours.size and name != "loss_instants":
            assert_same_mean(ours, theirs, name, unseen)


@pytest.mark.parametrize("generator", GENERATORS, ids=lambda each: each.__name__)
def test_weighted_tallies_have_the_means_of_plain_ones(generator):
    with_branches = 0
    for recipe in range(12):
        scenario = generator(random.Random(recipe)).scenario()
        if assert_same_mission(scenario, recipe) > 1000:
            assert_same_long_run(scenario, recipe)
            with_branches += 1
        if with_branches == 2:
            break
    assert with_branches == 2

"""The work and memory of the SimPy engine grow neither with the plant nor with the run."""

import cProfile
import pstats
import tracemalloc

import pytest

import simrel
from simrel.engines.reference.engine import ReferenceEngine
from simrel.model.building import build_plant
from tests.plants import clockwork, markov, series, single


def engine_for(scenario):
    return ReferenceEngine(build_plant(simrel.load(scenario)), 1)


def calls_for(engine, events):
    """Function calls stand for time, because their number does not depend on the machine."""
    profile = cProfile.Profile()
    profile.runcall(engine.follow, 0, [events])
    return pstats.Stats(profile).total_calls


def test_an_event_takes_no_more_work_in_a_large_plant():
    def calls_per_event(pairs):
        pair = markov(5000, 5, count=2, needed=1, standby="cold", capacity=1)
        components = {f"pair{n}": pair | {"crew": f"crew{n // 5}"} for n in range(pairs)}
        crews = {f"crew{n}": {"size": 1, "callout": 1} for n in range(pairs // 5)}
        engine = engine_for(series(components, crews))
        engine.follow(0, [1])
        return (calls_for(engine, 2000) - calls_for(engine, 500)) / 1500

    assert calls_per_event(250) < 1.2 * calls_per_event(5)


def test_a_long_life_that_is_often_paused_takes_no_more_memory():
    units = {"often": clockwork(1, 1), "rarely": clockwork(1e6, 1), "once": clockwork(1e9, 1)}
    units["oiled"] = clockwork(1e9, 1, maintenance={"oil": {"every": 1e5, "duration": 1}})
    engine = engine_for(series(units, stops_together=True))
    engine.follow(0, [100])
    tracemalloc.start()
    try:
        engine.follow(0, [4000])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 400_000


def test_a_short_repair_keeps_its_length_late_in_a_run():
    totals = engine_for(single(clockwork(1e12, 1e-6))).follow(0, [200])[0]
    assert totals.time_in[0, 3] == pytest.approx(100e-6, rel=1e-12)

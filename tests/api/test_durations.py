"""Durations of `datetime`, NumPy and pandas are times wherever a time is taken."""

import json
import math
import shlex
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
import simpy
from scipy import stats

import simrel
from simrel import units
from simrel.scenario.loading import document_of, origin_of
from tests.plants import clockwork, markov, single

HOURS = np.array([1, 2, 3], "timedelta64[h]")
NANOSECONDS = HOURS.astype("timedelta64[ns]")
TWO_HOURS = {
    "timedelta": timedelta(hours=2),
    "pandas": pd.Timedelta("2h"),
    "pandas in seconds": pd.Timedelta("2h").as_unit("s"),
    **{
        unit: HOURS[1].astype(f"m8[{unit}]")
        for unit in ("h", "m", "15m", "s", "ms", "us", "ns", "ps")
    },
    "array of no dimension": np.array(NANOSECONDS[1]),
}
SEVERAL = {
    "hours": HOURS,
    "nanoseconds": NANOSECONDS,
    "Series": pd.Series(NANOSECONDS, index=[7, 8, 9]),
    "Index": pd.TimedeltaIndex(NANOSECONDS),
    "pandas array": pd.array(NANOSECONDS),
    "categories": pd.Series(NANOSECONDS).astype("category"),
    "objects": np.array([timedelta(hours=1), NANOSECONDS[1], pd.Timedelta("3h")], object),
    "Series of objects": pd.Series([timedelta(hours=n) for n in (1, 2, 3)], dtype=object),
    "list": list(NANOSECONDS),
    "mixed": (timedelta(hours=1), "2 h", NANOSECONDS[2]),
}
each_kind = pytest.mark.parametrize("two", TWO_HOURS.values(), ids=TWO_HOURS)


def repaired(law, unit="h"):
    return single({"failure": {"mean": "100 h"}, "repair": law}) | {"time_unit": unit}


@pytest.mark.parametrize(
    ("duration", "seconds"),
    [
        (np.timedelta64(1, "Y"), 8760 * 3600),
        (np.timedelta64(2, "M"), 1460 * 3600),
        (np.timedelta64(1, "W"), 604_800),
        (np.timedelta64(1, "D"), 86_400),
        (np.timedelta64(10**15, "D"), 8.64e19),
        (np.timedelta64(1500, "fs"), 1.5e-12),
        (np.timedelta64(7, "as"), 7e-18),
        (pd.Timedelta(10**9 + 1, "ns"), 1.000000001),
        (timedelta(days=400, microseconds=5), 34_560_000.000005),
        (timedelta(seconds=10), 10),
        (timedelta(0), 0),
    ],
)
def test_no_unit_loses_a_digit(duration, seconds):
    assert units.read_time(duration, "s") == seconds


@each_kind
@pytest.mark.parametrize(("unit", "right"), [("h", 2), ("min", 120), ("day", 1 / 12)])
def test_every_key_that_takes_a_time(two, unit, right):
    def plant(time):
        jobs = {
            "maintenance": {
                "oil": {"every": time, "first": time, "duration": time},
                "swap": {"after": time, "duration": {"law": "fixed", "value": time}},
            },
            "inspections": {"test": {"every": time, "first": time, "duration": time}},
        }
        laws = {"failure": {"mean": time, "shift": time}, "repair": {"mean": time}}
        group = {"count": 2, "needed": 1, "standby": "cold", "switch": {"time": time}}
        part = laws | jobs | group | {"crew": "c", "spare": "s"}
        return single(part, {"c": {"size": 1, "callout": time}}) | {
            "spares": {"s": {"stock": 1, "lead_time": time}},
            "run": {"horizon": time, "times": [time]},
            "time_unit": unit,
        }

    scenario = simrel.load(plant(two))
    assert document_of(scenario) == document_of(simrel.load(plant(right)))
    assert simrel.load(json.loads(origin_of(scenario).text)).sha256 == scenario.sha256


@pytest.mark.parametrize("times", SEVERAL.values(), ids=SEVERAL)
def test_several_in_a_law_in_times_and_in_a_sweep(times):
    empirical = repaired({"law": "empirical", "values": times}, "min")
    assert simrel.solve(empirical, only="long-run")["mdt"].value == pytest.approx(120)
    plant = repaired({"mean": 5}, "min")
    mission = simrel.solve(plant, only="mission", horizon="3 h", times=times)
    assert [each.time for each in mission if each.measure == "reliability"] == [60, 120, 180]
    sweep = simrel.sweep(plant, {"components.a.repair.mean": times}, exact=True, only="long-run")
    assert [sweep[each]["mdt"].value for each in sweep.variants] == pytest.approx([60, 120, 180])
    assert "components.a.repair.mean=1 h,2 h,3 h" in shlex.split(sweep.command)


@each_kind
def test_keywords_settings_and_rows(two):
    plant, key = repaired({"mean": 5}, "min"), "components.a.repair.mean"
    result = simrel.solve(plant, set={key: two}, horizon=two, times=two)
    assert (result.horizon, result["mdt"].value) == pytest.approx((120, 120))
    assert result["reliability", "system", two].value == pytest.approx(math.exp(-0.02))
    assert ("reliability", "system", two) in result
    assert result.get(("reliability", "system", two + two)) is None
    assert f"{key}=2 h" in shlex.split(result.command)
    doubled = simrel.solve(result.scenario, set={key: "x2"}, only="long-run")
    assert doubled["mdt"].value == pytest.approx(240)
    sweep = simrel.sweep(plant, {key: two}, exact=True, only="long-run")
    assert sweep[sweep.variants[0]]["mdt"].value == pytest.approx(120)
    assert simrel.trace(plant, horizon=two, engine="simpy").horizon == 120


@pytest.mark.parametrize("two", [TWO_HOURS[kind] for kind in ("timedelta", "pandas", "ns")])
def test_scipy_laws_as_tables_and_frozen(two):
    for law in (
        {"law": "scipy.gamma", "a": 3, "loc": two, "scale": two},
        stats.gamma(3, loc=two, scale=two),
        stats.gamma(3, two, two),
    ):
        found = document_of(simrel.load(repaired(law, "min"))).components["a"].repair
        assert found.mean == pytest.approx(480)


def test_an_embedded_plant():
    plant, env = single(clockwork(NANOSECONDS[2], timedelta(hours=1))), simpy.Environment()
    live = simrel.embed(plant | {"time_unit": "min"}, env)
    env.run(until=live.restoration())
    assert env.now == 240
    with pytest.raises(simrel.ScenarioError, match="plain numbers"):
        simrel.embed(plant, simpy.Environment(NANOSECONDS[0]))


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (pd.NaT, "NaT is a missing time"),
        (np.timedelta64("NaT", "ns"), "NaT is a missing time"),
        (np.array(8).astype("m8")[()], "without a unit"),
        (np.datetime64("2024-01-01", "ns"), "not a duration"),
        (pd.Timestamp("2024-01-01"), "not a duration"),
        (datetime(2024, 1, 1), "not a duration"),
        (date(2024, 1, 1), "not a duration"),
        (time(8), "not a duration"),
        (-NANOSECONDS[0], "cannot be negative"),
        (timedelta(microseconds=-1), "cannot be negative"),
    ],
    ids=repr,
)
def test_what_is_no_duration_is_refused(value, words):
    plant = repaired({"mean": 5})
    result = simrel.solve(plant, horizon=8)
    for attempt in (
        lambda: simrel.load(repaired({"mean": 5, "shift": value})),
        lambda: simrel.load(repaired({"law": "empirical", "values": np.array([value])})),
        lambda: simrel.load(plant, set={"components.a.repair.mean": value}),
        lambda: simrel.solve(plant, horizon=value),
        lambda: simrel.solve(plant, horizon=8, times=[value]),
        lambda: simrel.sweep(plant, {"components.a.repair.mean": [value]}, exact=True),
        lambda: result["reliability", "system", value],
    ):
        with pytest.raises(simrel.ScenarioError, match=words):
            attempt()


def test_a_gap_in_a_series_is_refused():
    with pytest.raises(simrel.ScenarioError, match=r"repair\.values: NaT is a missing time"):
        simrel.load(repaired({"law": "empirical", "values": pd.Series(HOURS).diff()}))


@pytest.mark.parametrize("two", [np.timedelta64(2, "ns"), timedelta(hours=2), pd.Timedelta("2h")])
def test_a_duration_is_no_count_shape_or_rate(two):
    plant = single(markov(9, 1))
    for attempt in (
        lambda: simrel.load(single(markov(9, 1, count=two, needed=1))),
        lambda: simrel.load(single(markov(9, 1, cost=two))),
        lambda: simrel.load(single(markov(9, 1, capacity=two))),
        lambda: simrel.load(repaired({"rate": two})),
        lambda: simrel.load(repaired({"law": "weibull", "shape": two, "scale": 1})),
        lambda: simrel.load(repaired({"law": "lognormal", "mu": two, "sigma": 1})),
        lambda: simrel.load(repaired({"law": "scipy.gamma", "a": two})),
        lambda: simrel.simulate(plant, seed=two),
        lambda: simrel.simulate(plant, max_events=two),
        lambda: simrel.rank(plant, top=two),
        lambda: simrel.embed(plant, simpy.Environment(), replication=two),
    ):
        with pytest.raises(simrel.ScenarioError, match="is a duration, not a number"):
            attempt()

"""Profiles beside weekly hours and beside each other: where they begin, and how they repeat."""

import numpy as np
import pandas as pd
import pytest

import simrel
from tests.plants import markov, series

DAYS = np.arange(365)
WORKDAYS = 8.0 * (DAYS % 7 < 5)
SEASONS = 5 + 2 * np.cos(2 * np.pi * DAYS / 365)
NOISE = np.random.default_rng(1).uniform(0.7, 1.3, 365)
HOURLY = np.tile(np.repeat([2.0, 8, 5], 8), 366)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def profile(times, values, step, name="load.csv", header="Time"):
    pd.DataFrame({header: times, "Load": values}).to_csv(name, index=False)
    return {"from": name, "step": step}


def dated(first, values, step="1 day", name="load.csv"):
    every = {"1 day": "D", "1 h": "h", "1 month": "MS"}[step]
    return profile(pd.date_range(first, periods=len(values), freq=every), values, step, name)


def warnings(demand, hours=None, crew_hours=None, capacity=100):
    tables = series({"m": markov(100, 2, capacity=capacity, crew="c")})
    tables["system"] |= {"demand": demand, "hours": hours}
    tables["crews"] = {"c": {"size": 1, "hours": crew_hours}}
    return simrel.load(tables).warnings


@pytest.mark.parametrize("values", [WORKDAYS, (WORKDAYS + 20) * SEASONS * NOISE / 10])
@pytest.mark.parametrize("key", ["hours", "crew_hours"])
def test_a_weekly_pattern_of_365_days_slips(values, key):
    [warning] = warnings({"values": values, "step": "1 day"}, **{key: "Mon-Fri"})
    assert "such as 364 days" in warning
    assert not warnings(dated("2024-01-01", values[:364]), **{key: "Mon-Fri"})
    assert not warnings(dated("2024-01-01", values), **{key: "6-22"})
    assert not warnings(dated("2025-01-01", values))


@pytest.mark.parametrize(
    ("values", "step"),
    [
        (SEASONS, "1 day"),
        (SEASONS * NOISE, "1 day"),
        (1 + DAYS / 10, "1 day"),
        (5.0 + DAYS // 30, "1 day"),
        (5.0 * (abs(DAYS - 200) > 5), "1 day"),
        (SEASONS[:360:30], "1 month"),
        (HOURLY[:24], "1 h"),
        (HOURLY[:8760], "1 h"),
    ],
)
def test_seasons_and_daily_cycles_may_begin_on_any_day(values, step):
    assert not warnings(dated("2025-01-01", values, step), "Mon-Fri 6-22")


def test_a_daily_pattern_slips_unless_it_lasts_whole_days():
    [warning] = warnings({"values": HOURLY[:8761], "step": "1 h"}, "6-22")
    assert "whole number of days, such as 365 days" in warning


@pytest.mark.parametrize(
    ("header", "times", "step", "told"),
    [
        ("Time", "06:00 14:00 22:00", "8 h", "at 06:00.*steps of 2 h"),
        ("Hour", "6 14 22", "8 h", "at 06:00"),
        ("Time", "08:00 16:00 00:00", "8 h", "Begin the file at 00:00"),
        ("Day", "Sun Mon Tue Wed Thu Fri Sat", "1 day", "on a Sunday"),
        ("Tag", "Sa So Mo Di Mi Do Fr", "1 day", "on a Saturday"),
        ("Date", " ".join(f"{day:02}/01/2025" for day in range(4, 11)), "1 day", "on a Saturday"),
        ("Day", "Mon Tue Wed Thu Fri", "1 day", "such as 7 days"),
        ("Day", "Mon Tue Wed Thu Fri Sat Sun", "1 day", None),
        ("Time", "00:00 08:00 16:00", "8 h", None),
        ("Time", "08:00 16:00 24:00", "8 h", None),
        ("Hour", "1 2 3", "1 h", None),
    ],
)
def test_a_file_that_begins_elsewhere_than_the_hours(header, times, step, told):
    times = times.split()
    demand = profile(times, 5 + np.arange(len(times)) % 2, step, header=header)
    assert not warnings(demand)
    for found in (warnings(demand, "Mon-Fri 6-22"), warnings(demand, None, "Mon-Fri 6-22")):
        assert pd.Series(found, dtype=str).str.contains(told or "").tolist() == [True] * bool(told)


@pytest.mark.parametrize(
    ("first", "is_told"), [("2025-07-01", True), ("2025-01-01", False), ("2019-01-07", False)]
)
def test_two_files_that_begin_apart(first, is_told):
    capacity = dated(first, 20 * SEASONS, name="supply.csv")
    found = warnings(dated("2025-01-01", SEASONS[:360:30], "1 month"), capacity=capacity)
    assert ["Begin both at the same time" in each for each in found] == [True] * is_told


@pytest.mark.parametrize(
    ("header", "times", "step"),
    [
        ("Month", "Nov Dec Jan", "1 month"),
        ("Monat", "Januar Februar März", "1 month"),
        ("Month", "1 2 3", "1 month"),
        ("Period", "2025-01 2025-02 2025-03", "1 month"),
        ("Month", "Jan Apr Jul", "3 months"),
        ("Year", "2025 2026 2027", "1 year"),
        ("Date", "2025-01-01 2026-01-01 2027-01-01", "1 year"),
        ("Day", "Mon Tue Wed", "1 day"),
    ],
)
def test_the_step_is_checked_against_named_times(header, times, step):
    demand = profile(times.split(), [5, 7, 6], step, header=header)
    assert not warnings(demand)
    with pytest.raises(simrel.ScenarioError, match=f'write `step = "{step}"`'):
        warnings(demand | {"step": "1 week"})


def test_months_and_years_beside_finer_rows_do_not_give_the_step():
    days = pd.date_range("2025-01-01", periods=365)
    columns = {"Year": days.year, "Month": days.month, "Day": days.day, "Load": SEASONS}
    pd.DataFrame(columns).to_csv("load.csv", index=False)
    assert not warnings({"from": "load.csv", "step": "1 day"}, "Mon-Fri")

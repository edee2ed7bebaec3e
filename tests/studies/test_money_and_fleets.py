"""Capital, salaries, the share of units that are up, and the words for money and output."""

import json
import zipfile

import numpy as np
import pytest

import simrel
from simrel.report.text.scenario.description import describe
from tests.plants import clockwork, markov, series, single


def fleet(repairers=2, **truck):
    keys = {"count": 5, "needed": 1, "crew": "c", "capacity": 4, "capital_cost": 900} | truck
    crews = {"c": {"size": repairers, "salary": 0.5, "cost_per_time": 1}}
    return single(markov(50, 10, **keys), crews, revenue_per_output=2)


def machine_repair(repairers):
    """The mean numbers of trucks that are up and in repair, from the birth-and-death chain."""
    steps = [(5 - down) / 50 * 10 / min(down + 1, repairers) for down in range(5)]
    weights, down = np.cumprod([1, *steps]), np.arange(6)
    return [np.average(each, weights=weights) for each in (5 - down, np.minimum(down, repairers))]


def profit(repairers):
    up, in_repair = machine_repair(repairers)
    return 8 * up - in_repair - 0.5 * repairers


def test_a_fleet_is_the_machine_repair_model():
    up, in_repair = machine_repair(2)
    expected = {
        ("unit_availability", "a"): up / 5,
        "cost": in_repair + 1,
        "profit": profit(2),
        "capital": 4500,
    }
    asked = {"only": "long-run", "confidence": 0.999}
    exact, run = simrel.solve(fleet()), simrel.simulate(fleet(), replications=500, **asked)
    slow = simrel.simulate(fleet(), engine="simpy", replications=8, **asked)
    for key, value in expected.items():
        assert exact[key].value == pytest.approx(value)
        assert run[key].low <= value <= run[key].high
        assert slow[key].low <= value <= slow[key].high
    assert run["capital"].low == run["capital"].high


def test_rank_sweep_and_compare_pay_each_repairer():
    gain = simrel.rank(fleet(), exact=True).gain("c", "one_more_repairer", "profit")
    assert gain.value == pytest.approx(profit(3) - profit(2))
    asked = {"replications": 64, "confidence": 0.999}
    gain = simrel.rank(fleet(4), **asked).gain("c", "one_more_repairer", "profit")
    assert gain.low <= profit(5) - profit(4) <= gain.high < 0
    swept = simrel.sweep(fleet(), {"crews.c.size": [1, 2, 3, 4]}, exact=True)
    assert swept.best.settings == {"crews.c.size": max([1, 2, 3, 4], key=profit)}
    assert "Capital" in str(swept)
    variants = {"variants": {"more": {"components": {"a": {"count": 6}}}}}
    compared = simrel.compare(fleet() | variants, only="long-run", replications=16)
    change = compared.difference("more", "capital")
    assert (change.low, change.value, change.high) == (900, 900, 900)
    assert "more: worse, by 900." in compared.text(all=True)


def test_a_salary_is_paid_round_the_clock_and_is_certain():
    crews = {"c": {"size": 3, "salary": "87600 per year", "hours": "Mon-Fri 8-16"}}
    result = simrel.simulate(
        single(markov(50, 2, crew="c"), crews), only="long-run", replications=8
    )
    for measure, value in [("cost", 30), ("profit", -30)]:
        row = result[measure]
        assert (row.low, row.value, row.high) == pytest.approx((value,) * 3)


def test_capital_counts_units_copies_and_the_first_stock():
    plant = {
        "system": {"parallel": ["train"]},
        "blocks": {"train": {"series": ["pump"], "copies": 2}},
        "components": {"pump": markov(50, 2, count=2, needed=1, spare="s")},
        "spares": {"s": {"stock": 3, "lead_time": {"mean": 5}, "cost": 7}},
    }
    assert "capital" not in simrel.solve(plant, only="long-run")
    priced = simrel.load(plant, set={"components.pump.capital_cost": 100})
    assert simrel.solve(priced, only="long-run")["capital"].value == 421
    hasty = simrel.simulate(priced, only="long-run", max_events=2000)
    assert "not settled" in hasty["availability"].note
    assert (hasty["capital"].value, hasty["capital"].note[:6]) == (421, "exact:")
    assert "settled" not in hasty["capital"].note
    assert "The capital is 421, with the stores' first stock." in "".join(describe(priced))


@pytest.mark.parametrize(
    ("keys", "share"),
    [
        ({}, 50 / 60),
        ({"count": 3, "needed": 2}, 50 / 60),
        # With 0, 1 and 2 units down, the chain's weights are 1, 1/5 and 1/50.
        ({"count": 2, "needed": 1, "standby": "cold"}, 1.1 / 1.22),
        (
            {
                "count": 2,
                "needed": 1,
                "maintenance": {"t": {"after": {"mean": 20}, "duration": {"mean": 2}}},
            },
            1 / 1.3,
        ),
        # Hidden failures keep the solver from lumping the units.
        ({"count": 2, "needed": 1, "hidden": True, "standby": "hot"}, None),
    ],
)
def test_the_share_of_units_up(keys, share):
    plant, key = single(markov(50, 10, **keys)), ("unit_availability", "a")
    exact = simrel.solve(plant, only="long-run")[key].value
    assert share is None or exact == pytest.approx(share)
    row = simrel.simulate(plant, only="long-run", replications=200, confidence=0.999)[key]
    assert row.low <= exact <= row.high < row.low + 0.02


def test_a_single_unit_has_its_own_availability():
    result = simrel.simulate(single(clockwork(9, 1)), only="long-run", replications=8)
    ours, own = result["unit_availability", "a"], result["availability", "a"]
    assert (ours.low, ours.value, ours.high) == (own.low, own.value, own.high)


def test_the_interval_holds_where_a_rare_shock_takes_the_whole_fleet():
    modes = {"wear": markov(50, 1), "flood": markov(1e9, 2000)}
    plant = single({"modes": modes, "count": 4, "needed": 1})
    plant["common_causes"] = {"storm": {"failure": {"mean": 3e5}, "strikes": ["a.flood"]}}
    key = "unit_availability", "a"
    exact = simrel.solve(plant, only="long-run")[key].value
    runs = (simrel.simulate(plant, only="long-run", seed=n, replications=12) for n in range(30))
    assert sum(not run[key].low <= exact <= run[key].high for run in runs) <= 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"components.a.capital_cost": -1}, "components.a.capital_cost: a cost cannot be negative"),
        ({"crews.c.salary": -1}, "crews.c.salary: .*negative"),
        ({"system.capital_cost": 1}, r"belongs in a `\[components.NAME\]`, .* table"),
        ({"components.a.salary": 1}, r"belongs in a `\[crews.NAME\]` table"),
        ({"system.currency": "EUR"}, "belongs in the top of the file"),
        ({"currency": 5}, "currency: must be text in quotes"),
    ],
)
def test_faults(changes, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        simrel.load(fleet(), set=changes)


def test_money_and_output_are_shown_in_their_units():
    scenario = simrel.load(fleet() | {"currency": "EUR", "output_unit": "t"})
    text = " ".join(simrel.solve(scenario).text(all=True).split())
    up = machine_repair(2)[0]
    assert f"Profit {8760 * profit(2):,.0f} EUR per year" in text
    assert "Capital 4,500 EUR" in text
    assert f"Throughput {4 * up:.6g} t per h" in text
    assert f"Share of units up Value a {20 * up:.6g} %" in text
    described = " ".join(describe(scenario))
    for phrase in ["4 t per h each", "900 EUR each", "paid 0.5 EUR per h", "2 EUR per t."]:
        assert phrase in described
    assert "currency" not in simrel.solve(fleet()).to_dict()


def test_units_that_would_mislead_are_warned_of():
    [warning] = simrel.load(fleet() | {"output_unit": "t/h"}).warnings
    assert "looks like a rate" in warning
    plant = fleet() | {"currency": "EUR", "variants": {"abroad": {"currency": "USD"}}}
    [warning] = simrel.compare(plant, exact=True, only="long-run").warnings
    assert "differ in `currency`" in warning


def test_the_words_for_money_and_output_stay_text(tmp_path):
    odd = "=$\\frac{a}$<b>&[red]\x1b"
    plant = fleet() | {"currency": odd, "output_unit": odd}
    swept = simrel.sweep(plant, {"crews.c.size": [1, 2]}, exact=True, only="long-run")
    assert "=$\\frac{a}$<b>&[red]\\x1b per h" in str(swept)
    for name in ["r.html", "r.svg", "r.json", "r.xlsx"]:
        swept.save(tmp_path / name)
    for name in ["r.html", "r.svg"]:
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert "=$\\frac{a}$&lt;b&gt;&amp;[red]\\x1b per h" in text
        assert "$<b>" not in text
        assert "\x1b" not in text
    assert json.loads((tmp_path / "r.json").read_text())["currency"] == odd
    with zipfile.ZipFile(tmp_path / "r.xlsx") as book:
        assert b"frac" in book.read("xl/sharedStrings.xml")
        assert b"<f>" not in book.read("xl/worksheets/sheet2.xml")


def test_where_a_number_of_units_is_needed_the_system_decides():
    """More units share one repairer, so each is down for longer while the system gains."""
    plant = single(markov(100, 3, count=8, needed=7, crew="c"), {"c": {"size": 1}})
    study = simrel.sweep(plant, {"components.a.count": [8, 10]}, exact=True)
    assert study.best.settings == {"components.a.count": 10}
    lines = str(simrel.solve(plant)).splitlines()
    assert lines[4].startswith("  Availability")
    assert any(line.startswith("  Share up (a)") for line in lines)


def test_a_small_fleet_in_a_large_plant_does_not_lead():
    units = {f"pump{number}": markov(1000, 5) for number in range(8)}
    plant = series(units | {"fan": markov(100, 3, count=6, needed=1)})
    assert str(simrel.solve(plant)).splitlines()[4].startswith("  Availability")

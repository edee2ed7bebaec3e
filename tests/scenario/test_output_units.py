"""Units of output, in headers and in values."""

from pathlib import Path

import pytest

import simrel
from simrel.scenario.loading import document_of
from tests.plants import markov, series


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_demand(demand, unit):
    tables = series({"m": markov(100, 2, capacity=1e9)}) | {"output_unit": unit}
    tables["system"]["demand"] = demand
    return simrel.load(tables)


def with_profile(header, unit, **keys):
    Path("load.csv").write_text(f"{header}\n48\n24\n", encoding="utf-8")
    return with_demand({"from": "load.csv", "step": "1 h"} | keys, unit)


def with_parts(header, unit, **system):
    Path("parts.csv").write_text(f"Part,MTBF,MTTR,{header}\np,9,1,48\n", encoding="utf-8")
    system["series"] = ["p"]
    return simrel.load({"components_from": "parts.csv", "output_unit": unit, "system": system})


@pytest.mark.parametrize(
    ("written", "unit", "per_hour", "told"),
    [
        ("tpd", "t", 2, None),
        ("TPH", "tonnes", 48, None),
        ("bopd", "barrels", 2, None),
        ("MMscfd", "MMscf", 2, None),
        ("gpm", "gallons", 2880, None),
        ("Mtpa", "Mt", 48 / 8760, None),
        ("mgd", "", 2, None),
        ("t d-1", "t of cement", 2, None),
        ("m³/day", "m3", 2, None),
        ("bottles/min", "bottle", 2880, None),
        ("pcs/h", "bottles", 48, None),
        ("per day", "t", 2, None),
        ("MW", "MWh", 48, None),
        ("MW", "t", 48, None),
        ("forecast", "t", 48, None),
        ("P50", "t", 48, None),
        ("bpd", "t", 2, "counts in bbl"),
        ("Mtpa", "t", 48 / 8760, "counts in Mt"),
        ("kg/h", "t", 48, "counts in kg"),
        ("1000 t/day", "t", 2, "counts in 1000 t"),
        ("cases/h", "bottles", 48, "counts in cases"),
        ("kW", "MWh", 48, "counts in kWh"),
        ("tpm", "t", 48, "is not known"),
    ],
)
def test_the_unit_in_a_header(written, unit, per_hour, told):
    listed = with_parts(f"Capacity ({written})", unit)
    profiled = with_profile(f"Load ({written})", unit)
    assert document_of(listed).components["p"].capacity == pytest.approx(per_hour)
    assert document_of(profiled).system.demand.peak == pytest.approx(per_hour)
    for scenario in (listed, profiled):
        assert [told in each for each in scenario.warnings] == [True] * bool(told)


@pytest.mark.parametrize("header", ["load_tpd", "Load TPD", "LoadTPD", "load_t_per_day"])
def test_a_unit_without_brackets(header):
    assert document_of(with_profile(header, "t")).system.demand.peak == pytest.approx(2)
    assert "counts in t" in with_profile(header, "kg").warnings[0]


def test_a_large_scale_is_taken_to_convert():
    assert not with_profile("Load (kt/day)", "t", scale=1000).warnings
    assert with_profile("Load (kt/day)", "t", scale=1.05).warnings


def test_an_amount_alone_is_not_per_step():
    assert "not per step" in with_profile("Load (t)", "t", step="1 day").warnings[0]
    assert not with_profile("Load (t)", "t").warnings
    assert not with_profile("Load (MW)", "MWh", step="1 day").warnings


def test_without_an_output_unit_the_columns_must_agree():
    with_profile("Load (t/day)", "")
    [warning] = with_parts("Capacity (kg/h)", "", demand={"from": "load.csv", "step": 1}).warnings
    assert "counts in t, but `Capacity (kg/h)` of parts.csv is in kg" in warning


@pytest.mark.parametrize("text", ["48 t/day", "48t/d", "48 tonnes per day", "48 tpd", "16 t/8 h"])
def test_a_value_in_the_output_unit(text):
    changed = simrel.load(with_demand(1, "t"), set=[f"system.demand={text}"])
    assert document_of(changed).system.demand == 2
    assert document_of(with_demand({"values": [text, 1], "step": 1}, "t")).system.demand.peak == 2


@pytest.mark.parametrize(
    ("text", "unit", "remedy"),
    [
        ("48 kg/day", "t", "give it in t per day"),
        ("48 t/day", "", 'write "48 per day", or add `output_unit = "t"`'),
        ("48 t", "t", "write the number alone if it is per h"),
    ],
)
def test_a_value_in_another_unit_says_how_to_write_it(text, unit, remedy):
    with pytest.raises(simrel.ScenarioError, match=remedy):
        with_demand(text, unit)

"""A scenario reads the same however it was saved."""

import json
import tomllib

import jsonschema
import pytest

import simrel
from simrel import units
from simrel.scenario.json_schema import json_schema

TEXT = """name = "{name}"
system.series = ["{name}"]

[components."{name}"]
failure = {{ mean = 100 }}
repair = {{ mean = 2 }}
"""


def loaded(tmp_path, data, name="plant.toml"):
    (tmp_path / name).write_bytes(data)
    return simrel.load(tmp_path / name)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Kühler", "utf-8-sig"),
        ("Kühler", "utf-16"),
        ("Kühler", "utf-16-le"),
        ("Kühler", "utf-16-be"),
        ("Kühler", "cp1252"),
        (
            "Насос охлаждения",  # noqa: RUF001
            "cp1251",
        ),
    ],
)
def test_encodings_and_line_endings(tmp_path, name, encoding, ending):
    text = TEXT.format(name=name)
    scenario = loaded(tmp_path, text.replace("\n", ending).encode(encoding))
    assert scenario.name == name
    assert scenario.sha256 == simrel.load(tomllib.loads(text)).sha256


@pytest.mark.parametrize("name", simrel.examples())
def test_toml_json_and_a_dict_are_one_scenario_that_fits_the_schema(tmp_path, name):
    tables = tomllib.loads(simrel.examples()[name].read_text(encoding="utf-8"))
    as_json = loaded(tmp_path, json.dumps(tables).encode(), "plant.json")
    assert simrel.load(name).sha256 == as_json.sha256 == simrel.load(tables).sha256
    jsonschema.validate(tables, json_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(tables | {"sytem": {}}, json_schema())


def test_a_loaded_scenario_does_not_follow_its_dict():
    tables = tomllib.loads(TEXT.format(name="a"))
    scenario = simrel.load(tables)
    tables["components"]["a"]["repair"]["mean"] = 50
    assert "mean 2 h" in simrel.check(scenario)
    with pytest.raises(AttributeError):
        scenario.name = "other"


@pytest.mark.parametrize(
    ("text", "unit", "right"),
    [("90 min", "h", 1.5), ("1 month", "h", 730), ("2yr", "day", 730), ("1.5 Weeks", "h", 252)],
)
def test_times_with_units(text, unit, right):
    assert units.read_time(text, unit) == right


@pytest.mark.parametrize(
    ("text", "unit", "right"),
    [("3 per year", "h", 3 / 8760), ("0.1/h", "day", 2.4), ("5 per 1e6 h", "h", 5e-6)],
)
def test_rates_with_units(text, unit, right):
    assert units.read_rate(text, unit) == pytest.approx(right)

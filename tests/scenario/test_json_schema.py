"""The JSON Schema agrees with itself and with the loader."""

import copy
import tomllib

import jsonschema
import pytest

import simrel
from simrel.scenario.json_schema import json_schema
from tests.plants import markov, single

SCHEMA = json_schema()
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)


def tables_in(value, path=()):
    if isinstance(value, dict):
        yield path, value
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from tables_in(inner, (*path, key))


def test_it_is_a_schema_and_every_default_and_example_obeys_it():
    VALIDATOR.check_schema(SCHEMA)
    entries = [entry for _, entry in tables_in(SCHEMA) if "default" in entry]
    assert len(entries) > 20
    for entry in entries:
        for value in (entry["default"], *entry.get("examples", ())):
            VALIDATOR.evolve(schema=entry | {"$defs": SCHEMA["$defs"]}).validate(value)
        # TOML has no null, and the loader refuses an empty list of members.
        assert entry["default"] not in (None, [])


def with_keys(**keys):
    return single(markov(100, 2, count=2, needed=1, crew="c") | keys, {"c": {"size": 1}})


@pytest.mark.parametrize(
    "plant",
    [
        with_keys(standby=" Cold "),
        with_keys(repair="None", crew=None) | {"crews": None},
        with_keys(repair={"law": "Weibull", "shape": 2, "mean": "2 h", "cv": None}),
        with_keys(repair={"law": None, "mean": 2, "values": None}),
        with_keys(repair={"law": "empirical", "values": [1, "90 min"], "shift": "1 h"}),
        with_keys(repair={"law": " scipy.pareto", "b": 3, "loc": -1}),
        with_keys(count=2.0, maintenance={"oil": {"after": "1 week", "duration": 0}, "old": None}),
        with_keys() | {"crews": {"c": {"size": 1, "preempt": "NONE", "hours": ["Mon", "Tue"]}}},
        with_keys() | {"time_unit": "Days", "run": {"seed": 2**64 - 1, "times": []}},
    ],
)
def test_it_accepts_what_the_loader_accepts(plant):
    simrel.load(plant)
    VALIDATOR.validate(plant)


def test_any_key_that_may_be_left_out_may_be_null():
    whole = tomllib.loads(simrel.examples()["safety-function"].read_text(encoding="utf-8"))
    accepted = 0
    for path, table in tables_in(whole):
        for key in table:
            plant = copy.deepcopy(whole)
            dict(tables_in(plant))[path][key] = None
            try:
                simrel.load(plant)
            except simrel.ScenarioError:
                continue
            accepted += 1
            VALIDATOR.validate(plant)
    assert accepted > 10


@pytest.mark.parametrize(
    "keys",
    [
        {"standby": "colder"},
        {"repair": "never"},
        {"repair": {"law": 3, "mean": 2}},
        {"count": 0},
        {"load_sharing": []},
        {"maintenance": {"oil": {"every": 9, "duration": None}}},
    ],
)
def test_it_refuses_a_bad_value_as_the_loader_does(keys):
    assert not VALIDATOR.is_valid(with_keys(**keys))
    with pytest.raises(simrel.ScenarioError):
        simrel.load(with_keys(**keys))

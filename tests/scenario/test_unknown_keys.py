"""The words that people try as keys lead to ours, with examples that load."""

import copy
import tomllib
from functools import reduce

import pytest

import simrel
from simrel.scenario.checks import key_words
from simrel.scenario.overrides import Edit

PLANT = tomllib.loads("""
run.horizon = "1 year"
crews = { mechanics.size = 1, bays.size = 1 }
spares.engines = { stock = 1, lead_time = 9 }
buffers.tank.size = 5
common_causes.flood = { failure.mean = 900, strikes = ["valve"] }

[system]
series = ["pair", "fan", "tank"]
revenue = 1
maintenance.stop = { every = "1 year", duration = 5, crew = "bays" }

[blocks.pair]
parallel = ["pump", "valve"]
standby = "warm"
dormancy = 0.5
ride_through = 1
ramp = { time = 1, share = 0.1 }
switch = { success = 0.9, repair.mean = 1, crew = "mechanics" }

[components]
pump = { capacity = 900, failure.mean = 99, repair.mean = 1, spare = "engines" }
valve = { capacity = 900, failure.mean = 99, repair.mean = 1 }

[components.fan]
count = 3
needed = 1
standby = "warm"
dormancy = 0.5
capacity = 900
crew = ["mechanics", "bays"]
inspections.look = { every = 99, crew = "bays", duration = 1 }
maintenance.oil = { every = 900, duration = 1, opportunity = { after = 9, during = "system" } }
modes.wear = { failure.mean = 99, repair.mean = 1, defect = { warning = 9, duration = 1 } }
""")
PAIR = {
    key: value for key, value in PLANT["blocks"]["pair"].items() if key not in {"switch", "ramp"}
}
SWING = {
    "system": {"series": ["left", "right"]},
    "blocks": {
        "left": {"parallel": ["a", "spare"], "standby": "cold"},
        "right": {"parallel": ["b", "spare"], "standby": "cold"},
    },
    "components": {
        name: {"failure": {"mean": 9}, "repair": {"mean": 1}} for name in ("a", "b", "spare")
    },
}
PLACES = {
    "Document": "",
    "System": "system",
    "Block": "blocks.pair",
    "Component": "components.fan",
    "Mode": "components.fan.modes.wear",
    "Task": "components.fan.maintenance.oil",
    "Inspection": "components.fan.inspections.look",
    "Shutdown": "system.maintenance.stop",
    "Defect": "components.fan.modes.wear.defect",
    "Opportunity": "components.fan.maintenance.oil.opportunity",
    "Switch": "blocks.pair.switch",
    "Ramp": "blocks.pair.ramp",
    "Buffer": "buffers.tank",
    "Crew": "crews.mechanics",
    "Store": "spares.engines",
    "CommonCause": "common_causes.flood",
    "Run": "run",
}
MEANINGS = {id(each): each for known in key_words.by_word().values() for each in known}.values()


def changed(plant, place, keys):
    edit = Edit(copy.deepcopy(plant))
    edit.merge(
        reduce(lambda inner, key: {key: inner}, place.split(".")[::-1], keys) if place else keys
    )
    return edit.document


def hosts(table, keys):
    """Plants with those keys in that kind of table. Some keys need company, or room."""
    place, unit = PLACES[table], {"failure": {"mean": 99}, "repair": {"mean": 1}}
    yield changed(PLANT, place, keys)
    yield changed(PLANT, place, keys | {"derates": 0.5})
    for group in ({"series": ["pump", "valve"]}, {"parallel": ["pump", "valve"]}, PAIR):
        small = {"system": group | {"capacity": 5}, "components": {"pump": unit, "valve": unit}}
        if table == "System":
            yield changed(small, place, keys)
        if table == "Block":
            yield changed(
                small | {"system": {"series": ["pair"]}, "blocks": {"pair": group}}, place, keys
            )
    if table == "Component":
        for valve in (unit, unit | {"count": 2, "needed": 1}):
            small["components"]["valve"] = valve
            yield changed(small, "components.valve", keys)
        yield changed(SWING, "components.spare", keys)


def complaint(plant, **options):
    try:
        simrel.load(plant, **options)
    except simrel.ScenarioError as error:
        return str(error)
    return ""


def test_every_example_loads_wherever_it_is_said_to_stand():
    examples = {
        (each.example.replace("VALUE", each.value), table)
        for each in MEANINGS
        for table in each.tables
    }
    assert len(examples) > 150
    refused = [
        (example, table, complaint(next(hosts(table, tomllib.loads(example)))))
        for example, table in sorted(examples)
        if all(map(complaint, hosts(table, tomllib.loads(example))))
    ]
    assert not refused


WORDS = {
    "ride_through": "ups autonomy battery_minutes",
    "switch.success": "start_failure fail_to_start pfd",
    "cost": "opex",
    "capital_cost": "capex",
    "discount_rate": "npv",
    "repair.mean": "MTTR mttr_hours",
    "failure.mean": "mtbf",
    "failure.rate": "lambda",
    "needed": "redundancy k n_plus_1 N+1",
    "hours": "shifts calendar",
    "demand": "seasonal",
    "[buffers.NAME]": "storage tank tanks accumulator silo",
    "capacity": "throughput",
    "maintenance": "pm overhaul turnaround turnarround",
    "defect": "condition_monitoring pf_interval",
    "lead_time": "lead",
    "salary": "wage",
    "age": "hours_run",
    "horizon": "years",
}


@pytest.mark.parametrize("table", ["Document", "System", "Block", "Component", "Mode", "Run"])
def test_a_word_of_the_trade_leads_to_our_key_from_any_table(table):
    words = {word: key for key, each in WORDS.items() for word in each.split()}
    lines = complaint(changed(PLANT, PLACES[table], dict.fromkeys(words, 2))).splitlines()
    assert len(lines) == len(words)
    for (word, key), line in zip(words.items(), lines, strict=True):
        assert f"`{word}` is not a key here" in line
        assert f"`{key}`" in line
        assert " = " in line


@pytest.mark.parametrize(
    ("table", "word", "remedy"),
    [
        ("Component", "quantity", "`count = 3`"),
        ("Block", "quantity", "`copies = 3`"),
        ("Crew", "quantity", "`size = 3`"),
        ("Store", "quantity", "`stock = 2`"),
        ("Component", "lifetime", "`failure = { mean = 7 }`"),
        ("Run", "lifetime", '`horizon = "20 years"`'),
        ("Store", "turnaround", "`lead_time`"),
        ("Task", "hours_run", "`after`"),
        ("Document", "technicians", "a `[crews.NAME]` table with `size = 3`"),
        ("Component", "bays", '`crew = ["mechanics", "bays"]`'),
        ("Document", "rotables", "a `[spares.NAME]` table"),
        ("Component", "rate", "a rate of output is a component's `capacity`"),
        ("Component", "mttr_days", "`repair = { mean = 8 }`"),
        ("Component", "beta", "a Weibull beta is the `shape`"),
        ("Component", "stagger", "it belongs in a task"),
        ("Component", "capacty", "did you mean `capacity`?"),
        ("Run", "speed", "`capacity`"),
        ("Component", "restored_by", "use `age`, `beta`"),
        ("Component", "country", "use `age`, `beta`"),
    ],
)
def test_a_word_is_read_by_the_table_in_which_it_stands(table, word, remedy):
    assert remedy in complaint(changed(PLANT, PLACES[table], {word: 7}))


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ("components.pump.mttr=4", "did you mean `repair.mean`?"),
        ("components.*.mttr=x2", "did you mean `repair.mean`?"),
        ("tanks.tank.size=x2", "`[buffers.NAME]`"),
        ("pump.repair.mean=4", "write components.pump.repair.mean"),
        ("components.pump.repair.mu=4", "for a rate of repair write `rate`"),
        ("mechanics.size=4", "write crews.mechanics.size"),
        ("components.pump.failure.eta=4", '`law = "weibull"`, and write `scale` for this'),
    ],
)
def test_a_path_on_the_command_line_is_led_in_the_same_way(change, remedy):
    assert remedy in complaint(PLANT, set=[change])


def test_a_table_without_its_section_is_given_it():
    assert "`[components.ups]`" in complaint(PLANT | {"ups": {"mtbf": 9}})


def test_the_owner_of_a_fleet_is_told_what_to_write_for_needed():
    told = complaint(PLANT, set=["components.valve.count=20"])
    assert "For a fleet write `needed = 1`" in told
    assert "share of units up" in told


def test_the_keys_of_a_law_are_not_blamed_while_its_name_is_under_another_word():
    law = {"distribution": "lognormal", "mean": 4, "sd": 2}
    [told] = complaint(PLANT, set={"components.pump.repair": law}).splitlines()
    assert "did you mean `law`?" in told

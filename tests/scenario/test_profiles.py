"""Profiles, from a list or from a file: what is read, and what is refused."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import simrel
from simrel.scenario.loading import document_of
from simrel.scenario.values.profile_keys import MOST_VALUES
from simrel.scenario.values.profiles import Profile
from simrel.tables import locating
from tests.plants import markov, series
from tests.scenario.test_bad_input import complaint

DAY = {"values": [80, 100, 120], "step": "8 h"}
FILE = {"from": "load.csv", "step": "8 h"}
READ = Profile(24, (0, 8, 16), (80, 100, 120))
HOURS_IN_30_YEARS = 262_800


def plant(demand=100, **keys):
    tables = series({"pump": markov(100, 2, capacity=500) | keys})
    tables["system"]["demand"] = demand
    return tables


def demand_of(source, **changes):
    return document_of(simrel.load(source, **changes)).system.demand


@pytest.fixture
def load_csv(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "load.csv").write_text("hour,load\n0,80\n8,100\n16,120\n")
    return path


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"values": np.array([80, 100, 120])},
        {"values": pd.Series([80.0, 100, 120], index=[7, 8, 9])},
        {"values": ["1920 per day", 100, 120], "step": pd.Timedelta(hours=8)},
        {"values": [40, 40, 50, 50, 60, 60], "step": 4, "scale": 2},
    ],
)
def test_a_list_is_read_in_any_form(keys):
    assert demand_of(plant(DAY | keys)) == READ


def test_a_profile_that_never_changes_is_its_number():
    assert demand_of(plant(DAY | {"values": [7, 7]})) == 7


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (DAY | {"values": []}, "demand.values: is empty"),
        (DAY | {"values": [1, -2]}, "values: value 2: a demand cannot be negative (-2)"),
        (DAY | {"values": pd.Series([1, None, 3])}, "values: value 2 is NaN"),
        (DAY | {"values": [1, float("inf")]}, "value 2: a demand must be below"),
        (DAY | {"values": [1, 10**400]}, "value 2: must be a finite number"),
        (DAY | {"values": [1, True]}, "value 2: true is not a number"),
        (DAY | {"values": np.ones((2, 1))}, "value 1: [1.0] is not a number"),
        (DAY | {"values": [0, 0]}, "is 0 at all times; give some step more"),
        (DAY | {"values": "load.csv"}, "a file goes under `from`"),
        (DAY | {"values": [1] * (MOST_VALUES + 1)}, "the limit is 2,000,000"),
        (DAY | {"scale": 0}, "is 0 at all times; raise `scale`"),
        (DAY | {"scale": -1}, "demand.scale: cannot be negative"),
        (DAY | {"step": 0}, "demand.step: must be above zero"),
        (DAY | {"column": "load"}, "demand.column: has no effect without `from`"),
        (DAY | FILE, "either `values` or `from`"),
        ({"values": [1, 2]}, "`step` is missing"),
        ({"values": [1, 2], "every": 8}, "did you mean `step`?"),
        ({"file": "load.csv", "step": 8}, "did you mean `from`?"),
        (FILE | {"column": 2}, "demand.column: must be a name in quotes"),
        (FILE | {"decimal": ","}, 'must be "point" or "comma"'),
        ([80, 100], "a profile needs its step"),
        ("load.csv", 'write `{ from = "load.csv", step'),
    ],
)
def test_a_bad_profile_is_refused(demand, message):
    [line] = complaint(plant(demand)).splitlines()
    assert message in line


def test_a_stress_may_be_0_only_for_a_while_and_a_capacity_for_ever():
    nights = {"values": [1, 0], "step": 12}
    assert document_of(simrel.load(plant(stress=nights))).components["pump"].stress.mean == 0.5
    assert "must be from 0.0001 to 10,000, not 0" in complaint(plant(stress=0))
    assert "not 20000 (with `scale`)" in complaint(plant(stress=nights | {"scale": 2e4}))
    assert "not 1e-05" in complaint(plant(stress=nights | {"values": [1, 1e-5]}))
    assert "stress is 0 at all times" in complaint(plant(stress=nights | {"values": [0]}))
    idle = simrel.load(plant(capacity=nights | {"scale": 0}))
    assert document_of(idle).components["pump"].capacity == 0


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("load\n80\n100\n120\n\n", {}),
        ("80\n100\n120\n", {}),
        ("load\r\r\n80\r\r\n100\r\r\n120\r\r\n", {}),
        (",load\n0,80\n1,100\n2,120\n", {}),
        ("Shift,Load\nearly,80\nlate,100\nnight,120\n", {}),
        ("Site load\n\nZeit;Last\n00:00;80,0\n08:00;100,0\n\n16:00;120,0\n", {}),
        ("date,time,MW\n1/2/2024,08:00,80\n1/2/2024,16:00,100\n1/3/2024,00:00,120\n", {}),
        ("load (t/day)\n1920\n2400\n2880\n", {}),
        ("load_day\n80\n100\n120\n", {}),
        ("load\n50%\n62.5%\n75 %\n", {"scale": 160}),
        ("2024,2025\n1,80\n1,100\n1,120\n", {"column": "2025"}),
        ("wind,Load MW\n3,80\n,100\n5,120\n", {"column": "load_mw"}),
        ('load\n"80,000"\n"100,000"\n"120,000"\n', {"decimal": "comma"}),
    ],
)
def test_a_file_is_read_however_it_was_saved(text, keys, load_csv):
    load_csv.write_bytes(text.encode())
    scenario = simrel.load(plant(FILE | keys))
    assert (demand_of(scenario), scenario.warnings) == (READ, ())


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("", {}, "demand.from: load.csv: the file is empty"),
        ("load\n", {}, "no rows beneath the headers"),
        ("load\n1\n", {"from": "lod.csv"}, "did you mean `load.csv`?"),
        ("load\n1\n", {"from": "data\new.csv"}, "write / instead"),
        ("load\n1\n", {"column": "lod"}, "headed `lod`; did you mean `load`?"),
        ("load\n1\n", {"sheet": "a"}, "leave out `sheet`"),
        ("wind,load\n5,80\n3,90\n", {}, "columns are `wind` and `load`; say which"),
        ("wind,load\n5,80 MW\n3,90 MW\n", {}, "say which"),
        ("hour,load\n0,80\n8,\n16,120\n", {}, "row 3: `load` is blank"),
        ("hour,load\n0,80\n8,NaN\n16,120\n", {}, "row 3: `load` is blank"),
        ("load\n80\n\n120\n", {}, "row 3 is blank"),
        ("load\n\n100\n120\n", {}, "row 2 is blank"),
        ("load\n80\n-\n120\n", {}, "row 3 is blank"),
        ("load\n80\nlots\n", {}, 'row 3: "lots" under `load` is not a number'),
        ("load\n80\n#DIV/0!\n120\n", {}, "row 3 holds a spreadsheet's error"),
        ("load\n80\n#N/A\n120\n", {}, "row 3 holds a spreadsheet's error"),
        ("hour,load\n0,80\n8,90\nMax,90\n", {}, "row 4 has no time under `hour`"),
        ("Our site\nload\n80\n", {}, "if a title stands above the header"),
        ("hour\n0\n8\n", {}, "say which is meant"),
        ("load\n80\n-1\n", {}, "load.csv: row 3: a demand cannot be negative"),
        ("load\n0\n0\n", {}, "0 at all times"),
        ('load\n"1,200"\n', {}, 'say which with `decimal`, as "point" or "comma"'),
        ("1,80\n2,100\n3,120\n4,90\n", {}, "add a first row of headers"),
        ("load\n80%\n90\n", {}, "row 3: `load` has no %"),
        ("load (%)\n0.8\n0.9\n", {}, "may be 0.9% or 90%"),
        ("load (t/shift)\n80\n90\n", {}, "the unit of `load (t/shift)` is not known"),
        ("at,load\n00:00,7\n00:15,2\n00:30,3\n", {}, 'write `step = "15 min"`'),
        ("at,load\n1/1/2024,1\n1/2/2024,2\n1/3/2024,3\n1/4/2024,3\n", {}, "demand.step: the times"),
        ("at,load\n2024-01-02,1\n2024-01-01,2\n", {"step": "1 day"}, "`at` runs backwards"),
    ],
)
def test_a_bad_file_is_refused(text, keys, message, load_csv):
    load_csv.write_text(text)
    [line] = complaint(plant(FILE | keys)).splitlines()
    assert message in line


@pytest.mark.parametrize("step", ["1 day", "1 month"])
def test_dates_that_fit_two_orders_allow_either_step(step, load_csv):
    load_csv.write_text("at,load\n1/1/2024,7\n1/2/2024,2\n1/3/2024,3\n1/4/2024,4\n")
    assert demand_of(plant(FILE | {"step": step})).values == (7, 2, 3, 4)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("at,load\n00:00,7\n08:00,2\n16:00,3\n08:00,4\n", 'row 5 ("08:00") does not follow'),
        ("hour,load\n0,80\n,\n16,120\n", "row 3 is empty"),
        ("hour,load\n0,80\n8,120\nTotal,200\n", "row 4 is left out as a total"),
        ("load (%)\n80\n90\n", "90 is read as 0.9"),
    ],
)
def test_a_doubtful_reading_is_told(text, warning, load_csv):
    load_csv.write_text(text)
    [told] = simrel.load(plant(FILE)).warnings
    assert told.startswith("load.csv: ")
    assert warning in told


def test_a_workbook_is_found_beside_the_scenario_file(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "load.xlsx") as book:
        book.add_worksheet("winter").write_column(0, 0, ["load", 1, 2])
        book.add_worksheet("summer").write_column(0, 0, ["load", 80, 100, 120])
    text = """
        system = { series = ["a"], demand = { from = "load.xlsx", step = 8, sheet = "summer" } }
        components.a = { failure.mean = 9, repair.mean = 1, capacity = 200 }
    """
    (path := tmp_path / "plant.toml").write_text(text)
    assert demand_of(path) == READ
    path.write_text(text.replace(', sheet = "summer"', ""))
    assert "choose one with `sheet`" in complaint(path)


def test_the_fingerprint_follows_the_values_in_the_file(load_csv):
    first = simrel.load(plant(FILE))
    load_csv.write_text("load\n80.0\n100\n120\n")
    assert simrel.load(plant(FILE)).sha256 == first.sha256
    load_csv.write_text("load\n80\n100\n121\n")
    assert simrel.load(plant(FILE)).sha256 != first.sha256


def test_a_scenario_takes_its_files_along_when_pickled(load_csv):
    scenario = simrel.load(plant(FILE))
    load_csv.unlink()
    copy = pickle.loads(pickle.dumps(scenario))
    assert copy.sha256 == scenario.sha256
    assert demand_of(copy, set={"system.demand.scale": 2}).values == (160, 200, 240)


def test_thirty_years_are_read_once_for_all_variants_and_points(load_csv, monkeypatch):
    rows = (f"{hour % 97},{hour % 89}" for hour in range(HOURS_IN_30_YEARS))
    load_csv.write_text("\n".join(["load,wind", *rows]))
    reads, read_table = [], locating.read_table
    monkeypatch.setattr(locating, "read_table", lambda *all: reads.append(1) or read_table(*all))
    tables = plant(FILE | {"column": "load"}, capacity=FILE | {"column": "wind"})
    scenario = simrel.load(tables | {"variants": {"more": {"system": {"demand": {"scale": 2}}}}})
    assert len(demand_of(scenario).values) == HOURS_IN_30_YEARS
    assert demand_of(scenario, variant="more").peak == 192
    assert demand_of(scenario, set={"components.pump.repair.mean": 3}) is demand_of(scenario)
    assert len(reads) == 1


@pytest.mark.parametrize(
    ("demand", "change", "values"),
    [
        (DAY, "system.demand.scale=2", (160, 200, 240)),
        (DAY, "system.demand.scale=x2", (160, 200, 240)),
        (DAY | {"scale": 0.5}, "system.demand=x4", (160, 200, 240)),
        (DAY, "system.demand.values=x2", (160, 200, 240)),
        (DAY, "system.demand=90", 90),
        (90, "system.demand={ values = [1, 2], step = 1 }", (1, 2)),
        (FILE | {"column": "load"}, "system.demand.values=[1, 2]", (1, 2)),
        (DAY | {"values": [1, 2]}, "system.demand.from=load.csv", (80, 100, 120)),
    ],
)
def test_set_changes_a_profile(demand, change, values, load_csv):
    changed = demand_of(plant(demand), set=[change])
    assert getattr(changed, "values", changed) == values


def test_a_variant_names_another_file_and_its_faults_are_found_at_once(load_csv):
    tables = plant(FILE) | {"variants": {"high": {"system": {"demand": {"from": "high.csv"}}}}}
    assert "variants.high.system.demand.from: high.csv: there is no" in complaint(tables)
    load_csv.with_name("high.csv").write_text("load\n5\n6\n")
    assert demand_of(tables, variant="high").values == (5, 6)


def test_a_number_has_no_scale_to_set():
    with pytest.raises(simrel.ScenarioError, match="only a profile has a `scale`"):
        simrel.load(plant(), set={"system.demand.scale": 2})


def test_a_whole_new_profile_that_keeps_the_old_scale_is_told():
    scenario = simrel.load(plant(DAY | {"scale": 2}), set={"system.demand": DAY})
    assert demand_of(scenario).peak == 240
    assert "keeps the `scale` of the old one, 2" in scenario.warnings[0]


def test_a_factor_on_a_stress_that_is_left_out_multiplies_1():
    scenario = simrel.load(plant(), set=["components.*.stress=x3"])
    assert document_of(scenario).components["pump"].stress == 3

import pytest

import simrel
from simrel.scenario.loading import document_of


@pytest.fixture
def listed(tmp_path):
    def load(table, scenario=""):
        (tmp_path / "parts.csv").write_text(table, encoding="utf-8")
        (tmp_path / "plant.toml").write_text('components_from = "parts.csv"\n' + scenario)
        return simrel.load(tmp_path / "plant.toml")

    return load


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("MTBF", "4380"),
        ("MTTF (years)", "0,5"),
        ("mtbf", "6 months"),
        ("Failure rate (per year)", "2"),
        ("failure_rate_per_year", "2"),
        ("Failure rate (per million hours)", "228,310502283"),
        ("Failure rate (x10^-6/h)", "228,310502283"),
        ("Failure rate (1/year)", "2"),
        ("Failure rate (%/year)", "200"),
        ("FIT", "228310,502283"),
        ("Failure rate", "2 per year"),
    ],
)
def test_ways_to_give_a_life(listed, header, cell):
    [pump] = document_of(listed(f"Name;{header};MTTR (min)\npump;{cell};90")).components.values()
    assert (pump.failure.mean, pump.repair.mean) == pytest.approx((4380, 1.5))


@pytest.mark.parametrize("engine", ["numba", "simpy"])
def test_a_list_is_the_plant_that_its_tables_would_be(listed, engine):
    table = (
        "Component,MTBF,Shape,MTTR,Repair law,Repair cv,Qty,Needed,Crew,Maker\n"
        "pump,600,1.5,48,lognormal,1.5,2,1,fitter,Acme\n"
    )
    scenario = listed(table, 'crews.fitter.size = 1\ncomponents.pump.standby = "cold"')
    ours, theirs = (
        simrel.trace(each, engine=engine, horizon=9e3) for each in (scenario, "two-pumps")
    )
    assert ours.history == theirs.history
    assert "`Maker` are not used" in scenario.warnings[0]
    assert "in series" in scenario.warnings[1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,mtbf,mttr\na,9,1\na,8,1", "parts.csv: row 3: .* a name of its own"),
        ("name,mtbf,mttr\na,lots,1", 'row 2: "lots" under `mtbf`'),
        ("name,mtbf (cycles),mttr\na,9,1", "unit of `mtbf \\(cycles\\)`"),
        ("name,failure rate (k/h),mttr\na,9,1", "unit of `failure rate"),
        ("mtbf,mttr\n9,1", "head it `name`"),
        ("name,mtbf,mttr\na,-9,1", "components.a.failure.mean: .* negative"),
        ("name,MTBF (h),mttr\na,9,1\nb,,1", "row 3: `MTBF \\(h\\)` is blank for `b`"),
        ("name,mttf,shape,mttr\na,n/a,2,1", "row 2: `mttf` is blank for `a`"),
        ("name,mtbf,mttr\na,9,", "`mttr` is blank for `a`; .*`components.a.repair`"),
        ("name,up,mttr\na,9,1", "no column has an MTBF.*parts_list.columns.mtbf"),
        ("what,mtbf,mttr\na,9,1", "parts_list.columns.name = "),
        ('name,mtbf,mttr\na,"1,500",1', "`parts_list.decimal`"),
        ("name,mtbf\na,9", "components.a: `repair` is missing"),
    ],
)
def test_faults(listed, table, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        listed(table)


@pytest.mark.parametrize(
    ("table", "scenario"),
    [
        ("Gen Name,MTTF,MTTR\ng,1500,40", ""),
        ("Bezeichnung;Lebensdauer (Std.);Reparaturzeit (Minuten)\ng;1500;2400", ""),
        ("a,b,c\ng,1500,40", 'parts_list.columns = { name = "a", mtbf = "b", repair.mean = "c" }'),
        (
            "Name,Tag,MTBF,MTTF,MTTR\nx,g,1,1500,40",
            'parts_list.columns = {name="Tag", mttf="MTTF"}',
        ),
        ("name,mtbf,mttr,number\ng,1500,40,4711", 'parts_list.columns.count = ""'),
        ('name,mtbf,mttr\ng,"1,500",40', 'parts_list = { decimal = "point", encoding = "cp850" }'),
        ("Name,Failure scale,Lebensdauer,MTTR,Shape\ng,1500,9,40,1", ""),
        ("name,mtbf,mttr\ng,,40", "components.g.failure.mean = 1500"),
    ],
)
def test_other_headers_are_read_or_named_in_the_scenario(listed, table, scenario):
    part = document_of(listed(table, scenario)).components["g"]
    assert (part.failure.mean, part.repair.mean) == (1500, 40)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ('parts_list.columns.mtbff = "mtbf"', "parts_list.columns.mtbff: .*did you mean `mtbf`"),
        ('parts_list.columns.name = "nam"', "parts_list.columns.name: .*did you mean `name`"),
        ("parts_list.columns.name = 1", "header, in quotes"),
        ('parts_list.colums.name = "name"', "parts_list.colums: .*did you mean `columns`"),
        ("parts_list = 3", "parts_list: must be a table"),
        ('parts_list.sheet = "A"', "leave out `parts_list.sheet`"),
        ('variants.v.parts_list.columns.name = "mtbf"', "parts_list: cannot be changed here"),
    ],
)
def test_faults_in_how_to_read_it(listed, scenario, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        listed("name,mtbf,mttr\na,9,1", scenario)


def test_how_to_read_a_list_needs_a_list():
    with pytest.raises(simrel.ScenarioError, match="no effect without `components_from`"):
        simrel.load({"parts_list": {"sheet": "A"}})


FMEA = """Block,Component,Mode,MTBF (h),MTTR (h),Crew,Count,Needed,Capacity (t/day)
train,pump,seal,400,8,fitter,2,1,240
train,valve,leak,900,3,,,,
train,pump,bearing,700,20,fitter,2,,
,meter,,2000,1,,,,
"""
TRAINS = """
system.series = ["trains", "meter"]
blocks.trains.parallel = ["train"]
blocks.train.copies = 2
crews.fitter.size = 8
"""


def test_a_row_for_each_mode_is_the_plant_written_in_tables(listed):
    def mode(life, repair, **keys):
        return {"failure": {"mean": life}, "repair": {"mean": repair}, **keys}

    modes = {"seal": mode(400, 8, crew="fitter"), "bearing": mode(700, 20, crew="fitter")}
    written = {
        "system": {"series": ["trains", "meter"]},
        "blocks": {
            "train": {"series": ["pump", "valve"], "copies": 2},
            "trains": {"parallel": ["train"]},
        },
        "components": {
            "pump": {"modes": modes, "count": 2, "needed": 1, "capacity": 10},
            "valve": {"modes": {"leak": mode(900, 3)}},
            "meter": mode(2000, 1),
        },
        "crews": {"fitter": {"size": 8}},
    }
    scenario = listed(FMEA, TRAINS)
    assert not scenario.warnings
    result = simrel.solve(scenario, only="long-run")
    assert result.estimates == simrel.solve(written, only="long-run").estimates
    pump = 1 / (1 + 8 / 400 + 20 / 700)
    assert result["throughput"].value == pytest.approx(40 * pump * 900 / 903 * 2000 / 2001)


@pytest.mark.parametrize(
    "table",
    [
        "Component,Failure mode,MTBF,MTTR,Capacity\np,seal,9,1,5\n,shaft,7,2,",
        "Component,Mode,MTBF,MTTR,Capacity\np,,,,5\n,seal,9,1,\n,shaft,7,2,",
        "Part,Mode,MTBF,MTTR,Capacity per day,Description\np,seal,9,1,120,a\np,shaft,7,2,120,b",
        "Part,Mode,MTBF,MTTR,Capacity (m3/8 h)\np,seal,9,1,40\np,shaft,7,2,-",
        "Part,Mode,MTBF,MTTR,capacity_t_per_day\np,seal,9,1,120\np,shaft,7,2,",
        "Part,Mode,MTBF,MTTR,Capacity (MW)\np,seal,9,1,5\np,shaft,7,2,",
        "Part,Mode,MTBF,MTTR,Capacity\np,seal,9,1,120 per day\np,shaft,7,2,",
        "Bauteil;Fehlerart;MTBF;MTTR;Kapazität (t/Tag)\np;seal;9;1;120,0\np;shaft;7;2;",
    ],
)
def test_layouts_of_modes_and_units_of_capacity(listed, table):
    [part] = document_of(listed(table)).components.values()
    means = {name: (each.failure.mean, each.repair.mean) for name, each in part.modes.items()}
    assert means == {"seal": (9, 1), "shaft": (7, 2)}
    assert (part.capacity, part.label) == (pytest.approx(5), "")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("p,seal,9,1,,\np,seal,7,2,,", "row 3: `p` has the mode `seal` twice"),
        ("p,seal,9,1,,\np,,7,2,,", "row 3: `p` has several rows, so each needs a `Mode`"),
        ("p,,9,1,,\np,,7,2,,", "row 3: .* name the modes in a column `Mode`"),
        (",seal,9,1,,", "row 2: each component needs a name"),
        ("p,seal,9,1,a,\np,shaft,7,2,b,", 'row 3: the `block` of `p` is "b" here and "a" above'),
        ("p,seal,9,1,,5\np,shaft,7,2,,6", "row 3: the `capacity` of `p` is 6"),
        ("p,seal,9,1,,\np,shaft,,2,,", "row 3: .* `p.shaft`; .*`components.p.modes.shaft.failure`"),
    ],
)
def test_faults_in_rows_of_modes(listed, rows, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        listed(f"Component,Mode,MTBF,MTTR,Block,Capacity\n{rows}")


@pytest.mark.parametrize(
    ("column", "cells", "cause"),
    [
        ("Capacity", ("5 kW", "3"), "under `Capacity` is not a number; write the number alone"),
        ("Capacity", ("-5", "3"), "components.p.capacity: an output cannot be negative"),
        ("Capacity", ("5", ""), "a member in parallel has no `capacity`"),
        ("Capacity (t/shift)", ("5", "3"), "unit of `Capacity (t/shift)` is not known"),
        ("Derates", ("0.9", "0.8"), "give the component a `capacity`"),
        ("Derates", ("yes", "no"), "under `Derates` is not a share"),
        ("Online", ("yes", "2019"), "columns `Online` are not used"),
        ("Mode", ("duty", "spare"), "columns `Mode` are not used"),
        ("Block", ("p", "p"), "columns `Block` are not used"),
    ],
)
def test_a_list_of_the_first_release_keeps_its_rows(listed, column, cells, cause):
    """That release passed over these columns."""
    system = 'system.parallel = ["p", "q"]'
    right = simrel.solve(listed("Name,MTBF,MTTR\np,9,1\nq,7,2", system)).estimates
    scenario = listed("Name,MTBF,MTTR,{}\np,9,1,{}\nq,7,2,{}".format(column, *cells), system)
    assert cause in scenario.warnings[0]
    assert simrel.solve(scenario).estimates == right


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("30,5", r"write 0.3, or put % in the header \(parts.csv, row 3\)"),
        ("0,5", r"must be above 0.*\(parts.csv, row 3\)"),
        ("0.3,-5", r"cannot be negative.*\(parts.csv, row 3\)"),
    ],
)
def test_a_bad_value_is_traced_to_its_row(listed, cells, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        listed(f"Part,Mode,MTBF,MTTR,Derates,Capacity\np,seal,9,1,,\np,shaft,7,2,{cells}")


def test_a_value_of_the_scenario_is_not_blamed_on_a_row(listed):
    with pytest.raises(simrel.ScenarioError) as caught:
        listed("Part,MTBF,MTTR,Count\np,9,1,2", "components.p.count = 0")
    assert "row" not in str(caught.value)


def test_a_skipped_column_has_one_warning_with_the_fix(listed):
    table = "Part,MTBF,MTTR,Capacity,Derates\np,9,1,5,30"
    [warning] = listed(table, 'system.series = ["p"]').warnings
    assert "write 0.3, or put % in the header (parts.csv, row 2)" in warning


def test_a_merged_cell_of_blocks_is_pointed_to(listed):
    table = "Block,Part,Mode,MTBF,MTTR\ntrain,a,x,9,1\n,,y,9,1\n,b,z,9,1"
    with pytest.raises(simrel.ScenarioError, match=r"blank in row 4 of parts\.csv.*`train` above"):
        listed(table, 'system.series = ["train"]')
    assert not listed(table, 'system.series = ["train", "b"]').warnings


def test_a_named_column_of_capacities_must_be_sound(listed):
    with pytest.raises(simrel.ScenarioError, match="under `Size` is not a number"):
        listed("Name,MTBF,MTTR,Size\np,9,1,5 kW", 'parts_list.columns.capacity = "Size"')


@pytest.mark.parametrize(
    ("column", "cell", "warning"),
    [
        ("Derated output", "0.5", "`Derated output`: every failure stops its unit altogether"),
        ("Failure mode ratio", "0.5", "each row's rate counts in full"),
        ("Crew", "c", "`Crew` is blank in row 3, so `p.shaft` has no `crew`"),
    ],
)
def test_what_would_change_the_results_is_not_passed_over(listed, column, cell, warning):
    table = f"Component,Mode,MTBF,MTTR,{column}\np,seal,9,1,{cell}\n,shaft,7,2,"
    scenario = listed(table, "crews.c.size = 1" * (column == "Crew"))
    assert any(warning in each for each in scenario.warnings)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Derates", "0,3"),
        ("Derates", "30 %"),
        ("Derating (%)", "30"),
        ("derates_pct", "30,0"),
        ("Capacity loss %", "30%"),
    ],
)
def test_a_derating_is_a_share_or_a_percentage_and_a_blank_is_a_failure(listed, header, cell):
    rows = f"p;seal;9;1;5;{cell};Yes\n;shaft;7;2;;;no\n;motor;7;2;;100%;"
    scenario = listed(f"Component;Mode;MTBF;MTTR;Capacity;{header};Online\n{rows}")
    [part] = document_of(scenario).components.values()
    read = [(part.derating(each), each.online) for each in part.modes.values()]
    assert read == [(0.3, True), (0, False), (0, None)]
    assert len(scenario.warnings) == 1


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("Derates", "30,", "seal.derates: .* for 30% write 0.3"),
        ("Derates", "half,", 'row 2: "half" under `Derates` is not a share'),
        ("Derates (%)", "0.3,", "may be 0.3% or 30%"),
        ("Derates", "0.3,maybe", "row 2: .* write yes or no"),
        ("Derates", ",yes", "seal.online: has no effect without `derates`"),
    ],
)
def test_faults_in_deratings(listed, header, cells, message):
    table = f"Component,Mode,MTBF,MTTR,Capacity,{header},Online\np,seal,9,1,5,{cells}\n,b,7,2,,,"
    with pytest.raises(simrel.ScenarioError, match=message):
        listed(table)


def test_with_a_row_for_each_component_only_our_own_word_is_a_derating(listed):
    def derates(header, scenario=""):
        loaded = listed(f"Name,MTBF,MTTR,Capacity,{header}\np,9,1,5,0.9", scenario)
        is_told = any("`parts_list.columns.derates` names" in each for each in loaded.warnings)
        return document_of(loaded).components["p"].derates, is_told

    assert derates("Derates") == (0.9, False)
    assert derates("Derating") == (None, True)
    assert derates("Derating", 'parts_list.columns.derates = "Derating"') == (0.9, False)


def test_the_scenario_goes_over_the_rows_of_modes(listed):
    changes = "components.pump = { crew = 'own', modes.seal.repair.mean = 2 }\ncrews.own.size = 1"
    pump = document_of(listed(FMEA, TRAINS.replace("crews.fitter.size = 8", changes))).components
    modes = pump["pump"].modes
    assert {pump["pump"].setting(mode, "crew") for mode in modes.values()} == {("own",)}
    assert (modes["seal"].failure.mean, modes["seal"].repair.mean) == (400, 2)


def test_blocks_of_the_list_stand_in_series_unless_the_scenario_says_otherwise(listed):
    document = document_of(listed(FMEA, "crews.fitter.size = 1"))
    assert document.system.series == ("train", "meter")
    assert document.blocks["train"].series == ("pump", "valve")


def test_a_list_whose_modes_and_blocks_are_only_remarks_still_opens(listed):
    table = "Name,Failure mode,Block,MTBF,MTTR\na,Leak,North,9,1\nb,Trip,South,7,2"
    scenario = listed(
        table, 'system.parallel = ["a", "b"]\nvariants.v.components.a.repair.mean = 3'
    )
    assert not document_of(scenario).blocks
    assert "columns `Failure mode` and `Block` are not used" in scenario.warnings[0]
    assert document_of(simrel.load(scenario, variant="v")).components["a"].repair.mean == 3


def test_ages_and_swing_spares_are_read_only_from_columns_that_are_named(listed):
    rows = "Name,MTBF,MTTR,Shape,Age (years),Swing\na,9e4,1,2,2,no\nb,9e4,1,2,3 h,\ns,9e4,1,2,,yes"
    blocks = "system.series = ['x', 'y']\n" + "".join(
        f"blocks.{name} = {{ parallel = ['{own}', 's'], standby = 'cold', switch.back = true }}\n"
        for name, own in ("xa", "yb")
    )

    def read(scenario):
        return [(each.age, each.exclusive) for each in document_of(scenario).components.values()]

    unnamed = listed(rows, blocks)
    assert read(unnamed) == [(0, None)] * 3
    keys = ['parts_list.columns.age = "Age (years)"', 'parts_list.columns.exclusive = "Swing"']
    assert all(key in " ".join(unnamed.warnings) for key in keys)
    named = listed(rows, blocks + "\n".join(keys))
    assert (read(named), named.warnings) == ([(17520, False), (3, None), (0, True)], ())


def test_a_name_is_the_same_however_its_accents_are_stored(tmp_path):
    rows = [
        "Block,Component,Mode,MTBF,MTTR",
        "Süd,Kühler,leak,90,1",
        "Su\u0308d,Ku\u0308hler,fan,80,2",
    ]
    (tmp_path / "parts.csv").write_text("\n".join(rows), "utf-8")
    text = simrel.check({"components_from": str(tmp_path / "parts.csv")})
    assert "It is valid: 1 unit," in text
    assert "Süd needs Kühler." in text

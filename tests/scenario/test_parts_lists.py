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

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
        ("name,mtbf\na,9", "components.a: `repair` is missing"),
    ],
)
def test_faults(listed, table, message):
    with pytest.raises(simrel.ScenarioError, match=message):
        listed(table)

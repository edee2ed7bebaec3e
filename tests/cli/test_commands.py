"""The commands, called in this process."""

import json
import re
import shlex

import pytest
from typer.testing import CliRunner

import simrel
from simrel.cli import app


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    return call


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_the_table_gives_down_time_in_hours_per_year_beside_availability(cli):
    done = cli("run butteroil")
    pattern = r"Availability +(9\d\.\d\d) .* %\n +Down time +(\d+) .* h per year"
    availability, hours = map(float, re.search(pattern, done.stdout).groups())
    assert hours == pytest.approx((100 - availability) * 87.6, abs=1)
    assert re.search(r"\(MTSF\), from new +15\d\.\d .* days", done.stdout)
    assert done.stderr == ""


def test_flags_give_what_the_keywords_give(cli):
    printed = cli(
        "run cooking-oil --variant shift2 --set components.filler.repair.mean=x2 --seed 007 "
        "--horizon '2 h' --times '5,1 h' --precision .05 --confidence 0.9 --only mission "
        "--only mtsf --max-events 1e6 --threads 1 --format json -o out.json -o out.csv"
    ).stdout
    result = simrel.simulate(
        "cooking-oil",
        variant="shift2",
        set={"components.filler.repair.mean": "x2"},
        seed=7,
        horizon=120,
        times=[5, 60],
        precision=0.05,
        confidence=0.9,
        only=["mtsf", "mission"],
        max_events=10**6,
    )
    assert strict(printed) == result.to_dict()


def test_the_json_is_strict_and_has_the_promised_fields(cli):
    done = cli("run two-pumps --set components.pump.count=6 --max-events 1e5 --format json")
    document = strict(done.stdout)
    assert document.keys() >= {"simrel", "time_unit", "confidence", "events"}
    assert (document["format"], document["method"], document["seed"]) == (1, "numba", 1)
    assert re.fullmatch("[0-9a-f]{64}", document["scenario"]["sha256"])
    [mtsf] = (row for row in document["estimates"] if row["measure"] == "mtsf")
    assert list(mtsf) == ["measure", "of", "time", "value", "low", "high", "note"]
    assert mtsf["high"] is None
    assert done.stderr == f"Warning: {document['warnings'][0]}\n"


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("run nowhere.toml", "nowhere.toml: there is no such file"),
        ("run butteroil --precision 5", "--precision: must lie between 0 and 1"),
        ("run butteroil --precision 0,01", "decimals with a point"),
        ("run butteroil --confidence 95", "for 95% write 0.95"),
        ("run butteroil --horizon -1", "--horizon: a time cannot be negative"),
        ("run butteroil --horizon inf", "finite"),
        ("run butteroil --times 1,x", "--times"),
        ("run butteroil --times 1,000", "no thousands separator"),
        ("run butteroil --horizon '5 ms'", "use `s`, `min`"),
        ("solve two-pumps", "components.pump.failure: a weibull life"),
        ("verify cable-plant --variant scheduled_major", "major.every"),
        ("run butteroil --replications 0", "at least 1"),
        ("run butteroil --threads 0", "at least 1"),
        ("run butteroil --seed -1", "at least 0"),
        ("run butteroil --engine simpi", "did you mean `simpy`"),
        ("run butteroil --only longrun", "did you mean `long-run`"),
        ("run butteroil --format xml", "--format"),
        ("run butteroil -o out.txt", ".json"),
        ("run butteroil -o missing/out.csv", "there is no folder"),
        ("run cable-plant --only mission", "add --horizon"),
        ("run cable-plant --period 5", "--period divides the mission"),
        ("solve two-pumps --horizon 10 --period 5 --only mtsf", "add --only mission"),
        ("run butteroil --precison 0.1", "--precision"),
        ("trace butteroil -o out.html", ".xlsx"),
        ("compare butteroil --repair lognormal", "`lognormal:cv=2`"),
        ("compare butteroil --repair weibul:shape=2", "did you mean `weibull`"),
        ("compare butteroil --repair lognormal:mean=2", "the mean is kept"),
        ("compare butteroil --repair lognormal:cv=-1", "above zero"),
        ("compare butteroil --repair fixed --repair fixed", "given twice"),
        ("compare butteroil --repair fixed --component heatr", "did you mean `heater`"),
        ("compare butteroil croissant", "different units of time"),
        ("compare butteroil --exact --repair fixed", "(fixed)"),
        ("sweep butteroil", "give --vary"),
        ("sweep butteroil --vary components.heatr.repair.rate=1,2", "did you mean `heater`"),
        ("sweep butteroil --vary components.x*.repair.rate=1,2", "matches nothing"),
        ("sweep butteroil --vary crews.filer_crew.size=1,2", "has no job"),
        ("sweep butteroil --vary crews.filler_crew.size=1:2:3", "whole number"),
        ("sweep butteroil --vary crews.filler_crew.size=1:5:1", "not a step"),
        ("sweep butteroil --vary crews.filler_crew.size=1,2 --measure mtfs", "did you mean"),
        ("sweep butteroil --vary crews.filler_crew.size=1,2 --measure profit --exact", "prices"),
        ("sweep butteroil --vary run.horizon=1,2", "not of the plant"),
        ("sweep butteroil --vary components.heater.repair.law=fixed", "simrel compare"),
        (
            "sweep butteroil --vary components.heater.repair.mean=1,2 "
            "--vary components.heater.repair.rate=3,4",
            "are one plant",
        ),
        ("rank butteroil --max-events 100", "nothing could be estimated"),
        ("rank butteroil --top 0", "at least 1"),
        ("check", "name the scenario"),
        ("example buteroil", "did you mean `butteroil`"),
    ],
)
def test_bad_requests_exit_2_with_the_remedy(cli, line, remedy):
    done = cli(line, status=2)
    assert remedy in done.stderr
    assert done.stdout == ""


def test_a_result_never_replaces_its_scenario(cli, tmp_path):
    text = '{"system": {"series": ["a"]}, "components": {"a": %s}}'
    (tmp_path / "plant.json").write_text(text % '{"failure": {"mean": 9}, "repair": "none"}')
    assert "the input itself" in cli("run plant.json -o ./plant.json", status=2).stderr


def test_check_says_what_the_scenario_models(cli):
    text = " ".join(cli("check two-pumps --variant unreliable_start").stdout.split())
    for phrase in [
        "2 identical units, 1 needed",
        "cold standby",
        "probability 0.95",
        "fitter: A crew of 1, so one job at a time",
    ]:
        assert phrase in text
    assert "Weibull of shape 1.5, mean 600 h, cv 0.679" in text
    assert "components" in strict(cli("check --schema").stdout)["properties"]


def test_trace_in_each_format(cli):
    rows = strict(cli("trace butteroil --format json").stdout)["history"]
    assert list(rows[0]) == ["time", "event", "of", "system"]
    assert 0 < rows[-1]["time"] <= 360
    assert len(cli("trace butteroil --format csv").stdout.splitlines()) == 1 + len(rows)
    assert cli("trace butteroil").stdout.count("job_start") > 0
    assert "after 50 events" in cli("trace cable-plant").stderr


def test_an_example_is_written_out_but_not_over_an_edited_one(cli, tmp_path):
    assert all(name in cli("example").stdout for name in simrel.examples())
    cli("example two-pumps -o plant.toml")
    assert (tmp_path / "plant.toml").read_text() == cli("example two-pumps").stdout
    assert "--force" in cli("example butteroil -o plant.toml", status=2).stderr
    cli("example butteroil -o plant.toml --force")
    assert "Butteroil" in cli("check plant.toml").stdout


def test_solve_says_its_method(cli):
    assert "as a Markov chain, with 12 states" in cli("solve butteroil").stdout
    line = "solve two-pumps --set components.pump.failure.law=exponential --only mtsf --format json"
    document = strict(cli(line + " --set components.pump.failure.mean=600").stdout)
    assert (document["method"], document["states"]) == ("regenerative", 2)


def test_verify_puts_the_exact_value_in_each_row(cli):
    document = strict(cli("verify three-unit-standby --format json").stdout)
    assert document["agrees"] is True
    assert all(row["low"] <= row["exact"] <= row["high"] for row in document["estimates"])

"""A user's program, written for release 0.1.0. It writes files in the current folder.

It checks names, arguments and closed forms, and no digit that depends on a seed.
"""

import csv
import json
import math
from pathlib import Path

import numpy as np
import simpy
from scipy import stats
from typer.main import get_command
from typer.testing import CliRunner

import simrel
from simrel.cli import app

TEXT = """
name = "Pump"
description = "One pump and its fitter"
system = { series = ["pump"], revenue = 10 }
crews.fitter = { size = 1, cost_per_time = 2 }
components.pump = { failure = { mean = 90 }, repair = { mean = 10 }, crew = "fitter", capacity = 5 }
variants.slow.components.pump.repair.mean = 30
"""
FILE = Path("pump.toml")
REPAIR = "components.pump.repair.mean"
ROW = "measure of time value low high note"
RECORD = "format simrel scenario time_unit method seed horizon events warnings"
ESTIMATES = f"{RECORD} confidence precision estimates"
EFFORT = {"engine": "numba", "seed": 7, "precision": 0.1, "confidence": 0.9999, "threads": 1}


def has(fields, names):
    assert set(names.split()) <= set(fields), set(names.split()) - set(fields)


def close(found, right):
    assert math.isclose(found, right, rel_tol=1e-6), (found, right)


def record(result, fields):
    """What every result about a scenario offers. It gives the JSON."""
    assert isinstance(result.scenario, simrel.Scenario)
    assert result.command.startswith("simrel ")
    assert isinstance(result.warnings, tuple)
    assert "Pump" in str(result)
    result.save("result.json", quiet=True)
    saved = json.loads(Path("result.json").read_text(encoding="utf-8"))
    assert saved.keys() == result.to_dict().keys()
    has(saved, fields)
    has(saved["scenario"], "name variant sha256")
    assert (saved["format"], saved["simrel"]) == (1, simrel.__version__)
    for name in ("time_unit", "method", "seed", "horizon", "events"):
        assert saved[name] == getattr(result, name)
    return saved


def loading():
    plant = simrel.load(FILE)
    assert (plant.name, plant.description) == ("Pump", "One pump and its fitter")
    assert (plant.source, plant.time_unit, plant.warnings) == ("pump.toml", "h", ())
    assert (plant.variant, plant.variants) == ("base", ("slow",))
    changed = simrel.load(source=plant, variant="slow", set={REPAIR: "x2"})
    assert changed.sha256 == simrel.load("pump.toml", variant="slow", set=[f"{REPAIR}=60.0"]).sha256
    assert "mean 4 h" in simrel.check(scenario=FILE, variant="slow", set=f"{REPAIR}=240 min")
    assert simrel.load(simrel.examples()["two-pumps"]).sha256 == simrel.load("two-pumps").sha256
    refusal = None
    try:
        simrel.load(FILE, set={REPAIR: -1})
    except ValueError as error:
        refusal = error
    assert isinstance(refusal, simrel.ScenarioError)
    assert REPAIR in str(refusal)


def dicts():
    laws = {
        "a": {"law": "empirical", "values": np.array([1.0, 2.5])},
        "b": stats.gamma(2, scale=3),
        "c": {"mean": np.int64(4), "shift": "30 min", "cv": None},
    }
    units = {name: {"failure": {"mean": 100}, "repair": law} for name, law in laws.items()}
    plant = simrel.load({"system": {"series": tuple(units)}, "components": units})
    assert plant.sha256 == "1987e914bd4303f2afd0fa3a4aa7cdf20ff1a272a1fef71b2f0ce8ad115e0ba9"


def solving():
    result = simrel.solve(scenario=FILE, horizon="1 day", times=[8, "12 h"], only=None)
    assert isinstance(result, simrel.Result)
    assert (result.method, result.states, result.seed, result.horizon) == ("markov", 2, None, 24)
    close(result["availability"].value, 0.9)
    close(result["busy", "fitter"].value, 0.1)
    close(result["profit", "system"].value, 8.8)
    row = result["reliability", "system", 12]
    assert isinstance(row, simrel.Estimate)
    assert (row.measure, row.of, row.time, row.note) == ("reliability", "system", 12, None)
    assert row.low == row.value == row.high
    close(row.value, math.exp(-12 / 90))
    assert result[row.key] == result.get(("reliability", "system", "12")) == row
    assert "mtsf" in result
    assert result.get("fill_rate") is None
    assert tuple(result) == result.estimates
    has(record(result, f"{ESTIMATES} states")["estimates"][0], ROW)
    close(simrel.solve(FILE, variant="slow", set={REPAIR: "x3"})["availability"].value, 0.5)


def simulating():
    asked = {"only": ["long-run", "mission"], "horizon": 100, "times": "10,50", "cluster": None}
    result = simrel.simulate(FILE, quiet=True, max_events=1e7, **asked, **EFFORT)
    assert result["availability"].low < 0.9 < result["availability"].high
    assert (result.method, result.seed) == ("numba", 7)
    assert (result.precision, result.confidence) == (0.1, 0.9999)
    has(result.table.columns, ROW)
    record(result, ESTIMATES)
    for ending in ("csv", "xlsx"):
        result.save(Path(f"result.{ending}"), quiet=True)
    has(next(csv.reader(Path("result.csv").read_text(encoding="utf-8-sig").splitlines())), ROW)
    slow = simrel.simulate(FILE, variant="slow", engine="simpy", only="mtsf", replications=50)
    assert (slow.method, slow.precision, slow.scenario.variant) == ("simpy", None, "slow")

    both = simrel.verify(FILE, variant="slow", set=None, quiet=True, only="long-run", **EFFORT)
    assert isinstance(both, simrel.Verification)
    assert (both.agrees, both.confidence) == (True, 0.9999)
    first = both.checks[0]
    assert (first.agrees, first.exact) == (True, both.solution[first.simulated.key].value)
    assert first.simulated in both.simulation.estimates
    saved = record(both, f"{RECORD} confidence agrees exact_method states estimates")
    has(saved["estimates"][0], f"{ROW} exact agrees")


def studying():
    found = simrel.compare(FILE, variant=["base", "slow"], exact=True, quiet=True, only="long-run")
    assert isinstance(found, simrel.Comparison)
    assert (found.variants, found.confidence) == (("base", "slow"), None)
    close(found["slow"]["availability"].value, 0.75)
    close(found.difference("slow", "availability").value, -0.15)
    verdict = found.verdicts[0]
    assert (verdict.variant, verdict.word) == ("slow", "worse")
    close(verdict.bound, -verdict.difference.value)
    has(found.differences.columns, f"variant {ROW}")
    has(found.table.columns, f"variant {ROW} difference difference_low difference_high")
    saved = record(found, f"{ESTIMATES} variants differences verdicts")
    has(saved["differences"][0], f"variant {ROW}")
    has(saved["verdicts"][0], "variant measure verdict")
    laws = {"repair": ["fixed", "lognormal:cv=2"], "failure": "exponential", "component": "pump"}
    assert len(simrel.compare(FILE, **laws, only="long-run", **EFFORT).variants) == 2
    other = simrel.load(FILE, set="name=Other")
    assert simrel.compare(FILE, other, set={REPAIR: 5}, exact=True).variants == ("Pump", "Other")

    sweep = simrel.sweep(FILE, vary={REPAIR: np.array([10, 30])}, measure="profit", exact=True)
    assert isinstance(sweep, simrel.Sweep)
    assert sweep.best.settings == sweep.settings[sweep.best.variant] == {REPAIR: 10}
    assert (sweep.variants, sweep.best.rivals) == ((f"{REPAIR}=10", f"{REPAIR}=30"), ())
    close(sweep.best.estimate.value, 8.8)
    has(record(sweep, f"{ESTIMATES} variants differences best")["best"], f"{ROW} settings rivals")
    assert len(simrel.sweep(FILE, f"{REPAIR}=10:30:3", variant="slow", exact=True).variants) == 3

    ranking = simrel.rank(FILE, top=5, variant="base", set=None, exact=True, quiet=True)
    assert isinstance(ranking, simrel.Ranking)
    close(ranking.base["availability"].value, 0.9)
    close(ranking.gain("pump", "shorter_repair").value, 90 / 99 - 0.9)
    close(ranking.gain(of="pump", change="never_failing", measure="profit").value, 1.2)
    changes = {each.change for each in ranking.gains if each.estimate.value is not None}
    has(changes, "lower_failure_rate shorter_repair never_failing one_more_repairer")
    has(record(ranking, f"{ESTIMATES} gains")["gains"][0], f"change {ROW}")
    assert ranking.plot("gains", "pareto", quiet=True).axes
    ranking.save("ranking.svg")


def histories():
    trace = simrel.trace(FILE, engine="simpy", horizon=1e4, seed=3, max_events=1e4, quiet=True)
    assert isinstance(trace, simrel.Trace)
    first = trace.history[0]
    assert (first.event, first.of, first.system) == ("failure", "pump.failure", "failed")
    has(record(trace, f"{RECORD} history")["history"][0], "time event of system")

    env = simpy.Environment()
    live = simrel.embed(scenario=FILE, env=env, seed=3, replication=0)
    assert isinstance(live, simrel.LivePlant)
    assert (live.state(), live.is_up(of="pump"), live.output()) == ("up", True, 5)
    env.run(until=live.failure("pump") & live.outage())
    close(env.now, first.time)
    assert (live.state("pump"), live.output()) == ("failed", 0)
    env.run(until=live.restoration())
    assert live.is_up()


def fitting():
    lives = "".join(f"{hours},north\n" for hours in range(100, 1300, 100))
    Path("lives.csv").write_text(f"Life,Site\n{lives}5,south\n", encoding="utf-8")
    unused = dict.fromkeys(["by", "sheet", "dates", "timezone", "renews"])
    fit = simrel.fit(
        table="lives.csv",
        column={"time": "Life"},
        where="Site=north",
        pool=False,
        as_="failure",
        time_unit="h",
        decimal="point",
        law="exponential",
        confidence=0.9,
        **unused,
    )
    assert isinstance(fit, simrel.Fit)
    assert (fit.time_unit, fit.command.split()[:2]) == ("h", ["simrel", "fit"])
    saved = fit.to_dict()
    has(saved, "format simrel source time_unit confidence reading set_aside warnings fits")
    [chosen] = [each for each in saved["fits"] if each["chosen"]]
    facts = "variant of quantity law chosen mean events censored aic aicc"
    has(chosen, f"{facts} parameters intervals")
    has(fit.table.columns, facts)
    close(chosen["parameters"]["mean"], 650)
    close(simrel.solve(fit.scenario, only="mtsf")["mtsf"].value, 650)
    assert fit.plot().axes
    fit.save("fitted.toml", quiet=True, force=True)


def commands():
    what_if, output = "--variant --set", "--format --output -o"
    measures = f"{what_if} {output} --only --horizon --times"
    effort = "--engine --seed --precision --confidence --replications --max-events --threads"
    effort += " --cluster --quiet -q"
    flags = {
        "run": f"{measures} {effort}",
        "verify": f"{measures} {effort}",
        "solve": measures,
        "compare": f"{measures} {effort} --exact --repair --failure --component",
        "sweep": f"{measures} {effort} --exact --vary --measure",
        "rank": f"{what_if} {output} {effort} --exact --top",
        "trace": f"{what_if} {output} --horizon --engine --seed --max-events --quiet",
        "check": f"{what_if} --schema --quiet",
        "example": "--output -o --force",
        "fit": f"{output} --column --where --by --pool --as --time-unit --sheet --decimal --dates "
        "--timezone --renews --law --confidence --force --quiet",
    }
    for name, command in flags.items():
        has(
            [flag for each in get_command(app).commands[name].params for flag in each.opts], command
        )
    done = CliRunner().invoke(app, ["solve", "pump.toml", "--only", "mtsf", "--format", "json"])
    close(json.loads(done.stdout)["estimates"][0]["value"], 90)
    assert CliRunner().invoke(app, ["run", "absent.toml"]).exit_code == 2


if __name__ == "__main__":
    FILE.write_text(TEXT, encoding="utf-8")
    for part in (loading, dicts, solving, simulating, studying, histories, fitting, commands):
        part()

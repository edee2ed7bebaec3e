"""The page of one result: what leads it, what it advises, and what `--all` adds."""

import ast
import json
import re
import shlex
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import simrel
from simrel import Estimate
from simrel.cli import app
from simrel.estimation.rows import unsettled
from simrel.report.plots import selection
from simrel.report.quantities import Quantity
from simrel.report.text import advice, key_figures, result_page
from simrel.report.text.findings import sentences
from simrel.report.text_tables import WIDTH
from tests.plants import clockwork, markov, series, single

ROUGH = {"precision": 0.2, "threads": 1}
TESTED = {"hidden": True, "inspections": {"test": {"every": 100}}}
STOP = {"stop": {"every": 100, "duration": 10}}
CLEANING = {"clean": {"every": 24, "first": 13, "duration": 1}}


def words(text):
    return " ".join(str(text).split())


def fleet(**keys):
    return single(markov(90, 10, count=20, needed=1, cost=876, **keys)) | {"currency": "EUR"}


def figures(result):
    return {each.label: each.quantity.phrase(each.estimate) for each in key_figures.of(result)}


def line(**system):
    units = {name: markov(30, 2, capacity=size) for name, size in [("a", 12), ("b", 10)]}
    plant = series(units | {"c": markov(9, 2, capacity=14)}, **system)
    plant["system"]["series"] = ["a", "one", "b", "two", "c"]
    return plant | {"buffers": {"one": {"size": 50}, "two": {"size": 5}}}


@pytest.mark.parametrize(
    "name", ["data-centre", "gas-plant", "truck-fleet", "safety-function", "butteroil"]
)
def test_a_bundled_scenario_of_each_purpose_fits_a_screen(name):
    result = simrel.simulate(name, **ROUGH)
    lines = str(replace(result, warnings=())).splitlines()
    # Its 20 years follow the screen.
    assert len(lines) <= (40 if name == "gas-plant" else result_page.SCREEN)
    assert max(map(len, lines)) <= WIDTH
    assert lines[3].startswith("At a glance")
    assert "--all" in lines[-1]
    assert result.text(all=True).count("\nPeriod") == bool(result.period)


def test_a_fleet_leads_with_its_share_and_its_cost():
    # Each unit is up for 90 h in 100, and so fails 87.6 times a year.
    assert figures(simrel.solve(fleet(), only="long-run")) == {
        "Share up (a)": "90%",
        "Mean number up (a)": "18 of 20",
        "Cost": "1.53475 million EUR per year",
    }


def test_a_fleet_that_was_never_all_down_shows_no_bounds_unless_asked():
    result = simrel.simulate(fleet(), horizon=100, period=50, replications=20)
    text = replace(result, warnings=()).text(all=True)
    assert not re.search("at least|at most|unknown|Profit", text)
    assert "never seen down" in text
    asked = replace(result, _asked=("only", "times"))
    assert re.search(r"\(MTSF\) .* at least .* No failure by t", words(asked))


def test_many_nines_lead_with_the_chance_of_an_outage():
    found = figures(simrel.solve(single(markov(1e4 - 1, 1, count=2, needed=1)), horizon=87_600))
    assert list(found)[:3] == ["Availability (8 nines)", "Unavailability", "Down time"]
    # Outages come at 2e-8 per h.
    assert found["Chance of any outage in the first 10 years"].startswith("0.175")


def test_a_safety_function_leads_with_its_pfd():
    result = simrel.simulate(single(markov(1e4, 0.01, **TESTED)), precision=0.05)
    pfd, reduction, *_ = key_figures.of(result)
    assert "PFDavg" in pfd.label
    assert reduction.estimate.value == pytest.approx(2e4 / 100, rel=0.1)
    assert reduction.estimate.low == 1 / pfd.estimate.high


def test_a_plant_that_earns_nothing_has_a_cost_and_no_profit():
    plant = single(clockwork(9, 1, cost=10, capital_cost=500))
    result = simrel.simulate(plant, horizon=95, period=50)
    assert "profit" not in (result.text(all=True) + " ".join(sentences(result))).lower()
    assert figures(result)["Present cost over the first 95 h"] == "590"


@pytest.mark.parametrize(
    ("asked", "shown"),
    [
        ({"times": [3]}, "Up at t"),
        ({"period": 10}, "10 to 20"),
        ({"horizon": 30}, "Up time"),
        ({"only": ["long-run", "mtsf"]}, "(MTSF)"),
        ({"only": "mission"}, "Output, median"),
    ],
)
def test_what_a_flag_asks_for_is_on_the_short_page(asked, shown):
    plant = line() | {"run": {"horizon": 20, "period": 5, "times": [1]}}
    if "horizon" in asked:
        plant = single(markov(9, 1)) | {"run": plant["run"]}
    assert shown in str(simrel.simulate(plant, replications=200, **asked))
    assert shown not in str(simrel.simulate(plant, replications=200))


def test_the_flag_all():
    def run(flags):
        return CliRunner().invoke(app, ["solve", "butteroil", *flags.split()])

    result = simrel.solve("butteroil")
    assert (run("").stdout, run("--all").stdout) == (f"{result}\n", f"{result.text(all=True)}\n")
    assert ("MTBF" in str(result), "MTBF" in result.text(all=True)) == (False, True)
    data = run("--all --format json")
    assert json.loads(data.stdout) == result.to_dict()
    assert "--all adds nothing" in data.stderr


def test_a_row_that_may_miss_keeps_its_note_and_supports_no_advice():
    plain = simrel.simulate(line(), only="long-run", **ROUGH)
    result = replace(plain, estimates=tuple(map(unsettled, plain)))
    assert (bool(advice.of(plain)), advice.of(result)) == (True, [])
    for text in (str(result), result.text(all=True)):
        assert "[1] The plant had not settled" in text
        rows = [each for each in text.splitlines() if re.match(r"  .*\d to \d", each)]
        assert len(rows) > 5
        assert all("[1]" in each for each in rows)
    assert all("[1]" in each for each in sentences(result))


def stocked(name="parts"):
    plant = single(markov(50, 1, spare=name))
    return plant | {"spares": {name: {"stock": 0, "lead_time": {"mean": 20}}}}


def crewed(**crew):
    return single(markov(20, 5, count=4, needed=3, crew="c"), {"c": {"size": 1, **crew}})


def seldom_called(**crew):
    return single(markov(500, 1, crew="c"), {"c": {"size": 1, **crew}})


def pairs(life=900, **keys):
    both = {"count": 2, "needed": 1}
    return series({"a": markov(5e3, 1, **both), "b": markov(life, 1, **both, **keys)})


ADVICE = {
    "stock": (stocked(), "keeping a stock of parts", "spares.parts.stock=0,1,2,3"),
    "crew": (crewed(), "one more in the crew c", "crews.c.size=1,2,3"),
    "call-out": (seldom_called(callout=4), "quicker call-out", "crews.c.callout.mean=x"),
    "hours": (seldom_called(hours="Mon-Fri 8-16"), "longer hours", "crews.c.hours=24/7"),
    "tests": (single(markov(500, 1, **TESTED)), "testing a more often", "test.every=x"),
    "shutdown": (single(markov(500, 1), maintenance=STOP), "shutdown system.stop", "stop.every=x"),
    "a shutdown within hours": (
        single(markov(500, 1), hours="Mon-Fri 6-22", maintenance=CLEANING),
        "shutdown system.clean",
        "clean.duration.mean=x",
    ),
    "a shutdown in its season": (
        single(markov(500, 1, capacity=9), demand={"values": [9, 5], "step": 50}, maintenance=STOP),
        "shutdown system.stop",
        "stop.duration.mean=x",
    ),
    "beta": (pairs(beta=0.02), "common cause (beta) of b", "components.b.beta=0.005,0.01,0.02"),
    "common cause": (
        pairs() | {"common_causes": {"fire": {"failure": {"mean": 1e4}, "strikes": ["b"]}}},
        "common cause fire",
        "common_causes.fire.failure.mean=x",
    ),
    "task": (
        single(markov(500, 1, maintenance={"oil": {"after": 50, "duration": 5}})),
        "task a.oil",
        "oil.after.mean=x",
    ),
    "buffer": (line(), "buffer two", "buffers.two.size=x"),
    "equipment": (series({"a": markov(90, 1), "b": markov(9, 1)}), "Look at b", "rank"),
    "redundancy": (pairs(), "one more unit of b", "components.b.count=2,3"),
    "doubt": (
        single({"failure": {"mean": 9, "uncertainty": {"events": 9}}, "repair": {"mean": 1}}),
        "1 law in doubt",
        "uncertainty",
    ),
    "an awkward name": (stocked("it's $A & b"), "keeping a stock", "stock=0,1,2,3"),
}


@pytest.mark.parametrize(("plant", "text", "flag"), ADVICE.values(), ids=ADVICE)
def test_advice_follows_from_the_rows_and_its_command_runs(plant, text, flag, tmp_path):
    path = tmp_path / "my plant.json"
    path.write_text(json.dumps(plant | {"variants": {"other": {"name": "Other"}}}))
    result = simrel.simulate(path, variant="other", set="description=Changed", **ROUGH)
    [found] = (each for each in advice.of(result) if text in each.text)
    assert flag in found.command
    assert f"\n     {found.command}\n" in str(result)
    _, *typed = shlex.split(found.command)
    assert typed[1:6] == [str(path), "--variant", "other", "--set", "description=Changed"]
    done = CliRunner().invoke(app, [*typed, "--precision", "0.3", "--threads", "1"])
    assert (done.exit_code, done.stdout.split("\n")[0]) == (0, "Other (variant other)")


def test_a_plant_without_a_file_gets_a_call_in_python():
    result = simrel.solve(stocked(), only="long-run", horizon=24)
    call = ast.parse(advice.of(result)[0].command, mode="eval").body
    assert (ast.unparse(call.func), ast.unparse(call.args[0])) == (
        "simrel.sweep",
        "result.scenario",
    )
    keywords = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
    swept = simrel.sweep(result.scenario, **keywords, exact=True, only="long-run")
    assert swept.best.settings == {"spares.parts.stock": 3}


def test_a_sweep_leaves_out_the_change_that_it_overwrites(tmp_path):
    (path := tmp_path / "plant.json").write_text(json.dumps(crewed()))
    result = simrel.solve(path, set={"crews.c.size": 1, "components.a.repair.mean": 6})
    [command] = (each.command for each in advice.of(result) if "--vary" in each.command)
    assert command.endswith("json --set components.a.repair.mean=6 --vary crews.c.size=1,2,3")


@pytest.mark.parametrize(
    ("plant", "text"),
    [
        (stocked() | {"spares": {"parts": {"stock": 4, "lead_time": {"mean": 20}}}}, "stock"),
        (crewed(size=4), "in the crew"),
        (series({"a": markov(9, 1), "b": markov(9, 1)}), "Look at"),
    ],
)
def test_no_advice_is_given_that_the_rows_do_not_support(plant, text):
    [only] = advice.of(simrel.solve(plant, only="long-run"))
    assert text not in only.text


@pytest.mark.parametrize(("beta", "is_common"), [(0.02, True), (1e-5, False)])
def test_one_more_unit_is_advised_only_where_it_gains(beta, is_common):
    def down(count):
        changed = {"components.b.count": count}
        return simrel.solve(pairs(2e3, beta=beta), set=changed, only="long-run")

    said = " ".join(each.text for each in advice.of(down(2)))
    assert ("(beta)" in said, "one more unit" in said) == (is_common, not is_common)
    assert (down(3)["unavailability"].value > down(2)["unavailability"].value / 2) is is_common


@pytest.mark.parametrize(("hours", "is_advised"), [("Mon-Fri 8-16", False), ("Mon-Fri 8-12", True)])
def test_longer_hours_are_advised_only_if_the_plant_runs_without_its_crew(hours, is_advised):
    crew = {"c": {"size": 1, "hours": hours}}
    both = series({name: markov(100, 2, crew="c") for name in "ab"}, hours="Mon-Fri 8-16")
    result = simrel.simulate(both | {"crews": crew}, only="long-run", **ROUGH)
    assert result["wait", "c"].low > 0.5
    assert any("crews.c" in each.command for each in advice.of(result)) is is_advised


def test_a_plant_that_sells_its_output_is_advised_on_that():
    units = {"half": markov(10, 1, count=2, needed=1, capacity=5), "all": markov(50, 1)}
    for price, name in [({}, "all"), ({"revenue_per_output": 1}, "half")]:
        result = simrel.simulate(series(units, **price), only="long-run", **ROUGH)
        assert advice.of(result)[0].text.startswith(f"Look at {name}")
        assert ("causes of lost output" in str(result)) is bool(price)


def test_an_uncertain_leader_is_not_skipped():
    plain = simrel.solve(series({name: markov(90, 1) for name in "abcdef"}), only="long-run")
    shares = {"a": (0.97, 1e-3, 1), "b": (0.02, 0.019, 1)}
    rows = (
        Estimate(each.measure, each.of, None, *shares.get(each.of[0], (0.0025, 0, 1)))
        if each.measure == "downtime_share"
        else each
        for each in plain
    )
    result = replace(plain, estimates=tuple(rows), confidence=0.95)
    assert re.search(r"causes of down time.*\n  a.failure .*\n  b.failure .*\n\n", str(result))
    assert "No cause is clearly the largest: a.failure has 97%" in " ".join(sentences(result))


@pytest.fixture(scope="module")
def declining():
    """The units make 10 for 9 h in 10, against a demand of 10 and later of 5."""
    units = {"a": clockwork(9, 1, capacity=10), "b": clockwork(699, 1)}
    plant = series(units, demand={"values": [10, 5], "step": 300}, revenue_per_output=1)
    run = {"horizon": "20 days", "period": "1 day"}
    return simrel.simulate(plant | {"run": run}, replications=4)


def test_output_over_the_horizon_leads_and_the_long_run_is_named(declining):
    found = figures(declining)
    assert next(iter(found.items())) == ("Production availability over 480 h", "90% of the demand")
    assert found["Output over the first 480 h"] == "3,510"
    assert [each for each in found if "480" not in each] == [
        f"{each}, in the long run" for each in ("Throughput", "Lost output", "Profit")
    ]


def test_the_periods_of_the_file_stand_side_by_side_below_the_causes(declining):
    text = str(declining)
    table = text[text.index("\nDay ") :].strip().split("\n\n")[0].splitlines()[1:]
    cells = [line.split() for line in table if line.strip()]
    found = {int(row[at]): float(row[at + 1]) for row in cells for at in range(0, len(row), 4)}
    outputs = [each.value for each in declining if each.measure == "period_output"]
    assert found == pytest.approx(dict(enumerate(outputs, 1)))
    assert (len(found), len(cells), "causes of lost output, long run" in text) == (20, 7, True)
    asked = str(replace(declining, _asked=("period",)))
    assert ("Median" in text, "Median" in asked, "causes of lost" in asked) == (False, True, True)


def test_the_whole_page_repeats_no_key_figure(declining):
    text = declining.text(all=True)
    assert [text.count(each) for each in ("  Throughput", "  Profit,", " 3,510 ")] == [1, 1, 4]
    assert not re.search(r"\n  (Profit|Output)  ", text)


@pytest.mark.parametrize(
    ("row", "phrase"),
    [
        ((42.003, 41.996, 42.018), "about 42 days"),
        ((42, 42, 42), "42 days"),
        ((42.003, 40, 44), "42.0 days (40.0 to 44.0)"),
    ],
)
def test_a_reason_has_no_needless_digits(row, phrase):
    assert Quantity("days").rough_phrase(Estimate("wait", "parts", None, *row)) == phrase


@pytest.mark.parametrize(
    ("clauses", "is_mild"),
    [
        (
            "the unavailability is known to ±1.5%, not ±1%; the MTSF is known to ±9%",
            True,
        ),
        ("the MTSF is known to ±9%, not ±1%; the long run could not begin", False),
        ("the plant has not settled, so its intervals may miss the true values", False),
    ],
)
def test_only_a_warning_that_casts_doubt_precedes_the_advice(clauses, is_mild, monkeypatch):
    monkeypatch.setattr(selection, "of_plant", lambda data: [])
    warning = f"The budget of events (100) does not suffice: {clauses}. Raise --max-events."
    page = replace(simrel.solve(crewed()), warnings=(warning,))._report(quiet=True).decode()
    assert (page.index(warning) > page.index("What to do")) is is_mild
    assert ('href="#precision"' in page) is is_mild


def test_a_dip_at_a_shutdown_is_explained():
    plant = single(markov(500, 1), maintenance=STOP)
    text = words(simrel.simulate(plant, horizon=200, times=[50, 100, 105, 200], replications=200))
    assert "At 100 h and 200 h, system.stop (shutdown) begins." in text
    assert "At 105 h, system.stop (shutdown) is under way." in text
    assert "At 50 h" not in text


def test_a_wide_table_of_periods_stays_one_table():
    plant = line(revenue_per_output=1e7, downtime_cost=1e7)
    plant |= {"currency": "pounds sterling", "output_unit": "cubic metres"}
    text = str(simrel.simulate(plant, only="mission", horizon=20, period=10, replications=200))
    assert (text.count("\nPeriod"), "no room for Median" in text) == (1, True)
    assert max(map(len, text[text.index("\nPeriod") :].splitlines())) <= WIDTH


@pytest.mark.parametrize(
    ("row", "phrase"),
    [
        ((0, 0, 60), "at most 60 h"),
        ((0, 0, 0), "0 h"),
        ((None, 2, None), "at least 2.0 h"),
        ((2, None, None), "2 h (interval unknown)"),
    ],
)
def test_a_phrase_reads_well_whatever_the_interval(row, phrase):
    assert Quantity("h").phrase(Estimate("downtime_p90", "system", None, *row)) == phrase


@pytest.mark.parametrize(
    "plant",
    [
        single(markov(1e4, 1, count=4, needed=1, crew="c"), {"c": {"size": 4}}, revenue=5),
        single(markov(200, 1), revenue=5),
        single(clockwork(10, 0, capacity=2)),
    ],
    ids=["never seen down", "seldom down", "never down"],
)
def test_bounds_and_zeros_read_well_in_sentences(plant):
    result = simrel.simulate(plant, horizon=10, max_events=1e5, rare="off")
    text = " ".join(sentences(result))
    assert "availability is" in text
    assert not re.search(r"\b(at|than|exceeds) at |0 to 0\)|unknown|\b(of|reaches|for) 0 ", text)


def test_a_service_that_waits_for_its_unit_is_no_reason_for_more_repairers():
    service = {"service": {"every": 50, "stagger": True, "duration": 1}}
    plant = fleet(crew="ample", spare="parts", maintenance=service)
    plant |= {"crews": {"ample": {"size": 20}}, "spares": {"parts": {"stock": 0, "lead_time": 40}}}
    result = simrel.simulate(plant, only="long-run", **ROUGH)
    assert result["wait", "ample"].low > 5
    said = " ".join(each.text for each in advice.of(result))
    assert "stock of parts" in said
    assert "ample" not in said

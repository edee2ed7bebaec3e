"""Buffers, profiles, hours, losses and periods in words, tables, plots and files."""

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import simrel
from simrel.engines.interface import Entry, Happening
from simrel.model.building import build_plant
from simrel.model.plant import Condition
from simrel.report.plots.history import closed_periods, down_periods
from simrel.report.text.findings import sentences
from tests.diagrams import sheets_of, symbols, texts
from tests.plants import clockwork, markov, series, single


def words(text):
    return " ".join(str(text).split())


def tank(name="tank", **system):
    """The pump stops at 8, the tank is dry from 9 to 10, and full again at 11."""
    plant = single(clockwork(8, 2, capacity=10), demand=5, **system)
    plant["system"]["series"].append(name)
    return plant | {"buffers": {name: {"size": 5}}, "output_unit": "t", "currency": "EUR"}


@pytest.fixture(scope="module")
def by_periods():
    plant = tank(revenue_per_output=2, discount_rate=0.1)
    return simrel.simulate(plant, horizon=25, period=10, replications=4)


def test_check_says_every_key():
    hourly = 50 + np.arange(8760) % 24
    plant = {
        "output_unit": "t",
        "currency": "EUR",
        "run": {"horizon": "20 years", "period": "1 year"},
        "system": {
            "series": ["cell", "packer", "silo"],
            "demand": {"values": hourly, "step": 1},
            "hours": "Mon-Fri 0-24",
            "wear": "output",
            "discount_rate": 0.08,
        },
        "blocks": {
            "cell": {
                "series": ["mill", "hopper"],
                "copies": 2,
                "capacity": 85,
                "ramp": {"time": 2, "share": 0.4},
            }
        },
        "components": {
            "mill": markov(90, 1, capacity=90, stress=1.5, derates=0.25, online=True),
            "packer": markov(90, 1, capacity={"values": [80, 100, 100], "step": 8}),
        },
        "buffers": {
            "hopper": {"size": 0},
            "silo": {"size": "2 h", "start": 0.25, "capital_cost_per_size": 10},
        },
    }
    text = words(simrel.check(plant))
    for phrase in [
        "system flows through 2 copies of cell, packer and silo, in that order",
        "Stage 2: the outlet of cell#1 and cell#2/mill, up to 85 t per h",
        "gives only 40% of its capacity for a time: exactly 2 h",
        "It holds 123 t, which is 2 h at the mean demand. It starts 25% full",
        "Capital cost: 1,230 EUR, at 10 EUR per t",
        "hopper: It holds nothing. The plant has 2 of these",
        "ages at 1.5 times the usual speed",
        "loses 25% of its capacity and runs on, also during the repair",
        "mean of 93.3333, by a profile that repeats every 24 h: 80 for 8 h, then 100 for 16 h",
        "50 to 73 t per h, with a mean of 61.5, by a profile that repeats every 1 year, in 8,760",
        "which is 120 h a week",
        "Wear goes by output",
        "discounted by 8% a year",
        "lasts 20 years, in periods of 1 year",
    ]:
        assert phrase in text
    assert len(text) < 2500


def test_the_table_and_the_findings_lead_with_output(by_periods):
    text = words(by_periods.text(all=True))
    assert text.index("Production availability") < text.index("Availability")
    assert "Period, h Output, t" in text
    assert "0 to 10 45 " in text
    assert "20 to 25 25 " in text
    assert "which oil and gas call P90" in text
    found = list(sentences(by_periods))
    assert found[0].startswith("Over the first 25 h the mean output is 115 t")
    assert found[1].startswith("In the long run the plant delivers")


def test_the_plots_show_the_rows(by_periods):
    [axes] = by_periods.plot("periods").axes
    output, demand = (each.get_data() for each in axes.patches)
    assert list(output.edges) == [0, 10, 20, 25]
    assert [*output.values, *demand.values] == pytest.approx([45, 45, 25, 50, 50, 25])
    [axes] = by_periods.plot("buffers").axes
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([80, 10, 70], abs=0.5)


def test_the_workbook_has_a_row_for_each_period(by_periods, tmp_path):
    by_periods.save(tmp_path / "r.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    heading, *rows = book.get_sheet_by_name("periods").to_python()
    at = heading.index("period_output")
    assert {row[0]: row[at] for row in rows} == pytest.approx({10: 45, 20: 45, 25: 25})
    about = book.get_sheet_by_name("about").to_python()
    assert ["period", 10] in about
    assert "call P90" in str(about)


def test_the_period_is_kept_and_repeated(by_periods):
    assert by_periods.period == by_periods.to_dict()["period"] == 10
    assert "--period 10" in by_periods.command
    unused = simrel.solve(single(markov(9, 1)) | {"run": {"period": 5}})
    assert ["period" in each for each in unused.warnings] == [True]


def test_hours_down_are_of_the_operating_hours():
    """It is down for a tenth of the 40 h a week, which are 2,086 h a year."""
    plant = single(markov(0.09, 0.01, capacity=7), hours="Mon-Fri 8-16")
    result = simrel.simulate(plant, only="long-run", precision=0.02)
    [row] = (each for each in result.text(all=True).splitlines() if each.startswith("  Down time"))
    assert float(row.split()[2]) == pytest.approx(208.6, rel=0.04)
    assert "per week" in words(result)
    assert "operating hours, 2,086 h a year" in words(result.text(all=True))


def test_times_and_periods_outside_the_hours_say_so():
    plant = single(markov(9, 1, capacity=7), hours="Mon-Fri 8-16")
    text = words(simrel.simulate(plant, horizon=168, period=24, times=[8, 20], replications=20))
    assert "At 20 h the plant is outside its hours" in text
    assert "5 to 6 0 0 0 0 - [" in text


def test_the_pareto_chart_hides_none_of_the_loss():
    """A fifth of the demand is lost with nothing down, and there are more causes than bars."""
    modes = {f"m{at}": markov(400 + 50 * at, 1) for at in range(15)}
    result = simrel.simulate(single({"modes": modes, "capacity": 8}, demand=10), only="long-run")
    [axes] = result.plot("losses").axes
    labels = [each.get_text() for each in axes.get_yticklabels()]
    assert ("nothing down" in labels[0], labels[-1]) == (True, "the other 4")
    assert sum(bar.get_width() for bar in axes.patches) == pytest.approx(100)
    [axes] = result.plot("equipment").axes
    down = 1 - result["availability"].value
    expected = 100 * np.array([2, 8 * down]) / (2 + 8 * down)
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(expected, rel=0.01)


def test_a_plot_with_nothing_to_see_is_left_out():
    result = simrel.simulate(single(markov(9, 1, capacity=2, derates=0.5, online=True)), horizon=9)
    for name in ["periods", "line", "buffers", "losses", "availability", "spread", "pareto"]:
        with pytest.raises(simrel.ScenarioError, match="nothing to draw"):
            result.plot(name)


def test_the_diagram_has_each_buffer_in_its_place():
    plant = series({name: markov(9, 1, capacity=2) for name in "abc"})
    plant["system"]["series"] = ["a", "one", "inner", "c"]
    plant["blocks"] = {"inner": {"series": ["b", "two"]}}
    plant["buffers"] = {"one": {"size": 3}, "two": {"size": "2 h"}}
    result = simrel.simulate(plant, only="long-run", precision=0.2)
    [sheet] = sheets_of(result)
    assert symbols(sheet) == ["a", "one", "b", "two", "c"]
    assert symbols(sheet, "tank") == ["one", "two"]
    assert texts(sheet)[texts(sheet).index("two") + 1] == "size 4"


def test_a_buffers_name_stays_text(tmp_path):
    name = "<i>$\\frac{a}$"
    simrel.simulate(tank(name), only="long-run", replications=4).save(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert ">&lt;i&gt;$\\frac{a}$</text>" in page
    assert "<i>" not in page


def test_a_timeline_shows_deratings_until_they_are_mended():
    modes = {
        "foul": clockwork(2, 6, derates=0.5, online=True),
        "trip": clockwork(4, 1, renews="all"),
    }
    scenario = simrel.load(single({"modes": modes, "capacity": 2}))
    plant, up, failed = build_plant(scenario), Condition.DEGRADED, Condition.FAILED
    history = [
        Entry(1, Happening.HOURS_START, 0, Condition.FULL),
        *(Entry(2, each, 0, up) for each in (Happening.DERATED, Happening.JOB_START)),
        *(Entry(4, each, 1, failed) for each in (Happening.FAILURE, Happening.JOB_START)),
        Entry(5, Happening.JOB_END, 1, up),
        Entry(8, Happening.JOB_END, 0, Condition.FULL),
        Entry(9, Happening.HOURS_END, 0, Condition.FULL),
        Entry(11, Happening.PROFILE_STEP, 7, Condition.FULL),
    ]
    assert down_periods(plant, history)["a"] == [
        *((2, 2, "Derated"), (4, 1, "Failed"), (5, 3, "Derated"))
    ]
    assert closed_periods(history) == [(0, 1), (9, 11)]


def test_a_trace_names_the_buffer():
    rows = [each[:3] for each in simrel.trace(tank(), horizon=12).history if each.of == "tank"]
    assert rows[-2:] == [(9, "buffer_empty", "tank"), (11, "buffer_full", "tank")]

"""Reports, plots and workbooks."""

import html
import json
import re
import shlex
import xml.etree.ElementTree as ET

import openpyxl
import pytest
from matplotlib.text import Text
from typer.testing import CliRunner

import simrel
from simrel.cli import app
from simrel.engines.kernel.engine import KernelEngine
from simrel.model.building import build_plant
from simrel.report.plots.history import down_periods
from tests.plants import clockwork, markov, series, single

NAMES = ["<b>", "$x$", "[red]", "=1+1", r"$\frac$", "_hidden", "泵"]
COMMANDS = [
    "run three-unit-standby --precision 0.05 --seed 4 --set 'components.*.repair.rate=x2'",
    "solve croissant --variant whole_line_stops --times 1,2.5",
    "verify cable-plant --precision 0.1 --only mtsf",
    "compare butteroil --repair fixed --precision 0.1 --set crews.filler_crew.size=2",
    "sweep butteroil --vary crews.filler_crew.size=1,2 --measure reliability --exact",
    "optimise two-pumps --vary crews.fitter.size=1,2 --minimize mdt --require 'mtbf>=9 h' "
    "--max-events 2e5",
    "rank three-unit-standby --precision 0.1",
]


@pytest.mark.parametrize("line", COMMANDS, ids=lambda line: line.split()[0])
def test_every_command_writes_every_kind_of_file_and_says_how_to_repeat_it(line, tmp_path):
    paths = {end: tmp_path / f"out.{end}" for end in ("html", "json", "csv", "xlsx", "png", "svg")}
    done = CliRunner().invoke(app, [*shlex.split(line), *(f"-o{path}" for path in paths.values())])
    assert done.exit_code == 0, done.output
    assert paths["png"].read_bytes().startswith(b"\x89PNG")
    assert ET.parse(paths["svg"]).getroot().tag.endswith("svg")
    sheet = openpyxl.load_workbook(paths["xlsx"])["results"]
    assert sheet.max_row == len(paths["csv"].read_text().splitlines())
    command = re.search('id="command">simrel (.*?)<', paths["html"].read_text(encoding="utf-8"))[1]
    again = CliRunner().invoke(app, [*shlex.split(html.unescape(command)), "--format", "json"])
    assert json.loads(again.stdout) == json.loads(paths["json"].read_text())


@pytest.mark.filterwarnings("ignore::simrel.errors.DrawingWarning")
def test_names_stay_text_in_plots_and_workbooks(tmp_path):
    result = simrel.solve(series({name: markov(9, 1) for name in NAMES}) | {"name": "$a$ <i>"})
    for ending in ("svg", "png", "xlsx"):
        result.save(tmp_path / f"out.{ending}")
    texts = {each.text for each in ET.parse(tmp_path / "out.svg").iter()}
    assert {"$a$ <i>", *(f"{name}.failure" for name in NAMES)} <= texts
    cells = [
        cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["results"] for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


@pytest.mark.parametrize(
    "plant",
    [
        single(markov(10, None)),
        single(clockwork(10, 0)),
        series({"a": clockwork(10, 2), "b": clockwork(7, 1)}),
        single(markov(1e4, 1, count=4, needed=1)),
    ],
    ids=["never repaired", "never down", "no chance", "never seen to fail"],
)
def test_odd_plants_get_a_report(plant, tmp_path):
    result = simrel.simulate(plant, max_events=1e5)
    result.save(tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "One history" in [each.get_text() for each in result.plot("timeline").findobj(Text)]
    assert result.plot().axes
    assert not re.search(r"\b(nan|None)\b", re.sub(r'src="[^"]*"', "", page))


def test_the_curves_are_the_plants_and_span_their_shape():
    figure = simrel.solve(single(markov(10, 1))).plot("reliability", "maintainability")
    (times, reliability), (spans, restored) = (axes.lines[0].get_data() for axes in figure.axes)
    assert reliability == pytest.approx(100 * 2.718281828459 ** (-times / 10))
    assert restored == pytest.approx(100 - 100 * 2.718281828459**-spans)
    assert reliability[-1] < 5
    assert restored[-1] > 95


def test_a_timeline_shows_waiting_apart_from_work():
    units = {"a": clockwork(5, 3, crew="c"), "b": clockwork(6, 1, crew="c")}
    plant = build_plant(simrel.load(series(units, {"c": {"size": 1}})))
    found = down_periods(plant, KernelEngine(plant, 1).history(0, 10, 99).entries)
    assert found["b"] == [(6, 2, "Failed, not worked on"), (8, 1, "Failed")]
    assert found["system"] == [(5, 4, "Failed")]


def test_the_diagram_leaves_a_common_cause_its_share(tmp_path):
    plant = single(markov(100, 1))
    plant["common_causes"] = {"flood": {"failure": {"mean": 300}, "strikes": ["a"]}}
    simrel.solve(plant).save(tmp_path / "report.html")
    assert "75% of outage time" in (tmp_path / "report.html").read_text(encoding="utf-8")

"""Plots under any MPLBACKEND and with names in any script, and seeds that no float holds."""

import json
import os
import subprocess
import sys
import warnings

import openpyxl
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager, ft2font
from typer.testing import CliRunner

import simrel
from simrel.cli import app
from simrel.errors import DrawingWarning
from simrel.report.html.document import _prose
from tests.plants import markov, series

DRAW = """
import os
from simrel.report.plots import canvas
panel = canvas.Panel("", "", "", lambda axes: axes.plot([1, 2]))
assert canvas.rendered(canvas.figure([panel]), "png")
import matplotlib
print(os.environ["MPLBACKEND"], dict.get(matplotlib.rcParams, "backend"))
"""
#: From a private plane of Unicode, so that no machine has a font for it.
UNHEARD_OF = "\U000f4321\U000f4322"


@pytest.mark.parametrize(
    "backend", ["module://matplotlib_inline.backend_inline", "nonsense", "pdf"]
)
def test_any_backend_will_do_and_a_usable_one_stays_the_users(backend):
    environment = os.environ | {"MPLBACKEND": backend}
    printed = subprocess.check_output([sys.executable, "-c", DRAW], env=environment, text=True)
    variable, chosen, *_ = printed.split()
    assert variable == backend
    assert chosen == "pdf" or backend != "pdf"


@pytest.fixture
def install_font(tmp_path, monkeypatch):
    """As a user would, after matplotlib has made its list of fonts."""

    def install(characters):
        pen = TTGlyphPen(None)
        pen.moveTo((100, 0))
        pen.lineTo((500, 800))
        pen.lineTo((900, 0))
        pen.closePath()
        names, glyph = [".notdef", "triangle"], pen.glyph()
        builder = FontBuilder(1000, isTTF=True)
        builder.setupGlyphOrder(names)
        builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "triangle"))
        builder.setupGlyf(dict.fromkeys(names, glyph))
        builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 100)))
        builder.setupHorizontalHeader(ascent=800, descent=-200)
        builder.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Tri"})
        builder.setupOS2()
        builder.setupPost()
        builder.save(tmp_path / "triangles.ttf")
        monkeypatch.setattr(
            font_manager, "findSystemFonts", lambda: [str(tmp_path / "triangles.ttf")]
        )

    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    return install


def solved(*names):
    return simrel.solve(series({name: markov(9, 1) for name in names}) | {"name": names[0]})


def test_a_name_without_a_font_is_warned_of_until_one_is_installed(install_font, tmp_path, caplog):
    result = solved(UNHEARD_OF, "Kühler")
    with pytest.warns(DrawingWarning, match=f"letters of `{UNHEARD_OF}`\\. .* Install one") as told:
        result.plot("pareto")
    assert told[0].filename == __file__
    install_font(UNHEARD_OF)
    with warnings.catch_warnings():
        # Outside simrel's own saving, matplotlib warns of each glyph that it lacks.
        warnings.simplefilter("error", UserWarning)
        figure = result.plot("pareto")
        assert not caplog.records
        figure.savefig(tmp_path / "out.png")
        figure.savefig(tmp_path / "out.svg")


@pytest.mark.parametrize("endings", ["png", "html", "svg svg", "csv"])
def test_the_command_line_warns_of_it_once_if_anything_is_drawn(endings, tmp_path):
    (tmp_path / "plant.json").write_text(json.dumps(series({UNHEARD_OF: markov(9, 1)})))
    outputs = [f"-o{tmp_path}/{at}.{ending}" for at, ending in enumerate(endings.split())]
    done = CliRunner().invoke(app, ["solve", str(tmp_path / "plant.json"), *outputs])
    assert done.exit_code == 0
    expected = [] if endings == "csv" else ["Warning: No font on this machine"]
    assert [line[:32] for line in done.stderr.splitlines()] == expected


@pytest.mark.filterwarnings("error::simrel.errors.DrawingWarning")
def test_a_matplotlib_that_cannot_shape_letters_is_warned_of_where_it_draws_them(
    monkeypatch, tmp_path
):
    result = solved("مضخة", "משאבה", "насос", "αντλία")
    monkeypatch.setattr(ft2font, "__libraqm_version__", "0.10", raising=False)
    result.plot("pareto")
    monkeypatch.delattr(ft2font, "__libraqm_version__")
    result.save(tmp_path / "out.svg")
    with pytest.warns(DrawingWarning, match="misspells `משאבה` and `مضخة`. .*matplotlib>=3.11"):
        result.plot("pareto")


def test_a_fit_warns_of_it_too_and_quotes_its_command_for_both_shells(tmp_path):
    rows = "".join(f"{UNHEARD_OF},{hours}\n" for hours in (90, 200, 310, 450, 800, 820))
    (tmp_path / "my lives.csv").write_text(f"asset,time to failure (h)\n{rows}", encoding="utf-8")
    fit = simrel.fit(tmp_path / "my lives.csv")
    assert fit.command == f'simrel fit "{tmp_path / "my lives.csv"}"'
    for ending in ("png", "html"):
        with pytest.warns(DrawingWarning, match=UNHEARD_OF):
            fit.save(tmp_path / f"out.{ending}")


def test_a_right_to_left_name_is_set_apart_from_the_numbers_after_it():
    assert _prose("<b> مضخة 2: 3 units") == "&lt;b&gt; <bdi>مضخة 2</bdi>: 3 units"


@pytest.mark.parametrize("seed", [7, 10**15 - 1, 10**15 + 1, 2**53 + 1, 2**64 - 1])
def test_a_seed_survives_in_a_workbook_and_for_a_reader_of_floats(seed, tmp_path):
    line = ["trace", "two-pumps", "--seed", str(seed), "--format", "json"]
    printed = CliRunner().invoke(app, [*line, "-o", str(tmp_path / "out.xlsx")]).stdout
    cell = dict(openpyxl.load_workbook(tmp_path / "out.xlsx")["about"].values)["seed"]
    # A spreadsheet keeps 15 digits of a number.
    assert int(cell if isinstance(cell, str) else float(f"{cell:.15g}")) == seed
    assert json.loads(printed)["seed"] == seed
    as_floats = json.loads(printed, parse_int=float)
    assert int(as_floats.get("seed_text", as_floats["seed"])) == seed

"""The block diagram: its symbols, its folding, and `check -o`."""

import itertools
import random
import re
import xml.etree.ElementTree as ET

import pytest
from typer.testing import CliRunner

import simrel
from simrel.cli import app
from simrel.report.diagram import sheets
from tests.diagrams import diagram_of, sheets_of, symbols, system_of, texts
from tests.plants import markov, parallel, series, single

MACHINES = ["scrubber", "gas_turbine", "compressor", "aftercooler", "lube_oil_skid", "surge_valve"]
TIMES = "\N{MULTIPLICATION SIGN}"


def unlike(count, **keys):
    return {f"unit{at}": markov(100 + at, 1, **keys) for at in range(count)}


def trains(life=lambda train: 100):
    """Three trains that are written out, and too long to be open beside the other members."""
    plant = series(unlike(4))
    plant["system"]["series"].append("trains")
    plant["blocks"] = {"trains": {"parallel": ["A", "B", "C"], "needed": 2}}
    for train in "ABC":
        machines = {f"{each}_{train}": markov(life(train), 1) for each in MACHINES}
        plant["components"] |= machines
        plant["blocks"][train] = {"series": list(machines)}
    return plant


def boxes(sheet):
    """The left, top, right and bottom of each."""
    found = [each for each in sheet.iter() if each.get("class") == "box"]
    sizes = [[float(each.get(key)) for key in ("x", "y", "width", "height")] for each in found]
    return [(x, y, x + width, y + height) for x, y, width, height in sizes]


def dashed(sheet):
    """The names of the boxes that have a dashed outline."""
    pairs = itertools.pairwise(sheet.iter("rect"))
    return [
        box.findtext("title")
        for box, outline in pairs
        if outline.get("stroke-dasharray") and box.get("class") == "box"
    ]


def test_a_series_is_one_row_and_branches_are_one_column():
    [row], [column] = sheets_of(series(unlike(5))), sheets_of(parallel(unlike(5)))
    assert symbols(row) == symbols(column) == list(unlike(5))
    assert len({round(top + bottom) for _, top, _, bottom in boxes(row)}) == 1
    assert all(a[2] < b[0] for a, b in itertools.pairwise(boxes(row)))
    assert all(a[3] < b[1] for a, b in itertools.pairwise(boxes(column)))


@pytest.mark.parametrize("keys", [{"standby": "cold"}, {"standby": "warm", "dormancy": 0.1}])
def test_standby_has_a_switch_a_vote_and_dashed_members(keys):
    plant = parallel(unlike(4), needed=2, **keys)
    [sheet] = sheets_of(plant)
    assert {keys["standby"], "2/4"} <= set(texts(sheet))
    assert dashed(sheet) == ["unit2", "unit3"]
    assert [each.meaning for each in diagram_of(plant).key()] == [
        *("k of the n branches are needed", "standby switch", "starts in standby")
    ]


def test_a_few_units_are_branches_and_many_are_a_stack():
    [few] = sheets_of(single(markov(9, 1, count=3, needed=2, standby="cold")))
    assert (len(boxes(few)), len(dashed(few))) == (3, 1)
    [many] = sheets_of(single(markov(9, 1, count=2000, needed=1700, capacity=5)))
    assert len(boxes(many)) == 1
    assert {f"{TIMES}2,000", "1,700/2,000", "5 per h each"} <= set(texts(many))


def test_failed_starts_are_noted():
    pair = markov(9, 1, count=2, needed=1, standby="cold")
    [sheet] = sheets_of(single(pair | {"switch": {"success": 0.99, "repair": {"mean": 1}}}))
    assert "1% of starts fail" in " ".join(texts(sheet))


def test_capacities_are_given_in_the_period_that_makes_them_round():
    units = {name: markov(9, 1, capacity=f"{n} per h") for name, n in [("a", 22_000), ("b", 600)]}
    [sheet] = sheets_of(series(units) | {"time_unit": "min"})
    assert {"22,000 per h", "600 per h"} <= set(texts(sheet))


def test_copies_are_a_stack_and_count_in_the_vote():
    plant = {"system": {"parallel": ["train", "b"], "needed": 3, "standby": "hot"}}
    plant["blocks"] = {"train": {"series": ["a"], "copies": 4}}
    plant["components"] = {"a": markov(9, 1), "b": markov(9, 1)}
    [sheet] = sheets_of(plant)
    assert (symbols(sheet), dashed(sheet)) == (["a", "b"], ["b"])
    assert {f"{TIMES}4", "3/5", "4 copies in parallel", "1 in standby"} <= set(texts(sheet))


def test_a_shared_unit_is_marked_and_its_share_counts_once():
    plant = parallel({name: markov(9, 1) for name in "abc"})
    plant["system"]["parallel"] = ["left", "right"]
    plant["blocks"] = {"left": {"series": ["a", "c"]}, "right": {"series": ["b", "c"]}}
    [sheet] = sheets_of(plant)
    assert texts(sheet).count("shared") == symbols(sheet).count("c") == 2
    assert system_of(simrel.solve(plant, only="long-run")).share == pytest.approx(1)


def test_common_causes_are_marked_on_what_they_strike():
    modes = {"seal": markov(9, 1, beta=0.05), "motor": markov(9, 1)}
    plant = series({"a": {"modes": modes, "count": 2, "needed": 1}, "b": markov(9, 1)} | unlike(1))
    plant["common_causes"] = {"flood": {"failure": {"mean": 99}, "strikes": ["a.motor", "b"]}}
    assert [each.causes for each in system_of(plant).members] == [
        *(("beta 5% (seal)", "common cause flood (motor)"), ("common cause flood",), ())
    ]
    assert "beta 5% (seal)" in texts(sheets_of(plant)[0])
    assert diagram_of(plant).key()[-1].meaning == "fails several units at once"


def test_a_stack_does_not_hide_a_member_that_a_common_cause_misses():
    plant = series({f"t{at}": markov(9, 1) for at in range(41)})
    struck = [name for name in plant["components"] if name != "t20"]
    plant["common_causes"] = {"fire": {"failure": {"mean": 99}, "strikes": struck}}
    [sheet] = sheets_of(plant)
    assert symbols(sheet) == ["t0 … t19", "t20", "t21 … t40"]
    assert texts(sheet).count("common cause fire") == 2


def test_the_labels_have_times_in_units_that_suit_them():
    power, _, cooling = system_of("data-centre").members
    assert power.marks + cooling.marks == ("rides through 15 min", "rides through 20 min")


def test_like_blocks_share_a_sheet_that_names_them():
    top, train = sheets_of(trains())
    assert symbols(top)[-3:] == ["A", "B", "C"]
    assert texts(top).count("diagram 2") == 3
    assert symbols(train) == [f"{each}_A" for each in MACHINES]
    assert "It also stands for B and C" in " ".join(texts(train))


def test_twins_with_other_laws_get_a_sheet_each():
    _, *others = sheets_of(trains(life=ord))
    assert list(map(symbols, others)) == [[f"{m}_{train}" for m in MACHINES] for train in "ABC"]


def test_twins_are_cut_alike_though_one_has_longer_names():
    names = {"A": [f"a{at}" for at in range(10)], "B": [f"compressor{at}" for at in range(10)]}
    plant = parallel({each: markov(at + 9, 1) for at, each in enumerate(names["A"] + names["B"])})
    plant["system"]["parallel"] = ["A", "B"]
    plant["blocks"] = {train: {"series": members} for train, members in names.items()}
    counts = [len(symbols(each)) for each in sheets_of(plant)]
    assert counts == [2, 2, 5, 5, 2, 5, 5]


def test_like_neighbours_are_one_stack():
    plant = series({f"t{at}": markov(9, 1, count=3, needed=2) for at in range(300)})
    plant["components"]["t100"]["needed"] = 1
    [sheet] = sheets_of(plant)
    assert symbols(sheet) == ["t0 … t99", *["t100"] * 3, "t101 … t299"]
    assert {f"{TIMES}100", f"{TIMES}199", "each: 2 of 3 needed"} <= set(texts(sheet))


def test_a_long_line_keeps_every_machine_and_buffer_in_its_place():
    plant = series(unlike(60, capacity=2))
    line = [name for at in range(60) for name in (f"unit{at}", f"tank{at}")][:-1]
    plant["system"]["series"] = line
    plant["buffers"] = {name: {"size": 1} for name in line[1::2]}
    drawn = [name for sheet in sheets_of(plant) for name in symbols(sheet)]
    assert [name for name in drawn if not name.startswith("section")] == line


def test_many_branches_keep_their_vote_and_their_standby():
    top, *sections = sheets_of(parallel(unlike(90), needed=70, standby="cold"))
    assert "70/90" in texts(top)
    assert [name for each in sections for name in dashed(each)] == list(unlike(90))[70:]


def test_the_limit_keeps_the_largest_share_and_says_what_is_left_out(monkeypatch):
    monkeypatch.setattr(sheets, "REPORT_PAGES", 0.5)
    plant = series(unlike(60) | {"unit47": markov(1, 1)})
    result = simrel.solve(plant, only="long-run")
    drawn = sheets_of(result)
    names = {name for sheet in drawn for name in symbols(sheet) if name.startswith("unit")}
    assert "unit47" in names
    assert "not drawn" in texts(drawn[0]) + texts(drawn[1])
    assert f"`not drawn` holds {60 - len(names)} components" in diagram_of(result).left_out


def test_a_ladder_of_shared_blocks_is_not_drawn_path_by_path():
    plant = single(markov(9, 1)) | {"system": {"series": ["a0", "b0"]}}
    plant["blocks"] = {
        f"{side}{at}": {kind: [f"a{at + 1}", f"b{at + 1}"] if at < 30 else ["a"]}
        for at in range(31)
        for side, kind in [("a", "series"), ("b", "parallel")]
    }
    assert 1 < len(sheets_of(plant)) <= len(plant["blocks"])


def random_plant(rng):
    plant = {"components": {}, "blocks": {}}

    def member(depth):
        name = "_".join(rng.sample(MACHINES, rng.choice([1, 1, 3]))) + f"{rng.random():.6f}"[2:]
        if depth and rng.random() < 0.3:
            plant["blocks"][name] = block(depth - 1) | {"copies": rng.choice([1, 1, 3])}
        else:
            units = rng.choice([{}, {}, {"count": 9, "needed": 7}])
            plant["components"][name] = markov(rng.uniform(9, 99), 1, **units)
        return name

    def block(depth):
        members = [member(depth) for _ in range(rng.choice([2, 3, 5, 14]))]
        return {rng.choice(["series", "parallel"]): members}

    return plant | {"system": block(2)}


@pytest.mark.parametrize("seed", range(6))
def test_any_plant_is_drawn_whole_on_sheets_that_fit_a_page(seed):
    plant = random_plant(random.Random(seed))
    drawn = sheets_of(plant)
    assert set(plant["components"]) <= {name for sheet in drawn for name in symbols(sheet)}
    for sheet in drawn:
        width, height = float(sheet.get("width")), float(sheet.get("height"))
        assert width <= 910
        assert height <= 1100
        assert all(min(box) >= 0 and box[2] <= width and box[3] <= height for box in boxes(sheet))
        for a, b in itertools.combinations(boxes(sheet), 2):
            assert a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1]
    named = {text for each in drawn for text in texts(each) if text.startswith("diagram ")}
    assert named == {f"diagram {at}" for at in range(2, len(drawn) + 1)}


@pytest.mark.filterwarnings("ignore::simrel.errors.DrawingWarning")
def test_names_stay_text_in_a_file_that_needs_nothing_else(tmp_path):
    names = ["<script>&", "]]>\"'", "冷却水泵", "W" * 300 + "end"]
    plant = series({name: markov(9, 1, capacity=1) for name in [*names, "מים 2"]})
    plant |= {"name": "a\x1b\uffff\ud800", "output_unit": "<t>\x07"}
    simrel.check(plant, output=tmp_path / "plant.svg")
    root = ET.parse(tmp_path / "plant.svg").getroot()
    assert symbols(root)[:-1] == names
    assert {r"a\x1b\uffff\ud800", *names[:3], "מים 2\u200e"} <= set(texts(root))
    assert float(root.get("width")) < 930
    tags = {re.sub("{.*}", "", each.tag) for each in root.iter()}
    assert tags <= {"svg", "g", "rect", "text", "title", "polyline", "circle", "path"}


def test_check_draws_the_variant_and_says_the_same_as_without(tmp_path):
    paths, change = [tmp_path / "a.svg", tmp_path / "b.SVG"], "components.pump.count=3"
    line = ["check", "two-pumps", "--set", change]
    done = CliRunner().invoke(app, [*line, *(f"-o{path}" for path in paths)])
    assert (done.exit_code, done.stdout) == (0, CliRunner().invoke(app, line).stdout)
    assert "pump#3" in texts(ET.parse(paths[0]))
    said = simrel.check("two-pumps", set=change, output=str(tmp_path / "c.svg"))
    assert said == simrel.check("two-pumps", set=change)
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("two-pumps -o a.svg -o b.png", "use .svg"),
        ("two-pumps -o missing/a.svg", "there is no folder"),
        ("--schema -o a.svg", "name the scenario"),
    ],
)
def test_a_bad_path_writes_nothing(line, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(app, ["check", *line.split()])
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in done.output

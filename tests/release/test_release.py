"""What was written for release 0.1.0 keeps working.

`scenarios/` holds the scenarios of that release, each beside the fingerprints and the rows that the
release gave it. Neither they nor `program.py` may be edited to make a test pass.
"""

import json
import runpy
from pathlib import Path

import pytest

import simrel

HERE = Path(__file__).parent
NAMES = [
    *("butteroil", "cable-plant", "cooking-oil", "croissant", "safety-function"),
    *("three-unit-standby", "two-pumps", "waterworks"),
]


def released(name):
    path = HERE / "scenarios" / f"{name}.toml"
    return path, json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))


def missing(rows, result):
    wanted = {(measure, of, time) for measure, time, names in rows for of in names}
    assert wanted
    return wanted - {(each.measure, each.of, each.time) for each in result}


@pytest.mark.parametrize("name", NAMES)
def test_a_scenario_opens_with_its_variants_and_their_fingerprints(name):
    path, then = released(name)
    variants = ("base", *simrel.load(path).variants)
    assert {each: simrel.load(path, variant=each).sha256 for each in variants} == then["sha256"]


@pytest.mark.parametrize("name", NAMES)
def test_a_scenario_gives_all_its_rows(name):
    path, then = released(name)
    assert not missing(then["simulate"], simrel.simulate(path, precision=0.2))
    if "solve" in then:
        assert not missing(then["solve"], simrel.solve(path))


def test_a_program_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(HERE / "program.py"), run_name="__main__")
    assert (tmp_path / "fitted.toml").exists()

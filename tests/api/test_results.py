"""Finding, showing and saving estimates."""

import csv
import json

import numpy as np
import pandas
import pytest

import simrel
from tests.plants import markov, series


@pytest.fixture(scope="module")
def result():
    return simrel.simulate("butteroil", precision=0.05)


def test_every_public_name_exists():
    assert all(getattr(simrel, name) for name in simrel.__all__)


def test_estimates_are_found_by_measure_name_and_time(result):
    assert result["availability"] == result["availability", "system"]
    assert result["busy", "filler_crew"].of == "filler_crew"
    assert result["reliability", "clarifier", 60].time == 60
    assert ("reliability", "system", 61) not in result


@pytest.mark.parametrize(
    ("key", "remedy"),
    [
        ("availabilty", "did you mean `availability`"),
        (("mdt", "heatr"), "did you mean `heater`"),
        ("reliability", "give one of its times, 30, 60"),
    ],
)
def test_a_wrong_key_names_the_remedy(result, key, remedy):
    with pytest.raises(KeyError, match=remedy):
        result[key]


def test_the_table_the_json_and_the_csv_hold_the_same_rows(result, tmp_path):
    result.save(tmp_path / "out.json")
    result.save(str(tmp_path / "out.CSV"))
    table = result.table
    assert list(table) == ["measure", "of", "time", "value", "low", "high", "note"]
    from_json = pandas.DataFrame(json.loads((tmp_path / "out.json").read_text())["estimates"])
    from_csv = pandas.read_csv(tmp_path / "out.CSV")
    for other in (from_json, from_csv):
        assert other["of"].tolist() == table["of"].tolist()
        np.testing.assert_allclose(other["low"], table["low"], rtol=1e-12)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.CSV", "out.json"]


def test_a_failed_write_leaves_the_old_file(result, tmp_path, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.json").write_text("old")
    monkeypatch.setattr(type(tmp_path), "write_bytes", disk_full)
    with pytest.raises(simrel.ScenarioError, match="No space left"):
        result.save(tmp_path / "out.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_names_stay_text(tmp_path):
    names = ["=1+1", "<b>x</b>", "[red]y"]
    plant = series({name: markov(9, 1) for name in names}) | {"name": "a\x1b[2Jb"}
    result = simrel.simulate(plant, precision=0.1)
    assert all(name in str(result) for name in names)
    assert "\x1b" not in str(result)
    assert "&lt;b&gt;x" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    result.save(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open() as file:
        written = {row["of"] for row in csv.DictReader(file)}
    assert "'=1+1" in written
    assert not any(name.startswith("=") for name in written)


def test_keywords_take_numpy_values_and_text():
    asked = {"times": np.array([1, 2]), "horizon": "1 day", "seed": np.int64(3), "precision": 0.2}
    result = simrel.simulate("croissant", only="mission", **asked)
    assert (result.horizon, result.seed, result["reliability", "system", 2].time) == (24, 3, 2)


def test_causes_are_ranked_only_where_they_stand_out_from_luck():
    units = {f"u{number}": markov(1000, 1) for number in range(200)}
    assert "Largest causes" not in simrel.simulate(series(units), only="long-run").text(all=True)
    text = simrel.simulate(series(units | {"weak": markov(100, 1)}), only="long-run").text(all=True)
    assert (text.count("weak.failure"), text.count(".failure")) == (1, 1)

"""Windows paths between double quotes."""

import pytest

import simrel

PLANT = 'system.series = ["a"]\ncomponents.a = { failure.mean = 9, repair.mean = 1 }\n'
HINT = "backslash.*Write a path with /"


def loaded(tmp_path, text, name="plant.toml"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return simrel.load(tmp_path / name)


@pytest.mark.parametrize(
    "path",
    [
        *(r"C:\Users\me\parts.csv", r"data\parts.csv", r"..\2024\x.csv", r"\\server\share\a.csv"),
        *(r"data\xlsx\a.xlsx", r"data\übersicht.csv", "data\\", r"data\ a.csv", r"a\units.csv"),
        # These are valid escapes.
        *(r"data\new.csv", r"C:\temp", r"\\nas\bom.csv", r"data\failures.csv", r"a\repairs.csv"),
    ],
)
def test_a_path_with_backslashes_gets_its_own_hint(tmp_path, path):
    with pytest.raises(simrel.ScenarioError, match=HINT):
        loaded(tmp_path, f'components_from = "{path}"  # the list\n{PLANT}')
    with pytest.raises(simrel.ScenarioError, match=HINT):
        loaded(tmp_path, f'{{\n"components_from": "{path}"\n}}', "plant.json")


@pytest.mark.parametrize("text", [r"C:\temp", r"From data\new.csv, in May", r"See D:\reports\new"])
def test_a_path_that_was_misread_in_other_text_is_warned_of(tmp_path, text):
    [warning] = loaded(tmp_path, f'description = "{text}"\n{PLANT}').warnings
    assert "looks like a path" in warning


@pytest.mark.parametrize(
    "value",
    [
        *(r'"One line.\nanother"', r'"Plan A:\nbuy a pump"', r'"a\tb"', r'"The \"old\" one"'),
        *(r"'C:\temp\new.csv'", r'"C:\\temp\\new.csv"', r'"Source:\nparts.csv"'),
    ],
)
def test_escapes_that_are_meant_pass_in_silence(tmp_path, value):
    assert loaded(tmp_path, f"description = {value}\n{PLANT}").warnings == ()


def test_another_slip_beside_an_escape_keeps_its_own_hint(tmp_path):
    with pytest.raises(simrel.ScenarioError, match="in lower case"):
        loaded(tmp_path, 'x = { label = "a\\nb", flag = True }')

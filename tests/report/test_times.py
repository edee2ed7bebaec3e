"""Times are shown in the unit that suits them, and a heading's unit is that of its cells."""

import pytest

import simrel
from simrel.report.times import span
from tests.plants import markov, series, single


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("time", "unit", "text"),
    [
        (175_200, "h", "20 years"),
        (8760, "h", "1 year"),
        (6000, "min", "6,000 min"),
        (1.5, "h", "1.5 h"),
        (0.5, "day", "12 h"),
        (91.25, "day", "3 months"),
        (1277.5, "day", "3.5 years"),
        (10_950, "h", "15 months"),
        (100_000, "h", "100,000 h (11.4 years)"),
        (0.005, "h", "18 s"),
        (0, "day", "0 days"),
    ],
)
def test_a_span(time, unit, text):
    assert span(time, unit) == text


def test_tables_change_the_unit_and_files_do_not():
    result = simrel.solve(single(markov(87_600, 0.05)), horizon=175_200, times=[24, 175_200])
    for phrase in ["(MTSF) 10 years", "per failure 3 min", "first 20 years", " 24 h 5.7"]:
        assert phrase in words(result)
    assert (result["mtsf"].value, result.to_dict()["horizon"]) == pytest.approx((87_600, 175_200))
    [axes] = result.plot("reliability").axes
    assert (axes.get_xlabel(), axes.get_xlim()[1]) == ("t, years", pytest.approx(40))


def test_a_column_has_one_unit_whatever_the_size_of_its_numbers():
    plant = series({"a": markov(4380, 1), "b": markov(876_000, 1)})
    swept = simrel.sweep(
        plant, {"components.a.failure.mean": [4380, 87_600]}, measure="mut:*", exact=True
    )
    assert "Mean up time per failure, years" in words(swept)
    assert "4380 0.497512 0.5 100" in words(swept)
    [axes] = swept.plot().axes
    assert axes.get_ylabel().endswith("years")
    assert list(axes.lines[1].get_ydata()) == pytest.approx([0.5, 10])

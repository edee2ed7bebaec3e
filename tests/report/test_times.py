"""Times are shown in the unit that suits them, and a heading's unit is that of its cells."""

import re

import pytest

import simrel
from simrel.report.quantities import quantity
from simrel.report.times import span
from tests.plants import markov, series, single


def words(result):
    return " ".join(result.text(all=True).split())


@pytest.mark.parametrize(
    ("time", "unit", "text"),
    [
        (175_200, "h", "20 years"),
        (8760, "h", "1 year"),
        (6000, "min", "100 h"),
        (6001, "min", "6,001 min"),
        (1.5, "h", "1.5 h"),
        (0.5, "day", "12 h"),
        (91.25, "day", "3 months"),
        (1277.5, "day", "3.5 years"),
        (10_950, "h", "15 months"),
        (100_000, "h", "100,000 h (11.4 years)"),
        (0.005, "h", "18 s"),
        (0.25, "h", "15 min"),
        (1 / 6, "h", "10 min"),
        (0.125, "h", "7.5 min"),
        (1500, "h", "1,500 h"),
        (1680, "h", "10 weeks"),
        (8030, "h", "11 months"),
        (210, "day", "210 days"),
        (0, "day", "0 days"),
    ],
)
def test_a_span(time, unit, text):
    assert span(time, unit) == text


def test_tables_change_the_unit_and_files_do_not():
    result = simrel.solve(single(markov(87_600, 0.05)), horizon=175_200, times=[24, 175_200])
    for phrase in ["(MTSF), from new 10 years", "per failure 3 min", "first 20 years", " 24 h 5.7"]:
        assert phrase in words(result)
    assert (result["mtsf"].value, result.to_dict()["horizon"]) == pytest.approx((87_600, 175_200))
    [axes] = result.plot("reliability").axes
    assert (axes.get_xlabel(), axes.get_xlim()[1]) == ("t, years", pytest.approx(20))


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


@pytest.mark.parametrize(
    ("life", "repair", "phrases"),
    [
        (6000, 0.177, ["(MTSF), from new 250 days", "failure 10.62 min"]),
        (999, 1, ["999 h", "failure 1 h"]),
    ],
)
def test_an_estimate_has_one_to_three_digits_before_its_point(life, repair, phrases):
    text = words(simrel.solve(single(markov(life, repair))))
    assert all(each in text for each in phrases)


@pytest.mark.parametrize(
    ("names", "phrases"),
    [
        ({}, ["Profit 90 per min", "Throughput 450 per min"]),
        (
            {"currency": "EUR", "output_unit": "cans"},
            ["Profit 47.304 million EUR per year", "Throughput 27,000 cans per h"],
        ),
    ],
)
def test_named_amounts_go_by_a_natural_period(names, phrases):
    plant = single(markov(9, 1, capacity=500), revenue=100) | {"time_unit": "min"} | names
    text = words(simrel.solve(plant))
    assert all(each in text for each in phrases)


def test_the_output_of_a_plant_with_hours_is_per_week():
    plant = single(markov(0.09, 0.01, capacity=1e5), hours="Mon-Fri 8-16") | {"output_unit": "t"}
    result = simrel.simulate(plant, only="long-run", precision=0.05)
    value, unit = re.search(r"Throughput (\S+) \S+ to \S+ (.*? week)", words(result)).groups()
    assert (float(value), unit) == (pytest.approx(3.6, rel=0.01), "million t per week")


@pytest.mark.parametrize(
    ("currency", "takes_millions"),
    [(each, False) for each in ("kUSD", "MUSD", "k€", "$M", "kt", "MWh", "1000 t", "thousand EUR")]
    + [(each, True) for each in ("USD", "MXN", "KRW", "kr", "€", "t", "m3", "Mark")],
)
def test_a_unit_that_is_a_multiple_takes_no_other(currency, takes_millions):
    result = simrel.solve(single(markov(9, 1), revenue=1000) | {"currency": currency})
    amount = "7.884 million" if takes_millions else "7,884,000"
    assert f"Profit {amount} {currency} per year" in words(result)


def test_a_figure_below_its_multiple_is_written_out():
    result = simrel.solve(single(markov(9, 1), revenue=1000) | {"currency": "USD"})
    gain = simrel.Estimate("profit", "system", None, 20, 20, 20)
    assert quantity(result, "profit").of_difference.phrase(gain) == "175,200 USD per year"

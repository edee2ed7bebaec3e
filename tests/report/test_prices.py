"""Prices and sums of money in the description of a scenario."""

import pytest

import simrel
from simrel.report.text.scenario.description import describe
from tests.plants import markov, series


@pytest.mark.parametrize(
    ("unit", "words"), [("t", "per t"), ("gas", "per gas"), ("bottles", "for each of the bottles")]
)
def test_a_price_per_output_and_a_worked_out_capital(unit, words):
    tables = series({"m": markov(100, 2, capacity=5, capital_cost=111_050 / 3)})
    tables["system"]["revenue_per_output"] = 2
    text = " ".join(describe(simrel.load(tables | {"output_unit": unit})))
    assert f"earns 2 {words}." in text
    assert "The capital is 37,016.67." in text

"""A measure without rows names what it lacks, and no more."""

import pytest

import simrel
from tests.plants import markov, series


@pytest.mark.parametrize(
    ("measure", "revenue", "needs"),
    [
        ("npv", 5, "--horizon"),
        ("npv", None, "prices and --horizon"),
        ("throughput", 5, "capacities"),
        ("period_profit", 5, "--horizon and --period"),
        ("visits", 5, "a crew"),
    ],
)
def test_what_a_sweep_lacks(measure, revenue, needs):
    tables = series({"m": markov(100, 2)})
    tables["system"]["revenue"] = revenue
    with pytest.raises(simrel.ScenarioError, match=rf"it needs {needs}\."):
        simrel.sweep(tables, {"components.m.repair.mean": [1, 2]}, measure=measure, exact=True)

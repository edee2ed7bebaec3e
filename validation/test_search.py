"""A quick form of the checks of the search, and its true values against the solver."""

import pytest

import simrel
from validation import search
from validation.search_problems import STORES, STORES_OPTIMA, Problem, four_stores


def test_the_enumeration_agrees_with_the_solver():
    problem = Problem(2)
    for setting in problem.grid[1234::4001]:
        changes = dict(zip(problem.vary, setting, strict=True))
        result = simrel.solve(problem.scenario(), set=changes, only="long-run")
        truth = problem.truth(setting)
        assert {each: result[each].value for each in truth} == pytest.approx(truth, rel=1e-7)


@pytest.mark.parametrize("money", STORES_OPTIMA)
def test_the_lost_output_is_the_number_of_parts_waited_for(money):
    stocks, waited_for = STORES_OPTIMA[money]
    changes = {f"spares.{name}.stock": stock for name, stock in zip(STORES, stocks, strict=True)}
    result = simrel.solve(four_stores(), set=changes, only="long-run")
    assert result["lost_output"].value == pytest.approx(waited_for, abs=5e-5)
    assert result["capital"].value == money


def test_settings_that_miss_by_a_hair_are_confirmed_within_a_small_budget():
    # With this seed a run is repeated for precision, and must leave events for the close calls.
    wrong, _ = search.at_the_limit([3])
    assert not wrong

"""Both engines against the right values of the plants, the textbook cases and the formulas."""

import pytest

import simrel
from validation.references import FIXED_TIMES
from validation.right_values import CASES, have_same_digits


@pytest.mark.parametrize("name", CASES)
def test_the_kernel(name):
    case = CASES[name]
    result = case.by_kernel(quick=True)
    assert not result.warnings
    assert not case.misses(result)


@pytest.mark.parametrize("name", CASES)
def test_the_simpy_engine(name):
    """It is too slow for narrow intervals, so it must also give the kernel's very digits."""
    case = CASES[name]
    result = case.roughly("simpy", quick=True)
    assert not case.misses(result)
    kernel = case.roughly("numba", quick=True)
    for right in case.rights:
        assert have_same_digits(result[right.key], kernel[right.key]), right


@pytest.mark.parametrize("engine", ["numba", "simpy"])
def test_the_failures_of_the_fixed_times_case(engine):
    history = simrel.trace(FIXED_TIMES, engine=engine).history
    failures = [(row.time, row.of[0]) for row in history if row.event == "failure"]
    assert failures == [(100, "A"), (130, "B"), (220, "A"), (270, "B")]

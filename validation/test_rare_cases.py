"""The true values of the rare cases, against others that are obtained another way."""

import pytest

import simrel
from validation import rare_cases, rare_formulas
from validation.cases import SURE
from validation.closed_forms import birth_and_death

#: The same plants and formulas, with failures so frequent that a plain run sees them.
FREQUENT = [
    rare_cases.own_repairers(1, 4, shape=0.6, life=20),
    rare_cases.own_repairers(20, 30, shape=4, life=30),
    rare_cases.cold_pair(shape=2, life=30),
    rare_cases.cold_pair(shape=0.6, life=60),
    rare_cases.ride_through(reserve=2.5, life=5),
    rare_cases.on_weekdays(100),
    rare_cases.proof_tested(1000, repair=100),
    rare_cases.proof_tested(1000, detects=0.6, stagger=True, repair=100),
    rare_cases.mission_without_repair(1100),
]


def _misses(case, precision):
    asked = case.asked | {"precision": precision, "confidence": SURE}
    result = simrel.simulate(case.scenario, threads=1, rare="off", **asked)
    assert not result.warnings
    rows = ((result[key], value) for key, value in case.true.items())
    return [(row, value) for row, value in rows if not row.low <= value <= row.high]


@pytest.mark.parametrize("case", FREQUENT, ids=lambda case: case.name)
def test_a_formula_against_a_plain_run(case):
    assert not _misses(case, precision=0.03)


def test_the_pipeline_is_the_published_one():
    assert not _misses(rare_cases.PIPELINE[0], precision=0.4)


@pytest.mark.parametrize("redundancy", [2, 3, 4, 5])
def test_the_formula_gives_the_published_values_of_the_database(redundancy):
    found = rare_formulas.independent_groups(rare_cases.database_groups(redundancy), 1.5)
    published = rare_cases.DATABASE[redundancy - 2].true["unavailability", "system"]
    assert found["unavailability"] == pytest.approx(published, rel=1e-6, abs=0)


def test_the_formulas_keep_the_digits_of_small_values():
    life, repair = 1e8, rare_formulas.weibull(10, 1)
    pair = rare_formulas.cold_pair(rare_formulas.weibull(life, 1), repair)
    assert pair["unavailability"] == pytest.approx((10 / life) ** 2, rel=1e-6, abs=0)
    tested = rare_formulas.proof_tested(3, life, 1e-4, every=1000, detects=1, stagger=False)
    assert tested["unavailability"] == pytest.approx((1000 / life) ** 3 / 4, rel=1e-4, abs=0)
    # A repair that takes years hardly feels the week, and goes on for 40 hours in 168.
    slow, _ = birth_and_death(3, 1, 1, 1e10, 1e5 * 168 / 40)
    shifts = rare_formulas.on_weekdays(3, 1e10, 1e5)
    assert shifts["unavailability"] == pytest.approx(slow, rel=1e-4, abs=0)


@pytest.mark.parametrize("case", rare_cases.COVERAGE, ids=lambda case: case.name)
def test_a_coverage_case_is_rare(case):
    (measure, *_), value = next(iter(case.true.items()))
    assert value > 1e10 if measure == "mtsf" else 1e-15 < value < 1e-6
    assert not simrel.load(case.scenario).warnings

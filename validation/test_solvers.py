"""The solvers against right values, and the kernel against the solvers."""

from fractions import Fraction

import pytest

import simrel
from tests.plants import markov, single
from validation import butteroil_tables, generated, wide
from validation.closed_forms import birth_and_death
from validation.right_values import SOLVABLE


@pytest.mark.parametrize("name", SOLVABLE)
def test_a_solution_has_the_right_values(name):
    assert not SOLVABLE[name].misses(SOLVABLE[name].solve())


def test_the_butteroil_tables():
    differences = butteroil_tables.differences()
    assert len(differences) == 360
    assert max(map(abs, differences)) < butteroil_tables.TOLERANCE


@pytest.mark.parametrize(
    ("count", "needed", "repairers", "life"),
    [(3, 1, 1, 200_000), (200, 190, 3, 1000), (200, 20, 3, 10), (900, 890, 2, 9000)],
)
def test_birth_and_death_to_ten_digits_however_small(count, needed, repairers, life):
    crews = {"c": {"size": repairers}}
    result = simrel.solve(single(markov(life, 1, count=count, needed=needed, crew="c"), crews))
    down, mtsf = birth_and_death(count, needed, repairers, Fraction(life), 1)
    assert result.states == count + 1
    assert result["unavailability"].value == pytest.approx(float(down), rel=1e-10, abs=0)
    assert result["mtsf"].value == pytest.approx(float(mtsf), rel=1e-10)


@pytest.mark.parametrize(
    ("generator", "count"),
    [
        *((each, 6 if each is generated.RenewalGenerator else 12) for each in generated.GENERATORS),
        *((each, 6) for each in generated.PRODUCTION_GENERATORS),
        *((each, 2) for each in generated.MAINTENANCE_GENERATORS),
    ],
)
def test_the_kernel_against_generated_scenarios(generator, count):
    for recipe, verification in generated.verifications(generator, count):
        assert verification.agrees, f"recipe {recipe}\n{verification}"


@pytest.mark.parametrize("generator", wide.GENERATORS)
def test_wide_scenarios_are_solved(generator):
    counts = wide.counts(generator, range(35))
    assert (counts.solved, counts.raised, counts.unsound) == (35, {}, {})

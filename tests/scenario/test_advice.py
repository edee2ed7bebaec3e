"""Valid scenarios that most likely do not say what was meant."""

import pytest

import simrel
from tests.plants import markov, single


@pytest.mark.parametrize(
    ("plant", "warning"),
    [
        (single(markov(9, 1, maintenance={"oil": {"every": 8, "duration": 168}})), "swapped"),
        (single(markov(9, 1, count=2, needed=2, standby="cold")), "none is on standby"),
        (single(markov(9, 1, crew="c"), {"c": {"size": 1, "preempt": "resume"}}), "same priority"),
    ],
)
def test_a_warning_names_the_doubt(plant, warning):
    [found] = simrel.load(plant).warnings
    assert warning in found


@pytest.mark.parametrize("name", simrel.examples())
def test_the_bundled_scenarios_get_none(name):
    assert simrel.load(name).warnings == ()

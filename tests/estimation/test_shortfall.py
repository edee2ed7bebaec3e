"""The warning on a budget that does not suffice."""

from functools import partial
from unittest.mock import Mock

import pytest

import simrel
from simrel.estimation.estimator import Estimator, Shortfall
from simrel.estimation.shortfalls import shortfall_of_run
from tests.plants import markov, single


def warning(shortfall, events=1000):
    estimator = Mock(absence=None, events=events, spent=1000, is_forced=False)
    estimator.engine.default_events = 1e8
    estimator.shortfall.return_value = shortfall
    return shortfall_of_run([estimator], 1000, 1, {}).what


@pytest.mark.parametrize(
    ("events", "words"),
    [(50, "(1,000, of which starting replications took 95%)"), (990, "(1,000)")],
)
def test_it_says_where_starting_replications_took_the_budget(events, words):
    assert words in warning(Shortfall("it is rough", 5000), events)


@pytest.mark.parametrize(
    ("shortfall", "ending"),
    [
        (Shortfall("rough", 1e9, half_width=0.04), "It would take about --max-events 1.4e9."),
        (Shortfall("rough", 3e15, half_width=0.04), "but --precision 0.05 is within reach."),
        (Shortfall("rough", 3e15), "or leave that part out with --only."),
        (
            Shortfall("unsettled", 3e15, "Do so."),
            "Do so. No practical --max-events would mend that.",
        ),
    ],
)
def test_its_advice_can_be_followed(shortfall, ending):
    assert warning(shortfall).endswith(ending)


def test_a_huge_half_width_is_not_given_as_a_percentage():
    plant = single(markov(10_000, 1, count=2, needed=1))
    [text] = simrel.simulate(plant, only="long-run", max_events=60_000, rare="off").warnings
    assert "the unavailability is known only very roughly" in text


def test_a_half_width_whose_square_overflows_asks_for_no_more_than_a_rough_one():
    estimator = Mock(settings=Mock(precision=0.01))
    estimator.effort_factor = partial(Estimator.effort_factor, estimator)
    assert Estimator.growth(estimator, 1e200) == Estimator.growth(estimator, 1)
    found = Estimator.imprecision(estimator, "unavailability", 1e200, 1000)
    assert warning(found).endswith("if there is more to see.")

"""The warning on a budget that does not suffice."""

from unittest.mock import Mock

import pytest

from simrel.estimation.estimator import Shortfall
from simrel.estimation.run import _shortfall


@pytest.mark.parametrize(
    ("events", "words"),
    [(50, "(1,000, of which starting replications took 95%)"), (990, "(1,000)")],
)
def test_it_says_where_starting_replications_took_the_budget(events, words):
    estimator = Mock(absence=None, events=events, spent=1000, is_forced=False)
    estimator.shortfall.return_value = Shortfall("it is rough", 5000)
    assert words in _shortfall([estimator], 1000, 1, {}).what

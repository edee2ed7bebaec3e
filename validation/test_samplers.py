import pytest
from scipy import stats

from validation import samplers


@pytest.mark.parametrize("name", samplers.LAWS)
def test_draws_follow_the_law_into_its_far_tails(name):
    assert samplers.tail_error(name) < samplers.TAIL_TOLERANCE
    assert samplers.fit(name, 100_000) > samplers.ALARM


def test_neighbouring_streams_are_uncorrelated():
    for pair, errors in samplers.correlations(50_000).items():
        assert abs(errors) < stats.norm.isf(samplers.ALARM / 2), pair

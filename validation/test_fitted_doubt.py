"""A quick form of the study of the doubt that `fit` writes."""

import pytest

import simrel
from validation import fitted_doubt
from validation.fitted_doubt import Case

CASE = Case("Weibull 1.5", "lognormal 1", 12, "at random")


def test_the_range_holds_the_truth_about_nine_times_in_ten():
    held = fitted_doubt.tally(CASE, range(1, 61))
    assert all(fitted_doubt.is_plausible(held[key], 60) for key in fitted_doubt.IN_DOUBT)
    assert not fitted_doubt.is_one_sided(held, 60)


def test_the_studys_ranges_are_those_of_the_command():
    for fit in fitted_doubt.fits(CASE, [1, 2]):
        found = simrel.uncertainty(fit.scenario, only="long-run", threads=1)["unavailability"]
        expected = fitted_doubt.ranges(fit.scenario)["both"]
        assert [found.p05, found.p95] == pytest.approx(expected, rel=0.03)

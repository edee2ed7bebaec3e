"""The quick form of the section on rare events, which finds gross faults."""

import pytest
from scipy import stats

import simrel
from validation import generated, rare, rare_cases, wide_runs


@pytest.mark.parametrize(
    "case", [rare_cases.PIPELINE[4], rare_cases.DATABASE[3]], ids=lambda case: case.name
)
def test_a_published_case(case):
    result = simrel.simulate(case.scenario, precision=0.15, **case.asked)
    found = result["unavailability"]
    assert result.rare
    assert rare.half_width(found) <= 0.15
    assert rare.agrees_with_published(found, case.true[found.key])


def test_intervals_of_rare_events_hold():
    case, seeds = rare_cases.COVERAGE[0], 10
    held, counts = rare.tally(case.name, range(seeds), precision=0.2)
    assert counts["forced"] == counts["precise"] == seeds
    assert min(held[key] for key in case.true) >= stats.binom.ppf(1e-5, seeds, 0.95)


@pytest.mark.parametrize("generator", rare.RELIABLE.values())
def test_forced_runs_of_wide_scenarios_hold_the_truth_or_say_that_they_may_not(generator):
    asked = rare.FORCED | {"max_events": 200_000}
    counts, given, missed, gross = wide_runs.tally(generator, range(35, 39), **asked)
    assert counts["forced"]
    assert not gross
    assert not wide_runs.too_often(given, missed, counts["solved"])


def test_forced_runs_of_generated_scenarios_agree_with_the_solver():
    generator = rare.with_longer_lives(generated.MarkovGenerator)
    found = dict(generated.verifications(generator, 3, **rare.FORCED, max_events=200_000))
    assert any(each.simulation.rare for each in found.values())
    assert all(each.agrees for each in found.values())

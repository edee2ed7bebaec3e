"""What a study may not advise, how soon it stops, and how it words its answer."""

import re
from dataclasses import replace

import pytest

import simrel
from simrel.estimation.rows import unsettled
from simrel.model.building import build_plant
from simrel.report.text.studies import sweep
from simrel.studies import first_look
from simrel.studies.improving.changes import jobs_in_step
from tests.plants import fixed, markov, series, single

EXACT = {"exact": True, "only": "long-run"}
WEEKDAYS = "Mon-Fri 06:00-22:00"
SEASONS = {"values": [10, 6, 8, 10], "step": "3 months"}


def words(result, whole=False):
    return " ".join(result.text(all=whole).split())


def cleaned(every, crew_hours=None, **system):
    job = {"every": every, "first": 13.5, "duration": 1, "crew": "c"}
    crew = {"size": 1} | ({"hours": crew_hours} if crew_hours else {})
    return single(markov(50, 1, capacity=10, maintenance={"clean": job}), {"c": crew}, **system)


def line(**buffer):
    plant = series({"a": markov(20, 2, capacity=12), "b": markov(20, 2, capacity=10)})
    plant["system"] = {"series": ["a", "tank", "b"], "revenue_per_output": 1}
    return plant | {"buffers": {"tank": {"size": 20, **buffer}}}


@pytest.mark.parametrize(
    ("plant", "cycle"),
    [
        (cleaned("1 day", hours=WEEKDAYS), "the operating hours"),
        (cleaned("2 weeks", WEEKDAYS), "the hours of c"),
        (cleaned("4 years", demand=SEASONS), "the cycle of the demand"),
        (cleaned("1 week", demand=SEASONS), None),
        (cleaned(101.3, hours=WEEKDAYS), None),
        (cleaned("1 day"), None),
    ],
)
def test_a_calendar_is_in_step_only_if_it_meets_its_own_part_of_a_cycle(plant, cycle):
    assert jobs_in_step(build_plant(simrel.load(plant))).get("a.clean") == cycle


def test_a_job_is_not_credited_for_drifting_into_the_nights():
    plant = cleaned("1 day", hours=WEEKDAYS)
    ranking = simrel.rank(plant, max_events=200_000)
    assert not any("often" in each.change for each in ranking.gains)
    assert "Not tried: other intervals of a.clean" in words(ranking)
    for values, is_warned in (("x1,x1.5", True), ("x1,x2", False)):
        vary = f"components.a.maintenance.clean.every={values}"
        swept = simrel.sweep(plant, vary, only="long-run", max_events=20_000)
        assert any("within the operating hours" in each for each in swept.warnings) == is_warned


def test_a_gain_that_has_not_settled_does_not_lead():
    ranking = simrel.rank(series({"a": markov(10, 1), "b": markov(100, 1)}), exact=True)
    assert ranking._choice().name.startswith("a ")
    gains = tuple(
        each._replace(estimate=unsettled(each.estimate)) if each.estimate.of == "a" else each
        for each in ranking.gains
    )
    hasty = replace(ranking, gains=gains)
    assert hasty._choice().name.startswith("b ")
    text = words(hasty, whole=True)
    assert text.rindex("of b ") < text.index("of a ")
    assert "Improve b first" in text


def test_without_a_clear_gain_the_causes_are_named_and_the_advice_can_be_followed():
    plant = series({"a": markov(10, 1), "b": markov(100, 1)})
    found = simrel.rank(plant, max_events=3000, precision=0.1)
    gains = tuple(each._replace(estimate=replace(each.estimate, low=-1)) for each in found.gains)
    text = words(replace(found, gains=gains))
    assert "The down time is due above all to a at " in text
    events, precision = re.search(r"about --max-events (\S+) --precision (\S+)\. ", text).groups()
    again = simrel.rank(plant, max_events=float(events), precision=float(precision))
    assert "First for availability" in words(again)


def test_more_room_comes_with_its_capital():
    text = words(simrel.rank(line(capital_cost_per_size=7), precision=0.1))
    assert "room for 10 more in tank" in text
    assert "Capital" in text
    assert ") 70 " in text


def test_a_sweep_shows_what_its_factors_come_to():
    plant = single(markov("2 days", 1.5))
    vary = {"components.a.failure.mean": "x1,x2", "components.a.repair.mean": "x0.1,x1"}
    assert "x2 (4 days) x0.1 (0.15)" in words(simrel.sweep(plant, vary, **EXACT))


def test_a_costly_study_stops_early_only_if_its_answer_is_clear(monkeypatch):
    monkeypatch.setattr(first_look, "_QUICK", 0)

    def swept(sizes, **asked):
        return simrel.sweep(line(), {"buffers.tank.size": sizes}, only="long-run", **asked)

    clear, asked = swept([0, 100]), swept([0, 100], precision=0.01)
    assert 5 * clear.events < asked.events
    assert clear.best.variant == asked.best.variant
    assert {row.key for row in clear._first} == {row.key for row in asked._first}
    assert "The answer was clear early" in words(clear)
    assert (clear.to_dict()["precision"], clear.warnings) == (0.05, ())
    assert swept([1e-9, 2e-9]).to_dict()["precision"] == 0.01


def test_a_setting_far_from_its_limit_is_not_called_too_close():
    found = simrel.sweep(
        single(markov(9, 1)), "components.a.repair.mean=1,2", require="availability>=50%", **EXACT
    )
    first, second = found.variants
    hasty = replace(found[second], estimates=tuple(map(unsettled, found[second])))
    results, verdicts = {first: found[first], second: hasty}, {first: True, second: None}
    assert sweep.marks(replace(found, _results=results, _verdicts=verdicts))[second] == "unsettled"


def test_a_target_means_the_fleet_even_if_a_number_of_it_is_needed():
    plant = series({"engine": markov(90, 5), "door": markov(90, 5)})
    plant["blocks"] = {"bus": {"series": ["engine", "door"], "copies": 6}}
    plant["system"] = {"parallel": ["bus"], "needed": 5}
    asked = {"require": "unit_availability>=50%", "only": "long-run", "precision": 0.2}
    swept = simrel.sweep(plant, "components.door.repair.mean=1,5", **asked)
    assert list(swept._required.values()) == [("unit_availability", "bus")]


def test_a_trip_is_compared_by_its_pfd():
    valve = markov(1e4, 1, hidden=True, inspections={"test": {"every": 200}}) | {"repair": fixed(0)}
    often = {"components": {"a": {"inspections": {"test": {"every": 100}}}}}
    plant = single(valve) | {"variants": {"often": often}}
    text = words(simrel.compare(plant, only="long-run", precision=0.1))
    assert "Best by PFDavg: often." in text
    assert "PFDavg: better, by 0.00" in text


def test_a_certain_failure_is_not_taken_for_one_never_seen():
    asked = {"only": "mission", "horizon": 500, "draws": 32, "max_events": 200_000}
    found = simrel.uncertainty(single(markov(5, 1)), error_factor=1.2, **asked)
    assert found["unreliability", "system", 500].p50 == 1
    assert found["reliability", "system", 500].p50 == 0

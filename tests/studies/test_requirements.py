"""Reading `--require`, and judging a result by it."""

import pytest

import simrel
from simrel.estimation.settings import read_settings
from simrel.model.building import build_plant
from simrel.report.text.studies.requirements import in_words
from simrel.studies.requirements import read_requirements


def pumps(count=2, life=99):
    pump = {"count": count, "needed": 1, "failure": {"mean": life}, "repair": {"mean": 1}}
    fan = {"failure": {"mean": 1e25}, "repair": {"mean": 1}}
    return {"system": {"series": ["pump", "fan"]}, "components": {"pump": pump, "fan": fan}}


def judged(text, scenario):
    result = simrel.solve(scenario, only="long-run")
    [requirement] = read_requirements(text, result.scenario)
    plant, settings = build_plant(result.scenario), read_settings(result.scenario, only="long-run")
    key = requirement.key_in([result], [plant], settings)
    return requirement.is_met(result, key), in_words(result, requirement, key)


@pytest.mark.parametrize(
    ("text", "of", "at_least", "limit"),
    [
        ("availability>=0.99", None, True, 0.99),
        (" unit_availability : truck > 99.5 % ", "truck", True, 0.995),
        ("mtsf>=5 y", None, True, 43_800),
        ("mdt ≤ 90 min", None, False, 1.5),
        ("failure_frequency<876 per year", None, False, 0.1),
        ("profit>=-24/day", None, True, -1),
        ("capital<=1_500", None, False, 1500),
    ],
)
def test_a_limit_is_read_into_the_units_of_the_json(text, of, at_least, limit):
    [found] = read_requirements(text, simrel.load(pumps()))
    assert (found.of, found.at_least, found.limit) == (of, at_least, limit)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("availability", "redirection"),
        ("availability=0.99", "write >="),
        ("availability=>0.99", "write >="),
        ("0.9<availability<0.99", "of its own"),
        ("availability>=99", "write 99% or 0.99"),
        ("availability>=0,99", "with a point"),
        ("availability>=", "must be a number"),
        ("availabilty>=0.9", "did you mean `availability`"),
        ("unavailability<=8 h", "or 10 h per year"),
        ("unavailability<=8", "8 h per year"),
        ("unavailability<=25 h per day", "runs only 8,760 h"),
        ("downtime<=8 h per year", 'write "unavailability<=8 h per year"'),
        ("mtsf>=5%", "is a time"),
        ("mtsf>=5 m", "`min` or `month`"),
        ("cost<=5 h", "is a rate"),
        ("cost<=-5", "never negative"),
        ("cost<=1e999", "must be below"),
        (0.99, "takes text"),
        ("cost<=5", "needs prices"),
        ("unit_availability:pmp>=0.5", "`pump`"),
        ("failure_share<=0.5", "or `failure_share:fan.failure`"),
    ],
)
def test_a_refusal_names_the_remedy(text, remedy):
    with pytest.raises(simrel.ScenarioError, match="--require") as refusal:
        judged(text, pumps())
    assert remedy in str(refusal.value)


def test_an_exact_value_at_its_limit_meets_it_unless_the_limit_is_strict():
    assert judged("availability>=0.9999", pumps()) == (True, "Availability at least 99.99%")
    assert judged("availability>0.9999", pumps()) == (False, "Availability above 99.99%")
    assert judged("unavailability<=1e-4", pumps()) == (True, "Down time at most 52.56 min per year")


@pytest.mark.parametrize(
    ("limit", "hours", "share"),
    [
        ("8.76 h per year", None, 0.001),
        ("36 ms/h", None, 1e-5),
        ("1 day per 10 weeks", None, 1 / 70),
        ("2 operating h a week", "Mon-Fri 08:00-16:00", 0.05),
    ],
)
def test_a_time_per_time_is_a_share_of_the_operating_hours(limit, hours, share):
    scenario = simrel.load(pumps(), set={"system.hours": hours} if hours else None)
    [found] = read_requirements(f"unavailability<={limit}", scenario)
    assert found.limit == pytest.approx(share)


def test_a_time_per_year_is_refused_where_the_hours_vary():
    vary = {"system.hours": ["Mon-Fri 08:00-16:00", "Mon-Fri 06:00-22:00"]}
    with pytest.raises(simrel.ScenarioError, match="give a share"):
        simrel.sweep(pumps(), vary, require="unavailability<=1 h per year")


def test_more_nines_than_a_float_holds_are_told_apart():
    plant = pumps(count=3, life=999_999)
    assert judged("availability>=0." + "9" * 17, plant)[0]
    met, words = judged("availability>=0." + "9" * 19, plant)
    assert (met, words) == (False, f"Availability at least 99.{'9' * 17}%")

"""`check` says times and prices as their author would."""

import pytest

import simrel


def described(source, **options):
    return " ".join(simrel.check(source, **options).split())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"components.a.repair.mean": "10 min"}, "Repair: exponential, mean 10 min;"),
        ({"components.a.repair.mean": 1 / 6}, "mean 10 min;"),
        ({"components.a.repair.mean": "2 days"}, "mean 2 days;"),
        ({"components.a.failure.mean": 175200}, "mean 20 years."),
        (
            {"components.a.failure": {"law": "weibull", "shape": 2, "scale": "8 years"}},
            "Weibull of shape 2 and scale 8 years, mean 7.09 years",
        ),
        ({"components.a.age": 11500}, "Age today: 11,500 h."),
        ({"crews.c.salary": "380000 per year"}, "paid 380,000 per year"),
        ({"crews.c.cost_per_time": 82.5}, "costs 82.5 per h."),
        ({"components.a.capacity": "200 per day"}, "Capacity: 200 per day."),
    ],
)
def test_times_and_prices_are_said_as_they_were_written(changes, words):
    unit = {"failure": {"mean": 900}, "repair": {"mean": 1}, "crew": "c"}
    plant = {"system": {"series": ["a"]}, "components": {"a": unit}, "crews": {"c": {"size": 1}}}
    assert words in described(simrel.load(plant, set=changes))

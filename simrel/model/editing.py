"""Copies of a plant with other laws or crews. Names stay, so the copies share their luck."""

from collections.abc import Callable
from dataclasses import replace

from simrel.laws import Exponential
from simrel.model.plant import JobType, Plant

#: The life of a mode that never fails: longer than any that a scenario can hold.
ENDLESS = Exponential(1e45)


def with_jobs(plant: Plant, change: Callable[[JobType], JobType]) -> Plant:
    jobs = tuple(map(change, plant.job_types))
    activities = tuple(
        each if jobs[each.type.index] is each.type else replace(each, type=jobs[each.type.index])
        for each in plant.activities
    )
    return replace(plant, job_types=jobs, activities=activities)


def with_another_repairer(plant: Plant, name: str) -> Plant:
    crews = tuple(replace(crew, size=crew.size + (crew.name == name)) for crew in plant.crews)
    return replace(plant, crews=crews)

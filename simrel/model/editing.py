"""Copies of a plant with other laws, crews or stores. Names stay, and so do random streams."""

from collections.abc import Callable, Container
from dataclasses import replace

from simrel.laws import Exponential
from simrel.model.jobs import Activity, JobType
from simrel.model.plant import Plant

#: The life of a mode that never fails: longer than any that a scenario can hold.
ENDLESS = Exponential(1e45)


def with_jobs(plant: Plant, change: Callable[[JobType], JobType]) -> Plant:
    jobs = tuple(map(change, plant.job_types))
    activities = tuple(
        each if jobs[each.type.index] is each.type else replace(each, type=jobs[each.type.index])
        for each in plant.activities
    )
    return replace(plant, job_types=jobs, activities=activities)


def with_another_spare(plant: Plant, name: str) -> Plant:
    stores = (replace(store, stock=store.stock + (store.name == name)) for store in plant.stores)
    return replace(plant, stores=tuple(stores))


def with_larger_buffer(plant: Plant, name: str, by: float) -> Plant:
    """Each copy of that buffer grows by so much."""
    assert plant.line is not None
    buffers = (replace(b, size=b.size + by * (b.name_in_file == name)) for b in plant.buffers)
    return replace(plant, line=replace(plant.line, buffers=tuple(buffers)))


def without_shocks_on(plant: Plant, components: Container[int]) -> Plant:
    """A copy in which no shock reaches those components."""

    def spared(shock: Activity) -> Activity:
        modes = (m for m in shock.strikes if plant.activities[m].type.owner not in components)
        return replace(shock, strikes=tuple(modes))

    return replace(plant, activities=tuple(spared(a) if a.strikes else a for a in plant.activities))


def with_another_repairer(plant: Plant, name: str) -> Plant:
    crews = tuple(replace(crew, size=crew.size + (crew.name == name)) for crew in plant.crews)
    return replace(plant, crews=crews)

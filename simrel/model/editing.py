"""Copies of a plant with other laws, crews or stores. Names stay, and so do random streams."""

from collections.abc import Callable, Container
from dataclasses import replace

from simrel.laws import Exponential
from simrel.model.jobs import Activity, JobType
from simrel.model.plant import Plant, RideThrough

#: The life of a mode that never fails: longer than any that a scenario can hold.
ENDLESS = Exponential(1e45)


def with_jobs(plant: Plant, change: Callable[[JobType], JobType]) -> Plant:
    jobs = tuple(map(change, plant.job_types))

    def changed(activity: Activity) -> Activity:
        if (job := jobs[activity.type.index]) is activity.type:
            return activity
        is_ageless = job.life and job.life.memoryless and not job.opportunity
        return replace(activity, type=job, age=0.0 if is_ageless else activity.age)

    return replace(plant, job_types=jobs, activities=tuple(map(changed, plant.activities)))


def with_intervals_stretched(plant: Plant, name: str, factor: float) -> Plant:
    """All the timing of one inspection, task or shutdown, so that a stagger keeps its pattern."""

    def stretched(job: JobType) -> JobType:
        if job.name != name:
            return job
        chance = job.opportunity
        return replace(
            job,
            life=job.life and job.life.stretched(factor),
            every=job.every and job.every * factor,
            opportunity=chance and replace(chance, after=chance.after * factor),
        )

    plant = with_jobs(plant, stretched)
    activities = (
        replace(each, first=each.first * factor) if each.type.name == name else each
        for each in plant.activities
    )
    return replace(plant, activities=tuple(activities))


def with_longer_ride_through(plant: Plant, name: str, factor: float) -> Plant:
    """The reserve refills at the same pace as before, and so takes longer from nothing."""
    blocks = (
        replace(block, ride_through=RideThrough(old.time * factor, old.recharge * factor))
        if (old := block.ride_through) and plant.name_in_file(node) == name
        else block
        for node, block in plant.indexed_blocks
    )
    return replace(plant, blocks=tuple(blocks))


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


def with_another_repairer(plant: Plant, *names: str) -> Plant:
    """One in each of those crews."""
    crews = tuple(replace(crew, size=crew.size + (crew.name in names)) for crew in plant.crews)
    return replace(plant, crews=crews)

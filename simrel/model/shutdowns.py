"""What each shutdown of a plant renews at its end."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from simrel.model.editing import with_jobs
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Plant


def with_renewals(plant: Plant, renews: Mapping[int, frozenset[str] | None]) -> Plant:
    """`renews` has the components and modes of each shutdown, as the file names them, or None."""
    if not renews:
        return plant
    activities, mended = list(plant.activities), set[JobType]()
    for index, names in renews.items():
        cleared = sorted(_cleared(plant, activities[index].node, names))
        types = {each: activities[each].type for each in cleared}
        anew = (each for each, job in types.items() if job.life or job.warning or job.opportunity)
        activities[index] = replace(activities[index], clears=tuple(cleared), restarts=tuple(anew))
        mended |= {job for job in types.values() if _is_mended(plant, job, types)}
    return with_jobs(
        replace(plant, activities=tuple(activities)),
        lambda job: replace(job, ends_at_shutdown=True) if job in mended else job,
    )


def _is_mended(plant: Plant, job: JobType, cleared: Mapping[int, JobType]) -> bool:
    if standby := plant.standby_of(job):
        # Starts that cannot fail leave nothing to wait for a shutdown.
        return standby.success < 1 and all(each in cleared for each in standby.activities)
    return job.kind is Kind.MODE


def _cleared(plant: Plant, top: int, names: frozenset[str] | None) -> Iterator[int]:
    wholly_new: set[int] = set()
    for node in sorted(plant.beneath(top)):
        if node < len(plant.units):
            cleared = _cleared_on_unit(plant, node, names)
            yield from cleared
            is_new = len(cleared) == len(plant.units[node].activities)
        else:
            block = plant.block(node)
            switches = block.standby.activities if block.standby else ()
            yield from (s for s, m in zip(switches, block.members, strict=False) if m in wholly_new)
            is_new = wholly_new.issuperset(block.members)
        if is_new:
            wholly_new.add(node)


def _cleared_on_unit(plant: Plant, unit: int, names: frozenset[str] | None) -> set[int]:
    own = {index: plant.activities[index] for index in plant.units[unit].activities}
    modes = {index for index, each in own.items() if each.type.kind is Kind.MODE}
    component = plant.name_in_file(own[min(modes)].type.owner)
    renewed = {m for m in modes if names is None or names & {component, own[m].type.name}}
    if renewed == modes:
        return set(own)
    # A defect, and a task that goes by age, start anew with the modes that they are for.
    return renewed | {
        index
        for index, each in own.items()
        if index not in modes
        and index in each.restarts
        and (due_for := modes.intersection(each.restarts))
        and due_for <= renewed
    }

"""When the identical units of a component can be counted, and need not be told apart.

This is exact lumping by symmetry: it is done only where it changes no result.
"""

from collections.abc import Container

from simrel.exact.states.job_timings import due_timing, work_timing
from simrel.model import structure
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Block, Plant


def is_lumpable(plant: Plant, node: int, struck: Container[int], holdable: Container[int]) -> bool:
    """Whether it cannot matter which of the units of that component's block is which.

    `struck` has the units that a shock can fail, and `holdable` the nodes whose jobs an
    `outage_first` block can hold.
    """
    block = plant.block(node)
    unit = block.members[0]
    jobs = [plant.activities[index].type for index in plant.units[unit].activities]
    if any(job.hidden or (job.is_planned and job.store is not None) for job in jobs):
        return False
    if unit in struck and not _are_alike_after_shock(plant, block, jobs, unit in holdable):
        return False
    return _are_alike_to_standby(plant, node, jobs, node in holdable)


def _are_alike_after_shock(
    plant: Plant, block: Block, jobs: list[JobType], is_holdable: bool
) -> bool:
    """Units that fail together queue by their numbers, so they must not differ then."""
    if block.standby and block.standby.success < 1:
        return False
    # A derated unit runs on, so it can come to differ from those that were struck with it.
    if any(job.derates for job in jobs) and (block.standby or len(jobs) > 1):
        return False

    def can_pause_midway(job: JobType) -> bool:
        work = work_timing(job)
        preempts = any(plant.crews[crew].preempts for crew in job.crews)
        return work is not None and work.stages > 1 and (preempts or is_holdable)

    return all(
        job.kind is Kind.MODE and due_timing(plant, job).stages == 1 and not can_pause_midway(job)
        for job in jobs
    )


def _are_alike_to_standby(plant: Plant, node: int, jobs: list[JobType], is_holdable: bool) -> bool:
    """Standby picks members by their place in the list, so its candidates must not differ."""
    block = plant.block(node)
    if (standby := block.standby) is None:
        return True
    # A group calls all that it needs at once, and sends used units back to wait.
    is_group = node in plant.groups
    one_called = block.needed == 1 or (len(block.members) == block.needed + 1 and not is_group)
    delay = due_timing(plant, plant.activities[standby.activities.start].type)
    if delay.stages > 1 and not one_called:
        return False
    spares_are_new = (
        standby.dormancy == 0
        and not (standby.back or is_group)
        and not any(job.is_online for job in jobs)
        and not any(_has_age(plant, unit) for unit in block.members[block.needed :])
        and structure.is_renewed_by_any_job(plant, block.members[0])
    )
    if spares_are_new:
        return True
    can_be_up_with_job = any(
        job.derates or (job.kind is Kind.TASK and (job.crews or is_holdable)) for job in jobs
    )
    return not can_be_up_with_job and all(due_timing(plant, job).stages == 1 for job in jobs)


def _has_age(plant: Plant, unit: int) -> bool:
    return any(plant.activities[index].age for index in plant.units[unit].activities)

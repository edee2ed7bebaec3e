"""The two times of a job type: until it falls due, and of its work."""

from simrel.exact.numerics.erlang_stages import Timing, timing_of
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Plant


def due_timing(plant: Plant, job: JobType) -> Timing:
    """The time until a mode, task or shock falls due, or until a switch is done."""
    if job.kind is Kind.SWITCH:
        standby = plant.block(job.owner).standby
        assert standby is not None
        return timing_of(standby.delay, (*job.path, "time"))
    assert job.life is not None
    return timing_of(job.life, (*job.path, "after" if job.kind is Kind.TASK else "failure"))


def work_timing(job: JobType) -> Timing | None:
    """The time that the job takes; None if it is never done."""
    key = "duration" if job.kind is Kind.TASK else "repair"
    return timing_of(job.duration, (*job.path, key)) if job.duration else None

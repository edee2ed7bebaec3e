"""The state of one unit, and the changes that events make to it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from simrel.exact.numerics.erlang_stages import Timing
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Condition
from simrel.model.rules import Role

#: A job that has just been raised gets this rank plus its place in the file, so it queues last.
_NEW_RANK = 1 << 30
#: The jobs of units in the same state share a rank. This moves one that starts ahead of the
#: others, and one that is paused behind them, until the ranks are renumbered.
_RANK_SHIFT = 0.25
NO_HIDDEN_FAILURE = -1


@dataclass(frozen=True, eq=False)
class UnitActivity:
    """One of a unit's modes and tasks, or its switch in a standby block."""

    #: Its index among the activities of its unit, and among those of the plant.
    index: int
    plant_index: int
    type: JobType
    #: The time until it falls due, and the time that its job takes.
    due: Timing
    work: Timing | None
    #: The unit's activities whose age starts anew when this one's job ends.
    restarts: tuple[int, ...]
    #: Jobs keep their order of request within a queue and a priority.
    queue: int
    #: Whether that order can matter while the job waits, and while it runs.
    ordered_waiting: bool
    ordered_running: bool
    #: For a switch: the member's role when it is over, and when a failed start is mended.
    role_after_switch: Role = Role.ON_DUTY
    role_when_mended: Role = Role.OUT


class JobState(NamedTuple):
    """A job that has been raised and is not finished."""

    #: The `index` of its activity.
    activity: int
    running: bool
    #: Whether it is a task, or the job for a derating, whose work has begun.
    begun: bool
    #: The Erlang stages of its work that have passed.
    stage: int
    #: Its place in the order of request; 0 where that order cannot matter.
    rank: float
    lacks_part: bool = False
    #: The job type of the common cause to which an outage for this job is put down, if any.
    common_cause: int | None = None


class UnitState(NamedTuple):
    condition: Condition
    role: Role
    #: By activity: the Erlang stages of its life, or of its switch, that have passed.
    stages: tuple[int, ...]
    jobs: tuple[JobState, ...] = ()
    #: The `index` of the mode in which it has failed, while nobody knows.
    hidden_failure: int = NO_HIDDEN_FAILURE
    #: The `index` of each mode that derates it, in rising order.
    deratings: tuple[int, ...] = ()

    @property
    def has_hidden_failure(self) -> bool:
        return self.hidden_failure != NO_HIDDEN_FAILURE

    def can_fail_in(self, mode: UnitActivity) -> bool:
        return self.condition.up and mode.index not in self.deratings

    def job(self, activity: UnitActivity) -> JobState:
        return next(job for job in self.jobs if job.activity == activity.index)

    def with_job(self, activity: UnitActivity, job: JobState | None) -> "UnitState":
        others = [each for each in self.jobs if each.activity != activity.index]
        return self._replace(jobs=tuple(sorted([*others, job] if job else others)))

    def with_stage(self, activity: UnitActivity, stage: int) -> "UnitState":
        at = activity.index
        return self._replace(stages=(*self.stages[:at], stage, *self.stages[at + 1 :]))


#: What an event of one activity makes of a unit. Each function below is one, or returns one.
Change = Callable[[UnitState, UnitActivity], UnitState]


def next_due_stage(unit: UnitState, activity: UnitActivity) -> UnitState:
    return unit.with_stage(activity, unit.stages[activity.index] + 1)


def next_work_stage(unit: UnitState, activity: UnitActivity) -> UnitState:
    job = unit.job(activity)
    return unit.with_job(activity, job._replace(stage=job.stage + 1))


def fall_due(unit: UnitState, activity: UnitActivity) -> UnitState:
    """A switch is over, a task is raised, or the unit fails or is derated in a mode."""
    if activity.type.kind is Kind.SWITCH:
        return take_role(activity.role_after_switch)(unit, activity)
    unit = unit.with_stage(activity, 0)
    if activity.type.kind is Kind.TASK:
        return _raise_job(unit, activity)
    if activity.type.derates:
        deratings = tuple(sorted((*unit.deratings, activity.index)))
        unit = unit._replace(condition=Condition.DEGRADED, deratings=deratings)
        return _raise_job(unit, activity) if activity.work else unit
    unit = unit._replace(condition=Condition.FAILED, hidden_failure=activity.index)
    return unit if activity.type.hidden else detect_failure(unit, activity)


@cache
def derate_by(common_cause: int) -> Change:
    """A shock derates the unit, whose outage comes only with the job."""
    return lambda unit, mode: _raise_job(fall_due(unit, mode), mode, common_cause)


def detect_failure(unit: UnitState, mode: UnitActivity) -> UnitState:
    unit = unit._replace(hidden_failure=NO_HIDDEN_FAILURE)
    if mode.work is None:
        # Lost for good: its age no longer matters, nor its due tasks, unless they will take a part.
        # An online job goes on, and may yet make the others lapse.
        goes_on = any(job.begun for job in unit.jobs)
        jobs = tuple(job for job in unit.jobs if job.lacks_part or goes_on)
        return unit._replace(stages=(0,) * len(unit.stages), jobs=jobs, deratings=())
    return _raise_job(unit, mode)


@cache
def without_part(raising: Change) -> Change:
    """The same change, when the store has no part for the job that it raises."""

    def change(unit: UnitState, activity: UnitActivity) -> UnitState:
        unit = raising(unit, activity)
        return unit.with_job(activity, unit.job(activity)._replace(lacks_part=True))

    return change


def receive_part(unit: UnitState, activity: UnitActivity) -> UnitState:
    """The job queues for a repairer as if it had just been raised."""
    return _raise_job(unit, activity, unit.job(activity).common_cause)


def start_job(unit: UnitState, activity: UnitActivity) -> UnitState:
    job, is_planned = unit.job(activity), activity.type.is_planned
    rank = job.rank - _RANK_SHIFT if activity.ordered_running else 0
    unit = unit.with_job(activity, job._replace(running=True, begun=is_planned, rank=rank))
    return unit._replace(condition=Condition.MAINTENANCE) if activity.type.takes_unit else unit


def pause_job(unit: UnitState, activity: UnitActivity) -> UnitState:
    job = unit.job(activity)
    rank = job.rank + _RANK_SHIFT if activity.ordered_waiting else 0
    return unit.with_job(activity, job._replace(running=False, rank=rank))


def reset_job(unit: UnitState, activity: UnitActivity) -> UnitState:
    """Pause a job and lose its progress."""
    return pause_job(unit.with_job(activity, unit.job(activity)._replace(stage=0)), activity)


def finish_job(unit: UnitState, activity: UnitActivity) -> UnitState:
    unit = unit.with_job(activity, None)
    if activity.type.kind is Kind.SWITCH:
        return take_role(activity.role_when_mended)(unit, activity)
    renewed = renewed_by(unit, activity)
    stages = tuple(0 if at in renewed else stage for at, stage in enumerate(unit.stages))
    jobs = tuple(job for job in unit.jobs if job.activity not in renewed)
    deratings = tuple(at for at in unit.deratings if at not in renewed)
    unit = unit._replace(stages=stages, jobs=jobs, deratings=deratings)
    if activity.type.is_online and not unit.condition.up:
        return unit
    return unit._replace(condition=Condition.DEGRADED if deratings else Condition.FULL)


def renewed_by(unit: UnitState, finished: UnitActivity) -> set[int]:
    """The activities that start anew. Another whose job has begun is left to finish it."""
    return set(finished.restarts) - {job.activity for job in unit.jobs if job.begun}


def fail_to_start(unit: UnitState, switch: UnitActivity) -> UnitState:
    unit = unit._replace(role=Role.STUCK)
    return _raise_job(unit, switch) if switch.work else unit


def _raise_job(
    unit: UnitState, activity: UnitActivity, common_cause: int | None = None
) -> UnitState:
    rank = _NEW_RANK + activity.plant_index if activity.ordered_waiting else 0
    job = JobState(
        activity.index, running=False, begun=False, stage=0, rank=rank, common_cause=common_cause
    )
    return unit.with_job(activity, job)


@cache
def take_role(role: Role) -> Change:
    return lambda unit, switch: unit.with_stage(switch, 0)._replace(role=role)


take_duty = take_role(Role.ON_DUTY)
wait = take_role(Role.WAITING)
be_called = take_role(Role.CALLED)
drop_out = take_role(Role.OUT)

"""The state of one unit, and what each event does to it.

A *slot* is one of the unit's modes and tasks, or its switch in a standby block. Units in the same
state form a *lot*.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from simrel.exact.states.timings import Clock
from simrel.model.plant import Condition, JobType, Kind
from simrel.model.rules import Role

#: A job that is raised in this instant has this ticket, plus its place in the file.
_FRESH = 1 << 30
#: A lot's jobs share one ticket. The one that starts is the first of them, and the one that is
#: paused the last.
_NUDGE = 0.25
NONE = -1


@dataclass(frozen=True, eq=False)
class Slot:
    index: int
    type: JobType
    #: Its place in the file.
    activity: int
    due: Clock
    work: Clock | None
    restarts: tuple[int, ...]
    #: Jobs keep their order of request within a lane and a priority.
    lane: int
    #: Whether that order can matter while the job waits, and while it runs.
    ordered_waiting: bool
    ordered_running: bool
    #: For a switch: the member's role when it is over.
    switched: Role = Role.ON_DUTY


class Open(NamedTuple):
    """An open job."""

    slot: int
    running: bool
    #: Whether it is a task that has taken its unit down.
    begun: bool
    stage: int
    ticket: float
    #: Whether it waits for a part.
    short: bool = False


class Lot(NamedTuple):
    condition: Condition
    role: Role
    #: By slot: the stages of its life, or of its switch, that have passed.
    stages: tuple[int, ...]
    jobs: tuple[Open, ...] = ()
    #: The slot of the mode in which it has failed, while nobody knows.
    unseen: int = NONE

    def job(self, slot: Slot) -> Open:
        return next(job for job in self.jobs if job.slot == slot.index)

    def with_job(self, slot: Slot, job: Open | None) -> "Lot":
        others = [each for each in self.jobs if each.slot != slot.index]
        return self._replace(jobs=tuple(sorted([*others, job] if job else others)))

    def with_stage(self, slot: int, stage: int) -> "Lot":
        return self._replace(stages=(*self.stages[:slot], stage, *self.stages[slot + 1 :]))


Change = Callable[[Lot, Slot], Lot]


def age(lot: Lot, slot: Slot) -> Lot:
    return lot.with_stage(slot.index, lot.stages[slot.index] + 1)


def progress(lot: Lot, slot: Slot) -> Lot:
    job = lot.job(slot)
    return lot.with_job(slot, job._replace(stage=job.stage + 1))


def fall_due(lot: Lot, slot: Slot) -> Lot:
    if slot.type.kind is Kind.SWITCH:
        return taking(slot.switched)(lot, slot)
    lot = lot.with_stage(slot.index, 0)
    if slot.type.kind is Kind.TASK:
        return _raise_job(lot, slot)
    lot = lot._replace(condition=Condition.FAILED, unseen=slot.index)
    return lot if slot.type.hidden else find(lot, slot)


def find(lot: Lot, slot: Slot) -> Lot:
    if slot.work is None:
        # Lost for good: its age no longer matters, nor its due tasks, unless they will take a part.
        jobs = tuple(job for job in lot.jobs if job.short)
        return lot._replace(stages=(0,) * len(lot.stages), jobs=jobs, unseen=NONE)
    return _raise_job(lot._replace(unseen=NONE), slot)


@cache
def lacking(raising: Change) -> Change:
    """The same change, when the store has no part for the job."""

    def change(lot: Lot, slot: Slot) -> Lot:
        lot = raising(lot, slot)
        return lot.with_job(slot, lot.job(slot)._replace(short=True))

    return change


def supply(lot: Lot, slot: Slot) -> Lot:
    return _raise_job(lot, slot)


def start(lot: Lot, slot: Slot) -> Lot:
    job, is_task = lot.job(slot), slot.type.kind is Kind.TASK
    ticket = job.ticket - _NUDGE if slot.ordered_running else 0
    lot = lot.with_job(slot, job._replace(running=True, begun=is_task, ticket=ticket))
    return lot._replace(condition=Condition.MAINTENANCE) if is_task else lot


def pause(lot: Lot, slot: Slot) -> Lot:
    job = lot.job(slot)
    ticket = job.ticket + _NUDGE if slot.ordered_waiting else 0
    return lot.with_job(slot, job._replace(running=False, ticket=ticket))


def abandon(lot: Lot, slot: Slot) -> Lot:
    """Pause a job and lose its progress."""
    return pause(lot.with_job(slot, lot.job(slot)._replace(stage=0)), slot)


def finish(lot: Lot, slot: Slot) -> Lot:
    lot = lot.with_job(slot, None)
    if slot.type.kind is Kind.SWITCH:
        return leave(lot, slot)
    stages = tuple(0 if at in slot.restarts else stage for at, stage in enumerate(lot.stages))
    jobs = tuple(job for job in lot.jobs if job.slot not in slot.restarts)
    return Lot(Condition.FULL, lot.role, stages, jobs)


def fail_to_start(lot: Lot, slot: Slot) -> Lot:
    lot = lot._replace(role=Role.STUCK)
    return _raise_job(lot, slot) if slot.work else lot


def _raise_job(lot: Lot, slot: Slot) -> Lot:
    ticket = _FRESH + slot.activity if slot.ordered_waiting else 0
    return lot.with_job(slot, Open(slot.index, False, False, 0, ticket))


@cache
def taking(role: Role) -> Change:
    return lambda lot, switch: lot.with_stage(switch.index, 0)._replace(role=role)


take_duty, wait, be_called, leave = map(taking, (Role.ON_DUTY, Role.WAITING, Role.CALLED, Role.OUT))

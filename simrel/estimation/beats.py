"""Schedules that never drift apart by chance, and how long they take to meet in every phase.

A yearly overhaul and one every 52 weeks coincide at first, and again after 364 years. Every
replication sees the same phases, so their scatter cannot reveal a run that is shorter than that.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from simrel.model.plant import Kind, Plant

#: Phases are told apart to a quarter of the longer job, within these numbers of steps.
_COARSEST, _FINEST = 8, 2000
_SAME = 1e-11
#: Each schedule is compared with this many of the next longer ones.
_NEIGHBOURS = 100


class _Schedule(NamedTuple):
    period: float
    work: float
    name: str


def longest_beat(plant: Plant) -> tuple[float, str, str]:
    """The time, and the two modes, tasks or crews that need it."""
    schedules = sorted(
        {each.period: each for each in sorted(_schedules(plant), reverse=True)}.values()
    )
    beats = (
        (_beat(one, other), one.name, other.name)
        for at, one in enumerate(schedules, 1)
        for other in itertools.islice(schedules, at, at + _NEIGHBOURS)
    )
    return max(beats, default=(0.0, "", ""))


def _schedules(plant: Plant) -> Iterator[_Schedule]:
    for crew in plant.crews:
        if crew.hours:
            yield _Schedule(crew.hours.week, min(crew.hours.shifts), crew.name)
    for job in plant.job_types:
        if job.kind is Kind.SHOCK and job.life and job.life.sd == 0:
            yield _Schedule(job.life.mean, 0.0, job.name)
        elif job.duration and job.every:
            yield _Schedule(job.every, job.duration.mean, job.name)
        elif job.duration and job.life and job.life.sd == job.duration.sd == 0:
            yield _Schedule(job.life.mean + job.duration.mean, job.duration.mean, job.name)


def _beat(short: _Schedule, long: _Schedule) -> float:
    """Euclid's algorithm finds ever finer steps of phase, and the rounds in which they come."""
    work = max(short.work, long.work)
    steps = min(max(4 * short.period / work, _COARSEST), _FINEST) if work else _COARSEST
    gap, finer_gap = short.period, long.period % short.period
    earlier, rounds = 0.0, 1.0
    while rounds < steps and min(finer_gap, gap - finer_gap) > _SAME * rounds * long.period:
        earlier, rounds = rounds, earlier + gap // finer_gap * rounds
        gap, finer_gap = finer_gap, gap % finer_gap
    return rounds * long.period

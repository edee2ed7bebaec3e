"""Fixed cycles, and how long they take to meet in every phase.

A yearly overhaul and one every 52 weeks coincide at first, and again after 364 years. Two machines
that are serviced after the same running time stay in step until their stops have moved them apart.
Every replication sees the same phases, so their variance cannot show that a run is too short.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simrel.estimation.unseen.mean_times import MeanTimes, inverse
from simrel.laws import Empirical
from simrel.model import structure
from simrel.model.jobs import Activity, JobType, Kind

#: The correlation of the phases of cycles that start in step must have decayed to exp(-8).
PHASE_DECAYS = 8
_ROUNDS = 2
#: Phases are told apart to a quarter of the longer job, within these numbers of steps.
_FEWEST_STEPS, _MOST_STEPS = 8, 2000
_TOLERANCE = 1e-11
#: Each schedule is compared with this many of the next longer ones.
_NEIGHBOURS = 100
_MOST_VALUES = 200
#: On a grid with more steps to a mean life, ties are too rare to matter.
_MOST_TIED = 200


class _Schedule(NamedTuple):
    period: float
    work: float
    name: str
    #: The node that stands still with it. Cycles of one such node cannot drift apart.
    domain: int | None = None
    #: The random delays that it suffers: their root mean squares, each with its rate.
    delays: tuple[tuple[float, float], ...] = ()
    #: The mean time that they add to a period.
    drift: float = 0.0

    def decay(self, gap: float) -> float:
        """The rate at which its delays randomise its phase, on the scale of `gap`."""
        return sum(r * min(1, 2 * (math.pi * size / gap) ** 2) for size, r in self.delays)


class MixingTime(NamedTuple):
    """How long two cycles take to meet in every phase."""

    time: float
    reason: str


def longest_mixing_time(means: MeanTimes) -> MixingTime:
    by_period = defaultdict(list)
    for each in _schedules(means):
        by_period[each.period].append(each)
    schedules = [each for period in sorted(by_period) for each in _least_delayed(by_period[period])]
    longest = MixingTime(0.0, "")
    for at, one in reversed(list(enumerate(schedules, 1))):
        for other in schedules[at : at + _NEIGHBOURS]:
            longest = _longer_mixing_time(one, other, longest)
    return longest


@lru_cache(maxsize=32)
def often_ties(life: Empirical) -> bool:
    """Whether its values lie on so coarse a grid that units which keep step fall due at once."""
    parts = [
        Fraction((life.shift + each) / life.mean).limit_denominator(10**6)
        for each in life.values[:_MOST_VALUES]
    ]
    grid = math.gcd(*(each.numerator for each in parts))
    return grid * _MOST_TIED >= math.lcm(*(each.denominator for each in parts))


def grid_decay(life: Empirical, work: float, scatter: float) -> float:
    """The decay of phase correlation per cycle, for a life whose values lie on or near a grid.

    Such lives keep units in step however widely they vary. It is infinite for an exact grid.
    """
    values = np.array(life.values[:: 1 + len(life.values) // _MOST_VALUES])
    cycles = life.shift + values + work
    if not (shortest := cycles.min()):
        return math.inf
    # Any such grid divides the shortest cycle. One that is finer than the job makes no difference.
    steps = min(shortest / work, _MOST_STEPS) if work else _FEWEST_STEPS
    frequencies = 2 * np.pi * np.arange(1, max(2, math.ceil(steps)))[:, None] / shortest
    phases = (frequencies * cycles + np.pi) % (2 * np.pi) - np.pi
    # A slightly different grid takes up the part of them that grows with the cycle.
    phases -= (phases * cycles).sum(axis=1, keepdims=True) / (cycles**2).sum() * cycles
    decays = (phases**2 + (frequencies * scatter) ** 2).mean(axis=1) / 2
    return float(decays.min(initial=math.inf, where=decays > _TOLERANCE**2 * _MOST_STEPS))


def _least_delayed(alike: list[_Schedule]) -> list[_Schedule]:
    """Of those with one period: one that nothing delays, and the two that are delayed least."""
    alike.sort(key=lambda each: (each.decay(each.period), -each.work, each.name))
    delayed = {each.domain: each for each in reversed(alike) if each.delays}
    least = sorted(delayed.values(), key=lambda each: each.decay(each.period))[:2]
    return least if alike[0].delays else [alike[0], *least]


def _schedules(means: MeanTimes) -> Iterator[_Schedule]:
    plant = means.plant
    for crew in plant.crews:
        if crew.hours:
            yield _Schedule(crew.hours.week, min(crew.hours.shifts), crew.name)
    for schedule in plant.schedules:
        step, name = float(schedule.profile.lengths.min()), ".".join(schedule.path)
        yield _Schedule(schedule.profile.period, step, name)
    cycles: dict[JobType, list[Activity]] = {}
    for job in plant.job_types:
        if job.kind is Kind.SHOCK and job.life and job.life.sd == 0:
            yield _Schedule(job.life.mean, 0.0, job.name)
        elif job.duration and job.every:
            yield _Schedule(job.every, job.duration.mean, job.name)
        elif means.between_shutdowns[job.index] < math.inf:
            # A cycle that a shutdown starts anew stays in step with that shutdown.
            continue
        elif job.duration and job.life and job.life.sd == 0 and means.speed[job.index]:
            cycles[job] = []
    if cycles:
        yield from _Delays(means).of(cycles)


class _Delays:
    """What moves a cycle that goes by age against the calendar."""

    def __init__(self, means: MeanTimes) -> None:
        self.means, self.plant = means, means.plant
        plant = self.plant
        self._domains = [structure.stop_domain(plant, unit) for unit in range(len(plant.units))]
        #: By domain and job type, how many units stop it at random times or for random lengths.
        self._stops: dict[int, Counter[JobType]] = defaultdict(Counter)
        for each in plant.activities:
            if each.node < len(plant.units) and _is_random(each.type):
                self._stops[self._domains[each.node]][each.type] += 1
        self._of_crew = defaultdict(list)
        for job in filter(_is_random, plant.job_types):
            for crew in job.crews:
                self._of_crew[crew].append(job)

    def of(self, cycles: dict[JobType, list[Activity]]) -> Iterator[_Schedule]:
        """The schedules of the cycles. Two of a component's units stand for all of them."""
        for index, each in enumerate(self.plant.activities):
            if each.type in cycles and len(cycles[each.type]) < 2:
                cycles[each.type].append(each)
                yield self._schedule(index, each)

    def _schedule(self, index: int, cycle: Activity) -> _Schedule:
        plant, means, job = self.plant, self.means, cycle.type
        assert job.life is not None
        work, domain = float(means.work[job.index]), self._domains[cycle.node]
        life = job.life.mean / float(means.speed[job.index])
        period, drift = life + work, 0.0
        delays: dict[float, float] = defaultdict(float)
        own = (plant.activities[each] for each in plant.units[cycle.node].activities)
        renewing = {each.type for each in own if index in each.restarts} - {job}
        takes_turns = structure.is_under_standby(plant, cycle.node)
        for other, units in self._stops[domain].items():
            rate = units * float(means.due_rate[other.index])
            # A renewal, or a change of duty, starts the cycle anew at a random time.
            is_reset = other in renewing or (takes_turns and other is not job)
            delays[_rounded(period if is_reset else self._delay_size(other))] += rate
            drift += rate * life * float(means.away[other.index]) * (other is not job)
        for crew in job.crews:
            for other in self._of_crew[crew]:
                share = min(1, float(means.load[other.index])) ** plant.crews[crew].size
                delays[_rounded(self._delay_size(other))] += share / period
        found = tuple((size, rate) for size, rate in delays.items() if size and rate)
        return _Schedule(period, work, job.name, domain, found, drift)

    def _delay_size(self, job: JobType) -> float:
        """A job that comes regularly moves a cycle only by the scatter of its length."""
        assert job.duration is not None
        away = self.means.away[job.index] if _comes_at_random(job) else 0
        return math.hypot(job.duration.sd, away)


def _is_random(job: JobType) -> bool:
    if job.duration is None or not (job.fails_unit or job.takes_unit):
        return False
    return job.duration.sd > 0 or _comes_at_random(job)


def _comes_at_random(job: JobType) -> bool:
    return bool(job.warning or job.opportunity or (job.life and job.life.sd > 0))


def _rounded(size: float) -> float:
    """Down to a power of the root of two, so that a large plant has few sizes."""
    return float(2 ** (math.floor(2 * math.log2(size)) / 2)) if 0 < size < math.inf else size


def _longer_mixing_time(short: _Schedule, long: _Schedule, known: MixingTime) -> MixingTime:
    time, is_locked = _time_to_meet(short, long, (short.period, long.period), known.time)
    is_in_step = is_locked and short.domain != long.domain and (short.delays or long.delays)
    if is_in_step and time > known.time:
        # Delays that differ on average separate the cycles sooner than chance does.
        periods = sorted(each.period + each.drift for each in (short, long))
        time = min(time, _time_to_meet(short, long, periods, known.time)[0])
    if time <= known.time:
        return known
    names = f"`{short.name}`" + f" and `{long.name}`" * (long.name != short.name)
    if is_in_step:
        return MixingTime(
            time, f"the cycles of {names} start in step, and are very slow to drift apart"
        )
    return MixingTime(time, f"the fixed cycles of {names} have not yet met in every phase")


def _time_to_meet(
    one: _Schedule, other: _Schedule, periods: Sequence[float], negligible: float
) -> tuple[float, bool]:
    """The time to meet in every phase, and whether the periods are commensurate.

    If they are, only delays bring new phases. Euclid's algorithm (the continued fraction of the
    periods' ratio) finds ever finer gaps between phases, and the rounds in which they come. It
    stops once the time is known to be `negligible` at most.
    """
    (short, long), work = periods, max(one.work, other.work)
    can_drift = one.domain != other.domain and (one.delays or other.delays)
    steps = min(max(4 * short / work, _FEWEST_STEPS), _MOST_STEPS) if work else _FEWEST_STEPS
    gap, finer_gap = short, long % short
    earlier, rounds, by_chance = 0.0, 1.0, math.inf
    while rounds < steps and by_chance > negligible:
        if can_drift:
            diffusion_time = PHASE_DECAYS * inverse(one.decay(gap) + other.decay(gap))
            by_chance = min(by_chance, max(diffusion_time, _ROUNDS * rounds * long))
        if min(finer_gap, gap - finer_gap) <= _TOLERANCE * rounds * long:
            return by_chance if by_chance < math.inf else _ROUNDS * rounds * long, True
        earlier, rounds = rounds, earlier + gap // finer_gap * rounds
        gap, finer_gap = finer_gap, gap % finer_gap
    return min(by_chance, _ROUNDS * rounds * long), False

"""The plant with exponential times wherever the long run hangs on their means alone.

By the renewal-reward theorem, a stop group spends a share of its time in each job, and begins each
at a rate, that follow from the mean times. Exponential times of those means give the same shares
and rates, and so do the blocks above, since the groups are independent. That is *insensitivity*
(Barlow and Proschan, 1975, chapter 7). It says nothing of what follows a given moment, such as the
length of an outage or the time to the first failure.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from simrel.errors import listed
from simrel.exact.numerics.competing_risks import first_to_end
from simrel.exact.states.independent_units import IndependentUnits
from simrel.laws import Exponential, Law
from simrel.laws.wear import discrete_values
from simrel.model import editing
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Plant

#: A random time that ends a smaller share of the cycles would take too long to shift a phase.
_TOO_RARE = 1e-9
#: Units that stay in step for more cycles than this get a warning.
_MANY_CYCLES = 100
_AT_ONCE = "fixed or listed times can make two of its jobs fall due at once"


class _SensitiveError(Exception):
    """The message says why a stop group's laws matter beyond their means."""


class _Cycle(NamedTuple):
    """Modes and tasks of one unit. The first to fall due has a job that starts them all anew."""

    jobs: list[JobType]
    #: By job: how often it falls due, per unit of the unit's age.
    rates: list[float]
    #: The variance of its length, over the square of the mean.
    spread: float

    @property
    def is_lattice(self) -> bool:
        """Whether it ends only at ages that are sums of a few given values."""
        drifting = (r for job, r in zip(self.jobs, self.rates, strict=True) if _drifts(job.life))
        return sum(drifting) <= _TOO_RARE * sum(self.rates)


class EquivalentPlant:
    """`plant` has the long run of the given one, in all that is a mean over time."""

    def __init__(self, given: Plant) -> None:
        self._given, self._units = given, IndependentUnits(given)
        self.ample_crews = self._units.ample_crews
        #: By job type that keeps its laws: a clause that says why.
        self.obstacles = {
            job: why
            for unit, why in self._units.obstacles.items()
            for job in self._units.jobs_of(unit)
        }
        self._rates: dict[JobType, float] = {}
        #: The first units of the groups that keep their phase for many cycles.
        self._regular: list[int] = []
        groups = self._units.groups
        lattices = [group for group in groups if self._add(group)]
        # One alone is independent of the rest, whose phases drift past it.
        for group in lattices if len(lattices) > 1 else ():
            other = lattices[group is lattices[0]][0]
            why = f"fixed or listed times keep it in step with `{given.units[other].name}` for ever"
            self._keep(group, why)
        self.plant = editing.with_jobs(given, self._by_means)
        #: Whether any law was changed.
        self.differs = self.plant.job_types != given.job_types
        #: Whether each outage is just one job.
        self.is_one_group = [len(group) for group in groups] == [len(given.units)]

    def warnings(self) -> Iterator[str]:
        if len(self._regular) > 1:
            names = [f"`{self._given.units[unit].name}`" for unit in self._regular]
            yield (
                f"{listed(names, most=3)} have such regular times that they stay in step for over "
                f"{_MANY_CYCLES} cycles. The long run is the plant once they have drifted apart. "
                "For the time before that, use `simrel run` with `--horizon`."
            )

    def _keep(self, group: list[int], why: str) -> None:
        self.obstacles |= {job: why for unit in group for job in self._units.jobs_of(unit)}

    def _by_means(self, job: JobType) -> JobType:
        if job in self.obstacles or job not in self._rates:
            return job
        rate, life, duration = self._rates[job], job.life, job.duration
        if life and not life.memoryless:
            life = Exponential(1 / rate if rate else math.inf)
        if duration and duration.mean and not duration.memoryless:
            duration = Exponential(duration.mean)
        is_same = life is job.life and duration is job.duration
        return job if is_same else replace(job, life=life, duration=duration)

    def _add(self, group: list[int]) -> bool:
        """Find the rates of that group's jobs. Returns whether it keeps its phase for ever."""
        try:
            cycles = [cycle for unit in group for cycle in self._cycles(unit)]
            _check_ties(cycles)
        except _SensitiveError as error:
            self._keep(group, str(error))
            return False
        rates = {job: r for cycle in cycles for job, r in zip(cycle.jobs, cycle.rates, strict=True)}
        self._rates |= rates
        # A phase is forgotten in 1 / (2 pi^2 spread) cycles, and the jobs add to that spread.
        of_jobs = sum(r * job.duration.sd**2 for job, r in rates.items() if r and job.duration)
        spread = min(cycle.spread + of_jobs * sum(cycle.rates) for cycle in cycles)
        self._regular += group[:1] * (2 * math.pi**2 * spread * _MANY_CYCLES < 1)
        drifting = sum(rate for job, rate in rates.items() if _drifts(job.duration))
        has_lattice = any(cycle.is_lattice for cycle in cycles)
        return has_lattice and drifting <= _TOO_RARE * sum(rates.values())

    def _cycles(self, unit: int) -> list[_Cycle]:
        activities = self._given.activities
        own = self._given.units[unit].activities
        ageing = {at for at in own if (life := activities[at].type.life) and not life.memoryless}
        # An exponential life is as good as new at any time, so it cannot matter what renews it.
        renewing: dict[frozenset[int], list[JobType]] = defaultdict(list)
        for at in own:
            renewed = ageing.intersection((at, *activities[at].restarts))
            renewing[frozenset(renewed or {at})].append(activities[at].type)
        if sum(map(len, renewing)) > len(frozenset[int]().union(*renewing)):
            raise _SensitiveError("its jobs renew different sets of its modes and tasks")
        return [_cycle(jobs) for jobs in renewing.values()]


def _drifts(law: Law | None) -> bool:
    return law is not None and not discrete_values(law)


def _atoms(law: Law | None) -> set[float]:
    """The times that have a chance of their own, without their errors of rounding."""
    return {float(f"{law.shift + each:.11g}") for each in discrete_values(law)} if law else set()


def _cycle(jobs: list[JobType]) -> _Cycle:
    # At one instant a failure comes before a task can begin, and modes go in file order.
    jobs = sorted(jobs, key=lambda job: job.kind is not Kind.MODE)
    for winner, loser in itertools.combinations(jobs, 2):
        # A task that loses a tie waits for its crew, or may go before the other task after all.
        matters = loser.kind is Kind.TASK and (loser.crews or winner.kind is Kind.TASK)
        if matters and not _atoms(winner.life).isdisjoint(_atoms(loser.life)):
            raise _SensitiveError(_AT_ONCE)
    if (first := first_to_end(tuple(job.life for job in jobs))) is None:
        raise _SensitiveError("its laws cannot be integrated to full accuracy")
    return _Cycle(
        jobs, [chance / first.mean for chance in first.chances], first.variance / first.mean**2
    )


def _check_ties(cycles: list[_Cycle]) -> None:
    """Jobs that fall due at one instant may overlap, or share a repairer's visit."""
    jobs = [job for cycle in cycles for job in cycle.jobs]
    at_once = sum(cycle.is_lattice for cycle in cycles) > 1 or any(
        0 in _atoms(job.life) for job in jobs
    )
    if at_once and any(job.crews or job.kind is Kind.TASK for job in jobs):
        raise _SensitiveError(_AT_ONCE)

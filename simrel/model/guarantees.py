"""What bounded times guarantee: modes that never fail, and blocks that never go down.

No run can show that something never happens. Each argument here is sufficient, and none is
necessary: where it does not apply, the answer is that it may happen.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from simrel.laws import Law, ScipyLaw
from simrel.laws.wear import discrete_values
from simrel.model.jobs import Activity, JobType, Kind
from simrel.model.plant import Block, Plant

#: The longest outage of what is never down. That of a repair which takes no time is 0.
_NEVER = -math.inf


class Guarantees(NamedTuple):
    #: The modes that are always renewed in time, each with the defect or shutdown that does it.
    prevented: dict[JobType, JobType]
    #: The nodes whose ride-through outlasts every outage.
    bridging: frozenset[int]


@lru_cache(maxsize=4)
def guarantees(plant: Plant) -> Guarantees:
    if not plant.has_strategy:
        return Guarantees({}, frozenset())
    bounds = _Bounds(plant)
    return Guarantees(bounds.prevented, frozenset(bounds.bridging()))


def _longest(law: Law | None) -> float:
    if law is None or not law.is_bounded:
        return math.inf
    return law.shift + law.frozen.support()[1] if isinstance(law, ScipyLaw) else law.quantile(1)


def _shortest(law: Law) -> float:
    if isinstance(law, ScipyLaw):
        return law.shift + max(0.0, float(law.frozen.support()[0]))
    return law.quantile(0) if law.is_bounded else law.shift


def _outlasts(life: Law, age: float) -> bool:
    """Whether every life is longer. A continuous law never takes its least value."""
    return _shortest(life) > age or (_shortest(life) == age and not discrete_values(life))


class _Bounds:
    def __init__(self, plant: Plant) -> None:
        self.plant, activities = plant, plant.activities
        #: By job type: its activities, each of which has one job at most.
        self._jobs = Counter(each.type for each in activities if each.type.duration)
        self._users = Counter(each.type.store for each in activities)
        self._may_be_held = any(block.outage_first for block in plant.blocks)
        self._queues = [self._queue(crew) for crew in range(len(plant.crews))]
        #: By mode: the shocks that strike it, and the shutdowns that renew it.
        self._shocks: dict[int, list[JobType]] = {}
        self._shutdowns: dict[int, list[Activity]] = {}
        for each in activities:
            for mode in each.strikes:
                self._shocks.setdefault(mode, []).append(each.type)
            for mode in each.clears:
                self._shutdowns.setdefault(mode, []).append(each)
        found = [
            (each.type, next(self._preventers(index, each), None))
            for index, each in enumerate(activities)
            if each.type.kind is Kind.MODE
        ]
        possible = {mode for mode, by in found if by is None}
        self.prevented = {mode: by for mode, by in found if by and mode not in possible}

    def _queue(self, index: int) -> tuple[float, float]:
        """The longest wait for a repairer of a crew, and the worst priority that it holds for.

        Each other job can then be ahead only once.
        """
        crew, jobs = self.plant.crews[index], [j for j in self._jobs if index in j.crews]
        journey = _longest(crew.callout) if crew.callout else 0.0
        if crew.hours or (journey and crew.preempts):
            return math.inf, math.inf
        if (count := sum(self._jobs[job] for job in jobs)) <= crew.size:
            # Each of the others may take the repairer who set out for it.
            return journey * max(1, count), math.inf
        if any(job.crews[1:] for job in jobs):
            return math.inf, math.inf
        turns = [journey + _longest(job.duration) for job in jobs for _ in range(self._jobs[job])]
        return journey + sum(sorted(turns)[1:]) / crew.size, min(job.priority for job in jobs)

    def _wait(self, job: JobType) -> float:
        """The longest time for which its job is open, could go on, and does not."""
        wait = math.inf if self._may_be_held else 0.0
        for longest, worst in (self._queues[crew] for crew in job.crews):
            wait += longest if job.priority <= worst else math.inf
        if job.store is not None:
            is_alone = self._users[job.store] == 1
            wait += _longest(self.plant.stores[job.store].lead_time) if is_alone else math.inf
        return wait

    def _time(self, job: JobType) -> float:
        return math.inf if job.hidden else self._wait(job) + _longest(job.duration)

    def _preventers(self, index: int, mode: Activity) -> Iterator[JobType]:
        life, speed = mode.type.life, self.plant.fastest_ageing
        if life is None or index in self._shocks:
            return
        for shutdown in self._shutdowns.get(index, ()):
            every, wait = shutdown.type.every or 0, self._wait(shutdown.type)
            # A unit that is also listed outside the block may age during the shutdown.
            wait += 0 if self._stops_with(shutdown.node, mode.node) else self._time(shutdown.type)
            oldest = max((every + wait) * speed, mode.age + (shutdown.first + wait) * speed)
            if _outlasts(life, oldest):
                yield shutdown.type
        if mode.defect is not None and any(self._finds_in_time(index, mode)):
            yield self.plant.activities[mode.defect].type

    def _finds_in_time(self, index: int, mode: Activity) -> Iterator[bool]:
        """For each inspection, whether it surely has the mode renewed within the warning."""
        plant, life, speed = self.plant, mode.type.life, self.plant.fastest_ageing
        assert life is not None
        assert mode.defect is not None
        defect = plant.activities[mode.defect].type
        assert defect.warning is not None
        own = [plant.activities[each] for each in plant.units[mode.node].activities]
        is_worn = any(index in each.restarts and each.type.restores < 1 for each in own)
        if is_worn or defect.waits_for_cover:
            return
        # Any other job that takes time may keep an inspection, or the defect's job, from the unit.
        others = [each for each in own if index not in each.restarts and self._time(each.type)]
        for test in (e for e in own if e.type.kind is Kind.INSPECTION and e.type.detects == 1):
            every, wait = test.type.every or 0, self._wait(defect)
            if any(each is not test for each in others):
                continue
            if wait and wait + self._time(test.type) >= every:
                continue
            wait += self._wait(test.type)
            span, warning = (every + wait) * speed, _shortest(defect.warning)
            yield (
                (warning > span or (warning == span and not wait))
                and _outlasts(life, span)
                and _outlasts(life, mode.age + (test.first + wait) * speed)
            )

    def _stops_with(self, block: int, node: int) -> bool:
        """Whether every path from the system to that node leads through the block."""
        holders = self.plant.holders[node]
        return node == block or (bool(holders) and all(self._stops_with(block, h) for h in holders))

    def bridging(self) -> Iterator[int]:
        plant = self.plant
        if not any(block.ride_through for block in plant.blocks):
            return
        #: By node: its longest outage. After each it is up for some time.
        longest = [self._of_unit(unit) for unit in range(len(plant.units))]
        for node, block in plant.indexed_blocks:
            outage = self._of_members(node, block, [longest[member] for member in block.members])
            if shutdowns := [plant.activities[each].type for each in block.shutdowns]:
                # Another outage may run into each shutdown, and one may follow the last.
                outage = _in_a_row(shutdowns, self._time, (len(shutdowns) + 1) * max(0.0, outage))
            if reserve := block.ride_through:
                # A reserve that refills slowly may be nearly empty when it is needed.
                left = 0.0 if reserve.recharge else reserve.time
                outage = _NEVER if outage <= left else outage - left
                if outage == _NEVER:
                    yield node
            longest.append(outage)

    def _of_unit(self, unit: int) -> float:
        jobs, inspections = [], []
        for index in self.plant.units[unit].activities:
            job, shocks = self.plant.activities[index].type, self._shocks.get(index, ())
            if any(each.life and discrete_values(each.life) for each in shocks):
                return math.inf
            if job.is_online or (job.life and not _outlasts(job.life, 0)):
                return math.inf
            if (job.fails_unit or job.takes_unit) and job not in self.prevented:
                jobs.append(job)
            elif job.kind is Kind.INSPECTION:
                inspections.append(job)
        # An inspection may find the next defect just as the job for the last one ends.
        jobs += inspections * any(job.kind is Kind.DEFECT for job in jobs)
        return _in_a_row(jobs, self._time) if jobs else _NEVER

    def _of_members(self, node: int, block: Block, outages: list[float]) -> float:
        possible = [each for each in outages if each > _NEVER]
        lacking = block.needed - (len(outages) - len(possible))
        if not possible:
            return _NEVER
        if standby := block.standby:
            is_plain = self.plant.swing_spares.isdisjoint(block.members) and not self.plant.groups
            if not (is_plain and standby.success == 1 and block.needed == 1):
                return math.inf
            if standby.delay.mean and any(map(self._may_be_up_for_no_time, block.members)):
                # Each such return calls off the switch, so only its own end is sure to help.
                return max(outages)
            # Each spare is called once at most. The first member to come back takes the duty.
            return sum(_longest(standby.delay) for _ in outages[1:]) + max(0.0, min(outages))
        if lacking <= 1:
            return min(possible) if lacking == 1 else _NEVER
        return sum(possible) if block.stops_together and self._only_ages(node) else math.inf

    def _may_be_up_for_no_time(self, node: int) -> bool:
        """False only for a unit to which nothing happens but its one failure."""
        if node >= len(self.plant.units):
            return True
        own = self.plant.units[node].activities
        return len(own) > 1 or own[0] in self._shocks

    def _only_ages(self, top: int) -> bool:
        """Whether nothing more can go down beneath a block while it stands still."""
        plant = self.plant
        for node in plant.beneath(top) - {top}:
            if node >= len(plant.units):
                block = plant.block(node)
                if block.shutdowns or block.standby or block.ride_through or block.buffers:
                    return False
            for index in plant.units[node].activities if node < len(plant.units) else ():
                job = plant.activities[index].type
                if index in self._shocks or (job.takes_unit and job.opportunity):
                    return False
                if job.takes_unit and (job.kind is not Kind.TASK or job.every or job.crews):
                    return False
            if len(plant.holders[node]) > 1:
                return False
        return not plant.block(top).buffers


def _in_a_row(jobs: Sequence[JobType], time: Callable[[JobType], float], more: float = 0) -> float:
    """How long those jobs take one after the other, unless one may come round again meanwhile."""
    total = more + sum(map(time, jobs))
    may_recur = any((job.every and job.every <= total) or job.opportunity for job in jobs)
    return math.inf if may_recur else total

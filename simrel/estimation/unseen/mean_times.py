"""Rough rates and mean times of a plant's jobs, units and blocks, from the means of its laws.

They only size a warm-up or an increment, so an order of magnitude will do.
"""

import math
from collections import defaultdict
from collections.abc import Container, Sequence
from functools import cached_property, lru_cache

import numpy as np

from simrel.engines.interface import Floats
from simrel.estimation.unseen.birth_death import times_to_reach
from simrel.laws import Law
from simrel.model import nominal, structure
from simrel.model.editing import ENDLESS
from simrel.model.guarantees import guarantees
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Block, Plant

#: Cumulative hazards, as far into a law's tail as its quantiles keep their digits.
_HAZARDS = np.arange(0.05, 34, 0.1)


def length_biased_mean(law: Law | None) -> float:
    """E[T^2] / E[T]: the mean length of the period in which a random moment falls."""
    if law is None:
        return 0.0
    mean = law.mean * (1 + law.cv**2)
    return mean if math.isfinite(mean) else law.quantile(1 - 1e-4)


@lru_cache(maxsize=1024)
def length_biased_excess(law: Law | None, limit: float) -> float:
    """The length-biased mean of T - limit, given that T exceeds the limit.

    For a long tail it is far above that of T. It is 0 if the limit is out of all reach.
    """
    if law is None or math.isinf(law.sd):
        return max(length_biased_mean(law), limit) if law else 0.0
    weights = np.exp(-_HAZARDS)
    excess = np.maximum(0, np.array([law.quantile(1 - each) for each in weights]) - limit)
    return float((weights * excess**2).sum() / (weights * excess).sum()) if excess.any() else 0.0


def inverse(number: float) -> float:
    return 1 / number if number else math.inf


class MeanTimes:
    """Like units are not told apart, so no node here is one of several units of a component."""

    def __init__(self, plant: Plant) -> None:
        self.plant, jobs = plant, plant.job_types
        self.components = set(plant.components)
        #: The blocks of other things than like units, inner ones first.
        self.blocks = [each for each in plant.indexed_blocks if each[0] not in self.components]
        #: The reported nodes, and then the blocks as they really are within their ride-throughs.
        self.nodes = [*plant.reported, *(b.members[0] for b in plant.blocks if b.ride_through)]
        #: By node: the job types of its units, or of its failed starts and shutdowns.
        self.types_of: dict[int, list[int]] = defaultdict(list)
        for job in (job for job in jobs if job.kind is not Kind.SHOCK):
            self.types_of[job.owner].append(job.index)
        #: By job type: its usual speed of ageing, against the calendar.
        self.speed = np.array(nominal.ageing_speeds(plant))
        #: By job type: the units that have it; how often it falls due on one at that speed.
        self.units = np.bincount([each.type.index for each in plant.activities], None, len(jobs))
        at_full_speed = np.array(list(map(_due_rate, jobs)))
        for mode in (each for each in plant.activities if each.defect is not None):
            defect = plant.activities[mode.defect or 0].type.index
            at_full_speed[defect] = _due_rate(mode.type)
        self.due_rate = at_full_speed * self.speed
        #: By job type: its work, and that with the part and the repairer on their way.
        self.work = np.array([job.duration.typical if job.duration else 0.0 for job in jobs])
        self.away = np.array(list(map(self._away, jobs)))
        #: By job type: the time between the shutdowns that end its jobs and renew it, if any do.
        self.between_shutdowns = _between_shutdowns(plant)
        waits_for_shutdown = [job.ends_at_shutdown and not job.duration for job in jobs]
        self.away = np.where(waits_for_shutdown, math.inf, self.away)
        self.away = np.minimum(self.away, self.between_shutdowns / 2)
        self._add_opportunities(at_full_speed)
        #: By job type: the mean number of repairers that it would keep at work.
        self.load = self.units * self.due_rate * self.work / (1 + self.due_rate * self.work)
        #: By job type: how often it falls due on one unit under the heaviest load, and how often
        #: it can then be raised.
        fastest, stress = self._peak_speeds(), nominal.stresses(plant, lambda each: each.peak)
        speeds = [1 if job.every else fastest[job.owner] for job in jobs]
        stresses = [stress[job.owner] if nominal.goes_by_age(job) else 1 for job in jobs]
        self.peak_due_rate = at_full_speed * speeds * stresses
        least_away = np.where(waits_for_shutdown, self.away, self.work)
        self.peak_rate = self.peak_due_rate / (1 + self.peak_due_rate * least_away)

    def _add_opportunities(self, at_full_speed: Floats) -> None:
        """A task waits for its unit's age, and then for an outage."""
        rates = {
            job.index: inverse(
                chance.after * inverse(self.speed[job.index])
                + inverse(self.stops[chance.during][0])
            )
            for job in self.plant.job_types
            if (chance := job.opportunity)
        }
        for index, rate in rates.items():
            self.due_rate[index] = max(self.due_rate[index], rate)
            at_full_speed[index] = max(at_full_speed[index], rate * inverse(self.speed[index] or 1))

    def largest_beneath(
        self, by_type: Floats, past_standby: bool = True, shields: Container[int] = ()
    ) -> dict[int, float]:
        """By node: the largest value of a job type at or beneath it. None gets past the shields."""
        values = by_type.tolist()
        largest = dict.fromkeys(self.nodes, 0.0)
        for node, types in self.types_of.items():
            if past_standby or not self._has_standby(node):
                largest[node] = max(values[index] for index in types)
        for node, block in self.blocks:
            if (past_standby or not block.standby) and node not in shields:
                largest[node] = max(largest[node], *(largest[each] for each in block.members))
        return largest

    def types_beneath(self, top: int) -> list[int]:
        nodes = {top}
        for node, block in reversed(self.blocks) if top not in self.components else ():
            if node in nodes:
                nodes.update(block.members)
        return [index for node in sorted(nodes) for index in self.types_of.get(node, ())]

    def members(self, node: int) -> list[tuple[float, float]]:
        """Of each member of a block: its failure rate, and its mean time down."""
        block = self.plant.block(node)
        if node in self.components:
            return [self.of_unit(node)] * len(block.members)
        return [self._rate_and_down_time[member] for member in block.members]

    def of_unit(self, component: int) -> tuple[float, float]:
        jobs = self.plant.job_types
        modes = [
            index
            for index in self.types_of[component]
            if jobs[index].fails_unit or (jobs[index].derates and jobs[index].takes_unit)
        ]
        rates = self.due_rate[modes]
        if not rates.sum():
            return 0.0, 0.0
        is_unrepaired = any(jobs[index].is_never_mended for index in modes)
        down = math.inf if is_unrepaired else float(rates @ self.away[modes] / rates.sum())
        return float(rates.sum()), down

    def times_to_lose(self, node: int) -> list[float]:
        """The mean times until one, two and more members are down, if each has a repairer."""
        return _times_to_lose(self.plant.block(node), self.members(node))

    def time_on_duty(self, node: int) -> float:
        """The mean time until a failure, or maintenance that takes the whole member down."""
        jobs, rate = self.plant.job_types, self._rate_and_down_time[node][0]
        if node < len(self.plant.units) or node not in self.components:
            own = self.types_of.get(node, ())
            rate += sum(self.due_rate[i] for i in own if structure.is_maintenance(jobs[i]))
        return inverse(float(rate))

    @cached_property
    def stops(self) -> dict[int, tuple[float, float]]:
        """By node: how often it goes down, maintenance included, and the share of time down."""
        plant, jobs = self.plant, self.plant.job_types

        def own(node: int) -> Floats:
            types = self.types_of.get(node, [])
            types = [index for index in types if structure.is_maintenance(jobs[index])]
            return np.array([self.due_rate[types].sum(), self.due_rate[types] @ self.away[types]])

        planned = {node: own(node) for node in self.components}
        for node, block in plant.indexed_blocks:
            is_like = node in self.components
            members = sum(planned[node if is_like else each] for each in block.members)
            planned[node] = members * (block.needed == len(block.members)) + (not is_like) * own(
                node
            )
            if block.ride_through:
                rate, share = planned[node]
                planned[node] *= self._share_through(node, share / rate if rate else 0.0)
        found = {}
        for node, (rate, down) in self._rate_and_down_time.items():
            share = planned[node][1] + (rate * down if rate else 0.0)
            found[node] = float(rate + planned[node][0]), 1 - 1 / (1 + float(share))
        return found

    def _share_through(self, node: int, down: float) -> float:
        """The share of outages of that mean length which outlast the node's ride-through."""
        reserve = self.plant.block(node).ride_through
        assert reserve is not None
        is_bridging = node in guarantees(self.plant).bridging
        return 0.0 if is_bridging else math.exp(-reserve.time * inverse(down))

    @cached_property
    def _rate_and_down_time(self) -> dict[int, tuple[float, float]]:
        """By node: its failure rate while it is on duty, and its mean time down."""
        plant = self.plant
        found = {node: self.of_unit(node) for node in self.components}
        for node, block in plant.indexed_blocks:
            like = [found[node]] * len(block.members) if node in found else None
            members = like or [found[member] for member in block.members]
            spares = len(members) - block.needed
            rate = inverse(_times_to_lose(block, members)[spares])
            reserve = plant.block(plant.reported_as(node)).ride_through
            if block.standby and block.standby.delay.mean > (reserve.time if reserve else 0):
                rate += sum(each[0] for each in members[: block.needed])
            if block.ride_through:
                rate *= self._share_through(node, members[0][1])
            found[node] = rate, max(down for _, down in members) / (spares + 1)
        return found

    def _has_standby(self, node: int) -> bool:
        return node >= len(self.plant.units) and self.plant.block(node).standby is not None

    def _away(self, job: JobType) -> float:
        time = float(self.work[job.index])
        if job.crews:
            crew = nominal.joint_crew(self.plant, job.crews)
            time = (time + (crew.callout.typical if crew.callout else 0)) / crew.working_share
        if job.store is not None and not self.plant.stores[job.store].stock:
            time += self.plant.stores[job.store].lead_time.typical
        return time

    def _peak_speeds(self) -> dict[int, float]:
        plant = self.plant
        fastest = dict.fromkeys(self.nodes, 1.0)
        for node, block in reversed(plant.indexed_blocks):
            fastest[node] *= max((1, *block.load_sharing))
            for member in block.members if node not in self.components else ():
                fastest[member] = max(fastest[member], fastest[node])
        return fastest


def failure_rates(block: Block, rates: Sequence[float]) -> list[float]:
    """The total failure rate of the members that are left, with none, one and more down."""
    left = np.append(np.cumsum(rates[::-1])[::-1], np.zeros(block.needed)).tolist()
    loads = block.load_sharing or (1.0,)
    totals = []
    for down in range(len(rates)):
        waiting = left[down + block.needed] if block.standby else 0.0
        on_duty = max(rates[down], left[down] - waiting) * loads[min(down, len(loads) - 1)]
        totals.append(on_duty + (waiting * block.standby.dormancy if block.standby else 0))
    return totals


def _times_to_lose(block: Block, members: list[tuple[float, float]]) -> list[float]:
    """Members go down in the order of the list, or without standby in the likeliest order."""
    if not block.standby:
        members = sorted(members, key=lambda each: -each[0] * each[1] if each[0] else 0)
    rates, downs = zip(*members, strict=True)
    return times_to_reach(failure_rates(block, rates), np.cumsum([*map(inverse, downs)]).tolist())


def _between_shutdowns(plant: Plant) -> Floats:
    between = np.full(len(plant.job_types), math.inf)
    for shutdown in (each for each in plant.activities if each.clears):
        jobs = {plant.activities[each].type for each in shutdown.clears}
        at = [job.index for job in jobs if job.kind is not Kind.SWITCH or job.ends_at_shutdown]
        assert shutdown.type.every is not None
        assert shutdown.type.duration is not None
        # A due that comes during the last shutdown is dropped.
        every = max(shutdown.type.every, shutdown.type.duration.typical)
        between[at] = np.minimum(between[at], every)
    return between


def _due_rate(job: JobType) -> float:
    if job.every:
        return 1 / job.every
    return 1 / job.life.typical if job.life and job.life is not ENDLESS else 0.0

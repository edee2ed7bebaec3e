"""How long one job may keep its unit down, judged from the laws."""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from simrel.engines.interface import Floats
from simrel.estimation.unseen.mean_times import (
    MeanTimes,
    inverse,
    length_biased_excess,
    length_biased_mean,
)
from simrel.laws import Law
from simrel.model import nominal
from simrel.model.guarantees import guarantees
from simrel.model.jobs import Crew, JobType, Kind
from simrel.model.plant import Plant


class LongestOutages:
    """The times are length-biased means, which give a rare, long job its due weight."""

    def __init__(self, means: MeanTimes) -> None:
        self._means, self._plant = means, means.plant
        plant, jobs = means.plant, means.plant.job_types
        #: By job type: its work, and the time until an inspection or a task finds its failure.
        self.work = np.array([length_biased_mean(job.duration) for job in jobs])
        self.undetected = self._undetected()
        self._with_crew, self._crews = job_and_crew_pairs(plant)
        #: By job type: its store, or one past the last.
        self.store_of = np.array([len(plant.stores) if j.store is None else j.store for j in jobs])
        #: By crew: its longest visit, and how long that may take by the calendar.
        self.crew_work = self.largest_by_crew(self.work)
        self.crew_work += [length_biased_mean(crew.callout) for crew in plant.crews]
        self.crew_waits = np.array(list(map(calendar_time, plant.crews, self.crew_work)))
        for job in (job for job in jobs if job.crews[1:]):
            crew, at = nominal.joint_crew(plant, job.crews), list(job.crews)
            visit = calendar_time(crew, self.work[job.index] + length_biased_mean(crew.callout))
            self.crew_waits[at] = np.maximum(self.crew_waits[at], visit)
        self.lead_times = np.array([length_biased_mean(store.lead_time) for store in plant.stores])
        #: By job type: its work with all its waits.
        self.down = self._down()
        #: By job type: how much longer still one of its outages is, if it outlasts a ride-through.
        self.far_tail = self._far_tails()
        #: By job type: whether ride-throughs keep all its outages from the output.
        self.is_bridged = _are_bridged(plant)
        self.at_stake = shares_at_stake(plant) * ~self.is_bridged
        #: How long a ramp may follow an outage.
        self.ramp = max(
            (length_biased_mean(b.ramp.time) for b in plant.blocks if b.ramp), default=0
        )

    def largest_by_crew(self, by_type: Floats) -> Floats:
        return _largest(by_type[self._with_crew], self._crews, len(self._plant.crews))

    def largest_of_own_crews(self, by_crew: Floats) -> Floats:
        """By job type. It is 0 for one without a crew."""
        return _largest(by_crew[self._crews], self._with_crew, len(self._plant.job_types))

    def largest_by_store(self, by_type: Floats) -> Floats:
        return _largest(by_type, self.store_of, len(self._plant.stores))

    def total_by_crew(self, by_type: Floats) -> Floats:
        return np.bincount(self._crews, by_type[self._with_crew], len(self._plant.crews)).astype(
            float
        )

    def total_by_store(self, by_type: Floats) -> Floats:
        return np.bincount(self.store_of, by_type, len(self._plant.stores) + 1)[:-1].astype(float)

    def _down(self) -> Floats:
        plant = self._plant
        may_be_held = any(block.outage_first for block in plant.blocks)
        longest = max([self.work.max(), *self.crew_waits, *self.lead_times])
        outages, prevented = [], guarantees(plant).prevented
        for job, between in zip(plant.job_types, self._means.between_shutdowns, strict=True):
            outage = max(self.crew_waits[list(job.crews)], default=self.work[job.index])
            outage += 0 if job.store is None else self.lead_times[job.store]
            if standby := plant.standby_of(job):
                outage = max(outage, length_biased_mean(standby.delay))
            # A unit that is never repaired has no repair time to go by.
            if not outage and (may_be_held or (job.kind is Kind.MODE and not job.duration)):
                outage = longest
            if job.ends_at_shutdown and not job.duration:
                outage = between
            outages.append(0.0 if job in prevented else min(outage, between))
        return np.array(outages, float)

    def _far_tails(self) -> Floats:
        plant, reserves = self._plant, dict.fromkeys(self._means.nodes, 0.0)
        for node, block in reversed(self._means.blocks):
            reserves[node] += block.ride_through.time if block.ride_through else 0.0
            for member in block.members:
                reserves[member] = max(reserves[member], reserves[node])
        found = np.zeros(len(plant.job_types))
        for job in (job for job in plant.job_types if reserves[job.owner]):
            found[job.index] = max(
                length_biased_excess(law, reserves[job.owner]) - length_biased_mean(law)
                for law in (None, *_laws_of_outage(plant, job))
            )
        return np.minimum(found, self._means.between_shutdowns - self.down)

    def _undetected(self) -> Floats:
        jobs, soonest = self._plant.job_types, defaultdict(list)
        means = self._means
        for job, speed, rate in zip(jobs, means.speed, means.due_rate, strict=True):
            if job.kind in {Kind.INSPECTION, Kind.TASK} and job.detects and speed:
                between = job.every or length_biased_mean(job.life) / speed or 2 * inverse(rate)
                soonest[job.owner].append(between * (2 / job.detects - 1))
        found = np.array([min(soonest[job.owner], default=math.inf) for job in jobs])
        found = np.minimum(found, means.between_shutdowns)
        can_hide = np.array([bool(job.hidden and job.duration) for job in jobs])
        return np.where(can_hide & (found < math.inf), found, 0.0)


def job_and_crew_pairs(plant: Plant) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The index of each job type once for each of its crews, and those crews."""
    pairs = [(job.index, crew) for job in plant.job_types for crew in job.crews]
    jobs, crews = np.array(pairs, np.intp).reshape(-1, 2).T
    return jobs, crews


def _laws_of_outage(plant: Plant, job: JobType) -> list[Law | None]:
    standby = plant.standby_of(job)
    return [
        job.duration,
        standby.delay if standby else None,
        None if job.store is None else plant.stores[job.store].lead_time,
        *(plant.crews[crew].callout for crew in job.crews),
    ]


def _are_bridged(plant: Plant) -> NDArray[np.bool_]:
    """A reserve gives the output only while its block is down, and not while it gives less."""
    bridged = set(guarantees(plant).bridging)
    whole = {node for node, block in plant.indexed_blocks if block.needed == len(block.members)}
    for node in reversed(range(plant.system)) if bridged else ():
        if bridged.issuperset(plant.holders[node]) and whole.issuperset(plant.holders[node]):
            bridged.add(node)
    is_exposed = np.zeros(len(plant.job_types), bool)
    for each in plant.activities:
        is_exposed[each.type.index] |= each.node not in bridged or bool(each.type.derates)
    return ~is_exposed


def shares_at_stake(plant: Plant) -> Floats:
    """By job type: the most that one of its outages can take, as a share of the peak demand.

    An outage that can keep other units down, or bring them down, may take it all.
    """
    if plant.line is None:
        return np.ones(len(plant.job_types))
    capacity, at_stake = nominal.capacities(plant, lambda each: each.peak), [0.0] * len(plant.nodes)
    at_stake[plant.system] = 1.0
    is_coupled = [False] * len(plant.nodes)
    for node, block in reversed(plant.indexed_blocks):
        is_coupled[node] |= bool(block.standby or block.load_sharing or block.outage_first)
        can_do_without = block.needed == 1 and len(block.members) > 1 and not is_coupled[node]
        for member in block.members:
            own = capacity[member] / plant.line.peak_demand if can_do_without else 1.0
            at_stake[member] = min(1.0, at_stake[member] + min(own, at_stake[node]))
            is_coupled[member] |= is_coupled[node]
    shares = np.zeros(len(plant.job_types))
    for each in plant.activities:
        job, share = each.type, at_stake[each.node]
        if job.derates and not job.takes_unit:
            share = min(share, job.derates * capacity[each.node] / plant.line.peak_demand)
        is_alone = not job.crews and job.store is None
        shares[job.index] = max(shares[job.index], share if is_alone else 1.0)
    for shock in (each for each in plant.activities if each.strikes):
        shares[[plant.activities[mode].type.index for mode in shock.strikes]] = 1.0
    return shares


def calendar_time(crew: Crew, work: float) -> float:
    """How long so much work takes a crew that keeps working hours."""
    if crew.hours is None:
        return work
    # Each shift begins with another journey.
    travelling = min(0.9, crew.callout.mean / max(crew.hours.shifts)) if crew.callout else 0
    return work / (crew.hours.share * (1 - travelling)) + max(crew.hours.breaks)


def _largest(values: Floats, places: NDArray[np.intp], count: int) -> Floats:
    largest = np.zeros(count + 1)
    np.maximum.at(largest, places, values)
    return largest[:-1]

"""How long one job may keep its unit down, judged from the laws."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from simrel.engines.interface import Floats
from simrel.estimation.unseen.mean_times import length_biased_mean
from simrel.model import nominal
from simrel.model.jobs import Crew, Kind
from simrel.model.plant import Plant


class LongestOutages:
    """The times are length-biased means, which give a rare, long job its due weight."""

    def __init__(self, plant: Plant) -> None:
        self._plant, jobs = plant, plant.job_types
        #: By job type: its work, and the time until an inspection or a task finds its failure.
        self.work = np.array([length_biased_mean(job.duration) for job in jobs])
        self.undetected = self._undetected()
        #: By job type: its crew and its store, or one past the last.
        self.crew_of = np.array([len(plant.crews) if j.crew is None else j.crew for j in jobs])
        self.store_of = np.array([len(plant.stores) if j.store is None else j.store for j in jobs])
        #: By crew: its longest visit, and how long that may take by the calendar.
        self.crew_work = self.largest_by_crew(self.work)
        self.crew_work += [length_biased_mean(crew.callout) for crew in plant.crews]
        self.crew_waits = np.array(list(map(calendar_time, plant.crews, self.crew_work)))
        self.lead_times = np.array([length_biased_mean(store.lead_time) for store in plant.stores])
        #: By job type: its work with all its waits.
        self.down = self._down()
        self.at_stake = shares_at_stake(plant)
        #: How long a ramp may follow an outage.
        self.ramp = max(
            (length_biased_mean(b.ramp.time) for b in plant.blocks if b.ramp), default=0
        )

    def largest_by_crew(self, by_type: Floats) -> Floats:
        return _largest(by_type, self.crew_of, len(self._plant.crews))

    def largest_by_store(self, by_type: Floats) -> Floats:
        return _largest(by_type, self.store_of, len(self._plant.stores))

    def total_by_crew(self, by_type: Floats) -> Floats:
        return np.bincount(self.crew_of, by_type, len(self._plant.crews) + 1)[:-1].astype(float)

    def total_by_store(self, by_type: Floats) -> Floats:
        return np.bincount(self.store_of, by_type, len(self._plant.stores) + 1)[:-1].astype(float)

    def _down(self) -> Floats:
        plant = self._plant
        may_be_held = any(block.outage_first for block in plant.blocks)
        longest = max([self.work.max(), *self.crew_waits, *self.lead_times])
        outages = []
        for job in plant.job_types:
            outage = self.work[job.index] if job.crew is None else self.crew_waits[job.crew]
            outage += 0 if job.store is None else self.lead_times[job.store]
            if job.kind is Kind.SWITCH and (standby := plant.block(job.owner).standby):
                outage = max(outage, length_biased_mean(standby.delay))
            # A unit that is never repaired has no repair time to go by.
            if not outage and (may_be_held or (job.kind is Kind.MODE and not job.duration)):
                outage = longest
            outages.append(outage)
        return np.array(outages, float)

    def _undetected(self) -> Floats:
        jobs, soonest = self._plant.job_types, defaultdict(list)
        for job, speed in zip(jobs, nominal.ageing_speeds(self._plant), strict=True):
            if job.kind.is_planned and job.detects and speed:
                between = job.every or length_biased_mean(job.life) / speed
                soonest[job.owner].append(between * (2 / job.detects - 1))
        return np.array(
            [min(soonest[j.owner], default=0.0) if j.hidden and j.duration else 0.0 for j in jobs]
        )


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
        is_alone = job.crew is None and job.store is None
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

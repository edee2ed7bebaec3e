"""How much of each tally may come at once, judged from the laws and not from what was seen.

An interval allows for one such lump more than was seen. So a rare, long repair widens it until
the run is long enough to have met that repair. A lump of 0 means that the tally cannot grow.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from simrel.engines.interface import Floats
from simrel.laws import Law
from simrel.model.editing import ENDLESS
from simrel.model.plant import Crew, JobType, Kind, Phase, Plant


def long_spell(law: Law | None) -> float:
    """The mean length of the spell in which a random moment falls."""
    if law is None:
        return 0.0
    spell = law.mean * (1 + law.cv**2)
    return spell if math.isfinite(spell) else law.quantile(1 - 1e-4)


class Lumps:
    def __init__(self, plant: Plant) -> None:
        self._plant, jobs = plant, plant.job_types
        #: By job type: its work, and the time for which its failures stay hidden.
        self.work = np.array([long_spell(job.duration) for job in jobs])
        self.unseen = self._unseen()
        #: By crew: its longest visit, and how long that may take by the calendar.
        self.crew_work = np.zeros(len(plant.crews))
        for job in jobs:
            if job.crew is not None:
                self.crew_work[job.crew] = max(self.crew_work[job.crew], self.work[job.index])
        self.crew_work += [long_spell(crew.callout) for crew in plant.crews]
        self.crew_waits = np.array(list(map(_by_the_calendar, plant.crews, self.crew_work)))
        self.lead_times = np.array([long_spell(store.lead_time) for store in plant.stores])
        #: A spell of up time, or of idle time.
        self.lull = min(job.life.typical for job in jobs if job.life)
        outages = self._outages()
        #: By reported node: a spell of down time, of maintenance, and of degraded running.
        self.down = self._beneath(outages) + self._beneath(self.unseen.tolist(), past_standby=False)
        self.maintenance = self._beneath(outages) * self._beneath([job.takes_unit for job in jobs])
        of_any_unit = self._beneath((outages + self.unseen).tolist())
        self.degraded = of_any_unit * self._redundant()
        self.longest_outage = float(of_any_unit[0])

    def of_phase(self, phase: Phase) -> Floats:
        """By reported node."""
        may_be_held = any(block.outage_first for block in self._plant.blocks)

        def can_be_in(job: JobType) -> bool:
            if phase is Phase.WAITING_FOR_REPAIRER:
                return (
                    may_be_held
                    or job.crew is not None
                    or (job.kind is not Kind.SHOCK and not job.duration)
                )
            return {
                Phase.UNDETECTED: job.hidden,
                Phase.WAITING_FOR_PART: job.store is not None,
            }.get(phase, True)

        return self.down * self._beneath(list(map(can_be_in, self._plant.job_types)))

    def _outages(self) -> list[float]:
        """By job type: how long it may keep its unit down, at work or waiting."""
        plant = self._plant
        may_be_held = any(block.outage_first for block in plant.blocks)
        longest = max([self.work.max(), *self.crew_waits, *self.lead_times])
        outages = []
        for job in plant.job_types:
            outage = self.work[job.index] if job.crew is None else self.crew_waits[job.crew]
            outage += 0 if job.store is None else self.lead_times[job.store]
            if job.kind is Kind.SWITCH and (standby := plant.block(job.owner).standby):
                outage = max(outage, long_spell(standby.delay))
            # A unit that is never repaired has no spell of its own to go by.
            if not outage and (may_be_held or (job.kind is Kind.MODE and not job.duration)):
                outage = longest
            outages.append(outage)
        return outages

    def _unseen(self) -> Floats:
        """Until the soonest inspection or task, or else until a call to duty."""
        jobs, soonest = self._plant.job_types, defaultdict(list)
        for job in (job for job in jobs if job.kind.is_planned and job.detects):
            soonest[job.owner].append((job.every or long_spell(job.life)) * (2 / job.detects - 1))
        hidden = [job.hidden and job.duration is not None for job in jobs]
        unvisited = any(
            is_so and job.owner not in soonest for job, is_so in zip(jobs, hidden, strict=True)
        )
        calls = self._between_calls() if unvisited else {}
        return np.array(
            [
                min(soonest.get(job.owner) or [calls[job.owner]]) if is_so else 0.0
                for job, is_so in zip(jobs, hidden, strict=True)
            ]
        )

    def _between_calls(self) -> dict[int, float]:
        """By node under standby: a block calls for a member when another's shortest life ends."""
        plant = self._plant
        life = [math.inf] * len(plant.nodes)
        for each in plant.activities:
            if each.type.life and each.type.life is not ENDLESS:
                life[each.node] = min(life[each.node], long_spell(each.type.life))
        for node, block in plant.indexed_blocks:
            lives = [life[member] for member in block.members if life[member] < math.inf]
            life[node] = min(life[node], max(lives, default=math.inf))
        calls: dict[int, float] = defaultdict(float)
        for node, block in reversed(plant.indexed_blocks):
            if block.standby and life[node] < math.inf:
                calls[node] = life[node]
            for member in block.members:
                calls[member] = max(calls[member], calls[node])
        return calls

    def _beneath(self, by_type: Sequence[float], past_standby: bool = True) -> Floats:
        largest = [0.0] * len(self._plant.nodes)
        for activity in self._plant.activities:
            largest[activity.node] = max(largest[activity.node], by_type[activity.type.index])
        return self._carried_up(largest, past_standby)

    def _redundant(self) -> Floats:
        spare = [float(block.needed < len(block.members)) for block in self._plant.blocks]
        return self._carried_up([0.0] * len(self._plant.units) + spare, past_standby=True)

    def _carried_up(self, by_node: list[float], past_standby: bool) -> Floats:
        """A standby block that goes down finds the hidden failures behind that at once."""
        for node, block in self._plant.indexed_blocks:
            if past_standby or not block.standby:
                by_node[node] = max(by_node[node], *(by_node[member] for member in block.members))
        return np.array([by_node[node] for node in self._plant.reported], float)


def _by_the_calendar(crew: Crew, work: float) -> float:
    if crew.hours is None:
        return work
    # Each shift begins with another journey.
    travelling = min(0.9, crew.callout.mean / max(crew.hours.shifts)) if crew.callout else 0
    return work / (crew.hours.share * (1 - travelling)) + max(crew.hours.breaks)

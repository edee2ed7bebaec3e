"""How much of each tally may come at once, judged from the laws and not from what was seen.

An interval allows for one such lump more than was seen. So a rare, long repair widens it until
the run is long enough to have met that repair. A lump of 0 means that the tally cannot grow.
"""

import math
from collections.abc import Sequence

import numpy as np

from simrel.engines.interface import Floats
from simrel.laws import Law
from simrel.model.plant import Kind, Plant


def long_spell(law: Law | None) -> float:
    """The mean length of the spell in which a random moment falls."""
    if law is None:
        return 0.0
    spell = law.mean * (1 + law.cv**2)
    return spell if math.isfinite(spell) else law.quantile(1 - 1e-4)


class Lumps:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        #: By job type: its work.
        self.work = np.array([long_spell(job.duration) for job in plant.job_types])
        #: By crew: its longest work.
        self.crew_work = np.zeros(len(plant.crews))
        for job in plant.job_types:
            if job.crew is not None:
                self.crew_work[job.crew] = max(self.crew_work[job.crew], self.work[job.index])
        #: A spell of up time, or of idle time.
        self.lull = min(job.life.typical for job in plant.job_types if job.life)
        #: By reported node: a spell of down time, of maintenance, and of degraded running.
        self.down = self._beneath(self._outages())
        self.maintenance = self.down * self._beneath([j.kind is Kind.TASK for j in plant.job_types])
        self.degraded = self.down * self._redundant()

    def _outages(self) -> list[float]:
        """By job type: how long it may keep its unit down, at work or waiting."""
        plant = self._plant
        may_be_held = any(block.outage_first for block in plant.blocks)
        longest = self.work.max()
        outages = []
        for job in plant.job_types:
            outage = self.work[job.index] if job.crew is None else self.crew_work[job.crew]
            if job.kind is Kind.SWITCH and (standby := plant.block(job.owner).standby):
                outage = max(outage, long_spell(standby.delay))
            # A unit that is never repaired has no spell of its own to go by.
            if not outage and (may_be_held or (job.kind is Kind.MODE and not job.duration)):
                outage = longest
            outages.append(outage)
        return outages

    def _beneath(self, by_type: Sequence[float]) -> Floats:
        largest = [0.0] * len(self._plant.nodes)
        for activity in self._plant.activities:
            largest[activity.node] = max(largest[activity.node], by_type[activity.type.index])
        return self._carried_up(largest)

    def _redundant(self) -> Floats:
        spare = [float(block.needed < len(block.members)) for block in self._plant.blocks]
        return self._carried_up([0.0] * len(self._plant.units) + spare)

    def _carried_up(self, by_node: list[float]) -> Floats:
        for node, block in self._plant.indexed_blocks:
            by_node[node] = max(by_node[node], *(by_node[member] for member in block.members))
        return np.array([by_node[node] for node in self._plant.reported], float)

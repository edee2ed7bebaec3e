"""What a plant's tallies cost, and how much of that may come at once."""

import numpy as np
from numpy.typing import ArrayLike

from simrel.engines.interface import Floats, Totals
from simrel.estimation.unseen.increments import Increments
from simrel.model.plant import Plant


class Prices:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._part = np.array([store.cost for store in plant.stores])
        self._holding = np.array([store.holding_cost for store in plant.stores])
        self._job = np.array([job.cost for job in plant.job_types])
        self._time = np.array([crew.cost_per_time for crew in plant.crews])
        self._visit = np.array([crew.cost_per_visit for crew in plant.crews])
        self._teams = [list(each) for each in {job.crews for job in plant.job_types}]

    def cost(self, windows: Totals, busy: Floats, down: Floats) -> Floats:
        """By replication, without salaries. `busy` is by crew, and `down` is the system's."""
        # Not by matrix products: their digits depend on the threads of the BLAS library.
        jobs = (windows.finished * self._job).sum(axis=1)
        crews = (busy * self._time + windows.visits * self._visit).sum(axis=1)
        _, _, ordered, shelved, _ = np.moveaxis(windows.stores, -1, 0)
        parts = (ordered * self._part + shelved * self._holding).sum(axis=1)
        return np.asarray(jobs + crews + down * self._plant.downtime_cost + parts)

    def of_one_job(self, increments: Increments, outage: ArrayLike) -> Floats:
        """The cost of one large job, whose `outage` costs so much."""
        crews = increments.crew_work * self._time + increments.visits * self._visit
        parts = increments.parts * self._part + increments.part_waits * self._holding
        work = (increments.jobs * self._job).max() + max(crews[each].sum() for each in self._teams)
        return np.asarray(work + np.asarray(outage) + parts.max(initial=0))

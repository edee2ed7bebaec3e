"""The SimPy engine's tallies."""

import bisect
from collections.abc import Iterable, Sequence

import numpy as np

from simrel.engines.interface import Totals
from simrel.model.plant import Condition, JobType, Plant


class Ledger:
    def __init__(self, plant: Plant, times: Sequence[float]) -> None:
        self.plant, self.times = plant, times
        self.events = self.lost = 0
        self.time_in = [[0.0] * len(Condition) for _ in plant.nodes]
        self.failures = [0] * len(plant.nodes)
        self.restored = {node: [0] * (len(times) + 1) for node in plant.watched}
        self.jobs, self.reliefs = ([0.0] * len(plant.activities) for _ in range(2))
        self.worked, self.waited, self.outage_failures, self.outage_time = (
            [0.0] * len(plant.job_types) for _ in range(4)
        )
        #: How long each failed block has been so.
        self._failed_for: dict[int, float] = {}
        self._blamed = 0

    def elapse(
        self, time: float, conditions: Sequence[Condition], jobs: Iterable[tuple[JobType, bool]]
    ) -> None:
        """Book a spell in which nothing happens. `jobs` tells whether each open job is running."""
        for spent, condition in zip(self.time_in, conditions, strict=True):
            spent[condition] += time
        for node in self._failed_for:
            self._failed_for[node] += time
        for job, running in jobs:
            (self.worked if running else self.waited)[job.index] += time
        if not conditions[self.plant.system].up:
            self.outage_time[self._blamed] += time

    def change(self, node: int, old: Condition, new: Condition, cause: JobType, tie: float) -> None:
        is_system = node == self.plant.system
        if is_system and old.up:
            self._blamed = cause.index
        if new is Condition.FAILED:
            self.failures[node] += 1
            self.outage_failures[self._blamed] += is_system
            if node in self.restored:
                self._failed_for[node] = 0.0
        elif node in self._failed_for:
            lasted = self._failed_for.pop(node)
            self.restored[node][bisect.bisect_left(self.times, lasted - tie)] += 1

    def totals(self, visits: Sequence[int]) -> Totals:
        reported = self.plant.reported
        types = [each.type.index for each in self.plant.activities]
        return Totals(
            events=np.array(self.events, float),
            lost=np.array(self.lost, float),
            time_in=np.array([self.time_in[node] for node in reported]),
            failures=np.array([self.failures[node] for node in reported], float),
            restored=np.array(list(self.restored.values()), float),
            jobs=np.array(self.jobs),
            reliefs=np.array(self.reliefs),
            finished=np.bincount(types, self.jobs).astype(float),
            worked=np.array(self.worked),
            waited=np.array(self.waited),
            outage_failures=np.array(self.outage_failures),
            outage_time=np.array(self.outage_time),
            visits=np.array(visits, float),
        )

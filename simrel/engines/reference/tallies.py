"""The SimPy engine's tallies."""

import bisect
from collections.abc import Iterable, Sequence

import numpy as np

from simrel.engines.interface import Totals
from simrel.model.plant import DEMAND, Condition, JobType, Phase, Plant


class Tallies:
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
        self.phases = np.zeros((len(plant.nodes), len(Phase)))
        self.shortfall = np.zeros(2)
        #: How long each failed block has been so.
        self._failed_for: dict[int, float] = {}
        self._outage_cause = 0

    def elapse(
        self, time: float, conditions: Sequence[Condition], jobs: Iterable[tuple[JobType, bool]]
    ) -> None:
        """Tally a span without events. `jobs` tells whether each open job is running."""
        for spent, condition in zip(self.time_in, conditions, strict=True):
            spent[condition] += time
        for node in self._failed_for:
            self._failed_for[node] += time
        for job, running in jobs:
            (self.worked if running else self.waited)[job.index] += time
        if not conditions[self.plant.system].up:
            self.outage_time[self._outage_cause] += time

    def add_phases(self, time: float, phases: Sequence[Phase]) -> None:
        self.phases[range(len(phases)), phases] += time

    def add_output(self, time: float, output: int) -> None:
        self.shortfall += [time * (DEMAND - output) / DEMAND, time * (output < DEMAND)]

    def change(self, node: int, old: Condition, new: Condition, cause: JobType, tie: float) -> None:
        is_system = node == self.plant.system
        if is_system and old.up:
            self._outage_cause = cause.index
        if new is Condition.FAILED:
            self.failures[node] += 1
            self.outage_failures[self._outage_cause] += is_system
            if node in self.restored:
                self._failed_for[node] = 0.0
        elif node in self._failed_for:
            lasted = self._failed_for.pop(node)
            self.restored[node][bisect.bisect_left(self.times, lasted - tie)] += 1

    def totals(self, crews: Sequence[Sequence[float]], stores: Sequence[Sequence[float]]) -> Totals:
        """The crews and the stores keep their own tallies."""
        visits, travelled = np.reshape(crews, (-1, 2)).T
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
            visits=visits,
            travelled=travelled,
            stores=np.reshape(stores, (-1, 5)),
            phases=self.phases[list(reported * self.plant.splits_downtime), 1:],
            shortfall=self.shortfall.copy(),
        )

"""How long a job may have to give way to those of better priority, at a crew or a store.

Its unit is down meanwhile, so any partners take over its duty or its load. Their jobs then come
far more often than a run has seen, and may be the very ones that keep it waiting. A job that needs
several crews gives way to any other, until they all have a repairer free at once.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from simrel.engines.interface import Floats
from simrel.estimation.unseen.birth_death import share_up_to
from simrel.estimation.unseen.longest_outages import LongestOutages
from simrel.estimation.unseen.mean_times import MeanTimes, inverse
from simrel.model.jobs import JobType

#: The least share of a crew's time that is taken to be free, before a run has measured it.
LEAST_FREE = 0.1
#: Below this load jobs of better priority hold nothing up for long.
_LIGHT_LOAD = 0.5
_MOST_LEVELS = 200
_QUANTILE_LEVELS = (np.arange(64) + 0.5) / 64


class Starvation:
    def __init__(self, means: MeanTimes, outages: LongestOutages) -> None:
        self.plant, self.means, self.outages = means.plant, means, outages
        owners = _outermost_covers(means)
        #: By job type: the outermost block in which units take over from each other, or -1.
        self._cover = np.array([owners.get(job.owner, -1) for job in self.plant.job_types])
        self._for_parts = list(self._part_waits())

    def waits(self, time: float, worked: Floats | None) -> Iterator[tuple[JobType, float]]:
        """The waits that exceed a usual outage. `worked` is what a run saw in `time`, if any."""
        load = worked / time if worked is not None and time else self.means.load
        for job, wait in (
            *self._crew_waits(time, load),
            *self._joint_waits(time, load),
            *self._for_parts,
        ):
            if wait > self.outages.down[job.index]:
                yield job, wait

    def _joint_waits(self, time: float, load: Floats) -> Iterator[tuple[JobType, float]]:
        """Each time that one crew frees a repairer, the others must happen to have one idle."""
        plant, outages = self.plant, self.outages
        alike = defaultdict(list)
        for job in (job for job in plant.job_types if job.crews[1:] and job.duration):
            alike[job.crews, job.priority].append(job)
        for (crews, priority), jobs in alike.items():
            # A job that needs all these crews frees them together, and keeps to the order.
            rivals = load * [not set(crews).issubset(job.crews) for job in plant.job_types]
            unyielding = rivals * [job.priority <= priority for job in plant.job_types]
            loads = outages.total_by_crew(rivals), outages.total_by_crew(unyielding)
            wait = float(outages.crew_waits[list(crews)].max())
            least = wait / time if load is not self.means.load else LEAST_FREE
            free = [
                max(least, 1 - float(loads[crew.preempts][at]) / crew.size / crew.working_share)
                for at, crew in ((at, plant.crews[at]) for at in crews)
            ]
            if wait:
                yield from ((job, wait / 2 * inverse(math.prod(sorted(free)[1:]))) for job in jobs)

    def _crew_waits(self, time: float, load: Floats) -> Iterator[tuple[JobType, float]]:
        means, outages = self.means, self.outages
        for at, better, jobs in self._priority_classes(lambda job: job.crews):
            crew, wait = self.plant.crews[at], float(outages.crew_waits[at])
            repairers = crew.size * crew.working_share
            least = wait / time if load is not means.load else LEAST_FREE
            usual = min(1.0, max(1 - float(load[better].sum()) / repairers, least))
            for cover, alike in jobs.items():
                partners = better[(self._cover[better] == cover) & (cover >= 0)]
                rates = means.units[partners] * means.peak_due_rate[partners]
                offered, free = float(rates @ means.work[partners]) / repairers, usual
                if offered > _LIGHT_LOAD * usual:
                    units = int(means.units[partners].sum())
                    births = _births(offered * crew.size / (usual or 1), units)
                    deaths = [min(level, crew.size) for level in range(1, len(births) + 1)]
                    free *= share_up_to(crew.size - 1, births, deaths)
                rate = float(rates.sum() + means.units[better] @ means.due_rate[better])
                rate *= (1 - free) ** (crew.size - 1) * crew.restarts
                for job in alike:
                    if served_in := max(self._time_with_restarts(job, rate), wait / 2):
                        yield job, served_in * inverse(free)

    def _time_with_restarts(self, job: JobType, rate: float) -> float:
        """The mean time to a try that none of the jobs which come at that rate interrupts."""
        if not (job.duration and rate * self.means.work[job.index] > _LIGHT_LOAD):
            return 0.0
        lengths = np.array([job.duration.quantile(share) for share in _QUANTILE_LEVELS])
        return (inverse(float(np.exp(-rate * lengths).mean())) - 1) / rate

    def _part_waits(self) -> Iterator[tuple[JobType, float]]:
        """A delivery reaches a job only while no better one lacks its part."""
        means = self.means
        for at, better, jobs in self._priority_classes(
            lambda job: () if job.store is None else (job.store,)
        ):
            store, units = self.plant.stores[at], int(means.units[better].sum())
            for cover, alike in jobs.items():
                is_partner = (self._cover[better] == cover) & (cover >= 0)
                rates = np.where(is_partner, means.peak_due_rate[better], means.due_rate[better])
                offered = float(means.units[better] @ rates) * store.lead_time.typical
                if offered > max(_LIGHT_LOAD, store.stock) and store.stock < _MOST_LEVELS:
                    births = [offered] * store.stock + _births(offered, units)
                    free = share_up_to(store.stock, births, range(1, len(births) + 1))
                    yield from ((job, store.lead_time.typical * inverse(free)) for job in alike)

    def _priority_classes(
        self, queues_of: Callable[[JobType], Iterable[int]]
    ) -> Iterator[tuple[int, NDArray[np.intp], dict[int, list[JobType]]]]:
        """Each queue's priorities but the first: the better job types, and its own by cover."""
        queues = defaultdict(list)
        for job in sorted(self.plant.job_types, key=lambda job: job.priority):
            for queue in queues_of(job):
                queues[queue].append(job)
        for queue, jobs in sorted(queues.items()):
            better: list[int] = []
            for _, equals in itertools.groupby(jobs, lambda job: job.priority):
                by_cover = defaultdict(list)
                for job in equals:
                    by_cover[int(self._cover[job.index])].append(job)
                if better:
                    yield queue, np.array(better), by_cover
                better += [job.index for alike in by_cover.values() for job in alike]


def _births(offered: float, units: int) -> list[float]:
    """The birth rates of a finite-source queue: a unit that is down raises no more jobs."""
    return [offered * (1 - down / units) for down in range(min(units, _MOST_LEVELS))]


def _outermost_covers(means: MeanTimes) -> dict[int, int]:
    covers: dict[int, int] = {}
    for node, block in reversed(means.plant.indexed_blocks):
        if block.standby or block.load_sharing:
            covers.setdefault(node, node)
        if node in covers and node not in means.components:
            covers |= dict.fromkeys(block.members, covers[node])
    return covers

"""How much of a plant's loss each job has, and how much of that is waiting or a common cause."""

import math
from collections import Counter
from functools import cached_property

from scipy.special import bdtrc

from simrel.model import fleets
from simrel.model.building import build_plant
from simrel.model.component_jobs import beta_of
from simrel.model.jobs import JobType, Kind
from simrel.report.text import notes
from simrel.results.estimates import Estimates
from simrel.scenario.loading import document_of
from simrel.studies import emphasis
from simrel.studies.emphasis import Purpose


class JobShares:
    """From a result's rows. They are rough, and serve only to choose advice."""

    def __init__(self, result: Estimates) -> None:
        self.result, self.scenario = result, result.scenario
        self.document, self.plant = document_of(self.scenario), build_plant(self.scenario)
        self.purpose = emphasis.purpose(result)
        by_output = emphasis.goes_by_lost_output(result) and self.purpose is not Purpose.FLEET
        self.measure = "loss_share" if by_output else "downtime_share"
        self.jobs = {job.name: job for job in self.plant.job_types if not job.is_beta}
        #: By job: the share of the loss that it has at least.
        self.shares = {name: self._least(self.measure, name) for name in self.jobs}
        if self.purpose is Purpose.FLEET:
            self.shares = self._shares_in_fleets()

    def _least(self, measure: str, of: str = "system") -> float:
        row = self.result.get((measure, of))
        return 0.0 if row is None or notes.may_miss(row) else row.low or 0.0

    def _waits(self, job: JobType) -> tuple[float, float]:
        """For a part, and for repairers. A unit runs on while planned work waits."""
        if job.kind.is_planned:
            return 0, 0
        part = 0 if job.store is None else self._least("wait", self.plant.stores[job.store].name)
        crews = (self._least("wait", self.plant.crews[each].name) for each in job.crews)
        return part, min(max(crews, default=0), self._longest_queue)

    @cached_property
    def _longest_queue(self) -> float:
        """The most that a repair can wait for repairers on average, given the units' down time.

        A crew's own mean wait also counts planned jobs, which may wait long for their units.
        """
        plant = self.plant
        units = Counter(plant.name_in_file(plant.components[at]) for at in plant.component_of_unit)
        down = sum(n * (1 - self._least("unit_availability", name)) for name, n in units.items())
        served = 0.0
        for name, job in self.jobs.items():
            rate = self._least("job_rate", name)
            if job.duration and (job.fails_unit or job.takes_unit):
                down -= rate * job.duration.mean
            if job.fails_unit and job.store is not None:
                down -= rate * self._least("wait", self.plant.stores[job.store].name)
            served += rate * bool(job.fails_unit and job.crews)
        return max(0.0, down) / served if served else math.inf

    def _length(self, job: JobType) -> float:
        return (job.duration.mean if job.duration else 0) + sum(self._waits(job))

    def _shares_in_fleets(self) -> dict[str, float]:
        """A fleet's system is seldom down, so these are of its units' own down time."""
        plant = self.plant
        nodes = {at for each in fleets.fleets(plant) for at in plant.beneath(each.members[0])}
        owners = {plant.name_in_file(at) for at in nodes} | {
            *emphasis.leading_fleets(self.scenario)
        }
        down = {
            name: self._least("job_rate", name) * self._length(job)
            for name, job in self.jobs.items()
            if (job.fails_unit or job.takes_unit) and plant.name_in_file(job.owner) in owners
        }
        total = sum(down.values())
        return {name: each / total for name, each in down.items() if each}

    def _share_of_waiting(self, jobs: list[JobType], which: int) -> float:
        return sum(
            self.shares.get(job.name, 0) * wait / self._length(job)
            for job in jobs
            if (wait := self._waits(job)[which])
        )

    def _beta(self, mode: JobType) -> float:
        name = self.plant.name_in_file(mode.owner)
        table = self.document.components[name]
        return beta_of(table, table.all_modes[mode.name.removeprefix(f"{name}.")])

    def _common_part(self, job: JobType) -> float:
        """Roughly how much of a cause's share comes from shocks that fail several units at once.

        A mode's row does not tell its `beta` from units that are down together by chance.
        """
        if job.kind is not Kind.MODE:
            return float(job.kind is Kind.SHOCK)
        name = self.plant.name_in_file(job.owner)
        table, up = self.document.components[name], self.result.get(("unit_availability", name))
        beta = self._beta(job)
        # Output may be lost from the first unit on.
        counts_each = self.measure == "loss_share" and table.capacity is not None
        if not (beta and up and up.value) or counts_each:
            return beta
        too_many = table.count - table.needed + 1
        down = max(1 - up.value, self._length(job) / job.life.mean if job.life else 0)
        common = beta * down / too_many
        by_chance = bdtrc(too_many - 1, table.count, min(1, (1 - beta) * down))
        return float(common / (common + by_chance)) if common else 0.0

"""The long-run measures: which tallies make each one."""

import numpy as np

from simrel.engines.interface import Floats, Totals
from simrel.estimation.copies import SumOverCopies
from simrel.estimation.intervals import PairSums, ReplicationGroups
from simrel.model import structure
from simrel.model.plant import Plant

Sums = dict[str, PairSums]

# Idle time and time at full output are found by subtraction. Below this share that is rounding.
_ROUNDING = 1e-10


class LongRunMeasures:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        jobs, crews = plant.job_types, plant.crews
        self.by_node = SumOverCopies([plant.name_in_file(node) for node in plant.reported])
        self.by_block = SumOverCopies([plant.name_in_file(node) for node in plant.watched])
        self.by_component = SumOverCopies([plant.name_in_file(node) for node in plant.components])
        # The shocks of a `beta` have their mode's name, so the name alone would not do.
        self.by_job = SumOverCopies([(job.name, job.kind) for job in jobs])
        self._crew_of = np.array([len(crews) if job.crew is None else job.crew for job in jobs])
        self._served = np.array(structure.are_served(plant))
        self._sizes = np.array([crew.size * crew.working_share for crew in crews], float)
        self.part_costs = np.array([store.cost for store in plant.stores])
        self.holding_costs = np.array([store.holding_cost for store in plant.stores])
        self.job_costs = np.array([job.cost for job in jobs])
        self.time_costs = np.array([crew.cost_per_time for crew in crews])
        self.visit_costs = np.array([crew.cost_per_visit for crew in crews])

    def sums(self, windows: Totals, groups: ReplicationGroups) -> Sums:
        """`windows` holds what some replications tallied after their warm-up."""
        full, degraded, maintenance, failed = np.moveaxis(self.by_node(windows.time_in, 1), -1, 0)
        up, down = full + degraded, maintenance + failed
        time = (up + down)[:, :1]
        time_of_copies, failures = time * self.by_node.counts, self.by_node(windows.failures, 1)
        restored = self.by_block(windows.restored, 1).cumsum(axis=-1)
        units_up, units_down = np.moveaxis(self.by_component(windows.unit_times, 1), -1, 0)
        busy = self._by_crew(windows.worked)
        busy += windows.travelled
        idle = self._sizes * time - busy
        cost = self._cost(windows, busy, down[:, 0])
        lost_output, short_time = windows.shortfall.T
        forgone = self.plant.revenue * down[:, 0] + self.plant.full_sales * lost_output
        pairs = {
            "down": (down, up),
            "units_down": (units_down, units_up),
            "in_maintenance": (maintenance, up + failed),
            "degraded": (degraded, full + down),
            "failure_frequency": (failures, time_of_copies),
            "failures_while_up": (failures, up),
            "mdt": (failed, failures),
            "maintainability": (restored[..., :-1], restored[..., -1:] - restored[..., :-1]),
            "job_rate": (self.by_job(windows.finished, 1), time),
            "finished": (windows.finished, time),
            "open": ((windows.worked + windows.waited) * self._served, time),
            "work": (self.by_job(windows.worked, 1), time),
            "failure_share": _against_the_rest(self.by_job(windows.outage_failures, 1)),
            "downtime_share": _against_the_rest(self.by_job(windows.outage_time, 1)),
            "busy": (busy, np.where(idle > _ROUNDING * busy, idle, 0)),
            "visits": (windows.visits, time),
            "wait": (self._by_crew(windows.waited * self._served), self._by_crew(windows.finished)),
            "cost": (cost, time[:, 0]),
            "loss": (cost + forgone, time[:, 0]),
        }
        if self.plant.splits_downtime:
            phases = self.by_node(windows.phases, 1)
            pairs["phases"] = phases, np.maximum(0, time_of_copies[..., None] - phases)
        if self.plant.stores:
            asked, found, _, _, waited = np.moveaxis(windows.stores, -1, 0)
            pairs |= {"fill_rate": (found, asked - found), "wait_for_part": (waited, asked)}
        if self.plant.demand:
            for name, lost in [("lost_output", lost_output), ("short_time", short_time)]:
                rest = time[:, 0] - lost
                pairs[name] = lost, np.where(rest > _ROUNDING * lost, rest, 0)
        return {name: PairSums.of(*pair, groups) for name, pair in pairs.items()}

    def stuck(self, sums: Sums) -> list[str]:
        """The jobs that never end."""
        never = (sums["finished"].a == 0) & (sums["open"].a > sums["open"].b / 2)
        return list({self.plant.job_types[index].name: None for index in np.flatnonzero(never)})

    def _by_crew(self, by_type: Floats) -> Floats:
        totals = np.zeros((len(self._sizes) + 1, len(by_type)))
        np.add.at(totals, self._crew_of, by_type.T)
        return totals[:-1].T

    def _cost(self, windows: Totals, busy: Floats, down: Floats) -> Floats:
        # Not by matrix products: their digits depend on the threads of the BLAS library.
        jobs = (windows.finished * self.job_costs).sum(axis=1)
        crews = (busy * self.time_costs + windows.visits * self.visit_costs).sum(axis=1)
        _, _, ordered, shelved, _ = np.moveaxis(windows.stores, -1, 0)
        parts = (ordered * self.part_costs + shelved * self.holding_costs).sum(axis=1)
        return np.asarray(jobs + crews + down * self.plant.downtime_cost + parts)


def _against_the_rest(parts: Floats) -> tuple[Floats, Floats]:
    return parts, np.maximum(0, parts.sum(axis=-1, keepdims=True) - parts)

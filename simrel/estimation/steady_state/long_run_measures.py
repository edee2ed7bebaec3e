"""The long-run measures: which tallies make each one."""

import numpy as np

from simrel.engines.interface import Floats, Totals
from simrel.estimation.copies import SumOverCopies
from simrel.estimation.intervals import PairSums, ReplicationGroups
from simrel.estimation.prices import Prices
from simrel.estimation.unseen.longest_outages import job_and_crew_pairs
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
        self._with_crew, self._crews = job_and_crew_pairs(plant)
        #: The job types that have jobs, and raise them otherwise than by the calendar alone.
        self.unscheduled = [j.index for j in jobs if j.duration and (j.opportunity or not j.every)]
        self._served = np.array(structure.are_served(plant))
        self._sizes = np.array([crew.size * crew.working_share for crew in crews], float)
        self.prices = Prices(plant)
        self.by_buffer = SumOverCopies([buffer.name_in_file for buffer in plant.buffers])
        self.buffer_sizes = self.by_buffer(np.array([buffer.size for buffer in plant.buffers]))
        stations = plant.line.stations if plant.line and plant.buffers else ()
        #: By station that is a member of the line: its node.
        self.members = {
            at: each.node
            for at, each in enumerate(stations)
            if each.node is not None and not each.is_outlet
        }
        self.by_member = SumOverCopies([plant.name_in_file(n) for n in self.members.values()])
        # Here the shocks of a `beta` belong with their mode.
        self.by_cause = SumOverCopies([*(job.name for job in jobs), "system"])

    def sums(self, windows: Totals, groups: ReplicationGroups) -> Sums:
        """`windows` holds what some replications tallied after their warm-up."""
        full, degraded, maintenance, failed = np.moveaxis(self.by_node(windows.time_in, 1), -1, 0)
        up, down = full + degraded, maintenance + failed
        operating = (up + down)[:, :1]
        time = operating + windows.closed[:, None]
        time_of_copies, failures = time * self.by_node.counts, self.by_node(windows.failures, 1)
        restored = self.by_block(windows.restored, 1).cumsum(axis=-1)
        units_up, units_down = np.moveaxis(self.by_component(windows.unit_times, 1), -1, 0)
        busy = self._by_crew(windows.worked)
        busy += windows.travelled
        idle = self._sizes * time - busy
        cost = self.prices.cost(windows, busy, down[:, 0])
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
            "unscheduled": (windows.finished[:, self.unscheduled].sum(axis=1), time[:, 0]),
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
            whole = operating * self.by_node.counts
            pairs["phases"] = phases, np.maximum(0, whole[..., None] - phases)
        if self.plant.stores:
            asked, found, _, _, waited = np.moveaxis(windows.stores, -1, 0)
            pairs |= {"fill_rate": (found, asked - found), "wait_for_part": (waited, asked)}
        if self.plant.demand:
            pairs |= {
                "lost_output": _with_the_rest(lost_output, operating[:, 0]),
                "short_time": _with_the_rest(short_time, operating[:, 0]),
                "spells": (windows.spells, time[:, 0]),
                "loss_instants": (windows.loss_instants[:, 0], windows.loss_instants[:, 1]),
                "loss_share": _against_the_rest(self.by_cause(windows.losses, 1)),
            }
        if self.plant.buffers:
            pairs |= self._of_line(windows, operating)
        return {name: PairSums.of(*pair, groups) for name, pair in pairs.items()}

    def _of_line(self, windows: Totals, time: Floats) -> dict[str, tuple[Floats, Floats]]:
        level, empty, full, _ = np.moveaxis(self.by_buffer(windows.buffers, 1), -1, 0)
        of_members = self.by_member(windows.stations[:, list(self.members)], 1)
        _, starved, blocked = np.moveaxis(of_members, -1, 0)
        return {
            "level": _with_the_rest(level, time * self.buffer_sizes),
            "empty": _with_the_rest(empty, time * self.by_buffer.counts),
            "full": _with_the_rest(full, time * self.by_buffer.counts),
            "starved": _with_the_rest(starved, time * self.by_member.counts),
            "blocked": _with_the_rest(blocked, time * self.by_member.counts),
        }

    def stuck(self, sums: Sums) -> list[str]:
        """The jobs that never end."""
        never = (sums["finished"].a == 0) & (sums["open"].a > sums["open"].b / 2)
        return list({self.plant.job_types[index].name: None for index in np.flatnonzero(never)})

    def _by_crew(self, by_type: Floats) -> Floats:
        """A job counts for each of its crews."""
        totals = np.zeros((len(self._sizes), len(by_type)))
        np.add.at(totals, self._crews, by_type.T[self._with_crew])
        return totals.T


def _with_the_rest(part: Floats, whole: Floats) -> tuple[Floats, Floats]:
    """The rest may be negative, where a window's demand was above its mean."""
    rest = whole - part
    return part, np.where(abs(rest) > _ROUNDING * part, rest, 0)


def _against_the_rest(parts: Floats) -> tuple[Floats, Floats]:
    return parts, np.maximum(0, parts.sum(axis=-1, keepdims=True) - parts)

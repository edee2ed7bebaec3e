"""The long-run measures: which tallies make each one, and its interval."""

from collections.abc import Iterator, Sequence

import numpy as np

from simrel.engines.interface import Floats, Totals
from simrel.estimation.intervals import Groups, Interval, PairSums, ratio, shares
from simrel.estimation.lumps import Lumps
from simrel.estimation.rows import rows
from simrel.model import structure
from simrel.model.measures import PHASES, Estimate
from simrel.model.plant import Plant

Sums = dict[str, PairSums]

# Idle time and time at full output are found by subtraction. Below this share that is rounding.
_ROUNDING = 1e-10


class LongRunMeasures:
    def __init__(self, plant: Plant, times: Sequence[float], confidence: float) -> None:
        self.plant, self.times, self.confidence = plant, times, confidence
        self.lumps = Lumps(plant)
        jobs, crews = plant.job_types, plant.crews
        self._crew_of = np.array([len(crews) if job.crew is None else job.crew for job in jobs])
        self._served = np.array(structure.are_served(plant))
        self._sizes = np.array([crew.size * crew.working_share for crew in crews], float)
        self._part_costs = np.array([store.cost for store in plant.stores])
        self._holding_costs = np.array([store.holding_cost for store in plant.stores])
        self._names = [plant.nodes[node].name for node in plant.reported]
        self._job_costs = np.array([job.cost for job in jobs])
        self._time_costs = np.array([crew.cost_per_time for crew in crews])
        self._visit_costs = np.array([crew.cost_per_visit for crew in crews])

    def sums(self, windows: Totals, groups: Groups) -> Sums:
        """`windows` holds what some replications tallied after their warm-up."""
        full, degraded, maintenance, failed = np.moveaxis(windows.time_in, -1, 0)
        up, down = full + degraded, maintenance + failed
        time = (up + down)[:, :1]
        restored = windows.restored.cumsum(axis=-1)
        busy = self._by_crew(windows.worked)
        busy += windows.travelled
        idle = self._sizes * time - busy
        cost = self._cost(windows, busy, down[:, 0])
        lost_output, short_time = windows.shortfall.T
        forgone = self.plant.revenue * down[:, 0] + self.plant.full_sales * lost_output
        pairs = {
            "down": (down, up),
            "in_maintenance": (maintenance, up + failed),
            "degraded": (degraded, full + down),
            "failure_frequency": (windows.failures, time),
            "failures_while_up": (windows.failures, up),
            "mdt": (failed, windows.failures),
            "maintainability": (restored[..., :-1], restored[..., -1:] - restored[..., :-1]),
            "job_rate": (windows.finished, time),
            "open": ((windows.worked + windows.waited) * self._served, time),
            "work": (windows.worked, time),
            "failure_share": _against_the_rest(windows.outage_failures),
            "downtime_share": _against_the_rest(windows.outage_time),
            "busy": (busy, np.where(idle > _ROUNDING * busy, idle, 0)),
            "visits": (windows.visits, time),
            "wait": (self._by_crew(windows.waited * self._served), self._by_crew(windows.finished)),
            "cost": (cost, time[:, 0]),
            "loss": (cost + forgone, time[:, 0]),
        }
        if self.plant.splits_downtime:
            pairs["phases"] = windows.phases, np.maximum(0, time[..., None] - windows.phases)
        if self.plant.stores:
            asked, found, _, _, waited = np.moveaxis(windows.stores, -1, 0)
            pairs |= {"fill_rate": (found, asked - found), "wait_for_part": (waited, asked)}
        if self.plant.demand:
            for name, lost in [("lost_output", lost_output), ("short_time", short_time)]:
                rest = time[:, 0] - lost
                pairs[name] = lost, np.where(rest > _ROUNDING * lost, rest, 0)
        return {name: PairSums.of(*pair, groups) for name, pair in pairs.items()}

    def headline(self, sums: Sums) -> tuple[str, float]:
        """The worst known of the measures that the run aims at, and its relative half-width."""
        found = [self._headline_of_time(sums)]
        if self.plant.demand and self.lumps.longest_outage:
            smaller = min(self._output(sums, "lost_output"), key=lambda share: float(share.value))
            found.append(("lost output", smaller.relative_half_width()))
        return max(found, key=lambda each: each[1])

    def stuck(self, sums: Sums) -> list[str]:
        """The jobs that never end."""
        never = (sums["job_rate"].a == 0) & (sums["open"].a > sums["open"].b / 2)
        return [self.plant.job_types[index].name for index in np.flatnonzero(never)]

    def _headline_of_time(self, sums: Sums) -> tuple[str, float]:
        lumps = self.lumps
        if lumps.down[0]:
            down, up = shares(sums["down"][0], (lumps.down[0], lumps.lull), self.confidence)
            if down.value <= up.value:
                return "unavailability", down.relative_half_width()
            return "availability", up.relative_half_width()
        # The plant is never down, so its availability is known beforehand.
        if self._cost_lump(0):
            return "cost", self._money(sums, "cost", 0).relative_half_width()
        frequency = ratio(sums["failure_frequency"][0], 1, self.confidence)
        return "failure frequency", frequency.relative_half_width()

    def estimates(self, sums: Sums) -> Iterator[Estimate]:
        yield from self._of_nodes(sums)
        yield from self._of_jobs(sums)
        yield from self._of_crews(sums)
        if self.plant.priced:
            revenue = self.plant.revenue + self.plant.full_sales
            yield from rows("cost", ["system"], self._money(sums, "cost", 0))
            profit = self._money(sums, "loss", revenue).taken_from(revenue)
            yield from rows("profit", ["system"], profit)
        yield from self._of_logistics(sums)

    def _of_logistics(self, sums: Sums) -> Iterator[Estimate]:
        plant, lumps, confidence = self.plant, self.lumps, self.confidence
        for measure, phase in PHASES.items() if plant.splits_downtime else ():
            of_phase = sums["phases"][:, phase - 1]
            share = shares(of_phase, (lumps.of_phase(phase), lumps.lull), confidence)[0]
            yield from rows(measure, self._names, share)
        if names := [store.name for store in plant.stores]:
            has_stock = [store.stock > 0 for store in plant.stores]
            yield from rows(
                "fill_rate", names, shares(sums["fill_rate"], (has_stock, 1), confidence)[0]
            )
            yield from rows(
                "wait", names, ratio(sums["wait_for_part"], lumps.lead_times, confidence)
            )
        if plant.demand:
            met = self._output(sums, "lost_output")[1]
            yield from rows("throughput", ["system"], met.scaled(plant.demand))
            yield from rows("production_availability", ["system"], met)
            yield from rows(
                "shortfall_probability", ["system"], self._output(sums, "short_time")[0]
            )

    def _output(self, sums: Sums, name: str) -> tuple[Interval, Interval]:
        return shares(sums[name], (self.lumps.longest_outage, self.lumps.lull), self.confidence)

    def _of_nodes(self, sums: Sums) -> Iterator[Estimate]:
        plant, lumps, confidence, names = self.plant, self.lumps, self.confidence, self._names
        down, up = shares(sums["down"], (lumps.down, lumps.lull), confidence)
        failures = sums["failure_frequency"].a
        # With maintenance the down time need not rest on failures at all.
        outages = np.where(sums["in_maintenance"].a > 0, np.inf, failures)
        yield from rows("availability", names, up, failures=outages)
        yield from rows("unavailability", names, down, failures=outages)
        for measure, lump in [("in_maintenance", lumps.maintenance), ("degraded", lumps.degraded)]:
            yield from rows(
                measure, names, shares(sums[measure], (lump, lumps.lull), confidence)[0]
            )
        frequency = ratio(sums["failure_frequency"], 1, confidence)
        for measure, interval in [
            ("failure_frequency", frequency),
            ("mtbf", frequency.inverse()),
            ("mut", ratio(sums["failures_while_up"], 1, confidence).inverse()),
            ("mdt", ratio(sums["mdt"], lumps.down, confidence)),
        ]:
            yield from rows(measure, names, interval, failures=failures)
        is_block = np.array(plant.reported) >= len(plant.units)
        watched = [plant.nodes[node].name for node in plant.watched]
        restored = shares(sums["maintainability"], (1, 1), confidence)[0]
        yield from rows("maintainability", watched, restored, self.times, failures[is_block, None])

    def _of_jobs(self, sums: Sums) -> Iterator[Estimate]:
        lumps, confidence = self.lumps, self.confidence
        jobs = structure.reported_jobs(self.plant)
        names, at = [job.name for job in jobs], [job.index for job in jobs]
        is_done = [job.duration is not None for job in jobs]
        yield from rows("job_rate", names, ratio(sums["job_rate"][at], is_done, confidence))
        yield from rows("busy", names, ratio(sums["work"][at], lumps.work[at], confidence))
        causes = structure.causes(self.plant)
        names, at = [job.name for job in causes], [job.index for job in causes]
        others = len(causes) > 1
        for measure, lump in [("failure_share", 1), ("downtime_share", lumps.down[0])]:
            share = shares(sums[measure][at], (lump, lump * others), confidence)[0]
            yield from rows(measure, names, share)

    def _of_crews(self, sums: Sums) -> Iterator[Estimate]:
        lumps, confidence = self.lumps, self.confidence
        names = [crew.name for crew in self.plant.crews]
        busy = shares(sums["busy"], (lumps.crew_work, lumps.lull), confidence)[0]
        yield from rows("busy", names, busy)
        yield from rows("visits", names, ratio(sums["visits"], 1, confidence))
        yield from rows("wait", names, ratio(sums["wait"], lumps.crew_waits, confidence))

    def _by_crew(self, by_type: Floats) -> Floats:
        totals = np.zeros((len(self._sizes) + 1, len(by_type)))
        np.add.at(totals, self._crew_of, by_type.T)
        return totals[:-1].T

    def _cost(self, windows: Totals, busy: Floats, down: Floats) -> Floats:
        # Not by matrix products: their digits depend on the threads of the BLAS library.
        jobs = (windows.finished * self._job_costs).sum(axis=1)
        crews = (busy * self._time_costs + windows.visits * self._visit_costs).sum(axis=1)
        _, _, ordered, shelved, _ = np.moveaxis(windows.stores, -1, 0)
        parts = (ordered * self._part_costs + shelved * self._holding_costs).sum(axis=1)
        return np.asarray(jobs + crews + down * self.plant.downtime_cost + parts)

    def _cost_lump(self, revenue: float) -> float:
        crews = self.lumps.crew_work * self._time_costs + self._visit_costs
        spell = self.lumps.longest_outage if revenue > self.plant.revenue else self.lumps.down[0]
        outage = spell * (self.plant.downtime_cost + revenue)
        parts = self._part_costs + self._holding_costs * self.lumps.lead_times
        return float(self._job_costs.max() + crews.max(initial=0) + outage + parts.max(initial=0))

    def _money(self, sums: Sums, name: str, revenue: float) -> Interval:
        return ratio(sums[name], self._cost_lump(revenue), self.confidence)


def _against_the_rest(parts: Floats) -> tuple[Floats, Floats]:
    return parts, np.maximum(0, parts.sum(axis=-1, keepdims=True) - parts)

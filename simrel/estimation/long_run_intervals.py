"""The long-run measures: the interval of each, and the lump that it allows for."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from simrel.estimation.intervals import Interval, PairSums, ratio, shares
from simrel.estimation.long_run_measures import LongRunMeasures, Sums
from simrel.estimation.rows import rows
from simrel.estimation.settings import Settings
from simrel.estimation.unseen.increments import Lumps
from simrel.model import structure
from simrel.model.measures import PHASES, Estimate


class LongRunIntervals:
    """The measures of one set of replications."""

    def __init__(
        self, measures: LongRunMeasures, sums: Sums, lumps: Lumps, settings: Settings
    ) -> None:
        self.measures, self.sums, self.lumps = measures, sums, lumps
        self.plant, self.times = measures.plant, settings.times
        self.confidence = settings.confidence
        self._names = [self.plant.nodes[node].name for node in self.plant.reported]

    def headline(self) -> tuple[str, float]:
        """The worst known of the measures that the run aims at, and its relative half-width."""
        found = [self._headline_of_time()]
        if self.plant.demand and self.lumps.longest_outage:
            smaller = min(self._output("lost_output"), key=lambda share: float(share.value))
            found.append(("lost output", smaller.relative_half_width()))
        return max(found, key=lambda each: each[1])

    def estimates(self) -> Iterator[Estimate]:
        yield from self._of_nodes()
        yield from self._of_jobs()
        yield from self._of_crews()
        if self.plant.priced:
            revenue = self.plant.revenue + self.plant.full_sales
            yield from rows("cost", ["system"], self._money("cost", 0))
            yield from rows("profit", ["system"], self._money("loss", revenue).taken_from(revenue))
        yield from self._of_logistics()

    def _rate(self, sums: PairSums, lump: ArrayLike) -> Interval:
        """Per unit of time."""
        return ratio(sums, lump, self.confidence, self.lumps.pause)

    def _time_shares(
        self, sums: PairSums, lump: ArrayLike, of_rest: ArrayLike
    ) -> tuple[Interval, Interval]:
        return shares(sums, (lump, of_rest), self.confidence, self.lumps.pause)

    def _headline_of_time(self) -> tuple[str, float]:
        lumps, sums = self.lumps, self.sums
        if lumps.down[0]:
            down, up = self._time_shares(sums["down"][0], lumps.down[0], lumps.up[0])
            if down.value <= up.value:
                return "unavailability", down.relative_half_width()
            return "availability", up.relative_half_width()
        # The plant is never down, so its availability is known beforehand.
        if self._cost_lump(0):
            return "cost", self._money("cost", 0).relative_half_width()
        frequency = self._rate(sums["failure_frequency"][0], lumps.failures[0])
        return "failure frequency", frequency.relative_half_width()

    def _of_logistics(self) -> Iterator[Estimate]:
        plant, lumps, sums, confidence = self.plant, self.lumps, self.sums, self.confidence
        for measure, phase in PHASES.items() if plant.splits_downtime else ():
            of_phase, rest = sums["phases"][:, phase - 1], np.maximum(lumps.up, lumps.down)
            share = self._time_shares(of_phase, lumps.of_phase(phase), rest)[0]
            yield from rows(measure, self._names, share)
        if names := [store.name for store in plant.stores]:
            found, more = lumps.parts * [store.stock > 0 for store in plant.stores], lumps.parts - 1
            filled = shares(sums["fill_rate"], (found, lumps.parts), confidence, more)[0]
            yield from rows("fill_rate", names, filled)
            waits = ratio(sums["wait_for_part"], lumps.part_waits, confidence, more)
            yield from rows("wait", names, waits)
        if plant.demand:
            met = self._output("lost_output")[1]
            yield from rows("throughput", ["system"], met.scaled(plant.demand))
            yield from rows("production_availability", ["system"], met)
            yield from rows("shortfall_probability", ["system"], self._output("short_time")[0])

    def _output(self, name: str) -> tuple[Interval, Interval]:
        return self._time_shares(self.sums[name], self.lumps.longest_outage, self.lumps.up[0])

    def _of_nodes(self) -> Iterator[Estimate]:
        plant, lumps, sums, names = self.plant, self.lumps, self.sums, self._names
        down, up = self._time_shares(sums["down"], lumps.down, lumps.up)
        failures, rest = sums["failure_frequency"].a, np.maximum(lumps.up, lumps.down)
        # With maintenance the down time need not rest on failures at all.
        outages = np.where(sums["in_maintenance"].a > 0, np.inf, failures)
        yield from rows("availability", names, up, failures=outages)
        yield from rows("unavailability", names, down, failures=outages)
        for measure, lump in [("in_maintenance", lumps.maintenance), ("degraded", lumps.degraded)]:
            yield from rows(measure, names, self._time_shares(sums[measure], lump, rest)[0])
        frequency, more = self._rate(sums["failure_frequency"], lumps.failures), lumps.failures - 1
        for measure, interval in [
            ("failure_frequency", frequency),
            ("mtbf", frequency.inverse()),
            ("mut", self._rate(sums["failures_while_up"], lumps.failures).inverse()),
            ("mdt", ratio(sums["mdt"], lumps.down, self.confidence, more)),
        ]:
            yield from rows(measure, names, interval, failures=failures)
        is_block = np.array(plant.reported) >= len(plant.units)
        watched = [plant.nodes[node].name for node in plant.watched]
        lump = lumps.failures[is_block, None]
        restored = shares(sums["maintainability"], (lump, lump), self.confidence, lump - 1)[0]
        yield from rows("maintainability", watched, restored, self.times, failures[is_block, None])

    def _of_jobs(self) -> Iterator[Estimate]:
        lumps, sums = self.lumps, self.sums
        jobs = structure.reported_jobs(self.plant)
        names, at = [job.name for job in jobs], [job.index for job in jobs]
        done = lumps.jobs[at] * [job.duration is not None for job in jobs]
        yield from rows("job_rate", names, self._rate(sums["job_rate"][at], done))
        # A crew that was always at work may yet stand idle.
        idle = np.maximum(lumps.pause, lumps.work[at] / lumps.jobs[at])
        work = ratio(sums["work"][at], lumps.work[at], self.confidence, idle)
        yield from rows("busy", names, work)
        causes = structure.causes(self.plant)
        names, at = [job.name for job in causes], [job.index for job in causes]
        others, down = len(causes) > 1, sums["down"][0]
        # In a plant that is mostly down, one outage outlasts many jobs.
        outages = sums["failure_frequency"].a[0] + down.count
        outage = max(lumps.down[0], 2 * down.a / outages * (down.a > down.b))
        for measure, lump, unmet in [
            ("failure_share", lumps.failures[0], lumps.failures[0] - 1),
            ("downtime_share", outage, min(lumps.down[0], lumps.pause)),
        ]:
            share = shares(sums[measure][at], (lump, lump * others), self.confidence, unmet)[0]
            yield from rows(measure, names, share)

    def _of_crews(self) -> Iterator[Estimate]:
        lumps, sums = self.lumps, self.sums
        names = [crew.name for crew in self.plant.crews]
        busy = self._time_shares(sums["busy"], lumps.crew_work, lumps.idle)[0]
        yield from rows("busy", names, busy)
        yield from rows("visits", names, self._rate(sums["visits"], lumps.visits))
        waits = ratio(sums["wait"], lumps.crew_waits, self.confidence, lumps.visits - 1)
        yield from rows("wait", names, waits)

    def _cost_lump(self, revenue: float) -> float:
        lumps, prices = self.lumps, self.measures
        crews = lumps.crew_work * prices.time_costs + lumps.visits * prices.visit_costs
        spell = lumps.longest_outage if revenue > self.plant.revenue else lumps.down[0]
        outage = spell * (self.plant.downtime_cost + revenue)
        parts = lumps.parts * prices.part_costs + lumps.part_waits * prices.holding_costs
        jobs = lumps.jobs * prices.job_costs
        return float(jobs.max() + crews.max(initial=0) + outage + parts.max(initial=0))

    def _money(self, name: str, revenue: float) -> Interval:
        return self._rate(self.sums[name], self._cost_lump(revenue))

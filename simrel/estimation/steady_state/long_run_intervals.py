"""The long-run measures: the interval of each, and the unseen increment that it allows for."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from simrel.engines.interface import Floats
from simrel.estimation.aims import says_more_than_outages
from simrel.estimation.intervals import Interval, PairSums, ratio, shares
from simrel.estimation.rows import known_row, rows
from simrel.estimation.settings import Settings
from simrel.estimation.steady_state.long_run_measures import LongRunMeasures, Sums
from simrel.estimation.unseen.increments import Increments
from simrel.model import nominal, structure
from simrel.model.fleets import copied_fleets, telling_fleets
from simrel.model.guarantees import guarantees
from simrel.model.measures import PHASES, Estimate


class LongRunIntervals:
    """The measures of one set of replications."""

    def __init__(
        self, measures: LongRunMeasures, sums: Sums, increments: Increments, settings: Settings
    ) -> None:
        self.measures, self.sums, self.increments = measures, sums, increments
        self.plant, self.times = measures.plant, settings.times
        self.confidence = settings.confidence
        self._are_outages_aside = says_more_than_outages(self.plant, settings)
        self._names, self._open_share = measures.by_node.names, nominal.open_share(self.plant)

    def stopping_measure(self) -> tuple[str, float]:
        """The least precise of the measures that the run aims at, and its relative half-width."""
        plant, by_output = self.plant, structure.is_judged_by_output(self.plant)
        found = [] if self._are_outages_aside else [self._availability_measure()]
        found += [("share of units down", each) for each in self._half_widths_of_fleets()]
        if by_output or (plant.demand and self.increments.longest_outage):
            smaller = min(self._output("lost_output"), key=lambda share: float(share.value))
            # Where nothing is left to chance, what a settled plant has not lost it never will.
            is_known = by_output and not smaller.value and structure.is_deterministic(plant)
            found.append(("lost output", 0.0 if is_known else smaller.relative_half_width()))
        return max(found, key=lambda each: each[1])

    def estimates(self) -> Iterator[Estimate]:
        yield from self._of_nodes()
        yield from self._of_jobs()
        yield from self._of_crews()
        if self.plant.priced:
            revenue = (self.plant.revenue + self.plant.full_sales) * self._open_share
            loss = self._rate(self.sums["loss"], self._cost_increment(with_revenue=True))
            profit = loss.taken_from(revenue - self.plant.salaries)
            yield from rows("cost", ["system"], self._cost())
            yield from rows("profit", ["system"], profit)
        if self.plant.capital is not None:
            yield known_row("capital", self.plant.capital)
        yield from self._of_logistics()
        yield from self._of_units()
        if self.plant.demand:
            yield from self._of_losses(self.plant.demand)
        if self.plant.buffers:
            yield from self._of_buffers()
            yield from self._of_members()

    def _rate(self, sums: PairSums, increment: ArrayLike, copies: Floats | float = 1) -> Interval:
        """A tally per unit of time, where the time is that of so many copies."""
        return ratio(sums, increment, self.confidence, self.increments.standstill * copies)

    def _time_shares(
        self, sums: PairSums, increment: ArrayLike, of_rest: ArrayLike, copies: Floats | float = 1
    ) -> tuple[Interval, Interval]:
        standstill = self.increments.standstill * copies
        return shares(sums, (increment, of_rest), self.confidence, standstill)

    def _node_shares(
        self, sums: PairSums, increment: Floats, of_rest: Floats
    ) -> tuple[Interval, Interval]:
        """The increments of copies add up, because one cause may hold all of them at once."""
        by_node = self.measures.by_node
        return self._time_shares(sums, by_node(increment), by_node(of_rest), by_node.counts)

    def _availability_measure(self) -> tuple[str, float]:
        increments, sums = self.increments, self.sums
        if increments.down[0]:
            down, up = self._time_shares(sums["down"][0], increments.down[0], increments.up[0])
            if down.value <= up.value:
                return "unavailability", down.relative_half_width()
            return "availability", up.relative_half_width()
        # The plant is never down, so its availability is known beforehand.
        if self._cost_increment():
            return "cost", self._cost().relative_half_width()
        if self.plant.has_strategy and not increments.failures[0]:
            jobs = increments.jobs[self.measures.unscheduled].max(initial=0)
            return "rate of jobs", self._rate(sums["unscheduled"], jobs).relative_half_width()
        frequency = self._rate(sums["failure_frequency"][0], increments.failures[0])
        return "failure frequency", frequency.relative_half_width()

    def _of_logistics(self) -> Iterator[Estimate]:
        plant = self.plant
        increments = self.increments
        sums = self.sums
        confidence = self.confidence
        for measure, phase in PHASES.items() if plant.splits_downtime else ():
            of_phase = sums["phases"][:, phase - 1]
            rest = np.maximum(increments.up, increments.down)
            share = self._node_shares(of_phase, increments.of_phase(phase), rest)[0]
            yield from rows(measure, self._names, share)
        if names := [store.name for store in plant.stores]:
            found = increments.parts * [store.stock > 0 for store in plant.stores]
            more = increments.parts - 1
            filled = shares(sums["fill_rate"], (found, increments.parts), confidence, more)[0]
            yield from rows("fill_rate", names, filled)
            waits = ratio(sums["wait_for_part"], increments.part_waits, confidence, more)
            yield from rows("wait", names, waits)
        if plant.demand:
            met = self._output("lost_output")[1]
            yield from rows("throughput", ["system"], met.scaled(plant.demand * self._open_share))
            yield from rows("production_availability", ["system"], met)
            yield from rows("shortfall_probability", ["system"], self._output("short_time")[0])

    def _output(self, name: str) -> tuple[Interval, Interval]:
        increments = self.increments
        increment = increments.short_time if name == "short_time" else increments.lost_output
        return self._time_shares(self.sums[name], increment, increments.up[0])

    def _of_losses(self, demand: float) -> Iterator[Estimate]:
        plant, increments, sums = self.plant, self.increments, self.sums
        lost = self._output("lost_output")[0].scaled(demand * self._open_share)
        yield from rows("lost_output", ["system"], lost)
        can_begin = bool(increments.short_time) or nominal.may_fall_short(plant)
        spells = self._rate(sums["spells"], increments.spells * can_begin)
        yield from rows("shortfall_frequency", ["system"], spells)
        causes = structure.indexes_by_name(structure.loss_causes(plant))
        names = [*causes, "system"]
        place = {name: at for at, name in enumerate(self.measures.by_cause.names)}
        is_possible = np.append(np.ones(len(names) - 1), nominal.may_fall_short(plant))
        has_others = is_possible.sum() - is_possible > 0
        instants = sums["loss_instants"]
        rare = increments.hardly_sampled(float(instants.a) / max(1, float(instants.b)))
        of_name = [rare[at].max() for at in causes.values()]
        unseen = max(of_name, default=0.0)
        own = np.maximum(increments.lost_output, [*of_name, 0]) * is_possible
        share = shares(
            sums["loss_share"][[place[name] for name in names]],
            (own, max(increments.lost_output, unseen) * has_others),
            self.confidence,
            unseen,
        )[0]
        yield from rows("loss_share", names, share)

    def _of_buffers(self) -> Iterator[Estimate]:
        increments, sums, by_buffer = self.increments, self.sums, self.measures.by_buffer
        sizes, copies = self.measures.buffer_sizes, by_buffer.counts
        content = by_buffer(increments.depth * increments.unmet_recovery)
        unseen = by_buffer(increments.depth * increments.recovery) * increments.rarity
        share = shares(sums["level"], (content, content), self.confidence, unseen)[0]
        yield from rows("level", by_buffer.names, share.scaled(sizes / copies))
        recovery = by_buffer(increments.recovery) / copies
        for measure in ("empty", "full"):
            can_be = copies * (sizes > 0)
            share = self._share_held(sums[measure], recovery, can_be, can_be)
            yield from rows(measure, by_buffer.names, share)

    def _of_members(self) -> Iterator[Estimate]:
        """Nothing starves the first member, or blocks a last one that need not keep to a demand."""
        line, by_member = self.plant.line, self.measures.by_member
        assert line is not None
        recovery = self.increments.recovery.max()
        places = np.array(list(self.measures.members))
        last = len(line.stations) - 1 - (not line.is_held_to_demand)
        for measure, can_be in [("starved", places > 0), ("blocked", places < last)]:
            copies = by_member(can_be.astype(float)), by_member.counts
            share = self._share_held(self.sums[measure], recovery, *copies)
            yield from rows(measure, by_member.names, share)

    def _share_held(
        self, sums: PairSums, recovery: Floats, can_be: Floats, can_be_free: Floats
    ) -> Interval:
        """The share of time at a buffer's wall, or held back by one, for so many copies.

        An outage may add its own length, and the usual share of the recovery that follows. A
        buffer that the run has not seen recover may yet stay at a wall for all that time.
        """
        increments, whole = self.increments, sums.a + sums.b
        usual = np.divide(sums.a, whole, out=np.ones(whole.shape), where=whole > 0)
        usual = np.where(recovery < increments.longest, usual, 1)
        held = (increments.time_held + recovery * usual) * can_be
        free = (increments.time_held + recovery) * can_be_free
        return shares(sums, (held, free), self.confidence, free * increments.rarity)[0]

    def _of_nodes(self) -> Iterator[Estimate]:
        increments, sums, names = self.increments, self.sums, self._names
        by_node, watched = self.measures.by_node, self.measures.by_block.names
        down, up = self._node_shares(sums["down"], increments.down, increments.up)
        failures, rest = sums["failure_frequency"].a, np.maximum(increments.up, increments.down)
        failures = increments.as_counts(failures)
        # With maintenance the down time need not rest on failures at all.
        outages = np.where(sums["in_maintenance"].a > 0, np.inf, failures)
        yield from rows("availability", names, up, failures=outages)
        yield from rows("unavailability", names, down, failures=outages)
        for measure, increment in [
            ("in_maintenance", increments.maintenance),
            ("degraded", increments.degraded),
        ]:
            yield from rows(measure, names, self._node_shares(sums[measure], increment, rest)[0])
        cluster, copies = by_node(increments.failures), by_node.counts
        more = np.maximum(0, cluster - 1)
        frequency = self._rate(sums["failure_frequency"], cluster, copies)
        for measure, interval in [
            ("failure_frequency", frequency),
            ("mtbf", frequency.inverse()),
            ("mut", self._rate(sums["failures_while_up"], cluster, copies).inverse()),
            ("mdt", ratio(sums["mdt"], by_node(increments.down), self.confidence, more)),
        ]:
            yield from rows(measure, names, interval, failures=failures)
        is_block = by_node(np.isin(self.plant.reported, self.plant.watched).astype(float)) > 0
        increment = cluster[is_block, None]
        restored = shares(
            sums["maintainability"], (increment, increment), self.confidence, more[is_block, None]
        )[0]
        yield from rows("maintainability", watched, restored, self.times, failures[is_block, None])

    def _half_widths_of_fleets(self) -> Iterator[float]:
        for fleet in telling_fleets(self.plant):
            smaller = min(self._shares_of_units(fleet.name), key=lambda share: float(share.value))
            yield smaller.relative_half_width()

    def _shares_of_units(self, name: str) -> tuple[Interval, Interval]:
        """Down and up, for a component or a fleet of blocks."""
        increments, names = self.increments, self.measures.by_component.names
        if name in names:
            down, up = self._shares_of_components()
        else:
            names = self._names
            down, up = self._node_shares(self.sums["down"], increments.down, increments.up)
        return down[names.index(name)], up[names.index(name)]

    def _of_units(self) -> Iterator[Estimate]:
        names = self.measures.by_component.names
        yield from rows("unit_availability", names, self._shares_of_components()[1])
        for name, *_ in copied_fleets(self.plant):
            yield from rows("unit_availability", [name], self._shares_of_units(name)[1])

    def _shares_of_components(self) -> tuple[Interval, Interval]:
        """One cause may hold all the units of a component at once, so their increments add up."""
        plant, increments, by_component = self.plant, self.increments, self.measures.by_component
        at = [plant.reported_rows[node] for node in plant.components]
        units = np.bincount(plant.component_of_unit).astype(float)
        down, up = (by_component(units * e[at]) for e in (increments.unit_down, increments.up))
        return self._time_shares(self.sums["units_down"], down, up, by_component(units))

    def _of_jobs(self) -> Iterator[Estimate]:
        increments, sums = self.increments, self.sums
        by_job = self.measures.by_job
        place = {key: at for at, key in enumerate(by_job.names)}
        reported = {job.name: job for job in structure.reported_jobs(self.plant)}
        names, at = list(reported), [place[name, job.kind] for name, job in reported.items()]
        jobs, work = by_job(increments.jobs)[at], by_job(increments.work)[at]
        prevented = guarantees(self.plant).prevented
        possible = {job.name for job in self.plant.job_types if job not in prevented}
        done = jobs * [bool(job.duration) and name in possible for name, job in reported.items()]
        work = work * [name in possible for name in names]
        yield from rows("job_rate", names, self._rate(sums["job_rate"][at], done))
        # A crew that was always at work may yet stand idle.
        idle = np.maximum(increments.standstill, work / jobs)
        yield from rows("busy", names, ratio(sums["work"][at], work, self.confidence, idle))
        causes = {job.name: place[job.name, job.kind] for job in structure.causes(self.plant)}
        names, at = list(causes), list(causes.values())
        others, down = len(names) > 1, sums["down"][0]
        # In a plant that is mostly down, one outage outlasts many jobs.
        outages = sums["failure_frequency"].a[0] + down.count
        outage = max(increments.down[0], 2 * down.a / outages * (down.a > down.b))
        for measure, increment, unseen in [
            ("failure_share", increments.failures[0], max(0, increments.failures[0] - 1)),
            ("downtime_share", outage, min(increments.down[0], increments.standstill)),
        ]:
            share = shares(
                sums[measure][at], (increment, increment * others), self.confidence, unseen
            )[0]
            yield from rows(measure, names, share)

    def _of_crews(self) -> Iterator[Estimate]:
        increments, sums = self.increments, self.sums
        names = [crew.name for crew in self.plant.crews]
        busy = self._time_shares(sums["busy"], increments.crew_work, increments.idle)[0]
        yield from rows("busy", names, busy)
        yield from rows("visits", names, self._rate(sums["visits"], increments.visits))
        waits = ratio(sums["wait"], increments.crew_waits, self.confidence, increments.visits - 1)
        yield from rows("wait", names, waits)

    def _cost(self) -> Interval:
        """Salaries are certain, so they move the interval and do not widen it."""
        return self._rate(self.sums["cost"], self._cost_increment()).plus(self.plant.salaries)

    def _cost_increment(self, with_revenue: bool = False) -> float:
        plant, increments = self.plant, self.increments
        revenue = plant.revenue + plant.full_sales if with_revenue else 0
        duration = increments.lost_output if revenue > plant.revenue else increments.down[0]
        if plant.has_production:
            # Its unseen loss is of the capacity at stake, which may be less than its down time.
            duration = max(duration, increments.down[0])
        outage = duration * (plant.downtime_cost + revenue)
        return float(self.measures.prices.of_one_job(increments, outage))

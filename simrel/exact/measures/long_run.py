"""The long-run rows, from the steady state of each subsystem."""

from collections.abc import Iterator, Sequence

import numpy as np

from simrel.exact.measures import convolution, money, outages
from simrel.exact.measures.chain_cache import ChainCache
from simrel.exact.measures.convolution import ConditionProcess
from simrel.exact.measures.output_and_phases import OutputAndPhaseMeasures
from simrel.exact.measures.rows import Omissions, exact_row, ratio
from simrel.exact.measures.stores_and_callouts import StoresAndCallouts
from simrel.exact.numerics.arrays import Floats
from simrel.exact.numerics.steady_state import SteadyState, steady_state
from simrel.exact.states import subsystems
from simrel.exact.states.subsystems import Join, Subsystem
from simrel.exact.transitions.chain import Chain
from simrel.exact.unsolvable import BY_MEANS, NOT_MARKOV
from simrel.model import structure
from simrel.model.fleets import copied_fleets
from simrel.model.measures import Estimate
from simrel.model.plant import Condition

_NEEDS_JOINT_CHAIN = "the plant is solved as independent parts, and this needs their joint chain"


class ExactLongRun:
    """It sums the subsystems' steady states into amounts per unit time, and makes rows of them.

    Unless `follows_outages`, the chains are right only in their shares of time and their flows.
    """

    def __init__(
        self,
        chains: ChainCache,
        omissions: Omissions,
        times: Sequence[float],
        follows_outages: bool = True,
    ) -> None:
        self.chains, self.omissions, self.times = chains, omissions, times
        self.plant = plant = chains.plant
        self.time_in = {node: np.zeros(len(Condition)) for node in plant.reported}
        self.failures = dict.fromkeys(plant.reported, 0.0)
        #: By component: the mean numbers of its units that are up, and down.
        self.units = {node: np.zeros(2) for node in plant.components}
        self.finished, self.worked, self.waited = np.zeros((3, len(plant.job_types)))
        self.visits = np.zeros(len(plant.crews))
        self.stores_and_callouts = StoresAndCallouts(plant)
        self.steady_states = {
            subsystem: steady_state(chains.of(subsystem).graph)
            for subsystem in subsystems.leaves(chains.tree)
        }
        for subsystem, steady in self.steady_states.items():
            self._add(chains.of(subsystem), steady)
            self.stores_and_callouts.add(chains.of(subsystem), steady)
        self.output_and_phases = OutputAndPhaseMeasures(chains, omissions, self.steady_states)
        #: By measure and job type: the system's failures or down time in the outages it began.
        self.by_cause: dict[str, Floats] = {}
        if isinstance(chains.tree, Join):
            failures = self._join(chains.tree)
            self._by_first_cause(failures, _NEEDS_JOINT_CHAIN if follows_outages else BY_MEANS)
        elif follows_outages:
            with self.omissions.attempt("`failure_share` and `downtime_share`"):
                whole = chains.of(chains.whole), self.steady_states[chains.whole]
                failures, time = outages.by_cause(*whole, plant.system, len(plant.job_types))
                self.by_cause = {"failure_share": failures, "downtime_share": time}
        else:
            self._by_first_cause(self._condition_process(chains.whole).failure_frequency, BY_MEANS)

    def _add(self, chain: Chain, steady: SteadyState) -> None:
        for node, conditions in zip(chain.reported, chain.conditions.T, strict=True):
            self.time_in[node] += np.bincount(conditions, steady.shares, len(Condition))
            steady.check_accuracy(self.time_in[node][Condition.MAINTENANCE :].sum())
        for (node, count), down in zip(chain.unit_sets, chain.units_down.T, strict=True):
            self.units[node] += steady.shares @ (count - down), steady.shares @ down
        self.worked += steady.shares @ chain.working
        self.waited += steady.shares @ chain.waiting
        for effects, flow in chain.graph.sum_by_label(steady.flows):
            for job in effects.finished:
                self.finished[job] += flow
            for crew in effects.visits:
                self.visits[crew] += flow
            for change in effects.changes:
                failures = change.failures
                while failures:
                    bit = failures.bit_length() - 1
                    self.failures[chain.reported[bit]] += flow
                    failures ^= 1 << bit

    def _join(self, tree: Join) -> Floats:
        """Returns the frequency of the system's failures, by the cause of each."""
        plant = self.plant
        joins = convolution.joined_conditions(plant, tree, self._condition_process)
        for node, process in joins.items():
            self.time_in[node] += [process.chance(condition) for condition in Condition]
            self.failures[node] = float(np.sum(process.failure_frequency))
        return np.asarray(joins[plant.system].failure_frequency)

    def _by_first_cause(self, failures: Floats, reason: str) -> None:
        """What can be said of the causes where, for that reason, no outage can be followed."""
        jobs = self.plant.job_types
        # With maintenance, a failure may come in an outage that something else began.
        if any(job.takes_unit for job in jobs):
            self.omissions.leave_out("`failure_share`", reason)
        else:
            self.by_cause["failure_share"] = failures + np.zeros(len(jobs))
        self.omissions.leave_out("`downtime_share`", reason)

    def _condition_process(self, subsystem: Subsystem) -> ConditionProcess:
        """The process of the subsystem's top nodes. Its rates are arrays by cause."""
        chain, steady = self.chains.of(subsystem), self.steady_states[subsystem]
        causes = np.arange(len(self.plant.job_types))
        changes = convolution.summed(
            ((change.before, change.after), flow * (causes == change.cause))
            for effects, flow in chain.graph.sum_by_label(steady.flows)
            for change in effects.changes
        )
        chances = np.bincount(chain.summary, steady.shares)
        return ConditionProcess(dict(zip(chain.summaries, chances, strict=True)), changes)

    def estimates(self) -> Iterator[Estimate]:
        yield from self._of_nodes()
        if self.times:
            yield from self._maintainability()
        yield from self._of_jobs()
        yield from self._of_crews_and_money()
        if self.plant.capital is not None:
            yield exact_row("capital", "system", self.plant.capital)
        yield from self.output_and_phases.phase_estimates()
        yield from self.stores_and_callouts.estimates()
        yield from self.output_and_phases.output_estimates()
        for name, copies in self.plant.by_name_in_file(self.plant.components).items():
            up, down = np.sum([self.units[node] for node in copies], axis=0)
            yield exact_row("unit_availability", name, up / (up + down))
        for fleet in copied_fleets(self.plant):
            time_in = np.mean([self.time_in[node] for node in fleet.members], axis=0)
            yield exact_row("unit_availability", fleet.name, time_in[: Condition.MAINTENANCE].sum())
        yield from self.output_and_phases.loss_estimates()

    def _of_nodes(self) -> Iterator[Estimate]:
        columns = []
        for name, copies in self.plant.by_name_in_file(self.plant.reported).items():
            time_in = sum(self.time_in[node] for node in copies) / len(copies)
            failures = sum(self.failures[node] for node in copies) / len(copies)
            full, degraded, maintenance, failed = np.minimum(1, time_in)
            up, down = full + degraded, maintenance + failed
            # Of a share and its complement, the smaller has the more digits.
            values = {
                "availability": 1 - down if down < up else up,
                "unavailability": down if down < up else 1 - up,
                "in_maintenance": maintenance,
                "degraded": degraded,
                "failure_frequency": failures,
                "mtbf": ratio(1, failures),
                "mut": ratio(up, failures),
                "mdt": ratio(failed, failures),
            }
            columns.append([exact_row(measure, name, value) for measure, value in values.items()])
        return (each for measure in zip(*columns, strict=True) for each in measure)

    def _maintainability(self) -> Iterator[Estimate]:
        chains = self.chains
        owners = {node: each for each in self.steady_states for node in chains.of(each).reported}

        def restored(node: int) -> Floats:
            chain, steady = chains.of(owners[node]), self.steady_states[owners[node]]
            return outages.maintainability(chain, steady, node, np.array(self.times))

        for name, copies in self.plant.by_name_in_file(self.plant.watched).items():
            rows = f"`maintainability` of `{name}`"
            if any(node not in owners for node in copies):
                self.omissions.leave_out(rows, _NEEDS_JOINT_CHAIN)
                continue
            if not all(chains.of(owners[node]).graph.is_markov for node in copies):
                self.omissions.leave_out(rows, NOT_MARKOV)
                continue
            with self.omissions.attempt(rows):
                # It is a share of the failures, so a copy counts by how often it fails.
                failing = [node for node in copies if self.failures[node]] or copies[:1]
                weights = [self.failures[node] for node in failing] if len(failing) > 1 else None
                shares = np.average([restored(node) for node in failing], 0, weights)
                for time, share in zip(self.times, shares, strict=True):
                    yield exact_row("maintainability", name, share, time)

    def _of_jobs(self) -> Iterator[Estimate]:
        jobs = structure.indexes_by_name(structure.reported_jobs(self.plant))
        for measure, amounts in [("job_rate", self.finished), ("busy", self.worked)]:
            yield from (exact_row(measure, name, amounts[at].sum()) for name, at in jobs.items())
        for measure, amounts in self.by_cause.items():
            total = amounts.sum()
            for name, at in structure.indexes_by_name(structure.causes(self.plant)).items():
                yield exact_row(measure, name, ratio(amounts[at].sum(), total))

    def _of_crews_and_money(self) -> Iterator[Estimate]:
        plant = self.plant
        needs = [[crew in job.crews for job in plant.job_types] for crew in range(len(plant.crews))]
        at_work, waited, finished = (
            np.reshape(needs, (-1, len(plant.job_types))) @ each
            for each in (self.worked, self.waited * structure.are_served(plant), self.finished)
        )
        worked = at_work + self.stores_and_callouts.travelling
        for measure, values in [
            ("busy", np.minimum(1, worked / [crew.size for crew in plant.crews])),
            ("visits", self.visits),
            ("wait", map(ratio, waited, finished)),
        ]:
            for crew, value in zip(plant.crews, values, strict=True):
                yield exact_row(measure, crew.name, value)
        if plant.priced:
            down = self.time_in[plant.system][Condition.MAINTENANCE :].sum()
            upkeep = sum(
                steady.shares @ money.upkeep_by_state(plant, self.chains.of(each))
                + steady.flows @ money.upkeep_by_transition(plant, self.chains.of(each))
                for each, steady in self.steady_states.items()
            )
            cost = money.cost(plant, upkeep, down, 1.0)
            yield exact_row("cost", "system", cost)
            production = self.output_and_phases.production if plant.revenue_per_output else 0
            if production is not None:
                yield exact_row("profit", "system", money.sales(plant, 1 - down, production) - cost)

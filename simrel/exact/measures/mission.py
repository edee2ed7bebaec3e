"""The mission's rows, from the transient solution of each subsystem."""

from collections.abc import Iterator, Sequence

import numpy as np

from simrel.exact.measures import convolution, first_failure
from simrel.exact.measures.chain_cache import ChainCache
from simrel.exact.measures.convolution import ConditionProcess
from simrel.exact.measures.rows import Omissions, exact_row
from simrel.exact.numerics import quadrature, transient
from simrel.exact.numerics.arrays import Floats
from simrel.exact.numerics.linear_systems import Subgenerator
from simrel.exact.states import subsystems
from simrel.exact.states.subsystems import Join, Subsystem
from simrel.exact.transitions.chain import Chain
from simrel.model.measures import Estimate
from simrel.model.plant import Condition

_DOWN = Condition.MAINTENANCE, Condition.FAILED
_UP = Condition.FULL, Condition.DEGRADED


def _rewards_from_new(
    chain: Chain, rewards: Sequence[Floats], times: Floats
) -> transient.ExpectedRewards:
    graph = chain.graph
    generator = Subgenerator(graph.matrix(), np.zeros(graph.size))
    start = (np.arange(graph.size) == 0).astype(float)
    return transient.expected_rewards(generator, start, np.array(rewards, float).T, times)


def _joins(tree: Subsystem | Join) -> Iterator[Join]:
    if isinstance(tree, Join):
        yield tree
        yield from (join for each in tree.inputs for join in _joins(each))


class ExactMission:
    def __init__(
        self, chains: ChainCache, omissions: Omissions, horizon: float, times: Sequence[float]
    ) -> None:
        self.chains, self.plant, self.horizon = chains, chains.plant, horizon
        self.omissions, self.times = omissions, np.array(times)
        self.subsystem_chains = [chains.of(each) for each in subsystems.leaves(chains.tree)]
        #: By watched node and time: the probability that it is down.
        self._down: dict[int, Floats] = {}
        #: The system's down time, up time and failures over the horizon.
        self._totals = np.zeros(3)

    def estimates(self) -> Iterator[Estimate]:
        chains, watched = self.chains, self.plant.by_name_in_file(self.plant.watched)
        with self.omissions.attempt("the mission's means and `point_availability`"):
            for chain in self.subsystem_chains:
                self._add(chain)
            if isinstance(chains.tree, Join):
                self._join(chains.tree)
            down, up, failures = self._totals
            uptime = self.horizon - down if down < up else up
            yield exact_row("mean_availability", "system", uptime / self.horizon)
            yield exact_row("uptime", "system", uptime)
            yield exact_row("failures", "system", failures)
            for name, copies in watched.items():
                curves = [1 - self._down[node] for node in copies]
                yield from self._mean_curve("point_availability", name, curves)
        owners = {node: chain for chain in self.subsystem_chains for node in chain.reported}
        joins = {join.node: join for join in _joins(chains.tree)}

        def reliability(node: int) -> Floats:
            if node in joins:
                return first_failure.reliability_of_join(chains, joins[node], self.times)
            return first_failure.reliability_in_chain(owners[node], node, self.times)

        for name, copies in watched.items():
            with self.omissions.attempt(f"`reliability` of `{name}`"):
                yield from self._mean_curve("reliability", name, [*map(reliability, copies)])

    def _mean_curve(self, measure: str, name: str, copies: list[Floats]) -> Iterator[Estimate]:
        values = np.clip(copies, 0, 1).mean(axis=0)
        for time, value in zip(self.times.tolist(), values, strict=True):
            yield exact_row(measure, name, value, time)

    def _add(self, chain: Chain) -> None:
        system = self.plant.system
        blocks = [node for node in chain.reported if node >= len(self.plant.units)]
        rewards = [np.isin(chain.condition(node), _DOWN).astype(float) for node in blocks]
        if system in blocks:
            rewards += [1 - rewards[-1], chain.graph.rate_by_state(chain.failures(system))]
        if rewards:
            expected = _rewards_from_new(chain, rewards, np.append(self.times, self.horizon))
            self._down |= dict(zip(blocks, expected.rates[:-1].T, strict=False))
            if system in blocks:
                self._totals = expected.totals[-1, -3:]

    def _join(self, tree: Join) -> None:
        def joins_at(times: Floats) -> dict[int, ConditionProcess]:
            return convolution.joined_conditions(
                self.plant, tree, lambda subsystem: self._condition_process(subsystem, times)
            )

        def curves(times: Floats) -> Floats:
            system = joins_at(times)[self.plant.system]
            columns = system.chance(*_DOWN), system.chance(*_UP), system.failure_frequency
            return np.column_stack([column + np.zeros(len(times)) for column in columns])

        for node, process in joins_at(self.times).items():
            self._down[node] = process.chance(*_DOWN) + np.zeros(len(self.times))
        fastest = sum(
            chain.graph.rate_by_state(~chain.graph.is_general).max()
            for chain in self.subsystem_chains
        )
        self._totals = quadrature.integral(curves, self.horizon, fastest)

    def _condition_process(self, subsystem: Subsystem, times: Floats) -> ConditionProcess:
        """The process of the subsystem's top nodes. Its numbers are arrays by time."""
        chain = self.chains.of(subsystem)
        graph = chain.graph
        by_label = [
            [(each.before, each.after) for each in effects.changes] for effects in graph.labels
        ]
        changes = sorted({change for each in by_label for change in each if change[0] != change[1]})
        rewards = [(chain.summary == at).astype(float) for at in range(len(chain.summaries))]
        for change in changes:
            counts = np.array([each.count(change) for each in by_label], float)
            rewards.append(graph.rate_by_state(counts[graph.label]))
        expected = _rewards_from_new(chain, rewards, times)
        chances, rates = np.split(expected.rates.T, [len(chain.summaries)])
        return ConditionProcess(
            dict(zip(chain.summaries, chances, strict=True)), dict(zip(changes, rates, strict=True))
        )

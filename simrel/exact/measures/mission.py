"""The mission's rows, from the course of each part in time."""

from collections.abc import Iterator, Sequence

import numpy as np

from simrel.exact.measures import convolution, first_failure
from simrel.exact.measures.chain_cache import Workbench
from simrel.exact.measures.convolution import Behaviour
from simrel.exact.measures.rows import exact
from simrel.exact.numerics import quadrature, transient
from simrel.exact.numerics.linear_systems import Equations
from simrel.exact.states import subsystems
from simrel.exact.states.subsystems import Join, Part
from simrel.exact.transitions.chain import Chain, Floats
from simrel.model.measures import Estimate
from simrel.model.plant import Condition

_DOWN = Condition.MAINTENANCE, Condition.FAILED
_UP = Condition.FULL, Condition.DEGRADED


def _course(chain: Chain, rewards: Sequence[Floats], times: Floats) -> transient.Course:
    graph = chain.graph
    equations = Equations(graph.matrix(), np.zeros(graph.size))
    start = (np.arange(graph.size) == 0).astype(float)
    return transient.follow(equations, start, np.array(rewards, float).T, times)


def _joins(tree: Part | Join) -> Iterator[Join]:
    if isinstance(tree, Join):
        yield tree
        yield from (join for each in tree.inputs for join in _joins(each))


class Mission:
    def __init__(self, bench: Workbench, horizon: float, times: Sequence[float]) -> None:
        self.bench, self.plant, self.horizon = bench, bench.plant, horizon
        self.times = np.array(times)
        self.chains = [bench.chain(part) for part in subsystems.leaves(bench.tree)]
        #: By watched node and time.
        self._down: dict[int, Floats] = {}
        #: The system's down time, up time and failures over the horizon.
        self._totals = np.zeros(3)

    def estimates(self) -> Iterator[Estimate]:
        plant, bench = self.plant, self.bench
        with bench.attempt("the mission's means and `point_availability`"):
            for chain in self.chains:
                self._follow(chain)
            if isinstance(bench.tree, Join):
                self._join(bench.tree)
            down, up, failures = self._totals
            uptime = self.horizon - down if down < up else up
            yield exact("mean_availability", "system", uptime / self.horizon)
            yield exact("uptime", "system", uptime)
            yield exact("failures", "system", failures)
            for node in plant.watched:
                yield from self._curve("point_availability", node, 1 - self._down[node])
        homes = {node: chain for chain in self.chains for node in chain.reported}
        joins = {join.node: join for join in _joins(bench.tree)}
        for node in plant.watched:
            with bench.attempt(f"`reliability` of `{plant.nodes[node].name}`"):
                if node in joins:
                    curve = first_failure.of_join(bench, joins[node], self.times)
                else:
                    curve = first_failure.within_chain(homes[node], node, self.times)
                yield from self._curve("reliability", node, curve)

    def _curve(self, measure: str, node: int, values: Floats) -> Iterator[Estimate]:
        for time, value in zip(self.times.tolist(), np.clip(values, 0, 1), strict=True):
            yield exact(measure, self.plant.nodes[node].name, value, time)

    def _follow(self, chain: Chain) -> None:
        system = self.plant.system
        blocks = [node for node in chain.reported if node >= len(self.plant.units)]
        rewards = [np.isin(chain.condition(node), _DOWN).astype(float) for node in blocks]
        if system in blocks:
            rewards += [1 - rewards[-1], chain.graph.out_of_states(chain.failures(system))]
        if rewards:
            course = _course(chain, rewards, np.append(self.times, self.horizon))
            self._down |= dict(zip(blocks, course.rates[:-1].T, strict=False))
            if system in blocks:
                self._totals = course.totals[-1, -3:]

    def _join(self, tree: Join) -> None:
        def joins_at(times: Floats) -> dict[int, Behaviour]:
            return convolution.joined(self.plant, tree, lambda part: self._behaviour(part, times))

        def curves(times: Floats) -> Floats:
            system = joins_at(times)[self.plant.system]
            columns = system.chance(*_DOWN), system.chance(*_UP), system.failure_rate
            return np.column_stack([column + np.zeros(len(times)) for column in columns])

        for node, behaviour in joins_at(self.times).items():
            self._down[node] = behaviour.chance(*_DOWN) + np.zeros(len(self.times))
        fastest = sum(chain.graph.out_of_states(~chain.graph.fires).max() for chain in self.chains)
        self._totals = quadrature.integral(curves, self.horizon, fastest)

    def _behaviour(self, part: Part, times: Floats) -> Behaviour:
        """Its numbers are by time."""
        chain = self.bench.chain(part)
        graph = chain.graph
        told = [[(step.before, step.after) for step in story.steps] for story in graph.stories]
        changes = sorted({change for story in told for change in story if change[0] != change[1]})
        rewards = [(chain.summary == at).astype(float) for at in range(len(chain.summaries))]
        for change in changes:
            counts = np.array([story.count(change) for story in told], float)
            rewards.append(graph.out_of_states(counts[graph.story]))
        chances, rates = np.split(_course(chain, rewards, times).rates.T, [len(chain.summaries)])
        return Behaviour(
            dict(zip(chain.summaries, chances, strict=True)), dict(zip(changes, rates, strict=True))
        )

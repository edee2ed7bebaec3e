"""The course from time 0: the transient solution of each subsystem, and their convolution."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from simrel.exact.measures import convolution, money
from simrel.exact.measures.chain_cache import ChainCache
from simrel.exact.measures.convolution import Chances, ConditionProcess
from simrel.exact.measures.supply import SystemOutput
from simrel.exact.numerics import quadrature, transient
from simrel.exact.numerics.arrays import Floats
from simrel.exact.numerics.linear_systems import Subgenerator
from simrel.exact.states import subsystems
from simrel.exact.states.subsystems import Join, Subsystem
from simrel.exact.transitions.chain import Chain
from simrel.model.fleets import Fleet, fleets
from simrel.model.plant import Condition

_DOWN = Condition.MAINTENANCE, Condition.FAILED
_UP = Condition.FULL, Condition.DEGRADED
_OF_SYSTEM = {"downtime", "uptime", "failures", "made"}
#: Each term of a convolution is an array by time here, so fewer fit in memory than in the long run.
_MOST_TERMS, _MOST_TIMES = 100_000, 500


def _rewards_from_new(
    chain: Chain, rewards: Sequence[Floats], times: Floats, discount: float = 0.0
) -> transient.ExpectedRewards:
    """To discount at some rate is to let the chain exit at that rate."""
    graph = chain.graph
    generator = Subgenerator(graph.matrix(), np.full(graph.size, discount))
    return transient.expected_rewards(generator, graph.start, np.array(rewards, float).T, times)


def _members_down(chain: Chain, fleet: Fleet) -> Floats:
    """By state: how many are down, of those that the chain holds."""
    if pools := [at for at, (node, _) in enumerate(chain.unit_sets) if node == fleet.node]:
        return np.asarray(chain.units_down[:, pools].sum(axis=1), float)
    members = chain.conditions[:, np.isin(chain.reported, fleet.members)]
    return np.asarray(np.isin(members, _DOWN).sum(axis=1), float)


class CourseFromNew:
    """Expected amounts in each of the periods with those `ends`, and chances at those `times`.

    An amount at time t counts exp(-discount t).
    """

    def __init__(
        self, chains: ChainCache, ends: Floats, times: Floats, discount: float = 0.0
    ) -> None:
        self.chains, self.plant = chains, chains.plant
        self.ends, self.times, self.discount = ends, times, discount
        self._chains = [chains.of(each) for each in subsystems.leaves(chains.tree)]
        #: By watched node and time: the probability that it is down.
        self.chance_down: dict[int, Floats] = {}
        self.downtime, self.uptime, self.failures, self.upkeep = np.zeros((4, len(ends)))
        self._fleets = fleets(self.plant)
        #: By fleet and period: the down time of its members, added up.
        self.members_down = np.zeros((len(self._fleets), len(ends)))
        self._production: Floats | None = None
        for chain in self._chains:
            self._add(chain)
        if isinstance(chains.tree, Join):
            self._join(chains.tree)

    @cached_property
    def _output(self) -> SystemOutput:
        return SystemOutput(self.chains)

    def production(self) -> Floats:
        """The output, as the time for which it would meet the demand. A join's may be refused."""
        if self._production is None:
            self._production = self._integrals(self._share_made)[:, 0]
        return self._production

    def _add(self, chain: Chain) -> None:
        plant, graph, count = self.plant, chain.graph, len(self.times)
        blocks = [node for node in chain.reported if node >= len(plant.units)]
        down = [np.isin(chain.condition(node), _DOWN).astype(float) for node in blocks]
        rates: dict[str, Floats] = {}
        if plant.system in blocks:
            failures = graph.rate_by_state(chain.failures(plant.system))
            rates = {"downtime": down[-1], "uptime": 1 - down[-1], "failures": failures}
            if plant.demand:
                values, by_state = self._output.supplies[self.chains.whole]
                rates["made"] = np.array([self._output.share_made(x) for _, x in values])[by_state]
        if plant.priced:
            at_events = graph.rate_by_state(money.upkeep_by_transition(plant, chain))
            rates["upkeep"] = money.upkeep_by_state(plant, chain) + at_events
        rates |= {f"fleet {at}": _members_down(chain, each) for at, each in enumerate(self._fleets)}
        rates = {name: each for name, each in rates.items() if name in _OF_SYSTEM or each.any()}
        if not (down or rates):
            return
        times = np.append(self.times, self.ends)
        expected = _rewards_from_new(chain, [*down, *rates.values()], times, self.discount)
        self.chance_down |= dict(zip(blocks, expected.rates[:count].T, strict=False))
        so_far = expected.totals[count:, len(down) :].T
        amounts = dict(zip(rates, np.maximum(0, np.diff(so_far, prepend=0)), strict=True))
        self.upkeep += amounts.get("upkeep", 0)
        for at, row in enumerate(self.members_down):
            row += amounts.get(f"fleet {at}", 0)
        if plant.system in blocks:
            self.downtime, self.uptime = amounts["downtime"], amounts["uptime"]
            self.failures, self._production = amounts["failures"], amounts.get("made")

    def _join(self, tree: Join) -> None:
        def joins_at(times: Floats) -> dict[int, ConditionProcess]:
            return convolution.joined_conditions(
                self.plant, tree, lambda subsystem: self._condition_process(subsystem, times)
            )

        def curves(times: Floats) -> Floats:
            joins = joins_at(times)
            system = joins[self.plant.system]
            columns = [system.chance(*_DOWN), system.chance(*_UP), system.failure_frequency]
            for fleet in self._fleets:
                columns.append(sum(joins[e].chance(*_DOWN) for e in fleet.members if e in joins))
            return np.column_stack([column + np.zeros(len(times)) for column in columns])

        for node, process in joins_at(self.times).items() if len(self.times) else ():
            self.chance_down[node] = process.chance(*_DOWN) + np.zeros(len(self.times))
        integrals = self._integrals(curves).T
        self.downtime, self.uptime, self.failures = integrals[:3]
        self.members_down += integrals[3:]

    def _integrals(self, curves: Callable[[Floats], Floats]) -> Floats:
        def discounted(times: Floats) -> Floats:
            batches = np.split(times, range(_MOST_TIMES, len(times), _MOST_TIMES))
            values = np.vstack([curves(batch) for batch in batches])
            return np.asarray(values * np.exp(-self.discount * times)[:, None])

        graphs = (chain.graph for chain in self._chains)
        fastest = sum(graph.rate_by_state(~graph.is_general).max() for graph in graphs)
        return quadrature.integrals(discounted, self.ends, fastest + self.discount)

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

    def _share_made(self, times: Floats) -> Floats:
        def chances(subsystem: Subsystem) -> Chances:
            values, by_state = self._output.supplies[subsystem]
            rewards = [(by_state == at).astype(float) for at in range(len(values))]
            expected = _rewards_from_new(self.chains.of(subsystem), rewards, times)
            return dict(zip(values, expected.rates.T, strict=True))

        return np.asarray(self._output.delivery(chances, _MOST_TERMS).made[:, None])

"""The measures that follow an outage from its start: what caused it, and how long it lasts."""

import numpy as np

from simrel.exact.numerics import transient
from simrel.exact.numerics.arrays import Floats, Mask
from simrel.exact.numerics.linear_systems import Subgenerator
from simrel.exact.numerics.steady_state import SteadyState, steady_state
from simrel.exact.transitions.chain import Chain, StateGraph
from simrel.exact.transitions.effects import TransitionEffects
from simrel.model.plant import Condition

#: Stands for the cause of an outage that had begun before the transition.
_EARLIER = -1


def _subgenerator(graph: StateGraph, inside: Mask, ends: Mask) -> Subgenerator:
    """The generator over the states `inside`, from which the transitions `ends` exit."""
    states = np.flatnonzero(inside)
    return Subgenerator(graph.matrix(~ends)[states][:, states], graph.rate_by_state(ends)[states])


def maintainability(chain: Chain, steady: SteadyState, node: int, times: Floats) -> Floats:
    """By time: the chance that a failure of the node is over by then, in the long run."""
    graph, failures = chain.graph, chain.failures(node)
    failed, total = chain.condition(node) == Condition.FAILED, steady.flows @ failures
    if not total:
        return np.full(len(times), np.nan)
    if not failed.any():
        return np.ones(len(times))
    # Of several failures in one instant, only the last can take any time.
    start = np.bincount(graph.target, steady.flows * (failures > 0), graph.size)[failed] / total
    generator = _subgenerator(graph, failed, (failures > 0) | ~failed[graph.target])
    if not start.any():
        return np.ones(len(times))
    expected = transient.expected_rewards(generator, start, np.ones((len(start), 1)), times)
    return np.clip(1 - expected.rates[:, 0], 0, 1)


def by_cause(
    chain: Chain, steady: SteadyState, system: int, job_types: int
) -> tuple[Floats, Floats]:
    """By job type: the system's failures and down time, per unit time, in outages that it began."""
    graph, down = chain.graph, chain.condition(system) > Condition.DEGRADED
    if not graph.is_markov:
        return _by_cause_in_states(graph, down, job_types)
    # The last entry stands for `_EARLIER`.
    failures = _failures_by_cause(graph, steady.flows, job_types)
    if not down.any():
        return failures[:-1], np.zeros(job_types)
    cause = graph.by_transition(lambda effects: _causes(effects)[-1])
    generator = _subgenerator(graph, down, (cause != _EARLIER) | ~down[graph.target])
    begins = (cause != _EARLIER) & down[graph.target]

    def in_outages(by_state: Floats) -> Floats:
        """By cause: the reward per unit time that is earned in its outages, at those rates."""
        to_come = np.zeros(graph.size)
        to_come[down] = generator.accumulated_reward(by_state[down])
        weights = steady.flows[begins] * to_come[graph.target[begins]]
        return np.bincount(cause[begins], weights, job_types).astype(float)

    if failures[_EARLIER]:
        later = graph.by_transition(lambda effects: _causes(effects)[:-1].count(_EARLIER))
        failures[:-1] += in_outages(graph.rate_by_state(later))
    return failures[:-1], in_outages(np.ones(graph.size))


def _causes(effects: TransitionEffects) -> list[int]:
    """The cause of the outage at each system failure in the transition, and then at its end."""
    current, causes = _EARLIER, []
    for change in effects.changes:
        if change.before.worst.up and not change.after.worst.up:
            current = change.cause
        if change.after.worst is Condition.FAILED and change.before.worst is not Condition.FAILED:
            causes.append(current)
    return [*causes, current]


def _failures_by_cause(graph: StateGraph, flows: Floats, job_types: int) -> Floats:
    failures = np.zeros(job_types + 1)
    for effects, flow in graph.sum_by_label(flows):
        np.add.at(failures, np.array(_causes(effects)[:-1], int), flow)
    return failures


def _by_cause_in_states(graph: StateGraph, down: Mask, job_types: int) -> tuple[Floats, Floats]:
    """The same for general laws, from a graph with a copy of each down state for each cause.

    What is left of a general time depends on the past, so a state alone does not tell how long
    its outage will last.
    """
    causes = [_causes(effects) for effects in graph.labels]
    order = np.argsort(graph.source, kind="stable")
    leaving = np.split(order, np.searchsorted(graph.source[order], np.arange(1, graph.size)))
    states, numbers, transitions = [(0, _EARLIER)], {(0, _EARLIER): 0}, []
    for number, (state, current) in enumerate(states):
        for old in leaving[state]:
            target, cause = graph.target[old], causes[graph.label[old]][-1]
            new = (
                target,
                (current if cause == _EARLIER else cause) if down[target] else _EARLIER,
            )
            if numbers.setdefault(new, len(states)) == len(states):
                states.append(new)
            transitions.append((old, number, numbers[new]))
    originals, state_causes = np.array(states).T
    expanded = graph.copied(originals, transitions)
    steady = steady_state(expanded)
    failures, time = _failures_by_cause(expanded, steady.flows, job_types), np.zeros(job_types + 1)
    later = expanded.by_transition(lambda effects: _causes(effects)[:-1].count(_EARLIER))
    np.add.at(failures, state_causes[expanded.source], steady.flows * later)
    np.add.at(time, state_causes, steady.shares)
    return failures[:-1], time[:-1]

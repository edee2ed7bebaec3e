"""The measures that follow an outage from its start: who began it, and how long it lasts."""

import numpy as np

from simrel.exact.numerics import transient
from simrel.exact.numerics.linear_systems import Equations
from simrel.exact.numerics.steady_state import Steady, steady
from simrel.exact.transitions.chain import Chain, Floats, Graph, Mask
from simrel.exact.transitions.events import Story
from simrel.model.plant import Condition

#: Stands for whoever began the outage that was on before a transition.
_EARLIER = -1


def among(graph: Graph, inside: Mask, ends: Mask) -> Equations:
    """The equations of the states `inside`, which leak by those transitions."""
    states = np.flatnonzero(inside)
    return Equations(graph.matrix(~ends)[states][:, states], graph.out_of_states(ends)[states])


def maintainability(chain: Chain, run: Steady, node: int, times: Floats) -> Floats:
    graph, failures = chain.graph, chain.failures(node)
    failed, total = chain.condition(node) == Condition.FAILED, run.flows @ failures
    if not total:
        return np.full(len(times), np.nan)
    if not failed.any():
        return np.ones(len(times))
    # Of several failures in one instant, only the last can last.
    start = np.bincount(graph.target, run.flows * (failures > 0), graph.size)[failed] / total
    equations = among(graph, failed, (failures > 0) | ~failed[graph.target])
    if not start.any():
        return np.ones(len(times))
    course = transient.follow(equations, start, np.ones((len(start), 1)), times)
    return np.clip(1 - course.rates[:, 0], 0, 1)


def blame(chain: Chain, run: Steady, system: int, job_types: int) -> tuple[Floats, Floats]:
    """By job type: the system's failures and down time, per unit time, in outages that it began."""
    graph, down = chain.graph, chain.condition(system) > Condition.DEGRADED
    if not graph.is_markov:
        return _blame_in_states(graph, down, job_types)
    # The last entry stands for `_EARLIER`.
    failures = _failures_by_culprit(graph, run.flows, job_types)
    if not down.any():
        return failures[:-1], np.zeros(job_types)
    culprit = graph.by_transition(lambda story: _culprits(story)[-1])
    equations = among(graph, down, (culprit != _EARLIER) | ~down[graph.target])
    begins = (culprit != _EARLIER) & down[graph.target]

    def in_outages(by_state: Floats) -> Floats:
        to_come = np.zeros(graph.size)
        to_come[down] = equations.gathered(by_state[down])
        weights = run.flows[begins] * to_come[graph.target[begins]]
        return np.bincount(culprit[begins], weights, job_types).astype(float)

    if failures[_EARLIER]:
        later = graph.by_transition(lambda story: _culprits(story)[:-1].count(_EARLIER))
        failures[:-1] += in_outages(graph.out_of_states(later))
    return failures[:-1], in_outages(np.ones(graph.size))


def _culprits(story: Story) -> list[int]:
    """Who is blamed for each failure of the system in the story, and then who is at its end."""
    blamed, culprits = _EARLIER, []
    for step in story.steps:
        if step.before.worst.up and not step.after.worst.up:
            blamed = step.cause
        if step.after.worst is Condition.FAILED and step.before.worst is not Condition.FAILED:
            culprits.append(blamed)
    return [*culprits, blamed]


def _failures_by_culprit(graph: Graph, flows: Floats, job_types: int) -> Floats:
    failures = np.zeros(job_types + 1)
    by_story = np.bincount(graph.story, flows, len(graph.stories))
    for story, flow in zip(graph.stories, by_story, strict=True):
        np.add.at(failures, np.array(_culprits(story)[:-1], int), flow)
    return failures


def _blame_in_states(graph: Graph, down: Mask, job_types: int) -> tuple[Floats, Floats]:
    """What is left of a general time depends on the past, so here the states carry the culprit."""
    culprits = [_culprits(story) for story in graph.stories]
    order = np.argsort(graph.source, kind="stable")
    leaving = np.split(order, np.searchsorted(graph.source[order], np.arange(1, graph.size)))
    states, numbers, transitions = [(0, _EARLIER)], {(0, _EARLIER): 0}, []
    for number, (state, blamed) in enumerate(states):
        for old in leaving[state]:
            target, culprit = graph.target[old], culprits[graph.story[old]][-1]
            new = (
                target,
                (blamed if culprit == _EARLIER else culprit) if down[target] else _EARLIER,
            )
            if numbers.setdefault(new, len(states)) == len(states):
                states.append(new)
            transitions.append((old, number, numbers[new]))
    originals, blames = np.array(states).T
    marked = graph.copied(originals, transitions)
    run = steady(marked)
    failures, time = _failures_by_culprit(marked, run.flows, job_types), np.zeros(job_types + 1)
    later = marked.by_transition(lambda story: _culprits(story)[:-1].count(_EARLIER))
    np.add.at(failures, blames[marked.source], run.flows * later)
    np.add.at(time, blames, run.shares)
    return failures[:-1], time[:-1]

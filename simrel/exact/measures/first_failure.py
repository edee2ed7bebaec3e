"""The time to the first failure: its mean (MTSF), and its survival function (reliability)."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from simrel.exact.measures.chain_cache import FEW_STATES, ChainCache
from simrel.exact.measures.rows import ratio
from simrel.exact.numerics import quadrature, transient
from simrel.exact.numerics.arrays import Floats, Mask
from simrel.exact.numerics.linear_systems import Subgenerator
from simrel.exact.numerics.steady_state import steady_state
from simrel.exact.states.subsystems import Join, Subsystem
from simrel.exact.transitions.chain import Chain, StateGraph
from simrel.exact.unsolvable import NOT_MARKOV, UnsolvableError
from simrel.model.plant import Plant

_NEGLIGIBLE_SURVIVAL = 1e-14


class Survival(NamedTuple):
    """By time: the chances of no failure so far, and of some."""

    reliability: Floats
    unreliability: Floats


def series_subsystems(plant: Plant, tree: Subsystem | Join) -> list[Subsystem]:
    """Independent subsystems, of which the first to fail makes the tree's top fail."""
    if isinstance(tree, Subsystem):
        return [tree]
    block = plant.block(tree.node)
    if block.needed < len(block.members):
        return [Subsystem((tree.node,))]
    return [subsystem for each in tree.inputs for subsystem in series_subsystems(plant, each)]


def mtsf(chains: ChainCache) -> float:
    """With several subsystems in series, it is the integral of their reliabilities' product."""
    graphs = [chains.until_failure(each) for each in series_subsystems(chains.plant, chains.split)]
    few = math.prod(graph.size for graph, _ in graphs) <= FEW_STATES
    if len(graphs) > 1 and (few or not all(graph.is_markov for graph, _ in graphs)):
        graphs = [chains.until_failure(chains.whole)]
    means = [_mean_time_to_failure(*each) for each in graphs]
    if len(graphs) == 1 or np.isnan(means).all():
        return means[0]

    def curve(times: Floats) -> Floats:
        return _of_series(_survival(*each, times) for each in graphs).reliability

    end = 40 * float(np.nanmin(means))
    while curve(np.array([end]))[0] > _NEGLIGIBLE_SURVIVAL:
        end *= 4
    fastest = sum(graph.rate_by_state(~graph.is_general).max() for graph, _ in graphs)
    return float(quadrature.integrals(curve, np.array([end]), fastest)[0, 0])


def _mean_time_to_failure(graph: StateGraph, ends: Mask) -> float:
    """By the renewal theorem: if each failure leads back to the start, their rate is 1 / MTSF."""
    if csgraph.connected_components(graph.matrix() > 0, connection="strong")[0] > 1:
        return math.nan
    steady = steady_state(graph)
    steady.check_accuracy(ratio(steady.flows[ends].sum(), steady.flows.sum()))
    running = steady.shares[1:].sum() if graph.has_lobby else 1
    return ratio(running, steady.flows[ends].sum())


def _survival(graph: StateGraph, ends: Mask, times: Floats) -> Survival:
    """Up to the first of the transitions `ends`."""
    if not graph.is_markov:
        raise UnsolvableError(NOT_MARKOV)
    generator = Subgenerator(graph.matrix(~ends), graph.rate_by_state(ends))
    rewards = np.column_stack([np.ones(graph.size), generator.exit_rates])
    expected = transient.expected_rewards(generator, graph.start, rewards, times)
    return _from_smaller(expected.rates[:, 0], expected.totals[:, 1])


def _from_smaller(survived: Floats, failed: Floats) -> Survival:
    """Of a chance and its complement, the smaller has the more digits."""
    is_rare = failed < survived
    both = np.where(is_rare, 1 - failed, survived), np.where(is_rare, failed, 1 - survived)
    return Survival(*np.clip(both, 0, 1))


def _of_series(parts: Iterable[Survival]) -> Survival:
    survived, failed = np.ones(1), np.zeros(1)
    for each in parts:
        survived, failed = survived * each.reliability, failed + survived * each.unreliability
    return _from_smaller(survived, failed)


def survival_in_chain(chain: Chain, node: int, times: Floats) -> Survival:
    return _survival(*chain.graph.restarted_at(chain.failures(node) > 0), times)


def survival_of_join(chains: ChainCache, join: Join, times: Floats) -> Survival:
    parts = series_subsystems(chains.plant, join)
    return _of_series(_survival(*chains.until_failure(each), times) for each in parts)

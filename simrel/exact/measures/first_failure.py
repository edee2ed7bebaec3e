"""The time to the first failure: its mean, and the chance that it has not come by a time."""

import math

import numpy as np
from scipy.sparse import csgraph

from simrel.exact.measures.chain_cache import FEW_STATES, Workbench
from simrel.exact.measures.long_run import NOT_MARKOV
from simrel.exact.measures.rows import over
from simrel.exact.numerics import quadrature, transient
from simrel.exact.numerics.linear_systems import Equations
from simrel.exact.numerics.steady_state import steady
from simrel.exact.states.subsystems import Join, Part
from simrel.exact.transitions.chain import Chain, Floats, Graph, Mask
from simrel.exact.unsolvable import UnsolvableError
from simrel.model.plant import Plant

_GONE = 1e-14


def factors(plant: Plant, tree: Part | Join) -> list[Part]:
    """Independent parts, of which the first to fail makes the tree's top fail."""
    if isinstance(tree, Part):
        return [tree]
    block = plant.block(tree.node)
    if block.needed < len(block.members):
        return [Part((tree.node,))]
    return [part for each in tree.inputs for part in factors(plant, each)]


def mtsf(bench: Workbench) -> float:
    graphs = [bench.until_failure(part) for part in factors(bench.plant, bench.split)]
    few = math.prod(graph.size for graph, _ in graphs) <= FEW_STATES
    if len(graphs) > 1 and (few or not all(graph.is_markov for graph, _ in graphs)):
        graphs = [bench.until_failure(bench.whole)]
    means = [_mean(*each) for each in graphs]
    if len(graphs) == 1 or np.isnan(means).all():
        return means[0]

    def curve(times: Floats) -> Floats:
        return np.asarray(np.prod([surviving(*each, times) for each in graphs], axis=0))

    end = 40 * float(np.nanmin(means))
    while curve(np.array([end]))[0] > _GONE:
        end *= 4
    fastest = sum(graph.out_of_states(~graph.fires).max() for graph, _ in graphs)
    return float(quadrature.integral(curve, end, fastest)[0])


def _mean(graph: Graph, ends: Mask) -> float:
    """If each failure makes the plant new, failures come at the inverse of their mean time."""
    if csgraph.connected_components(graph.matrix() > 0, connection="strong")[0] > 1:
        return math.nan
    run = steady(graph)
    run.check(over(run.flows[ends].sum(), run.flows.sum()))
    return over(1, run.flows[ends].sum())


def surviving(graph: Graph, ends: Mask, times: Floats) -> Floats:
    """The chance that none of those transitions has been taken."""
    if not graph.is_markov:
        raise UnsolvableError(NOT_MARKOV)
    equations = Equations(graph.matrix(~ends), graph.out_of_states(ends))
    start = (np.arange(graph.size) == 0).astype(float)
    course = transient.follow(equations, start, np.ones((graph.size, 1)), times)
    return np.clip(course.rates[:, 0], 0, 1)


def within_chain(chain: Chain, node: int, times: Floats) -> Floats:
    return surviving(*chain.graph.restarted_at(chain.failures(node) > 0), times)


def of_join(bench: Workbench, join: Join, times: Floats) -> Floats:
    curves = [surviving(*bench.until_failure(part), times) for part in factors(bench.plant, join)]
    return np.asarray(np.prod(curves, axis=0))

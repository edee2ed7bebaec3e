"""The subordinated Markov chain: what the process does while one time with a general law runs.

Both methods keep the digits of tiny probabilities, which may hang on the far tail of the law.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse, special

from simrel.exact.numerics import quadrature, transient
from simrel.exact.numerics.arrays import Floats
from simrel.exact.numerics.erlang_stages import Timing
from simrel.exact.numerics.linear_systems import Subgenerator
from simrel.exact.unsolvable import UnsolvableError, too_many_states_during
from simrel.laws import Law

_TOLERANCE = 1e-12
#: Probabilities below this count as 0.
_UNDERFLOW = 1e-290

#: The matrix entries that uniformisation may visit for one general time.
_BUDGET = 2e10
_JUMPS_BETWEEN_CHECKS = 32
#: The absolute error that is accepted where the chain is too large to fall back on squaring.
_ROUGH_FLOOR = 1e-28

_MOST_STATES_SQUARED = 800
_MOST_OCTAVES = 240
#: Panels in each doubling of the time, and Chebyshev nodes in each panel.
_PANELS, _DEGREE = 32, 20
_NODES = chebyshev.chebpts1(_DEGREE)
#: By Chebyshev polynomial and node: the Lagrange polynomials, and their integrals from -1.
_LAGRANGE = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE - 1))
_INTEGRALS = chebyshev.chebint(_LAGRANGE, lbnd=-1)


class Occupancy(NamedTuple):
    """By state and start: the mean time there, and the chance that the general time ends there."""

    spent: Floats
    ended: Floats
    #: A bound on the absolute error of those chances, on top of a relative error of 1e-10.
    error_bound: float = 0.0


def occupancy(timing: Timing, generator: Subgenerator, starts: Floats) -> Occupancy:
    """Each column of `starts` is a distribution over the states, in which the time may begin."""
    law, size = timing.law, len(starts)
    if math.isinf(law.mean):
        raise UnsolvableError("this law has no finite mean", timing.path)
    if not generator.rates_out.any():
        return Occupancy(law.mean * starts, starts)
    if size <= _MOST_STATES_SQUARED:
        found = None
        if size > 60:
            # Uniformisation is tried first, for about as long as squaring would take.
            found = by_uniformisation(law, generator, starts, 30.0 * size**3, _UNDERFLOW)
        found = found or by_squaring(law, generator, starts)
    else:
        found = by_uniformisation(law, generator, starts, _BUDGET, _ROUGH_FLOOR)
    if not found:
        raise too_many_states_during(timing.law_name, timing.path)
    return found


def by_uniformisation(
    law: Law, generator: Subgenerator, columns: Floats, budget: float, floor: float
) -> Occupancy | None:
    """Each jump is weighted by its chance to come before the general time ends.

    `floor` is the absolute error that is accepted. None if it would exceed the budget.
    """
    jump_rate, jump_matrix = transient.uniformised(generator)
    jump_matrix, size = sparse.csr_array(jump_matrix.T), len(columns)
    most_jumps = budget / ((jump_matrix.nnz + 4 * size) * columns.shape[1] + 20_000)
    times, weights, error_bound = quadrature.over_law(law, jump_rate, size, 2 * most_jumps + 1000)
    means, spent, ended = jump_rate * times, np.zeros_like(columns), np.zeros_like(columns)
    for first in range(0, int(most_jumps), _JUMPS_BETWEEN_CHECKS):
        count, earlier = first + _JUMPS_BETWEEN_CHECKS, columns
        near = np.abs(np.sqrt(means) - math.sqrt(count)) < 32
        exactly = transient.poisson(np.arange(first, count)[:, None], means[near]) @ weights[near]
        beyond = special.gammainc(count, means) @ weights
        later = beyond + np.append(np.cumsum(exactly[:0:-1])[::-1], 0)
        for chance, chance_of_more in zip(exactly, later, strict=True):
            ended += chance * columns
            spent += chance_of_more * columns
            columns = jump_matrix @ columns
        # Stop when the jumps still to come would change nothing, judging by the last ones.
        change = np.abs(columns - earlier) - 1e-14 * columns
        rest = transient.jumps_beyond(count, means) * weights
        left, left_squared = rest.sum(), rest @ np.maximum(1, means - count)
        at_end, in_all = ended + beyond * columns, spent + left * columns
        end_slack = _TOLERANCE * at_end + floor
        time_slack = _TOLERANCE * in_all + floor * jump_rate * law.mean
        if (change * left <= end_slack).all() and (change * left_squared <= time_slack).all():
            error_bound = max(error_bound, floor * (floor > _UNDERFLOW))
            return Occupancy(in_all / jump_rate, at_end, error_bound)
    return None


def by_squaring(law: Law, generator: Subgenerator, starts: Floats) -> Occupancy | None:
    """Repeated squaring. Stiffness hardly slows it, but the matrices are dense.

    Time is cut into panels. Within each, the distribution is interpolated at Chebyshev nodes.
    The panels double in width with the time, so squaring gives the next matrices for the nodes.
    """
    jump_rate, size = float(generator.rates_out.max()), len(starts)
    width, first, count = min(1 / jump_rate, law.mean) / _PANELS, 0, 2 * _PANELS
    rule = quadrature.over_law(law, jump_rate, size, width * jump_rate * 2.0**_MOST_OCTAVES)
    nodes_and_end = np.append((_NODES + 1) / 2, 1)
    propagators = transient.short_propagators(generator, width * jump_rate * nodes_and_end)
    rows = np.pad(starts.T, [(0, 0), (0, 1)])
    sums = np.zeros((2, *rows.shape))
    for _ in range(_MOST_OCTAVES):
        at_edges = np.empty((count, *rows.shape))
        for panel in range(count):
            at_edges[panel], rows = rows, rows @ propagators[-1]
        rows[rows < _UNDERFLOW] = 0
        node_weights = _node_weights(rule, width, first, count)
        for weights, propagator in zip(node_weights, propagators, strict=False):
            sums += (weights @ at_edges.reshape(count, -1)).reshape(sums.shape) @ propagator
        overshoot = rule.times - (first + count) * width
        rest = np.array([np.maximum(overshoot, 0), overshoot >= 0]) @ rule.weights
        has_converged = (np.abs(rows - at_edges[0]) <= _TOLERANCE * rows + _UNDERFLOW).all()
        if has_converged or (rest[:, None, None] <= _TOLERANCE * sums)[sums > 0].all():
            spent, ended = np.maximum(sums + rest[:, None, None] * rows, 0)[..., :-1]
            return Occupancy(spent.T, ended.T, rule.error_bound)
        width, first, count = 2 * width, _PANELS, _PANELS
        for at, propagator in enumerate(propagators):
            propagators[at] = transient.squared_propagator(propagator, _UNDERFLOW)
    return None


def _node_weights(rule: quadrature.QuadratureRule, width: float, first: int, count: int) -> Floats:
    """The weights of the interpolation nodes: by node, then `spent` and `ended`, then by panel."""
    start, end = np.searchsorted(rule.times, [first * width, (first + count) * width])
    places, weights = rule.times[start:end] / width - first, rule.weights[start:end]
    panels = np.clip(places.astype(int), 0, count - 1)
    terms = chebyshev.chebvander(2 * (places - panels) - 1, _DEGREE)
    within = (np.arange(count)[:, None] == panels) * weights
    moments = within @ terms
    later = rule.weights[end:].sum() + np.append(np.cumsum(moments[:0:-1, 0])[::-1], 0)
    spent = (moments + later[:, None]) @ _INTEGRALS * width / 2
    return np.array([spent, moments[:, :-1] @ _LAGRANGE]).transpose(2, 0, 1)

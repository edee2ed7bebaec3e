"""What a Markov chain does while a time with a general law runs.

Both methods keep the digits of tiny probabilities, which may hang on the far tail of the law.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse, special

from simrel.exact.numerics import quadrature, transient
from simrel.exact.numerics.linear_systems import Equations
from simrel.exact.states.timings import Clock, name_of
from simrel.exact.transitions.chain import Floats
from simrel.exact.unsolvable import UnsolvableError
from simrel.laws import Law

_TOLERANCE = 1e-12
#: Probabilities below this count as 0.
_UNDERFLOW = 1e-290

#: The entries that the ticks of one clock may visit in all.
_MOST_WORK = 2e10
_TICKS_BETWEEN_LOOKS = 32
#: What is settled for in a chain that is too large for squaring, which would take over otherwise.
_ROUGH_FLOOR = 1e-28

_MOST_SQUARED = 800
_MOST_OCTAVES = 240
#: Panels in each doubling of the time, and Chebyshev nodes in each panel.
_PANELS, _DEGREE = 32, 20
_NODES = chebyshev.chebpts1(_DEGREE)
#: By Chebyshev polynomial and node: the Lagrange polynomials, and their integrals from -1.
_LAGRANGE = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE - 1))
_INTEGRALS = chebyshev.chebint(_LAGRANGE, lbnd=-1)


class Cycle(NamedTuple):
    """By state and start: the time spent there, and the chance that the clock ends there."""

    spent: Floats
    ended: Floats
    #: Any of those chances may be off by this much, beside its ten digits.
    doubt: float = 0.0


def while_it_runs(clock: Clock, equations: Equations, starts: Floats) -> Cycle:
    """`starts` is by state and start."""
    law, size = clock.law, len(starts)
    if math.isinf(law.mean):
        raise UnsolvableError("this law has no finite mean", clock.path)
    if not equations.out.any():
        return Cycle(law.mean * starts, starts)
    if size <= _MOST_SQUARED:
        # Ticks get about as long as squaring would take.
        found = by_ticks(law, equations, starts, 30.0 * size**3, _UNDERFLOW) if size > 60 else None
        found = found or by_squaring(law, equations, starts)
    else:
        found = by_ticks(law, equations, starts, _MOST_WORK, _ROUGH_FLOOR)
    if not found:
        raise too_hard(clock)
    return found


def too_hard(clock: Clock) -> UnsolvableError:
    reason = f"the plant can pass through too many states during this {name_of(clock.law)} time"
    return UnsolvableError(f"{reason} to be solved to full accuracy", clock.path)


def by_ticks(
    law: Law, equations: Equations, columns: Floats, work: float, floor: float
) -> Cycle | None:
    """Uniformisation: each tick is weighed by its chance to come before the clock ends."""
    pace, moves = transient.uniformised(equations)
    moves, size = sparse.csr_array(moves.T), len(columns)
    most_ticks = work / ((moves.nnz + 4 * size) * columns.shape[1] + 20_000)
    times, weights, doubt = quadrature.over_law(law, pace, size, 2 * most_ticks + 1000)
    means, spent, ended = pace * times, np.zeros_like(columns), np.zeros_like(columns)
    for first in range(0, int(most_ticks), _TICKS_BETWEEN_LOOKS):
        count, earlier = first + _TICKS_BETWEEN_LOOKS, columns
        near = np.abs(np.sqrt(means) - math.sqrt(count)) < 32
        exactly = transient.poisson(np.arange(first, count)[:, None], means[near]) @ weights[near]
        beyond = special.gammainc(count, means) @ weights
        later = beyond + np.append(np.cumsum(exactly[:0:-1])[::-1], 0)
        for chance, chance_of_more in zip(exactly, later, strict=True):
            ended += chance * columns
            spent += chance_of_more * columns
            columns = moves @ columns
        # What the ticks still to come could change, if the last ones are a guide.
        change = np.abs(columns - earlier) - 1e-14 * columns
        rest = transient.ticks_beyond(count, means) * weights
        left, squared = rest.sum(), rest @ np.maximum(1, means - count)
        at_end, in_all = ended + beyond * columns, spent + left * columns
        has_ended = (change * left <= _TOLERANCE * at_end + floor).all()
        if has_ended and (change * squared <= _TOLERANCE * in_all + floor * pace * law.mean).all():
            return Cycle(in_all / pace, at_end, max(doubt, floor * (floor > _UNDERFLOW)))
    return None


def by_squaring(law: Law, equations: Equations, starts: Floats) -> Cycle | None:
    """Stiffness hardly slows this, but the matrices are dense.

    Time is cut into panels, within which the chain's course is a polynomial through some nodes.
    The panels double in width with the time, so squaring gives the next matrices for the nodes.
    """
    pace, size = float(equations.out.max()), len(starts)
    width, first, count = min(1 / pace, law.mean) / _PANELS, 0, 2 * _PANELS
    rule = quadrature.over_law(law, pace, size, width * pace * 2.0**_MOST_OCTAVES)
    leaps = transient.short_leaps(equations, width * pace * np.append((_NODES + 1) / 2, 1))
    rows = np.pad(starts.T, [(0, 0), (0, 1)])
    sums = np.zeros((2, *rows.shape))
    for _ in range(_MOST_OCTAVES):
        at_edges = np.empty((count, *rows.shape))
        for panel in range(count):
            at_edges[panel], rows = rows, rows @ leaps[-1]
        rows[rows < _UNDERFLOW] = 0
        for weights, leap in zip(_node_weights(rule, width, first, count), leaps, strict=False):
            sums += (weights @ at_edges.reshape(count, -1)).reshape(sums.shape) @ leap
        over = rule.times - (first + count) * width
        rest = np.array([np.maximum(over, 0), over >= 0]) @ rule.weights
        has_settled = (np.abs(rows - at_edges[0]) <= _TOLERANCE * rows + _UNDERFLOW).all()
        if has_settled or (rest[:, None, None] <= _TOLERANCE * sums)[sums > 0].all():
            spent, ended = np.maximum(sums + rest[:, None, None] * rows, 0)[..., :-1]
            return Cycle(spent.T, ended.T, rule.doubt)
        width, first, count = 2 * width, _PANELS, _PANELS
        for at, leap in enumerate(leaps):
            leaps[at] = transient.doubled(leap, _UNDERFLOW)
    return None


def _node_weights(rule: quadrature.Rule, width: float, first: int, count: int) -> Floats:
    """By node, then for the time spent and for the end, then by panel."""
    start, end = np.searchsorted(rule.times, [first * width, (first + count) * width])
    places, weights = rule.times[start:end] / width - first, rule.weights[start:end]
    panels = np.clip(places.astype(int), 0, count - 1)
    terms = chebyshev.chebvander(2 * (places - panels) - 1, _DEGREE)
    within = (np.arange(count)[:, None] == panels) * weights
    moments = within @ terms
    later = rule.weights[end:].sum() + np.append(np.cumsum(moments[:0:-1, 0])[::-1], 0)
    spent = (moments + later[:, None]) @ _INTEGRALS * width / 2
    return np.array([spent, moments[:, :-1] @ _LAGRANGE]).transpose(2, 0, 1)

"""Sharing out the work among the cells of the classes.

A cell gets branches in proportion to its chance times the root mean square of its value, over the
root of its cost (Neyman's allocation). Some work is spread evenly over the levels, and within each
over the cells that could matter, so that a value which was misjudged is found out.
"""

from typing import NamedTuple

import numpy as np

from simrel.engines.interface import Floats
from simrel.engines.kernel.forcing.classes import kind_of, level_of, setbacks_of
from simrel.engines.kernel.pilot.cell_chain import CellChain
from simrel.engines.kernel.records.dtypes import Array
from simrel.engines.kernel.records.forcing import CELLS, FAILURE, LEVELS

#: A cell that has had no branch is taken to cost this many times the dearest before it.
_UNTRIED_COSTS = 3
#: What is known of its neighbours counts as so many branches of a cell.
_NEIGHBOURS = 2
_MISJUDGED_BY = 300
#: A cell that was not met is an unusual one, and gets this many times its level's usual rate.
_UNMET = 8


class Allocation(NamedTuple):
    #: The branches for each unit of chance: by class and cell, and by level.
    rates: Floats
    level_rates: Floats
    #: By `Target`: the relative variance that they leave, for one event of a main history.
    variances: Floats
    #: The cells that could matter, and the harmonic mean of the branches that they have had.
    cell_count: float
    tried: float


def allocated(
    chain: CellChain,
    totals: Floats,
    work: float,
    even_share: float,
    rarest: float,
    least_cost: float,
) -> Allocation:
    """No cell could matter whose chance is far below `1 / rarest`."""
    keys, chances = chain.keys[chain.cells // CELLS], np.where(chain.is_tail, 0, chain.chances)
    stages = np.unique(level_of(keys) + LEVELS * setbacks_of(keys), return_inverse=True)[1]
    known = np.maximum(least_cost, chain.work / np.maximum(1, chain.branches))
    costs = np.where(chain.branches > 0, known, _UNTRIED_COSTS * _greatest_so_far(chain, known))
    squares = (np.sqrt(chain.squares) / np.where(totals > 0, totals, np.inf)[:, None]) ** 2

    # A few branches may all have missed what makes a cell matter. The longer the time left, or the
    # further out in a tail, the more can follow.
    own = squares.sum(axis=0)
    likely = np.maximum(_usual_by(stages, own, chances)[stages], _greatest_so_far(chain, own))
    own = (chain.visits * own + _NEIGHBOURS * likely) / (chain.visits + _NEIGHBOURS)
    by_value = _shares(chances * np.sqrt(own * costs))

    # One that has shown a value, and a tiny one, is tried less and less.
    doubt = np.maximum(np.minimum(1, _MISJUDGED_BY * by_value) ** 0.5, 1 / (1 + chain.branches))
    could_matter = np.minimum(1, chances * rarest) * np.where(squares.any(axis=0), doubt, 1)
    even = could_matter / np.maximum(1, np.bincount(stages, could_matter))[stages]
    even_share = even_share if by_value.any() else 1.0
    shares = even_share * _shares(even) + (1 - even_share) * by_value

    is_open = (chances > 0) & (shares > 0)
    rates = np.divide(work * shares / costs, chances, out=0 * chances, where=is_open)
    variances = (np.divide(chances, rates, out=0 * chances, where=is_open) * squares).sum(axis=1)
    usual = np.divide(work * by_value / costs, chances, out=0 * chances, where=is_open)
    level_rates = _UNMET * _usual_by(level_of(keys), usual, chances, LEVELS)
    tried = 1 / max(1e-9, (_shares(could_matter) / (1 + chain.branches)).sum())
    return Allocation(_by_class(chain, rates), level_rates, variances, could_matter.sum(), tried)


def _by_class(chain: CellChain, rates: Floats) -> Floats:
    """A time left that was not met goes by the shorter one before it."""
    found = np.zeros((len(chain.keys), CELLS))
    found.flat[chain.cells] = rates
    last = np.maximum.accumulate((found > 0) * np.arange(CELLS), axis=1)
    is_failure = kind_of(chain.keys)[:, None] == FAILURE
    return np.where(is_failure, np.take_along_axis(found, last, axis=1), found)


def _greatest_so_far(chain: CellChain, values: Floats) -> Floats:
    """By cell: the greatest value in its class, up to there."""
    by_class = np.zeros((len(chain.keys), CELLS))
    by_class.flat[chain.cells] = values
    return np.asarray(np.maximum.accumulate(by_class, axis=1).flat[chain.cells])


def _usual_by(groups: Array, values: Floats, weights: Floats, count: int = 0) -> Floats:
    """The geometric mean of the values above 0. Their plain mean is that of a few long repairs."""
    weights, logarithms = weights * (values > 0), np.log(np.where(values > 0, values, 1))
    totals = np.bincount(groups, weights, count)
    means = np.bincount(groups, logarithms * weights, count) / np.where(totals, totals, 1)
    return np.asarray(np.exp(means) * (totals > 0))


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / (weights.sum() or 1))

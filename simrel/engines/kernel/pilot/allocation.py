"""Sharing out the work among the cells of the classes.

A cell gets branches in proportion to its chance times the root mean square of its value, over the
root of its cost (Neyman's allocation). Some work is spread evenly over the levels, and within each
over the cells that could matter, so that a value which was misjudged is found out.
"""

from typing import NamedTuple

import numpy as np

from simrel.engines.interface import Floats
from simrel.engines.kernel.forcing.classes import kind_of
from simrel.engines.kernel.forcing_records import CELLS, FAILURE
from simrel.engines.kernel.pilot.cell_chain import CellChain

#: A cell that has had no branch is taken to cost this many times the dearest before it.
_UNTRIED_COSTS = 3
_MISJUDGED_BY = 300


class Allocation(NamedTuple):
    #: By class and cell: the branches for each unit of chance.
    rates: Floats
    #: By `Target`: the relative variance that they leave, for one event of a main history.
    variances: Floats
    #: The cells that could matter, and the mean number of branches that they have had.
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
    chances = np.where(chain.is_tail, 0, chain.chances)
    is_tried, by_class = chain.branches > 0, np.full((len(chain.keys), CELLS), least_cost)
    by_class.flat[chain.cells[is_tried]] = known = chain.work[is_tried] / chain.branches[is_tried]
    costs = _UNTRIED_COSTS * np.maximum.accumulate(by_class, axis=1).flat[chain.cells]
    costs[is_tried] = known
    squares = (np.sqrt(chain.squares) / np.where(totals > 0, totals, np.inf)[:, None]) ** 2
    could_matter = np.minimum(1, chances * rarest)
    by_value = chances * np.sqrt(squares.sum(axis=0) * costs)
    # One that has shown a value, and a tiny one, is tried less and less.
    doubt = np.minimum(1, _MISJUDGED_BY * _shares(by_value)) ** 0.5
    could_matter *= np.where(by_value > 0, np.maximum(doubt, 1 / (1 + chain.branches)), 1)
    even = could_matter / np.maximum(1, np.bincount(chain.levels, could_matter))[chain.levels]
    even_share = even_share if by_value.any() else 1.0
    shares = even_share * _shares(even) + (1 - even_share) * _shares(by_value)
    is_open = (chances > 0) & (shares > 0)
    own = (work * shares / costs)[is_open] / chances[is_open]
    rates = np.zeros(by_class.shape)
    rates.flat[chain.cells[is_open]] = own
    # The longer the time left, the more can follow. A cell that was not met goes by the one before.
    of_failures = kind_of(chain.keys) == FAILURE
    rates[of_failures] = np.where(rates > 0, rates, _carried_on(rates))[of_failures]
    variances = (chances[is_open] / own * squares[:, is_open]).sum(axis=1)
    tried = 1 / max(1e-9, (_shares(could_matter) / (1 + chain.branches)).sum())
    return Allocation(rates, variances, could_matter.sum(), tried)


def _carried_on(rates: Floats) -> Floats:
    """By class and cell: the last rate that is known up to there."""
    last = np.maximum.accumulate((rates > 0) * np.arange(CELLS), axis=1)
    return np.take_along_axis(rates, last, axis=1)


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / (weights.sum() or 1))

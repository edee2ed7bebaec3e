"""The cells as a branching Markov chain, fitted to a pilot run's records.

Its chances follow by forward induction, and its values by backward induction. Both are far steadier
than the weighted tallies of a short run, and serve only to steer the branches.
"""

from typing import Any

import numpy as np

from simrel.engines.interface import Floats
from simrel.engines.kernel.forcing.classes import kind_of, level_of, setbacks_of
from simrel.engines.kernel.records.dtypes import Array
from simrel.engines.kernel.records.forcing import (
    CELLS,
    DEEPEST,
    FAILURE,
    LEVELS,
    LONG_TIME,
    STRATA,
    WHOLE_TAIL,
)

_CLOSE = 0.01


class CellChain:
    """Arrays are by cell, for the `cells` that were met. All is for one event of a main history."""

    def __init__(self, sim: Any, main_events: float) -> None:
        forcing = sim.forcing[0]
        self.keys = sim.class_keys[: forcing["class_count"]].copy()
        visits, steps = sim.visits[: forcing["visit_count"]], sim.steps[: forcing["step_count"]]
        tails = np.flatnonzero(kind_of(self.keys) == LONG_TIME)[:, None] * CELLS
        strata = (tails + np.arange(len(STRATA))).ravel()
        counted = sim.cells[: len(self.keys) * CELLS]
        is_met = (counted["from_main"] > 0) | (counted["branches"] > 0)
        is_met[steps["cell"]] = is_met[strata] = is_met[tails + WHOLE_TAIL] = True
        self.cells, place = np.flatnonzero(is_met), is_met.cumsum() - 1
        counted, size = counted[self.cells], len(self.cells)
        #: Their branches so far, and the work of those.
        self.branches, self.work = counted["branches"], counted["work"]
        self.is_tail = np.isin(self.cells, tails + WHOLE_TAIL)

        of_visit, step_to = place[visits["cell"]], place[steps["cell"]]
        #: The branches that were recorded.
        self.visits = np.bincount(of_visit, minlength=size)
        visited = np.maximum(1, self.visits)
        pairs, which = np.unique(of_visit[steps["visit"]] * size + step_to, return_inverse=True)
        source, target = np.divmod(pairs, size)
        chances = np.bincount(which, steps["chance"], len(pairs)) / visited[source]
        of_strata = sim.values[forcing["strata_chances"] :][: len(STRATA)]
        source = np.append(source, np.repeat(place[tails + WHOLE_TAIL], len(STRATA)))
        target = np.append(target, place[strata])
        chances = np.append(chances, np.tile(of_strata, len(tails)))

        from_main = counted["from_main"] / main_events
        keys = self.keys[self.cells // CELLS]
        is_draw = kind_of(keys) != FAILURE
        ranks = ((setbacks_of(keys) * LEVELS + level_of(keys)) * 2 + is_draw) * 2 + ~self.is_tail
        # A sample may make a cycle of cells seem to feed itself. Its steps back then count less.
        for share in (1, 0.5, 0.1, 0):
            damped = chances * np.where(ranks[target] > ranks[source], 1, share)
            self.chances = _summed_over_paths(from_main, source, target, damped, may_stop=not share)
            if np.isfinite(self.chances).all():
                break
        chances = damped
        #: By `Target`: what all the branches add, and by cell the mean square of what one does.
        self.totals, self.squares = np.zeros(3), np.zeros((3, size))
        for at, own in enumerate(visits["value"].T):
            if own.any():
                mean = np.bincount(of_visit, own, size) / visited
                values = _summed_over_paths(mean, target, source, chances)
                each = own + np.bincount(
                    steps["visit"], steps["chance"] * values[step_to], len(own)
                )
                self.totals[at] = (from_main * values).sum()
                self.squares[at] = np.bincount(of_visit, each**2, size) / visited


def _summed_over_paths(
    own: Floats, source: Array, target: Array, chances: Floats, may_stop: bool = True
) -> Floats:
    """Each cell's own amount, and all that reaches it along the steps.

    If the sum does not converge it is infinite, unless it `may_stop` short.
    """
    total, arriving = own.copy(), own
    for _ in range(2 * DEEPEST):
        arriving = np.bincount(target, arriving[source] * chances, len(own)).astype(float)
        total += arriving
        if (arriving <= _CLOSE * total).all():
            return total
    return total if may_stop else total + np.inf

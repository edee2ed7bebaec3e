"""Choosing the openings at which a history branches, by systematic sampling.

A branch's weight is its parent's, times the chance of its opening, over the mean number of branches
there. So any number will do, and it may depend on how the parent goes on.
"""

from simrel.engines.kernel.forcing.classes import octave
from simrel.engines.kernel.forcing.recording import record_opening
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.forcing import (
    CELLS,
    FAILURE,
    LONG_TIME,
    MOST_BRANCHES,
    STRATA,
    WHOLE_TAIL,
    History,
    Opening,
)
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.draws import STEP, uniform

_STRATA = len(STRATA)
#: The first cell is for times left below this share of the shortest outage.
_BRIEF = 1 / 16
#: A tree of branches is thinned once it has had the work of this many copies of the state.
_LARGE_TREE = 1000.0
_DYING_OUT, _BESIDE_KNOWN = 0.5, 0.1
#: A run that is short of work still spawns this share of its branches.
_LEAST_PACE = 1 / 64


@inlined
def next_uniform(sim: Sim) -> float:
    sim.forcing.stream += STEP
    return uniform(sim.forcing.stream)


@compiled
def choose(sim: Sim, history: History) -> None:
    """Fill its rows of `spawnings` from the openings, in the order of their instants."""
    forcing, weight = sim.forcing, history.weight
    history.next_spawning = history.end_spawning = forcing.depth * (MOST_BRANCHES + 8)
    known = unknown = 0.0
    for index in range(forcing.opening_count):
        opening = sim.openings[index]
        first = _first_cell(sim, opening)
        for cell in range(first, _STRATA if opening.kind == LONG_TIME else first + 1):
            chance, rate = _chance(sim, opening, cell), _rate(sim, opening, cell)
            known += weight * chance * (rate if rate > 0 else sim.level_rates[opening.level])
            could_matter = min(1.0, weight * chance * forcing.greatest_rate)
            unknown += could_matter * _share_if_unknown(sim, opening, cell) if rate == 0 else 0.0
        if forcing.is_learning and opening.row != NONE:
            column = WHOLE_TAIL if opening.kind == LONG_TIME else first
            record_opening(sim, history, opening.row, column, opening.chance)
    pace, most = _pace(sim), _most_branches(sim)
    of_known = min(pace, most / known) * weight if known > 0 else 0.0
    # The cells that the pilot run has not met get one branch together, if the others get few.
    together = min(most / 2, max(_BESIDE_KNOWN, (1.0 if forcing.depth else 4.0) - known))
    each_unknown = together / max(1.0, unknown)
    carried = next_uniform(sim)
    for index in range(forcing.opening_count):
        opening = sim.openings[index]
        first = _first_cell(sim, opening)
        for cell in range(first, _STRATA if opening.kind == LONG_TIME else first + 1):
            chance, rate = _chance(sim, opening, cell), _rate(sim, opening, cell)
            mean = of_known * chance * rate
            if rate == 0:
                could_matter = min(1.0, weight * chance * forcing.greatest_rate)
                mean = each_unknown * could_matter * _share_if_unknown(sim, opening, cell)
                mean += of_known * chance * sim.level_rates[opening.level]
            carried += mean
            if carried >= 1:
                _add(sim, history, opening, cell, int(carried), weight * chance / mean)
                carried -= int(carried)


@inlined
def _pace(sim: Sim) -> float:
    """The share of the tuned number of branches that can be afforded."""
    forcing = sim.forcing
    if forcing.is_learning:
        return 1.0
    events = max(forcing.stretch, forcing.last_event - forcing.main_events)
    left = (forcing.most_work - sim.weighted.work) / (forcing.work_per_event * events)
    return forcing.effort * max(_LEAST_PACE, min(1.0, left))


@inlined
def _most_branches(sim: Sim) -> float:
    """Below 1 a tree dies out, however its rates were tuned."""
    forcing, work = sim.forcing, sim.weighted.work
    if work > 2 * forcing.most_work:
        return _DYING_OUT
    size = (work - forcing.work_before) / (_LARGE_TREE * (forcing.copy_work + 8))
    return max(_DYING_OUT, MOST_BRANCHES / (1 + size**4)) if forcing.depth else 1.0 * MOST_BRANCHES


@inlined
def _share_if_unknown(sim: Sim, opening: Opening, cell: int) -> float:
    """Branches far out in a tail may be very long, so a pilot run feels its way there."""
    return 1 / (2 << cell) if opening.kind == LONG_TIME and sim.forcing.is_learning else 1.0


@inlined
def _first_cell(sim: Sim, opening: Opening) -> int:
    if opening.kind != FAILURE or sim.forcing.depth == 0:
        return 0
    briefest = octave(_BRIEF * sim.forcing.shortest_outage)
    return min(CELLS - 1, max(0, octave(max(0.0, opening.time_left)) - briefest))


@inlined
def _chance(sim: Sim, opening: Opening, cell: int) -> float:
    if opening.kind == LONG_TIME:
        return sim.values[sim.forcing.strata_chances + cell]
    return opening.chance


@inlined
def _rate(sim: Sim, opening: Opening, cell: int) -> float:
    return 0.0 if opening.row == NONE else sim.branch_rates[opening.row * CELLS + cell]


@inlined
def _add(
    sim: Sim, history: History, opening: Opening, cell: int, count: int, weight: float
) -> None:
    spawning = sim.spawnings[history.end_spawning]
    history.end_spawning += 1
    spawning.kind, spawning.origin, spawning.row = opening.kind, opening.origin, opening.row
    spawning.instant, spawning.stop = opening.instant, opening.stop
    spawning.start, spawning.end, spawning.cell = opening.start, opening.end, cell
    spawning.weight, spawning.count, spawning.done = weight, count, 0

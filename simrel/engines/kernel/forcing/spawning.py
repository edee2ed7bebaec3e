"""Choosing the openings at which a history branches, by systematic sampling.

A branch's weight is its parent's, times the chance of its opening, over the mean number of branches
there. So any number will do, and it may depend on how the parent goes on.
"""

from simrel.engines.kernel.forcing.classes import octave
from simrel.engines.kernel.forcing_records import (
    CELLS,
    FAILURE,
    LONG_TIME,
    MOST_BRANCHES,
    STRATA,
    TARGETS,
    History,
    Opening,
)
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records import NONE, Sim
from simrel.engines.kernel.schedule.draws import STEP, uniform

_STRATA = len(STRATA)
#: The first cell is for times left below this share of the shortest outage.
_BRIEF = 1 / 16
#: A tree of branches is thinned once it has had the work of this many copies of the state.
_LARGE_TREE = 2000.0
#: A run that is short of work still spawns this share of its branches. A pilot needs none.
_LEAST_PACE, _LEAST_PILOT_PACE = 1 / 64, 1e-9


@inlined
def next_uniform(sim: Sim) -> float:
    sim.forcing.stream += STEP
    return uniform(sim.forcing.stream)


@compiled
def choose(sim: Sim, history: History) -> None:
    """Fill its rows of `spawnings` from the openings, in the order of their instants."""
    forcing, weight = sim.forcing, history.weight
    history.next_spawning = history.end_spawning = forcing.depth * (MOST_BRANCHES + 8)
    known, unknown = 0.0, 0
    for index in range(forcing.opening_count):
        opening = sim.openings[index]
        first = _first_cell(sim, opening)
        for cell in range(first, _STRATA if opening.kind == LONG_TIME else first + 1):
            chance, rate = _chance(sim, opening, cell), _rate(sim, opening, cell)
            known, unknown = known + weight * chance * rate, unknown + (rate == 0)
            if forcing.is_learning and opening.row != NONE:
                _learn_opening(sim, history, opening.row * CELLS + cell, chance)
    pace = _pace(sim)
    of_known = min(pace, MOST_BRANCHES / known) * weight if known > 0 else 0.0
    # The classes that the pilot run has not met get about one branch together.
    each_unknown = pace * (1 if forcing.depth else 4) / max(1, unknown)
    carried = next_uniform(sim)
    for index in range(forcing.opening_count):
        opening = sim.openings[index]
        first = _first_cell(sim, opening)
        for cell in range(first, _STRATA if opening.kind == LONG_TIME else first + 1):
            chance, rate = _chance(sim, opening, cell), _rate(sim, opening, cell)
            mean = of_known * chance * rate
            if rate == 0:
                mean = min(each_unknown, weight * chance * forcing.greatest_rate)
            carried += mean
            if carried >= 1:
                _add(sim, history, opening, cell, int(carried), weight * chance / mean)
                carried -= int(carried)


@compiled
def learn_branch(sim: Sim, history: History) -> None:
    """It has ended. Its value counts its openings at the means of their cells (TD learning)."""
    cell = sim.cells[history.cell]
    cell.count += 1
    cell.work += (history.work - cell.work) / cell.count
    for target in range(TARGETS):
        value = history.value[target]
        cell.mean[target] += (value - cell.mean[target]) / cell.count
        cell.square[target] += (value * value - cell.square[target]) / cell.count


@inlined
def _learn_opening(sim: Sim, history: History, index: int, chance: float) -> None:
    cell = sim.cells[index]
    cell.chance += history.weight * chance
    for target in range(TARGETS):
        history.value[target] += chance * cell.mean[target]


@inlined
def _pace(sim: Sim) -> float:
    """The share of the tuned number of branches that can be afforded."""
    forcing, work = sim.forcing, sim.weighted.work
    planned = forcing.work_per_event * max(forcing.stretch, forcing.last_event - forcing.main_events)
    least = _LEAST_PILOT_PACE if forcing.is_learning else _LEAST_PACE
    pace = max(least, min(1.0, (forcing.most_work - work) / planned))
    size = (work - forcing.work_before) / (_LARGE_TREE * (forcing.copy_work + 8))
    return pace / (1 + size * size) if forcing.depth else pace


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

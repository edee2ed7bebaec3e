"""Running a main history with all its branches, depth first, in one set of tables.

A stretch of a history is run once to find its openings. If it is to branch, it is taken back to its
saved state and run again up to each of them.
"""

import math

from simrel.engines.kernel.forcing import episodes, sources
from simrel.engines.kernel.forcing.importance import importance
from simrel.engines.kernel.forcing.recording import record_birth, record_end
from simrel.engines.kernel.forcing.scanning import repeat_instant, scan
from simrel.engines.kernel.forcing.spawning import choose, next_uniform
from simrel.engines.kernel.forcing.weighted import allow_for_unforced, take_restorations
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.pointers import copy_rows
from simrel.engines.kernel.records.codes import NEVER, NONE
from simrel.engines.kernel.records.dtypes import Bits
from simrel.engines.kernel.records.forcing import (
    CELLS,
    FAILURE,
    LONG_TIME,
    MISHAP,
    TARGETS,
    History,
    Spawning,
)
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.draws import mix

_NO_END = 1 << 62
#: No branch is spawned once the work is this many times what was allowed.
_FAR_OVER = 4


@compiled
def begin_main_history(sim: Sim) -> None:
    """A replication is about to start."""
    forcing, main, episode = sim.forcing, sim.histories[0], sim.episodes[0]
    forcing.depth, forcing.salt, forcing.notes_draws = 0, Bits(0), False
    main.weight, main.birth_instant, main.time, main.stop = 1.0, NONE, 0.0, 0
    main.is_silent, episode.last_event = False, _NO_END


@compiled
def advance_with_branches(sim: Sim, until: float, max_events: int) -> bool:
    """One stretch of the main history. Returns whether it has reached the time `until`."""
    head, forcing, main = sim.head, sim.forcing, sim.histories[0]
    if head.instant == 0 and main.stop == 0:
        forcing.stream = mix(~head.replication_key)
    sim.episodes[0].least_importance = forcing.least_importance
    main.has_ended, forcing.main_events = False, head.events
    _run_stretch(sim, main, max_events)
    while not sim.halt[0]:
        history = sim.histories[forcing.depth]
        if history.next_spawning < history.end_spawning:
            if sim.weighted.work > _FAR_OVER * forcing.most_work:
                _give_up(sim, history)
            else:
                _spawn(sim, history, sim.spawnings[history.next_spawning])
        elif forcing.depth and history.has_ended:
            if forcing.is_learning and history.cell != NONE:
                record_end(sim, history)
            forcing.depth -= 1
        else:
            _go_to(sim, history, history.instant)
            if forcing.depth == 0:
                break
            _run_stretch(sim, history, _NO_END)
    if main.has_ended and until < NEVER:
        head.now = max(head.now, until - head.origin)
    return main.has_ended


@inlined
def has_learned_enough(sim: Sim) -> bool:
    """A round of a pilot run ends when its work is done."""
    return (
        sim.call.is_long_run
        and sim.forcing.is_learning
        and sim.weighted.work > sim.forcing.most_work
    )


@inlined
def _run_stretch(sim: Sim, history: History, max_events: int) -> None:
    forcing, work = sim.forcing, sim.weighted.work
    # Until its birth a branch can be found again from its parent's state.
    history.is_saved = False
    if forcing.effort > 0 and sim.head.instant >= history.birth_instant:
        _save(sim, history)
    stretch = _NO_END if forcing.depth else sim.head.events + forcing.stretch
    scan(sim, history, min(max_events, stretch))
    choose(sim, history)
    history.must_rewind = history.next_spawning < history.end_spawning
    history.work += sim.weighted.work - work
    if forcing.depth == 0:
        sim.weighted.main_work += sim.weighted.work - work


@inlined
def _give_up(sim: Sim, history: History) -> None:
    """The budget goes first. The intervals are then no narrower than those of a plain run."""
    history.next_spawning = history.end_spawning
    if not sim.forcing.is_learning:
        allow_for_unforced(sim, 1.0, 1.0, 1.0, 1.0)
        sim.weighted.given_up += 1


@inlined
def _spawn(sim: Sim, parent: History, spawning: Spawning) -> None:
    forcing = sim.forcing
    if _go_to(sim, parent, spawning.instant):
        importance(sim)
        _save(sim, parent)
    if forcing.depth == 0:
        forcing.work_before = sim.weighted.work
        for target in range(TARGETS):
            forcing.added[target] = 0.0
    share = (spawning.done + next_uniform(sim)) / spawning.count
    spawning.done += 1
    parent.next_spawning += spawning.done == spawning.count
    parent.must_rewind = True
    forcing.depth += 1
    branch = sim.histories[forcing.depth]
    _describe(sim, branch, parent, spawning, share)
    if forcing.is_learning and branch.cell != NONE:
        record_birth(sim, branch, next_uniform(sim))
    _begin_episode(sim, spawning.kind)
    if branch.source != NONE:
        sources.set_due(sim, branch.source, branch.birth_time)
    _run_stretch(sim, branch, _NO_END)


@compiled
def _describe(sim: Sim, branch: History, parent: History, spawning: Spawning, share: float) -> None:
    """`share` is where in its span of time, or in its stratum of a tail, the branch is born."""
    is_long = spawning.kind == LONG_TIME
    branch.weight, branch.stop, branch.age = spawning.weight, spawning.stop, 0.0
    is_setback = spawning.kind == FAILURE and sim.forcing.depth > 1
    if is_setback:
        outer, changes = sim.episodes[sim.forcing.depth - 1], episodes.lasting_changes(sim)
        is_setback = not episodes.is_at_risk(outer, importance(sim), changes)
    branch.setbacks = parent.setbacks + (is_setback or spawning.kind == MISHAP)
    branch.in_cell, branch.visit, branch.into_tails = 1.0, NONE, 0.0
    branch.time_cell = spawning.cell if spawning.kind == FAILURE else parent.time_cell
    branch.cell = NONE if spawning.row == NONE else spawning.row * CELLS + spawning.cell
    branch.is_silent = branch.is_spent = branch.has_ended = False
    branch.work = 2 * sim.forcing.copy_work + 2
    branch.birth_instant, branch.salt = spawning.instant + 1, mix(~sim.forcing.stream)
    sim.weighted.work += 2
    for target in range(TARGETS):
        branch.value[target] = 0.0
    if spawning.kind == FAILURE:
        branch.source, branch.draw, branch.salt_before = spawning.origin, NONE, branch.salt
        start, end = spawning.start, spawning.end
        branch.birth_time = sources.time_between(sim, branch.source, start, end, share)
        return
    is_twin = parent.birth_instant == branch.birth_instant
    branch.salt_before = parent.salt_before if is_twin else parent.salt
    branch.source, branch.draw, branch.hazard = NONE, spawning.origin, 0.0
    if is_long:
        _place_in_stratum(sim, branch, sim.forcing.strata + spawning.cell, share)
        branch.into_tails = parent.into_tails + branch.hazard


@inlined
def _place_in_stratum(sim: Sim, branch: History, edges: int, share: float) -> None:
    """Evenly by the cumulative hazard, as the far end of a stratum may be all that matters."""
    least, width = sim.values[edges], sim.values[edges + 1] - sim.values[edges]
    if width == NEVER:
        branch.hazard = least - math.log(1 - share)
        return
    branch.hazard = least + share * width
    branch.in_cell = width * math.exp(-share * width) / (1 - math.exp(-width))
    branch.weight *= branch.in_cell


@inlined
def _begin_episode(sim: Sim, kind: int) -> None:
    depth = sim.forcing.depth
    if kind == FAILURE or depth == 1:
        episodes.begin(sim, sim.episodes[depth], sim.episodes[depth - 1], importance(sim))
    else:
        episodes.carry_on(sim.episodes[depth], sim.episodes[depth - 1])


@compiled
def _go_to(sim: Sim, history: History, instant: int) -> bool:
    """Put the tables as that history had them after the instant. Returns whether it took events."""
    if history.must_rewind:
        history.must_rewind = False
        _rewind(sim)
    takes_events = sim.head.instant < instant
    while sim.head.instant < instant:
        repeat_instant(sim, history)
    if takes_events:
        # They were tallied the first time.
        take_restorations(sim, 0.0)
    return takes_events


@inlined
def _save(sim: Sim, history: History) -> None:
    forcing = sim.forcing
    copy_rows(sim.saved, forcing.depth * forcing.state_words, sim.memory, 0, forcing.state_words)
    sim.weighted.work += forcing.copy_work
    history.is_saved = True


@inlined
def _rewind(sim: Sim) -> None:
    forcing, depth = sim.forcing, sim.forcing.depth
    while not sim.histories[depth].is_saved:
        depth -= 1
    copy_rows(sim.memory, 0, sim.saved, depth * forcing.state_words, forcing.state_words)
    sim.weighted.work += forcing.copy_work
    # Those between were all born in one instant, and only the first can be born of a failure.
    if depth < forcing.depth and sim.histories[depth + 1].source != NONE:
        first = sim.histories[depth + 1]
        sources.set_due(sim, first.source, first.birth_time)

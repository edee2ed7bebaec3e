"""Running a stretch of a history by the true laws, with its tallies and its openings."""

from simrel.engines.kernel.events import advance, first_due, last_instant
from simrel.engines.kernel.forcing import episodes, openings, weighted
from simrel.engines.kernel.forcing.classes import octave
from simrel.engines.kernel.forcing.importance import importance, importance_after
from simrel.engines.kernel.forcing.spawning import next_uniform
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import CLOCK_BITS, DEGRADED, MODE, NEVER, ON_DUTY
from simrel.engines.kernel.records.forcing import DEEPEST, MOST_DRAWS, History
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import clocks
from simrel.engines.kernel.schedule.ties import tie_width

#: The work of an event, counted in those of a plain run.
_EVENT = 2.0
_BELOW_ANY = -0.5


@compiled
def scan(sim: Sim, history: History, last_event: int) -> None:
    """Until it ends, reaches that event or has no room for more. A main history ends at a stop."""
    head, forcing = sim.head, sim.forcing
    forcing.opening_count = forcing.first_untimed = 0
    history.importance, history.changes = importance(sim), episodes.lasting_changes(sim)
    if head.instant < history.birth_instant:
        _take_instant(sim, history)
    room = forcing.opening_room - head.activity_count - MOST_DRAWS
    while not history.has_ended and forcing.opening_count <= room:
        due = max(head.now, first_due(sim))
        stop = sim.weighted_stops[history.stop].time
        reaches_stop = due > last_instant(sim, stop)
        end = max(history.time, stop - head.origin) if reaches_stop else due
        if not reaches_stop and head.events >= last_event:
            break
        own_end = _end_of(sim, history)
        history.has_ended = own_end < end or end == NEVER
        if history.time < min(end, own_end) < NEVER:
            _pass_span(sim, history, min(end, own_end))
        if history.has_ended:
            break
        if reaches_stop:
            _pass_stop(sim, history)
            continue
        _note_own_failure(sim, history, due)
        _take_instant(sim, history)
    if forcing.depth:
        openings.end_time_left(sim, history, _BELOW_ANY)
    history.has_ended |= history.is_spent
    history.instant = head.instant


@compiled
def repeat_instant(sim: Sim, history: History) -> None:
    """The next instant, with the draws of that history."""
    forcing = sim.forcing
    is_birth = sim.head.instant < history.birth_instant
    forcing.salt, forcing.draws = history.salt_before if is_birth else history.salt, 0
    before = sim.head.events
    advance(sim, NEVER, before + 1)
    sim.weighted.work += _EVENT * (sim.head.events - before)


@inlined
def _forces(sim: Sim, history: History) -> bool:
    forcing = sim.forcing
    return not (history.is_silent or forcing.is_surveying) and forcing.depth < DEEPEST


@inlined
def _end_of(sim: Sim, history: History) -> float:
    if sim.forcing.depth == 0:
        return NEVER
    episode = sim.episodes[sim.forcing.depth]
    if sim.head.events >= episode.last_event and not history.is_silent:
        # The rest is left to the main history, in which it may hardly ever happen.
        weighted.allow_for_unforced(sim, min(1.0, history.importance), 1.0, history.weight, 1.0)
    return episodes.lasts_until(sim, episode, history)


@inlined
def _silent_until(sim: Sim, history: History) -> float:
    if history.is_spent or not history.is_silent:
        return NEVER if history.is_spent else -NEVER
    return episodes.lasts_until(sim, sim.silences[sim.forcing.depth], history)


@inlined
def _pass_span(sim: Sim, history: History, end: float) -> None:
    """The time up to `end`, in which nothing happens."""
    head, forcing = sim.head, sim.forcing
    start = max(history.time, _silent_until(sim, history))
    if forcing.depth == 0:
        _note_main_span(sim, history, end)
        sim.weighted.silent_time += min(start, end) - history.time
    history.age += min(start, end) - history.time
    if start < end:
        history.is_silent = False
        weighted.tally_span(sim, history, end - start)
        # What falls due within the width of the last instant has happened in it.
        first = max(start, head.now + tie_width(sim, head.now))
        every = 1.0 if forcing.depth else forcing.every
        is_wanted = forcing.effort > 0 and first < end and _forces(sim, history)
        if is_wanted and (every == 1 or next_uniform(sim) * every < 1):
            threshold = episodes.threshold(sim.episodes[forcing.depth], history.importance)
            openings.list_failures(sim, history, threshold, first, end, every)
        history.age += end - start
    history.time = end


@inlined
def _note_main_span(sim: Sim, history: History, end: float) -> None:
    forcing, start = sim.forcing, history.time
    if sim.nodes[sim.head.system].failures == 0:
        sim.weighted.time_at_risk += end - start
    sim.weighted.main_time += end - start
    if forcing.is_surveying:
        is_short = max(sim.shortfall.unmet, sim.shortfall.undelivered) > 0
        forcing.short += (end - start) * is_short
        sim.time_by_importance[octave(history.importance)] += end - start
        forcing.surveyed += end - start
        settles = end if history.changes else min(end, sim.head.unsettled_until)
        forcing.unsettled += max(0.0, settles - start)
        for index in range(forcing.duty_count):
            duty = sim.duties[index]
            duty.time += (end - start) * (sim.links[duty.link].role == ON_DUTY)


@inlined
def _pass_stop(sim: Sim, history: History) -> None:
    is_silent = _silent_until(sim, history) > history.time
    if not is_silent and sim.nodes[sim.head.system].condition > DEGRADED:
        sim.weighted_stops[history.stop].is_down += history.weight
    history.stop += 1
    history.has_ended = sim.forcing.depth == 0 or history.stop == sim.forcing.stop_count


@inlined
def _note_own_failure(sim: Sim, history: History, due: float) -> None:
    """If a forced kind of failure is about to happen by itself, its branches stand for it."""
    history.is_silent = _silent_until(sim, history) > history.time
    if not _forces(sim, history) or clocks.first_due(sim) > due:
        return
    clock, depth = clocks.next_clock(sim, due), sim.forcing.depth
    if clock >> CLOCK_BITS < MODE:
        return
    source = sim.sources[clock & ((1 << CLOCK_BITS) - 1)]
    threshold = episodes.threshold(sim.episodes[depth], history.importance)
    if source.can_be_forced and importance_after(sim, source) >= threshold:
        episodes.begin(sim, sim.silences[depth], sim.episodes[depth], history.importance)
        history.is_silent = True


@compiled
def _take_instant(sim: Sim, history: History) -> None:
    head, forcing, before = sim.head, sim.forcing, history.importance
    events, first = head.events, forcing.opening_count
    failures, spells = sim.nodes[head.system].failures, sim.shortfall.spells
    forcing.notes_draws, forcing.met_rare_draw = _forces(sim, history), False
    if forcing.notes_draws and forcing.depth == 0:
        episodes.begin(sim, sim.silences[0], sim.episodes[0], before)
    forcing.is_first_run = True
    repeat_instant(sim, history)
    forcing.is_first_run, forcing.notes_draws, history.time = False, False, head.now
    if forcing.met_rare_draw:
        # Its branches stand for all the rest of a branch, and for an episode of a main history.
        history.is_silent, history.is_spent = True, forcing.depth > 0
    if not history.is_silent:
        weighted.tally_instant(sim, history, failures, spells)
    if sim.nodes[head.system].failures:
        weighted.take_restorations(sim, 0.0 if history.is_silent else history.weight)
    if forcing.depth:
        sim.weighted.events += head.events - events
    history.importance = after = importance(sim)
    history.changes = episodes.lasting_changes(sim)
    if forcing.effort == 0:
        forcing.opening_count = first
    openings.complete_draws(sim, history, first, after)
    if forcing.depth and (after < before or history.is_spent):
        openings.end_time_left(sim, history, after)
        history.has_ended = history.is_spent and forcing.first_untimed == forcing.opening_count

"""The loop that takes events, instant by instant."""

import sys
from collections.abc import Callable

from simrel.engines.kernel import attendance, clocks, units
from simrel.engines.kernel.assigning import next_job
from simrel.engines.kernel.blocks import settle, unsettle
from simrel.engines.kernel.books import move_origin
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.crews import start_job
from simrel.engines.kernel.foresight import LARGE, fetch_next
from simrel.engines.kernel.holds import review_holds
from simrel.engines.kernel.job_ends import first_to_end, next_end
from simrel.engines.kernel.machine import rarely
from simrel.engines.kernel.pointers import switched
from simrel.engines.kernel.readings import review_covers, survey
from simrel.engines.kernel.records import (
    ARRIVAL,
    CLOCK_BITS,
    DELIVERY,
    MODE,
    NEVER,
    NONE,
    SHIFT,
    SHOCK,
    SWITCH,
    TO_CALL,
    TOUCHED,
    WANTING_COVER,
    Sim,
)
from simrel.engines.kernel.standby import end_switch
from simrel.engines.kernel.stores import deliver
from simrel.engines.kernel.tallies import note_outcome, tie_width

_ANY_NUMBER, _LATEST = sys.maxsize, sys.float_info.max


@inlined
def advance(sim: Sim, until: float, max_events: int) -> bool:
    """Take instants up to the time `until`. Returns False if `max_events` came first."""
    head, books = sim.head, sim.order.keeps_books
    if head.has_extras:
        return _advance_with_extras(sim, until, max_events)
    if head.is_bare:
        return (
            _follow_bare(sim, until, max_events) if books else _sample_bare(sim, until, max_events)
        )
    return _follow(sim, until, max_events) if books else _sample(sim, until, max_events)


def _compiled_for(is_bare: bool, has_extras: bool, keeps_books: bool) -> Callable[..., bool]:
    def advance_so(sim: Sim, until: float, max_events: int) -> bool:
        return _advance(switched(sim, is_bare, has_extras, keeps_books), until, max_events)

    return compiled(advance_so)


_sample_bare, _follow_bare = _compiled_for(True, False, False), _compiled_for(True, False, True)
_sample, _follow = _compiled_for(False, False, False), _compiled_for(False, False, True)
_advance_with_extras = _compiled_for(False, True, True)


@inlined
def _advance(sim: Sim, until: float, max_events: int) -> bool:
    head, system = sim.head, sim.nodes[sim.head.system]
    most_failures = 0 if sim.order.until_failure else _ANY_NUMBER
    last = _last_instant(sim, until)
    while system.failures <= most_failures:
        due = min(next_end(sim), clocks.first_due(sim))
        if rarely(due > last):
            if until < NEVER:
                head.now = max(head.now, until - head.origin)
            break
        if rarely(head.events >= max_events):
            return False
        head.now = max(head.now, due)
        due = head.now
        if rarely(head.now > head.tie_span):
            move_origin(sim)
            due = max(head.now, min(next_end(sim), clocks.first_due(sim)))
            last = _last_instant(sim, until)
        _take_instant(sim, due + tie_width(sim, head.now))
    return True


@inlined
def _last_instant(sim: Sim, until: float) -> float:
    end = until - sim.head.origin
    return min(end + tie_width(sim, end), _LATEST)


@inlined
def _take_instant(sim: Sim, limit: float) -> None:
    """Take the events that are due by `limit`, then hand out repairers, until neither is left."""
    head = sim.head
    head.instant += 1
    while True:
        first_row = head.history_count
        if next_end(sim) <= limit:
            head.events += 1
            head.cause = first_to_end(sim, limit)
            units.end_job(sim, head.cause)
        elif clocks.first_due(sim) <= limit:
            head.events += 1
            _ring(sim, clocks.next_clock(sim, limit))
        else:
            if sim.has_extras:
                _review(sim)
            job = next_job(sim)
            if job == NONE:
                if sim.has_extras and sim.heaps[TO_CALL].count and attendance.call_out(sim):
                    continue
                return
            first_row = head.history_count
            if not _begin(sim, job):
                note_outcome(sim, first_row)
                continue
        settle(sim)
        note_outcome(sim, first_row)


@inlined
def _ring(sim: Sim, clock: int) -> None:
    kind, index = clock >> CLOCK_BITS, clock & ((1 << CLOCK_BITS) - 1)
    if sim.is_bare or kind == MODE:
        sim.head.cause = index
        units.fail(sim, index)
        if rarely(sim.head.activity_count > LARGE):
            fetch_next(sim)
    else:
        _ring_other(sim, kind, index)


@compiled
def _ring_other(sim: Sim, kind: int, index: int) -> None:
    if kind == SWITCH:
        sim.head.cause = index
        end_switch(sim, sim.links[sim.activities[index].link])
        unsettle(sim, sim.activities[index].node)
    elif kind == SHOCK:
        units.strike(sim, index)
    elif kind == DELIVERY:
        deliver(sim, index)
    elif kind == ARRIVAL:
        attendance.arrive(sim, index)
    elif kind == SHIFT:
        attendance.change_shift(sim, index)
    else:
        units.fall_due(sim, index)


@inlined
def _begin(sim: Sim, index: int) -> bool:
    """Start or resume a job. Returns whether that may have changed its unit."""
    awaits_unit = not sim.is_bare and sim.activities[index].awaits_unit
    if rarely(awaits_unit) and units.meets_failure(sim, index):
        return False
    start_job(sim, index)
    if rarely(awaits_unit):
        units.take_unit(sim, index)
    return awaits_unit


@inlined
def _review(sim: Sim) -> None:
    head = sim.head
    if head.holds_stale and (head.failed_guards or head.held_jobs):
        head.holds_stale = False
        review_holds(sim)
    if sim.heaps[TOUCHED].count:
        survey(sim)
    if head.covers_stale and sim.heaps[WANTING_COVER].count:
        review_covers(sim)

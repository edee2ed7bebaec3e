"""The loop that takes events, instant by instant."""

import sys
from collections.abc import Callable

from simrel.engines.kernel.equipment import units
from simrel.engines.kernel.equipment.blocks import mark_stale, update_blocks
from simrel.engines.kernel.equipment.standby import end_switch
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.jit.pointers import switched
from simrel.engines.kernel.records import (
    ARRIVAL,
    CHANGED_NODES,
    CLOCK_BITS,
    DELIVERY,
    MODE,
    NEVER,
    NONE,
    SHIFT,
    SHOCK,
    SWITCH,
    TO_CALL,
    WANTING_COVER,
    Sim,
)
from simrel.engines.kernel.schedule import clocks
from simrel.engines.kernel.schedule.job_ends import first_to_end, next_end
from simrel.engines.kernel.schedule.prefetch import LARGE, prefetch_next
from simrel.engines.kernel.schedule.ties import tie_width
from simrel.engines.kernel.tallies.history import record_outcome
from simrel.engines.kernel.tallies.output_and_phases import update_derived
from simrel.engines.kernel.time_origin import move_origin
from simrel.engines.kernel.work import shifts_and_callouts
from simrel.engines.kernel.work.cover import review_covers
from simrel.engines.kernel.work.crews import start_job
from simrel.engines.kernel.work.dispatcher import next_job
from simrel.engines.kernel.work.outage_first import review_holds
from simrel.engines.kernel.work.stores import deliver

_ANY_NUMBER, _LATEST = sys.maxsize, sys.float_info.max


@inlined
def advance(sim: Sim, until: float, max_events: int) -> bool:
    """Take instants up to the time `until`. Returns False if `max_events` came first."""
    head, tallies_all = sim.head, sim.call.tallies_all
    if head.has_extras:
        return _advance_with_extras(sim, until, max_events)
    if head.is_bare:
        return (
            _follow_bare(sim, until, max_events)
            if tallies_all
            else _sample_bare(sim, until, max_events)
        )
    return _follow(sim, until, max_events) if tallies_all else _sample(sim, until, max_events)


def _compiled_for(is_bare: bool, has_extras: bool, tallies_all: bool) -> Callable[..., bool]:
    def advance_so(sim: Sim, until: float, max_events: int) -> bool:
        return _advance(switched(sim, is_bare, has_extras, tallies_all), until, max_events)

    return compiled(advance_so)


_sample_bare, _follow_bare = _compiled_for(True, False, False), _compiled_for(True, False, True)
_sample, _follow = _compiled_for(False, False, False), _compiled_for(False, False, True)
_advance_with_extras = _compiled_for(False, True, True)


@inlined
def _advance(sim: Sim, until: float, max_events: int) -> bool:
    head, system = sim.head, sim.nodes[sim.head.system]
    most_failures = 0 if sim.call.until_failure else _ANY_NUMBER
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
            _take_clock(sim, clocks.next_clock(sim, limit))
        else:
            if sim.has_extras:
                _review(sim)
            job = next_job(sim)
            if job == NONE:
                if (
                    sim.has_extras
                    and sim.heaps[TO_CALL].count
                    and shifts_and_callouts.call_out(sim)
                ):
                    continue
                return
            first_row = head.history_count
            if not _begin(sim, job):
                record_outcome(sim, first_row)
                continue
        update_blocks(sim)
        record_outcome(sim, first_row)


@inlined
def _take_clock(sim: Sim, clock: int) -> None:
    kind, index = clock >> CLOCK_BITS, clock & ((1 << CLOCK_BITS) - 1)
    if sim.is_bare or kind == MODE:
        sim.head.cause = index
        units.fail(sim, index)
        if rarely(sim.head.activity_count > LARGE):
            prefetch_next(sim)
    else:
        _take_other_clock(sim, kind, index)


@compiled
def _take_other_clock(sim: Sim, kind: int, index: int) -> None:
    if kind == SWITCH:
        sim.head.cause = index
        end_switch(sim, sim.links[sim.activities[index].link])
        mark_stale(sim, sim.activities[index].node)
    elif kind == SHOCK:
        units.strike(sim, index)
    elif kind == DELIVERY:
        deliver(sim, index)
    elif kind == ARRIVAL:
        shifts_and_callouts.arrive(sim, index)
    elif kind == SHIFT:
        shifts_and_callouts.change_shift(sim, index)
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
    if head.holds_stale and (head.failed_outage_first or head.held_jobs):
        head.holds_stale = False
        review_holds(sim)
    if sim.heaps[CHANGED_NODES].count:
        update_derived(sim)
    if head.covers_stale and sim.heaps[WANTING_COVER].count:
        review_covers(sim)

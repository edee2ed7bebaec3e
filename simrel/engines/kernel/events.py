"""The loop that takes events, instant by instant."""

import sys

from simrel.engines.kernel.equipment import units
from simrel.engines.kernel.equipment.blocks import mark_stale, update_blocks
from simrel.engines.kernel.equipment.ramps import end_ramp
from simrel.engines.kernel.equipment.standby import end_switch
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.jit.pointers import with_tallies
from simrel.engines.kernel.production.buffers import reach_bound
from simrel.engines.kernel.production.flow import update_flow
from simrel.engines.kernel.production.profiles import take_step
from simrel.engines.kernel.records.codes import (
    ARRIVAL,
    BUFFER,
    CLOCK_BITS,
    MODE,
    NEVER,
    NONE,
    PROFILE,
    RESERVE_END,
    SHIFT,
    SHOCK,
    SHUTDOWN,
    SWITCH,
    TO_CALL,
    TO_HAND_OVER,
    WANTING_COVER,
)
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import clocks, logistics_clocks, operating_clocks
from simrel.engines.kernel.schedule.job_ends import first_to_end, next_end
from simrel.engines.kernel.schedule.prefetch import LARGE, prefetch_next
from simrel.engines.kernel.schedule.ties import tie_width
from simrel.engines.kernel.strategy import reserves, shutdowns
from simrel.engines.kernel.strategy.after_event import follow_event
from simrel.engines.kernel.strategy.swing_spares import hand_over
from simrel.engines.kernel.tallies.history import record_outcome
from simrel.engines.kernel.tallies.output_and_phases import update_derived
from simrel.engines.kernel.tallies.shortfall import note_shortfall
from simrel.engines.kernel.time_origin import accrue_since_instant, move_origin
from simrel.engines.kernel.work.cover import review_covers
from simrel.engines.kernel.work.crews import start_job
from simrel.engines.kernel.work.dispatcher import next_job
from simrel.engines.kernel.work.outage_first import review_holds
from simrel.engines.kernel.work.shifts_and_callouts import arrive, call_out, change_shift
from simrel.engines.kernel.work.stores import deliver

_ANY_NUMBER, _LATEST = sys.maxsize, sys.float_info.max


@inlined
def advance(sim: Sim, until: float, max_events: int) -> bool:
    """Take instants up to the time `until`. Returns False if `max_events` came first."""
    if sim.has_production or sim.is_forced:
        return _advance_with_all_tallies(sim, until, max_events)
    if not sim.keeps_history and sim.call.tallies_all:
        return _advance_with_all_tallies(sim, until, max_events)
    return _advance_with_few_tallies(sim, until, max_events)


@compiled
def _advance_with_all_tallies(sim: Sim, until: float, max_events: int) -> bool:
    return _advance(with_tallies(sim, True), until, max_events)


@compiled
def _advance_with_few_tallies(sim: Sim, until: float, max_events: int) -> bool:
    return _advance(with_tallies(sim, False), until, max_events)


@inlined
def _advance(sim: Sim, until: float, max_events: int) -> bool:
    head, system = sim.head, sim.nodes[sim.head.system]
    most_failures = 0 if sim.call.until_failure else _ANY_NUMBER
    last = last_instant(sim, until)
    while system.failures <= most_failures:
        due = first_due(sim)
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
            due = max(head.now, first_due(sim))
            last = last_instant(sim, until)
        if sim.tallies_all:
            accrue_since_instant(sim)
        _take_instant(sim, due + tie_width(sim, head.now))
        if sim.has_extras and sim.tallies_all and head.first_changed != NONE:
            update_derived(sim)
        if sim.has_extras and sim.tallies_all and head.has_output:
            note_shortfall(sim)
    return True


@inlined
def first_due(sim: Sim) -> float:
    due = min(next_end(sim), clocks.first_due(sim))
    if sim.has_production or sim.has_strategy:
        due = min(due, operating_clocks.first_due(sim))
    return due if sim.is_bare else min(due, logistics_clocks.first_due(sim))


@inlined
def last_instant(sim: Sim, until: float) -> float:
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
            if sim.has_strategy and sim.activities[head.cause].kind == SHUTDOWN:
                shutdowns.end(sim, head.cause)
        elif not sim.is_bare and logistics_clocks.first_due(sim) <= limit:
            head.events += 1
            _take_logistics_clock(sim, logistics_clocks.next_clock(sim, limit))
            # No unit has changed.
            record_outcome(sim, first_row)
            continue
        elif clocks.first_due(sim) <= limit:
            head.events += 1
            _take_clock(sim, clocks.next_clock(sim, limit))
        elif (sim.has_production or sim.has_strategy) and operating_clocks.first_due(sim) <= limit:
            head.events += 1
            _take_operating_clock(sim, operating_clocks.next_clock(sim, limit))
        else:
            if sim.has_extras:
                _review(sim)
            job = next_job(sim)
            if job == NONE:
                if sim.has_extras and sim.heaps[TO_CALL].count and call_out(sim):
                    continue
                if sim.has_production and update_flow(sim) and first_due(sim) <= limit:
                    continue
                return
            first_row = head.history_count
            if not _begin(sim, job):
                if sim.has_strategy:
                    follow_event(sim)
                record_outcome(sim, first_row)
                continue
        _settle(sim)
        record_outcome(sim, first_row)


@inlined
def _settle(sim: Sim) -> None:
    while True:
        update_blocks(sim)
        if not sim.has_strategy:
            return
        if not (sim.heaps[TO_HAND_OVER].count and hand_over(sim)):
            break
    if sim.has_strategy:
        follow_event(sim)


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


@inlined
def _take_other_clock(sim: Sim, kind: int, index: int) -> None:
    if kind == SWITCH:
        sim.head.cause = index
        end_switch(sim, sim.links[sim.activities[index].link])
        mark_stale(sim, sim.activities[index].node)
    elif kind == SHOCK:
        units.strike(sim, index)
    else:
        units.fall_due(sim, index)


@inlined
def _take_logistics_clock(sim: Sim, clock: int) -> None:
    kind, index = clock >> CLOCK_BITS, clock & ((1 << CLOCK_BITS) - 1)
    if sim.has_production and kind == PROFILE:
        take_step(sim, index)
    elif sim.has_extras and kind == SHIFT:
        change_shift(sim, index)
    elif sim.has_extras and kind == ARRIVAL:
        arrive(sim, index)
    else:
        deliver(sim, index)


@inlined
def _take_operating_clock(sim: Sim, clock: int) -> None:
    kind, index = clock >> CLOCK_BITS, clock & ((1 << CLOCK_BITS) - 1)
    if sim.has_strategy and kind == RESERVE_END:
        reserves.run_out(sim, index)
    elif sim.has_production and kind == BUFFER:
        reach_bound(sim, index)
    elif sim.has_production:
        end_ramp(sim, index)


@inlined
def _begin(sim: Sim, index: int) -> bool:
    """Start or resume a job. Returns whether that may have changed its unit or block."""
    if not sim.is_bare and rarely(sim.activities[index].awaits_unit):
        return _begin_planned(sim, index)
    is_shutdown = sim.has_strategy and sim.activities[index].kind == SHUTDOWN
    shuts = sim.has_strategy and is_shutdown and not sim.activity_strategies[index].has_begun
    start_job(sim, index)
    if sim.has_strategy and shuts:
        sim.head.cause = index
        shutdowns.follow_block(sim, sim.activities[index].node)
    return shuts


@compiled
def _begin_planned(sim: Sim, index: int) -> bool:
    if sim.has_extras and units.meets_failure(sim, index):
        return False
    start_job(sim, index)
    units.take_unit(sim, index)
    return True


@inlined
def _review(sim: Sim) -> None:
    """Before repairers are handed out, see which jobs are held, and which tasks lack cover."""
    head = sim.head
    if head.holds_stale and (head.failed_outage_first or head.held_jobs):
        head.holds_stale = False
        review_holds(sim)
    if rarely(sim.heaps[WANTING_COVER].count > 0):
        review_covers(sim)

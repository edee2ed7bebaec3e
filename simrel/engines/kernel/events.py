"""The loop that takes events, instant by instant."""

from simrel.engines.kernel import attendance, clocks, units
from simrel.engines.kernel.assigning import next_job
from simrel.engines.kernel.blocks import settle, unsettle
from simrel.engines.kernel.books import move_origin
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.crews import start_job
from simrel.engines.kernel.holds import review_holds
from simrel.engines.kernel.job_ends import first_to_end
from simrel.engines.kernel.pointers import rarely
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
    TOUCHED,
    WANTING_COVER,
    Sim,
)
from simrel.engines.kernel.standby import take_duty
from simrel.engines.kernel.stores import deliver
from simrel.engines.kernel.tallies import note_outcome, tie_width


@compiled
def advance(sim: Sim, until: float, max_events: int) -> bool:
    """Take instants up to the time `until`. Returns False if `max_events` came first."""
    head, system = sim.head, sim.nodes[sim.head.system]
    end = until - head.origin
    last = end + tie_width(sim, end)
    while not (sim.order.until_failure and system.failures):
        due = min(head.next_end, clocks.first_due(sim))
        if rarely((due == NEVER) | (due > last)):
            if end < NEVER:
                head.now = max(head.now, end)
            break
        if rarely(head.events >= max_events):
            return False
        head.now = max(head.now, due)
        if rarely(head.now > head.tie_span):
            move_origin(sim)
            due, end = min(head.next_end, clocks.first_due(sim)), until - head.origin
            last = end + tie_width(sim, end)
        _take_instant(sim, max(head.now, due) + tie_width(sim, head.now))
    return True


@inlined
def _take_instant(sim: Sim, limit: float) -> None:
    """Take the events that are due by `limit`, then hand out repairers, until neither is left."""
    head = sim.head
    head.instant += 1
    while True:
        first_row = head.history_count
        if head.next_end <= limit:
            head.events += 1
            head.cause = first_to_end(sim, limit)
            units.end_job(sim, head.cause)
        elif clocks.first_due(sim) <= limit:
            head.events += 1
            _ring(sim, clocks.next_clock(sim, limit))
        else:
            if rarely(head.has_reviews):
                _review(sim)
            job = next_job(sim)
            if job == NONE:
                if rarely(head.has_reviews) and attendance.call_out(sim):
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
    if rarely(kind != MODE):
        _ring_other(sim, kind, index)
    else:
        sim.head.cause = index
        units.fail(sim, index)


@compiled
def _ring_other(sim: Sim, kind: int, index: int) -> None:
    if kind == SWITCH:
        take_duty(sim, index)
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
    awaits_unit = sim.activities[index].awaits_unit
    if rarely(awaits_unit) and units.meets_failure(sim, index):
        return False
    start_job(sim, index)
    if rarely(awaits_unit):
        units.take_unit(sim, index)
    return awaits_unit


@compiled
def _review(sim: Sim) -> None:
    head = sim.head
    if head.holds_stale and (head.failed_guards or head.held_jobs):
        head.holds_stale = False
        review_holds(sim)
    if sim.heaps[TOUCHED].count:
        survey(sim)
    if head.covers_stale and sim.heaps[WANTING_COVER].count:
        review_covers(sim)

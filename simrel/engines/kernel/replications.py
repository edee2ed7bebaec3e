"""The way into the compiled code: start replications, run them, and observe them at stops."""

from typing import Any

from simrel.engines.kernel.ageing import repace
from simrel.engines.kernel.clocks import set_root_clock
from simrel.engines.kernel.compiling import Entry, compiled, inlined, spliced
from simrel.engines.kernel.draws import STEP, draw_due, mix
from simrel.engines.kernel.events import advance
from simrel.engines.kernel.pointers import Rows, rows
from simrel.engines.kernel.records import (
    DEGRADED,
    FAILED,
    FULL,
    MAINTENANCE,
    ON_DUTY,
    RESERVE,
    SWITCH,
    Bits,
    Order,
    Sim,
)
from simrel.engines.kernel.standby import set_role
from simrel.engines.kernel.tallies import book_everything

# Ctrl-C is noticed after this many events at most.
_EVENTS_BETWEEN_LOOKS = 1 << 16


@compiled
def _start(sim: Sim, seed: Bits, replication: int) -> None:
    """Make a new plant of tables that are fresh from `layout`, where streams hold their keys."""
    luck = mix(mix(seed + STEP) + STEP * Bits(replication))
    for index in range(sim.head.activity_count):
        activity = sim.activities[index]
        activity.due_stream = mix(luck ^ activity.due_stream)
        activity.job_stream = mix(luck ^ activity.job_stream)
        if activity.ages:
            activity.age_left = draw_due(sim, activity)
        elif activity.kind == SWITCH:
            activity.start_stream = mix(luck ^ activity.start_stream)
        else:
            set_root_clock(sim, activity.due_leaf, activity.first)
    for index in range(sim.head.activity_count):
        if sim.activities[index].kind == SWITCH:
            block = sim.nodes[sim.activities[index].node]
            on_duty = sim.heaps[sim.standbys[block.standby].heaps + ON_DUTY]
            set_role(sim, index, ON_DUTY if on_duty.count < block.needed else RESERVE)
    for index in range(sim.head.system, -1, -1):
        repace(sim, sim.nodes[index])


@compiled
def _run_to(sim: Sim, order: Order, stop: float, interrupted: Rows[bool]) -> bool:
    """Returns False if the events ran out before the stop."""
    allowed = order.max_events - order.events
    while True:
        next_look = min(allowed, sim.head.events + _EVENTS_BETWEEN_LOOKS)
        if advance(sim, stop, next_look, order.until_failure):
            return True
        if sim.head.events >= allowed or interrupted[0]:
            return False


@inlined
def _observe(
    sim: Sim, order: Order, row: int, watched: int, sums: Rows[float], flags: Rows[bool]
) -> None:
    system = sim.nodes[sim.head.system]
    spell = sim.head.now - system.since
    is_up = system.condition <= DEGRADED
    sums[3 * row] = system.time_in[FULL] + system.time_in[DEGRADED] + (spell if is_up else 0.0)
    sums[3 * row + 1] = (
        system.time_in[MAINTENANCE] + system.time_in[FAILED] + (0 if is_up else spell)
    )
    sums[3 * row + 2] = system.failures
    for column in range(watched):
        node = sim.nodes[sim.lists[order.watched + column]]
        flags[2 * (row * watched + column)] = node.condition > DEGRADED
        flags[2 * (row * watched + column) + 1] = node.failures > 0


@spliced
def _as_pointers(tables: Any) -> Sim:
    return Sim(
        rows(tables[0])[0],
        rows(tables[1]),
        rows(tables[2]),
        rows(tables[3]),
        rows(tables[4]),
        rows(tables[5]),
        rows(tables[6]),
        rows(tables[7]),
        rows(tables[8]),
        rows(tables[9]),
        rows(tables[10]),
        rows(tables[11]),
        rows(tables[12]),
        rows(tables[13]),
        rows(tables[14]),
    )


def _run(
    tables: Any, state: Any, fresh: Any, orders: Any, stops: Any, sums: Any, flags: Any, halt: Any
) -> None:
    """Carry out an order. `state` is the memory behind the tables, and `fresh` its first value.

    For each replication and stop, `sums` gets up time, down time and failures, and `flags` gets
    whether each watched node is down and whether it has failed.
    """
    sim, order = _as_pointers(tables), orders[0]
    target, source = rows(state), rows(fresh)
    watched = len(flags) // (2 * len(stops) * order.replications)
    while order.started < order.replications and not (order.cut_off or halt[0]):
        if not order.resume:
            for word in range(len(state)):
                target[word] = source[word]
            _start(sim, order.seed, order.first_replication + order.started)
        for column in range(len(stops)):
            order.cut_off = not _run_to(sim, order, stops[column], rows(halt))
            row = order.started * len(stops) + column
            _observe(sim, order, row, watched, rows(sums), rows(flags))
        order.started += 1
        order.events += sim.head.events
    book_everything(sim)


run = Entry(_run)

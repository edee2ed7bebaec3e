"""The way into the compiled code: start replications, run them, and observe them at stops."""

from typing import Any

from simrel.engines.kernel.books import book_everything
from simrel.engines.kernel.compiling import Entry, inlined
from simrel.engines.kernel.events import advance
from simrel.engines.kernel.pointers import sim_of
from simrel.engines.kernel.records import DEGRADED, FAILED, FULL, MAINTENANCE, Sim
from simrel.engines.kernel.starting import prepare, start

# Ctrl-C is noticed after this many events at most.
_EVENTS_BETWEEN_LOOKS = 1 << 16


@inlined
def _observe(sim: Sim, row: int, watched: int, sums: Any, flags: Any) -> None:
    system = sim.nodes[sim.head.system]
    spell = sim.head.now - system.since
    is_up = system.condition <= DEGRADED
    sums[3 * row] = system.time_in[FULL] + system.time_in[DEGRADED] + (spell if is_up else 0.0)
    sums[3 * row + 1] = (
        system.time_in[MAINTENANCE] + system.time_in[FAILED] + (0 if is_up else spell)
    )
    sums[3 * row + 2] = system.failures
    for column in range(watched):
        node = sim.nodes[sim.lists[sim.order.watched + column]]
        flags[2 * (row * watched + column)] = node.condition > DEGRADED
        flags[2 * (row * watched + column) + 1] = node.failures > 0


def _run(handle: Any, state: Any, fresh: Any, stops: Any, sums: Any, flags: Any, halt: Any) -> None:
    """Carry out the order. `state` is the memory behind the tables, and `fresh` its first value.

    For each replication and stop, `sums` gets up time, down time and failures, and `flags` gets
    whether each watched node is down and whether it has failed.
    """
    sim = sim_of(handle)
    head, order = sim.head, sim.order
    if order.prepare:
        prepare(sim)
        return
    watched = len(flags) // (2 * len(stops) * order.replications)
    while order.started < order.replications and not (order.cut_off or halt[0]):
        if not order.resume:
            for word in range(len(state)):
                state[word] = fresh[word]
            start(sim, order.seed, order.first_replication + order.started)
        allowed = order.max_events - order.events
        for column in range(len(stops)):
            while True:
                next_look = min(allowed, head.events + _EVENTS_BETWEEN_LOOKS)
                order.cut_off = not advance(sim, stops[column], next_look)
                if not order.cut_off or head.events >= allowed or halt[0]:
                    break
            _observe(sim, order.started * len(stops) + column, watched, sums, flags)
        order.started += 1
        order.events += head.events
    book_everything(sim, head.now)


run = Entry(_run)

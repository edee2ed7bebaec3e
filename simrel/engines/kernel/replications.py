"""The way into the compiled code: start replications, run them, and observe them at stops."""

from typing import Any

from simrel.engines.kernel.builds import BUILDS
from simrel.engines.kernel.events import advance
from simrel.engines.kernel.forcing.branches import (
    advance_with_branches,
    begin_main_history,
    has_learned_enough,
)
from simrel.engines.kernel.forcing.classes import index_classes
from simrel.engines.kernel.forcing.importance import prepare_importance
from simrel.engines.kernel.initial_state import prepare, start
from simrel.engines.kernel.jit.compiling import EntryPoint, inlined
from simrel.engines.kernel.jit.intrinsics import copy
from simrel.engines.kernel.records.codes import DEGRADED, FAILED, FULL, MAINTENANCE
from simrel.engines.kernel.records.forcing import WeightedStop
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.operating_clocks import closed_time, operating_time
from simrel.engines.kernel.tallies.accounts import accrue_accounts
from simrel.engines.kernel.tallies.fleets import observe_fleets
from simrel.engines.kernel.time_origin import accrue_all

# Ctrl-C is noticed after this many events at most.
_EVENTS_BETWEEN_POLLS = 1 << 16


@inlined
def _observe_weighted(stop: WeightedStop, sums: Any, end: int) -> None:
    """The last entries of a row, in the order of `AtStop`."""
    sums[end - 5], sums[end - 4], sums[end - 3] = stop.downtime, stop.failures, stop.first_failures
    sums[end - 2], sums[end - 1] = stop.undelivered, stop.is_down
    stop.downtime = stop.failures = stop.first_failures = stop.undelivered = stop.is_down = 0.0


@inlined
def _observe(sim: Sim, row: int, width: int, watched: int, sums: Any, flags: Any) -> None:
    system, at = sim.nodes[sim.head.system], width * row
    elapsed = operating_time(sim) - system.since
    is_up = system.condition <= DEGRADED
    sums[at] = system.time_in[FULL] + system.time_in[DEGRADED] + (elapsed if is_up else 0.0)
    sums[at + 1] = system.time_in[MAINTENANCE] + system.time_in[FAILED] + (0 if is_up else elapsed)
    sums[at + 2] = system.failures
    if sim.has_production:
        sums[at + 3] = closed_time(sim)
    if sim.call.with_accounts:
        accrue_accounts(sim)
        sums[at + 4] = sim.accounts.undelivered
        sums[at + 5] = sim.accounts.cost
        sums[at + 6] = sim.accounts.present_loss
        observe_fleets(sim, sums, at + 7)
    if sim.is_forced:
        _observe_weighted(sim.weighted_stops[row % sim.forcing.stop_count], sums, at + width)
    for column in range(watched):
        node = sim.nodes[sim.lists[sim.call.watched + column]]
        flags[2 * (row * watched + column)] = node.condition > DEGRADED
        flags[2 * (row * watched + column) + 1] = node.failures > 0


def _run(sim: Sim, state: Any, fresh: Any, stops: Any, sums: Any, flags: Any, halt: Any) -> None:
    """Carry out `sim.call`. `state` is the memory behind the tables, and `fresh` its first value.

    For each replication and stop, `sums` gets up time, down time, failures, the time outside the
    hours, any accounts and any weighted tallies. `flags` gets whether each watched node is down,
    and has failed.
    """
    head, call = sim.head, sim.call
    if call.prepare:
        prepare(sim)
        if sim.is_forced:
            prepare_importance(sim)
        return
    if sim.is_forced:
        index_classes(sim)
    watched = len(flags) // (2 * len(stops) * call.replications)
    width = len(sums) // (len(stops) * call.replications)
    while call.started < call.replications and not (call.cut_off or halt[0]):
        if not call.resume:
            copy(state, fresh)
            if sim.is_forced:
                begin_main_history(sim)
            start(sim, call.seed, call.first_replication + call.started)
        allowed = call.max_events - call.events
        for column in range(len(stops)):
            while True:
                next_poll = min(allowed, head.events + _EVENTS_BETWEEN_POLLS)
                if sim.is_forced:
                    call.cut_off = not advance_with_branches(sim, stops[column], next_poll)
                else:
                    call.cut_off = not advance(sim, stops[column], next_poll)
                if sim.is_forced and has_learned_enough(sim):
                    break
                if not call.cut_off or head.events >= allowed or halt[0]:
                    break
            _observe(sim, call.started * len(stops) + column, width, watched, sums, flags)
        call.started += 1
        call.events += head.events
        # A replication is never cut off for its branches, as that would leave out the heavy ones.
        if sim.is_forced and sim.weighted.work >= call.max_events:
            break
    accrue_all(sim, False)


ENTRY_POINTS = {build: EntryPoint(_run, build.name) for build in BUILDS}

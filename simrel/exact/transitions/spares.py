"""Spare parts: a job takes one and orders another, or waits for a delivery."""

from simrel.exact.states import unit_state
from simrel.exact.states.arrivals import ArrivalState
from simrel.exact.states.unit_state import Change, UnitActivity
from simrel.exact.states.variables import LocalState
from simrel.exact.transitions.effects import PartRequest
from simrel.exact.transitions.instant import Instant


def raise_job(
    instant: Instant, variable: int, change: Change, entry: int, activity: UnitActivity
) -> None:
    """Make a change that raises the activity's job, which may have to wait for its part."""
    if (store := activity.type.store) is not None and activity.work:
        process = instant.layout.store_process[store]
        _, on_shelf, surplus = instant.arrivals[process]
        instant.requests += (PartRequest(store, in_stock=on_shelf > 0, reordered=not surplus),)
        if not surplus:
            instant.start_arrival(process)
        on_order = instant.arrivals[process].under_way
        left = max(0, on_shelf - 1), max(0, surplus - 1)
        instant.arrivals[process] = ArrivalState(on_order, *left)
        change = change if on_shelf else unit_state.without_part(change)
    instant.change_unit(variable, change, entry, activity)


def deliver_part(instant: Instant, process: int) -> None:
    """The part goes to the first job that waits for one, or else on the shelf."""
    store = instant.layout.processes[process].owner
    jobs = (job for local in instant.local_states for job in local.jobs)
    waiting = (job for job in jobs if job.lacks_part and job.activity.type.store == store)
    if first := min(waiting, default=None):
        instant.change_unit(first.variable, unit_state.receive_part, first.entry, first.activity)
    else:
        old = instant.arrivals[process]
        instant.arrivals[process] = old._replace(on_shelf=old.on_shelf + 1)


def return_unused_parts(
    instant: Instant, before: LocalState, entry: int, finished: UnitActivity
) -> None:
    """A finished job makes those that it restarts lapse, and their parts become surplus."""
    unit = before.counts[entry][0]
    lapsing = unit_state.renewed_by(unit, finished) - {finished.index}
    for job in unit.jobs:
        store = before.variable.activities[job.activity].type.store
        if store is not None and job.activity in lapsing:
            process = instant.layout.store_process[store]
            old = instant.arrivals[process]
            instant.arrivals[process] = old._replace(surplus=old.surplus + 1)
            if not job.lacks_part:
                deliver_part(instant, process)

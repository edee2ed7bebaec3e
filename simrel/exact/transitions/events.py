"""What an event does at once: a unit's own event, a delivery, a repairer's arrival, or a shock."""

from simrel.exact.states import unit_state
from simrel.exact.states.arrivals import ArrivalKind
from simrel.exact.states.unit_state import Change, UnitActivity
from simrel.exact.transitions import hidden_failures, spares, standby, swing_spares
from simrel.exact.transitions.effects import ConditionChange
from simrel.exact.transitions.instant import Instant


def unit_event(
    instant: Instant, variable: int, change: Change, entry: int, activity: UnitActivity
) -> None:
    """Change one unit or role, and bring the blocks up to date."""
    cause = activity.type.index
    if change is unit_state.start_job:
        job = instant.local_states[variable].counts[entry][0].job(activity)
        cause = cause if job.common_cause is None else job.common_cause
    if change is unit_state.finish_job:
        _finish_job(instant, variable, entry, activity)
    elif change is unit_state.fall_due:
        _fall_due(instant, variable, entry, activity)
    else:
        instant.change_unit(variable, change, entry, activity)
    _update_blocks(instant, [variable], cause)


def arrival_event(instant: Instant, process: int, stage: int) -> None:
    """One of the arrivals under way ends that Erlang stage. After the last stage, it is there."""
    kind, owner, timing = instant.layout.processes[process]
    arrivals = instant.arrivals
    arrivals[process] = arrivals[process].with_more(stage, -1)
    if stage + 1 < timing.stages:
        arrivals[process] = arrivals[process].with_more(stage + 1, 1)
    elif kind is ArrivalKind.PART:
        spares.deliver_part(instant, process)
    elif kind is ArrivalKind.REPAIRER:
        instant.free_repairers.append(owner)
    else:
        instant.start_arrival(process)
        _shock(instant, owner)


def immediate_arrivals(instant: Instant) -> None:
    """Complete the arrivals that take no time."""
    for at, process in enumerate(instant.layout.processes):
        while not process.timing.stages and instant.arrivals[at].under_way[0]:
            arrival_event(instant, at, 0)


def _fall_due(instant: Instant, variable: int, entry: int, activity: UnitActivity) -> None:
    if activity.type.hidden:
        instant.change_unit(variable, unit_state.fall_due, entry, activity)
    else:
        spares.raise_job(instant, variable, unit_state.fall_due, entry, activity)


def _finish_job(instant: Instant, variable: int, entry: int, activity: UnitActivity) -> None:
    instant.finished += (activity.type.index,)
    instant.free_repairers += activity.type.crews
    before = instant.local_states[variable]
    instant.change_unit(variable, unit_state.finish_job, entry, activity)
    if instant.layout.store_process:
        spares.return_unused_parts(instant, before, entry, activity)


def _shock(instant: Instant, shock: int) -> None:
    """A common cause fails, or derates, every unit that it strikes and that is up."""
    plant, targets = instant.layout.plant, instant.layout.shock_targets[shock]
    cause = plant.activities[plant.blamed_for(shock)].type
    for variable, mode in targets:
        while (entry := instant.local_states[variable].first_to_fail_in(mode)) is not None:
            if mode.type.takes_unit and cause is not mode.type:
                spares.raise_job(instant, variable, unit_state.derate_by(cause.index), entry, mode)
            else:
                _fall_due(instant, variable, entry, mode)
    _update_blocks(instant, [variable for variable, _ in targets], cause.index)


def _update_blocks(instant: Instant, changed: list[int], cause: int) -> None:
    """Let the blocks follow a change of those variables, which that job type caused."""
    _settle(instant, changed, cause)
    while instant.layout.reduced_plant.swing_spares and swing_spares.hand_over(instant):
        _settle(instant, [], cause)


def _settle(instant: Instant, changed: list[int], cause: int) -> None:
    old = instant.nodes
    new, tried = standby.take_steps(instant, changed)
    instant.nodes = new
    failures = new.failed & ~old.failed
    if failures or new.summary != old.summary:
        instant.changes += (ConditionChange(cause, failures, old.summary, new.summary),)
    if instant.layout.with_hidden_modes:
        hidden_failures.detect_in_tried(instant, tried)

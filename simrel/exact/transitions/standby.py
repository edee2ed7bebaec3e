"""Standby blocks: members change their roles, and those that are called may fail to start.

The next step comes from `StructureFunction`, or within a pool from `LocalState.role_change`.
"""

from simrel.exact.states import unit_state
from simrel.exact.states.structure_function import NodeStates, StandbyStep
from simrel.exact.states.unit_state import Change
from simrel.exact.transitions import swing_spares
from simrel.exact.transitions.instant import Instant


def take_steps(instant: Instant, changed: list[int]) -> tuple[NodeStates, list[int]]:
    """Let the standby blocks act on a change of those variables, until none has a step to take.

    Returns the states of the nodes then, and the nodes that the blocks tried and found down.
    """
    local_states = instant.local_states
    tried: list[int] = []
    for variable in changed:
        _take_pool_steps(instant, variable)
    while True:
        result = instant.structure.evaluate(local_states)
        if result.open_places:
            swing_spares.note_open_places(instant, result.open_places)
        if isinstance(result, NodeStates):
            return result, tried
        tried += result.tried
        _take_step(instant, result)


def _take_step(instant: Instant, step: StandbyStep) -> None:
    for variable, role in step.new_roles:
        _change_role(instant, variable, None if role is None else unit_state.take_role(role), 0)
        if instant.layout.reduced_plant.swing_spares:
            swing_spares.claim(instant, variable)
    if step.new_duty:
        variable, duty = step.new_duty
        instant.local_states[variable] = instant.local_states[variable].with_duty(duty)
        _take_pool_steps(instant, variable)


def _take_pool_steps(instant: Instant, variable: int) -> None:
    while step := instant.local_states[variable].role_change:
        _change_role(instant, variable, *step)


def _change_role(instant: Instant, variable: int, change: Change | None, entry: int) -> None:
    """A change of None calls the member, which may or may not start."""
    member = instant.layout.variables[variable]
    switch = member.activities[-1]
    if change is None:
        standby = instant.layout.reduced_plant.block(member.node).standby
        assert standby is not None
        if not instant.draw(standby.success):
            change = unit_state.fail_to_start
        elif switch.due.stages:
            instant.start_time(switch.due)
            change = unit_state.be_called
        else:
            change = unit_state.take_role(switch.role_after_switch)
    instant.change_unit(variable, change, entry, switch)

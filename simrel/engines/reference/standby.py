"""Switching in the standby blocks."""

from functools import partial
from heapq import heappush

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.propagation import TopDown
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import Timer
from simrel.model import nested_standby
from simrel.model.jobs import Kind
from simrel.model.plant import Duty
from simrel.model.rules import Role, RoleChanges

_HAPPENINGS = {
    Role.ON_DUTY: Happening.ON_DUTY,
    Role.WAITING: Happening.WAITING,
    Role.CALLED: Happening.CALLED,
    Role.STUCK: Happening.FAILED_START,
}


class StandbySwitching:
    """Changes the roles of standby members. A switch under way is a timer."""

    def __init__(self, state: PlantState, dispatcher: Dispatcher) -> None:
        self.state, self.dispatcher, self.plant = state, dispatcher, state.plant
        self._switches: dict[tuple[int, int], Timer] = {}
        self._asked = TopDown(self.plant, Duty.IDLE, Duty.RUNNING, self._take_duty)
        self._has_new_duty = False

    def change_roles(self, node: int, step: RoleChanges) -> None:
        for position, role in step:
            if role is None:
                self._call(node, position)
            else:
                self._assign(node, position, role)

    def pass_duties_down(self) -> bool:
        """Give each group the duty that is asked of it. Returns whether any duty has changed."""
        self._has_new_duty = False
        self._asked.refresh()
        return self._has_new_duty

    def _take_duty(self, node: int, asked: Duty) -> list[Duty]:
        """Returns what the block asks of its members in turn."""
        state, block, duty = self.state, self.plant.block(node), asked
        if (old := state.duties.get(node)) is not None:
            duty = nested_standby.duty_after(old, asked)
            if duty is not old:
                step = nested_standby.role_changes_for(block, state.roles[node], old, duty)
                self.change_roles(node, step)
                state.duties[node], self._has_new_duty = duty, True
                heappush(state.unsettled_blocks, node)
        return nested_standby.member_duties(block, duty, state.roles.get(node))

    def _call(self, node: int, position: int) -> None:
        state, block = self.state, self.plant.block(node)
        assert block.standby is not None
        activity, assign = block.standby.activities[position], partial(self._assign, node, position)
        if state.uniform(activity, streams.START) >= block.standby.success:
            assign(Role.STUCK)
            state.tallies.lost += state.plant.activities[activity].type.duration is None
            self.dispatcher.raise_job(activity, partial(assign, Role.OUT))
            return
        is_startable = block.members[position] in self.plant.startable
        switched = Role.STARTING if is_startable else Role.ON_DUTY
        delay = state.draw(block.standby.delay, activity, streams.DUE)
        if delay > 0 or is_startable:
            assign(Role.CALLED)
        if delay > 0:
            self._switches[node, position] = Timer(
                (Kind.SWITCH, activity), partial(assign, switched)
            )
            state.timers.set(self._switches[node, position], delay)
        else:
            assign(switched)

    def _assign(self, node: int, position: int, role: Role) -> None:
        state, standby = self.state, self.plant.block(node).standby
        assert standby is not None
        roles = state.roles[node]
        state.roles[node] = (*roles[:position], role, *roles[position + 1 :])
        if switch := self._switches.pop((node, position), None):
            state.timers.cancel(switch)
        state.changed.add(node)
        heappush(state.unsettled_blocks, node)
        self._asked.stale.add(node)
        state.tallies.reliefs[standby.activities[position]] += role is Role.WAITING
        if role in _HAPPENINGS:
            state.note(_HAPPENINGS[role], standby.activities[position])

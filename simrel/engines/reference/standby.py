"""Switching in the standby blocks."""

from functools import partial
from heapq import heappush

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.propagation import TopDown
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import Timer
from simrel.model import nested_standby, swing_spares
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
        #: The swing spares whose roles may have to change.
        self._to_hand_over: set[int] = set()

    def change_roles(self, node: int, step: RoleChanges) -> None:
        for position, role in step:
            if role is None:
                self._call(node, position)
            else:
                self._assign(node, position, role)

    def mend_start(self, node: int, position: int) -> None:
        is_swing = self.plant.block(node).members[position] in self.plant.swing_spares
        self._assign(node, position, Role.DUE_BACK if is_swing else Role.OUT)

    def hand_over(self) -> bool:
        """Take the next step with a swing spare. Returns False if none is left."""
        state, plant = self.state, self.plant
        self._to_hand_over |= state.gone_down_or_up & plant.swing_spares
        for spare in sorted(self._to_hand_over):
            listings = swing_spares.next_hand_over(
                plant, spare, state.conditions, state.roles, state.open_since
            )
            for listing in listings:
                self._assign(*listing)
            if listings:
                return True
            self._to_hand_over.remove(spare)
        return False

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
            state.tallies.lost += state.plant.activities[activity].type.is_never_mended
            self.dispatcher.raise_job(activity, partial(self.mend_start, node, position))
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
        state, block = self.state, self.plant.block(node)
        standby = block.standby
        assert standby is not None
        self._set_role(node, position, role)
        if switch := self._switches.pop((node, position), None):
            state.timers.cancel(switch)
        state.changed.add(node)
        heappush(state.unsettled_blocks, node)
        self._asked.stale.add(node)
        state.tallies.reliefs[standby.activities[position]] += role is Role.WAITING
        if role in _HAPPENINGS:
            state.note(_HAPPENINGS[role], standby.activities[position])
        if (member := block.members[position]) in self.plant.swing_spares:
            self._to_hand_over.add(member)
            if role.has_place:
                # The other blocks do not react before the hand-over.
                for each in swing_spares.claimed(self.plant, member, state.roles):
                    self._set_role(*each)

    def _set_role(self, node: int, position: int, role: Role) -> None:
        roles = self.state.roles[node]
        self.state.roles[node] = (*roles[:position], role, *roles[position + 1 :])

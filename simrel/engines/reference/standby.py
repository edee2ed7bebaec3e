"""Switching in the standby blocks."""

from functools import partial

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import Timer
from simrel.model import nested_standby, rules
from simrel.model.plant import Condition, Duty, Kind
from simrel.model.rules import Reseating, Role

_HAPPENINGS = {
    Role.ON_DUTY: Happening.ON_DUTY,
    Role.WAITING: Happening.WAITING,
    Role.CALLED: Happening.CALLED,
    Role.STUCK: Happening.FAILED_START,
}


class StandbyBlocks:
    """Keeps the roles of all standby members. A switch under way is a pending event."""

    def __init__(self, state: PlantState, dispatcher: Dispatcher) -> None:
        self.state, self.dispatcher, self.plant = state, dispatcher, state.plant
        self.roles, self._duties = nested_standby.first_state(self.plant)
        self._switches: dict[tuple[int, int], Timer] = {}

    def settle(self) -> tuple[list[Condition], list[int]]:
        """Returns each node's condition, and the members that standby blocks have looked to."""
        conditions, tried = self.state.conditions.copy(), list[int]()
        while not self._settle_outwards(conditions, tried):
            pass
        for node, roles in self.roles.items() if self.state.seeming_up else ():
            if rules.has_open_place(block := self.plant.block(node), roles, self._duty(node)):
                tried += block.members
        return conditions, tried

    def _duty(self, node: int) -> Duty:
        return self._duties.get(node, Duty.RUNNING)

    def _settle_outwards(self, conditions: list[Condition], tried: list[int]) -> bool:
        """Returns False as soon as a group has a new duty, since that must settle first."""
        started: set[int] = set()
        for node, block in self.plant.indexed_blocks:
            duty = self._duty(node)
            while block.standby and (
                step := rules.next_reseating(block, conditions, self.roles[node], duty, started)
            ):
                tried += rules.tried_in(block, conditions, self.roles[node], step)
                self._change_roles(node, step)
                if self._pass_duties_down():
                    return False
            roles = self.roles.get(node)
            conditions[node] = rules.block_condition(block, conditions, roles, duty)
            if node in self.plant.startable and nested_standby.has_started(
                self.plant, block, conditions, roles, started
            ):
                started.add(node)
        return True

    def _pass_duties_down(self) -> bool:
        """Give each group the duty that is asked of it. Returns whether any duty has changed."""
        has_changed = False
        while change := nested_standby.next_duty(self.plant, self.roles, self._duties):
            node, duty = change
            block, roles = self.plant.block(node), self.roles[node]
            self._change_roles(
                node, nested_standby.reseating_for(block, roles, self._duties[node], duty)
            )
            self._duties[node], has_changed = duty, True
        return has_changed

    def _change_roles(self, node: int, step: Reseating) -> None:
        for position, role in step:
            if role is None:
                self._call(node, position)
            else:
                self._assign(node, position, role)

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
            end = state.env.event()
            end.callbacks.append(lambda _: assign(switched))
            self._switches[node, position] = Timer((Kind.SWITCH, activity), end.succeed)
            state.timers.set(self._switches[node, position], delay)
        else:
            assign(switched)

    def _assign(self, node: int, position: int, role: Role) -> None:
        roles, standby = self.roles[node], self.plant.block(node).standby
        assert standby is not None
        self.roles[node] = (*roles[:position], role, *roles[position + 1 :])
        if switch := self._switches.pop((node, position), None):
            self.state.timers.cancel(switch)
        self.state.unsettled = True
        self.state.tallies.reliefs[standby.activities[position]] += role is Role.WAITING
        if role in _HAPPENINGS:
            self.state.note(_HAPPENINGS[role], standby.activities[position])

"""Switching in a standby block."""

from functools import partial

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.foreman import Foreman
from simrel.engines.reference.timekeeper import Timer
from simrel.model import rules
from simrel.model.plant import Block, Kind
from simrel.model.rules import Role

_HAPPENINGS = {
    Role.ON_DUTY: Happening.ON_DUTY,
    Role.WAITING: Happening.WAITING,
    Role.CALLED: Happening.CALLED,
    Role.STUCK: Happening.FAILED_START,
}


class Switchboard:
    """Keeps the roles of a standby block's members. A switch under way is a pending event."""

    def __init__(self, floor: Floor, foreman: Foreman, block: Block) -> None:
        assert block.standby is not None
        self.floor, self.foreman, self.block, self.standby = floor, foreman, block, block.standby
        self.roles = rules.first_roles(block)
        self._switches: dict[int, Timer] = {}

    def settle(self) -> list[int]:
        """Returns the members that it looked to, which shows whether they are down."""
        block, conditions = self.block, self.floor.conditions
        needed = (Role.ON_DUTY, Role.CALLED)
        tried = [m for m, role in zip(block.members, self.roles, strict=True) if role in needed]
        self.roles = rules.without_the_down(block, conditions, self.roles)
        while (position := rules.next_back(block, conditions, self.roles)) is not None:
            role, displaced = rules.seat(block, self.roles, position)
            self._assign(position, role)
            if displaced is not None:
                self._assign(displaced, Role.WAITING)
        for position in [at for at in self._switches if self.roles[at] is not Role.CALLED]:
            self.floor.timekeeper.cancel(self._switches.pop(position))
        while (position := rules.next_called(block, self.roles)) is not None:
            tried += block.members[:position]
            self._call(position)
        return list(block.members) if rules.has_open_place(block, self.roles) else tried

    def _call(self, position: int) -> None:
        floor, activity = self.floor, self.standby.activities[position]
        if floor.uniform(activity, streams.START) >= self.standby.success:
            self._assign(position, Role.STUCK)
            floor.ledger.lost += floor.plant.activities[activity].type.duration is None
            self.foreman.raise_job(activity, partial(self._assign, position, Role.OUT))
        elif (delay := floor.draw(self.standby.delay, activity, streams.DUE)) > 0:
            self._assign(position, Role.CALLED)
            switched = floor.env.event()
            switched.callbacks.append(lambda _: self._assign(position, Role.ON_DUTY))
            self._switches[position] = Timer((Kind.SWITCH, activity), switched.succeed)
            floor.timekeeper.set(self._switches[position], delay)
        else:
            self._assign(position, Role.ON_DUTY)

    def _assign(self, position: int, role: Role) -> None:
        self.roles = (*self.roles[:position], role, *self.roles[position + 1 :])
        self.floor.unsettled = True
        self.floor.ledger.reliefs[self.standby.activities[position]] += role is Role.WAITING
        if role in _HAPPENINGS:
            self.floor.note(_HAPPENINGS[role], self.standby.activities[position])

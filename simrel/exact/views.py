"""What the plain rules make of the faces of a part's groups."""

from collections import defaultdict
from typing import NamedTuple

from simrel.exact import lots
from simrel.exact.grouping import Grouping
from simrel.exact.groups import STAND_INS
from simrel.exact.lots import Change, Slot
from simrel.exact.yard import Cargo
from simrel.model import rules
from simrel.model.plant import Block, Condition
from simrel.model.rules import Role, Roles

_CHANGES = {Role.ON_DUTY: lots.take_duty, Role.WAITING: lots.wait}


class Summary(NamedTuple):
    """All that a block needs to know of some members: how many are down, and the worst."""

    down: int
    worst: Condition


class View(NamedTuple):
    """A part whose blocks have settled. Nodes are those of the outline."""

    conditions: list[Condition]
    roles: dict[int, Roles]
    held: set[int]
    #: A bit for each reported node that is failed.
    failed: int
    #: Of the part's top nodes.
    summary: Summary


#: Changes to seats, by group, that come before the blocks can settle. None calls the member.
Reseating = list[tuple[int, Change | None]]


class Views:
    def __init__(self, grouping: Grouping, reported: list[int]) -> None:
        self.outline, self.lines = grouping.outline, grouping.lines
        lines = list(enumerate(self.lines))
        self.store_lines = {line.subject: at for at, line in lines if line.cargo is Cargo.PART}
        #: By activity: the groups and slots that a shock fails, and the job type that is blamed.
        self.shocks = {
            line.subject: _targets(grouping, line.subject)
            for line in self.lines
            if line.cargo is Cargo.SHOCK
        }
        #: The groups that have a hidden mode.
        self.hiding = [g.index for g in grouping.groups if any(s.type.hidden for s in g.slots)]
        self._reported = [grouping.place[node] for node in reported]
        self._has_guards = any(block.outage_first for block in self.outline.blocks)
        self._known: dict[tuple[int, ...], View | Reseating] = {}
        self._blank = [Condition.FULL] * len(self.outline.nodes)
        self._pool_roles: dict[int, Roles] = {}
        self._seats: dict[int, list[int]] = defaultdict(list)
        self._leaves: list[tuple[int, int]] = []
        for group in grouping.groups:
            if group.is_seat:
                self._seats[group.node].append(group.index)
                continue
            self._leaves.append((group.node, group.index))
            if group.pool:
                for node, (condition, _) in enumerate(STAND_INS, group.stand_ins):
                    self._blank[node] = condition
                if group.pool.standby:
                    self._pool_roles[group.node] = tuple(role for _, role in STAND_INS)
        self.pools = {group.node for group in grouping.groups if group.pool}
        blocks = self.outline.indexed_blocks[:-1]
        self._blocks = [each for each in blocks if each[0] not in self.pools]

    def of(self, faces: tuple[int, ...]) -> View | Reseating:
        if (known := self._known.get(faces)) is None:
            known = self._known[faces] = self._worked_out(faces)
        return known

    def speeds(self, view: View) -> list[float]:
        return rules.ageing_speeds(self.outline, view.conditions, view.roles)

    def reported_conditions(self, view: View) -> bytes:
        return bytes(map(view.conditions.__getitem__, self._reported))

    def _worked_out(self, faces: tuple[int, ...]) -> View | Reseating:
        conditions = self._blank.copy()
        roles = self._pool_roles.copy() if self._seats else self._pool_roles
        for node, group in self._leaves:
            conditions[node] = faces[group]  # type: ignore[call-overload]
        for node, block in self._blocks:
            if block.standby:
                seats = self._seats[node]
                roles[node] = tuple(Role(faces[seat]) for seat in seats)
                if steps := _next_steps(block, conditions, roles[node]):
                    return [(seats[position], change) for position, change in steps]
            conditions[node] = rules.block_condition(block, conditions, roles.get(node))
        held = rules.held_nodes(self.outline, conditions, roles) if self._has_guards else _NOTHING
        failed = [at for at, node in enumerate(self._reported) if conditions[node] is _FAILED]
        tops = [conditions[top] for top in self.outline.blocks[-1].members]
        summary = Summary(sum(not each.up for each in tops), max(tops))
        return View(conditions, roles, held, sum(1 << at for at in failed), summary)


_NOTHING: set[int] = set()
_FAILED = Condition.FAILED


def _targets(grouping: Grouping, shock: int) -> tuple[list[tuple[int, Slot]], int]:
    plant = grouping.plant
    slots = {slot.activity: (g.index, slot) for g in grouping.groups for slot in g.slots}
    targets = [slots[mode] for mode in plant.activities[shock].strikes if mode in slots]
    return targets, plant.activities[plant.blamed_for(shock)].type.index


def _next_steps(block: Block, conditions: list[Condition], roles: Roles) -> Reseating:
    """By position."""
    left = rules.without_the_down(block, conditions, roles)
    if left != roles:
        return [(at, lots.leave) for at, role in enumerate(roles) if role is not left[at]]
    if (position := rules.next_back(block, conditions, roles)) is not None:
        role, displaced = rules.seat(block, roles, position)
        steps: Reseating = [(position, _CHANGES[role])]
        return steps if displaced is None else [*steps, (displaced, lots.wait)]
    position = rules.next_called(block, roles)
    return [] if position is None else [(position, None)]

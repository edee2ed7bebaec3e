"""What the plain rules make of the faces of a part's groups."""

from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from simrel.exact.states.arrivals import Cargo
from simrel.exact.states.layout import Grouping
from simrel.exact.states.unit_state import Slot
from simrel.exact.states.variables import STAND_INS, GroupState
from simrel.model import nested_standby, rules
from simrel.model.plant import Condition, Duty
from simrel.model.rules import Reseating, Role, Roles

_view_key = attrgetter("view_key")


class Summary(NamedTuple):
    """All that a block needs to know of some members: how many are down, and the worst."""

    down: int
    worst: Condition


class View(NamedTuple):
    """A part whose blocks have settled. Nodes are those of the outline."""

    conditions: list[Condition]
    roles: dict[int, Roles]
    duties: dict[int, Duty]
    held: set[int]
    #: A bit for each reported node that is failed.
    failed: int
    #: Of the part's top nodes.
    summary: Summary


class StandbyStep(NamedTuple):
    """What must happen in a standby block before the blocks can settle."""

    #: By group, in the place of the position.
    reseating: Reseating
    #: The nodes that it shows to be down.
    tried: Sequence[int] = ()
    #: The group that keeps the block's duty, and the new duty.
    new_duty: tuple[int, Duty] | None = None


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
        self._known: dict[tuple[int, ...], View | StandbyStep] = {}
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
        self.pools = {group.node: group.index for group in grouping.groups if group.pool}
        blocks = self.outline.indexed_blocks[:-1]
        self._blocks = [each for each in blocks if each[0] not in self.pools]
        self._duty_keepers = {
            node: self.pools[node] if node in self.pools else self._seats[node][0]
            for node in self.outline.groups
        }

    def of(self, groups: Sequence[GroupState]) -> View | StandbyStep:
        key = tuple(map(_view_key, groups))
        if (known := self._known.get(key)) is None:
            known = self._known[key] = self._worked_out(groups)
        return known

    def speeds(self, view: View) -> list[float]:
        return rules.ageing_speeds(self.outline, view.conditions, view.roles)

    def reported_conditions(self, view: View) -> bytes:
        return bytes(map(view.conditions.__getitem__, self._reported))

    def _worked_out(self, groups: Sequence[GroupState]) -> View | StandbyStep:
        conditions = self._blank.copy()
        for node, group in self._leaves:
            conditions[node] = groups[group].face  # type: ignore[call-overload]
        roles = self._pool_roles.copy() if self._seats else self._pool_roles
        for node, seats in self._seats.items():
            roles[node] = tuple(Role(groups[seat].face) for seat in seats)
        duties = {node: groups[keeper].duty for node, keeper in self._duty_keepers.items()}
        if change := nested_standby.next_duty(self.outline, roles, duties):
            return self._duty_step(*change, duties[change[0]], roles)
        started = {node for node, group in self.pools.items() if groups[group].has_started}
        for node, block in self._blocks:
            own, duty = roles.get(node), duties.get(node, Duty.RUNNING)
            if own and (step := rules.next_reseating(block, conditions, own, duty, started)):
                tried = rules.tried_in(block, conditions, own, step)
                return StandbyStep(self._by_group(node, step), tried)
            conditions[node] = rules.block_condition(block, conditions, own, duty)
            if duties and nested_standby.has_started(self.outline, block, conditions, own, started):
                started.add(node)
        held = rules.held_nodes(self.outline, conditions, roles) if self._has_guards else _NOTHING
        failed = [at for at, node in enumerate(self._reported) if conditions[node] is _FAILED]
        tops = [conditions[top] for top in self.outline.blocks[-1].members]
        summary = Summary(sum(not each.up for each in tops), max(tops))
        return View(conditions, roles, duties, held, sum(1 << at for at in failed), summary)

    def _duty_step(self, node: int, new: Duty, old: Duty, roles: dict[int, Roles]) -> StandbyStep:
        """A pool reseats its own units."""
        block = self.outline.block(node)
        step = (
            [] if node in self.pools else nested_standby.reseating_for(block, roles[node], old, new)
        )
        return StandbyStep(self._by_group(node, step), new_duty=(self._duty_keepers[node], new))

    def _by_group(self, node: int, step: Reseating) -> Reseating:
        return [(self._seats[node][position], role) for position, role in step]


_NOTHING: set[int] = set()
_FAILED = Condition.FAILED


def _targets(grouping: Grouping, shock: int) -> tuple[list[tuple[int, Slot]], int]:
    plant = grouping.plant
    slots = {slot.activity: (g.index, slot) for g in grouping.groups for slot in g.slots}
    targets = [slots[mode] for mode in plant.activities[shock].strikes if mode in slots]
    return targets, plant.activities[plant.blamed_for(shock)].type.index

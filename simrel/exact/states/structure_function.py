"""The condition of every block in a state, as the plain rules give it for the reduced plant."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from simrel.exact.states.layout import StateLayout
from simrel.exact.states.variables import REPRESENTATIVES, LocalState
from simrel.model import nested_standby, rules
from simrel.model.plant import Condition, Duty
from simrel.model.rules import Role, RoleChanges, Roles

_structure_key = attrgetter("structure_key")
_NONE_HELD: set[int] = set()
_FAILED = Condition.FAILED

#: Each block with a swing spare that has settled, and whether it has an open place.
OpenPlaces = tuple[tuple[int, bool], ...]


class MemberSummary(NamedTuple):
    """All that a block needs to know of some members: how many are down, and the worst."""

    down: int
    worst: Condition


class NodeStates(NamedTuple):
    """The nodes of the reduced plant, in a state where no standby block has a step to take."""

    conditions: list[Condition]
    roles: dict[int, Roles]
    duties: dict[int, Duty]
    #: The nodes whose jobs an `outage_first` block holds.
    held: set[int]
    #: A bit for each reported node that is failed.
    failed: int
    #: The summary of the subsystem's top nodes.
    summary: MemberSummary
    open_places: OpenPlaces


class StandbyStep(NamedTuple):
    """What must happen in a standby block before the conditions above it are known."""

    #: Variables, each with its new role. None calls the member, which may or may not start.
    new_roles: list[tuple[int, Role | None]]
    #: The nodes that the step shows to be down.
    tried: Sequence[int] = ()
    #: The variable that keeps the block's duty, and the new duty.
    new_duty: tuple[int, Duty] | None = None
    open_places: OpenPlaces = ()


class StructureFunction:
    """It caches its results, because many states look the same to the blocks."""

    def __init__(self, layout: StateLayout, reported: list[int]) -> None:
        self._plant, self._pools = layout.reduced_plant, layout.pool_variable
        self._reported = [layout.reduced_node[node] for node in reported]
        self._has_holds = any(block.outage_first for block in self._plant.blocks)
        self._known: dict[tuple[int, ...], NodeStates | StandbyStep] = {}
        # The conditions and roles of the pools' representatives never change.
        self._fixed_conditions = [Condition.FULL] * len(self._plant.nodes)
        self._fixed_roles: dict[int, Roles] = {}
        self._role_variables = layout.role_variables
        holders = self._plant.holders
        self._sharing = {node for spare in self._plant.swing_spares for node in holders[spare]}
        #: The node and the variable of each single unit and each pool.
        self._leaves: list[tuple[int, int]] = []
        for variable in (each for each in layout.variables if not each.is_role):
            self._leaves.append((variable.node, variable.index))
            if variable.pool:
                for at, (condition, _) in enumerate(REPRESENTATIVES):
                    self._fixed_conditions[variable.first_representative + at] = condition
                if variable.pool.standby:
                    self._fixed_roles[variable.node] = tuple(role for _, role in REPRESENTATIVES)
        blocks = self._plant.indexed_blocks[:-1]
        self._blocks = [each for each in blocks if each[0] not in self._pools]
        self._duty_variables = {
            node: self._pools[node] if node in self._pools else self._role_variables[node][0]
            for node in self._plant.groups
        }

    def evaluate(self, local_states: Sequence[LocalState]) -> NodeStates | StandbyStep:
        key = tuple(map(_structure_key, local_states))
        if (known := self._known.get(key)) is None:
            known = self._known[key] = self._evaluate(local_states)
        return known

    def ageing_speeds(self, nodes: NodeStates) -> list[float]:
        return rules.ageing_speeds(self._plant, nodes.conditions, nodes.roles)

    def reported_conditions(self, nodes: NodeStates) -> bytes:
        return bytes(map(nodes.conditions.__getitem__, self._reported))

    def _evaluate(self, local_states: Sequence[LocalState]) -> NodeStates | StandbyStep:
        plant, conditions = self._plant, self._fixed_conditions.copy()
        for node, variable in self._leaves:
            conditions[node] = local_states[variable].status  # type: ignore[call-overload]
        roles = self._fixed_roles.copy() if self._role_variables else self._fixed_roles
        for node, variables in self._role_variables.items():
            roles[node] = tuple(Role(local_states[each].status) for each in variables)
        duties = {node: local_states[each].duty for node, each in self._duty_variables.items()}
        if change := nested_standby.next_duty(plant, roles, duties):
            return self._duty_step(*change, duties[change[0]], roles)
        started = {node for node, each in self._pools.items() if local_states[each].has_started}
        open_places: OpenPlaces = ()
        for node, block in self._blocks:
            own, duty = roles.get(node), duties.get(node, Duty.RUNNING)
            if own and (step := rules.next_role_changes(block, conditions, own, duty, started)):
                tried = rules.tried_in(block, conditions, own, step)
                return StandbyStep(self._by_variable(node, step), tried, None, open_places)
            if own and node in self._sharing:
                open_places += ((node, rules.has_open_place(block, own, duty)),)
            conditions[node] = rules.block_condition(block, conditions, own, duty)
            if duties and nested_standby.has_started(plant, block, conditions, own, started):
                started.add(node)
        held = rules.held_nodes(plant, conditions, roles) if self._has_holds else _NONE_HELD
        failed = [at for at, node in enumerate(self._reported) if conditions[node] is _FAILED]
        tops = [conditions[top] for top in plant.blocks[-1].members]
        summary = MemberSummary(sum(not each.up for each in tops), max(tops))
        bits = sum(1 << at for at in failed)
        return NodeStates(conditions, roles, duties, held, bits, summary, open_places)

    def _duty_step(self, node: int, new: Duty, old: Duty, roles: dict[int, Roles]) -> StandbyStep:
        new_duty = self._duty_variables[node], new
        if node in self._pools:
            # A pool changes the roles of its own units.
            return StandbyStep([], new_duty=new_duty)
        step = nested_standby.role_changes_for(self._plant.block(node), roles[node], old, new)
        return StandbyStep(self._by_variable(node, step), new_duty=new_duty)

    def _by_variable(self, node: int, step: RoleChanges) -> list[tuple[int, Role | None]]:
        return [(self._role_variables[node][position], role) for position, role in step]

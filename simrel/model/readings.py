"""The plain rules for what is read off a plant's state: cover, output, and why it is down."""

from collections.abc import Container, Mapping, Sequence

from simrel.model import rules
from simrel.model.plant import Block, Condition, Phase, Plant
from simrel.model.rules import Role, Roles


def is_covered(
    plant: Plant,
    conditions: Sequence[Condition],
    roles: Mapping[int, Roles],
    seeming_up: Container[int],
    unit: int,
) -> bool:
    """Whether a task that waits for cover may take that unit, as far as anyone knows."""
    units = range(len(plant.units))
    seen = [Condition.FULL if each in seeming_up else conditions[each] for each in units]
    before = _system_condition(plant, seen, roles)
    seen[unit] = Condition.MAINTENANCE
    after = _system_condition(plant, seen, roles)
    if after is Condition.MAINTENANCE:
        return not (before.up and plant.has_cover(unit))
    return after.up


def _system_condition(
    plant: Plant, of_units: Sequence[Condition], roles: Mapping[int, Roles]
) -> Condition:
    """Once every switch that can be made has been."""
    conditions = list(of_units)
    for node, block in plant.indexed_blocks:
        members = rules.member_conditions(block, conditions, roles.get(node))
        conditions.append(rules.condition_from(block, sum(m.up for m in members), max(members)))
    return conditions[plant.system]


def outputs(
    plant: Plant,
    conditions: Sequence[Condition],
    roles: Mapping[int, Roles],
    given: Mapping[int, int],
) -> list[int]:
    """What each node can put out. Those of some blocks may be `given`."""
    found = [unit.capacity * conditions[node].up for node, unit in enumerate(plant.units)]
    for node, block in plant.indexed_blocks:
        members = [
            found[member]
            for position, member in enumerate(block.members)
            if not block.standby or roles[node][position] is Role.ON_DUTY
        ]
        own = min(block.capacity, joint_output(block, members)) if conditions[node].up else 0
        found.append(given.get(node, own))
    return found


def joint_output(block: Block, members: Sequence[int]) -> int:
    return min(members) if block.in_series else sum(members)


def phases(
    plant: Plant,
    conditions: Sequence[Condition],
    given: Mapping[int, Phase],
    mending: Mapping[tuple[int, int], Phase],
) -> list[Phase]:
    """Each node's phase.

    Those of the units that are down are `given`. `mending` has the phase of each failed start, by
    block and position.
    """
    found = [given.get(unit, Phase.UP) for unit in range(len(plant.units))]
    for node, block in plant.indexed_blocks:
        members = [
            max(found[member], mending.get((node, position), Phase.UP))
            for position, member in enumerate(block.members)
        ]
        # A block whose phase is given may list fewer members than it needs.
        is_given = node in given
        found.append(given[node] if is_given else block_phase(block, conditions[node], members))
    return found


def block_phase(block: Block, condition: Condition, members: Sequence[Phase]) -> Phase:
    """That of the last member that it needs, if the nearest to being up come back first."""
    if condition.up:
        return Phase.UP
    return max(Phase.IN_WORK, sorted(members)[block.needed - 1])

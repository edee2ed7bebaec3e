"""The plain rule for a task that waits for cover."""

from collections.abc import Container, Mapping, Sequence

from simrel.model import rules
from simrel.model.plant import Block, Condition, Duty, Plant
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
    return may_take(plant, unit, before, _system_condition(plant, seen, roles))


def may_take(plant: Plant, unit: int, before: Condition, after: Condition) -> bool:
    """Whether a unit has cover, given the system's condition before and after it is taken."""
    if after is Condition.MAINTENANCE:
        return not (before.up and plant.has_cover(unit))
    return after.up


def condition_once_switched(
    block: Block, conditions: Sequence[Condition], roles: Roles | None
) -> Condition:
    """A block's condition once every switch that can be made has been."""
    if roles and Role.DUE_BACK in roles:
        # A swing spare that has failed unseen is cover, like any other member.
        roles = tuple(Role.OUT if role is Role.DUE_BACK else role for role in roles)
    # As in an idle group, every member that is up counts, whether it is on duty or not.
    return rules.block_condition(block, conditions, roles, Duty.IDLE)


def _system_condition(
    plant: Plant, of_units: Sequence[Condition], roles: Mapping[int, Roles]
) -> Condition:
    conditions = list(of_units)
    for node, block in plant.indexed_blocks:
        conditions.append(condition_once_switched(block, conditions, roles.get(node)))
    return conditions[plant.system]

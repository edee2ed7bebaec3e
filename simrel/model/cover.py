"""The plain rule for a task that waits for cover."""

from collections.abc import Container, Mapping, Sequence

from simrel.model import rules
from simrel.model.plant import Condition, Plant
from simrel.model.rules import Roles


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
    """The system's condition once every switch that can be made has been."""
    conditions = list(of_units)
    for node, block in plant.indexed_blocks:
        members = rules.member_conditions(block, conditions, roles.get(node))
        conditions.append(rules.condition_from(block, sum(m.up for m in members), max(members)))
    return conditions[plant.system]

"""The plain rules for what each node puts out, and for the phase of its down time."""

from collections.abc import Mapping, Sequence

from simrel.model.plant import Block, Condition, Phase, Plant
from simrel.model.rules import Role, Roles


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
    """A block that is down has the phase of its `needed`-th best member."""
    if condition.up:
        return Phase.UP
    return max(Phase.IN_WORK, sorted(members)[block.needed - 1])

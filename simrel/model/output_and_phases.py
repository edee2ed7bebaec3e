"""The plain rules for what each node puts out, and for the phase of its down time."""

import math
from collections.abc import Iterable, Mapping, Sequence

from simrel.model.plant import Block, Condition, Phase, Plant
from simrel.model.rules import Role, Roles


def outputs(
    plant: Plant,
    conditions: Sequence[Condition],
    roles: Mapping[int, Roles],
    given: Mapping[int, int],
) -> list[int]:
    """What each node can put out. Those of some nodes may be `given`."""
    units = enumerate(plant.units)
    found = [given.get(node, unit.capacity * conditions[node].up) for node, unit in units]
    for node, block in plant.indexed_blocks:
        own = block_output(block, block.capacity, conditions[node], found, roles.get(node))
        found.append(given.get(node, own))
    return found


def unit_output(plant: Plant, capacity: int, deratings: Iterable[int]) -> int:
    """What a unit that is up can put out, while those modes derate it."""
    taken = 0.0
    for mode in deratings:
        taken += plant.activities[mode].type.derates
    return share_of(capacity, max(0.0, 1 - taken))


def share_of(output: int, share: float) -> int:
    """It is rounded up, as capacities are."""
    return math.ceil(output * share)


def block_output(
    block: Block, capacity: int, condition: Condition, outputs: Sequence[int], roles: Roles | None
) -> int:
    """What a block can put out. `outputs` is by node, and has those of its members."""
    if not condition.up:
        return 0
    if block.buffers:
        return capacity
    members = [outputs[member] for member in block.members]
    if roles:
        members = [each for each, role in zip(members, roles, strict=True) if role is Role.ON_DUTY]
    return min(capacity, joint_output(block, members))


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
        members = member_phases(node, block, found, mending)
        # A block whose phase is given may list fewer members than it needs.
        is_given = node in given
        found.append(given[node] if is_given else block_phase(block, conditions[node], members))
    return found


def member_phases(
    node: int, block: Block, phases: Sequence[Phase], mending: Mapping[tuple[int, int], Phase]
) -> list[Phase]:
    """The members as this block counts them: one that failed to start also waits to be mended."""
    if not mending:
        return [phases[member] for member in block.members]
    return [
        max(phases[member], mending.get((node, position), Phase.UP))
        for position, member in enumerate(block.members)
    ]


def with_spares_away(members: Sequence[Phase], roles: Roles) -> list[Phase]:
    """A swing spare that serves another block is a part that this one waits for."""
    pairs = zip(members, roles, strict=True)
    return [Phase.WAITING_FOR_PART if role is Role.AWAY else phase for phase, role in pairs]


def block_phase(block: Block, condition: Condition, members: Sequence[Phase]) -> Phase:
    """A block that is down has the phase of its `needed`-th best member."""
    if condition.up:
        return Phase.UP
    return max(Phase.IN_WORK, sorted(members)[block.needed - 1])

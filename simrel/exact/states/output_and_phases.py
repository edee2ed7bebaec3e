"""Outputs and the phases of down time: in each state of a part, and across independent parts."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from simrel.exact.measures.convolution import summed
from simrel.exact.states.block_conditions import View
from simrel.exact.states.layout import Grouping
from simrel.exact.states.subsystems import Join, Part
from simrel.exact.states.unit_state import NONE, Lot
from simrel.exact.states.variables import GroupState
from simrel.exact.unsolvable import UnsolvableError
from simrel.model import output_and_phases
from simrel.model.plant import DEMAND, Block, Condition, Kind, Phase, Plant
from simrel.model.rules import Role

_MOST_TERMS = 1_000_000


class Reading(NamedTuple):
    """Of one state."""

    #: By reported node.
    phases: tuple[Phase, ...]
    #: By top node.
    top_phases: tuple[Phase, ...]
    top_outputs: tuple[int, ...]


def read(
    grouping: Grouping, reported: list[int], state: Iterable[GroupState], view: View
) -> Reading:
    """`reported` are nodes of the outline."""
    outline, phases, outputs, mending = grouping.outline, {}, {}, {}
    for each in state:
        group = each.group
        by_unit = [_phase(each, lot) for lot, units in each.lots for _ in range(units)]
        if group.is_seat:
            mending[group.node, group.position] = by_unit[0]
        elif pool := group.pool:
            condition = Condition(each.face)
            phases[group.node] = output_and_phases.block_phase(pool, condition, by_unit)
            capacity = grouping.plant.units[pool.members[0]].capacity
            outputs[group.node] = min(DEMAND, capacity * each.working) * condition.up
        else:
            phases[group.node] = by_unit[0]
    all_phases = output_and_phases.phases(outline, view.conditions, phases, mending)
    all_outputs = output_and_phases.outputs(outline, view.conditions, view.roles, outputs)
    tops = outline.blocks[-1].members
    return Reading(
        tuple(all_phases[node] for node in reported),
        tuple(all_phases[node] for node in tops),
        tuple(all_outputs[node] for node in tops),
    )


def _phase(owner: GroupState, lot: Lot) -> Phase:
    """The worse of the unit's own, and that of its failed start."""
    if lot.unseen != NONE:
        return Phase.UNDETECTED
    found = {False: Phase.WAITING_FOR_REPAIRER, True: Phase.WAITING_FOR_REPAIRER}
    for job in lot.jobs:
        kind = owner.group.slots[job.slot].type.kind
        if (kind is not Kind.TASK or job.begun) and (job.running or job.short):
            found[kind is Kind.SWITCH] = Phase.IN_WORK if job.running else Phase.WAITING_FOR_PART
    own = Phase.UP if lot.condition.up else found[False]
    return max(own, found[True]) if lot.role is Role.STUCK else own


Chances = dict[Any, float]


def joined_phases(
    plant: Plant, tree: Join, of_part: Callable[[Part], Chances]
) -> dict[int, Chances]:
    """By join: the chance of each phase. `of_part` gives those of its tops' phases."""

    def worst_few(block: Block, phases: tuple[Phase, ...]) -> tuple[Phase, ...]:
        return tuple(sorted(phases)[block.needed - len(block.members) - 1 :])

    return _joined(plant, tree, of_part, worst_few, lambda block, phases: phases[0])


def joined_outputs(plant: Plant, tree: Join, of_part: Callable[[Part], Chances]) -> Chances:
    """The chance of each output. For `of_part` a top is a pair: whether it is down, its output."""

    def as_one(block: Block, members: tuple[tuple[int, int], ...]) -> tuple[tuple[int, int]]:
        downs, outputs = zip(*members, strict=True)
        too_many = len(block.members) - block.needed + 1
        return (
            (
                min(too_many, sum(downs)),
                min(block.capacity, output_and_phases.joint_output(block, outputs)),
            ),
        )

    def as_block(block: Block, members: tuple[tuple[int, int]]) -> tuple[int, int]:
        [(down, output)] = members
        return (0, output) if len(block.members) - down >= block.needed else (1, 0)

    chances = _joined(plant, tree, of_part, as_one, as_block)[tree.node]
    return summed((output, chance) for (_, output), chance in chances.items())


def _joined(
    plant: Plant,
    tree: Join,
    of_part: Callable[[Part], Chances],
    condense: Callable[[Block, Any], Any],
    conclude: Callable[[Block, Any], Any],
) -> dict[int, Chances]:
    """Convolve the inputs of each join. `condense` keeps what the block needs to know of some."""
    block = plant.block(tree.node)
    found: dict[int, Chances] = {}
    members: Chances = {(): 1.0}
    for each in tree.inputs:
        if isinstance(each, Join):
            found |= _joined(plant, each, of_part, condense, conclude)
            more: Chances = {(value,): chance for value, chance in found[each.node].items()}
        else:
            more = of_part(each)
        if len(members) * len(more) > _MOST_TERMS / len(tree.inputs):
            raise UnsolvableError(f"the members of `{block.name}` combine in too many ways")
        members = summed(
            (condense(block, a + b), p * q) for a, p in members.items() for b, q in more.items()
        )
    return found | {tree.node: summed((conclude(block, key), p) for key, p in members.items())}

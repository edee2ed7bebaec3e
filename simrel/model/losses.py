"""The plain rule for what lost output is put down to."""

from collections.abc import Container, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from simrel.model.output_and_phases import joint_output, share_of, unit_output
from simrel.model.plant import Block, Plant
from simrel.model.production import Line


class Defect(NamedTuple):
    """Something that could be mended: an outage, derating, failed start, ramp or shutdown."""

    node: int
    #: The activity of a unit, a block's shutdown, or a member's switch. None for a block's ramp.
    activity: int | None
    #: The activity that its loss is put down to.
    cause: int


class Snapshot(NamedTuple):
    """What the rule needs to know of a plant. The sequences are by node."""

    is_up: Sequence[bool]
    capacities: Sequence[int]
    outputs: Sequence[int]
    #: For each unit that is down: the activity that took it down.
    down_for: Mapping[int, int]
    #: By unit: the modes that derate it, in file order.
    deratings: Mapping[int, Sequence[int]]
    defects: Sequence[Defect]
    #: The switches of the swing spares that serve another block.
    away: Container[int] = ()
    #: By block: its shutdown. By station, if there is any: the shutdown that stops its flow.
    shut: Mapping[int, int] = MappingProxyType({})
    stopped: Sequence[int | None] = ()
    #: By block that rides through an outage: the output that it keeps up.
    riding: Mapping[int, int] = MappingProxyType({})


def weigh_defects(
    plant: Plant, now: Snapshot, stations: range, wanted: int, flow: int
) -> tuple[int, dict[int, int]]:
    """The flow through those stations with nothing down, up to what is `wanted`; and by cause, the
    weight of its share in the difference from the present `flow`."""
    assert plant.line is not None
    line, nominal = plant.line, nominal_outputs(plant, now.capacities)
    target = min(wanted, *(_of_station(line, at, nominal) for at in stations))

    for shutdown in now.stopped[stations.start : stations.stop]:
        if shutdown is not None:
            return target, {shutdown: 1}

    def flow_after(mended: Defect | None) -> int:
        outputs = _outputs_after_mending(plant, now, mended)
        return min(target, *(_of_station(line, at, outputs) for at in stations))

    before = flow_after(None)
    gains = {defect: flow_after(defect) - before for defect in now.defects}
    gains = {defect: gain for defect, gain in gains.items() if gain > line.rounding}
    if not gains:
        limiting = [
            line.stations[at].node
            for at in stations
            if _of_station(line, at, now.outputs) <= flow + line.rounding
        ]
        gains = dict.fromkeys(_holding_up(plant, now, nominal, limiting), 1)
    weights: dict[int, int] = {}
    for defect, gain in gains.items():
        weights[defect.cause] = weights.get(defect.cause, 0) + gain
    return target, weights


def nominal_outputs(plant: Plant, capacities: Sequence[int]) -> list[int]:
    """What each node would put out with nothing down."""
    perfect = Snapshot([True] * len(capacities), capacities, (), {}, {}, ())
    return _outputs_after_mending(plant, perfect, None)


def _of_station(line: Line, at: int, outputs: Sequence[int]) -> int:
    station = line.stations[at]
    assert station.node is not None
    return min(station.ceiling, outputs[station.node])


def _outputs_after_mending(plant: Plant, now: Snapshot, mended: Defect | None) -> list[int]:
    """Standby blocks have their first members that are up on duty."""
    activity = mended.activity if mended else None
    left = {(each.node, each.activity) for each in now.defects if each != mended}
    is_up, outputs = [], []
    for unit in range(len(plant.units)):
        is_up.append(now.is_up[unit] or now.down_for[unit] == activity)
        modes = [mode for mode in now.deratings.get(unit, ()) if mode != activity]
        outputs.append(unit_output(plant, now.capacities[unit], modes) if is_up[unit] else 0)
    for node, block in plant.indexed_blocks:
        switches = block.standby.activities if block.standby else [-1] * len(block.members)
        working = [
            outputs[member]
            for member, switch in zip(block.members, switches, strict=True)
            if is_up[member] and (node, switch) not in left and switch not in now.away
        ]
        if node in now.riding and not working:
            working = [now.riding[node]]
        is_shut = (node, now.shut.get(node, -1)) in left
        is_up.append((len(working) >= block.needed and not is_shut) or bool(block.buffers))
        output = now.capacities[node] if is_up[node] else 0
        if is_up[node] and not block.buffers:
            on_duty = working[: block.needed] if block.standby else working
            output = min(output, joint_output(block, on_duty))
        is_ramping = block.ramp and (node, None) in left
        outputs.append(share_of(output, block.ramp.share) if block.ramp and is_ramping else output)
    return outputs


def _holding_up(
    plant: Plant, now: Snapshot, nominal: Sequence[int], tops: Sequence[int | None]
) -> Iterator[Defect]:
    """The defects that are reached from those nodes through all that give less than they could."""
    reached = set(tops)
    for node, block in reversed(plant.indexed_blocks):
        if node in reached and not block.buffers and node not in now.shut:
            reached.update(_lagging_members(plant, now, nominal, node, block))
    return (defect for defect in now.defects if defect.node in reached)


def _lagging_members(
    plant: Plant, now: Snapshot, nominal: Sequence[int], node: int, block: Block
) -> Iterator[int]:
    assert plant.line is not None
    least = min(now.outputs[member] for member in block.members) + plant.line.rounding
    for member in block.members:
        output = now.outputs[member]
        is_low = output < nominal[member] and (not block.in_series or output <= least)
        if not now.is_up[member] or (now.is_up[node] and is_low):
            yield member

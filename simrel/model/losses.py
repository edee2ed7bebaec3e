"""The plain rule for what lost output is put down to."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from simrel.model.output_and_phases import joint_output, share_of, unit_output
from simrel.model.plant import Block, Plant
from simrel.model.production import Line


class Defect(NamedTuple):
    """Something that could be mended: an outage or a derating, a failed start, or a ramp."""

    node: int
    #: The activity of a unit, or the switch of a block's member. None for a block's ramp.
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


def loss_shares(
    plant: Plant, now: Snapshot, stations: range, demand: int, flow: int
) -> dict[int | None, float]:
    """The lost output by cause. None has what would be lost with nothing down."""
    assert plant.line is not None
    line = plant.line

    def through_line(outputs: Sequence[int]) -> int:
        return min(demand, *(_of_station(line, at, outputs) for at in stations))

    nominal = _outputs_after_mending(plant, now, set(now.defects))
    target = through_line(nominal)

    def flow_after(*mended: Defect) -> int:
        return min(target, through_line(_outputs_after_mending(plant, now, set(mended))))

    before = flow_after()
    gains = {defect: flow_after(defect) - before for defect in now.defects}
    gains = {defect: gain for defect, gain in gains.items() if gain > line.rounding}
    if not gains:
        limiting = [
            line.stations[at].node
            for at in stations
            if _of_station(line, at, now.outputs) <= flow + line.rounding
        ]
        gains = dict.fromkeys(_holding_up(plant, now, nominal, limiting), 1)
    explained = target - flow if gains and target - flow > line.rounding else 0
    shares: dict[int | None, float] = {None: demand - flow - explained}
    for defect, gain in gains.items():
        shares[defect.cause] = shares.get(defect.cause, 0) + explained * gain / sum(gains.values())
    return shares


def _of_station(line: Line, at: int, outputs: Sequence[int]) -> int:
    station = line.stations[at]
    assert station.node is not None
    return min(station.ceiling, outputs[station.node])


def _outputs_after_mending(plant: Plant, now: Snapshot, mended: set[Defect]) -> list[int]:
    """Standby blocks have their first members that are up on duty."""
    activities = {defect.activity for defect in mended}
    everything = len(mended) == len(now.defects)
    left = {(each.node, each.activity) for each in now.defects if each not in mended}
    is_up, outputs = [], []
    for unit in range(len(plant.units)):
        is_up.append(now.is_up[unit] or now.down_for[unit] in activities)
        modes = [m for m in now.deratings.get(unit, ()) if m not in activities and not everything]
        outputs.append(unit_output(plant, now.capacities[unit], modes) if is_up[unit] else 0)
    for node, block in plant.indexed_blocks:
        switches = block.standby.activities if block.standby else [-1] * len(block.members)
        working = [
            outputs[member]
            for member, switch in zip(block.members, switches, strict=True)
            if is_up[member] and (node, switch) not in left
        ]
        is_up.append(len(working) >= block.needed or bool(block.buffers))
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
        if node in reached and not block.buffers:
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

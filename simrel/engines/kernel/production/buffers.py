"""Buffers. A level moves at a steady rate between events, and its bounds are clocks."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment.blocks import tell_blocks
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import DEGRADED, NEVER, NONE
from simrel.engines.kernel.records.production import Buffer, Station
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import operating_clocks
from simrel.engines.kernel.schedule.forced_draws import await_refill
from simrel.engines.kernel.strategy_state import is_shut, line_around
from simrel.engines.kernel.tallies.changed_nodes import mark_changed, mark_station
from simrel.engines.kernel.tallies.history import record


@inlined
def set_net_flow(sim: Sim, after: Station, net: int) -> None:
    """Of the buffer before that station."""
    buffer = sim.buffers[after.buffer]
    accrue_buffer(sim, buffer)
    after.net, room = net, buffer.volume - buffer.level
    wait = (room if net > 0 else buffer.level) / max(1, max(net, -net))
    operating_clocks.set_clock(sim, buffer.leaf, wait if net else NEVER)
    if sim.is_forced and net > 0:
        await_refill(sim, wait)


@inlined
def reach_bound(sim: Sim, index: int) -> None:
    buffer = sim.buffers[index]
    after = sim.stations[buffer.station]
    accrue_buffer(sim, buffer)
    operating_clocks.set_clock(sim, buffer.leaf, NEVER)
    mark_station(sim, buffer.station - 1)
    mark_station(sim, buffer.station)
    is_full, after.net = after.net > 0, 0
    buffer.level = buffer.volume if is_full else 0.0
    after.follows_full |= is_full
    after.follows_empty |= not is_full
    if buffer.block == NONE:
        return
    record(sim, Happening.BUFFER_FULL if is_full else Happening.BUFFER_EMPTY, index)
    if not is_full and sim.outputs[buffer.block].last_holding == index:
        _uncover(sim, index)


@inlined
def accrue_buffer(sim: Sim, buffer: Buffer) -> None:
    now, before = operating_clocks.operating_time(sim), buffer.level
    elapsed, after = now - buffer.since, sim.stations[buffer.station]
    buffer.level = min(max(0.0, before + after.net * elapsed), buffer.volume)
    buffer.level_time += (before + buffer.level) / 2 * elapsed
    buffer.time_empty += elapsed if after.follows_empty else 0.0
    buffer.time_full += elapsed if after.follows_full else 0.0
    buffer.since = now


@inlined
def note_holding(sim: Sim, index: int) -> None:
    """No block changes: the buffer fills only while all that it would cover for is up."""
    block = sim.buffers[index].block
    while block != NONE and sim.outputs[block].last_holding < index:
        sim.outputs[block].last_holding = index
        block = line_around(sim, block)


@compiled
def _uncover(sim: Sim, index: int) -> None:
    """The last buffer of a block that held something has run dry. What is down before it counts."""
    buffer = sim.buffers[index]
    first = buffer.station - 1
    while first and sim.stations[first].follows_empty:
        first -= 1
    block = buffer.block
    while block != NONE and sim.outputs[block].last_holding == index:
        sim.outputs[block].last_holding = sim.stations[first].buffer
        block = line_around(sim, block)
    for at in range(first, buffer.station):
        node = sim.stations[at].node
        counts = not sim.stations[at].is_outlet or is_shut(sim, node)
        if counts and sim.nodes[node].condition > DEGRADED:
            sim.head.cause, block = sim.nodes[node].down_by, sim.stations[at].block
            while block != NONE:
                tell_blocks(sim, node, sim.nodes[node].condition)
                mark_changed(sim, node)
                node, block = block, line_around(sim, block)

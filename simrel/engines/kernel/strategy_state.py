"""Questions about reserves, shutdowns and swing spares that every part of the kernel may ask."""

from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.records.codes import DEGRADED, HERE, NONE
from simrel.engines.kernel.records.equipment import Link
from simrel.engines.kernel.records.sim import Sim


@inlined
def is_shut(sim: Sim, index: int) -> bool:
    return sim.has_strategy and sim.node_strategies[index].shutdown != NONE


@inlined
def is_riding(sim: Sim, index: int) -> bool:
    """Whether that block counts as up only because of its reserve."""
    if not sim.has_strategy or sim.node_strategies[index].reserve == NONE:
        return False
    reserve = sim.reserves[sim.node_strategies[index].reserve]
    is_down = sim.nodes[reserve.member].condition > DEGRADED
    return is_down and reserve.node == index and not reserve.is_spent


@inlined
def absence_of(sim: Sim, link: Link) -> int:
    if not sim.has_strategy or link.activity == NONE:
        return HERE
    return sim.activity_strategies[link.activity].absence


@inlined
def line_around(sim: Sim, block: int) -> int:
    """A block that holds buffers is in one other block at most."""
    return NONE if block == sim.head.system else sim.links[sim.nodes[block].first_link].block


@inlined
def shutdown_stopping(sim: Sim, index: int) -> int:
    """For a station: the shutdown of the innermost block with buffers around it, or NONE."""
    station = sim.stations[index]
    block = station.node if station.is_outlet else station.block
    while block != NONE and not is_shut(sim, block):
        block = line_around(sim, block)
    return NONE if block == NONE else sim.node_strategies[block].shutdown

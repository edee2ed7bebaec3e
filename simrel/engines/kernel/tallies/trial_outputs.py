"""What each node would put out if one defect were mended, or all of them.

A defect is known by an activity: the one that keeps a unit down or derates it, a block's shutdown,
or the switch of a member that failed to start. A ramp is known by its block, counted on from the
activities. In a trial a standby block has its first members that are up on duty.
"""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import AWAY, DEGRADED, EVERYTHING, NONE, STALE_BLOCKS
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.strategy_state import absence_of, is_riding, is_shut
from simrel.engines.kernel.tallies.output_and_phases import share_left, share_of
from simrel.model.production import FULL_SCALE


@compiled
def try_whole_plant(sim: Sim, mended: int) -> None:
    for index in range(sim.head.system + 1):
        _try_node(sim, index, mended)


@compiled
def try_from(sim: Sim, start: int, mended: int) -> None:
    """Only that node, and the blocks above it, differ from the last trial."""
    # Between events no block is stale, so that heap is free to order the walk.
    above = sim.heaps[STALE_BLOCKS]
    heaps.push_once(sim, above, start)
    while above.count:
        index = heaps.pop(sim, above)
        if _try_node(sim, index, mended):
            for link in range(sim.nodes[index].first_link, sim.nodes[index].end_link):
                heaps.push_once(sim, above, sim.links[link].block)


@compiled
def _try_node(sim: Sim, index: int, mended: int) -> bool:
    """Returns whether that changed it."""
    node, derived = sim.nodes[index], sim.derived[index]
    if node.member_count:
        output = _block_output(sim, index, mended)
    elif node.condition > DEGRADED and mended != node.down_for and mended != EVERYTHING:
        output = NONE
    elif sim.has_production and mended != EVERYTHING:
        output = share_of(derived.capacity, share_left(sim, index, mended))
    else:
        output = derived.capacity
    old, derived.trial = derived.trial, output
    return output != old


@inlined
def _block_output(sim: Sim, index: int, mended: int) -> int:
    """NONE if it would be down. The outlet of a block with buffers goes by its capacity alone."""
    block, derived = sim.nodes[index], sim.derived[index]
    working, total, least = 0, 0, FULL_SCALE
    for entry in range(block.member_links, block.member_links + block.member_count):
        link = sim.links[sim.lists[entry]]
        output = sim.derived[link.member].trial
        is_stuck = link.failed_to_start and mended != link.activity and mended != EVERYTHING
        if sim.has_strategy and mended != EVERYTHING:
            is_stuck |= absence_of(sim, link) == AWAY
        if output != NONE and not is_stuck and (block.standby == NONE or working < block.needed):
            working, total, least = working + 1, total + output, min(least, output)
    if sim.has_strategy and mended != EVERYTHING:
        own = sim.node_strategies[index]
        if working == 0 and is_riding(sim, index):
            working, least = 1, sim.reserves[own.reserve].output
        elif is_shut(sim, index) and mended != own.shutdown:
            working = 0
    if sim.has_production and sim.outputs[index].holds_buffers:
        output = derived.capacity
    elif working < block.needed:
        return NONE
    else:
        output = min(derived.capacity, total if derived.limits == NONE else least)
    if sim.has_production and mended != EVERYTHING and mended != sim.head.activity_count + index:
        return share_of(output, sim.outputs[index].share)
    return output

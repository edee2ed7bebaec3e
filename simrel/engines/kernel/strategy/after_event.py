"""What follows from an event once the blocks have settled."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import DOWN_UNSEEN, GONE_DOWN_OR_UP, NONE
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.strategy import opportunities, reserves, shutdowns


@inlined
def follow_event(sim: Sim) -> None:
    head = sim.head
    if head.shut_or_opened != NONE:
        shutdowns.pass_blame(sim, head.shut_or_opened)
        shutdowns.pass_blame(sim, head.system)
        head.shut_or_opened = NONE
    if sim.heaps[GONE_DOWN_OR_UP].count or sim.heaps[DOWN_UNSEEN].count:
        _follow_nodes(sim)


@compiled
def _follow_nodes(sim: Sim) -> None:
    changed, unseen = sim.heaps[GONE_DOWN_OR_UP], sim.heaps[DOWN_UNSEEN]
    while unseen.count:
        heaps.push_once(sim, changed, heaps.pop(sim, unseen))
    while changed.count:
        index = heaps.pop(sim, changed)
        own = sim.node_strategies[index]
        if own.reserve != NONE and sim.reserves[own.reserve].member == index:
            reserves.follow_member(sim, sim.reserves[own.reserve])
        if own.first_task < own.end_task:
            opportunities.follow_node(sim, index)

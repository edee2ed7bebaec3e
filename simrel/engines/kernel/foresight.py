"""In a large plant, fetching the rows of the next unit to fail while other events are taken.

They have left the processor's cache since its last event, and each leads to the next.
"""

from simrel.engines.kernel import trees
from simrel.engines.kernel.compiling import compiled
from simrel.engines.kernel.pointers import fetch
from simrel.engines.kernel.records import CLOCK_BITS, NEVER, NONE, ROOT, TASK, Sim

#: From about this many activities on, the tables outgrow a core's own cache.
LARGE = 2000


@compiled
def fetch_next(sim: Sim) -> None:
    frame = sim.frames[ROOT]
    while frame.earliest < NEVER:
        leaf = trees.first_due(sim, frame.tree, frame.first_leaf, NONE, frame.earliest)
        owner = sim.lists[frame.owners + leaf]
        if leaf >= frame.first_frame_leaf:
            frame = sim.frames[owner]
            continue
        if owner >> CLOCK_BITS >= TASK:
            index = owner & ((1 << CLOCK_BITS) - 1)
            way = sim.ways[index]
            fetch(sim.activities[index])
            fetch(sim.nodes[way.node])
            fetch(sim.links[way.link])
            fetch(sim.nodes[way.block])
            fetch(sim.links[way.block_link])
        return

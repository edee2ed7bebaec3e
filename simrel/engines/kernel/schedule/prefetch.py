"""In a large plant, fetching the rows of the next unit to fail while other events are taken.

Those rows have left the processor's cache since the unit's last event. Each row says where the next
is, so without this the processor would wait for them one after another.
"""

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.jit.pointers import prefetch
from simrel.engines.kernel.records.codes import CLOCK_BITS, NEVER, NONE, ROOT, TASK
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import tournament_trees

#: From about this many activities on, the tables outgrow a core's own cache.
LARGE = 2000


@compiled
def prefetch_next(sim: Sim) -> None:
    frame = sim.frames[ROOT]
    while frame.earliest < NEVER:
        leaf = tournament_trees.first_due(sim, frame.tree, frame.first_leaf, NONE, frame.earliest)
        owner = sim.lists[frame.owners + leaf]
        if leaf >= frame.first_frame_leaf:
            frame = sim.frames[owner]
            continue
        if owner >> CLOCK_BITS >= TASK:
            index = owner & ((1 << CLOCK_BITS) - 1)
            rows = sim.prefetch_rows[index]
            prefetch(sim.activities[index])
            prefetch(sim.nodes[rows.node])
            prefetch(sim.links[rows.link])
            prefetch(sim.nodes[rows.block])
            prefetch(sim.links[rows.block_link])
        return

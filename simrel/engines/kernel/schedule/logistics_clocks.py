"""The clocks of deliveries, call-outs, shifts and profiles.

They never age, and go before all other clocks. They are
 few and are set often, so they have a small tree of their own.
"""

from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import tournament_trees


@inlined
def first_due(sim: Sim) -> float:
    return sim.logistics.earliest


@inlined
def set_clock(sim: Sim, leaf: int, time: float) -> None:
    sim.logistics.earliest = tournament_trees.set_leaf(sim, sim.logistics.tree, leaf, time)


@inlined
def next_clock(sim: Sim, limit: float) -> int:
    """Of the clocks that are due by `limit`, the first in the order of ties. There is one."""
    frame = sim.logistics
    leaf = tournament_trees.first_due(sim, frame.tree, frame.first_leaf, NONE, limit)
    return sim.lists[frame.owners + leaf]

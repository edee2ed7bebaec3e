"""Operating time, which stands still outside the plant's hours, and the clocks that run in it.

They are those of buffers, ramps and reserves. They go after all other clocks, and have a tree of
their own.
"""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import NEVER, NONE
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import tournament_trees


@inlined
def operating_time(sim: Sim) -> float:
    if not sim.has_production:
        return sim.head.now
    frame = sim.operating
    return frame.own_time + (sim.head.now - frame.parent_time) * frame.rate


@inlined
def is_open(sim: Sim) -> bool:
    return not sim.has_production or sim.operating.rate > 0


@inlined
def closed_time(sim: Sim) -> float:
    """The time outside the hours so far."""
    return sim.head.closed_time + (
        0.0 if is_open(sim) else sim.head.now - sim.operating.parent_time
    )


@compiled
def set_open(sim: Sim, rate: float) -> None:
    """The rate is 1 within the hours, and 0 outside them."""
    frame = sim.operating
    sim.head.closed_time, frame.own_time = closed_time(sim), operating_time(sim)
    frame.parent_time, frame.rate = sim.head.now, rate


@inlined
def first_due(sim: Sim) -> float:
    frame = sim.operating
    return frame.parent_time + (frame.earliest - frame.own_time) if is_open(sim) else NEVER


@inlined
def set_clock(sim: Sim, leaf: int, wait: float) -> None:
    frame = sim.operating
    frame.earliest = tournament_trees.set_leaf(sim, frame.tree, leaf, operating_time(sim) + wait)


@inlined
def time_to(sim: Sim, leaf: int) -> float:
    return sim.due[sim.operating.tree + leaf] - operating_time(sim)


@inlined
def next_clock(sim: Sim, limit: float) -> int:
    """Of the clocks that are due by `limit`, the first in the order of ties. There is one."""
    frame = sim.operating
    own_limit = frame.earliest + (limit - first_due(sim))
    leaf = tournament_trees.first_due(sim, frame.tree, frame.first_leaf, NONE, own_limit)
    return sim.lists[frame.owners + leaf]

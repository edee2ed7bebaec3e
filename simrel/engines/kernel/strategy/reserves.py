"""The reserve of a block with a ride-through."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment.blocks import mark_stale
from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.codes import DEGRADED, NEVER
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.strategy import Reserve
from simrel.engines.kernel.schedule import operating_clocks
from simrel.engines.kernel.schedule.forced_draws import await_refill
from simrel.engines.kernel.tallies.changed_nodes import mark_changed
from simrel.engines.kernel.tallies.history import record


@compiled
def follow_member(sim: Sim, reserve: Reserve) -> None:
    mark_changed(sim, reserve.node)
    if reserve.is_drawn_on != (sim.nodes[reserve.member].condition <= DEGRADED):
        return
    reserve.is_drawn_on, wait = not reserve.is_drawn_on, NEVER
    if reserve.is_drawn_on:
        record(sim, Happening.RIDE_THROUGH, reserve.node)
        elapsed = sim.head.now - reserve.since
        gained = reserve.time * elapsed / reserve.recharge if reserve.recharge else reserve.time
        gained = 0.0 if reserve.back_in == sim.head.instant else gained
        wait = min(reserve.time, reserve.left + gained)
    else:
        reserve.left = 0.0 if reserve.is_spent else operating_clocks.time_to(sim, reserve.leaf)
        reserve.since, reserve.is_spent = sim.head.now, False
        reserve.back_in = sim.head.instant
        if sim.is_forced and reserve.recharge > 0:
            await_refill(sim, reserve.recharge * (1 - reserve.left / reserve.time))
    operating_clocks.set_clock(sim, reserve.leaf, wait)


@compiled
def run_out(sim: Sim, index: int) -> None:
    reserve = sim.reserves[sim.node_strategies[index].reserve]
    record(sim, Happening.RESERVE_EMPTY, index)
    operating_clocks.set_clock(sim, reserve.leaf, NEVER)
    reserve.is_spent, sim.head.cause = True, sim.nodes[reserve.member].down_by
    mark_stale(sim, index)

"""A block's ramp after each outage."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.codes import DEGRADED, NEVER
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import operating_clocks
from simrel.engines.kernel.schedule.draws import STEP, draw
from simrel.engines.kernel.tallies.changed_nodes import mark_changed
from simrel.engines.kernel.tallies.history import record


@compiled
def follow_block(sim: Sim, index: int, condition: int) -> None:
    """A block with a ramp is about to have that condition."""
    is_up, ramp = condition <= DEGRADED, sim.ramps[sim.outputs[index].ramp]
    if is_up == (sim.nodes[index].condition <= DEGRADED):
        return
    time = 0.0
    if is_up:
        ramp.stream += STEP
        time = draw(sim, sim.laws[ramp.law], ramp.stream)
    sim.outputs[index].share = ramp.share if time > 0 else 1.0
    operating_clocks.set_clock(sim, ramp.leaf, time if time > 0 else NEVER)


@compiled
def end_ramp(sim: Sim, index: int) -> None:
    record(sim, Happening.RAMP_END, index)
    sim.outputs[index].share = 1.0
    operating_clocks.set_clock(sim, sim.ramps[sim.outputs[index].ramp].leaf, NEVER)
    mark_changed(sim, index)

"""How close two times must be to count as one instant."""

from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.records.sim import Sim
from simrel.model.plant import TIE_SHARE


@inlined
def tie_width(sim: Sim, now: float) -> float:
    return TIE_SHARE * min(sim.head.origin + now, sim.head.tie_span)


@inlined
def age_width(sim: Sim) -> float:
    """The most that a unit can age within the present instant."""
    return tie_width(sim, sim.head.now) * sim.head.fastest_ageing

"""A law's cumulative hazard and its inverse, from the tables of `laws.wear`."""

import math

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.schedule import Law
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.search import count_up_to


@compiled
def hazard_at(sim: Sim, law: Law, age: float) -> float:
    if age <= law.shift:
        return 0.0
    count, reached = int(law.form), math.log((age - law.shift) / law.scale)
    return math.exp(_between(sim, law.values, law.values + count, count, reached))


@compiled
def age_at(sim: Sim, law: Law, hazard: float) -> float:
    count, ages = int(law.form), law.values
    found = _between(sim, ages + count, ages, count, math.log(hazard))
    return law.shift + law.scale * math.exp(found)


@compiled
def _between(sim: Sim, known: int, wanted: int, count: int, value: float) -> float:
    """Interpolate from one list of `values` to another. Below the first knot the line goes on."""
    values, right = sim.values, max(1, count_up_to(sim, known, count, value))
    if right == count or values[known + right] == values[known + right - 1]:
        return values[wanted + right - 1]
    left = right - 1
    share = (value - values[known + left]) / (values[known + right] - values[known + left])
    return values[wanted + left] + share * (values[wanted + right] - values[wanted + left])

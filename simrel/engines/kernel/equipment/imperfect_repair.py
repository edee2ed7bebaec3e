"""Imperfect repair, by Kijima's virtual age (type II). It is `laws.wear`, compiled."""

import math

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records import EMPIRICAL, Activity, Law, Sim
from simrel.engines.kernel.schedule.draws import STEP, uniform
from simrel.engines.kernel.schedule.search import count_up_to
from simrel.engines.kernel.schedule.ties import age_width
from simrel.laws.wear import REACHED
from simrel.model.plant import SHORTEST_RUN


@compiled
def restore_in_part(sim: Sim, mode: Activity, share: float) -> None:
    age = (1 - share) * (mode.due_age - mode.age_left)
    mode.due_stream += STEP
    life = _failure_age(sim, sim.laws[mode.worn_law], age, uniform(mode.due_stream))
    mode.age_left = max(life - age, SHORTEST_RUN * age_width(sim))
    mode.due_age = age + mode.age_left


@compiled
def _failure_age(sim: Sim, law: Law, age: float, u: float) -> float:
    count, ages = int(law.form), law.values
    if law.family == EMPIRICAL:
        passed = min(count_up_to(sim, ages, count, age * REACHED - law.shift), count - 1)
        return law.shift + sim.values[ages + passed + int(u * (count - passed))]
    hazards, hazard = ages + count, -math.log(1 - u)
    if age > law.shift:
        reached = math.log((age - law.shift) / law.scale)
        hazard += math.exp(_between(sim, ages, hazards, count, reached))
    return law.shift + law.scale * math.exp(_between(sim, hazards, ages, count, math.log(hazard)))


@compiled
def _between(sim: Sim, known: int, wanted: int, count: int, value: float) -> float:
    """Interpolate from one list of `values` to another."""
    values, right = sim.values, count_up_to(sim, known, count, value)
    if right == 0 or right == count:
        return values[wanted + max(0, right - 1)]
    left = right - 1
    share = (value - values[known + left]) / (values[known + right] - values[known + left])
    return values[wanted + left] + share * (values[wanted + right] - values[wanted + left])

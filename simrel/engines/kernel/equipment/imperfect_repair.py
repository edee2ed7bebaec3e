"""Imperfect repair, by Kijima's virtual age (type II). It is `laws.wear`, compiled."""

import math

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.codes import EMPIRICAL
from simrel.engines.kernel.records.schedule import Law
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Activity
from simrel.engines.kernel.schedule.draws import STEP, uniform
from simrel.engines.kernel.schedule.hazards import age_at, hazard_at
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
    return age_at(sim, law, hazard_at(sim, law, age) - math.log(1 - u))

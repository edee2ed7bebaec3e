"""The states in which a plant may start when its units have ages, each with its chance."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy import special

from simrel.exact.numerics.erlang_stages import Timing
from simrel.exact.states.layout import StateLayout
from simrel.exact.states.unit_state import UnitState
from simrel.exact.states.variables import LocalState, State
from simrel.exact.unsolvable import too_many_states
from simrel.model.jobs import Kind
from simrel.model.plant import Plant
from simrel.model.rules import Role


def first_states(layout: StateLayout, most_states: int) -> Iterator[tuple[State, float]]:
    """Nothing, if the ages make no difference to this subsystem."""
    new, arrivals, open_places = layout.first_state
    choices = [_aged(layout.plant, local, most_states) for local in new]
    if all(list(each) == [local] for each, local in zip(choices, new, strict=True)):
        return
    if math.prod(map(len, choices)) > most_states:
        raise too_many_states(most_states)
    for chosen in itertools.product(*(each.items() for each in choices)):
        local_states, chances = zip(*chosen, strict=True)
        yield (local_states, arrivals, open_places), math.prod(chances)


def _aged(plant: Plant, new: LocalState, most_states: int) -> dict[LocalState, float]:
    """A pool's units are aged one at a time. Only those that start on duty can have an age."""
    variable = new.variable
    chances = {new: 1.0}
    if variable.is_role:
        return chances
    own = [each for each in variable.activities if each.type.kind is not Kind.SWITCH]
    units = len(variable.pool.members) if variable.pool else 1
    for unit in range(units):
        # The activities of a component's units follow each other.
        ages = [plant.activities[each.plant_index + unit * len(own)].age for each in own]
        by_activity = [_stages(each.due, age) for each, age in zip(own, ages, strict=True)]
        if any(map(max, by_activity)):
            chances = _with_one_aged(chances, by_activity, most_states)
    return chances


def _with_one_aged(
    before: dict[LocalState, float], by_activity: list[dict[int, float]], most_states: int
) -> dict[LocalState, float]:
    after: dict[LocalState, float] = {}
    for local, chance in before.items():
        new = next(u for u, _ in local.counts if u.role is Role.ON_DUTY and not any(u.stages))
        for chosen in itertools.product(*(each.items() for each in by_activity)):
            stages, chances = zip(*chosen, strict=True)
            counts: Counter[UnitState] = Counter(dict(local.counts))
            counts[new] -= 1
            counts[new._replace(stages=(*stages, *new.stages[len(stages) :]))] += 1
            aged = local.variable.state(counts, local.duty)
            after[aged] = after.get(aged, 0) + chance * math.prod(chances)
            if len(after) > most_states:
                raise too_many_states(most_states)
    return after


def _stages(due: Timing, age: float) -> dict[int, float]:
    """How many stages have passed by that age: a Poisson count, given that it is not all."""
    passed = np.arange(max(1, due.stages))
    chances = special.softmax(special.xlogy(passed, due.rate * age) - special.gammaln(passed + 1))
    return {stage: chance for stage, chance in enumerate(chances.tolist()) if chance}

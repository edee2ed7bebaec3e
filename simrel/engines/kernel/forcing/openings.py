"""Listing a history's chances to branch."""

from simrel.engines.kernel.forcing.classes import class_of
from simrel.engines.kernel.forcing.importance import tried
from simrel.engines.kernel.forcing.sources import hazard_between, speed_of
from simrel.engines.kernel.forcing.weighted import allow_for_unforced
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.forcing import FAILURE, History
from simrel.engines.kernel.records.sim import Sim

#: The work of looking at one source, counted in events.
_LOOK = 1 / 24
#: An importance above this may be that of an outage behind a ride-through.
_BY_ITSELF = 0.9


@compiled
def list_failures(
    sim: Sim, history: History, threshold: float, start: float, end: float, every: float
) -> None:
    """Those that are forced within a span without events, which stands for `every` spans."""
    forcing, disturbed = sim.forcing, sim.heaps[sim.forcing.disturbed]
    forcing.mark += 1
    alike, after = NONE, 0.0
    for slot in range(disturbed.start, disturbed.start + disturbed.count):
        subsystem = sim.gates[sim.slots[slot].member * disturbed.sign]
        for entry in range(subsystem.first_source, subsystem.end_source):
            index = sim.lists[entry]
            source = sim.sources[index]
            if source.mark == forcing.mark:
                continue
            source.mark = forcing.mark
            if speed_of(sim, sim.activities[index]) > 0:
                if source.alike != alike:
                    alike, after = source.alike, tried(sim, source)
                if after >= threshold:
                    _add(sim, history, index, after, start, end, every)
    if forcing.greatest_nominal >= threshold:
        sim.weighted.work += _LOOK * sim.head.activity_count
        for index in range(sim.head.activity_count):
            source = sim.sources[index]
            if source.nominal_after >= threshold and source.mark != forcing.mark:
                _add(sim, history, index, source.nominal_after, start, end, every)


@compiled
def _add(
    sim: Sim, history: History, index: int, after: float, start: float, end: float, every: float
) -> None:
    source, speed = sim.sources[index], speed_of(sim, sim.activities[index])
    chance = every * hazard_between(sim, index, speed, start, end) if speed > 0 else 0.0
    if chance > 0 and not source.can_be_forced:
        # Unless it brings the outage by itself, other units must stop while it lasts.
        failures = min(1.0, after) if after > _BY_ITSELF else after * source.of_usual_stop
        allow_for_unforced(
            sim, history.weight * failures, history.weight, chance, source.of_usual_repair
        )
    elif chance > 0:
        opening = sim.openings[sim.forcing.opening_count]
        sim.forcing.opening_count += 1
        opening.kind, opening.origin, opening.group = FAILURE, index, source.group
        opening.instant, opening.stop, opening.chance = sim.head.instant, history.stop, chance
        opening.start, opening.end, opening.time_left = start, end, history.age
        opening.row, opening.importance = class_of(sim, history, opening, after), history.importance
        sim.weighted.work += 0.5


@inlined
def complete_draws(sim: Sim, history: History, first: int, importance: float) -> None:
    """Those from `first` on were noted in the instant that has just ended."""
    for index in range(first, sim.forcing.opening_count):
        opening = sim.openings[index]
        opening.instant, opening.stop = sim.head.instant - 1, history.stop
        opening.row, opening.importance = class_of(sim, history, opening, importance), NONE
        sim.weighted.work += 1


@compiled
def end_time_left(sim: Sim, history: History, importance: float) -> None:
    """The importance has fallen to that. The longer it took, the more could follow a failure."""
    forcing = sim.forcing
    for index in range(forcing.first_untimed, forcing.opening_count):
        opening = sim.openings[index]
        if opening.importance > importance:
            opening.time_left, opening.importance = history.age - opening.time_left, NONE
        forcing.first_untimed += opening.importance == NONE and index == forcing.first_untimed

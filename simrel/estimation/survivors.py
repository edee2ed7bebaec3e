"""How long a plant may last once it has survived its first dangers.

A new plant need not be at its best. Its calendar may start late, and units that start together wear
out together. The few replications that get past that may outlive all the others, so a pilot run
follows the plant through its failures, to see how long it then stays up.
"""

from dataclasses import replace
from typing import NamedTuple

from simrel.engines.choosing import engine_named
from simrel.engines.interface import Totals
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Calls, Threads, Workers
from simrel.model.plant import Condition, Kind, Plant

_REPLICATIONS = 4
#: The pilot is long enough once each replication has failed this often.
_FAILURES = 10
_GROWTH = 8


class Pilot(NamedTuple):
    #: The up time per failure.
    life: float = 0.0
    #: Whether it met no failure, so that the life may be longer still.
    is_cut_off: bool = False
    events: int = 0


def may_improve(plant: Plant) -> bool:
    """A plant whose lives are all exponential, and that keeps no calendar, is best when new."""
    return any(
        job.every or (job.kind is not Kind.SWITCH and job.life and not job.life.memoryless)
        for job in plant.job_types
    )


def pilot(workers: Workers, settings: Settings, first: float, most: float) -> Pilot:
    """It takes from `first` up to `most` events."""
    plant = workers.engine.plant
    if not any(each.first > (each.type.every or each.first) for each in plant.activities):
        return _piloted(workers, first, most)
    # A unit that is never repaired would not live to see a late calendar.
    activities = (replace(a, first=min(a.first, a.type.every or 0)) for a in plant.activities)
    begun = replace(plant, activities=tuple(activities))
    engine = engine_named(settings.engine, begun, settings.seed, (), workers.watcher.compiling)
    with Threads(engine, settings.thread_count, workers.watcher) as local:
        return _piloted(local, first, most)


def _piloted(workers: Workers, events: float, most: float) -> Pilot:
    found, spent, up_before = Pilot(), 0, -1.0
    while length := int(min(events, most - spent) / _REPLICATIONS):
        orders = [(number, [length]) for number in range(_REPLICATIONS)]
        ends = [marks[0] for marks in workers.map(Calls("follow", orders, len(orders), length))]
        totals = Totals.combine(lambda *tallies: sum(tallies), *ends)
        up, failures = totals.time_in[0, : Condition.MAINTENANCE].sum(), totals.failures[0]
        spent += int(totals.events)
        found = Pilot(float(up / max(1, failures)), not failures, spent)
        is_enough = min(each.failures[0] for each in ends) >= _FAILURES or up == up_before
        if is_enough or most - spent < 2 * events:
            break
        events, up_before = events * _GROWTH, up
    return found

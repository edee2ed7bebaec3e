"""The pilot run of the MTSF: how long a plant may last once it has survived its early life.

A new plant need not be at its best. Its calendar may start late, and units that start together wear
out together. The few replications that get past that may outlive all the others, so a pilot run
follows the plant through its failures, to see how long it then stays up.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simrel.engines.choosing import engine_named
from simrel.engines.interface import Totals
from simrel.estimation.settings import Settings
from simrel.estimation.unseen.fixed_cycles import PHASE_DECAYS
from simrel.estimation.unseen.mean_times import inverse
from simrel.estimation.workers import Calls, Threads, Workers
from simrel.model import nominal
from simrel.model.jobs import Kind
from simrel.model.plant import Condition, Plant
from simrel.model.production import Varies

_REPLICATIONS = _SEGMENTS = 4
#: The pilot is long enough once each replication has failed this often.
_FAILURES = 10
_GROWTH = 8
_HARDLY_EVER = 1e-9
#: Lives with a smaller cv keep units in step for longer than those failures take.
_REGULAR = 0.1


class Pilot(NamedTuple):
    #: The most up time per failure.
    life: float = 0.0
    #: Whether it met no failure, so that the life may be longer still.
    is_cut_off: bool = False
    events: int = 0


def may_improve(plant: Plant) -> bool:
    """A plant whose lives are all exponential, and that keeps no calendar, is best when new.

    Its buffers must start full too, and its stress be steady.
    """
    if any(each.start < 1 for each in plant.buffers) or plant.profile_of(Varies.STRESS):
        return True
    return any(
        job.every or (job.kind is not Kind.SWITCH and job.life and not job.life.memoryless)
        for job in plant.job_types
    )


def pilot(workers: Workers, settings: Settings, first: float, most: float) -> Pilot:
    """Run the pilot. It starts with `first` events, and takes `most` at most."""
    plant = _as_survivors_find_it(workers.engine.plant)
    if plant is workers.engine.plant:
        return _run_pilot(workers, first, most)
    engine = engine_named(settings.engine, plant, settings.seed, (), workers.listener.compiling)
    with Threads(engine, settings.thread_count, workers.listener) as local:
        return _run_pilot(local, first, most)


def _as_survivors_find_it(plant: Plant) -> Plant:
    # A unit that is never repaired would not live to see a late calendar.
    if any(each.first > (each.type.every or each.first) for each in plant.activities):
        begun = (replace(a, first=min(a.first, a.type.every or 0)) for a in plant.activities)
        plant = replace(plant, activities=tuple(begun))
    # Nor would an old one live to be renewed, which a survivor has been.
    if not plant.starts_new:
        jobs = (each for each in plant.activities if each.type.duration and each.type.restores)
        renewed = {mode for each in jobs for mode in each.restarts}
        new = (replace(a, age=0.0) if at in renewed else a for at, a in enumerate(plant.activities))
        plant = replace(plant, activities=tuple(new))
    # No survivor has been through a switch that fails the system, so its spare keeps no duty.
    blocks = list(plant.blocks)
    for at, (node, block) in enumerate(plant.indexed_blocks):
        standby = block.standby
        if not standby or standby.back or node in plant.components or plant.has_cover(node):
            continue
        if standby.delay.quantile(_HARDLY_EVER) > _reserves_above(plant, node):
            blocks[at] = replace(block, standby=replace(standby, back=True))
    return plant if blocks == [*plant.blocks] else replace(plant, blocks=tuple(blocks))


def _reserves_above(plant: Plant, node: int) -> float:
    reserve = plant.block(node).ride_through
    above = max((_reserves_above(plant, holder) for holder in plant.holders[node]), default=0.0)
    return above + (reserve.time if reserve else 0.0)


def _run_pilot(workers: Workers, events: float, most: float) -> Pilot:
    found, spent, up_before = Pilot(), 0, -1.0
    least_time = _time_in_step(workers.engine.plant)
    while length := int(min(events, most - spent) / _REPLICATIONS):
        marks = [length * (segment + 1) // _SEGMENTS for segment in range(_SEGMENTS)]
        arguments = [(number, marks) for number in range(_REPLICATIONS)]
        followed = workers.map(Calls("follow", arguments, len(arguments), length))
        # By replication and mark.
        tallies = np.array([[_tallies(totals) for totals in each] for each in followed])
        up, time, failures, counted = np.moveaxis(tallies, -1, 0)
        spent += int(counted[:, -1].sum())
        # Failures may come in clusters, so the segment with the fewest says more than the mean.
        lives = np.diff(up, prepend=0) / np.maximum(1, np.diff(failures, prepend=0))
        life = max(lives.max(), up[:, -1].sum() / max(1, failures[:, -1].sum()))
        found = Pilot(float(life), not failures.any(), spent)
        is_enough = (failures[:, -1] >= _FAILURES).all() and (time[:, -1] >= least_time).all()
        if is_enough or up[:, -1].sum() == up_before or most - spent < 2 * events:
            break
        events, up_before = events * _GROWTH, up[:, -1].sum()
    return found


def _tallies(totals: Totals) -> list[float]:
    system = totals.time_in[0]
    up = system[: Condition.MAINTENANCE].sum() + totals.closed
    return [up, system.sum() + totals.closed, totals.failures[0], float(totals.events)]


def _time_in_step(plant: Plant) -> float:
    """How long units with regular lives stay in step. It matters only if outages can be covered."""
    if all(b.needed == len(b.members) and not b.ride_through for b in plant.blocks):
        return 0.0
    times = (
        PHASE_DECAYS * job.life.mean / speed * inverse(2 * (math.pi * job.life.cv) ** 2)
        for job, speed in zip(plant.job_types, nominal.ageing_speeds(plant), strict=True)
        if job.kind is Kind.MODE and job.life and job.life.cv < _REGULAR and speed
    )
    return max(times, default=0.0)

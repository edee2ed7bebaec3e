"""How a plant runs while nothing is down: its capacities, its flow and its speeds of ageing."""

import bisect
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

from simrel.model.jobs import Crew, JobType, Kind
from simrel.model.plant import Plant
from simrel.model.production import FULL_SCALE, Varies
from simrel.scenario.values.hours import Hours
from simrel.scenario.values.profiles import Profile


def open_share(plant: Plant) -> float:
    """The share of the calendar that lies within the operating hours."""
    hours = plant.profile_of(Varies.HOURS)
    return hours.mean if hours else 1.0


def peak_demand(plant: Plant) -> float:
    """In units of output per unit time. It is 0 if the plant has no capacities."""
    profile = plant.profile_of(Varies.DEMAND)
    return profile.peak / FULL_SCALE * plant.output_scale if profile else plant.demand or 0.0


def capacities(plant: Plant, of_profile: Callable[[Profile], float]) -> list[float]:
    """By node, in `FULL_SCALE`. The first members of standby blocks are on duty."""
    found = [float(node.capacity) for node in plant.nodes]
    for node, profile in _profiles(plant, Varies.CAPACITY).items():
        found[node] = of_profile(profile)
    for node, block in plant.indexed_blocks:
        members = [found[each] for each in block.members[: block.needed if block.standby else None]]
        found[node] = min(found[node], min(members) if block.in_series else sum(members))
    return found


def station_capacities(plant: Plant) -> list[float]:
    """By station: its mean capacity, or the mean demand, in units of output per unit time."""
    assert plant.line is not None
    assert plant.demand is not None
    of_nodes = capacities(plant, lambda profile: profile.mean)
    own = _profiles(plant, Varies.CAPACITY)
    found = []
    for station in plant.line.stations[:-1]:
        node = station.node
        assert node is not None
        capacity = of_nodes[node]
        if station.is_outlet:
            capacity = own[node].mean if node in own else plant.nodes[node].capacity
        found.append(min(capacity, station.ceiling) / FULL_SCALE * plant.output_scale)
    return [*found, plant.demand if plant.line.is_held_to_demand else plant.output_scale]


def may_fall_short(plant: Plant) -> bool:
    """Whether output may be lost while nothing is down."""
    if plant.line is None:
        return False
    # A spare may be smaller, or still on its way, when the unit that it stands in for is back.
    if any(block.standby for block in plant.blocks):
        return True
    return capacities(plant, lambda each: min(each.values))[plant.system] < plant.line.peak_demand


def time_on_stock(plant: Plant) -> float:
    """For how long a buffer at the end of the line is sure to meet the demand from time 0."""
    if plant.line is None or (last := plant.line.stations[-1].buffer) is None:
        return 0.0
    return plant.buffers[last].size * plant.buffers[last].start / peak_demand(plant)


def stresses(plant: Plant, of_profile: Callable[[Profile], float]) -> list[float]:
    """By node: its own stress times that of the blocks above it."""
    found = [node.stress for node in plant.nodes]
    for node, profile in _profiles(plant, Varies.STRESS).items():
        found[node] = of_profile(profile)
    for node in reversed(range(plant.system)):
        found[node] *= max((found[holder] for holder in plant.holders[node]), default=1.0)
    return found


@lru_cache(maxsize=1)
def ageing_speeds(plant: Plant) -> tuple[float, ...]:
    """By job type: the mean age that it gains on duty, per unit of calendar time."""
    speeds = stresses(plant, lambda profile: profile.mean)
    if plant.line and plant.line.wears_by_output:
        speeds = [speed * use for speed, use in zip(speeds, _utilisations(plant), strict=True)]
    share = open_share(plant)
    return tuple(speeds[job.owner] * share if goes_by_age(job) else 1.0 for job in plant.job_types)


def goes_by_age(job: JobType) -> bool:
    """Whether it falls due by a unit's age. Named common causes go by the calendar."""
    if job.warning or (job.opportunity and not job.every):
        return True
    return job.life is not None and (job.kind is not Kind.SHOCK or job.is_beta)


def joint_crew(plant: Plant, crews: Sequence[int]) -> Crew:
    """Those crews as a job that needs them all finds them: their call-out, and common hours."""
    joint, *others = (plant.crews[each] for each in crews)
    for other in others:
        hours = _common(joint.hours, other.hours)
        size, callout = min(joint.size, other.size), joint.callout or other.callout
        joint = replace(joint, size=size, callout=callout, hours=hours)
    return joint


def _common(one: Hours | None, other: Hours | None) -> Hours | None:
    """The hours that lie within both, or the first if there are none."""
    if one is None or other is None:
        return one or other
    edges, starts_open = [], one.starts_open and other.starts_open
    is_open = starts_open
    for edge in sorted({*one.edges, *other.edges}):
        if all(e.starts_open != bisect.bisect(e.edges, edge) % 2 for e in (one, other)) != is_open:
            edges.append(edge)
            is_open = not is_open
    return replace(one, starts_open=starts_open, edges=tuple(edges)) if edges else one


def _utilisations(plant: Plant) -> list[float]:
    """By node: the flow over the capacity of its stage."""
    assert plant.line is not None
    of_stations, found = station_capacities(plant), [1.0] * len(plant.nodes)
    flow = min(of_stations)
    for station in plant.line.stations:
        if station.node is not None and not (station.is_outlet or station.is_unlimited):
            capacity = min(of_stations[at] for at in station.stage)
            found[station.node] = flow / capacity if capacity else 0.0
    for node in reversed(range(plant.system)):
        found[node] *= max((found[holder] for holder in plant.holders[node]), default=1.0)
    return found


def _profiles(plant: Plant, varies: Varies) -> dict[int, Profile]:
    schedules = (each for each in plant.schedules if each.varies is varies)
    return {node: each.profile for each in schedules for node in each.nodes}

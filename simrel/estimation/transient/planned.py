"""What a mission would bring if nothing ever went wrong. It is known without simulating."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simrel.engines.interface import Floats
from simrel.model.plant import Plant
from simrel.model.production import FULL_SCALE, Varies
from simrel.scenario.values.profiles import Profile, annuity

#: So many weeks of operating hours are held in memory at once.
_WEEKS_AT_ONCE = 20_000


def operating_time(plant: Plant, until: ArrayLike, discount: float = 0.0) -> Floats:
    """From time 0 to each of those times. A moment at t counts exp(-discount t)."""
    hours = plant.profile_of(Varies.HOURS)
    return hours.integral(until, discount) if hours else annuity(until, discount)


def demanded(plant: Plant, until: ArrayLike, discount: float = 0.0) -> Floats:
    """The output that is asked for within the operating hours."""
    demand, hours = plant.profile_of(Varies.DEMAND), plant.profile_of(Varies.HOURS)
    if demand is None:
        return (plant.demand or 0.0) * operating_time(plant, until, discount)
    times = np.asarray(until, float)
    total = _within(hours, demand, times, discount) if hours else demand.integral(times, discount)
    return total / FULL_SCALE * plant.output_scale


def profit(plant: Plant, until: ArrayLike, discount: float = 0.0) -> Floats:
    """Full revenue less salaries."""
    revenue = plant.revenue * operating_time(plant, until, discount)
    sales = plant.revenue_per_output * demanded(plant, until, discount)
    return revenue + sales - plant.salaries * annuity(until, discount)


def _within(hours: Profile, demand: Profile, until: Floats, discount: float) -> Floats:
    """The integral of the product of the two, shift by shift."""
    total, weeks = np.zeros(until.shape), math.ceil(until.max() / hours.period)
    for first in range(0, weeks, _WEEKS_AT_ONCE):
        mondays = hours.period * np.arange(first, min(weeks, first + _WEEKS_AT_ONCE) + 1)
        edges = np.append(np.add.outer(mondays[:-1], hours.starts), mondays[-1])
        is_open = np.resize(hours.values, len(edges))
        at_edges = demand.integral(edges, discount)
        before = np.append(0, np.cumsum(np.diff(at_edges) * is_open[:-1]))
        ends = np.clip(until, edges[0], edges[-1])
        step = np.searchsorted(edges, ends, side="right") - 1
        total += before[step] + is_open[step] * (demand.integral(ends, discount) - at_edges[step])
    return total

"""How far a buffer may be thrown by one outage, and how long it takes to forget that or its start.

A level is a random walk between two walls. It forgets a shift only at the walls, where flow is
turned away. So the time that a run has spent there says how slow the buffer is.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simrel.engines.interface import Floats
from simrel.estimation.unseen.lasting_states import Observed
from simrel.model import nominal
from simrel.model.plant import Plant

#: A buffer that one outage has emptied lets others through. At least so many are allowed for.
_OUTAGES_IN_A_ROW = 10
#: Capacities that differ by less than this share are balanced.
_BALANCED = 1e-9
#: The mean level over a window varies 2 tau / T times as much as the level itself, where tau is
#: the relaxation time and T the window. This share leaves about four tau in the warm-up.
_SETTLED, _FAR_FROM_SETTLED = 0.15, 0.5
_LENGTHENING = 3.0
#: A rare, brief excursion also moves the mean, but falls between the marks. In a buffer that is
#: slow, the levels at the marks go with the mean by more than this.
_LEAST_CORRELATION = 0.3
#: A spread below this share of the size is rounding.
_ROUNDING = 1e-9
#: A run has met a wall often once it has spent this many long outages there.
_OFTEN = 30


class Excursions(NamedTuple):
    """By buffer: a large excursion of its level."""

    #: How far it goes, in units of output.
    depth: Floats
    #: How long the buffer then takes to recover.
    recovery: Floats
    #: How much of that time to allow for in its mean level. A level that often goes from wall to
    #: wall has shown its excursions, and only a longer outage is left to meet.
    unmet: Floats


def excursions(plant: Plant, outage: float, observed: Observed, longest: float) -> Excursions:
    """Those that an `outage` of that length begins. None lasts beyond `longest`."""
    if not plant.buffers:
        return Excursions(*np.zeros((3, 0)))
    assert plant.line is not None
    sizes = np.array([buffer.size for buffer in plant.buffers])
    in_a_row = np.full(len(sizes), float(_OUTAGES_IN_A_ROW))
    if observed.buffers is None or observed.stations is None or not observed.time:
        depth = np.minimum(sizes, in_a_row * outage * nominal.peak_demand(plant))
        return Excursions(depth, *[np.where(depth > 0, longest, 0)] * 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        at_walls = observed.buffers[:, 1:3].sum(axis=1) / observed.time
        in_a_row = np.maximum(in_a_row, 1 / at_walls)
        depth = np.fmin(sizes, in_a_row * outage * nominal.peak_demand(plant))
        recovery = depth / np.array([*_turned_away(plant, observed)])
        recovery = np.where(depth > 0, np.minimum(recovery, longest), 0)
        visits = observed.buffers[:, 1:3].min(axis=1) / outage
        return Excursions(depth, recovery, np.fmin(recovery, outage + recovery * _OFTEN / visits))


def _turned_away(plant: Plant, observed: Observed) -> Iterator[float]:
    """By buffer: about how much flow its walls turn away, per unit time."""
    assert plant.line is not None
    assert observed.stations is not None
    capacities = np.array(nominal.station_capacities(plant))
    starved, blocked = observed.stations[:, 1:].T / observed.time
    up_to = np.minimum.accumulate(capacities)
    from_on = np.minimum.accumulate(capacities[::-1])[::-1]
    for at, station in enumerate(plant.line.stations):
        if station.buffer is not None:
            before, after = up_to[at - 1], from_on[at]
            flow, surplus = min(before, after), abs(before - after)
            slight = surplus if surplus > _BALANCED * flow else flow
            when_full, when_empty = (slight, flow) if before > after else (flow, slight)
            yield float(blocked[at - 1] * when_full + starved[at] * when_empty)


def lengthenings(plant: Plant, levels: Floats) -> Iterator[tuple[float, str]]:
    """How many times longer the warm-up must be for each slow buffer, with the reason.

    `levels` is by replication and buffer: the level at the window's start, middle and end, and its
    mean over the window. The ratio of their variances estimates the integrated autocorrelation
    time. A buffer that is still on its way from its start varies little, but its level drifts.
    """
    if len(levels) < 3:
        return
    centred = levels - levels.mean(axis=0)
    marks, mean = centred[..., :3], centred[..., 3]
    of_level, of_mean = (marks**2).mean(axis=(0, 2)), (mean**2).mean(axis=0)
    correlation = _correlation(mean, marks.sum(axis=-1))
    if plant.schedules or any(block.shutdowns for block in plant.blocks):
        # A window starts and ends in the same season, so the change leaves the seasons out.
        change = marks[..., 2] - marks[..., 0]
        of_level = np.minimum(of_level, (change**2).mean(axis=0) / 2)
        correlation = np.maximum(correlation, _correlation(mean, change))
    is_slow = (of_mean > _SETTLED * of_level) & (correlation > _LEAST_CORRELATION)
    for at, buffer in enumerate(plant.buffers):
        if is_slow[at] and of_level[at] > (_ROUNDING * buffer.size) ** 2:
            factor = math.inf if of_mean[at] > _FAR_FROM_SETTLED * of_level[at] else _LENGTHENING
            yield factor, f"the level of `{buffer.name_in_file}` is slow to settle"


def _correlation(one: Floats, other: Floats) -> Floats:
    """Pearson's, along the first axis, of values whose means are 0."""
    scale = np.sqrt((one**2).sum(axis=0) * (other**2).sum(axis=0))
    return np.asarray((one * other).sum(axis=0) / np.where(scale > 0, scale, 1))

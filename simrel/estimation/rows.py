"""From arrays of intervals to the rows of a result, with notes on what was hardly seen."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from simrel.estimation.intervals import Interval
from simrel.estimation.pairing import PairableEstimate
from simrel.model.measures import Estimate

FEW = 10

UNSETTLED = "the plant had not settled, so the true value may lie outside the interval"
NO_HOURS = "there are no operating hours in that time"
NO_DEMAND = "nothing is demanded in that time"
NO_CHANCE = "exact: nothing in the plant is left to chance"
_IMPOSSIBLE = "exact: it cannot be otherwise in this plant"
_NEVER_FAILS = "it cannot fail in this plant"
_NO_EXCEPTION = "it was 100% in all that was simulated, so the bound is one-sided"
_NEVER_SEEN = "never seen, so the bound is one-sided"
_NOTHING = "nothing was seen to estimate it from"
_ONE_BOUND = "there are too few replications for a bound on both sides"
_NO_INTERVAL = "too little was seen for an interval"


def rows(
    measure: str,
    names: Sequence[str],
    interval: Interval,
    times: Sequence[float | None] = (None,),
    failures: ArrayLike = math.inf,
    with_notes: bool = True,
) -> Iterator[Estimate]:
    """A row for each name and time. `failures` is how many each rests on, where that matters."""
    columns = [np.ravel(each).tolist() for each in np.broadcast_arrays(*interval, failures)]
    places = itertools.product(names, times)
    influence = (
        interval.influence.reshape(-1, interval.influence.shape[-1])
        if interval.influence.size
        else None
    )
    for at, ((name, time), value, low, high, seen) in enumerate(zip(places, *columns, strict=True)):
        note = _note(value, low, high, seen) if with_notes else None
        fields = measure, name, time, _known(value), _known(low), _known(high), note
        yield Estimate(*fields) if influence is None else PairableEstimate(*fields, influence[at])


def known_row(measure: str, value: float) -> Estimate:
    """A measure of the system that follows from the scenario alone."""
    return Estimate(measure, "system", None, value, value, value, _IMPOSSIBLE)


def shares_of(wholes: Iterable[float], shares: Iterable[Estimate], note: str) -> Iterator[Estimate]:
    """A share of nothing has no value, and the note says why."""
    for whole, row in zip(wholes, shares, strict=True):
        yield row if whole else Estimate(row.measure, row.of, row.time, None, None, None, note)


def with_one_bound_noted(row: Estimate) -> Estimate:
    return with_note(row, _ONE_BOUND) if row.low is None or row.high is None else row


def unsettled(row: Estimate) -> Estimate:
    if row.note in {_IMPOSSIBLE, _NEVER_FAILS}:
        return row
    return with_note(row, UNSETTLED)


def with_note(row: Estimate, note: str) -> Estimate:
    return replace(row, note="; ".join(filter(None, [row.note, note])))


def _known(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _note(value: float, low: float, high: float, failures: float) -> str | None:
    if low == high:
        return _IMPOSSIBLE if math.isfinite(low) else _NEVER_FAILS
    if math.isnan(value):
        return "no failure was seen" if failures == 0 else _NOTHING
    if math.isnan(low):
        return _NO_INTERVAL
    if failures == 0 and value in {low, high}:
        return "no failure was seen, so the bound is one-sided"
    if 0 < failures < FEW:
        return f"only {failures:.0f} failure{'s were' if failures > 1 else ' was'} seen"
    if value == low == 0:
        return _NEVER_SEEN
    return _NO_EXCEPTION if value == high == 1 else None

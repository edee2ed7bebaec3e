"""Values of many nines. They lose their digits, which the rows of their complements keep."""

import math
from dataclasses import replace
from typing import NamedTuple

from simrel.model.measures import Estimate
from simrel.results.estimates import Estimates

#: A share that lacks less than this of the whole is a row of nines, which is hard to read.
MANY_NINES = 1e-5
#: An interval whose ends differ by more than this factor says little.
_VAGUE = 3
#: The decimal places that a float near 1 has.
_PLACES = 15
#: The measures that can have many nines, each with the measure of what it lacks.
COMPLEMENTS = {
    "availability": "unavailability",
    "reliability": "unreliability",
    **dict.fromkeys(["mean_availability", "uptime"], "downtime"),
    **dict.fromkeys(["production_availability", "throughput"], "lost_output"),
}
#: For a complement that is an amount: the amount and the share that are left without it.
AMOUNTS = {
    "downtime": ("uptime", "mean_availability"),
    "lost_output": ("throughput", "production_availability"),
}


class Complement(NamedTuple):
    #: What a row lacks of the whole, in that row's unit.
    rest: Estimate
    whole: float


def complement(result: Estimates, row: Estimate) -> Complement | None:
    """None unless that row of the result has many nines."""
    if row.measure not in COMPLEMENTS or not row.value:
        return None
    other = COMPLEMENTS[row.measure]
    rest = result.get((other, row.of) if row.time is None else (other, row.of, row.time))
    if rest is None or rest.value is None:
        return None
    whole = 1.0
    if other in AMOUNTS:
        amount, share = (result[each].value for each in AMOUNTS[other])
        if not (amount and share):
            return None
        if row.measure == AMOUNTS[other][0]:
            whole = amount / share
        else:
            rest = _scaled(rest, share / amount)
    lacking = rest.value or 0
    adds_up = math.isclose(row.value + lacking, whole, rel_tol=1e-12)
    return Complement(rest, whole) if adds_up and lacking < MANY_NINES * whole else None


def _scaled(row: Estimate, factor: float) -> Estimate:
    value, low, high = (each and each * factor for each in (row.value, row.low, row.high))
    return replace(row, value=value, low=low, high=high)


def count_of(result: Estimates, measure: str = "availability") -> int | None:
    """The nines of that share of the system's, if they are many and it is known to lack some."""
    row = result.get(measure) or result.get(f"mean_{measure}")
    found = row and complement(result, row)
    if not (found and found.rest.value and found.rest.low):
        return None
    return math.floor(-math.log10(found.rest.value) + 1e-9)


def has_many(result: Estimates) -> bool:
    """Whether its pages speak of down time and unreliability, in place of their complements."""
    return count_of(result) is not None


def has_many_of_any_kind(result: Estimates) -> bool:
    """Behind a buffer the output may have many nines, though the up time has few."""
    return has_many(result) or count_of(result, "production_availability") is not None


def is_vague(row: Estimate) -> bool:
    """Whether even its order of magnitude is in doubt."""
    return not row.low or (row.high or math.inf) > _VAGUE * row.low


def curve(result: Estimates, measure: str) -> list[Estimate]:
    """The system's rows of a measure that is taken at times."""
    return [each for each in result if each.measure == measure and each.of == "system"]


def opposite_curve(result: Estimates, measure: str) -> list[Estimate]:
    """The chance of a failure by each time for R(t), and that of being down for A(t)."""
    if measure in COMPLEMENTS:
        return curve(result, COMPLEMENTS[measure])
    return [_taken_from_one(each) for each in curve(result, measure)]


def shows_a_curve(rows: list[Estimate]) -> bool:
    """Whether the intervals of those tiny chances leave room on an axis for their values."""
    top = max((math.inf if each.high is None else each.high for each in rows), default=math.inf)
    return top < _VAGUE * max((each.low or 0 for each in rows), default=0)


def _taken_from_one(row: Estimate) -> Estimate:
    """With only the digits that a float near 1 has kept."""
    value, low, high = (
        None if each is None else round(1 - each, _PLACES)
        for each in (row.value, row.high, row.low)
    )
    least = 10.0**-_PLACES
    if high is not None and high < 10 * least and row.time:
        return replace(row, value=None, low=None, high=10 * least)
    if low is not None and high is not None and row.low != row.high:
        low, high = max(0, low - least), high + least
    return replace(row, value=value, low=low, high=high)

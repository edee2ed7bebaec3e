"""Requirements in the words and units of the tables, so that a mistaken limit is seen."""

from decimal import Decimal

from simrel.model.measures import MEASURES, Key
from simrel.report import digits, times
from simrel.report.quantities import quantity
from simrel.results.record import Record
from simrel.studies.requirements import Requirement

_BOUNDS = {
    (True, False): "at least",
    (True, True): "above",
    (False, False): "at most",
    (False, True): "below",
}


def row_name(record: Record, key: Key) -> str:
    """`Share of units up (truck)`."""
    name = MEASURES[key[0]]
    if not isinstance(key, str) and len(key) == 3:
        name += f" = {times.span(key[2], record.time_unit)}"
    return name if key[1] == "system" else f"{name} ({key[1]})"


def in_words(record: Record, requirement: Requirement, key: Key) -> str:
    """`Availability at least 99%`. `key` is the requirement's row."""
    shown_in, limit = quantity(record, key[0], key[1]), requirement.digits
    if limit is not None and shown_in.factor == 100:
        # A limit of many nines keeps them all.
        number = f"{(Decimal(100 * limit.numerator) / limit.denominator).normalize():f}"
    else:
        number = digits.plain(requirement.limit * shown_in.factor, 9)
    bound = _BOUNDS[requirement.at_least, requirement.is_strict]
    return f"{row_name(record, key)} {bound} {shown_in.with_unit(number)}"

"""Times in the unit that suits them: 20 years, not 175,200 h."""

import math
from typing import NamedTuple

from simrel.report.digits import plain
from simrel.units import SECONDS, SHORT_SECONDS

_PLURALS = {"day": "days", "week": "weeks", "month": "months", "year": "years"}
#: Between these a number is easily read, and keeps the scenario's unit, up to two years.
_LEAST, _MOST = 0.1, 10_000
_FOR_ESTIMATES = ("year", "day", "h", "min", "s", "ms", "µs", "ns")
_SECONDS = SECONDS | SHORT_SECONDS


class Scale(NamedTuple):
    """A unit of time, and what turns the scenario's times into it."""

    unit: str
    factor: float

    @classmethod
    def between(cls, own: str, other: str) -> "Scale":
        return cls(other, _SECONDS[own] / _SECONDS[other])

    @property
    def name(self) -> str:
        return plural(self.unit)

    def number(self, time: float) -> str:
        return plain(time * self.factor)

    def text(self, time: float) -> str:
        number = self.number(time)
        return f"{number} {self.unit if number == '1' else self.name}"


def plural(unit: str) -> str:
    return _PLURALS.get(unit, unit)


def singular(name: str) -> str:
    return next((unit for unit, several in _PLURALS.items() if several == name), name)


def as_given(time: float, unit: str) -> str:
    return Scale(unit, 1).text(time)


def scale_for(time: float, unit: str) -> Scale:
    """For times of about that size."""
    if not time or _LEAST <= time < min(_MOST, 2 * SECONDS["year"] / SECONDS[unit]):
        return Scale(unit, 1)
    scales = [Scale.between(unit, each) for each in _FOR_ESTIMATES]
    return next((each for each in scales if time * each.factor >= 1), scales[-1])


def whole_scale(time: float, unit: str) -> Scale | None:
    """The largest unit of which that time is a whole number."""
    scales = (Scale.between(unit, each) for each in reversed(SECONDS))
    return next((each for each in scales if _is_whole(time * each.factor)), None)


def span(time: float, unit: str) -> str:
    """A time that was asked for. If no unit makes it round, it is also given as it was written."""
    suited, whole = scale_for(time, unit), whole_scale(time, unit)
    is_awkward = suited.unit != unit or (SECONDS[unit] > SECONDS["h"] and not _is_whole(time))
    if suited.unit == "year" and _is_whole(2 * time * suited.factor):
        return suited.text(time)
    if whole and (whole.unit == "year" or (is_awkward and time * whole.factor < 100)):
        return whole.text(time)
    if suited.unit == unit:
        return suited.text(time)
    rounded = float(f"{time * suited.factor:.3g}") / suited.factor
    if math.isclose(rounded, time):
        return suited.text(time)
    return f"{as_given(time, unit)} ({suited.text(rounded)})"


def _is_whole(number: float) -> bool:
    return number > 0.5 and math.isclose(number, round(number))

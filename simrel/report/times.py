"""Times in the unit that suits them: 20 years, not 175,200 h."""

import math
from typing import NamedTuple

from simrel.report.digits import plain
from simrel.units import SECONDS, SHORT_SECONDS

_PLURALS = {"day": "days", "week": "weeks", "month": "months", "year": "years"}
#: From 1 up to these a time keeps the scenario's unit, as far as two years. One that the user
#: gave keeps it longer, so that it is recognised.
_MOST_ESTIMATED, _MOST_GIVEN = 1000, 10_000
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
    if _is_legible(time, unit, _MOST_ESTIMATED):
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
    is_legible = _is_legible(time, unit, _MOST_GIVEN)
    if suited.unit == "year" and _is_whole(2 * time * suited.factor):
        return suited.text(time)
    if whole and whole.unit == "h" and time >= _MOST_ESTIMATED > whole.factor * time:
        return whole.text(time)
    if SECONDS[unit] > SECONDS["h"]:
        is_awkward = not (is_legible and _is_whole(time))
    else:
        # So many hours are hardly a whole number of weeks or months by chance.
        is_awkward = not is_legible or (whole is not None and whole.unit in {"week", "month"})
    if whole and (whole.unit == "year" or (is_awkward and time * whole.factor < 100)):
        return whole.text(time)
    if is_legible:
        return as_given(time, unit)
    rounded = float(f"{time * suited.factor:.3g}") / suited.factor
    if math.isclose(rounded, time):
        return suited.text(time)
    return f"{as_given(time, unit)} ({suited.text(rounded)})"


def _is_legible(time: float, unit: str, most: float) -> bool:
    return not time or 1 <= time < min(most, 2 * SECONDS["year"] / SECONDS[unit])


def _is_whole(number: float) -> bool:
    return number > 0.5 and math.isclose(number, round(number))

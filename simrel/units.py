"""Units of time, and numbers, times and rates as people write them."""

import datetime
import math
import numbers
import re
from collections.abc import Sized
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeGuard

from simrel.errors import ScenarioError, nearest, shown, suggestion

SECONDS = {
    "s": 1,
    "min": 60,
    "h": 3600,
    "day": 86_400,
    "week": 604_800,
    "month": 730 * 3600,
    "year": 8760 * 3600,
}
#: Units that only the results have, and limits on them.
SHORT_SECONDS = {"ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "day": "d day days",
    "week": "w wk wks week weeks",
    "month": "mo mos month months",
    "year": "y yr yrs year years a annum",
}
_UNIT_BY_SPELLING = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# The seconds in each of NumPy's units. Its months and years are taken to be as long as ours.
_NUMPY_SECONDS: dict[str, int | Fraction] = {
    **dict(zip("smhDWMY", SECONDS.values(), strict=True)),
    **{f"{prefix}s": Fraction(1, 1000**power) for power, prefix in enumerate("munpfa", 1)},
}
_TEMPORAL = datetime.timedelta | datetime.date | datetime.time

# Squares and sums of anything in this range stay well inside floating point.
SMALLEST, LARGEST = 1e-30, 1e30

NUMBER = r"[+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_TIME = re.compile(rf"({NUMBER})\s*([^\W\d_]+)\.?")
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])")
_RATE = re.compile(rf"({NUMBER})\s*(?:/|per\s)\s*({NUMBER})?\s*([^\W\d_]+)\.?", re.IGNORECASE)

DECIMAL_COMMA = (
    "has a comma in a number; write decimals with a point (2.5) and no thousands separator (2500)"
)


def read_unit(value: object) -> str:
    """The short name of a unit of time."""
    word = str(value).strip().lower()
    if word in _UNIT_BY_SPELLING:
        return _UNIT_BY_SPELLING[word]
    if word == "m":
        raise ScenarioError("`m` could be minutes or months; write `min` or `month`")
    # A guess at an abbreviation such as `ms` could be wrong a thousandfold.
    near = nearest(word, [*SECONDS, "second", "minute", "hour"]) if len(word) > 3 else None
    remedy = f"did you mean `{near}`?" if near and len(near) > 2 else suggestion("", SECONDS)
    raise ScenarioError(f"{shown(value)} is not a unit of time; {remedy}")


def is_number(value: object) -> TypeGuard[float]:
    if type(value) in {int, float}:
        return True
    # NumPy counts its durations among the integers.
    return isinstance(value, numbers.Real) and not (isinstance(value, bool) or is_temporal(value))


def is_temporal(value: object) -> bool:
    """Whether a value is a duration, a date or a time of day, of `datetime`, NumPy or pandas."""
    if type(value) in {int, float, str}:
        return False
    if isinstance(value, _TEMPORAL):
        return True
    return getattr(getattr(value, "dtype", None), "kind", None) in {"m", "M"}


def duration_text(value: Any) -> str | None:
    """A duration as exact text, such as "90 min". Anything else gives None, even NaT or a date."""
    if not is_temporal(value) or (seconds := _seconds(value)) is None:
        return None
    for unit in ("day", "h", "min"):
        count, rest = divmod(seconds, SECONDS[unit])
        if not rest:
            return f"{count} {unit}" + "s" * (unit == "day" and count != 1)
    attoseconds = Decimal(f"{seconds * 10**18}e-18")
    return f"{attoseconds:f}".rstrip("0").rstrip(".") + " s"


def _seconds(value: Any) -> Fraction | None:
    if isinstance(value, datetime.timedelta):
        if not hasattr(value, "to_timedelta64"):
            return Fraction(value // datetime.timedelta(microseconds=1), 10**6)
        value = value.to_timedelta64()
    if not isinstance(value, numbers.Real):
        return None
    import numpy as np

    duration = np.asarray(value)
    unit, step = np.datetime_data(duration.dtype)
    if unit not in _NUMPY_SECONDS or np.isnat(duration):
        return None
    return Fraction(int(duration.astype("int64")) * step * _NUMPY_SECONDS[unit])


def _not_a_duration_message(value: object) -> str:
    if str(value) == "NaT":
        return "NaT is a missing time; leave it out, or give a duration"
    if isinstance(value, numbers.Real):
        return f'{shown(value)} is a duration without a unit; give one, as in timedelta64(8, "h")'
    return (
        f"{shown(value)} is a date or a time of day, not a duration; "
        'give the time between two of them, or one such as "90 min"'
    )


def read_number(value: object, example: str = "2.5") -> float:
    """A finite number."""
    value = duration_text(value) or value
    if isinstance(value, str):
        if (time := _TIME.fullmatch(value.strip())) and time[2].lower() in _UNIT_BY_SPELLING:
            raise ScenarioError(
                f"{shown(value)} is a duration, not a number; write one such as {example}"
            )
        if re.search(r"\d,\d", value):
            raise ScenarioError(f"{shown(value)} {DECIMAL_COMMA}")
        if re.fullmatch(NUMBER, value.strip()):
            raise ScenarioError(f"{shown(value)} is text; write the number without quotes")
    if not is_number(value):
        raise ScenarioError(f"{shown(value)} is not a number; write one such as {example}")
    if not abs(value) <= LARGEST:
        raise ScenarioError(f"must be a finite number below {LARGEST:g}, not {shown(value)}")
    return float(value)


def read_time(value: object, unit: str) -> float:
    """A time of zero or more in `unit`, from a number, a duration or text such as "90 min"."""
    value = duration_text(value) or value
    if is_temporal(value) and not isinstance(value, Sized):
        raise ScenarioError(_not_a_duration_message(value))
    if isinstance(value, str) and (match := _TIME.fullmatch(value.strip())):
        value = _convert(match[1], SECONDS[read_unit(match[2])], SECONDS[unit])
    elif isinstance(value, str) and (clock := _CLOCK.fullmatch(value.strip())):
        minutes = 60 * int(clock[1]) + int(clock[2])
        time = f"{minutes} min" if minutes % 3 else f"{minutes / 60:g} h"
        raise ScenarioError(
            f'{shown(value)} is not a number with a unit; for hours and minutes write "{time}"'
        )
    return _not_negative(read_number(value, '8, or "90 min" with its unit'), "a time")


def unit_of_time(text: str) -> str | None:
    """The unit of a text such as "90 min", if it is a time."""
    match = _TIME.fullmatch(text.strip())
    return _UNIT_BY_SPELLING.get(match[2].lower()) if match else None


def read_rate(value: object, unit: str) -> float:
    """An amount per `unit`, zero or more, from a number or from text such as "3 per year"."""
    if isinstance(value, str) and (match := _RATE.fullmatch(value.strip())):
        period = Fraction(match[2] or 1) * SECONDS[read_unit(match[3])]
        if period <= 0:
            raise ScenarioError(f"the period in {shown(value)} must be above zero")
        value = _convert(match[1], SECONDS[unit], period)
    return _not_negative(read_number(value, '0.01, or "3 per year" with its unit'), "a rate")


def positive(value: float) -> float:
    if value <= 0:
        raise ScenarioError(f"must be above zero, not {value:g}")
    if value < SMALLEST:
        raise ScenarioError(f"must be at least {SMALLEST:g}, not {value:g}")
    return value


@lru_cache(maxsize=4096)
def _convert(digits: str, factor: int, divisor: int | Fraction) -> float:
    # Exact until the last step, so that "6 min" and 0.1 h are the same number.
    amount = Fraction(digits) * factor / divisor
    return float(amount) if abs(amount) <= LARGEST else math.inf


def _not_negative(value: float, what: str) -> float:
    if value < 0:
        raise ScenarioError(f"{what} cannot be negative ({value:g}); write a number of 0 or more")
    return value + 0.0

"""Numbers with only the digits that their intervals support."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from simrel.model.measures import Estimate

_EXACT_DIGITS = 6
_MOST_DIGITS = 15
_MOST_NINES = 20


def is_percentile(measure: str) -> bool:
    return bool(re.search(r"_p\d\d$", measure))


def plain(number: float, digits: int = _EXACT_DIGITS) -> str:
    """A number that has no interval."""
    text = _rounded(number, _magnitude(number) - digits + 1)
    mantissa, e, exponent = text.partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + e + exponent


def written(estimate: Estimate, factor: float = 1, whole: float | None = None) -> tuple[str, str]:
    """The value and the interval, times `factor`. `whole` is the most that the value can be."""
    value, low, high = (
        None if each is None else each * factor
        for each in (estimate.value, estimate.low, estimate.high)
    )
    whole = None if whole is None else whole * factor
    if value is not None and low == high == value:
        text = _exact(value, whole)
        # Order statistics can coincide by chance.
        by_chance = is_percentile(estimate.measure) and not estimate.note
        return text, f"{text} to {text}" if by_chance else "exact"
    if low is None and high is not None:
        return "", f"at most {rounded_up(high)}"
    if low is None:
        return ("" if value is None else plain(value, 2)), "unknown"
    if high is None:
        bound = _rounded(low, _magnitude(low) - 1, ROUND_FLOOR)
        return ("" if value is None else plain(value, 2)), f"at least {bound}"
    place = _last_place((high - low) / 2, max(abs(low), abs(high)))
    if value == low == 0:
        return "", f"at most {rounded_up(high)}"
    if value is None or value == high == whole:
        return "", f"at least {_rounded(low, place, ROUND_FLOOR)}"
    # In a skewed interval the smaller numbers keep a digit of their own.
    shown = _rounded(value, min(place, _magnitude(value)) if low >= 0 else place)
    lower = _rounded(low, min(place, _magnitude(low)) if low >= 0 else place, ROUND_FLOOR)
    if whole and value < whole:
        # What it lacks of the whole keeps a digit too, as far as a float has it.
        lacking = max(_magnitude(whole - value), -13)
        shown = _rounded(value, min(place, lacking, _magnitude(value)))
    upper = _rounded(high, place, ROUND_CEILING)
    # A line that catches up may deliver more than the whole. Only rounding is held to it.
    if whole and high <= whole * (1 + 1e-12) and float(upper.replace(",", "")) > whole:
        upper = plain(whole)
    return shown, f"{lower} to {upper}"


def written_by_rest(rest: Estimate, factor: float, whole: float) -> tuple[str, str]:
    """Like `written`, for the whole less `rest`, which may have more nines than a float holds."""
    value, low, high = ((each or 0) * factor for each in (rest.value, rest.low, rest.high))
    top = Decimal(f"{whole * factor:.12g}")

    def less(number: float, place: int, rounding: str = ROUND_HALF_EVEN) -> str:
        return f"{top - _quantized(number, place, rounding):,f}"

    if high < (least := whole * factor * 10**-_MOST_NINES):
        bound = less(least, _magnitude(least), ROUND_CEILING)
        return (f"over {bound}", "exact") if low == high else ("", f"at least {bound}")
    if low == high:
        return less(value, _magnitude(value) - 2).rstrip("0"), "exact"
    place = max(min(_last_place((high - low) / 2, high), _magnitude(value)), _magnitude(high) - 3)
    limits = less(high, place, ROUND_CEILING), less(low, place, ROUND_FLOOR)
    return less(value, place), " to ".join(limits)


def signed(difference: Estimate, factor: float) -> tuple[str, str]:
    """Like `written`, with a sign on the value."""
    value, interval = written(difference, factor)
    return ("+" if value[:1].isdigit() and value != "0" else "") + (value or "-"), interval


def rounded_up(number: float) -> str:
    """To two digits."""
    return _rounded(number, _magnitude(number) - 1, ROUND_CEILING)


def _exact(value: float, whole: float | None) -> str:
    """Enough digits to tell a share from the whole."""
    if whole and 0 < whole - value < value:
        nines = _magnitude(value) - _magnitude(whole - value)
        return plain(value, min(_MOST_DIGITS, max(_EXACT_DIGITS, nines + 3)))
    return plain(value)


def _magnitude(number: float) -> int:
    return math.floor(math.log10(abs(number))) if number else 0


def _last_place(half_width: float, size: float) -> int:
    """The half-width's first digit is the last to show, or its second if the first is 1 or 2."""
    return max(_magnitude(half_width / 3), _magnitude(size) - _MOST_DIGITS + 1)


def _quantized(number: float, place: int, rounding: str) -> Decimal:
    return Decimal(f"{number:.15g}").quantize(Decimal(1).scaleb(place), rounding)


def _rounded(number: float, place: int, rounding: str = ROUND_HALF_EVEN) -> str:
    exact = _quantized(number, place, rounding)
    if exact and not -5 <= exact.adjusted() < 12:
        return f"{exact:e}".replace("e+", "e")
    return f"{exact + 0:,f}" if exact else "0"

"""Dates and times of day, as seconds since 1970."""

import datetime
import math
import re
import zoneinfo
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from simrel.errors import ScenarioError, listed, shown, suggestion
from simrel.tables import vocabulary
from simrel.tables.cells import Cell
from simrel.tables.numbers import BLANKS, Floats, cleaned, rough_numbers

#: Where the year, the month and the day stand.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
DAY = 86_400
HOURS, _FRACTIONS = "hours", "fractions of a day"

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_CLOCK = re.compile(
    r"(?:^|[ t])(\d{1,2})(?::| ?h ?)(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?(?:uhr|hrs?|hs?)\b)?"
    r" ?([ap]\.? ?m\b\.?)? ?([a-z]{1,4})? ?([+-]\d\d?:?(?:\d\d)?)?$"
)
_PLAIN_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")
#: Other ways to write a time of day, and how each is put in the usual way.
_OTHER_CLOCKS = [
    (re.compile(pattern), usual)
    for pattern, usual in [
        (r"^((?:19|20)\d{6})[ t]?(\d\d)(\d\d)(\d\d)?(z?)$", r"\1 \2:\3:\4\5"),
        (r"^(\d+[-./]\w+[-./]\d+)[ t](\d\d?)\.?(\d\d)\.?(\d\d)?\b", r"\1 \2:\3:\4"),
        (r"(^| )(\d\d?)\.(\d\d)(?= ?(uhr|[ap]\.?m\.?)$)", r"\1\2:\3"),
        (r"(^| )(\d\d?)(?= ?(h|uhr|[ap]\.?m\.?)$)", r"\1\2:00"),
    ]
]
#: The abbreviations that name only one zone, with its hours ahead of UTC.
_ZONES = {
    **dict.fromkeys(["z", "utc", "gmt", "wet"], 0),
    "west": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
    "jst": 9,
    "est": -5,
    "edt": -4,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}


class Timestamps(NamedTuple):
    """Seconds, for each cell. What is absent is NaN, and a date that cannot be read is infinite."""

    date: Floats
    clock: Floats
    #: The seconds ahead of UTC.
    offset: Floats


class SplitCells(NamedTuple):
    """Like `Timestamps`, with the dates still as text because their order is not yet known."""

    dates: list[str]
    clock: Floats
    offset: Floats


def split(cells: Sequence[Cell]) -> SplitCells:
    """Split each cell into its date, which is still text, its time of day and its UTC offset."""
    dates, (clock, offset) = [], np.full((2, len(cells)), np.nan)
    # A long log repeats its dates and its times of day, though seldom both at once.
    split_cell, clean, interned = lru_cache(100_000)(_split_cell), cache(cleaned), dict[str, str]()
    seconds_of = lru_cache(100_000)(_plain_clock)
    for at, cell in enumerate(cells):
        text = cell if isinstance(cell, str) else f"{cell:.15g}"
        head, _, tail = text.rpartition(" ")
        if (seconds := seconds_of(tail)) is None:
            date, seconds, offset[at] = split_cell(text)
            date = interned.setdefault(date, date)
        else:
            date = clean(head)
        dates.append(date)
        clock[at] = seconds
    return SplitCells(dates, clock, offset)


def _plain_clock(text: str) -> float | None:
    if not (match := _PLAIN_CLOCK.fullmatch(text)):
        return None
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def _split_cell(text: str) -> tuple[str, float, float]:
    text = usual = cleaned(text)
    if ":" not in text:
        for pattern, form in _OTHER_CLOCKS:
            usual = pattern.sub(form, usual)
        usual = re.sub(r"(?<=:\d\d):(?!\d)", "", usual)
    if (match := _CLOCK.search(usual)) and (read := _clock(*match.groups())):
        return usual[: match.start()], *read
    return text, math.nan, math.nan


def clock_format(cells: Sequence[Cell], unit: str | None) -> str:
    """How these bare numbers, if they are times of day, are written."""
    values = rough_numbers(cells)
    known = values[np.isfinite(values)]
    high = np.quantile(known, 0.9, method="higher") if len(known) else 0
    padded = max(
        (len(c) for c in cells if isinstance(c, str) and re.fullmatch(r"0\d+", c)), default=0
    )
    hundredths = np.round(known % 1 * 100, 6)
    if unit:
        return HOURS
    if high > 24 or padded > 2:
        return "HHMMSS" if high > 9999 or padded > 4 else "HHMM"
    if high <= 1 and hundredths.any():
        return _FRACTIONS
    return "HH.MM" if np.isin(hundredths, range(60)).all() and (hundredths % 25).any() else HOURS


def clock_seconds(values: Floats, form: str) -> Floats:
    """Times of day in seconds, from bare numbers.

    A number that is no time of day gives infinity.
    """
    with np.errstate(invalid="ignore"):
        if form in {HOURS, _FRACTIONS}:
            seconds = np.round(values * (3600 if form == HOURS else DAY), 2)
        else:
            whole = np.round(values * 100, 6) if form == "HH.MM" else values
            digits = whole if form == "HHMMSS" else whole * 100
            seconds = np.where(whole % 1 > 0, np.inf, _from_digits(digits))
    is_time = (seconds >= 0) & (seconds <= DAY)
    return np.where(np.isnan(values), np.nan, np.where(is_time, seconds, np.inf))


def _from_digits(digits: Floats) -> Floats:
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    return np.where((minutes < 60) & (seconds < 60), hours * 3600 + minutes * 60 + seconds, np.inf)


def _clock(
    hours: str,
    minutes: str,
    seconds: str | None,
    am_pm: str | None,
    zone: str | None,
    written_offset: str | None,
) -> tuple[float, float] | None:
    hour, offset = int(hours), math.nan
    if hour > (12 if am_pm else 24) or int(minutes) > 59 or (zone and zone not in _ZONES):
        return None
    if am_pm:
        hour = hour % 12 + 12 * am_pm.startswith("p")
    if written_offset:
        digits = written_offset[1:].replace(":", "")
        whole, part = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
        offset = int(written_offset[0] + "1") * (int(whole) * 3600 + int(part) * 60)
    elif zone:
        offset = 3600 * _ZONES[zone]
    return hour * 3600 + int(minutes) * 60 + float((seconds or "0").replace(",", ".")), offset


def _date_parts(text: str) -> list[str]:
    """The year, the month and the day, in the order in which they stand."""
    words = re.findall(r"\d+|[a-z]+", vocabulary.unaccented(text))
    parts = [word for word in words if word not in vocabulary.listed_under("date_fillers")]
    if len(parts) == 4:
        for at in (0, 3):
            if any(day.startswith(parts[at]) for day in vocabulary.listed_under("weekdays")):
                return parts[:at] + parts[at + 1 :]
    return parts


def four_digit_year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def is_date(text: str) -> bool:
    return any(math.isfinite(_date(text, order)) for order in ORDERS)


def is_absent(text: str) -> bool:
    """Whether it is blank, or stands for no date."""
    return math.isnan(_date(text, "day-first"))


@cache
def _date(text: str, order: str) -> float:
    # SAP writes 00.00.0000 where there is no date.
    if text in BLANKS or re.fullmatch(r"[0./-]{8,10}", text):
        return math.nan
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = _date_parts(text)
    if len(parts) != 3 or max(map(len, parts)) > 9:
        return math.inf
    places = ORDERS["year-first" if len(parts[0]) == 4 and parts[0].isdigit() else order]
    for at, part in enumerate(parts):
        if month := vocabulary.months().get(part):
            parts[at] = str(month)
            places = places if places[0] == 0 and at == 1 else (2, at, 1 - at)
    try:
        year, month, day = (int(parts[at]) for at in places)
        if len(parts[places[0]]) not in {2, 4}:
            return math.inf
        year = four_digit_year(year)
        if not 1901 < year < 2999:
            # Databases write such dates where there is none.
            return math.nan
        return float((datetime.date(year, month, day).toordinal() - _EPOCH) * DAY)
    except ValueError:
        return math.inf


def order_of(dates: Iterable[str]) -> str | None:
    """The only order of day, month and year that fits; None if it makes no difference."""
    texts = set(dates)
    # Years of two digits come first only in ISO's manner, with hyphens.
    orders = [
        o
        for o in ORDERS
        if o != "year-first" or any(re.match(r"\d\d-\d\d-\d\d$", t) for t in texts)
    ]
    decisive = sorted(t for t in texts if len({str(_date(t, order)) for order in orders}) > 1)
    if not decisive:
        return None
    unreadable = {order: [t for t in decisive if math.isinf(_date(t, order))] for order in orders}
    possible = [order for order in orders if not unreadable[order]]
    if len(possible) == 1:
        return possible[0]
    if possible:
        flags = listed([f"--dates {order}" for order in possible], "or")
        raise ScenarioError(
            f"dates such as {shown(decisive[0])} fit more than one order; give {flags}"
        )
    both = f"{shown(unreadable['month-first'][0])} and {shown(unreadable['day-first'][0])}"
    raise ScenarioError(f"the dates {both} cannot be in the same order; make them alike")


def timestamps(parts: SplitCells, order: str | None) -> Timestamps:
    known = {text: _date(text, order or "day-first") for text in set(parts.dates)}
    dates = np.array([known[text] for text in parts.dates])
    return Timestamps(dates, parts.clock, parts.offset)


def read_zone(name: str) -> zoneinfo.ZoneInfo:
    known = zoneinfo.available_timezones()
    if name not in known:
        remedy = suggestion(name, known)
        remedy = remedy if remedy.startswith("did") else "write one such as Europe/Berlin"
        raise ScenarioError(f"--timezone: `{name}` is not a time zone; {remedy}")
    return zoneinfo.ZoneInfo(name)


def offsets_in(zone: zoneinfo.ZoneInfo, local: Floats, fold: int) -> Floats:
    """The UTC offsets of local times. For an hour that comes twice, `fold` says which is meant."""
    known = np.isfinite(local)
    quarters, places = np.unique(local[known] // 900, return_inverse=True)
    start = datetime.datetime(1970, 1, 1, tzinfo=zone)
    shifts = (
        (start + datetime.timedelta(seconds=900 * q)).replace(fold=fold).utcoffset()
        for q in quarters.tolist()
    )
    offsets = np.zeros(len(local))
    offsets[known] = np.array([each.total_seconds() if each else 0 for each in shifts])[places]
    return offsets

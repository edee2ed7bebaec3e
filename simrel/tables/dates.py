"""Dates and times of day, as seconds since 1970."""

import datetime
import math
import re
import zoneinfo
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from simrel.errors import ScenarioError, listed, shown, suggestion
from simrel.tables.numbers import BLANKS, Floats, cleaned
from simrel.tables.sources import Cell

#: Where the year, the month and the day stand.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
DAY = 86_400

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\b(at|of)\b")
_CLOCK = re.compile(
    r"(?:^|[ t])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?"
    r" ?([ap]\.?m\b\.?)? ?([a-z]{1,4})? ?([+-]\d\d?:?(?:\d\d)?)?$"
)
#: Those that mean one thing only, in hours ahead of UTC.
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


class Stamps(NamedTuple):
    """By cell. What is absent is NaN, and a date that cannot be read is infinite."""

    date: Floats
    clock: Floats
    #: Ahead of UTC.
    offset: Floats


class Split(NamedTuple):
    dates: list[str]
    clock: Floats
    offset: Floats


def split(cells: Sequence[Cell]) -> Split:
    """Part each cell into its date, which is still text, and the rest."""
    dates, clock, offset = [], np.full(len(cells), np.nan), np.full(len(cells), np.nan)
    known: dict[str, str] = {}
    for at, cell in enumerate(cells):
        text = cleaned(cell) if isinstance(cell, str) else f"{cell:.15g}"
        if (found := _CLOCK.search(text)) and (read := _clock(*found.groups())):
            text, (clock[at], offset[at]) = text[: found.start()], read
        dates.append(known.setdefault(text, text))
    return Split(dates, clock, offset)


def _clock(
    hours: str,
    minutes: str,
    seconds: str | None,
    half: str | None,
    zone: str | None,
    shift: str | None,
) -> tuple[float, float] | None:
    hour, offset = int(hours), math.nan
    if hour > (12 if half else 24) or int(minutes) > 59 or (zone and zone not in _ZONES):
        return None
    if half:
        hour = hour % 12 + 12 * half.startswith("p")
    if shift:
        digits = shift[1:].replace(":", "")
        whole, part = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
        offset = int(shift[0] + "1") * (int(whole) * 3600 + int(part) * 60)
    elif zone:
        offset = 3600 * _ZONES[zone]
    return hour * 3600 + int(minutes) * 60 + float((seconds or "0").replace(",", ".")), offset


@cache
def _date(text: str, order: str) -> float:
    if text in BLANKS:
        return math.nan
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"\d+|[a-z]+", _WEEKDAY.sub("", text))
    if len(parts) != 3 or max(map(len, parts)) > 9:
        return math.inf
    places = ORDERS["year-first" if len(parts[0]) == 4 and parts[0].isdigit() else order]
    for at, part in enumerate(parts):
        if part[:3] in _MONTHS:
            parts[at] = str(_MONTHS.index(part[:3]) + 1)
            places = places if places[0] == 0 and at == 1 else (2, at, 1 - at)
    try:
        year, month, day = (int(parts[at]) for at in places)
        if len(parts[places[0]]) not in {2, 4}:
            return math.inf
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        if not 1901 < year < 2999:
            # Databases write such dates where there is none.
            return math.nan
        return float((datetime.date(year, month, day).toordinal() - _EPOCH) * DAY)
    except ValueError:
        return math.inf


def order_of(dates: Iterable[str]) -> str | None:
    """The only order that fits; None if it makes no difference."""
    texts = set(dates)
    # Years of two digits come first only in ISO's manner, with hyphens.
    orders = [
        o
        for o in ORDERS
        if o != "year-first" or any(re.match(r"\d\d-\d\d-\d\d$", t) for t in texts)
    ]
    telling = sorted(t for t in texts if len({str(_date(t, order)) for order in orders}) > 1)
    if not telling:
        return None
    misfits = {order: [t for t in telling if math.isinf(_date(t, order))] for order in orders}
    fitting = [order for order in orders if not misfits[order]]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        flags = listed([f"--dates {order}" for order in fitting], "or")
        raise ScenarioError(
            f"dates such as {shown(telling[0])} fit more than one order; give {flags}"
        )
    both = f"{shown(misfits['month-first'][0])} and {shown(misfits['day-first'][0])}"
    raise ScenarioError(f"the dates {both} cannot be in the same order; make them alike")


def stamps(parts: Split, order: str | None) -> Stamps:
    dates = np.array([_date(text, order or "day-first") for text in parts.dates])
    return Stamps(dates, parts.clock, parts.offset)


def read_zone(name: str) -> zoneinfo.ZoneInfo:
    known = zoneinfo.available_timezones()
    if name not in known:
        remedy = suggestion(name, known)
        remedy = remedy if remedy.startswith("did") else "write one such as Europe/Berlin"
        raise ScenarioError(f"--timezone: `{name}` is not a time zone; {remedy}")
    return zoneinfo.ZoneInfo(name)


def offsets_in(zone: zoneinfo.ZoneInfo, local: Floats, fold: int) -> Floats:
    """For an hour that comes twice, `fold` says which time is meant."""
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

"""Dates and times of day that are spread over columns: year, month and day; hour and minute."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from simrel.fitting.columns.roles import VOCABULARY, has_dates_and_clocks, has_sure_header
from simrel.fitting.request import Request
from simrel.fitting.samples import REPAIR
from simrel.tables import dates, numbers
from simrel.tables.headers import Header, matches
from simrel.tables.table import Table, text_of
from simrel.tables.vocabulary import plain, says

_DATE, _CLOCK = ("year", "month", "day"), ("hour", "minute", "second")
_ROLES = ("start", "end")


def join(table: Table, request: Request, ignored: Collection[int]) -> None:
    """Add a joined column for each date or time of day in parts, named like `Year+Month+Day`."""
    asked = request.columns
    for role in _ROLES:
        names = asked.get(role, "").split("+")
        if len(names) > 2 and table.find(asked[role]) is None:
            _join_named(table, [name.strip() for name in names], role)
    groups = _parts_by_event(table, ignored)
    if "start" in asked or not groups or _has_plain_times(table, request):
        return
    # Beside a whole date, a year and a month are there for sorting.
    is_dated = any(has_dates_and_clocks(table, at)[0] for at in range(len(table.headers)))
    for event, parts in groups.items() if not is_dated else ():
        if parts.keys() >= set(_DATE):
            is_dated |= _join_if_readable(table, [parts[each] for each in _DATE], event, "date")
    for event, parts in groups.items() if is_dated else ():
        if parts.keys() >= set(_CLOCK[:2]):
            _join_if_readable(table, [parts[p] for p in _CLOCK if p in parts], event, "time")


def _has_plain_times(table: Table, request: Request) -> bool:
    """Whether the table holds life data, which a joined date would make look like a log."""
    has_lives = any(has_sure_header(table, "time", at) for at in range(len(table.headers)))
    if has_lives or request.quantity == REPAIR:
        return True
    has_lengths = any(
        role in request.columns or matches(table.headers, VOCABULARY[role])
        for role in ("end", "duration")
    )
    return not has_lengths and any(header.words == "time" for header in table.headers)


def _parts(header: Header) -> Iterator[tuple[str, str]]:
    """The event and the part that a header may name: `Start year` gives `start` and `year`."""
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header.text)).split()
    for at, word in enumerate(words):
        rest = " ".join(words[:at] + words[at + 1 :])
        for part in (each for each in (*_DATE, *_CLOCK) if says("date_parts", each, word)):
            yield rest, part


def _parts_by_event(table: Table, ignored: Collection[int]) -> dict[str, dict[str, int]]:
    """For each event, such as `start`, the column of each part."""
    by_event: dict[str, dict[str, int]] = defaultdict(dict)
    patterns = [pattern for role in _ROLES for pattern in VOCABULARY[role]]
    for at, header in enumerate(table.headers):
        for rest, part in _parts(header) if at not in {*ignored, *table.joined} else ():
            if not rest or any(
                re.fullmatch(p, w) for p in patterns for w in (rest, f"{rest} date")
            ):
                by_event[rest].setdefault(part, at)
    return {event: parts for event, parts in by_event.items() if len(parts) > 1}


def _join_named(table: Table, names: list[str], role: str) -> None:
    """Join the columns that a flag names: one or three for a date, then up to three for a clock."""
    columns = [table.find(name) for name in names]
    known = [at for at in columns if at is not None]
    if len(names) > 6 or known != columns:
        return
    width = 1 if has_dates_and_clocks(table, known[0])[0] else 3
    for parts, what in [(known[:width], "date"), (known[width:], "time")]:
        if len(parts) > 1:
            typed = "+".join(names[:width] if what == "date" else names[width:])
            if table.find(typed) is None:
                header = Header(typed, f"{role} {what}", None, "")
                table.add_column(header, _joined(table, parts, what), parts)


def _join_if_readable(table: Table, columns: list[int], event: str, what: str) -> bool:
    header = Header("+".join(map(table.name, columns)), f"{event} {what}".strip(), None, "")
    cells = _joined(table, columns, what)
    sample = [cell for cell in cells[:: len(cells) // 400 + 1] if cell]
    if what == "date":
        readable = sum(map(dates.is_date, map(numbers.cleaned, sample)))
    else:
        readable = int((dates.split(sample).clock >= 0).sum())
    if is_readable := readable > len(sample) / 2:
        table.add_column(header, cells, columns)
    return is_readable


def _joined(table: Table, columns: list[int], what: str) -> list[str]:
    """The joined cells. If the headers say which part is which, a date is put in ISO's order."""
    named = {part: at for at in columns for _, part in _parts(table.headers[at])}
    is_iso = what == "date" and named.keys() == set(_DATE)
    texts = []
    for at in [named[part] for part in _DATE] if is_iso else columns:
        codes, cells = table.factorize(at)
        # A column with a gap is often exported as 2025.0.
        pairs = zip(cells, numbers.rough_numbers(cells).tolist(), strict=True)
        parts = [f"{n:02.0f}" if n.is_integer() else text_of(cell) for cell, n in pairs]
        if is_iso and at == named["year"]:
            parts = [
                str(dates.four_digit_year(int(p))) if re.fullmatch(r"\d\d", p) else p for p in parts
            ]
        texts.append([parts[code] for code in codes.tolist()])
    mark = "-" if what == "date" else ":"
    return [mark.join(row) if any(row) else "" for row in zip(*texts, strict=True)]

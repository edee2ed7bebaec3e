"""When the events of a log start and end."""

import numpy as np

from simrel.errors import ScenarioError
from simrel.fitting.columns import Columns
from simrel.fitting.roles import ambiguous
from simrel.tables import dates, numbers
from simrel.tables.dates import DAY, Stamps
from simrel.tables.numbers import Floats
from simrel.units import SECONDS

#: Bare numbers that all lie in such a range are dates of recent decades.
_SERIAL_DAYS, _UNIX_SECONDS = (29_000, 55_000), (6e8, 2.6e9)
_EXCEL_EPOCH = 25_569


def starts_and_ends(columns: Columns) -> tuple[Floats, Floats]:
    """In the columns' unit. An end that is not given is NaN."""
    roles: list[str] = [role for role in ("start", "end") if role in columns.roles]
    found = _from_numbers(columns, roles) or _from_dates(columns, roles)
    start = found[0]
    end = found[1] if len(found) > 1 else np.full(len(start), np.nan)
    if "duration" in columns.roles:
        prefers = len(found) == 1 or "duration" in columns.request.columns
        # Times that are rounded to the day or minute give short outages no length.
        wanting = np.isnan(end) | (end == start)
        if prefers or wanting[columns.table.kept].any():
            length = columns.span("duration", required=prefers, may_be_blank=True)
            with np.errstate(invalid="ignore"):
                end = np.where((wanting | prefers) & ~np.isnan(length), start + length, end)
    return start, end


def _from_numbers(columns: Columns, roles: list[str]) -> list[Floats] | None:
    """None unless the starts are bare numbers."""
    table = columns.table
    first = table.cells[table.kept, columns.roles["start"][0]][:200].tolist()
    bare = np.fmin(*(numbers.amounts(first, mark)[0] for mark in ".,"))
    is_number = np.isfinite(bare)
    compact_dates = (bare[is_number] > 19e6) & (bare[is_number] < 21e6) & (bare[is_number] % 1 == 0)
    if is_number.sum() <= np.isinf(bare).sum() or compact_dates.all():
        return None
    for role in (role for role in roles if len(columns.roles[role]) > 1):
        raise ambiguous(table, role, columns.roles[role])
    places = [columns.roles[role][0] for role in roles]
    mark = numbers.decimal_mark(table, places, [], columns.request.decimal)
    values = [
        columns.checked(
            role, numbers.amounts(table.cells[:, at].tolist(), mark)[0], "a time", role == "end"
        )
        for role, at in zip(roles, places, strict=True)
    ]
    starts, units = values[0][table.kept], [table.headers[at].unit for at in places]
    for (low, high), epoch, step, name in [
        (_SERIAL_DAYS, _EXCEL_EPOCH, DAY, "Excel's serial dates"),
        (_UNIX_SECONDS, 0, 1, "seconds since 1970"),
    ]:
        if not units[0] and ((starts > low) & (starts < high)).all():
            table.account.append(f"The starts are read as {name}.")
            # Serial dates are inexact in their last digits, which would part equal times.
            local = [np.round((each - epoch) * step, 2) for each in values]
            return _in_one_zone(
                columns, local, [np.full(len(each), np.nan if epoch else 0) for each in local]
            )
    columns.has_units |= bool(units[0])
    if not units[0] and not columns.request.time_unit:
        columns.note_bare("start")
    factors = (SECONDS[unit or units[0] or columns.unit] / SECONDS[columns.unit] for unit in units)
    return [each * factor for each, factor in zip(values, factors, strict=True)]


def _from_dates(columns: Columns, roles: list[str]) -> list[Floats]:
    table = columns.table
    # A lone date may go with a time of day for the start, the end, or both.
    spare = [at for at, each in enumerate(table.headers) if each.words in {"date", "time"}]
    places = {*(at for role in roles for at in columns.roles[role]), *spare}
    parts = {at: dates.split(table.cells[:, at].tolist()) for at in places}
    has_dates = {
        at: sum(bool(text) for text in each.dates) > np.isfinite(each.clock).sum() / 2
        for at, each in parts.items()
    }
    chosen = [_date_and_clock(columns, role, has_dates, spare) for role in roles]
    order = columns.request.dates or dates.order_of(t for at, _ in chosen for t in parts[at].dates)
    if order:
        table.account.append(f"Dates are read {order}.")
    stamps = [
        Stamps(dates.stamps(parts[date], order).date, parts[clock].clock, parts[clock].offset)
        for date, clock in chosen
    ]
    local = [each.date + np.nan_to_num(each.clock) for each in stamps]
    for each, (date, clock) in zip(local, chosen, strict=True):
        if date != clock:
            each[np.isnan(parts[clock].clock) & np.isfinite(each)] = np.nan
            each[[text not in numbers.BLANKS for text in parts[clock].dates]] = np.inf
    if len(chosen) > 1 and chosen[0][0] == chosen[1][0]:
        table.account.append("An end that is earlier in the day than its start is on the next day.")
        local[1] += DAY * (local[1] < local[0])
    for role, each in zip(roles, local, strict=True):
        columns.checked(role, each, "a date", may_be_blank=role == "end")
    return _in_one_zone(columns, local, [each.offset for each in stamps])


def _date_and_clock(
    columns: Columns, role: str, has_dates: dict[int, bool], spare: list[int]
) -> tuple[int, int]:
    """The columns that hold a role's date and its time of day, which may be one."""
    own = columns.roles[role]
    dated, timed = ([at for at in own if has_dates[at] == wanted] for wanted in (True, False))
    if max(len(dated), len(timed)) > 1:
        raise ambiguous(columns.table, role, own)
    if not dated:
        dated = [at for at in (*columns.roles["start"], *spare) if has_dates[at]][:1] or own
    elif not timed and own[0] in spare:
        timed = [at for at in spare if not has_dates[at]][:1]
    columns.roles[role] = list(dict.fromkeys(dated + timed))
    return dated[0], (timed or dated)[0]


def _in_one_zone(columns: Columns, local: list[Floats], offsets: list[Floats]) -> list[Floats]:
    table, name = columns.table, columns.request.timezone
    columns.has_units = True
    given = np.concatenate(
        [o[np.isfinite(each) & table.kept] for each, o in zip(local, offsets, strict=True)]
    )
    if name:
        zone = dates.read_zone(name)
        local = [np.where(table.kept, each, np.nan) for each in local]
        early = [dates.offsets_in(zone, each, 0) for each in local]
        if len(local) > 1:
            # An end that seems to precede its start lies in the second run of a repeated hour.
            second = local[1] - early[1] < local[0] - early[0]
            early[1] = np.where(second, dates.offsets_in(zone, local[1], 1), early[1])
        offsets = [
            np.where(np.isnan(own), each, own) for own, each in zip(offsets, early, strict=True)
        ]
        table.account.append(f"Times are those of {name}, with its clock changes.")
    elif np.isnan(given).all():
        table.account.append(
            "Times have no zone, so clock changes are ignored; --timezone names one."
        )
    elif np.isnan(given).any():
        raise ScenarioError(
            "some times have a zone and some have none; give theirs with --timezone"
        )
    seconds = [each - np.nan_to_num(offset) for each, offset in zip(local, offsets, strict=True)]
    origin = seconds[0][table.kept].min(initial=np.inf) if table.kept.any() else 0
    return [(each - origin) / SECONDS[columns.unit] for each in seconds]

"""When the events of a log start and end."""

from typing import NamedTuple

import numpy as np

from simrel.errors import ScenarioError
from simrel.fitting.columns.by_role import Columns
from simrel.fitting.columns.date_columns import DateAndClock, DateColumns
from simrel.fitting.columns.roles import flag_text
from simrel.tables import dates
from simrel.tables.dates import DAY
from simrel.tables.numbers import Floats
from simrel.tables.vocabulary import says
from simrel.units import SECONDS

#: An end on the next day may be a typing error if it makes an outage longer than this.
_LONGEST_OVERNIGHT = 18 * 3600
#: The share of the down time by which durations may differ from the starts and ends.
_TOLERATED_DIFFERENCE = 0.1
_CHECKED_ROWS = 20_000
_MANY_UNTIMED = 0.2


class EventTimes(NamedTuple):
    """Each row's start and end, in the columns' unit. An end that is not given is NaN."""

    start: Floats
    end: Floats
    #: The down time, which may be known though the start is not.
    length: Floats
    #: Whether the log has dates alone.
    is_by_day: bool


def read_event_times(columns: Columns) -> EventTimes:
    roles: list[str] = [role for role in ("start", "end") if role in columns.roles]
    date_columns = DateColumns(columns)
    places = date_columns.places(roles)
    times, is_by_day = (
        _from_dates(date_columns, places) if places else _from_numbers(date_columns, roles)
    )
    start = times[0]
    end = times[1] if len(times) > 1 else np.full(len(start), np.nan)
    with np.errstate(invalid="ignore"):
        length = end - start
        if "duration" in columns.roles:
            given = _durations(columns, length, len(times) == 1, is_by_day)
            end = np.where(np.isnan(given), end, start + given)
            length = np.where(np.isnan(given), length, given)
        elif len(times) == 1:
            end = start
    return EventTimes(start, end, length, is_by_day)


def _durations(columns: Columns, elapsed: Floats, is_alone: bool, is_by_day: bool) -> Floats:
    """The written durations that replace the time from start to end. The others are NaN."""
    table = columns.table
    if is_alone or "duration" in columns.request.columns:
        return columns.durations("duration", may_be_blank=True)
    # Times that are rounded to the minute give short outages no length.
    is_missing = np.isnan(elapsed) | (elapsed == 0)
    is_checked = np.arange(len(elapsed)) % (len(elapsed) // _CHECKED_ROWS + 1) == 0
    given = columns.readable_durations(
        "duration", table.kept & (is_missing | is_checked | is_by_day)
    )
    if is_by_day:
        if not np.isfinite(given[table.kept]).any():
            table.warnings.append(
                f"{columns.title('duration')} has no times with a known unit, so stops last whole "
                "days. If its numbers are times, give their unit with --time-unit."
            )
        return np.where(np.isfinite(given), given, np.nan)
    both = table.kept & np.isfinite(given) & np.isfinite(elapsed) & (elapsed > 0)
    if np.abs(given - elapsed)[both].sum() > _TOLERATED_DIFFERENCE * elapsed[both].sum():
        means = [f"{each[both].mean():.4g} {columns.unit}" for each in (given, elapsed)]
        table.warnings.append(
            f"{columns.title('duration')} (mean {means[0]}) differs from the times from start to "
            f"end ({means[1]}), which are used. To use it, give "
            f"{columns.column_flag('duration', *columns.roles['duration'])}; if not, "
            f"{flag_text('ignore', table.name(*columns.roles['duration']))}."
        )
    return np.where(is_missing & np.isfinite(given), given, np.nan)


def _from_numbers(date_columns: DateColumns, roles: list[str]) -> tuple[list[Floats], bool]:
    columns, table = date_columns.columns, date_columns.table
    places = [columns.roles[role][0] for role in roles]
    values = [
        columns.drop_unreadable(role, date_columns.numbers(at), "a time", role == "end")
        for role, at in zip(roles, places, strict=True)
    ]
    units = [table.headers[at].unit for at in places]
    columns.has_units |= bool(units[0])
    if not units[0] and not columns.request.time_unit:
        columns.note_unitless("start")
    factors = (SECONDS[unit or units[0] or columns.unit] / SECONDS[columns.unit] for unit in units)
    is_by_day = units[0] == "day" and not any((each[table.kept] % 1 > 0).any() for each in values)
    return [each * factor for each, factor in zip(values, factors, strict=True)], is_by_day


def _from_dates(
    date_columns: DateColumns, places: dict[str, DateAndClock]
) -> tuple[list[Floats], bool]:
    columns, table = date_columns.columns, date_columns.table
    stamps = date_columns.timestamps(places)
    local = [each.date + np.nan_to_num(each.clock, posinf=np.inf) for each in stamps]
    if len(places) > 1 and _stops_first(columns, *local):
        roles = columns.roles
        roles["start"], roles["end"] = roles["end"], roles["start"]
        return _from_dates(date_columns, {"start": places["end"], "end": places["start"]})
    for role, each in zip(places, local, strict=True):
        what = "a date" if places[role].clock is None else "a date with a time of day"
        columns.drop_unreadable(role, each, what, may_be_blank=role == "end")
    if len(places) > 1 and places["start"].date == places["end"].date:
        table.notes.append("An end that is earlier in the day than its start is on the next day.")
        is_next = (local[1] < local[0]) & table.kept
        local[1] += DAY * is_next
        if len(
            long := table.row_numbers[is_next][
                local[1][is_next] - local[0][is_next] > _LONGEST_OVERNIGHT
            ]
        ):
            table.warnings.append(
                f"In row {long[0]:,}{f' and {len(long) - 1:,} more' * (len(long) > 1)}, the end is "
                "a little earlier in the day than the start, which makes an outage of nearly a "
                "day. Check those times, and which column is the start."
            )
    is_by_day = not any((each.clock[table.kept] > 0).any() for each in stamps)
    untimed = [
        role
        for role, each in zip(places, stamps, strict=True)
        if (dated := table.kept & np.isfinite(each.date)).any()
        and (is_by_day or _lacks_times(each.clock[dated]))
    ]
    if not date_columns.warn_of_unused(places, untimed) and untimed and not is_by_day:
        table.warnings.append(
            f"Under {columns.title(untimed[0])}, dates with no time of day are taken as midnight, "
            f"though others have one. If a column has it, give --column {untimed[0]}=DATE+TIME."
        )
    return _in_one_zone(columns, local, [each.offset for each in stamps]), is_by_day


def _stops_first(columns: Columns, start: Floats, end: Floats) -> bool:
    """Whether `Stop` and `Start` are the machine's, so that an outage begins with the stop."""
    table, last = columns.table, columns.roles["end"][-1]
    return (
        not columns.request.columns.keys() & {"start", "end"}
        and says("headers", "stop", table.headers[last].words)
        and last < columns.roles["start"][-1]
        and bool((end < start)[table.kept].sum() > (end > start)[table.kept].sum())
    )


def _lacks_times(clock: Floats) -> bool:
    """Whether dates lack their times of day.

    A workbook gives midnight as a bare date, and a DataFrame gives a bare date as midnight.
    """
    if not (clock > 0).any():
        return len(clock) > 1 or bool(np.isnan(clock).all())
    return bool(np.isnan(clock).sum() > max(2, _MANY_UNTIMED * len(clock)))


def _in_one_zone(columns: Columns, local: list[Floats], offsets: list[Floats]) -> list[Floats]:
    """Local times as times since the first start, allowing for UTC offsets and clock changes."""
    table, name = columns.table, columns.request.timezone
    columns.has_units = columns.has_dates = True
    given = np.concatenate(
        [o[np.isfinite(each) & table.kept] for each, o in zip(local, offsets, strict=True)]
    )
    if name:
        zone = dates.read_zone(name)
        local = [np.where(table.kept, each, np.nan) for each in local]
        zone_offsets = [dates.offsets_in(zone, each, 0) for each in local]
        if len(local) > 1:
            # An end that seems to precede its start lies in the second run of a repeated hour.
            is_repeated = local[1] - zone_offsets[1] < local[0] - zone_offsets[0]
            zone_offsets[1] = np.where(
                is_repeated, dates.offsets_in(zone, local[1], 1), zone_offsets[1]
            )
        offsets = [
            np.where(np.isnan(own), each, own)
            for own, each in zip(offsets, zone_offsets, strict=True)
        ]
        table.notes.append(f"Times are those of {name}, with its clock changes.")
    elif np.isnan(given).all():
        table.notes.append(
            "Times have no zone, so clock changes are ignored; --timezone names one."
        )
    elif np.isnan(given).any():
        raise ScenarioError(
            "some times have a zone and some have none; give theirs with --timezone"
        )
    seconds = [each - np.nan_to_num(offset) for each, offset in zip(local, offsets, strict=True)]
    origin = seconds[0][table.kept].min(initial=np.inf) if table.kept.any() else 0
    return [(each - origin) / SECONDS[columns.unit] for each in seconds]

"""Recurrent events: the age of an asset at each of its failures, and at the end of observation."""

import math
import re

import numpy as np
from scipy import special

from simrel.fitting.columns.by_role import Columns, Indexes, Mask
from simrel.tables.numbers import Floats

#: Thresholds for the p-value, the chance that separate lives would look like running ages. Below
#: the first, times with an end for each unit are taken as running ages. Below the second, other
#: times get a warning. Below the third, the user is not asked to confirm.
_WITH_ENDS, _UNLIKELY, _NO_DOUBT = 0.1, 0.02, 1e-6
#: The share of units, or of rows, that may break the pattern.
_EXCEPTIONS = 0.1
#: First lives this many times as long as the later ones suggest that the records begin late.
_LATE = 5


def units_of(columns: Columns, ages: Floats, failed: Mask) -> Indexes | None:
    """Each row's unit, if a role or the values show that the times are running ages; else None."""
    table, roles = columns.table, columns.roles
    named = [*roles.get("id", columns.headed_as("id")), *roles.get("asset", ())]
    if "age" in roles or "id" in roles:
        repeating = (at for at in named if "id" in roles or _repeats(columns, at))
        return _take_as_ages(columns, next(repeating, named[0] if named else None))
    if "age" in columns.request.columns:
        columns.accounted_for.update(named)
        return None
    if "time" not in roles:
        return None
    is_dated = bool(columns.headed_as("start"))
    for column in named + [
        at for at in columns.unassigned if at not in {*named, *columns.accounted_for}
    ]:
        if not _repeats(columns, column):
            continue
        units, kept = _units(columns, column)[table.kept], ages[table.kept]
        p_order, p_ends, has_ends = _p_values(units, kept, failed[table.kept])
        p_value, has_ends = min(p_order, p_ends), has_ends or "until" in roles
        if column not in named:
            # A whole table that is sorted by time is in order however it is divided.
            is_sorted = (np.diff(kept) >= 0).all() or (np.diff(kept) <= 0).all()
            if has_ends * (p_ends < _UNLIKELY) or (not is_sorted and p_order < _UNLIKELY**2):
                return _take_or_warn(columns, column, False, p_value)
        elif [column] != roles.get("asset"):
            # One unit has one life, so a serial number that repeats is itself a sign.
            if p_value < 1 or "until" in roles:
                return _take_or_warn(columns, column, has_ends, p_value)
        elif p_value < (0.5 if has_ends or is_dated else _UNLIKELY) or "until" in roles:
            is_sure = (
                has_ends and len(set(units)) > 1 and (p_value < _WITH_ENDS or "until" in roles)
            )
            return _take_or_warn(columns, column, is_sure, p_value)
    return None


def _repeats(columns: Columns, column: int) -> bool:
    return len(columns.table.distinct_names(column)) < int(columns.table.kept.sum())


def _units(columns: Columns, column: int | None) -> Indexes:
    """Each row's unit. Units of one name in two assets are different units."""
    units = columns.names("asset", "", blank="")[0]
    if column is None:
        return units
    codes, names = columns.table.factorize_names(column)
    return np.unique(units * len(names) + codes, return_inverse=True)[1]


def _is_fleet(columns: Columns) -> bool:
    """Whether the assets' names differ only in their numbers."""
    stems = [
        re.sub(r"\d", "", name) for name in columns.table.distinct_names(columns.roles["asset"][0])
    ]
    return "asset" not in columns.request.columns and len(stems) > len(set(stems)) == 1


def _take_as_ages(columns: Columns, column: int | None) -> Indexes:
    """Take the times as running ages of the units in `column`, and give each row's unit."""
    if [column] == columns.roles.get("asset") and _is_fleet(columns):
        columns.table.notes.append(
            "The assets differ only in their numbers, so all are taken as of one kind; "
            f"{columns.column_flag('asset', *columns.roles.pop('asset'))} keeps them apart."
        )
    if column is not None and [column] != columns.roles.get("asset"):
        columns.roles["id"] = [column]
        columns.names("id", "")
    if "time" in columns.roles:
        columns.roles["age"] = columns.roles.pop("time")
    return _units(columns, column)


def _take_or_warn(columns: Columns, column: int, is_sure: bool, p_value: float) -> Indexes | None:
    """Take the times as running ages if that is sure, and warn unless there is no doubt."""
    table, time = columns.table, columns.roles["time"][0]
    as_ages = columns.column_flag("age", time)
    if [column] != columns.roles.get("asset"):
        as_ages += f" {columns.column_flag('id', column)}"
    opening = f"For each {table.title(column)}, {table.title(time)} looks like a running age"
    columns.accounted_for.add(column)
    if not is_sure:
        table.warnings.append(
            f"{opening}, but is taken as separate lives. If it is the age at each of an "
            f"asset's failures, give {as_ages}; if not, --column age= with no header."
        )
        return None
    if p_value > _NO_DOUBT:
        table.warnings.append(
            f"{opening}, and is taken as one. Confirm that with {as_ages}; if it has separate "
            f"lives, give --column age= with no header."
        )
    return _take_as_ages(columns, column)


def _p_values(units: Indexes, ages: Floats, failed: Mask) -> tuple[float, float, bool]:
    """Two permutation p-values, and whether nearly every unit has a censored last time.

    The p-values are the chances that separate lives would be sorted as these are, and that each
    unit's censored time would be its longest.
    """
    units = np.unique(units, return_inverse=True)[1]
    sizes, ends = np.bincount(units), np.bincount(units, ~failed)
    oldest = np.zeros(len(sizes))
    np.maximum.at(oldest, units, ages)
    is_odd = (ends > 1) | (np.bincount(units, ~failed & (ages < oldest[units])) > 0)
    if is_odd.sum() > _EXCEPTIONS * (sizes > 1).sum():
        return 1, 1, False
    order = np.argsort(units, kind="stable")
    steps = np.diff(ages[order])[np.diff(units[order]) == 0]
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    is_sorted = min(rises, falls) < _EXCEPTIONS * max(rises, falls)
    p_order = math.exp(-special.gammaln(sizes + 1).sum()) if is_sorted else 1
    p_ends = math.exp(-np.log(sizes[(ends == 1) & ~is_odd]).sum())
    return p_order, p_ends, bool((ends == 0).mean() <= _EXCEPTIONS)


def warn_of_late_start(columns: Columns, firsts: list[float], later: list[Floats]) -> None:
    """Warn if the first lives are so long that the records seem to begin after age 0."""
    gaps, ages = np.concatenate([np.zeros(0), *later]), columns.roles["age"]
    if "entry" in {*columns.roles, *columns.request.columns} or len(gaps) < 3:
        return
    if np.mean(firsts) > _LATE * gaps.mean() and np.median(firsts) > 2 * np.quantile(gaps, 0.9):
        columns.table.warnings.append(
            "The first failures come far later than the rest follow each other. If the records "
            f"begin at the first reading, and not at age 0, give "
            f"{' '.join(columns.column_flag(role, *ages) for role in ('age', 'entry'))}; if at "
            "age 0, --column entry= with no header."
        )

"""Recurrent events: the age of an asset at each of its failures, and at the end of observation."""

import math
import re

import numpy as np
from scipy import special

from simrel.fitting.columns.by_role import Columns, Indexes, Mask
from simrel.tables.numbers import Floats

#: Limits to the chance that separate lives would look like running ages. Below them, times with an
#: end for each unit are taken for such; others are named in a warning; and there is no doubt.
_WITH_ENDS, _UNLIKELY, _NO_DOUBT = 0.1, 0.02, 1e-6
#: The share of units, or of rows, that may break the pattern.
_SLIPS = 0.1
#: First lives so many times as long as the later ones suggest that the records begin late.
_LATE = 5


def units_of(columns: Columns, ages: Floats, failed: Mask) -> Indexes | None:
    """Each row's unit, if the times are running ages. A role says so, or their values do."""
    table, roles = columns.table, columns.roles
    named = [*roles.get("id", columns.headed("id")), *roles.get("asset", ())]
    if "age" in roles or "id" in roles:
        repeating = (at for at in named if "id" in roles or _repeats(columns, at))
        return _taken(columns, next(repeating, named[0] if named else None))
    if "age" in columns.request.columns:
        columns.settled.update(named)
        return None
    if "time" not in roles:
        return None
    is_dated = bool(columns.headed("start"))
    for column in named + [at for at in columns.spare if at not in {*named, *columns.settled}]:
        if not _repeats(columns, column):
            continue
        units, kept = _units(columns, column)[table.kept], ages[table.kept]
        in_order, by_ends, has_ends = _chances(units, kept, failed[table.kept])
        chance, has_ends = min(in_order, by_ends), has_ends or "until" in roles
        if column not in named:
            # A whole table that is sorted by time is in order however it is divided.
            is_sorted = (np.diff(kept) >= 0).all() or (np.diff(kept) <= 0).all()
            if has_ends * (by_ends < _UNLIKELY) or (not is_sorted and in_order < _UNLIKELY**2):
                return _judged(columns, column, False, chance)
        elif [column] != roles.get("asset"):
            # One unit has one life, so a serial number that repeats is itself a sign.
            if chance < 1 or "until" in roles:
                return _judged(columns, column, has_ends, chance)
        elif chance < (0.5 if has_ends or is_dated else _UNLIKELY) or "until" in roles:
            is_sure = has_ends and len(set(units)) > 1 and (chance < _WITH_ENDS or "until" in roles)
            return _judged(columns, column, is_sure, chance)
    return None


def _repeats(columns: Columns, column: int) -> bool:
    return len(columns.table.values(column)) < int(columns.table.kept.sum())


def _units(columns: Columns, column: int | None) -> Indexes:
    """Two assets may have units of one name."""
    units = columns.names("asset", "", blank="")[0]
    if column is None:
        return units
    codes, names = columns.table.names(column)
    return np.unique(units * len(names) + codes, return_inverse=True)[1]


def _is_fleet(columns: Columns) -> bool:
    stems = [re.sub(r"\d", "", name) for name in columns.table.values(columns.roles["asset"][0])]
    return "asset" not in columns.request.columns and len(stems) > len(set(stems)) == 1


def _taken(columns: Columns, column: int | None) -> Indexes:
    if [column] == columns.roles.get("asset") and _is_fleet(columns):
        columns.table.account.append(
            "The assets differ only in their numbers, so all are taken as of one kind; "
            f"{columns.advice('asset', *columns.roles.pop('asset'))} keeps them apart."
        )
    if column is not None and [column] != columns.roles.get("asset"):
        columns.roles["id"] = [column]
        columns.names("id", "")
    if "time" in columns.roles:
        columns.roles["age"] = columns.roles.pop("time")
    return _units(columns, column)


def _judged(columns: Columns, column: int, is_sure: bool, chance: float) -> Indexes | None:
    table, time = columns.table, columns.roles["time"][0]
    as_ages = columns.advice("age", time)
    if [column] != columns.roles.get("asset"):
        as_ages += f" {columns.advice('id', column)}"
    sign = f"For each {table.title(column)}, {table.title(time)} looks like a running age"
    columns.settled.add(column)
    if not is_sure:
        table.warnings.append(
            f"{sign}, but is taken as separate lives. If it is the age at each of an "
            f"asset's failures, give {as_ages}; if not, --column age= with no header."
        )
        return None
    if chance > _NO_DOUBT:
        table.warnings.append(
            f"{sign}, and is taken as one. Confirm that with {as_ages}; if it has separate "
            f"lives, give --column age= with no header."
        )
    return _taken(columns, column)


def _chances(units: Indexes, ages: Floats, failed: Mask) -> tuple[float, float, bool]:
    """That separate lives would be in order like these, and would have their censored time last.

    And whether each unit has such an end.
    """
    units = np.unique(units, return_inverse=True)[1]
    sizes, ends = np.bincount(units), np.bincount(units, ~failed)
    oldest = np.zeros(len(sizes))
    np.maximum.at(oldest, units, ages)
    is_odd = (ends > 1) | (np.bincount(units, ~failed & (ages < oldest[units])) > 0)
    if is_odd.sum() > _SLIPS * (sizes > 1).sum():
        return 1, 1, False
    order = np.argsort(units, kind="stable")
    steps = np.diff(ages[order])[np.diff(units[order]) == 0]
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    is_sorted = min(rises, falls) < _SLIPS * max(rises, falls)
    in_order = math.exp(-special.gammaln(sizes + 1).sum()) if is_sorted else 1
    by_ends = math.exp(-np.log(sizes[(ends == 1) & ~is_odd]).sum())
    return in_order, by_ends, bool((ends == 0).mean() <= _SLIPS)


def doubt_first_lives(columns: Columns, firsts: list[float], later: list[Floats]) -> None:
    gaps, ages = np.concatenate([np.zeros(0), *later]), columns.roles["age"]
    if "entry" in {*columns.roles, *columns.request.columns} or len(gaps) < 3:
        return
    if np.mean(firsts) > _LATE * gaps.mean() and np.median(firsts) > 2 * np.quantile(gaps, 0.9):
        columns.table.warnings.append(
            "The first failures come far later than the rest follow each other. If the records "
            f"begin at the first reading, and not at age 0, give "
            f"{' '.join(columns.advice(role, *ages) for role in ('age', 'entry'))}; if at age 0, "
            "--column entry= with no header."
        )

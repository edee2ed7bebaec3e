"""Sorting a column's values into categories, such as failed or preventive.

The user's flags decide first, and then the words of the values.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from simrel.errors import ScenarioError, listed, suggestion
from simrel.fitting.columns.by_role import Columns, Mask
from simrel.fitting.columns.filters import matches_typed
from simrel.fitting.columns.roles import flag_text
from simrel.fitting.request import CENSORED, CORRECTIVE, FAILED, LEFT, PREVENTIVE
from simrel.tables.numbers import BLANKS
from simrel.tables.table import Table
from simrel.tables.vocabulary import any_of, folded, mentions, plain, says

INTERVAL = "interval-censored"

#: For each category, the values that the flag of its name was given.
Flagged = Mapping[str, Sequence[str]]
#: The category of each value. A value whose category is not known is left out.
Categories = dict[str, str]


def is_blank(name: str) -> bool:
    return folded(name) in BLANKS


def quoted(names: Iterable[str], last: str = "and") -> str:
    return listed([f"`{name[:60]}`" if name else "a blank" for name in names], last, most=6)


def _words(name: str) -> str:
    """A value's plain words. A minus is kept, since -1 is a code of its own."""
    return "-1" if re.match(r"-\d", name) else plain(re.sub(r"[.,]0+$", "", name))


def yes_or_no(names: Iterable[str]) -> dict[str, bool] | None:
    """Each value as True for yes or False for no. None if a value that is not blank is neither."""
    words = {name: _words(name) for name in names if not is_blank(name)}
    if all(says("values", "yes", each) or says("values", "no", each) for each in words.values()):
        return {name: says("values", "yes", each) for name, each in words.items()}
    return None


def kind_of_work(name: str) -> str | None:
    """Whether a value names corrective or preventive work, or None if it is unclear.

    The order of the tests makes a `planned repair` preventive, and an `unplanned service`
    corrective.
    """
    words = _words(name)
    planned = f"{any_of('words', 'planned')}|{any_of('words', 'upkeep')}"
    if (
        says("values", "corrective", words)
        or mentions("unplanned", words)
        or re.search(rf"\b({any_of('words', 'not')}) ({planned})\b", words)
    ):
        return CORRECTIVE
    if says("values", "preventive", words) or mentions("planned", words):
        return PREVENTIVE
    # A `repair after inspection` could be either.
    is_upkeep, is_repair = mentions("upkeep", words), mentions("failure", words)
    return None if is_upkeep == is_repair else PREVENTIVE if is_upkeep else CORRECTIVE


def is_planned_cause(name: str) -> bool:
    """Whether a cause is surely planned work.

    This is stricter than `kind_of_work`, as `service water` and `missed inspection` cause failures.
    """
    words = _words(name)
    return says("values", "planned_work", re.sub(r"^\d+ ", "", words)) or (
        mentions("planned", words)
        and not mentions("blame", words)
        and not mentions("not", words)
        and kind_of_work(name) == PREVENTIVE
    )


def may_be_planned_cause(name: str) -> bool:
    words = _words(name)
    if mentions("blame", words) or kind_of_work(name) == CORRECTIVE:
        return False
    return says("values", "code", words) or any(
        mentions(key, words) for key in ("planned", "upkeep", "maybe_planned")
    )


def state_of(name: str) -> str | None:
    words = _words(name)
    if name in {"+", ">"} or says("values", "survivor", words) or says("values", "censored", words):
        return LEFT if says("values", "left", words) else CENSORED
    keys = {"failed": FAILED, "left": LEFT, "interval": INTERVAL}
    return next((state for key, state in keys.items() if says("values", key, words)), None)


def _matching(flagged: Flagged, names: Sequence[str]) -> dict[str, list[str]]:
    """The flagged values that match at least one of these names."""
    matching = {
        category: [typed for typed in values if any(matches_typed(name, typed) for name in names)]
        for category, values in flagged.items()
    }
    return {category: values for category, values in matching.items() if values}


def has_flagged_value(table: Table, column: int, flagged: Flagged) -> bool:
    """Whether a column has one of the flagged values. A bare `*` is ignored, as it fits any."""
    specific = {key: [v for v in values if v.strip("* ")] for key, values in flagged.items()}
    return bool(_matching(specific, table.factorize_names(column)[1]))


def categories_by_flags(flagged: Flagged, names: Iterable[str]) -> Categories:
    """The categories that the flags give to names. The most specific match wins."""
    categories = {}
    for name in names:
        fits = sorted(
            (len(typed.replace("*", "")), "*" not in typed, category)
            for category, values in flagged.items()
            for typed in values
            if matches_typed(name, typed)
        )
        if len(best := {each[2] for each in fits if each[:2] == fits[-1][:2]}) > 1:
            flags = listed([f"--{category}" for category in sorted(best)])
            raise ScenarioError(f"{flags} both fit {quoted([name])}; give it to one of them")
        if best:
            categories[name] = best.pop()
    return categories


def split_flagged(columns: Columns, flagged: Flagged, role: str) -> tuple[Flagged, Flagged]:
    """Split the flagged values into those for the column of `role` and those for the causes."""
    table, places = columns.table, [*columns.roles.get(role, ()), *columns.roles.get("cause", ())]
    own, causes = (
        table.factorize_names(columns.roles[r][0])[1] if r in columns.roles else []
        for r in (role, "cause")
    )
    for_role = _matching(flagged, own)
    for_causes = {
        key: [v for v in values if v not in for_role.get(key, ())]
        for key, values in flagged.items()
    }
    for category, values in for_causes.items():
        for typed in (each for each in values if not _matching({category: [each]}, causes)):
            remedy = f"; name its column with --column {role}=HEADER"
            if names := [name for name in (own + causes)[:1000] if name]:
                titles = listed([*map(table.title, places)], "or")
                remedy = f" under {titles}; {suggestion(typed, names)}"
            raise ScenarioError(f"--{category}: no row has `{typed}`{remedy}")
    return for_role, for_causes


def categorize(
    columns: Columns,
    column: int,
    known: Categories,
    flagged: Flagged,
    pair: tuple[str, str],
    what: str,
) -> Categories:
    """Add the flags' categories to those `known`, and refuse values that still have none.

    If the flags name only one category of the `pair`, the unknown values get the other.
    """
    table, values = columns.table, columns.table.distinct_names(column)
    categories = known | categories_by_flags(flagged, values)
    unknown = [name for name in values if name not in categories and not is_blank(name)]
    others = [category for category in pair if category not in flagged]
    if unknown and len(others) != 1:
        example = " or ".join(flag_text(category, unknown[0][:60]) for category in pair)
        name, are_numbers = table.name(column), all(map(str.isdecimal, unknown))
        raise ScenarioError(
            f"under {table.title(column)}, {quoted(unknown)} cannot be told to {what}. Say which "
            f"each is, as in {example}; these flags may be repeated, and * matches anything. "
            + f"If they count units, give {columns.column_flag('count', column)}. "
            * (are_numbers and FAILED in pair)
            + f"Rows are left out with {flag_text('where', f'{name}!=VALUE')}, and "
            f"{flag_text('ignore', name)} takes every row as a failure"
        )
    if unknown and (len(unknown) > 1 or others[0] in categories.values()):
        confirmation = flag_text(others[0], unknown[0] if len(unknown) == 1 else "*")
        table.warnings.append(
            f"Under {table.title(column)}, no flag names {quoted(unknown)}, so such rows are taken "
            f"as {others[0]}. Name more values, or confirm that with {confirmation}."
        )
    return categories | dict.fromkeys(unknown, others[0] if unknown else "")


def rows_with(table: Table, column: int, categories: Categories, *wanted: str | None) -> Mask:
    codes, names = table.factorize_names(column)
    return np.array([categories.get(name) in wanted for name in names])[codes]


def values_in(categories: Categories, category: str) -> list[str]:
    return [name for name, each in categories.items() if each == category]

"""What the values of a column mean: by the user's flags first, and then by their words."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from simrel.errors import ScenarioError, listed, suggestion
from simrel.fitting.columns.by_role import Columns, Mask
from simrel.fitting.columns.filters import is_like
from simrel.fitting.columns.roles import flag
from simrel.fitting.request import CENSORED, CORRECTIVE, FAILED, LEFT, PREVENTIVE
from simrel.tables.numbers import BLANKS
from simrel.tables.table import Table
from simrel.tables.vocabulary import any_of, folded, mentions, plain, says

INTERVAL = "interval-censored"

#: By flag, the values that it was given.
Stated = Mapping[str, Sequence[str]]
#: By value. One whose meaning is not known is left out.
Meanings = dict[str, str]


def is_blank(name: str) -> bool:
    return folded(name) in BLANKS


def quoted(names: Iterable[str], last: str = "and") -> str:
    return listed([f"`{name[:60]}`" if name else "a blank" for name in names], last, most=6)


def _words(name: str) -> str:
    """A minus is kept, since -1 is a code of its own."""
    return "-1" if re.match(r"-\d", name) else plain(re.sub(r"[.,]0+$", "", name))


def answers(names: Iterable[str]) -> dict[str, bool] | None:
    """Each as yes or no, if all that are not blank are such words."""
    words = {name: _words(name) for name in names if not is_blank(name)}
    if all(says("values", "yes", each) or says("values", "no", each) for each in words.values()):
        return {name: says("values", "yes", each) for name, each in words.items()}
    return None


def kind_of_work(name: str) -> str | None:
    """In this order, so that a `planned repair` is preventive and an `unplanned service` is not."""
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
    """Stricter than `kind_of_work`: `service water` and `missed inspection` cause failures."""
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


def fitting(stated: Stated, names: Sequence[str]) -> dict[str, list[str]]:
    """Those of the stated values that some name is like."""
    found = {
        meaning: [typed for typed in values if any(is_like(name, typed) for name in names)]
        for meaning, values in stated.items()
    }
    return {meaning: values for meaning, values in found.items() if values}


def holds(table: Table, column: int, stated: Stated) -> bool:
    """Whether a column has one of the values. A bare `*` would fit any."""
    telling = {key: [v for v in values if v.strip("* ")] for key, values in stated.items()}
    return bool(fitting(telling, table.names(column)[1]))


def as_stated(stated: Stated, names: Iterable[str]) -> Meanings:
    """Where two values fit a name, the one that spells out more of it wins."""
    found = {}
    for name in names:
        fits = sorted(
            (len(typed.replace("*", "")), "*" not in typed, meaning)
            for meaning, values in stated.items()
            for typed in values
            if is_like(name, typed)
        )
        if len(best := {each[2] for each in fits if each[:2] == fits[-1][:2]}) > 1:
            flags = listed([f"--{meaning}" for meaning in sorted(best)])
            raise ScenarioError(f"{flags} both fit {quoted([name])}; give it to one of them")
        if best:
            found[name] = best.pop()
    return found


def shared_out(columns: Columns, stated: Stated, role: str) -> tuple[Stated, Stated]:
    """The values that are for the column of that role, and the rest, which are for the causes."""
    table, places = columns.table, [*columns.roles.get(role, ()), *columns.roles.get("cause", ())]
    own, causes = (
        table.names(columns.roles[r][0])[1] if r in columns.roles else [] for r in (role, "cause")
    )
    first = fitting(stated, own)
    rest = {
        key: [v for v in values if v not in first.get(key, ())] for key, values in stated.items()
    }
    for meaning, values in rest.items():
        for typed in (each for each in values if not fitting({meaning: [each]}, causes)):
            remedy = f"; name its column with --column {role}=HEADER"
            if names := [name for name in (own + causes)[:1000] if name]:
                titles = listed([*map(table.title, places)], "or")
                remedy = f" under {titles}; {suggestion(typed, names)}"
            raise ScenarioError(f"--{meaning}: no row has `{typed}`{remedy}")
    return first, rest


def completed(
    columns: Columns, column: int, known: Meanings, stated: Stated, pair: tuple[str, str], what: str
) -> Meanings:
    """With what the flags say. If they name one of the pair, what is unknown is the other."""
    table, values = columns.table, columns.table.values(column)
    found = known | as_stated(stated, values)
    unknown = [name for name in values if name not in found and not is_blank(name)]
    others = [meaning for meaning in pair if meaning not in stated]
    if unknown and len(others) != 1:
        example = " or ".join(flag(meaning, unknown[0][:60]) for meaning in pair)
        name, are_numbers = table.name(column), all(map(str.isdecimal, unknown))
        raise ScenarioError(
            f"under {table.title(column)}, {quoted(unknown)} cannot be told to {what}. Say which "
            f"each is, as in {example}; these flags may be repeated, and * matches anything. "
            + f"If they count units, give {columns.advice('count', column)}. "
            * (are_numbers and FAILED in pair)
            + f"Rows are left out with {flag('where', f'{name}!=VALUE')}, and "
            f"{flag('ignore', name)} takes every row as a failure"
        )
    if unknown and (len(unknown) > 1 or others[0] in found.values()):
        advice = flag(others[0], unknown[0] if len(unknown) == 1 else "*")
        table.warnings.append(
            f"Under {table.title(column)}, no flag names {quoted(unknown)}, so such rows are taken "
            f"as {others[0]}. Name more values, or confirm that with {advice}."
        )
    return found | dict.fromkeys(unknown, others[0] if unknown else "")


def rows_with(table: Table, column: int, found: Meanings, *wanted: str | None) -> Mask:
    codes, names = table.names(column)
    return np.array([found.get(name) in wanted for name in names])[codes]


def named(found: Meanings, meaning: str) -> list[str]:
    return [name for name, each in found.items() if each == meaning]

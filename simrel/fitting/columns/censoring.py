"""Which lives ended in a failure: by a column of states, or among the failure modes."""

from typing import NamedTuple

import numpy as np

from simrel.fitting.columns import coded_values, header_legends
from simrel.fitting.columns.by_role import Columns, Mask
from simrel.fitting.columns.coded_values import (
    INTERVAL,
    Meanings,
    Stated,
    is_blank,
    named,
    quoted,
    rows_with,
)
from simrel.fitting.columns.roles import ambiguous, flag, has_sure_header
from simrel.fitting.request import CENSORED, FAILED, KINDS, LEFT, PREVENTIVE, STATES
from simrel.tables.vocabulary import mentions, plain, says

_ROLES = (CENSORED, FAILED)


class States(NamedTuple):
    """By row. Where nothing is said, none of these holds."""

    failed: Mask
    censored: Mask
    left: Mask
    interval: Mask


def states(columns: Columns, has_bounds: bool) -> States:
    """With bounds, a blank state is no gap: the bounds tell it."""
    table, stated = columns.table, columns.request.stated(STATES)
    found = States(*np.zeros((4, len(table.kept)), bool))
    role, column = _column(columns, stated) or (FAILED, None)
    if column is not None:
        columns.roles[role] = [column]
    own, of_modes = coded_values.shared_out(columns, stated, role)
    if column is not None:
        found = _rows(columns, column, _of_column(columns, role, column, own, has_bounds))
    is_blank_state = ~np.any(found, axis=0)
    for cause in columns.roles.get("cause", ()):
        modes = _among_modes(
            columns, cause, of_modes, None if column is None else found.failed, has_bounds
        )
        is_silent = rows_with(table, cause, modes, None)
        found = States(*np.where(is_silent, found, _rows(columns, cause, modes)))
        is_blank_state &= is_silent
    if column is not None and not has_bounds:
        table.drop(is_blank_state, f"no {table.title(column)}")
    return found


def _rows(columns: Columns, column: int, found: Meanings) -> States:
    table, order = columns.table, (FAILED, CENSORED, LEFT, INTERVAL)
    if parts := [f"{each}: {quoted(named(found, each))}" for each in order if named(found, each)]:
        table.account.append(f"Under {table.title(column)}, taken as {'; as '.join(parts)}.")
    return States(*(rows_with(table, column, found, each) for each in order))


def _by_words(values: list[str], role: str = FAILED) -> Meanings:
    """Planned work ends a life without a failure."""
    found = {}
    for name in values:
        if state := coded_values.state_of(name):
            found[name] = state
        elif len(name) > 1 and (kind := coded_values.kind_of_work(name)):
            found[name] = CENSORED if kind == PREVENTIVE else FAILED
    # `None` is no failure beside `Failed`, and no censoring beside `Right`.
    given = set(found.values())
    if role == CENSORED or not given >= {FAILED, CENSORED}:
        state = FAILED if role == CENSORED or given - {FAILED} else CENSORED
        found |= {name: state for name in values if says("values", "nothing", plain(name))}
    return found


def _in_legend(words: str, yes: str, no: str) -> str | None:
    if answer := coded_values.answers([words]):
        return yes if answer[words] else no
    return _by_words([words]).get(words)


def _is_readable(values: list[str]) -> bool:
    return all(map(is_blank, set(values) - _by_words(values).keys()))


def _column(columns: Columns, stated: Stated) -> tuple[str, int] | None:
    table = columns.table
    for role in (role for role in _ROLES if role in columns.roles):
        return role, columns.roles[role][0]
    labels = {at: v for at in columns.spare if (v := columns.labels(at)) and any(v)}
    headed = [(role, at) for role in _ROLES for at in columns.headed(role) if at in labels]
    # A flag for kinds of work may have the column that a header gives to states.
    kinds = columns.request.stated(KINDS)
    headed = [(role, at) for role, at in headed if not coded_values.holds(table, at, kinds)]
    headed.sort(key=lambda each: not has_sure_header(columns.table, *each))
    if stated:
        for role, at in (each for each in headed if coded_values.holds(table, each[1], stated)):
            return role, at
        if not any(coded_values.holds(table, at, stated) for at in columns.roles.get("cause", ())):
            holding = [at for at in labels if coded_values.holds(table, at, stated)]
            if len(holding) > 1:
                raise ambiguous(table, FAILED, holding)
            if holding:
                return FAILED, holding[0]
    for role, at in headed:
        if _is_readable(labels[at]) or coded_values.answers(labels[at]):
            return role, at
    if not kinds and not columns.request.columns.keys() & _ROLES:
        for at, values in labels.items():
            said = header_legends.of(table.headers[at].text).values()
            if _speaks_for_itself(values) or (said and _speaks_for_itself(["", *said])):
                return FAILED, at
    return next(iter(headed), None)


def _speaks_for_itself(values: list[str]) -> bool:
    """Under a header that says nothing, `Left` and `Right` or `C` and `R` may be anything."""
    found = {name: coded_values.state_of(name) for name in values if not is_blank(name)}
    if not all(found.values()):
        return False
    letters = {name.lower() for name in found}
    if letters in ({"f", "s"}, {"f", "c"}, {"+"}):
        return True
    told = {state for name, state in found.items() if len(name) > 2}
    return (
        INTERVAL in told
        or (FAILED in told and len(values) > 1)
        or any(says("values", "survivor", plain(name)) for name in found)
    )


def _of_column(
    columns: Columns, role: str, column: int, stated: Stated, has_bounds: bool
) -> Meanings:
    table, other = columns.table, FAILED if role == CENSORED else CENSORED
    values = table.values(column)
    known, answers = _by_words(values, role), coded_values.answers(values)
    letters = {name.lower() for name in answers or ()}
    # F and S are states, unless T shows that F is false, or the header shows that S is yes.
    is_yes = letters == {"s"} and has_sure_header(table, role, column)
    told = header_legends.read(table, column, lambda words: _in_legend(words, role, other), _ROLES)
    if told and not (answers and stated):
        known = told if answers else known | told
    elif answers and (letters - {"f", "s"} or is_yes):
        known = {name: role if yes else other for name, yes in answers.items()}
        if stated:
            # A flag that gives 1 its meaning leaves 0 the other.
            known = {}
        elif letters <= {"0", "1"}:
            _doubt_sense(columns, role, column, told is not None)
    found = coded_values.completed(
        columns, column, known, stated, (FAILED, CENSORED), "mean failed or censored"
    )
    if len(given := set(found.values())) == 1 and not has_bounds:
        # Only one kind of row is marked.
        unmarked = FAILED if given == {CENSORED} else CENSORED
        found = dict.fromkeys(filter(is_blank, values), unmarked) | found
    return found


def _doubt_sense(columns: Columns, role: str, column: int, has_odd_legend: bool) -> None:
    is_disputed = role == CENSORED and not has_sure_header(columns.table, CENSORED, column)
    if role not in columns.request.columns and (is_disputed or has_odd_legend):
        columns.table.warnings.append(
            f"Under {columns.table.title(column)}, 1 is taken as {role}, but authors differ. "
            f"If it means failed, give {columns.advice(FAILED, column)}; if censored, "
            f"{columns.advice(CENSORED, column)}."
        )


def _may_be_survivor(mode: str) -> bool:
    words = plain(mode)
    return (
        is_blank(mode)
        or coded_values.state_of(mode) == CENSORED
        or any(says("values", key, words) for key in ("maybe_survivor", "nothing"))
        or mentions("survival", words)
    )


def _among_modes(
    columns: Columns, column: int, stated: Stated, failures: Mask | None, has_bounds: bool
) -> Meanings:
    """`failures` are the rows that a column of states calls so. Only a flag goes against it."""
    table = columns.table
    found, doubtful = coded_values.as_stated(stated, table.values(column)), []
    for name in (name for name in table.values(column, failures) if name not in found):
        words = plain(name)
        is_survivor, is_part = (says("values", k, words) for k in ("survivor", "survivor_or_part"))
        if failures is not None:
            doubtful += [name] * (is_survivor and not is_part)
        elif is_survivor:
            found[name] = CENSORED
            doubtful += [name] * is_part
        elif not has_bounds and _may_be_survivor(name):
            doubtful.append(name)
    # Among modes that are called A, B and C, a letter is no state.
    letters = {name.lower() for name in table.values(column) if len(name) == 1}
    for name in doubtful:
        if len(name) == 1 and name.isalpha() and {"a", "b"} <= letters:
            continue
        table.warnings.append(
            f"Under {table.title(column)}, {quoted([name])} is taken as "
            f"{'a survivor' if name in found else 'a failure'}. Say which it is with "
            f"{flag(CENSORED, name)} or {flag(FAILED, name)}."
        )
    return found

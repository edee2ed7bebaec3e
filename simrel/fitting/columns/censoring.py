"""Which lives ended in a failure: by a column of states, or among the failure modes."""

from typing import NamedTuple

import numpy as np

from simrel.fitting.columns import coded_values, header_legends
from simrel.fitting.columns.by_role import Columns, Mask
from simrel.fitting.columns.coded_values import (
    INTERVAL,
    Categories,
    Flagged,
    is_blank,
    quoted,
    rows_with,
    values_in,
)
from simrel.fitting.columns.roles import ambiguous, flag_text, has_sure_header
from simrel.fitting.request import CENSORED, FAILED, LEFT, PREVENTIVE, STATES, WORK_KINDS
from simrel.tables.vocabulary import mentions, plain, says

_ROLES = (CENSORED, FAILED)


class States(NamedTuple):
    """A mask of rows for each state. A row whose state is not given is in none of them."""

    failed: Mask
    censored: Mask
    left: Mask
    interval: Mask


def states(columns: Columns, has_bounds: bool) -> States:
    """Each row's state. A row with a blank state is dropped, unless the times have bounds."""
    table, flagged = columns.table, columns.request.flagged_as(STATES)
    row_states = States(*np.zeros((4, len(table.kept)), bool))
    role, column = _find_column(columns, flagged) or (FAILED, None)
    if column is not None:
        columns.roles[role] = [column]
    for_states, for_modes = coded_values.split_flagged(columns, flagged, role)
    if column is not None:
        row_states = _masks(
            columns, column, _states_in_column(columns, role, column, for_states, has_bounds)
        )
    is_blank_state = ~np.any(row_states, axis=0)
    for cause in columns.roles.get("cause", ()):
        mode_states = _states_among_modes(
            columns, cause, for_modes, None if column is None else row_states.failed, has_bounds
        )
        has_no_state = rows_with(table, cause, mode_states, None)
        row_states = States(
            *np.where(has_no_state, row_states, _masks(columns, cause, mode_states))
        )
        is_blank_state &= has_no_state
    if column is not None and not has_bounds:
        table.drop(is_blank_state, f"no {table.title(column)}")
    return row_states


def _masks(columns: Columns, column: int, categories: Categories) -> States:
    table, order = columns.table, (FAILED, CENSORED, LEFT, INTERVAL)
    if parts := [
        f"{each}: {quoted(values_in(categories, each))}"
        for each in order
        if values_in(categories, each)
    ]:
        table.notes.append(f"Under {table.title(column)}, taken as {'; as '.join(parts)}.")
    return States(*(rows_with(table, column, categories, each) for each in order))


def _states_by_words(values: list[str], role: str = FAILED) -> Categories:
    """The states that these values name. Planned work ends a life without a failure."""
    categories = {}
    for name in values:
        if state := coded_values.state_of(name):
            categories[name] = state
        elif len(name) > 1 and (kind := coded_values.kind_of_work(name)):
            categories[name] = CENSORED if kind == PREVENTIVE else FAILED
    # `None` means censored beside `Failed`, but failed beside `Right`.
    given = set(categories.values())
    if role == CENSORED or not given >= {FAILED, CENSORED}:
        state = FAILED if role == CENSORED or given - {FAILED} else CENSORED
        categories |= {name: state for name in values if says("values", "nothing", plain(name))}
    return categories


def _state_in_legend(words: str, yes: str, no: str) -> str | None:
    if answer := coded_values.yes_or_no([words]):
        return yes if answer[words] else no
    return _states_by_words([words]).get(words)


def _is_readable(values: list[str]) -> bool:
    return all(map(is_blank, set(values) - _states_by_words(values).keys()))


def _find_column(columns: Columns, flagged: Flagged) -> tuple[str, int] | None:
    """The column of states, with the role that says whether a yes in it is failed or censored."""
    table = columns.table
    for role in (role for role in _ROLES if role in columns.roles):
        return role, columns.roles[role][0]
    labels = {at: v for at in columns.unassigned if (v := columns.labels(at)) and any(v)}
    headed = [(role, at) for role in _ROLES for at in columns.headed_as(role) if at in labels]
    # A column that is headed like one of states may hold the kinds of work that a flag names.
    kinds = columns.request.flagged_as(WORK_KINDS)
    headed = [
        (role, at) for role, at in headed if not coded_values.has_flagged_value(table, at, kinds)
    ]
    headed.sort(key=lambda each: not has_sure_header(columns.table, *each))
    if flagged:
        for role, at in (
            each for each in headed if coded_values.has_flagged_value(table, each[1], flagged)
        ):
            return role, at
        if not any(
            coded_values.has_flagged_value(table, at, flagged)
            for at in columns.roles.get("cause", ())
        ):
            holding = [at for at in labels if coded_values.has_flagged_value(table, at, flagged)]
            if len(holding) > 1:
                raise ambiguous(table, FAILED, holding)
            if holding:
                return FAILED, holding[0]
    for role, at in headed:
        if _is_readable(labels[at]) or coded_values.yes_or_no(labels[at]):
            return role, at
    if not kinds and not columns.request.columns.keys() & _ROLES:
        for at, values in labels.items():
            legend = header_legends.parse(table.headers[at].text).values()
            if _are_clearly_states(values) or (legend and _are_clearly_states(["", *legend])):
                return FAILED, at
    return next(iter(headed), None)


def _are_clearly_states(values: list[str]) -> bool:
    """Whether values are clearly states, whatever the header. `Left` and `Right` are not enough."""
    state_by_name = {name: coded_values.state_of(name) for name in values if not is_blank(name)}
    if not all(state_by_name.values()):
        return False
    letters = {name.lower() for name in state_by_name}
    if letters in ({"f", "s"}, {"f", "c"}, {"+"}):
        return True
    spelt_out = {state for name, state in state_by_name.items() if len(name) > 2}
    return (
        INTERVAL in spelt_out
        or (FAILED in spelt_out and len(values) > 1)
        or any(says("values", "survivor", plain(name)) for name in state_by_name)
    )


def _states_in_column(
    columns: Columns, role: str, column: int, flagged: Flagged, has_bounds: bool
) -> Categories:
    """The state that each value of the column of states stands for."""
    table, other = columns.table, FAILED if role == CENSORED else CENSORED
    values = table.distinct_names(column)
    known, answers = _states_by_words(values, role), coded_values.yes_or_no(values)
    letters = {name.lower() for name in answers or ()}
    # F and S are states, unless T shows that F is false, or the header shows that S is yes.
    is_yes = letters == {"s"} and has_sure_header(table, role, column)
    legend = header_legends.categories(
        table, column, lambda words: _state_in_legend(words, role, other), _ROLES
    )
    if legend and not (answers and flagged):
        known = legend if answers else known | legend
    elif answers and (letters - {"f", "s"} or is_yes):
        known = {name: role if yes else other for name, yes in answers.items()}
        if flagged:
            # If a flag says what 1 means, then 0 means the opposite.
            known = {}
        elif letters <= {"0", "1"}:
            _warn_of_ambiguous_one(columns, role, column, legend is not None)
    categories = coded_values.categorize(
        columns, column, known, flagged, (FAILED, CENSORED), "mean failed or censored"
    )
    if len(given := set(categories.values())) == 1 and not has_bounds:
        # Only one kind of row is marked.
        unmarked = FAILED if given == {CENSORED} else CENSORED
        categories = dict.fromkeys(filter(is_blank, values), unmarked) | categories
    return categories


def _warn_of_ambiguous_one(columns: Columns, role: str, column: int, has_odd_legend: bool) -> None:
    """Warn if it is unclear whether 1 means failed or censored."""
    is_disputed = role == CENSORED and not has_sure_header(columns.table, CENSORED, column)
    if role not in columns.request.columns and (is_disputed or has_odd_legend):
        columns.table.warnings.append(
            f"Under {columns.table.title(column)}, 1 is taken as {role}, but authors differ. "
            f"If it means failed, give {columns.column_flag(FAILED, column)}; if censored, "
            f"{columns.column_flag(CENSORED, column)}."
        )


def _may_be_survivor(mode: str) -> bool:
    words = plain(mode)
    return (
        is_blank(mode)
        or coded_values.state_of(mode) == CENSORED
        or any(says("values", key, words) for key in ("maybe_survivor", "nothing"))
        or mentions("survival", words)
    )


def _states_among_modes(
    columns: Columns, column: int, flagged: Flagged, failures: Mask | None, has_bounds: bool
) -> Categories:
    """The states that a column of failure modes names, such as `Suspended`.

    `failures` are the rows that a column of states calls failed. Only a flag overrules that.
    """
    table = columns.table
    categories, uncertain = (
        coded_values.categories_by_flags(flagged, table.distinct_names(column)),
        [],
    )
    for name in (name for name in table.distinct_names(column, failures) if name not in categories):
        words = plain(name)
        is_survivor, is_part = (says("values", k, words) for k in ("survivor", "survivor_or_part"))
        if failures is not None:
            uncertain += [name] * (is_survivor and not is_part)
        elif is_survivor:
            categories[name] = CENSORED
            uncertain += [name] * is_part
        elif not has_bounds and _may_be_survivor(name):
            uncertain.append(name)
    # Among modes that are called A, B and C, a letter is no state.
    letters = {name.lower() for name in table.distinct_names(column) if len(name) == 1}
    for name in uncertain:
        if len(name) == 1 and name.isalpha() and {"a", "b"} <= letters:
            continue
        table.warnings.append(
            f"Under {table.title(column)}, {quoted([name])} is taken as "
            f"{'a survivor' if name in categories else 'a failure'}. Say which it is with "
            f"{flag_text(CENSORED, name)} or {flag_text(FAILED, name)}."
        )
    return categories

"""Warnings on what a fit leaves unused: columns that could change the answer, and rows."""

import re
from collections.abc import Iterator

import numpy as np

from simrel.errors import listed
from simrel.fitting.columns import coded_values, merged_cells
from simrel.fitting.columns.by_role import Columns
from simrel.fitting.columns.coded_values import is_blank, quoted
from simrel.fitting.columns.roles import VOCABULARY, flag, holds_moments
from simrel.fitting.request import CENSORED, FAILED, PREVENTIVE
from simrel.fitting.table_shapes import LIFE, LOG, TOTALS
from simrel.tables.headers import unit_named
from simrel.tables.numbers import Floats
from simrel.tables.table import text_of
from simrel.tables.vocabulary import mentions, plain, says

#: A larger share of the rows, or of the down time, is not set aside without a warning.
_NOTICEABLE = 0.02
#: Reasons for which a row is no record, or is not wanted.
_NO_RECORDS = ("left out by", "a total", "a comment", "a note", "the headers")
_FEW_VALUES = 3
_MOST_COLUMNS = 12


def on_rows(columns: Columns, down: Floats) -> Iterator[str]:
    """`down` is each row's down time, where it is known."""
    table = columns.table
    aside = {why: at for why, at in table.set_aside.items() if not why.startswith(_NO_RECORDS)}
    lost = np.isin(table.numbers, [number for rows in aside.values() for number in rows])
    if not lost.any():
        return
    down = np.where(np.isfinite(down) & (down > 0), down, 0)
    share = lost.sum() / (lost.sum() + table.kept.sum())
    share_down = down[lost].sum() / (down[lost | table.kept].sum() or 1)
    if max(share, share_down) > _NOTICEABLE:
        reasons = "; ".join(f"{why}: {len(rows):,}" for why, rows in aside.items())
        yield (
            f"{lost.sum():,} of {lost.sum() + table.kept.sum():,} rows ({_percent(share)})"
            + f", with {_percent(share_down)} of the down time," * bool(share_down)
            + f" could not be used as they stand ({reasons}). If they are separate failures, the "
            "laws are biased." + "".join(f" {each}" for each in merged_cells.advice(columns))
        )


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%" if share < 0.1 else f"{share:.0%}"


def on_columns(columns: Columns, shape: str) -> Iterator[str]:
    table = columns.table
    doubts = [
        (at, doubt)
        for at in columns.spare
        if at not in columns.settled and (doubt := _doubt(columns, shape, at))
    ]
    for at, doubt in doubts[:_MOST_COLUMNS]:
        yield f"{doubt} If it makes no difference, give {flag('ignore', table.name(at))}."
    if rest := [table.title(at) for at, _ in doubts[_MOST_COLUMNS:]]:
        yield f"{listed(rest, most=50)} are passed over too; give --where or --ignore."


def _is_headed(columns: Columns, column: int, *roles: str) -> bool:
    words = columns.table.headers[column].words
    return any(re.fullmatch(pattern, words) for role in roles for pattern in VOCABULARY[role])


def _doubt(columns: Columns, shape: str, column: int) -> str | None:
    table, labels = columns.table, columns.labels(column)
    values = labels or list(dict.fromkeys(map(text_of, table.sample(column))))
    filled, words = [name for name in values if not is_blank(name)], table.headers[column].words
    if not filled:
        return None
    if doubt := _doubt_of_gaps(columns, shape, column) or _doubt_of_dates(columns, shape, column):
        return doubt
    if len(values) == 1:
        return _doubt_of_constant(columns, column, filled[0])
    opening = f"Rows count alike whatever their {table.title(column)}: {quoted(values)}."
    is_few = len(values) <= _FEW_VALUES and len(values) < table.kept.sum()
    # Lengths of time are no labels, however few.
    is_few &= shape != LOG or not table.headers[column].unit
    if remedy := (
        _as_count_or_asset(columns, shape, column, filled)
        or _as_state(columns, shape, column, filled, is_few)
        or _as_kind(columns, column, filled, labels is not None)
    ):
        return f"{opening} {remedy}"
    is_telling = shape == LOG and says("headers", "telling", words)
    is_telling |= labels is not None and any(mentions("cancelled", plain(n)) for n in filled)
    if not (is_telling or (is_few and not _repeats_a_role(columns, column))):
        return None
    where = flag("where", f"{table.name(column)}=VALUE")
    if shape == LOG:
        return (
            f"{opening} If some are no outages, or are of other assets, choose with {where}; if "
            f"some are planned work, give {columns.advice('kind', column)} --preventive VALUE."
        )
    return f"{opening} To keep them apart, give {flag('by', table.name(column))} or {where}."


def _doubt_of_gaps(columns: Columns, shape: str, column: int) -> str | None:
    """A date of failure that some rows lack, or codes of modes among which is 0."""
    table = columns.table
    if shape != LIFE or columns.roles.keys() & {FAILED, CENSORED} or "time" not in columns.roles:
        return None
    words, labels = table.headers[column].words, columns.labels(column) or []
    if mentions("failure", words) and holds_moments(table, column)[0]:
        if "" in table.values(column):
            return (
                f"Some rows have no {table.title(column)}. If they are survivors, give "
                f"{columns.advice(FAILED, column)} {flag(FAILED, '*')} {flag(CENSORED, '')}."
            )
    elif (
        "0" in labels
        and _FEW_VALUES < len(labels) <= table.kept.sum() / 2
        and all(re.fullmatch(r"\d", name) for name in labels)
        and "cause" not in columns.roles
    ):
        return (
            f"Rows count alike whatever their {table.title(column)}. If these are modes, and 0 "
            f"marks the survivors, give {columns.advice('cause', column)} {flag(CENSORED, '0')}."
        )
    return None


def _doubt_of_dates(columns: Columns, shape: str, column: int) -> str | None:
    """Beside a date, bare `Hours` may as well be how long each stop was."""
    roles = columns.roles
    if shape != LIFE or "time" not in roles or roles.keys() & {FAILED, CENSORED}:
        return None
    is_bare = unit_named(columns.table.headers[roles["time"][0]].words)
    if not is_bare or columns.request.quantity or not _is_headed(columns, column, "start"):
        return None
    return (
        f"{columns.table.title(column)} is not used, and {columns.title('time')} gives lives. "
        f"If the rows are stops, give {columns.advice('duration', *roles['time'])}."
    )


def _doubt_of_constant(columns: Columns, column: int, value: str) -> str | None:
    """One value for all rows matters if it may say that none of them is a failure."""
    is_code = says("values", "code", plain(value)) and _is_headed(columns, column, "kind")
    if "kind" in columns.roles or not (is_code or coded_values.is_planned_cause(value)):
        return None
    return (
        f"Every row has {quoted([value])} under {columns.table.title(column)}, and is taken as a "
        f"failure. If that is planned work, give {flag(PREVENTIVE, value)}."
    )


def _as_state(
    columns: Columns, shape: str, column: int, values: list[str], is_few: bool
) -> str | None:
    words = columns.table.headers[column].words
    survivors = [
        name
        for name in values
        if says("values", "survivor", plain(name)) or mentions("survival", plain(name))
    ]
    is_headed = _is_headed(columns, column, FAILED, CENSORED)
    if shape == LOG and is_few and "end" in columns.roles:
        are_marks = is_headed and coded_values.answers(values)
        if are_marks or (survivors and all(map(coded_values.state_of, values))):
            where = flag("where", f"{columns.table.name(column)}=VALUE")
            return f"If some are no outages, choose with {where}. {if_lives(columns)}"
    if shape != LIFE:
        return None
    has_states = columns.roles.keys() & {FAILED, CENSORED}
    if has_states and _repeats_a_role(columns, column, *has_states):
        return None
    if (answers := coded_values.answers(values)) and (is_few or len(values) == 2):
        yes = [name for name, each in answers.items() if each]
        mark = quoted(yes[:1]) if yes else "yes"
        return (
            f"If {mark} marks the failures, give {columns.advice(FAILED, column)}; if it marks the "
            f"survivors, {columns.advice(CENSORED, column)}."
        )
    told = [
        name
        for name in values
        if len(name) > 2 and coded_values.state_of(name) in {FAILED, CENSORED}
    ]
    is_headed |= says("headers", "state", words)
    if (
        told
        or survivors
        or is_headed
        or (is_few and not has_states and not _repeats_a_role(columns, column))
    ):
        example = flag(CENSORED, survivors[0]) if survivors else f"--{CENSORED} VALUE"
        return (
            f"If some are survivors, give {columns.advice(FAILED, column)} {example}; to keep "
            f"them apart, {flag('by', columns.table.name(column))}."
        )
    return None


def _as_kind(columns: Columns, column: int, values: list[str], are_labels: bool) -> str | None:
    if "kind" in columns.roles and (not are_labels or _repeats_a_role(columns, column, "kind")):
        return None
    planned = [name for name in values if coded_values.is_planned_cause(name)]
    planned += [name for name in values if are_labels and says("values", "code", plain(name))]
    is_work = says("headers", "work", columns.table.headers[column].words)
    repeats = are_labels and len(values) < columns.table.kept.sum()
    is_headed = "kind" not in columns.roles and (
        _is_headed(columns, column, "kind") or (is_work and repeats)
    )
    if are_labels and not planned and "kind" not in columns.roles:
        planned = [n for n in values if len(n) > 2 and coded_values.kind_of_work(n) == PREVENTIVE]
    if not planned and not is_headed:
        return None
    example = (
        flag(PREVENTIVE, planned[0][:60] + "*" * (len(planned[0]) > 60))
        if planned
        else f"--{PREVENTIVE} VALUE"
    )
    return f"If some are planned work, give {columns.advice('kind', column)} {example}."


def _as_count_or_asset(columns: Columns, shape: str, column: int, values: list[str]) -> str | None:
    table = columns.table
    may_be_asset = "asset" not in columns.roles and _is_headed(columns, column, "id")
    if shape == LOG and may_be_asset and len(table.values(column)) <= table.kept.sum() / 2:
        return f"If these are assets, give {columns.advice('asset', column)}."
    if shape == TOTALS or "count" in columns.roles or not all(map(str.isdecimal, values)):
        return None
    if set(values) <= {"0", "1"}:
        return None
    is_count = says("headers", "count", table.headers[column].words)
    if not (is_count or _is_headed(columns, column, "count", "failures")):
        return None
    if shape == LOG:
        return f"A row of a log is taken as one stop. {if_lives(columns)}".rstrip()
    # Rows that are numbered in turn are not counted.
    numbers = [int(name[:18]) for name in values]
    if len(table.values(column)) == table.kept.sum() and numbers == sorted(numbers):
        return None
    return f"If a row stands for so many units, give {columns.advice('count', column)}."


def if_lives(columns: Columns) -> str:
    """Advice for a table whose starts and ends may not be those of outages."""
    if "end" not in columns.roles:
        return ""
    if columns.has_dates:
        return "If a row is a time in service, and no outage, give --as failure."
    start, end = (columns.roles[role][0] for role in ("start", "end"))
    return (
        "If a failure lies somewhere between the two ages, give "
        f"{columns.advice('lower', start)} {columns.advice('upper', end)}; if a unit was watched "
        f"from one to the other, {columns.advice('entry', start)} {columns.advice('time', end)}."
    )


def _repeats_a_role(columns: Columns, column: int, *roles: str) -> bool:
    """Whether it only renames the values of a column that is used, as a code's text does."""
    table = columns.table
    own = table.names(column)[0][table.kept]
    for role in columns.roles.keys() & (
        roles or {"asset", "id", "cause", "kind", FAILED, CENSORED}
    ):
        other = table.names(columns.roles[role][0])[0][table.kept]
        pairs = np.unique(own * (other.max() + 1) + other)
        if len(pairs) == len(np.unique(own)) == len(np.unique(other)):
            return True
    return False

"""Warnings on what a fit leaves unused: columns that could change the answer, and rows."""

import re
from collections.abc import Iterator

import numpy as np

from simrel.errors import listed
from simrel.fitting.columns import coded_values, merged_cells
from simrel.fitting.columns.by_role import Columns
from simrel.fitting.columns.coded_values import is_blank, quoted
from simrel.fitting.columns.roles import VOCABULARY, flag_text, has_dates_and_clocks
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


def row_warnings(columns: Columns, down: Floats) -> Iterator[str]:
    """Warn if many rows were set aside. `down` is each row's down time, where it is known."""
    table = columns.table
    aside = {why: at for why, at in table.set_aside.items() if not why.startswith(_NO_RECORDS)}
    lost = np.isin(table.row_numbers, [number for rows in aside.values() for number in rows])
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


def column_warnings(columns: Columns, shape: str) -> Iterator[str]:
    """Warn of each unused column that could change the answer."""
    table = columns.table
    warnings = [
        (at, warning)
        for at in columns.unassigned
        if at not in columns.accounted_for and (warning := _column_warning(columns, shape, at))
    ]
    for at, warning in warnings[:_MOST_COLUMNS]:
        yield f"{warning} If it makes no difference, give {flag_text('ignore', table.name(at))}."
    if rest := [table.title(at) for at, _ in warnings[_MOST_COLUMNS:]]:
        yield f"{listed(rest, most=50)} are passed over too; give --where or --ignore."


def _is_headed(columns: Columns, column: int, *roles: str) -> bool:
    words = columns.table.headers[column].words
    return any(re.fullmatch(pattern, words) for role in roles for pattern in VOCABULARY[role])


def _column_warning(columns: Columns, shape: str, column: int) -> str | None:
    table, labels = columns.table, columns.labels(column)
    values = labels or list(dict.fromkeys(map(text_of, table.sample(column))))
    filled, words = [name for name in values if not is_blank(name)], table.headers[column].words
    if not filled:
        return None
    if warning := _survivor_warning(columns, shape, column) or _date_warning(
        columns, shape, column
    ):
        return warning
    if len(values) == 1:
        return _constant_warning(columns, column, filled[0])
    opening = f"Rows count alike whatever their {table.title(column)}: {quoted(values)}."
    is_few = len(values) <= _FEW_VALUES and len(values) < table.kept.sum()
    # Lengths of time are no labels, however few.
    is_few &= shape != LOG or not table.headers[column].unit
    if remedy := (
        _count_or_asset_remedy(columns, shape, column, filled)
        or _state_remedy(columns, shape, column, filled, is_few)
        or _work_kind_remedy(columns, column, filled, labels is not None)
    ):
        return f"{opening} {remedy}"
    may_matter = shape == LOG and says("headers", "telling", words)
    may_matter |= labels is not None and any(mentions("cancelled", plain(n)) for n in filled)
    if not (may_matter or (is_few and not _repeats_a_role(columns, column))):
        return None
    where = flag_text("where", f"{table.name(column)}=VALUE")
    if shape == LOG:
        return (
            f"{opening} If some are no outages, or are of other assets, choose with {where}; if "
            f"some are planned work, give {columns.column_flag('kind', column)} --preventive VALUE."
        )
    return f"{opening} To keep them apart, give {flag_text('by', table.name(column))} or {where}."


def _survivor_warning(columns: Columns, shape: str, column: int) -> str | None:
    """Warn of what may mark survivors: a date of failure that some rows lack, or a mode of 0."""
    table = columns.table
    if shape != LIFE or columns.roles.keys() & {FAILED, CENSORED} or "time" not in columns.roles:
        return None
    words, labels = table.headers[column].words, columns.labels(column) or []
    if mentions("failure", words) and has_dates_and_clocks(table, column)[0]:
        if "" in table.distinct_names(column):
            return (
                f"Some rows have no {table.title(column)}. If they are survivors, give "
                f"{columns.column_flag(FAILED, column)} {flag_text(FAILED, '*')} "
                f"{flag_text(CENSORED, '')}."
            )
    elif (
        "0" in labels
        and _FEW_VALUES < len(labels) <= table.kept.sum() / 2
        and all(re.fullmatch(r"\d", name) for name in labels)
        and "cause" not in columns.roles
    ):
        return (
            f"Rows count alike whatever their {table.title(column)}. If these are modes, and 0 "
            f"marks the survivors, give {columns.column_flag('cause', column)} "
            f"{flag_text(CENSORED, '0')}."
        )
    return None


def _date_warning(columns: Columns, shape: str, column: int) -> str | None:
    """Warn that beside a date, a bare `Hours` may be how long each stop was, and not a life."""
    roles = columns.roles
    if shape != LIFE or "time" not in roles or roles.keys() & {FAILED, CENSORED}:
        return None
    is_bare = unit_named(columns.table.headers[roles["time"][0]].words)
    if not is_bare or columns.request.quantity or not _is_headed(columns, column, "start"):
        return None
    return (
        f"{columns.table.title(column)} is not used, and {columns.title('time')} gives lives. "
        f"If the rows are stops, give {columns.column_flag('duration', *roles['time'])}."
    )


def _constant_warning(columns: Columns, column: int, value: str) -> str | None:
    """Warn if the one value of all rows may say that none of them is a failure."""
    is_code = says("values", "code", plain(value)) and _is_headed(columns, column, "kind")
    if "kind" in columns.roles or not (is_code or coded_values.is_planned_cause(value)):
        return None
    return (
        f"Every row has {quoted([value])} under {columns.table.title(column)}, and is taken as a "
        f"failure. If that is planned work, give {flag_text(PREVENTIVE, value)}."
    )


def _state_remedy(
    columns: Columns, shape: str, column: int, values: list[str], is_few: bool
) -> str | None:
    """The remedy for a column that may tell failures from survivors."""
    words = columns.table.headers[column].words
    survivors = [
        name
        for name in values
        if says("values", "survivor", plain(name)) or mentions("survival", plain(name))
    ]
    is_headed = _is_headed(columns, column, FAILED, CENSORED)
    if shape == LOG and is_few and "end" in columns.roles:
        are_indicators = is_headed and coded_values.yes_or_no(values)
        if are_indicators or (survivors and all(map(coded_values.state_of, values))):
            where = flag_text("where", f"{columns.table.name(column)}=VALUE")
            return f"If some are no outages, choose with {where}. {life_data_advice(columns)}"
    if shape != LIFE:
        return None
    has_states = columns.roles.keys() & {FAILED, CENSORED}
    if has_states and _repeats_a_role(columns, column, *has_states):
        return None
    if (answers := coded_values.yes_or_no(values)) and (is_few or len(values) == 2):
        yes = [name for name, each in answers.items() if each]
        mark = quoted(yes[:1]) if yes else "yes"
        return (
            f"If {mark} marks the failures, give {columns.column_flag(FAILED, column)}; if it "
            f"marks the survivors, {columns.column_flag(CENSORED, column)}."
        )
    state_names = [
        name
        for name in values
        if len(name) > 2 and coded_values.state_of(name) in {FAILED, CENSORED}
    ]
    is_headed |= says("headers", "state", words)
    if (
        state_names
        or survivors
        or is_headed
        or (is_few and not has_states and not _repeats_a_role(columns, column))
    ):
        example = flag_text(CENSORED, survivors[0]) if survivors else f"--{CENSORED} VALUE"
        return (
            f"If some are survivors, give {columns.column_flag(FAILED, column)} {example}; to keep "
            f"them apart, {flag_text('by', columns.table.name(column))}."
        )
    return None


def _work_kind_remedy(
    columns: Columns, column: int, values: list[str], are_labels: bool
) -> str | None:
    """The remedy for a column that may tell planned work from failures."""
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
        flag_text(PREVENTIVE, planned[0][:60] + "*" * (len(planned[0]) > 60))
        if planned
        else f"--{PREVENTIVE} VALUE"
    )
    return f"If some are planned work, give {columns.column_flag('kind', column)} {example}."


def _count_or_asset_remedy(
    columns: Columns, shape: str, column: int, values: list[str]
) -> str | None:
    """The remedy for a column that may count units or name assets."""
    table = columns.table
    may_be_asset = "asset" not in columns.roles and _is_headed(columns, column, "id")
    if shape == LOG and may_be_asset and len(table.distinct_names(column)) <= table.kept.sum() / 2:
        return f"If these are assets, give {columns.column_flag('asset', column)}."
    if shape == TOTALS or "count" in columns.roles or not all(map(str.isdecimal, values)):
        return None
    if set(values) <= {"0", "1"}:
        return None
    is_count = says("headers", "count", table.headers[column].words)
    if not (is_count or _is_headed(columns, column, "count", "failures")):
        return None
    if shape == LOG:
        return f"A row of a log is taken as one stop. {life_data_advice(columns)}".rstrip()
    # Rows that are numbered in turn are not counted.
    numbers = [int(name[:18]) for name in values]
    if len(table.distinct_names(column)) == table.kept.sum() and numbers == sorted(numbers):
        return None
    return f"If a row stands for so many units, give {columns.column_flag('count', column)}."


def life_data_advice(columns: Columns) -> str:
    """Advice for a table whose starts and ends may not be those of outages."""
    if "end" not in columns.roles:
        return ""
    if columns.has_dates:
        return "If a row is a time in service, and no outage, give --as failure."
    start, end = (columns.roles[role][0] for role in ("start", "end"))
    return (
        "If a failure lies somewhere between the two ages, give "
        f"{columns.column_flag('lower', start)} {columns.column_flag('upper', end)}; if a unit "
        f"was watched from one to the other, {columns.column_flag('entry', start)} "
        f"{columns.column_flag('time', end)}."
    )


def _repeats_a_role(columns: Columns, column: int, *roles: str) -> bool:
    """Whether a column only renames the values of one that is used, as a code's text does."""
    table = columns.table
    own = table.factorize_names(column)[0][table.kept]
    for role in columns.roles.keys() & (
        roles or {"asset", "id", "cause", "kind", FAILED, CENSORED}
    ):
        other = table.factorize_names(columns.roles[role][0])[0][table.kept]
        pairs = np.unique(own * (other.max() + 1) + other)
        if len(pairs) == len(np.unique(own)) == len(np.unique(other)):
            return True
    return False

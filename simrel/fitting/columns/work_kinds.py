"""Which rows are planned work: by a column of kinds of work, or among the causes."""

import re

import numpy as np

from simrel.fitting.columns import coded_values, header_legends
from simrel.fitting.columns.by_role import Columns, Mask
from simrel.fitting.columns.coded_values import Meanings, Stated, is_blank, named, quoted, rows_with
from simrel.fitting.columns.roles import ambiguous, flag, has_sure_header
from simrel.fitting.request import CORRECTIVE, KINDS, PREVENTIVE
from simrel.tables.vocabulary import plain, says

_CODE = re.compile(r"[A-Za-z]{0,4}[ _-]?\d{1,4}|[A-Z]{1,4}")
#: So many of the ranks of headers for `kind` can head nothing else.
_SURE_RANKS = 2


def planned(columns: Columns, is_log: bool) -> Mask:
    """Only in a log is a column that is half understood a reason to ask."""
    table, stated = columns.table, columns.request.stated(KINDS)
    rows, names = np.zeros(len(table.kept), bool), []
    if (column := _column(columns, stated, is_log)) is not None:
        columns.roles["kind"] = [column]
    own, of_causes = coded_values.shared_out(columns, stated, "kind")
    if column is not None:
        # A flag that gives yes its meaning leaves no the other.
        known = {} if own and _is_yes_or_no(columns, column) else _known(columns, column)
        found = coded_values.completed(
            columns, column, known, own, KINDS, "be corrective or preventive"
        )
        if _is_yes_or_no(columns, column) and len(given := set(found.values())) == 1:
            # Only one kind of row is marked.
            blanks = filter(is_blank, table.values(column))
            found = dict.fromkeys(blanks, *set(KINDS) - given) | found
        unnamed = rows_with(table, column, found, None)
        rows, names = rows_with(table, column, found, PREVENTIVE), named(found, PREVENTIVE)
    if "cause" in columns.roles:
        cause = columns.roles["cause"][0]
        found = _among_causes(columns, cause, of_causes, None if column is None else ~rows)
        rows = np.where(
            rows_with(table, cause, found, None), rows, rows_with(table, cause, found, PREVENTIVE)
        )
        names += named(found, PREVENTIVE)
    if column is not None:
        table.drop(unnamed & ~rows, f"no {table.title(column)}")
    if names or column is not None:
        table.account.append(f"Taken as preventive: {quoted(names) or 'nothing'}.")
    return rows


def _is_yes_or_no(columns: Columns, column: int) -> bool:
    """Whether it answers a question such as `Planned?`."""
    words = columns.table.headers[column].words
    asks = any(says("headers", key, words) for key in ("yes_is_planned", "yes_is_unplanned"))
    return asks and bool(coded_values.answers(columns.labels(column) or ()))


def _known(columns: Columns, column: int) -> Meanings:
    table, is_question = columns.table, _is_yes_or_no(columns, column)
    yes = says("headers", "yes_is_planned", table.headers[column].words)

    def meaning_of(name: str) -> str | None:
        if is_question and (answer := coded_values.answers([name])):
            return PREVENTIVE if answer[name] == yes else CORRECTIVE
        return coded_values.kind_of_work(name)

    known = {name: kind for name in table.values(column) if (kind := meaning_of(name))}
    return known | (header_legends.read(table, column, meaning_of, KINDS) or {})


def _column(columns: Columns, stated: Stated, is_log: bool) -> int | None:
    if "kind" in columns.request.columns:
        return columns.roles.get("kind", [None])[0]
    table, headed = columns.table, columns.headed("kind")
    others = [at for at in columns.spare if at not in headed and columns.labels(at)]
    if stated:
        for at in (at for at in headed if coded_values.holds(table, at, stated)):
            return at
        if not any(coded_values.holds(table, at, stated) for at in columns.roles.get("cause", ())):
            holding = [at for at in others if coded_values.holds(table, at, stated)]
            if len(holding) > 1:
                raise ambiguous(table, "kind", holding)
            if holding or headed:
                return (holding or headed)[0]
    partly = []
    for at in (at for at in (*headed, *others) if columns.labels(at)):
        known, values = _known(columns, at), [v for v in table.values(at) if not is_blank(v)]
        if len(known) < len(values):
            partly += [at] * (bool(known) and at in headed and (is_log or _is_sure(columns, at)))
        elif (known and at in headed and is_log) or _shows_both(columns, at, known):
            return at
    coded = [at for at in headed if _has_codes(columns, at)]
    return next(iter(partly + coded), None) if is_log or partly else None


def _shows_both(columns: Columns, column: int, known: Meanings) -> bool:
    """Single letters may be anything, unless the header bears them out."""
    if column in columns.headed("kind") and (
        _is_sure(columns, column) or _is_yes_or_no(columns, column)
    ):
        return bool(known)
    if _is_yes_or_no(columns, column):
        return True
    is_explained = bool(header_legends.of(columns.table.headers[column].text))
    return len(set(known.values())) > 1 and (is_explained or max(map(len, known)) > 1)


def _is_sure(columns: Columns, column: int) -> bool:
    return has_sure_header(columns.table, "kind", column, _SURE_RANKS)


def _has_codes(columns: Columns, column: int) -> bool:
    """Whether it holds kinds of work that only the site can explain."""
    values = [name for name in columns.labels(column) or () if not is_blank(name)]
    if len(values) < 2 or column in columns.settled:
        return False
    if _is_sure(columns, column):
        return all(map(_CODE.fullmatch, values))
    return all(says("values", "code", plain(name)) for name in values)


def _among_causes(columns: Columns, column: int, stated: Stated, failures: Mask | None) -> Meanings:
    """`failures` are the rows that a column of kinds calls corrective. Its word holds."""
    table = columns.table
    found = coded_values.as_stated(stated, table.values(column))
    rest = [name for name in table.values(column, failures) if name not in found]
    sure = [name for name in rest if coded_values.is_planned_cause(name)]
    if failures is None:
        found |= dict.fromkeys(sure, PREVENTIVE)
        doubtful = [n for n in rest if n not in found and coded_values.may_be_planned_cause(n)]
    else:
        doubtful = sure
    if doubtful:
        table.warnings.append(
            f"Under {table.title(column)}, {quoted(doubtful)} may be planned work, but is counted "
            f"as failure. Say which, as in {flag(PREVENTIVE, doubtful[0])} or "
            f"{flag(CORRECTIVE, doubtful[0])}."
        )
    return found

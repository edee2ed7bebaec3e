"""Which rows are planned work: by a column of kinds of work, or among the causes."""

import re

import numpy as np

from simrel.fitting.columns import coded_values, header_legends
from simrel.fitting.columns.by_role import Columns, Mask
from simrel.fitting.columns.coded_values import (
    Categories,
    Flagged,
    is_blank,
    quoted,
    rows_with,
    values_in,
)
from simrel.fitting.columns.roles import ambiguous, flag_text, has_sure_header
from simrel.fitting.request import CORRECTIVE, PREVENTIVE, WORK_KINDS
from simrel.tables.vocabulary import plain, says

_CODE = re.compile(r"[A-Za-z]{0,4}[ _-]?\d{1,4}|[A-Z]{1,4}")
#: Headers in this many of the surest groups of patterns for `kind` can mean nothing else.
_SURE_RANKS = 2


def planned_rows(columns: Columns, is_log: bool, survivors: Mask | None = None) -> Mask:
    """A mask of the rows that are planned work.

    Only in a log is a column that is half understood a reason to ask the user. Nor are the
    causes of `survivors`, which count as no failure either way.
    """
    table, flagged = columns.table, columns.request.flagged_as(WORK_KINDS)
    rows, names = np.zeros(len(table.kept), bool), []
    if (column := _find_column(columns, flagged, is_log)) is not None:
        columns.roles["kind"] = [column]
    for_kinds, for_causes = coded_values.split_flagged(columns, flagged, "kind")
    if column is not None:
        # If a flag says what yes means, then no means the opposite.
        known = (
            {} if for_kinds and _is_yes_or_no(columns, column) else _known_kinds(columns, column)
        )
        categories = coded_values.categorize(
            columns, column, known, for_kinds, WORK_KINDS, "be corrective or preventive"
        )
        if _is_yes_or_no(columns, column) and len(given := set(categories.values())) == 1:
            # Only one kind of row is marked.
            blanks = filter(is_blank, table.distinct_names(column))
            categories = dict.fromkeys(blanks, *set(WORK_KINDS) - given) | categories
        unnamed = rows_with(table, column, categories, None)
        rows, names = (
            rows_with(table, column, categories, PREVENTIVE),
            values_in(categories, PREVENTIVE),
        )
    if "cause" in columns.roles:
        cause = columns.roles["cause"][0]
        categories = _kinds_among_causes(
            columns, cause, for_causes, None if column is None else ~rows, survivors
        )
        rows = np.where(
            rows_with(table, cause, categories, None),
            rows,
            rows_with(table, cause, categories, PREVENTIVE),
        )
        names += values_in(categories, PREVENTIVE)
    if column is not None:
        table.drop(unnamed & ~rows, f"no {table.title(column)}")
    if names or column is not None:
        table.notes.append(f"Taken as preventive: {quoted(names) or 'nothing'}.")
    return rows


def _is_yes_or_no(columns: Columns, column: int) -> bool:
    """Whether a column answers a question such as `Planned?`."""
    words = columns.table.headers[column].words
    asks = any(says("headers", key, words) for key in ("yes_is_planned", "yes_is_unplanned"))
    return asks and bool(coded_values.yes_or_no(columns.labels(column) or ()))


def _known_kinds(columns: Columns, column: int) -> Categories:
    table, is_question = columns.table, _is_yes_or_no(columns, column)
    yes = says("headers", "yes_is_planned", table.headers[column].words)

    def kind_of(name: str) -> str | None:
        if is_question and (answer := coded_values.yes_or_no([name])):
            return PREVENTIVE if answer[name] == yes else CORRECTIVE
        return coded_values.kind_of_work(name)

    known = {name: kind for name in table.distinct_names(column) if (kind := kind_of(name))}
    return known | (header_legends.categories(table, column, kind_of, WORK_KINDS) or {})


def _find_column(columns: Columns, flagged: Flagged, is_log: bool) -> int | None:
    if "kind" in columns.request.columns:
        return columns.roles.get("kind", [None])[0]
    table, headed = columns.table, columns.headed_as("kind")
    others = [at for at in columns.unassigned if at not in headed and columns.labels(at)]
    if flagged:
        for at in (at for at in headed if coded_values.has_flagged_value(table, at, flagged)):
            return at
        if not any(
            coded_values.has_flagged_value(table, at, flagged)
            for at in columns.roles.get("cause", ())
        ):
            holding = [at for at in others if coded_values.has_flagged_value(table, at, flagged)]
            if len(holding) > 1:
                raise ambiguous(table, "kind", holding)
            if holding or headed:
                return (holding or headed)[0]
    partly_known = []
    for at in (at for at in (*headed, *others) if columns.labels(at)):
        known, values = (
            _known_kinds(columns, at),
            [v for v in table.distinct_names(at) if not is_blank(v)],
        )
        if len(known) < len(values):
            partly_known += [at] * (
                bool(known) and at in headed and (is_log or _is_sure(columns, at))
            )
        elif (known and at in headed and is_log) or _clearly_holds_kinds(columns, at, known):
            return at
    coded = [at for at in headed if _has_codes(columns, at)]
    return next(iter(partly_known + coded), None) if is_log or partly_known else None


def _clearly_holds_kinds(columns: Columns, column: int, known: Categories) -> bool:
    """Whether a column clearly holds kinds of work. Single letters need a header that says so."""
    if column in columns.headed_as("kind") and (
        _is_sure(columns, column) or _is_yes_or_no(columns, column)
    ):
        return bool(known)
    if _is_yes_or_no(columns, column):
        return True
    is_explained = bool(header_legends.parse(columns.table.headers[column].text))
    return len(set(known.values())) > 1 and (is_explained or max(map(len, known)) > 1)


def _is_sure(columns: Columns, column: int) -> bool:
    return has_sure_header(columns.table, "kind", column, _SURE_RANKS)


def _has_codes(columns: Columns, column: int) -> bool:
    """Whether a column holds codes for kinds of work that only the site can explain."""
    values = [name for name in columns.labels(column) or () if not is_blank(name)]
    if len(values) < 2 or column in columns.accounted_for:
        return False
    if _is_sure(columns, column):
        return all(map(_CODE.fullmatch, values))
    return all(says("values", "code", plain(name)) for name in values)


def _kinds_among_causes(
    columns: Columns, column: int, flagged: Flagged, failures: Mask | None, survivors: Mask | None
) -> Categories:
    """The kinds of work that a column of causes names, such as `Inspection`.

    `failures` are the rows that a column of kinds calls corrective. Only a flag overrules that.
    """
    table = columns.table
    categories = coded_values.categories_by_flags(flagged, table.distinct_names(column))
    rest = [name for name in table.distinct_names(column, failures) if name not in categories]
    sure = [name for name in rest if coded_values.is_planned_cause(name)]
    if failures is None:
        categories |= dict.fromkeys(sure, PREVENTIVE)
        uncertain = [
            n for n in rest if n not in categories and coded_values.may_be_planned_cause(n)
        ]
    else:
        uncertain = sure
    if uncertain and survivors is not None:
        counted = set(table.distinct_names(column, ~survivors))
        uncertain = [name for name in uncertain if name in counted]
    if uncertain:
        table.warnings.append(
            f"Under {table.title(column)}, {quoted(uncertain)} may be planned work, but is counted "
            f"as failure. Say which, as in {flag_text(PREVENTIVE, uncertain[0])} or "
            f"{flag_text(CORRECTIVE, uncertain[0])}."
        )
    return categories

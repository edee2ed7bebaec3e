"""A name or a date that stands only on the first of its rows, as merged cells leave it."""

from collections.abc import Iterator

import numpy as np

from simrel.fitting.columns.by_role import Columns, Mask
from simrel.fitting.columns.roles import VOCABULARY, Roles, flag_text
from simrel.fitting.request import Request
from simrel.tables.headers import matches
from simrel.tables.table import Table


def fill_down(table: Table, roles: Roles, request: Request) -> None:
    """Fill blanks from above where the user asks, and where asset names clearly head their rows."""
    asked = [table.column(name, "--fill-down") for name in request.filled_down]
    for column in asked:
        _fill(table, column)
    left_blank = [
        table.column(header, "--where") for header, _, value in request.filters if not value
    ]
    left_blank += [table.column(name, "--ignore") for name in request.ignored]
    ids = [at for each in matches(table.headers, VOCABULARY["id"]) for at in each]
    for column in roles.get("asset") or roles.get("id") or ids[:1] * ("age" in roles):
        if column not in asked + left_blank and _heads_groups(table, column):
            _fill(table, column)
            name = table.name(column)
            table.warnings.append(
                f"Each name under {table.title(column)} stands once, so the blanks beneath it are "
                f"taken to mean the same. Confirm that with {flag_text('fill-down', name)}, or "
                f"leave those rows out with {flag_text('where', f'{name}!=')}."
            )


def _blanks(table: Table, column: int) -> Mask:
    codes, names = table.factorize_names(column)
    return np.array([not name for name in names])[codes]


def _heads_groups(table: Table, column: int) -> bool:
    """Whether each name stands once, above blanks.

    If names were merely missing, other names would repeat or few rows would lack one.
    """
    is_blank = _blanks(table, column)
    is_each_once = (~is_blank).sum() == len(table.factorize_names(column)[1]) - 1
    return bool(is_each_once and not is_blank[0] and is_blank.mean() >= 0.5)


def _fill(table: Table, column: int) -> None:
    is_blank = _blanks(table, column)
    above = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(is_blank))))
    table.replace_column(column, table.cells[above, column])
    count = is_blank.sum() - _blanks(table, column).sum()
    table.notes.append(f"Blanks under {table.title(column)} filled from above: {count:,}.")


def advice(columns: Columns) -> Iterator[str]:
    """Suggest `--fill-down` for the columns whose blanks made rows unusable."""
    table, roles = columns.table, columns.roles
    for role in (role for role in ("asset", "id", "start") if role in roles):
        if f"no {columns.title(role)}" in table.set_aside:
            is_blank = _blanks(table, column := roles[role][0])
            if is_blank.any() and not is_blank[0]:
                yield (
                    f"If a blank under {table.title(column)} means the same as above, give "
                    f"{flag_text('fill-down', table.name(column))}."
                )

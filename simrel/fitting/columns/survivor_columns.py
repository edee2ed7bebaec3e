"""Tables that keep their survivors in a column of their own: as times, or as counts."""

import numpy as np

from simrel.errors import ScenarioError
from simrel.fitting.columns.by_role import Columns
from simrel.fitting.columns.roles import has_sure_header
from simrel.fitting.request import CENSORED, FAILED
from simrel.tables import numbers
from simrel.tables.table import text_of
from simrel.tables.vocabulary import says


def stack(columns: Columns) -> None:
    """Gives the survivors rows of their own, and makes their column one of states."""
    table, roles = columns.table, columns.roles
    if not (found := _columns(columns)):
        return
    column, target = found
    as_counts = [target] != roles.get("time")
    unit, others = table.headers[column].unit, table.cells.copy()
    others[:, target] = own = table.cells[:, column]
    if unit and unit != table.headers[target].unit:
        others[:, target] = [f"{text_of(c)} {unit}" if text_of(c) else "" for c in own]
    if as_counts and "survivors" not in roles:
        others[:, target] = _withdrawn(columns, column, target)
    table.cells[:, column], others[:, column] = FAILED, CENSORED
    cells = np.concatenate([table.cells, others])
    amounts = [numbers.cleaned(text_of(cell)) for cell in cells[:, target]]
    nothing = {*numbers.BLANKS, "0"}
    table.replace_rows(cells, np.array([each not in nothing for each in amounts]))
    if not table.kept.any():
        raise ScenarioError(f"{table.title(target)} and {table.title(column)} hold no units")
    roles.pop("survivors", None)
    roles.update({CENSORED: [column]} | ({"count": [target]} if as_counts else {}))
    table.account.append(
        f"{table.title(target)} has the {'counts' if as_counts else 'times'} of the failures, and "
        f"{table.title(column)} those of the survivors."
    )


def _columns(columns: Columns) -> tuple[int, int] | None:
    """That of the survivors, and the one that says the same of the failures."""
    table, roles = columns.table, columns.roles
    is_asked = "survivors" in roles
    if roles.keys() & {FAILED, CENSORED}:
        if is_asked:
            raise ScenarioError("--column: `survivors` goes with neither `failed` nor `censored`")
        return None
    counts = [*roles.get("count", ()), *_numeric(columns, "failures"), *_numeric(columns, FAILED)]
    found = roles.get("survivors") or _numeric(columns, "survivors")
    if counts and not found and "count" not in roles:
        # Two columns of 0 and 1 are marks.
        found = _numeric(columns, CENSORED)
        found *= any((numbers.roughly(table.sample(at)) > 1).any() for at in counts[:1] + found)
    if not found:
        return None
    header = table.headers[found[0]]
    are_times = header.unit or says("headers", "survivors_times", header.words)
    if counts and not are_times:
        return found[0], counts[0]
    if "time" in roles and (is_asked or (are_times and not columns.headed(FAILED))):
        return found[0], roles["time"][0]
    if is_asked:
        raise ScenarioError(
            "--column survivors: name the column that counts the failures with --column "
            "count=HEADER, or that of their times with --column time=HEADER"
        )
    return None


def _numeric(columns: Columns, role: str) -> list[int]:
    """The first spare column that is surely headed for the role, if it holds numbers."""
    for at in columns.headed(role):
        values = numbers.roughly(columns.table.sample(at))
        is_sure = role == "failures" or has_sure_header(columns.table, role, at)
        if is_sure and np.isfinite(values).any() and not np.isinf(values).any():
            return [at]
    return []


def _withdrawn(columns: Columns, column: int, failures: int) -> list[str | float]:
    """A life table lists all that remain after each row, not those that were last seen there."""
    table = columns.table
    left, failed = (numbers.roughly(table.cells[:, at].tolist()) for at in (column, failures))
    with np.errstate(invalid="ignore"):
        withdrawn = left - np.append((left + np.nan_to_num(failed))[1:], 0)
    if len(left) < 2 or not (withdrawn >= 0).all():
        return list(table.cells[:, column])
    table.warnings.append(
        f"{table.title(column)} falls from row to row, and is taken as all the units that remain. "
        f"If it counts those that were last seen there, give {columns.advice('survivors', column)}."
    )
    return list(withdrawn.tolist())

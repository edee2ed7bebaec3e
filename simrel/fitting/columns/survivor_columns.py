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
    """Give the survivors rows of their own, and turn their column into a column of states."""
    table, roles = columns.table, columns.roles
    if not (pair := _find_columns(columns)):
        return
    column, target = pair
    as_counts = [target] != roles.get("time")
    unit, survivor_rows = table.headers[column].unit, table.cells.copy()
    survivor_rows[:, target] = own = table.cells[:, column]
    if unit and unit != table.headers[target].unit:
        survivor_rows[:, target] = [f"{text_of(c)} {unit}" if text_of(c) else "" for c in own]
    if as_counts and "survivors" not in roles:
        survivor_rows[:, target] = _withdrawn(columns, column, target)
    table.cells[:, column], survivor_rows[:, column] = FAILED, CENSORED
    cells = np.concatenate([table.cells, survivor_rows])
    amounts = [numbers.cleaned(text_of(cell)) for cell in cells[:, target]]
    nothing = {*numbers.BLANKS, "0"}
    table.replace_rows(cells, np.array([each not in nothing for each in amounts]))
    if not table.kept.any():
        raise ScenarioError(f"{table.title(target)} and {table.title(column)} hold no units")
    roles.pop("survivors", None)
    roles.update({CENSORED: [column]} | ({"count": [target]} if as_counts else {}))
    table.notes.append(
        f"{table.title(target)} has the {'counts' if as_counts else 'times'} of the failures, and "
        f"{table.title(column)} those of the survivors."
    )


def _find_columns(columns: Columns) -> tuple[int, int] | None:
    """The survivors' column, and the column with the failures' counts or times to match it."""
    table, roles = columns.table, columns.roles
    is_asked = "survivors" in roles
    if roles.keys() & {FAILED, CENSORED}:
        if is_asked:
            raise ScenarioError("--column: `survivors` goes with neither `failed` nor `censored`")
        return None
    counts = [*roles.get("count", ()), *_numeric(columns, "failures"), *_numeric(columns, FAILED)]
    survivors = roles.get("survivors") or _numeric(columns, "survivors")
    if counts and not survivors and "count" not in roles:
        # Two columns of 0 and 1 are indicators, not counts.
        survivors = _numeric(columns, CENSORED)
        survivors *= any(
            (numbers.rough_numbers(table.sample(at)) > 1).any() for at in counts[:1] + survivors
        )
    if not survivors:
        return None
    header = table.headers[survivors[0]]
    are_times = header.unit or says("headers", "survivors_times", header.words)
    if counts and not are_times:
        return survivors[0], counts[0]
    if "time" in roles and (is_asked or (are_times and not columns.headed_as(FAILED))):
        return survivors[0], roles["time"][0]
    if is_asked:
        raise ScenarioError(
            "--column survivors: name the column that counts the failures with --column "
            "count=HEADER, or that of their times with --column time=HEADER"
        )
    return None


def _numeric(columns: Columns, role: str) -> list[int]:
    """The first unassigned column that is surely headed for the role and holds numbers."""
    for at in columns.headed_as(role):
        values = numbers.rough_numbers(columns.table.sample(at))
        is_sure = role == "failures" or has_sure_header(columns.table, role, at)
        if is_sure and np.isfinite(values).any() and not np.isinf(values).any():
            return [at]
    return []


def _withdrawn(columns: Columns, column: int, failures: int) -> list[str | float]:
    """The units withdrawn at each row, if the column is a life table's count of all that remain."""
    table = columns.table
    remaining, failed = (
        numbers.rough_numbers(table.cells[:, at].tolist()) for at in (column, failures)
    )
    with np.errstate(invalid="ignore"):
        withdrawn = remaining - np.append((remaining + np.nan_to_num(failed))[1:], 0)
    if len(remaining) < 2 or not (withdrawn >= 0).all():
        return list(table.cells[:, column])
    table.warnings.append(
        f"{table.title(column)} falls from row to row, and is taken as all the units that remain. "
        f"If it counts those that were last seen there, give "
        f"{columns.column_flag('survivors', column)}."
    )
    return list(withdrawn.tolist())

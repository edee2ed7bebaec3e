"""Splitting rows by asset and failure mode, and the limit on how many groups that may make."""

import numpy as np

from simrel.errors import ScenarioError
from simrel.fitting.columns.by_role import Columns, Indexes

MOST_SUBJECTS = 5000
#: The reason that is given for setting such rows aside.
PLANNED_WORK = "planned work, which is no failure"


def split_by(keys: Indexes, rows: Indexes) -> list[Indexes]:
    """Split `rows` into groups with one key each. A group keeps the order of its rows."""
    ordered = rows[np.argsort(keys[rows], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(keys[ordered])) + 1) if len(rows) else []


def check_subject_count(subjects: int) -> None:
    if subjects > MOST_SUBJECTS:
        raise ScenarioError(
            f"that makes {subjects:,} assets and modes, and the limit is {MOST_SUBJECTS:,}; narrow "
            "it with --where, or leave a column out, as in --column cause="
        )


class AssetRows:
    """A table's rows, each with the index of its asset and of its failure mode."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self.table = columns, columns.table
        self.asset, self.assets = columns.names("asset", columns.default_asset)
        self.cause, self.modes = columns.names("cause", "", blank="unknown")
        #: Each row's down time, as far as it is known.
        self.down = np.zeros(len(self.asset))

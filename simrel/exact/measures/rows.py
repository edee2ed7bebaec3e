"""Exact values as rows, and the warnings for the rows that had to be left out."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator

from simrel.errors import listed
from simrel.exact.unsolvable import USE_RUN, UnsolvableError
from simrel.model.measures import Estimate


def exact_row(measure: str, of: str, value: float, time: float | None = None) -> Estimate:
    if math.isfinite(value):
        return Estimate(measure, of, time, float(value), float(value), float(value))
    note = "it never happens in this plant, or too rarely for the numbers to hold"
    return Estimate(measure, of, time, None, None, None, note)


def ratio(numerator: float, denominator: float) -> float:
    """NaN if the denominator is 0, or so small that it has lost its digits."""
    return float(numerator) / float(denominator) if denominator > 1e-290 else math.nan


class Omissions:
    def __init__(self) -> None:
        self._by_reason: dict[str, list[str]] = defaultdict(list)

    def leave_out(self, rows: str, reason: str) -> None:
        self._by_reason[reason].append(rows)

    @contextlib.contextmanager
    def attempt(self, *rows: str) -> Iterator[None]:
        """Leave those rows out if they prove unsolvable, and go on with the others."""
        try:
            yield
        except UnsolvableError as error:
            self._by_reason[error.reason] += rows

    def warnings(self) -> Iterator[str]:
        for reason, rows in self._by_reason.items():
            yield f"Left out: {listed(rows, most=6)}. The cause: {reason}; {USE_RUN}."

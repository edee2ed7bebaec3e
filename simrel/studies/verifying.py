"""A simulation beside the exact values."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from simrel.model.measures import Estimate
from simrel.results.estimates import COLUMNS, Estimates, as_row
from simrel.results.record import FlatTable, Record

#: The chance that a sound simulation passes, unless another is asked for.
CONFIDENCE = 0.999
#: What the solvers promise.
_EXACT_TO = 1e-6


def confidence_of_each(overall: float, exact: Estimates) -> float:
    """The level of each interval, by the Bonferroni correction of the `overall` level."""
    return 1 - max(1e-12, (1 - overall) / max(1, len(exact.estimates)))


class Check(NamedTuple):
    simulated: Estimate
    exact: float | None
    #: None if one side has nothing to compare.
    agrees: bool | None


def checked(simulated: Estimate, exact: Estimate) -> Check:
    if exact.value is None or simulated.low is None:
        return Check(simulated, exact.value, None)
    high = math.inf if simulated.high is None else simulated.high
    # The tolerance of a share near 1 is relative to its complement.
    slack = _EXACT_TO * min(abs(exact.value), abs(1 - exact.value)) + 1e-12 * abs(exact.value)
    return Check(simulated, exact.value, simulated.low - slack <= exact.value <= high + slack)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VerificationRecord(Record):
    simulation: Estimates
    solution: Estimates
    #: Of all the intervals together.
    confidence: float

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """The rows that both have."""
        exact = {each.key: each for each in self.solution}
        pairs = ((each, exact.get(each.key)) for each in self.simulation)
        return tuple(checked(simulated, found) for simulated, found in pairs if found)

    @property
    def agrees(self) -> bool:
        """Whether every exact value lies in its interval."""
        return all(check.agrees is not False for check in self.checks)

    def _flat_table(self) -> FlatTable:
        rows = ((*as_row(simulated), *verdict) for simulated, *verdict in self.checks)
        return FlatTable([*COLUMNS, "exact", "agrees"], rows)

    def _content(self) -> dict[str, Any]:
        return {
            "confidence": self.confidence,
            "exact_method": self.solution.method,
            "states": self.solution.states,
            "agrees": self.agrees,
            "estimates": self._flat_table().objects(),
        }

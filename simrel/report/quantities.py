"""The unit in which each measure is shown to a person."""

from typing import NamedTuple

from simrel.errors import printable
from simrel.model.measures import MEASURES, PERCENTILES, PHASES, Estimate
from simrel.report import digits
from simrel.results.record import Record
from simrel.scenario.loading import document_of
from simrel.units import SECONDS

_HOURS = {"unavailability", "in_maintenance", "shortfall_probability", *PHASES}
_YEARLY = {"failure_frequency", "job_rate", "visits"}
_TIMES = {"mtbf", "mut", "mdt", "wait", "mtsf"}


class Quantity(NamedTuple):
    unit: str
    #: What turns an estimate into that unit.
    factor: float = 1.0
    #: The most that an estimate can be.
    whole: float | None = None

    def written(self, estimate: Estimate) -> tuple[str, str]:
        """The value and the interval."""
        return digits.written(estimate, self.factor, self.whole)

    def cell(self, estimate: Estimate) -> str:
        value, interval = self.written(estimate)
        return value or interval if interval == "exact" or not value else f"{value} ({interval})"

    def phrase(self, estimate: Estimate) -> str:
        """For a sentence: `708 h per year (702 to 714)`."""
        value, interval = self.written(estimate)
        if not value:
            return interval if interval == "unknown" else self.with_unit(interval)
        return self.with_unit(value) + ("" if interval == "exact" else f" ({interval})")

    def with_unit(self, text: str) -> str:
        return f"{text}{'' if self.unit.startswith('%') else ' '}{self.unit}".strip()

    @property
    def of_difference(self) -> "Quantity":
        return Quantity("percentage points" if self.unit == "%" else self.unit, self.factor)


HOURS_PER_YEAR = Quantity("h per year", 8760, 1)
PERCENT = Quantity("%", 100, 1)


def quantity(result: Record, measure: str, of: str = "system") -> Quantity:
    unit, document = result.time_unit, document_of(result.scenario)
    if measure in _HOURS:
        return HOURS_PER_YEAR
    if measure in _YEARLY:
        return Quantity("per year", SECONDS["year"] / SECONDS[unit])
    if measure in _TIMES:
        return Quantity(digits.plural(unit))
    if measure in PERCENTILES or measure == "uptime":
        return Quantity(digits.plural(unit), 1, result.horizon)
    if measure in {"cost", "profit", "throughput"}:
        amount = document.output_unit if measure == "throughput" else document.currency
        return Quantity(f"{printable(amount)} per {unit}".strip())
    if measure == "capital":
        return Quantity(printable(document.currency).strip())
    if measure == "busy" and of not in document.crews:
        return Quantity("repairers")
    return Quantity("") if measure == "failures" else PERCENT


def heading(result: Record, measure: str, of: str = "system") -> str:
    """A measure's name and unit, for a column or an axis."""
    unit = quantity(result, measure, of).unit
    return MEASURES[measure] + (f", {unit}" if unit else "")

"""The unit in which each measure is shown to a person."""

import statistics
from typing import NamedTuple

from simrel.errors import printable
from simrel.model.measures import MEASURES, PERCENTILES, PHASES, Estimate
from simrel.report import digits, times
from simrel.results.estimates import Estimates
from simrel.results.record import Record
from simrel.scenario.loading import document_of
from simrel.studies.alternatives import Alternatives
from simrel.studies.ranking import RankingRecord
from simrel.studies.verifying import VerificationRecord
from simrel.units import SECONDS

_HOURS = {"unavailability", "in_maintenance", "shortfall_probability", *PHASES}
_YEARLY = {"failure_frequency", "job_rate", "visits", "shortfall_frequency"}
_TIMES = {"mtbf", "mut", "mdt", "wait", "mtsf"}
_BY_CALENDAR = {"mtbf", "mtsf"}
_RATES = {"cost", "profit", "throughput", "lost_output"}
_OUTPUT = {"throughput", "lost_output", "level"} | {
    each for each in MEASURES if each.startswith(("output", "period_output"))
}
_MONEY = {"capital", "period_cost", "period_profit"} | {
    each for each in MEASURES if each.startswith("npv")
}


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

    def after(self, name: str) -> str:
        """For a column or an axis: `Down time, h per year`."""
        return f"{name}, {self.unit}" if self.unit else name

    @property
    def of_difference(self) -> "Quantity":
        is_share = self.whole == 1 and self.unit.startswith("%")
        return Quantity("percentage points" if is_share else self.unit, self.factor)


PERCENT = Quantity("%", 100, 1)


def quantity(record: Record, measure: str, *names: str) -> Quantity:
    """The one unit for that measure of all those names, by default of the system."""
    names = names or ("system",)
    unit, document = record.time_unit, document_of(record.scenario)
    if measure in _HOURS:
        return hours_per_year(record)
    if measure in _YEARLY:
        return Quantity("per year", SECONDS["year"] / SECONDS[unit])
    calendar = "calendar " * (operating_shares(record) != {1})
    if measure in _TIMES:
        found = _of_time(record, measure, names)
        return found._replace(unit=calendar * (measure in _BY_CALENDAR) + found.unit)
    if measure in PERCENTILES or measure in {"uptime", "downtime"}:
        # The percentiles stand together, so they share a unit.
        deciding = "downtime_p99" if measure in PERCENTILES else measure
        return _of_time(record, deciding, names)._replace(whole=record.horizon)
    amount = printable(document.output_unit if measure in _OUTPUT else document.currency).strip()
    if measure in _RATES:
        return Quantity(f"{amount} per {calendar}{unit}".strip())
    if measure in _OUTPUT or measure in _MONEY:
        return Quantity(amount)
    if measure == "busy" and names[0] not in document.crews:
        return Quantity("repairers")
    return Quantity("") if measure == "failures" else PERCENT


def heading(record: Record, measure: str, *names: str) -> str:
    """A measure's name and unit, for a column or an axis."""
    return quantity(record, measure, *names).after(MEASURES[measure])


def hours_per_year(record: Record) -> Quantity:
    """For a share of the operating hours. Plants of unlike hours have no factor in common."""
    share, *others = operating_shares(record)
    if others:
        return Quantity("% of the operating hours", 100, 1)
    return Quantity("h per year" if share == 1 else "operating h per year", 8760 * share, 1)


def _results_in(record: Record) -> list[Estimates]:
    """Those whose numbers stand side by side in that record."""
    if isinstance(record, Alternatives):
        return [record[name] for name in record.variants]
    if isinstance(record, RankingRecord):
        return [record.base]
    if isinstance(record, VerificationRecord):
        return [record.simulation]
    assert isinstance(record, Estimates)
    return [record]


def operating_shares(record: Record) -> set[float]:
    hours = (document_of(each.scenario).system.hours for each in _results_in(record))
    return {round(each.share, 12) if each else 1 for each in hours}


def _of_time(record: Record, measure: str, names: tuple[str, ...]) -> Quantity:
    rows = (result.get((measure, name)) for result in _results_in(record) for name in names)
    sizes = [size for each in rows if each and (size := each.value or each.low or each.high)]
    scale = times.scale_for(statistics.median_low(sizes or [0]), record.time_unit)
    return Quantity(scale.name, scale.factor)

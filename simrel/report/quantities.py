"""The unit in which each measure is shown to a person."""

import re
import statistics
from typing import NamedTuple

from simrel.errors import printable
from simrel.model.measures import MEASURES, PERCENTILES, Estimate
from simrel.report import digits, times
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.results.record import Record
from simrel.scenario.loading import document_of
from simrel.studies.alternatives import Alternatives
from simrel.studies.ranking import RankingRecord
from simrel.studies.requirements import TIMES_PER_YEAR
from simrel.studies.verifying import VerificationRecord
from simrel.units import SECONDS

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
#: From the first size on, an amount is counted in the second.
_MULTIPLES = [(1e10, 1e9, "billion"), (1e6, 1e6, "million")]
#: A unit that is a multiple already, such as kUSD, $M, kt, MWh or 1000 t, takes no other.
_CURRENCY = r"(?:[A-Z]{3}|[A-Z]{0,2}[$€£¥₹])"
_IS_A_MULTIPLE = re.compile(
    rf"^(?:[kKmMT]|MM|mn|bn)\s?{_CURRENCY}|^{_CURRENCY}\s?(?:[kKmM]|MM|mn|bn)$"
    r"|^(?:[kMGT]|MM)(?:t|tons?|tonnes?|[lL]|Wh?|J|S?m[3³]|bbl|boe|s?cf|scm|Btu|gal)\b"
    r"|^\d|000|(?i:\b(?:thousand|million|billion|lakh|crore|mio|mrd|tsd)s?\b)"
)
#: An interval that is narrower than this share of its value adds nothing to a reason.
_NARROW = 0.01


class Quantity(NamedTuple):
    unit: str
    #: What turns an estimate into that unit.
    factor: float = 1.0
    #: The most that an estimate can be.
    whole: float | None = None
    #: The result that the estimates are rows of. It has the digits that many nines lose.
    source: Estimates | None = None
    #: What the first word of the unit stands for, if that is `million` or `billion`.
    multiple: float = 1

    def of(self, result: Estimates) -> "Quantity":
        return self._replace(source=result)

    def written(self, estimate: Estimate) -> tuple[str, str]:
        """The value and the interval."""
        found = self.source and nines.complement(self.source, estimate)
        if found and found.rest.low and found.rest.high:
            return digits.written_by_rest(found.rest, self.factor, found.whole)
        return digits.written(estimate, self.factor, self.whole)

    def cell(self, estimate: Estimate) -> str:
        return self._replace(unit="").phrase(estimate)

    def phrase(self, estimate: Estimate) -> str:
        """For a sentence: `708 h per year (702 to 714)`, `at most 60 h`, `0 h` or `unknown`.

        Any of these may follow `is`, `for` or `with`, but not `at`, `than` or `exceeds`.
        """
        if (suited := self.suiting(estimate)) is not self:
            return suited.phrase(estimate)
        value, interval = self.written(estimate)
        if not value:
            return interval if interval == "unknown" else self.with_unit(interval)
        interval = interval.replace("unknown", "interval unknown")
        is_point = interval in {"exact", f"{value} to {value}"}
        return self.with_unit(value) + ("" if is_point else f" ({interval})")

    def rough_phrase(self, estimate: Estimate) -> str:
        """For a figure that is only a reason: `about 42 days`, if it is known well."""
        value, low, high = estimate.value, estimate.low, estimate.high
        if not value or low is None or high is None or high - low > _NARROW * value:
            return self.phrase(estimate)
        if self.whole and value > (1 - _NARROW) * self.whole:
            return self.phrase(estimate)
        text = digits.plain(value * self.factor, 3)
        is_exact = low == high and text == digits.plain(value * self.factor)
        return "about " * (not is_exact) + self.with_unit(text)

    def suiting(self, estimate: Estimate) -> "Quantity":
        """For a figure that stands alone: 174,600 USD, not 0.1746 million USD."""
        size = abs(estimate.value or estimate.high or 0) * self.factor
        for _, multiple, word in _MULTIPLES:
            if self.multiple == multiple and 0 < size < 1 and self.unit.startswith(word):
                bare = self.unit.removeprefix(word).strip()
                return _in_multiples(bare, self.factor * multiple, size * multiple)
        return self

    def with_unit(self, text: str) -> str:
        unit = times.singular(self.unit) if text == "1" else self.unit
        return f"{text}{'' if unit.startswith('%') else ' '}{unit}".strip()

    def after(self, name: str) -> str:
        """For a column or an axis: `Down time, h per year`."""
        return f"{name}, {self.unit}" if self.unit else name

    @property
    def of_difference(self) -> "Quantity":
        is_share = self.whole == 1 and self.unit.startswith("%")
        unit = "percentage points" if is_share else self.unit
        return Quantity(unit, self.factor, multiple=self.multiple)


PERCENT = Quantity("%", 100, 1)
#: A tiny chance is given bare, since 1e-9% is easily taken for 1e-9.
CHANCE = Quantity("", 1, 1)


def quantity(record: Record, measure: str, *names: str) -> Quantity:
    """The one unit for that measure of all those names, by default of the system."""
    found = _quantity(record, measure, names or ("system",))
    return found.of(record) if isinstance(record, Estimates) else found


def _quantity(record: Record, measure: str, names: tuple[str, ...]) -> Quantity:
    unit, document = record.time_unit, document_of(record.scenario)
    if measure in TIMES_PER_YEAR:
        # The parts of the down time stand under it, so they share its unit.
        deciding = measure if measure == "shortfall_probability" else "unavailability"
        return time_per_year(record, _usual_size(record, deciding, names))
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
    if measure in _RATES | _OUTPUT | _MONEY:
        return _of_amount(record, measure, names)
    if measure == "busy" and names[0] not in document.crews:
        return Quantity("repairers")
    if measure == "unreliability" and has_many_nines(record):
        return CHANCE
    return Quantity("") if measure == "failures" else PERCENT


def _of_amount(record: Record, measure: str, names: tuple[str, ...]) -> Quantity:
    """Money or output, in all or per period."""
    document = document_of(record.scenario)
    name = printable(document.output_unit if measure in _OUTPUT else document.currency).strip()
    factor, per = 1.0, ""
    if measure in _RATES:
        period = _natural_period(record, measure, is_named=bool(name))
        is_ambiguous = operating_shares(record) != {1} and SECONDS[period] < SECONDS["week"]
        factor = SECONDS[period] / SECONDS[record.time_unit]
        per = f"per {'calendar ' * is_ambiguous}{period}"
    # Percentiles stand with their mean, so they share its unit. A level stands with a size.
    size = factor * _usual_size(record, re.sub(r"_p\d\d$", "", measure), names)
    unit = f"{name} {per}".strip()
    if measure == "level" or _IS_A_MULTIPLE.search(name):
        return Quantity(unit, factor)
    return _in_multiples(unit, factor, size)


def _in_multiples(unit: str, factor: float, size: float) -> Quantity:
    multiple, word = next((each[1:] for each in _MULTIPLES if size >= each[0]), (1, ""))
    return Quantity(f"{word} {unit}".strip(), factor / multiple, multiple=multiple)


def _natural_period(record: Record, measure: str, is_named: bool) -> str:
    """Amounts that have no currency or unit are a textbook's, and stay as they were given."""
    if measure not in _OUTPUT:
        return "year" if is_named else record.time_unit
    if operating_shares(record) != {1}:
        return "week"
    return max(record.time_unit, "h", key=SECONDS.__getitem__) if is_named else record.time_unit


def heading(record: Record, measure: str, *names: str) -> str:
    """A measure's name and unit, for a column or an axis."""
    return quantity(record, measure, *names).after(MEASURES[measure])


def has_many_nines(record: Record) -> bool:
    """In a study, whether any of its plants has."""
    return any(map(nines.has_many, _results_in(record)))


def time_per_year(record: Record, size: float = 1) -> Quantity:
    """For a share of the operating hours of about that size: in hours, or a smaller unit.

    Plants of unlike hours have no factor in common.
    """
    share, *others = operating_shares(record)
    if others:
        return Quantity("% of the operating hours", 100, 1)
    scale = times.scale_for(min(1, 8760 * share * size), "h")
    unit = f"{'operating ' * (share != 1)}{scale.name} per year"
    return Quantity(unit, 8760 * share * scale.factor, 1)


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


def _usual_size(record: Record, measure: str, names: tuple[str, ...]) -> float:
    rows = (
        row for result in _results_in(record) for of in names for row in result._rows(measure, of)
    )
    sizes = [abs(size) for each in rows if (size := each.value or each.low or each.high)]
    return statistics.median_low(sizes or [0])


def _of_time(record: Record, measure: str, names: tuple[str, ...]) -> Quantity:
    scale = times.scale_for(_usual_size(record, measure, names), record.time_unit)
    return Quantity(scale.name, scale.factor)

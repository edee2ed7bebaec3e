"""Which rows a plant engineer sees first, what they are called, and in what units."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from simrel.model.measures import Estimate
from simrel.report.digits import plural, span
from simrel.results.estimates import Estimates
from simrel.scenario.units import SECONDS

_MOST_CAUSES = 5
_MOST_CREWS = 8


class Headline(NamedTuple):
    label: str
    estimate: Estimate
    unit: str
    #: What turns the estimate into that unit.
    factor: float = 1.0
    #: The most that the estimate can be.
    whole: float | None = None


def sections(result: Estimates) -> Iterator[tuple[str, list[Headline]]]:
    finder = _Finder(result)
    over = span(result.horizon, result.time_unit) if result.horizon else ""
    for title, headlines in [
        ("In the long run", finder.long_run()),
        ("Largest causes of down time", finder.causes()),
        ("Crews", finder.crews()),
        ("From new", finder.time("Mean time to system failure (MTSF)", "mtsf")),
        (f"Over the first {over}", finder.mission()),
    ]:
        if found := list(headlines):
            yield title, found


def _is_nil(estimate: Estimate) -> bool:
    return estimate.high == 0


class _Finder:
    """Each method yields the headlines that the result has."""

    def __init__(self, result: Estimates) -> None:
        self.result, self.unit = result, result.time_unit
        self.per_year = SECONDS["year"] / SECONDS[self.unit]
        self.by_measure: dict[str, list[Estimate]] = defaultdict(list)
        for each in result:
            self.by_measure[each.measure].append(each)

    def line(
        self, label: str, key: tuple[str, str], unit: str, factor: float = 1, whole: float = 0
    ) -> Iterator[Headline]:
        if key in self.result:
            yield Headline(label, self.result[key], unit, factor, whole or None)

    def share(self, label: str, measure: str, of: str = "system") -> Iterator[Headline]:
        return self.line(label, (measure, of), "%", 100, 1)

    def time(self, label: str, measure: str, of: str = "system") -> Iterator[Headline]:
        return self.line(label, (measure, of), plural(self.unit))

    def yearly(self, label: str, measure: str, of: str = "system") -> Iterator[Headline]:
        return self.line(label, (measure, of), "per year", self.per_year)

    def hours(self, label: str, measure: str) -> Iterator[Headline]:
        return self.line(label, (measure, "system"), "h per year", 8760, 1)

    def long_run(self) -> Iterator[Headline]:
        yield from self.share("Availability", "availability")
        yield from self.hours("Down time", "unavailability")
        optional = [
            *self.hours("  of which for maintenance", "in_maintenance"),
            *self.share("Running with some unit down", "degraded"),
        ]
        yield from (each for each in optional if not _is_nil(each.estimate))
        yield from self.yearly("System failures", "failure_frequency")
        yield from self.time("Mean time between failures (MTBF)", "mtbf")
        yield from self.time("Mean down time per failure", "mdt")
        for measure in ("cost", "profit"):
            yield from self.line(measure.capitalize(), (measure, "system"), f"per {self.unit}")

    def causes(self) -> Iterator[Headline]:
        """The largest, as far as they stand out from the rest."""
        causes = self.by_measure["downtime_share"]
        if len(causes) > 1:
            seen = sorted((each for each in causes if each.value), key=lambda e: -(e.value or 0))
            unlisted = seen[_MOST_CAUSES].value if len(seen) > _MOST_CAUSES else None
            # The largest of many estimates is large by luck too, by about this many half-widths.
            luck = math.sqrt(math.log(len(causes)) / 2)
            for cause in seen[:_MOST_CAUSES]:
                value, low = cause.value or 0, cause.low or 0
                if unlisted is None or value - luck * (value - low) > unlisted * (1 + 1e-9):
                    yield Headline(cause.of, cause, "%", 100, 1)

    def crews(self) -> Iterator[Headline]:
        crews = [self.result["busy", each.of] for each in self.by_measure["visits"]]
        if len(crews) > _MOST_CREWS:
            crews = sorted(crews, key=lambda each: -(each.value or 0))[:_MOST_CREWS]
        for name in (crew.of for crew in crews):
            yield from self.share(f"{name}: busy", "busy", name)
            yield from self.yearly(f"{name}: visits", "visits", name)
            yield from self.time(f"{name}: mean wait of a job", "wait", name)

    def mission(self) -> Iterator[Headline]:
        horizon, unit = self.result.horizon or 0, plural(self.unit)
        yield from self.share("Mean availability", "mean_availability")
        yield from self.line("Up time", ("uptime", "system"), unit, 1, horizon)
        yield from self.line("System failures", ("failures", "system"), "")
        for label, measure in [
            ("Down time, median", "downtime_p50"),
            ("Down time, exceeded 1 time in 10", "downtime_p90"),
            ("Down time, exceeded 1 time in 100", "downtime_p99"),
        ]:
            yield from self.line(label, (measure, "system"), unit, 1, horizon)

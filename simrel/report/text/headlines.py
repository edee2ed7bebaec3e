"""Which rows a plant engineer sees first, and what they are called."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from simrel.model.measures import MEASURES, PERCENTILES, PHASES, Estimate
from simrel.report.digits import span
from simrel.report.quantities import Quantity, quantity
from simrel.results.estimates import Estimates
from simrel.scenario.checks.copies import copy_counts
from simrel.scenario.loading import document_of

_MOST_CAUSES = 5
_MOST_CREWS = 8
_MOST_FLEETS, _SMALLEST_FLEET = 8, 4
_LONG_RUN = {
    "availability": None,
    "unavailability": None,
    "in_maintenance": "  of which for maintenance",
    "degraded": None,
    "failure_frequency": "System failures",
    **dict.fromkeys(["mtbf", "mdt", "production_availability", "throughput"]),
    **dict.fromkeys(["shortfall_probability", "cost", "profit", "capital"]),
}
_SHOWN_ONLY_IF_POSSIBLE = {"in_maintenance", "degraded", *PHASES}


class Headline(NamedTuple):
    label: str
    estimate: Estimate
    quantity: Quantity


def sections(result: Estimates) -> Iterator[tuple[str, list[Headline]]]:
    def line(estimate: Estimate, label: str | None = None) -> Headline:
        shown_in = quantity(result, estimate.measure, estimate.of)
        return Headline(label or MEASURES[estimate.measure], estimate, shown_in)

    def lines(*measures: str) -> list[Headline]:
        found = (result[measure] for measure in measures if measure in result)
        return [
            line(each, _LONG_RUN.get(each.measure) or phase_words(each.measure))
            for each in found
            if each.high != 0 or each.measure not in _SHOWN_ONLY_IF_POSSIBLE
        ]

    crews = [
        line(result[measure, crew.of], f"{crew.of}: {words.lower()}")
        for crew in busiest_crews(result, _MOST_CREWS)
        for measure, words in [
            ("busy", "busy, of its hours" if works_shifts(result, crew.of) else "busy"),
            ("visits", "visits"),
            ("wait", MEASURES["wait"]),
        ]
    ]
    stores = [
        line(result[measure, store.of], f"{store.of}: {words}")
        for store in emptiest_stores(result, _MOST_CREWS)
        for measure, words in [("fill_rate", "found in stock"), ("wait", "mean wait for a part")]
    ]
    long_run = lines(*_LONG_RUN)
    if "undetected" in result and 2 * (result["undetected"].value or 0) > (
        result["unavailability"].value or 0
    ):
        # Safety engineers ask for this as a bare probability.
        label = "Unavailability (PFDavg, for a trip)"
        long_run.insert(1, Headline(label, result["unavailability"], Quantity("", 1, 1)))
    over = span(result.horizon, result.time_unit) if result.horizon else ""
    for title, found in [
        ("In the long run", long_run),
        ("Where the down time goes", lines(*PHASES)),
        ("Largest causes of down time", [line(each, each.of) for each in largest_causes(result)]),
        ("Share of units up", [line(each, each.of) for each in fleets(result)]),
        ("Crews", crews),
        ("Spares", stores),
        ("From new", lines("mtsf")),
        (f"Over the first {over}", lines("mean_availability", "uptime", "failures", *PERCENTILES)),
    ]:
        if found:
            yield title, found


def phase_words(measure: str) -> str | None:
    return MEASURES[measure].removeprefix("Down, ").capitalize() if measure in PHASES else None


def works_shifts(result: Estimates, crew: str) -> bool:
    return document_of(result.scenario).crews[crew].hours is not None


def fleets(result: Estimates) -> list[Estimate]:
    """The `unit_availability` rows of components of many units; if they are many, the lowest."""
    document = document_of(result.scenario)
    copies = copy_counts(document)
    found = [
        each
        for each in result
        if each.measure == "unit_availability"
        and copies[each.of] * document.components[each.of].count >= _SMALLEST_FLEET
    ]
    if len(found) <= _MOST_FLEETS:
        return found
    return sorted(found, key=lambda each: each.value or 0)[:_MOST_FLEETS]


def emptiest_stores(result: Estimates, most: int) -> list[Estimate]:
    """Their `fill_rate` rows; in file order if they all fit."""
    stores = [each for each in result if each.measure == "fill_rate"]
    return stores if len(stores) <= most else sorted(stores, key=lambda e: e.value or 0)[:most]


def in_falling_order(result: Estimates, measure: str) -> list[Estimate]:
    found = (each for each in result if each.measure == measure and each.value)
    return sorted(found, key=lambda each: -(each.value or 0))


def largest_causes(result: Estimates) -> list[Estimate]:
    """The largest causes of down time, as far as they stand out from the rest."""
    count = sum(each.measure == "downtime_share" for each in result)
    seen = in_falling_order(result, "downtime_share") if count > 1 else []
    if len(seen) <= _MOST_CAUSES:
        return seen
    # The largest of many estimates is too high by chance, by about this many half-widths.
    selection_bias = math.sqrt(math.log(count) / 2)
    unlisted = (seen[_MOST_CAUSES].value or 0) * (1 + 1e-9)
    return [
        each
        for each in seen[:_MOST_CAUSES]
        if (each.value or 0) * (1 - selection_bias) + selection_bias * (each.low or 0) > unlisted
    ]


def busiest_crews(result: Estimates, most: int) -> list[Estimate]:
    """Their `busy` rows; in file order if they all fit."""
    crews = [result["busy", each.of] for each in result if each.measure == "visits"]
    return crews if len(crews) <= most else sorted(crews, key=lambda e: -(e.value or 0))[:most]

"""The rows that the tables of a result show, section by section, and what they are called."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from simrel.model.measures import LONG_RUN, MEASURES, PERCENTILES, PHASES, Estimate
from simrel.report.quantities import CHANCE, PERCENT, Quantity, quantity
from simrel.report.times import span
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.scenario.loading import document_of
from simrel.studies import emphasis

_MOST_CAUSES = 5
_MOST_CREWS = 8
_MOST_FLEETS = 8
_LONG_RUN = {
    "availability": None,
    "unavailability": None,
    "in_maintenance": "  of which for maintenance",
    "degraded": None,
    "failure_frequency": "System failures",
    **dict.fromkeys(["mtbf", "mdt", "production_availability", "throughput"]),
    **dict.fromkeys(["shortfall_probability", "cost", "profit", "capital"]),
}
#: What comes first for a plant that is about its output.
_OUTPUT = (
    *("production_availability", "throughput", "lost_output"),
    *("shortfall_probability", "shortfall_frequency"),
)
_LABELS = _LONG_RUN | {
    f"{measure}_{point}": f"  {words}"
    for measure in ("output", "npv")
    for point, words in [
        ("p10", "low: 1 in 10 gives less"),
        ("p50", "median"),
        ("p90", "high: 1 in 10 gives more"),
    ]
}
_SHOWN_ONLY_IF_SEEN = {"in_maintenance", "degraded", "cost", *PHASES}
_OF_OUTAGES = {
    *("availability", "unavailability", "in_maintenance", "failure_frequency", "mtbf", "mdt"),
    *("mtsf", "mean_availability", "uptime", "downtime", "failures", "period_availability"),
    *PHASES,
    *PERCENTILES,
}


class Headline(NamedTuple):
    label: str
    estimate: Estimate
    quantity: Quantity


def sections(result: Estimates) -> Iterator[tuple[str, list[Headline]]]:
    has_revenue = emphasis.has_revenue(result.scenario)

    def line(estimate: Estimate, label: str | None = None) -> Headline:
        shown_in = quantity(result, estimate.measure, estimate.of)
        return Headline(label or MEASURES[estimate.measure], estimate, shown_in)

    def lines(*measures: str) -> list[Headline]:
        found = (result[measure] for measure in measures if measure in result)
        return [
            line(each, _LABELS.get(each.measure) or phase_words(each.measure))
            for each in found
            if not says_nothing(each) and (has_revenue or each.measure != "profit")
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
    by_output = emphasis.is_about_output(result.scenario)
    long_run = lines(*dict.fromkeys([*_OUTPUT * by_output, *_LONG_RUN]))
    if label := _bare_unavailability(result):
        after = [each.estimate.measure for each in long_run].index("unavailability")
        long_run.insert(after, Headline(label, result["unavailability"], CHANCE))
    in_fleets = [
        line(row, f"Share of units up ({name})")
        for name in emphasis.fleet_sizes(result.scenario)
        for row in result._rows("mean_unit_availability", name)
    ]
    for title, found in [
        ("In the long run", long_run),
        ("Where the down time goes", lines(*PHASES)),
        ("Largest causes of down time", cause_lines(result)),
        ("Share of units up", [line(each, each.of) for each in fleets(result)]),
        ("Crews", crews),
        ("Spares", stores),
        (f"From {result._start}", lines("mtsf")),
        (f"Over {mission_span(result)}", [*in_fleets, *lines(*_of_mission(result, by_output))]),
    ]:
        if found:
            yield title, found


def says_nothing(row: Estimate) -> bool:
    """Whether it is a part of something that never came up, or the length of what never did."""
    if row.measure in _SHOWN_ONLY_IF_SEEN:
        return not row.value
    return row.measure == "mdt" and row.value is row.low is row.high is None


def has_mere_bounds(result: Estimates) -> bool:
    """Whether it is of a fleet whose system was never seen down."""
    down = result.get("unavailability") or result.get("downtime")
    is_unseen = down is not None and not down.value
    return is_unseen and bool(emphasis.leading_fleets(result.scenario))


def is_of_outages(row: Estimate) -> bool:
    return row.of == "system" and row.measure in _OF_OUTAGES


def cause_lines(result: Estimates) -> list[Headline]:
    return [Headline(cause_name(result, e.of), e, PERCENT) for e in largest_causes(result)]


def _bare_unavailability(result: Estimates) -> str | None:
    """Its label, where engineers ask for it as a probability: for safety, and at many nines."""
    if "unavailability" not in result:
        return None
    if emphasis.is_mostly_undetected(result):
        return "Unavailability (PFDavg, for a trip)"
    count = nines.count_of(result)
    return f"Unavailability ({count} nines)" if count else None


def mission_span(result: Estimates, horizon: float | None = None) -> str:
    """Such as `the first 5 years`, or `5 years from today`."""
    length = span(horizon or result.horizon or 0, result.time_unit)
    if not result._starts_new:
        return f"{length} from today"
    return f"the first {re.sub('^1 (?=day|week|month|year)', '', length)}"


def cause_name(result: Estimates, name: str) -> str:
    """A shutdown is named as one, since its name looks like that of a component's job."""
    block, _, job = name.rpartition(".")
    document = document_of(result.scenario)
    table = document.system if block == "system" else document.blocks.get(block)
    return f"{name} (shutdown)" if table and job in table.maintenance else name


def _of_mission(result: Estimates, by_output: bool) -> list[str]:
    def with_band(measure: str) -> list[str]:
        return [measure, f"{measure}_p10", f"{measure}_p50", f"{measure}_p90"]

    money = with_band("npv") * emphasis.is_an_investment(result.scenario)
    if by_output:
        output = ["mean_production_availability", *with_band("output")]
        return [*output, *money, "mean_availability", "failures"]
    output = with_band("output") if result.period else ["output"]
    time = "downtime" if nines.has_many(result) else "uptime"
    percentiles = PERCENTILES if any(_is_above_0(result.get(e)) for e in PERCENTILES) else ()
    return ["mean_availability", time, "failures", *percentiles, *output, *money]


def _is_above_0(row: Estimate | None) -> bool:
    return bool(row and (row.value or row.low))


def is_hardly_seen(result: Estimates, name: str) -> bool:
    """Whether a block's rows say too little to stand beside those of forced failures."""
    down = result["unavailability", name]
    is_beside_forced = LONG_RUN in result._forced and name != "system"
    return is_beside_forced and down.high != 0 and nines.is_vague(down)


def phase_words(measure: str) -> str | None:
    return MEASURES[measure].removeprefix("Down, ").capitalize() if measure in PHASES else None


def works_shifts(result: Estimates, crew: str) -> bool:
    return document_of(result.scenario).crews[crew].hours is not None


def fleets(result: Estimates) -> list[Estimate]:
    """The `unit_availability` rows of components of many units; if they are many, the lowest."""
    names = {*emphasis.fleet_names(result.scenario), *emphasis.leading_fleets(result.scenario)}
    found = [each for each in result if each.measure == "unit_availability" and each.of in names]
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
    """The largest causes of down time, down to the last that stands out from the rest.

    Where output leads, the causes of its loss take their place.
    """
    if emphasis.is_about_output(result.scenario) and in_falling_order(result, "loss_share"):
        return []
    count = sum(each.measure == "downtime_share" for each in result)
    seen = in_falling_order(result, "downtime_share") if count > 1 else []
    if len(seen) <= _MOST_CAUSES:
        return seen
    # The largest of many estimates is too high by chance, by about this many half-widths.
    selection_bias = math.sqrt(math.log(count) / 2)
    unlisted = (seen[_MOST_CAUSES].value or 0) * (1 + 1e-9)
    clear = [
        count
        for count, each in enumerate(seen[:_MOST_CAUSES], 1)
        if (each.value or 0) * (1 - selection_bias) + selection_bias * (each.low or 0) > unlisted
    ]
    return seen[: max(clear, default=0)]


def busiest_crews(result: Estimates, most: int) -> list[Estimate]:
    """Their `busy` rows; in file order if they all fit."""
    crews = [result["busy", each.of] for each in result if each.measure == "visits"]
    return crews if len(crews) <= most else sorted(crews, key=lambda e: -(e.value or 0))[:most]

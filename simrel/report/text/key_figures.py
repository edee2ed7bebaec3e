"""The few figures that lead a result's page, chosen for what the plant is for."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from simrel.model.measures import MEASURES, MISSION, Estimate, part_of
from simrel.report import digits
from simrel.report.quantities import CHANCE, PERCENT, Quantity, quantity
from simrel.report.text import headlines, production
from simrel.report.text.headlines import Headline
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.studies import emphasis
from simrel.studies.emphasis import Purpose

_MOST, _MOST_FLEETS = 8, 2
#: Beyond these, the chance of an outage is better given bare, or is too near certainty to tell.
_TINY_CHANCE, _NEARLY_CERTAIN = 1e-3, 0.9
#: A fleet's system is worth a figure if it is down for this share of the time.
_OFTEN_DOWN = 1e-4
#: These could be taken for figures over the horizon, where they stand beside such.
_LIKE_A_MISSIONS = {
    *("production_availability", "throughput", "lost_output"),
    *("unit_availability", "cost", "profit"),
}
_LABELS = {
    "failure_frequency": "System failures",
    "mean_production_availability": "Production availability",
    "npv": "Net present value",
    "output_p10": "Low output: 1 history in 10 gives less",
}


def of(result: Estimates) -> list[Headline]:
    purpose, money = emphasis.purpose(result), list(_money(result))
    found = [*list(_BY_PURPOSE[purpose](result))[: _MOST - len(money)], *money]
    if not any(map(is_over_the_horizon, found)):
        return found or _lines(result, "mtsf")
    if purpose is Purpose.OUTPUT:
        found.sort(key=lambda each: not is_over_the_horizon(each))
    return [
        each._replace(label=f"{each.label}, in the long run")
        if each.estimate.measure in _LIKE_A_MISSIONS
        else each
        for each in found
    ]


def is_over_the_horizon(figure: Headline) -> bool:
    """A chance of an outage has no like in the long run, and so does not count."""
    measure = figure.estimate.measure
    return part_of(measure) == MISSION and measure != "unreliability"


def _lines(result: Estimates, *measures: str) -> list[Headline]:
    """Of those that the result has, and that have something to say."""

    def label(measure: str) -> str:
        words = _LABELS.get(measure) or MEASURES[measure].removesuffix(", mean")
        if measure == "mtsf":
            return f"{words}, from {result._start}"
        has_span = part_of(measure) == MISSION and not digits.is_percentile(measure)
        return f"{words} over {headlines.mission_span(result)}" if has_span else words

    rows = (result[each] for each in measures if each in result)
    return [
        Headline(label(row.measure), row, quantity(result, row.measure))
        for row in rows
        if not headlines.says_nothing(row)
    ]


def _first_of(result: Estimates, *measures: str) -> list[Headline]:
    return _lines(result, *measures)[:1]


def _of_output(result: Estimates) -> Iterator[Headline]:
    for each in _first_of(result, "mean_production_availability", "production_availability"):
        unit = f"% of {production.what_is_demanded(result)}"
        # This is the widest line of the table.
        label = re.sub(r"the first (?=\d)", "", each.label)
        yield Headline(label, each.estimate, each.quantity._replace(unit=unit))
    yield from _lines(result, "throughput", "lost_output", "output")
    if (low := result.get("output_p10")) and low.value != result["output_p90"].value:
        yield from _lines(result, "output_p10")
    yield from list(_shares_of_fleets(result))[:1]


def _shares_of_fleets(result: Estimates) -> Iterator[Headline]:
    for name, size in list(emphasis.fleet_sizes(result.scenario).items())[:_MOST_FLEETS]:
        over = f" over {headlines.mission_span(result)}"
        spans = {"unit_availability": "", "mean_unit_availability": over}
        rows = [row for each in spans if (row := result.get((each, name)))]
        for row in rows:
            yield Headline(f"Share up{spans[row.measure]} ({name})", row, PERCENT)
            if row is rows[0]:
                yield Headline(f"Mean number up ({name})", row, Quantity(f"of {size:,}", size, 1))


def _of_fleet(result: Estimates) -> Iterator[Headline]:
    yield from _shares_of_fleets(result)
    if (down := result.get("unavailability")) and (down.low or 0) > _OFTEN_DOWN:
        for each in _lines(result, "availability"):
            yield each._replace(label="Availability of the whole system")
    yield from _lines(result, "throughput")


def _of_safety(result: Estimates) -> Iterator[Headline]:
    row = result["unavailability"]
    yield Headline("Probability of failure on demand (PFDavg)", row, CHANCE)
    if row.value and row.low and row.high:
        inverse = replace(row, value=1 / row.value, low=1 / row.high, high=1 / row.low)
        yield Headline("Risk reduction factor", inverse, Quantity(""))
    yield from _lines(result, "unavailability", "failure_frequency")
    yield from chance_of_a_failure(result)


def _of_nines(result: Estimates) -> Iterator[Headline]:
    count = nines.count_of(result)
    for each in _first_of(result, "availability", "mean_availability"):
        yield each._replace(label=each.label + f" ({count} nines)" * bool(count))
    if down := result.get("unavailability"):
        yield Headline("Unavailability", down, CHANCE)
    yield from _first_of(result, "unavailability", "downtime")
    yield from chance_of_a_failure(result)
    yield from _lines(result, "mdt", "mtsf")
    yield from list(_shares_of_fleets(result))[:1]


def _of_up_time(result: Estimates) -> Iterator[Headline]:
    yield from _first_of(result, "availability", "mean_availability")
    yield from _first_of(result, "unavailability", "downtime")
    yield from list(_shares_of_fleets(result))[:1]
    yield from _first_of(result, "failure_frequency", "failures")
    yield from _lines(result, "mdt", "mtsf")
    yield from _first_of(result, "production_availability", "mean_production_availability")
    yield from chance_of_a_failure(result)


def chance_of_a_failure(result: Estimates) -> Iterator[Headline]:
    """Within the horizon. Where outages are all that counts, another time may stand for that."""
    rows, is_of_nines = result._rows("unreliability"), emphasis.purpose(result) is Purpose.NINES
    at_horizon = [row for row in rows if math.isclose(row.time or 0, result.horizon or 0)]
    for row in at_horizon or rows[-1:] * is_of_nines:
        if (row.low or 0) < _NEARLY_CERTAIN or "availability" not in result:
            # Maintenance is no failure, though it may be an outage.
            planned = result.get("in_maintenance")
            is_any = is_of_nines and planned and planned.high == 0
            what = "any outage" if is_any else "a system failure"
            label = f"Chance of {what} in {headlines.mission_span(result, row.time)}"
            yield Headline(label, row, CHANCE if (row.high or 0) < _TINY_CHANCE else PERCENT)


def _money(result: Estimates) -> Iterator[Headline]:
    yield from _lines(result, "profit" if emphasis.has_revenue(result.scenario) else "cost")
    yield from present_value(result)


def present_value(result: Estimates) -> Iterator[Headline]:
    """Of an investment. One that earns nothing has a cost, and no negative value."""
    for each in _lines(result, "npv") if emphasis.is_an_investment(result.scenario) else ():
        label = f"Present cost over {headlines.mission_span(result)}"
        as_cost = each._replace(label=label, estimate=_negated(each.estimate))
        yield each if emphasis.has_revenue(result.scenario) else as_cost


def _negated(row: Estimate) -> Estimate:
    value, low, high = (each and -each for each in (row.value, row.high, row.low))
    return replace(row, value=value, low=low, high=high)


_BY_PURPOSE = {
    Purpose.OUTPUT: _of_output,
    Purpose.FLEET: _of_fleet,
    Purpose.SAFETY: _of_safety,
    Purpose.NINES: _of_nines,
    Purpose.UP_TIME: _of_up_time,
}

"""The tables of a line, of its buffers, and of a mission's periods."""

import bisect
import itertools
from collections.abc import Iterator

from simrel.errors import listed
from simrel.model.building import build_plant
from simrel.model.measures import Estimate
from simrel.report import digits, times
from simrel.report.quantities import PERCENT, operating_shares, quantity
from simrel.report.text.notes import Notes
from simrel.report.text_tables import WIDTH, TextTable, split_to_fit
from simrel.results.estimates import Estimates
from simrel.results.record import Record
from simrel.scenario.loading import document_of
from simrel.scenario.values.profiles import Profile

#: What the percentiles of output and money mean. The trades number them from opposite ends.
PERCENTILES_IN_WORDS = (
    "One history in ten gives less than the low figure (p10, which oil and gas call P90), and one "
    "in ten more than the high one (p90, their P10)."
)
HELD_BACK_IN_WORDS = (
    "A member is starved or blocked whenever it runs below its own capacity, because of what is "
    "before or after it. So a fast one is often held back without standing still."
)
_MOST_ROWS, _MOST_PERIODS = 20, 40
_BY_PERIOD = {
    "period_output": "Output",
    "period_output_p10": "Low",
    "period_output_p50": "Median",
    "period_output_p90": "High",
    "period_production_availability": "Of demand",
    "period_availability": "Up",
    "period_cost": "Cost",
    "period_profit": "Profit",
}


def rows_of(result: Estimates, measure: str) -> list[Estimate]:
    return [each for each in result if each.measure == measure]


def buffer_sizes(result: Estimates) -> dict[str, float]:
    """Of the buffers that have rows, along the line."""
    buffers = build_plant(result.scenario).buffers if rows_of(result, "level") else ()
    sizes = {each.name_in_file: each.size for each in buffers}
    return {name: size for name, size in sizes.items() if ("level", name) in result}


def hours_in_words(record: Record) -> Iterator[str]:
    shares = operating_shares(record)
    if shares != {1}:
        hours = [digits.plain(8760 * each, 4) for each in sorted(shares)]
        whose = "the" if len(hours) == 1 else "each plant's own"
        yield (
            f"Shares of time are of {whose} operating hours, {listed(hours, 'or')} h a year. "
            "Rates, and times between failures, go by the calendar, which starts on a "
            "Monday at 00:00."
        )


def outside_the_hours(result: Estimates, instants: list[float]) -> Iterator[str]:
    """A plant that rests is mended meanwhile, so it looks better then than it ever runs."""
    if hours := document_of(result.scenario).system.hours:
        week = Profile.of_hours(hours)
        steps = (bisect.bisect_right(week.starts, each % week.period) - 1 for each in instants)
        closed = [each for each, at in zip(instants, steps, strict=True) if not week.values[at]]
        if closed:
            when = listed([times.span(each, result.time_unit) for each in closed], most=4)
            yield f"At {when} the plant is outside its hours: up then means only that it could run."


def line_tables(result: Estimates, notes: Notes) -> Iterator[str | TextTable]:
    def shares(name: str, *measures: str) -> list[str]:
        return [notes.cell(PERCENT, result.get((each, name))) for each in measures]

    members = [
        [f"  {each.of}", *shares(each.of, "unavailability", "starved", "blocked")]
        for each in rows_of(result, "starved")
    ]
    if len(members) > 1:
        headings = ["Along the line", "Down, %", "Starved, %", "Blocked, %"]
        yield from _first(headings, members, "members")
        yield HELD_BACK_IN_WORDS
    if sizes := buffer_sizes(result):
        amount = quantity(result, "level")
        rows = [
            [
                *(f"  {name}", digits.plain(size), notes.cell(amount, result["level", name])),
                *shares(name, "empty", "full"),
            ]
            for name, size in sizes.items()
        ]
        headings = ["Buffers", amount.after("Size"), amount.after("Mean level")]
        yield from _first([*headings, "Empty, %", "Full, %"], rows, "buffers")


def _first(headings: list[str], rows: list[list[str]], what: str) -> Iterator[str | TextTable]:
    yield TextTable([headings, *rows[:_MOST_ROWS]], "<" * len(headings), shares_widths=False)
    if len(rows) > _MOST_ROWS:
        yield f"These are the first {_MOST_ROWS} of the {len(rows):,} {what}."


def period_scale(record: Record) -> times.Scale:
    """The unit in which the periods are counted."""
    period, unit = record.period or 0, record.time_unit
    return times.whole_scale(period, unit) or times.scale_for(period, unit)


def period_edges(rows: list[Estimate]) -> list[float]:
    """From 0, through the end of each of those rows' periods."""
    return [0.0, *(each.time or 0 for each in rows)]


def period_table(result: Estimates, notes: Notes) -> Iterator[str | TextTable]:
    columns = {each: rows for each in _BY_PERIOD if (rows := rows_of(result, each))}
    if not any(each.high for each in columns.get("period_cost", ())):
        columns.pop("period_cost", None)
    if not columns:
        return
    scale, edges = period_scale(result), period_edges(next(iter(columns.values())))
    spans = itertools.pairwise(map(scale.number, edges[: _MOST_PERIODS + 1]))
    labels = [f"Period, {scale.name}", *(f"  {start} to {end}" for start, end in spans)]

    def column(measure: str) -> list[str]:
        shown_in, title = quantity(result, measure), _BY_PERIOD[measure]
        cells = (notes.cell(shown_in, each, True) for each in columns[measure][:_MOST_PERIODS])
        return [title if digits.is_percentile(measure) else shown_in.after(title), *cells]

    for piece in split_to_fit(list(map(column, columns)), WIDTH - max(map(len, labels))):
        body = list(zip(labels, *piece, strict=True))
        yield TextTable(body, "<" + ">" * len(piece), shares_widths=False)
    if len(edges) > len(labels):
        yield f"These are the first {_MOST_PERIODS} of the {len(edges) - 1:,} periods."
    if result.confidence:
        yield "Each figure is for its own period, with only the digits that its interval supports."

"""The tables of a line, of its buffers, and of a mission's periods."""

from collections.abc import Iterator

from simrel.errors import listed
from simrel.model.building import build_plant
from simrel.model.measures import Estimate
from simrel.report import digits, times
from simrel.report.quantities import PERCENT, operating_shares, quantity
from simrel.report.text.notes import Notes
from simrel.report.text_tables import TextTable
from simrel.results.estimates import Estimates
from simrel.results.record import Record

#: What the percentiles of output and money mean. The trades number them from opposite ends.
PERCENTILES_IN_WORDS = (
    "One history in ten gives less than the low figure (p10, which oil and gas call P90), and one "
    "in ten more than the high one (p90, their P10)."
)
_MOST_ROWS, _MOST_PERIODS = 20, 40
_BY_PERIOD = {
    "period_output": "Output",
    "period_output_p10": "Low",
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
            "Rates go by the calendar."
        )


def line_tables(result: Estimates, notes: Notes) -> Iterator[str | TextTable]:
    def shares(name: str, *measures: str) -> list[str]:
        return [notes.cell(PERCENT, result.get((each, name))) for each in measures]

    members = [
        [f"  {each.of}", *shares(each.of, "unavailability", "starved", "blocked")]
        for each in rows_of(result, "starved")
    ]
    yield from _first(["Along the line", "Down, %", "Starved, %", "Blocked, %"], members, "members")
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


def _first(
    headings: list[str], rows: list[list[str]], what: str, most: int = _MOST_ROWS, side: str = "<"
) -> Iterator[str | TextTable]:
    if rows:
        alignment = "<" + side * (len(headings) - 1)
        yield TextTable([headings, *rows[:most]], alignment, shares_widths=False)
    if len(rows) > most:
        yield f"These are the first {most} of the {len(rows):,} {what}."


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
    cells = [
        [f"  {scale.number(edges[at])} to {scale.number(end)}"] for at, end in enumerate(edges[1:])
    ]
    headings = [f"Period, {scale.name}"]
    for measure, rows in columns.items():
        shown_in = quantity(result, measure)
        is_band = digits.is_percentile(measure)
        headings.append(_BY_PERIOD[measure] if is_band else shown_in.after(_BY_PERIOD[measure]))
        for row, each in zip(cells[:_MOST_PERIODS], rows, strict=False):
            row.append(notes.cell(shown_in, each, is_brief=True))
    yield from _first(headings, cells, "periods", _MOST_PERIODS, ">")
    if result.confidence:
        yield "Each is for its own period, and has only the digits that its interval supports."

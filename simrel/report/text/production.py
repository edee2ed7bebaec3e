"""The tables of a line, of its buffers, and of a mission's periods."""

import bisect
import itertools
from collections.abc import Iterator

from simrel.errors import listed
from simrel.model.building import build_plant
from simrel.model.measures import Estimate
from simrel.report import digits, times
from simrel.report.quantities import PERCENT, operating_shares, quantity
from simrel.report.text import headlines
from simrel.report.text.notes import Notes
from simrel.report.text_tables import WIDTH, Page, TextTable, width_of
from simrel.results.estimates import Estimates
from simrel.results.record import Record
from simrel.scenario.checks import capacities
from simrel.scenario.loading import document_of
from simrel.scenario.values.profiles import Profile
from simrel.studies import emphasis

#: What the percentiles of output and money mean. The trades number them from opposite ends.
PERCENTILES_IN_WORDS = (
    "One history in ten gives less than the low figure (p10, which oil and gas call P90), and one "
    "in ten more than the high one (p90, their P10)."
)
LOW_AND_HIGH = "In a period, 1 history in 10 gives less than Low, and 1 in 10 more than High."
HELD_BACK_IN_WORDS = (
    "A member is starved or blocked whenever it runs below its own capacity, because of what is "
    "before or after it. So a fast one is often held back without standing still."
)
_MOST_ROWS, _MOST_PERIODS = 20, 40
#: On a short page, more periods than this stand side by side.
_FEW_PERIODS = 8
_BY_PERIOD = {
    "period_unit_availability": "up",
    "period_output": "Output",
    "period_output_p10": "Low",
    "period_output_p50": "Median",
    "period_output_p90": "High",
    "period_production_availability": "Of demand",
    "period_availability": "Up",
    "period_cost": "Cost",
    "period_profit": "Profit",
}
#: The columns that make room in a table of periods that is too wide, in this order.
_LEAST_NEEDED = ("period_output_p50", "period_availability", "period_output_p90", "period_cost")


def rows_of(result: Estimates, measure: str) -> list[Estimate]:
    return [each for each in result if each.measure == measure]


def buffer_sizes(result: Estimates) -> dict[str, float]:
    """Of the buffers that have rows, along the line."""
    buffers = build_plant(result.scenario).buffers if rows_of(result, "level") else ()
    sizes = {each.name_in_file: each.size for each in buffers}
    return {name: size for name, size in sizes.items() if ("level", name) in result}


def what_is_demanded(result: Estimates) -> str:
    document = document_of(result.scenario)
    if document.system.demand is not None:
        return "the demand"
    return "the slowest stage's capacity" if document.buffers else "the full capacity"


def slowest_member(result: Estimates) -> str | None:
    """Of a line with buffers, if one of several is slower than all the others."""
    if len(members := [each.of for each in rows_of(result, "starved")]) < 2:
        return None
    full = capacities.full_capacities(document_of(result.scenario))
    slowest, next_slowest = sorted(members, key=full.__getitem__)[:2]
    return slowest if full[slowest] < full[next_slowest] else None


def has_a_telling_line(result: Estimates) -> bool:
    """Whether starving and blocking say where it is held up.

    A demand blocks whatever could make more, and with one buffer that is all there is to see.
    """
    has_demand = document_of(result.scenario).system.demand is not None
    is_mere_storage = has_demand and len(rows_of(result, "level")) < 2
    return len(rows_of(result, "starved")) > 1 and not is_mere_storage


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
    if has_a_telling_line(result):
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


def _period_columns(result: Estimates) -> list[list[Estimate]]:
    """The rows of each column that has something to say."""
    left_out = {"period_profit"} if not emphasis.has_revenue(result.scenario) else set()
    if not any(each.high for each in result._rows("period_cost")):
        left_out.add("period_cost")
    if headlines.has_mere_bounds(result):
        left_out.add("period_availability")
    names = [*emphasis.fleet_sizes(result.scenario), "system"]
    found = (result._rows(each, of) for each in _BY_PERIOD if each not in left_out for of in names)
    return [rows for rows in found if rows]


def _period_labels(result: Estimates, rows: list[Estimate]) -> list[str]:
    """Their title, their unit and their cells."""
    scale = period_scale(result)
    spans = itertools.pairwise(map(scale.number, period_edges(rows[:_MOST_PERIODS])))
    return ["Period", scale.name, *(f"  {start} to {end}" for start, end in spans)]


def _period_cells(result: Estimates, rows: list[Estimate], notes: Notes) -> list[str]:
    """Their title, their unit and their cells."""
    measure, of = rows[0].measure, rows[0].of
    shown_in = quantity(result, measure, of)
    title = _BY_PERIOD[measure] if of == "system" else f"{of} {_BY_PERIOD[measure]}"
    cells = (notes.cell(shown_in, each, True) for each in rows[:_MOST_PERIODS])
    return [title, "" if digits.is_percentile(measure) else shown_in.unit, *cells]


def _of_columns(columns: list[list[str]], sides: str, has_row_of_units: bool) -> TextTable:
    titles, units, *body = itertools.zip_longest(*columns, fillvalue="")
    if has_row_of_units:
        return TextTable([titles, *body], sides, shares_widths=False, units=units)
    headings = [", ".join(filter(None, each)) for each in zip(titles, units, strict=True)]
    return TextTable([headings, *body], sides, shares_widths=False)


def _on_later_periods(rows: list[Estimate]) -> list[str]:
    words = f"These are the first {_MOST_PERIODS} of the {len(rows):,} periods."
    return [words] * (len(rows) > _MOST_PERIODS)


def _one_table(result: Estimates, columns: list[list[Estimate]], notes: Notes) -> Page:
    """If it is too wide, its units get a row of their own, and then columns go."""
    labels = _period_labels(result, columns[0])
    texts = {(rows[0].measure, rows[0].of): _period_cells(result, rows, notes) for rows in columns}

    def table(has_row_of_units: bool) -> TextTable:
        return _of_columns([labels, *texts.values()], "<" + ">" * len(texts), has_row_of_units)

    has_row_of_units, dropped = width_of(table(False)) > WIDTH, []
    for key in ((each, "system") for each in _LEAST_NEEDED):
        if key in texts and width_of(table(has_row_of_units)) > WIDTH:
            dropped.append(texts.pop(key)[0])
    if not dropped:
        return [table(has_row_of_units)]
    lacking = f"There is no room for {listed(dropped)}, which the CSV and JSON output has."
    return [table(has_row_of_units), lacking]


def period_table(result: Estimates, notes: Notes) -> Iterator[str | TextTable]:
    if not (columns := _period_columns(result)):
        return
    yield from _one_table(result, columns, notes)
    yield from _on_later_periods(columns[0])
    if result.confidence:
        yield "Each figure is for its own period, with only the digits that its interval supports."


def brief_period_table(result: Estimates, notes: Notes) -> Page:
    """Many periods stand side by side, with the output and its band, or the share up and money."""
    columns = _period_columns(result)
    if not columns or len(rows := columns[0]) <= _FEW_PERIODS:
        return _one_table(result, columns, notes) if columns else []
    band = ("period_output", "period_output_p10", "period_output_p90")
    money = [each for each in columns if each[0].measure in {"period_cost", "period_profit"}]
    if rows[0].measure in band:
        chosen = [each for each in columns if each[0].measure in band]
    else:
        chosen = [rows, *money[-1:]]
    labels, scale = _period_labels(result, rows), period_scale(result)
    counts = [str(each) for each in range(1, len(rows) + 1)]
    if [scale.number(each.time or 0) for each in rows] == counts and scale.name != scale.unit:
        labels = [scale.unit.capitalize(), "", *(f"  {each}" for each in counts[:_MOST_PERIODS])]
    texts = [labels, *(_period_cells(result, each, notes) for each in chosen)]
    count = len(labels) - 2

    def table(groups: int) -> TextTable:
        height = -(-count // groups)
        starts = range(2, count + 2, height)
        pieces = [[*each[:2], *each[at : at + height]] for at in starts for each in texts]
        return _of_columns(pieces, ">" * len(pieces), any(each[1] for each in texts))

    fitting = (table(groups) for groups in range(-(-count // _FEW_PERIODS), 1, -1))
    found = next((each for each in fitting if width_of(each) <= WIDTH), None)
    return [found or table(1), *_on_later_periods(rows)]

"""The tables that follow a result's key figures."""

from collections.abc import Collection, Iterator

from simrel.errors import listed
from simrel.model.building import build_plant
from simrel.model.jobs import Kind
from simrel.model.measures import MEASURES, Estimate
from simrel.report import digits, times
from simrel.report.quantities import CHANCE, PERCENT, Quantity, quantity
from simrel.report.text import causes, headlines, production
from simrel.report.text.headlines import Headline
from simrel.report.text.notes import Notes
from simrel.report.text.summary import percent
from simrel.report.text_tables import Page, TextTable
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.scenario.checks.copies import copy_counts
from simrel.scenario.loading import document_of
from simrel.studies.emphasis import is_about_output

_CURVES = {
    "point_availability": "Up at t, %",
    "reliability": "No failure by t, %",
    "maintainability": "Restored within t, %",
}
#: What stands for a curve that is a row of nines.
_OPPOSITES = {"point_availability": "Down at t", "reliability": "Some failure by t"}
_MERE_BOUNDS = (
    "The whole system was never seen down. So its outages have only bounds, which are left out."
)
#: Below this chance of the opposite, a curve is a row of nines.
_RARE = 1e-4
_MOST_TIMES = 24
_MOST_BLOCKS = 10
_MOST_LOSSES = 6
_MOST_STOPS = 3


def sections(
    result: Estimates, asked: Collection[str], above: Collection[Headline] = ()
) -> Iterator[tuple[str, list[Headline]]]:
    """Without the lines that stand `above` them on the page.

    The outages of a fleet that was never seen all down are left out, unless they were asked for.
    """
    is_trimmed = headlines.has_mere_bounds(result)
    repeated = {(each.estimate, each.quantity.factor) for each in above}

    def is_shown(line: Headline) -> bool:
        row = line.estimate
        is_asked = row.measure == "mtsf" and "only" in asked
        is_bound = is_trimmed and headlines.is_of_outages(row)
        return (is_asked or not is_bound) and (row, line.quantity.factor) not in repeated

    for heading, lines in headlines.sections(result):
        kept, stands_alone = [], False
        for each in lines:
            is_part = each.label.startswith(" ")
            if not is_part:
                stands_alone = not is_shown(each)
            if is_shown(each):
                # A line that stood under another may have lost it.
                own_words = MEASURES[each.estimate.measure]
                kept.append(each._replace(label=own_words) if is_part and stands_alone else each)
        if kept:
            yield heading, kept


def body(
    result: Estimates, notes: Notes, asked: Collection[str] = (), above: Collection[Headline] = ()
) -> Page:
    """`asked` has the keywords by which the user chose measures, such as `times`."""
    is_trimmed, found = headlines.has_mere_bounds(result), list(sections(result, asked, above))
    tables = [section(result, *each, notes) for each in found]
    shown = {line.estimate.measure for _, lines in found for line in lines}
    has_band = "output_p90" in shown or "npv_p10" in shown or "period_output_p10" in result
    losses = list(causes.loss_tables(result, _MOST_LOSSES, notes))
    return [
        *tables[:1],
        *(losses if is_about_output(result.scenario) else losses[:1]),
        *production.line_tables(result, notes),
        *tables[1:],
        *production.period_table(result, notes),
        *[production.PERCENTILES_IN_WORDS] * has_band,
        *_blocks(result, notes),
        *(curves(result, notes) if "times" in asked or not is_trimmed else ()),
        *[_MERE_BOUNDS] * is_trimmed,
        *production.hours_in_words(result),
        *notes.listing(),
    ]


def _blocks(result: Estimates, notes: Notes) -> Iterator[str | TextTable]:
    """The scenario's own blocks; if they are many, those that are down most."""
    names = [name for name in document_of(result.scenario).blocks if ("mdt", name) in result]
    unseen = {name: None for name in names if headlines.is_hardly_seen(result, name)}
    names = [name for name in names if name not in unseen]
    if len(names) > _MOST_BLOCKS:
        names.sort(key=lambda name: -(result["unavailability", name].value or 0))
        del names[_MOST_BLOCKS:]
    titles = {"availability": "Availability", "mut": "Up per failure", "mdt": "Down per failure"}
    units = {measure: quantity(result, measure, *names) for measure in titles}
    counts = copy_counts(document_of(result.scenario))
    labels = {name: f"{name} (each of {counts[name]:,})" for name in names if counts[name] > 1}
    rows = [
        [f"  {labels.get(name, name)}", *(notes.cell(units[m], result[m, name]) for m in units)]
        for name in names
    ]
    if rows:
        headings = ["Blocks", *(units[measure].after(words) for measure, words in titles.items())]
        yield TextTable([headings, *rows], "<<<<", shares_widths=False)
    if unseen:
        yield f"Too seldom down to show: {listed(list(unseen), most=5)}."


def section(result: Estimates, heading: str, lines: list[Headline], notes: Notes) -> TextTable:
    rows = [notes.line(line) for line in lines]
    if result.confidence is None:
        return TextTable([(heading, "Value", ""), *((*row[:2], row[3]) for row in rows)], "<><")
    return TextTable(
        [(heading, "Estimate", f"{percent(result.confidence)} interval", ""), *rows], "<>><"
    )


def _curve(result: Estimates, measure: str) -> tuple[str, Quantity, dict[float, Estimate]]:
    """Its heading, its unit, and its rows by time."""
    heading, shown_in, rows = _CURVES[measure], PERCENT.of(result), nines.curve(result, measure)
    if measure in _OPPOSITES:
        opposite = nines.opposite_curve(result, measure)
        worst = max((each.value or 0 for each in opposite), default=1)
        if worst < _RARE and (worst or nines.has_many(result)):
            heading, shown_in, rows = _OPPOSITES[measure], CHANCE, opposite
    return heading, shown_in, {each.time or 0: each for each in rows}


def curves(result: Estimates, notes: Notes) -> Iterator[str | TextTable]:
    columns = [_curve(result, measure) for measure in _CURVES if measure in result]
    instants = sorted({time for _, _, points in columns for time in points})
    if not instants:
        return
    step, unit = -(-len(instants) // _MOST_TIMES), result.time_unit
    shown = instants[::-step][::-1]
    spans = [times.span(time, unit) for time in shown]
    if spans == [times.as_given(time, unit) for time in shown]:
        title, spans = f"t ({times.plural(unit)})", [digits.plain(time) for time in shown]
    else:
        title = "t"
    rows = [
        [text, *(notes.cell(shown_in, points.get(time)) for _, shown_in, points in columns)]
        for text, time in zip(spans, shown, strict=True)
    ]
    headings = [title, *(heading for heading, _, _ in columns)]
    yield TextTable([headings, *rows], ">" + "<" * len(columns))
    if "point_availability" in result:
        yield from production.outside_the_hours(result, shown)
        yield from _on_planned_stops(result, shown)
    if step > 1:
        yield f"These are {len(rows)} of the {len(instants)} times."


def _on_planned_stops(result: Estimates, instants: list[float]) -> Iterator[str]:
    """Work by the calendar makes A(t) dip at some instants, which says nothing of the others."""
    mean = result.get("mean_availability")
    usual = (mean.low or 0) if mean else 0
    dips = [
        each
        for each in instants
        if (row := result.get(("point_availability", "system", each)))
        and 1 - (1 if row.high is None else row.high) > 2 * (1 - usual)
    ]
    found: dict[str, dict[str, None]] = {}
    for activity in build_plant(result.scenario).activities if dips else ():
        job = activity.type
        if job.every and job.duration and (job.takes_unit or job.kind is Kind.SHUTDOWN):
            rounding = 1e-9 * job.every
            for time in (each for each in dips if each + rounding >= activity.first):
                since = (time + rounding - activity.first) % job.every
                if since < job.duration.mean:
                    state = "begins" if since < 2 * rounding else "is under way"
                    words = f"{headlines.cause_name(result, job.name)} {state}"
                    found.setdefault(words, {})[times.span(time, result.time_unit)] = None
    for words, spans in list(found.items())[:_MOST_STOPS]:
        yield (
            f"At {listed(list(spans), most=4)}, {words}. That is why the plant is down more "
            "often at that instant than at others."
        )

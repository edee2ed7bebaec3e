"""A result's headline estimates as a page, and the titles and notes that other pages share."""

from collections.abc import Iterator

from simrel.model.measures import Estimate
from simrel.report import digits
from simrel.report.quantities import quantity
from simrel.report.text import headlines
from simrel.report.text.headlines import Headline
from simrel.report.text_tables import Page, TextTable
from simrel.results.estimates import Estimates
from simrel.results.record import Record
from simrel.scenario.checks.copies import copy_counts
from simrel.scenario.loading import document_of

_CURVES = {
    "point_availability": "Up at t, %",
    "reliability": "No failure by t, %",
    "maintainability": "Restored within t, %",
}
_MOST_TIMES = 24
_MOST_BLOCKS = 10


def title(record: Record) -> str:
    scenario = record.scenario
    return scenario.name + ("" if scenario.variant == "base" else f" (variant {scenario.variant})")


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def estimates_page(result: Estimates) -> Page:
    opening = f"{title(result)}\n{origin(result)}"
    if not result.estimates:
        return [opening, "There are no estimates."]
    caveat = "The intervals cover simulation noise, not doubt about the inputs."
    closing = (
        f"{caveat if result.confidence else 'The values are only as sure as the inputs.'}\n"
        "The CSV and JSON output has every row, for each block, component and crew."
    )
    return [opening, *body(result), closing]


def body(result: Estimates) -> Page:
    notes = Notes()
    tables = [_section(result, *each, notes) for each in headlines.sections(result)]
    return [*tables, *_blocks(result, notes), *_curves(result, notes), *notes.listing()]


def simulated(record: Record) -> str:
    return f"{record.events:,} events simulated with seed {record.seed} ({record.method} engine)"


def origin(result: Estimates) -> str:
    if result.states is None:
        return simulated(result)
    how = "as a Markov chain" if result.method == "markov" else "by regeneration points"
    return f"Solved exactly {how}, with {result.states:,} state{'s' * (result.states > 1)}"


def _blocks(result: Estimates, notes: "Notes") -> Iterator[TextTable]:
    """The scenario's own blocks; if they are many, those that are down most."""
    names = [name for name in document_of(result.scenario).blocks if ("mdt", name) in result]
    if len(names) > _MOST_BLOCKS:
        names = sorted(names, key=lambda name: result["availability", name].value or 0)[
            :_MOST_BLOCKS
        ]
    measures = ("availability", "mut", "mdt")
    counts = copy_counts(document_of(result.scenario))
    labels = {name: f"{name} (each of {counts[name]:,})" for name in names if counts[name] > 1}
    rows = [
        [f"  {labels.get(name, name)}", *(notes.cell(result, result[m, name]) for m in measures)]
        for name in names
    ]
    if rows:
        unit = digits.plural(result.time_unit)
        headings = [
            "Blocks",
            "Availability, %",
            f"Up per failure, {unit}",
            f"Down per failure, {unit}",
        ]
        yield TextTable([headings, *rows], "<<<<", shares_widths=False)


def _section(result: Estimates, heading: str, lines: list[Headline], notes: "Notes") -> TextTable:
    rows = [notes.line(line) for line in lines]
    if result.confidence is None:
        return TextTable([(heading, "Value", ""), *((*row[:2], row[3]) for row in rows)], "<><")
    return TextTable(
        [(heading, "Estimate", f"{percent(result.confidence)} interval", ""), *rows], "<>><"
    )


class Notes:
    """Numbers the notes of the rows that are shown."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def mark(self, estimate: Estimate) -> str:
        if not estimate.note:
            return ""
        return f"[{self._numbers.setdefault(estimate.note, len(self._numbers) + 1)}]"

    def line(self, headline: Headline) -> tuple[str, ...]:
        value, interval = headline.quantity.written(headline.estimate)
        unit = f"{headline.quantity.unit} {self.mark(headline.estimate)}".strip()
        return f"  {headline.label}", value or "-", interval, unit

    def cell(self, result: Record, estimate: Estimate | None) -> str:
        if estimate is None:
            return ""
        text = quantity(result, estimate.measure, estimate.of).cell(estimate)
        # A one-sided bound and an exact value speak for themselves.
        return f"{text} {self.mark(estimate)}".strip() if "(" in text else text

    def listing(self) -> list[str]:
        lines = [f"[{n}] {note[0].upper()}{note[1:]}." for note, n in self._numbers.items()]
        return ["\n".join(lines)] if lines else []


def _curves(result: Estimates, notes: Notes) -> Iterator[str | TextTable]:
    points = {
        (each.measure, each.time): each
        for each in result
        if each.of == "system" and each.time is not None
    }
    measures = [measure for measure in _CURVES if (measure, "system") in result]
    times = sorted({time for _, time in points})
    step = -(-len(times) // _MOST_TIMES)
    if not times:
        return

    heading = [f"t ({digits.plural(result.time_unit)})", *(_CURVES[each] for each in measures)]
    rows = [
        [
            digits.plain(time),
            *(notes.cell(result, points.get((measure, time))) for measure in measures),
        ]
        for time in times[::-step][::-1]
    ]
    yield TextTable([heading, *rows], ">" + "<" * len(measures))
    if step > 1:
        yield f"These are {len(rows)} of the {len(times)} times."

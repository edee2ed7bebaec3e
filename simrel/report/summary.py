"""A result as a page for a person: the headline estimates, or the events of a history."""

from collections.abc import Iterator

from simrel.model.measures import Estimate
from simrel.report import digits, headlines
from simrel.report.headlines import Headline
from simrel.report.layout import Page, Table
from simrel.results.estimates import Estimates
from simrel.results.history import Events
from simrel.results.record import Record

_CURVES = {
    "point_availability": "Up at t, %",
    "reliability": "No failure by t, %",
    "maintainability": "Restored within t, %",
}
_MOST_TIMES = 24


def title(record: Record) -> str:
    scenario = record.scenario
    return scenario.name + ("" if scenario.variant == "base" else f" (variant {scenario.variant})")


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def estimates_page(result: Estimates) -> Page:
    notes = Notes()
    tables = [_section(result, *each, notes) for each in headlines.sections(result)]
    page: list[str | Table] = [
        f"{title(result)}\n{origin(result)}",
        *tables,
        *_curves(result, notes),
    ]
    if not result.estimates:
        return [*page, "There are no estimates."]
    caveat = "The intervals cover simulation noise, not doubt about the inputs."
    closing = (
        f"{caveat if result.confidence else 'The values are only as sure as the inputs.'}\n"
        "The CSV and JSON output has every row, for each block, component and crew."
    )
    return [*page, *notes.listing(), closing]


def origin(result: Estimates) -> str:
    if result.states is None:
        return (
            f"{result.events:,} events simulated with seed {result.seed} ({result.method} engine)"
        )
    how = "as a Markov chain" if result.method == "markov" else "by regeneration points"
    return f"Solved exactly {how}, with {result.states:,} state{'s' * (result.states > 1)}"


def _section(result: Estimates, heading: str, lines: list[Headline], notes: "Notes") -> Table:
    rows = [notes.line(line) for line in lines]
    if result.confidence is None:
        return Table([(heading, "Value", ""), *((*row[:2], row[3]) for row in rows)], "<><")
    return Table(
        [(heading, "Estimate", f"{percent(result.confidence)} interval", ""), *rows], "<>><"
    )


def history_page(trace: Events) -> Page:
    heading = (f"Time ({trace.time_unit})", "Event", "Of", "System")
    rows = [(digits.plain(each.time, 9), *each[1:]) for each in trace.history]
    # Times line up at their decimal points.
    decimals = [len(time) - len(time.partition(".")[0]) for time, *_ in rows]
    most = max(decimals, default=0)
    rows = [
        (row[0] + " " * (most - own), *row[1:]) for row, own in zip(rows, decimals, strict=True)
    ]
    how = f"One history with seed {trace.seed} ({trace.method} engine)"
    body = Table([heading, *rows], "><<<") if rows else "Nothing happens before the horizon."
    return [f"{title(trace)}\n{how}", body]


class Notes:
    """Numbers the notes of the rows that are shown."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def mark(self, estimate: Estimate) -> str:
        if not estimate.note:
            return ""
        return f"[{self._numbers.setdefault(estimate.note, len(self._numbers) + 1)}]"

    def line(self, headline: Headline) -> tuple[str, ...]:
        value, interval = digits.written(headline.estimate, headline.factor, headline.whole)
        unit = f"{headline.unit} {self.mark(headline.estimate)}".strip()
        return f"  {headline.label}", value or "-", interval, unit

    def listing(self) -> list[str]:
        lines = [f"[{n}] {note[0].upper()}{note[1:]}." for note, n in self._numbers.items()]
        return ["\n".join(lines)] if lines else []


def _curves(result: Estimates, notes: Notes) -> Iterator[str | Table]:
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

    def cell(estimate: Estimate | None) -> str:
        if estimate is None:
            return ""
        value, interval = digits.written(estimate, 100, 1)
        if interval == "exact" or not value:
            return value or interval
        return f"{value} ({interval}) {notes.mark(estimate)}".strip()

    heading = [f"t ({digits.plural(result.time_unit)})", *(_CURVES[each] for each in measures)]
    rows = [
        [digits.plain(time), *(cell(points.get((measure, time))) for measure in measures)]
        for time in times[::-step][::-1]
    ]
    yield Table([heading, *rows], ">" + "<" * len(measures))
    if step > 1:
        yield f"These are {len(rows)} of the {len(times)} times."

"""The page of one result: its key figures, what to do about them, and then the detail."""

from collections.abc import Collection, Iterator

from simrel.model.measures import MEASURES, MISSION, MTSF, part_of
from simrel.report.quantities import PERCENT
from simrel.report.text import advice, causes, detail, headlines, key_figures, production, summary
from simrel.report.text.headlines import Headline
from simrel.report.text.notes import Notes
from simrel.report.text_tables import Page, TextTable, as_text
from simrel.results.estimates import Estimates
from simrel.studies import emphasis
from simrel.studies.emphasis import Purpose

SCREEN = 30
_MOST_CAUSES = 3
_AT_A_GLANCE = "At a glance"


def full(result: Estimates, asked: Collection[str] = ()) -> Page:
    """`asked` has the keywords by which the user chose measures, such as `times`."""
    if not result.estimates:
        return [_opening(result), "There are no estimates."]
    notes = Notes()
    return [
        _opening(result),
        *_table(result, _AT_A_GLANCE, key_figures.of(result), notes),
        *advice.paragraph(advice.of(result)),
        *detail.body(result, notes, asked),
        *summary.on_forcing(result),
        f"{_caveat(result)}\nThe CSV and JSON output has every row, for each block, component "
        "and crew.",
    ]


def short(result: Estimates, asked: Collection[str] = ()) -> Page:
    """One screen, and whatever was asked for. It has the most telling detail if there is room."""
    if not result.estimates:
        return full(result)
    figures, to_do = key_figures.of(result), advice.paragraph(advice.of(result))

    def page(with_detail: bool) -> Page:
        notes = Notes()
        return [
            _opening(result),
            *_table(result, _AT_A_GLANCE, figures, notes),
            *to_do,
            *(_most_telling(result, asked, notes) if with_detail else ()),
            *_asked_for(result, asked, figures, notes),
            *notes.listing(),
            f"{_caveat(result)}\n{summary.MORE}",
        ]

    longer = page(with_detail=True)
    return longer if as_text(longer).count("\n") <= SCREEN else page(with_detail=False)


def _opening(result: Estimates) -> str:
    return f"{summary.title(result)}\n{summary.origin(result)}"


def _caveat(result: Estimates) -> str:
    if result.confidence:
        return "The intervals cover simulation noise, not doubt about the inputs."
    return "The values are only as sure as the inputs."


def _table(result: Estimates, heading: str, lines: list[Headline], notes: Notes) -> Page:
    return [detail.section(result, heading, lines, notes)] if lines else []


def _most_telling(result: Estimates, asked: Collection[str], notes: Notes) -> Page:
    purpose = emphasis.purpose(result)
    if purpose is Purpose.FLEET:
        return [] if "period" in asked else list(production.period_table(result, notes))[:1]
    if purpose is Purpose.OUTPUT:
        heading, found = "Largest causes of lost output", causes.losses_by_component(result)
        lines = [Headline(each.of, each, PERCENT) for each in found if len(found) > 1]
    else:
        heading, lines = "Largest causes of down time", headlines.cause_lines(result)
    return _table(result, heading, lines[:_MOST_CAUSES], notes)


def _asked_for(
    result: Estimates, asked: Collection[str], figures: list[Headline], notes: Notes
) -> Iterator[str | TextTable]:
    """The key figures answer for the long run. No row of theirs is repeated."""
    parts = {MTSF, MISSION} if "only" in asked else {MISSION} if "horizon" in asked else set()
    shown = {each.estimate.key for each in figures}
    for heading, lines in detail.sections(result, asked) if parts else ():
        rest = [
            # A row that stood under another may now stand alone.
            each._replace(label=MEASURES[each.estimate.measure]) if each.label[:1] == " " else each
            for each in lines
            if part_of(each.estimate.measure) in parts and each.estimate.key not in shown
        ]
        yield from _table(result, heading, rest, notes)
    if "period" in asked:
        yield from production.period_table(result, notes)
        yield from [production.PERCENTILES_IN_WORDS] * ("period_output_p10" in result)
    if "times" in asked:
        yield from detail.curves(result, notes)

"""The page of one result: its key figures, what to do about them, and then the detail."""

from collections.abc import Collection, Iterator

from simrel.model.measures import MISSION, MTSF, part_of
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
    notes, figures = Notes(), key_figures.of(result)
    return [
        _opening(result),
        *_table(result, _AT_A_GLANCE, figures, notes),
        *advice.paragraph(advice.of(result)),
        *detail.body(result, notes, asked, figures),
        *summary.on_forcing(result),
        f"{_caveat(result)}\nThe CSV and JSON output has every row, for each block, component "
        "and crew.",
    ]


def short(result: Estimates, asked: Collection[str] = ()) -> Page:
    """One screen, with any periods and whatever was asked for.

    The largest causes are there if the rest leaves them room.
    """
    if not result.estimates:
        return full(result)
    figures, to_do = key_figures.of(result), advice.paragraph(advice.of(result))
    periods = production.period_table if "period" in asked else production.brief_period_table

    def page(with_causes: bool, with_more: bool) -> Page:
        notes = Notes()
        has_band = with_more and "period_output_p10" in result
        return [
            _opening(result),
            *_table(result, _AT_A_GLANCE, figures, notes),
            *to_do,
            *(_largest_causes(result, figures, notes) if with_causes else ()),
            *(periods(result, notes) if with_more else ()),
            *(_asked_for(result, asked, figures, notes) if with_more else ()),
            *notes.listing(),
            "\n".join([*[production.LOW_AND_HIGH] * has_band, _caveat(result), summary.MORE]),
        ]

    has_room = as_text(page(with_causes=True, with_more=False)).count("\n") <= SCREEN
    return page(with_causes=has_room, with_more=True)


def _opening(result: Estimates) -> str:
    return f"{summary.title(result)}\n{summary.origin(result)}"


def _caveat(result: Estimates) -> str:
    if result.confidence:
        return "The intervals cover simulation noise, not doubt about the inputs."
    return "The values are only as sure as the inputs."


def _table(result: Estimates, heading: str, lines: list[Headline], notes: Notes) -> Page:
    return [detail.section(result, heading, lines, notes)] if lines else []


def _largest_causes(result: Estimates, figures: list[Headline], notes: Notes) -> Page:
    if emphasis.purpose(result) is Purpose.FLEET:
        return []
    if emphasis.goes_by_lost_output(result):
        heading, found = "Largest causes of lost output", causes.losses_by_component(result)
        lines = [Headline(each.of, each, PERCENT) for each in found if len(found) > 1]
    else:
        heading, lines = "Largest causes of down time", headlines.cause_lines(result)
    heading += ", long run" * any(map(key_figures.is_over_the_horizon, figures))
    return _table(result, heading, lines[:_MOST_CAUSES], notes)


def _asked_for(
    result: Estimates, asked: Collection[str], figures: list[Headline], notes: Notes
) -> Iterator[str | TextTable]:
    """The key figures answer for the long run."""
    parts = {MTSF, MISSION} if "only" in asked else {MISSION} if "horizon" in asked else set()
    for heading, lines in detail.sections(result, asked, figures) if parts else ():
        wanted = [each for each in lines if part_of(each.estimate.measure) in parts]
        yield from _table(result, heading, wanted, notes)
    if "times" in asked:
        yield from detail.curves(result, notes)

"""Putting a report together."""

import base64
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup

from simrel.errors import printable
from simrel.fitting.table_fit import TableFit
from simrel.report import text_tables
from simrel.report.diagram.sheets import Diagram
from simrel.report.plots import canvas, fonts, selection
from simrel.report.plots import fits as probability_plots
from simrel.report.plots.canvas import Panel
from simrel.report.text import advice, detail, fits, key_figures, notes, summary
from simrel.report.text.advice import Advice
from simrel.report.text.findings import sentences
from simrel.report.text.headlines import Headline
from simrel.report.text.scenario import description
from simrel.results.record import Record
from simrel.scenario.loading import Scenario, origin_of
from simrel.shells import CommandLine, other_spelling
from simrel.studies.curves import PlotData
from simrel.version import __version__

#: Longer texts are folded away, and so are not printed.
_MOST_LINES = 150


class StudySection(NamedTuple):
    """What a comparison, sweep, ranking or verification puts before the plant's own sections."""

    heading: str
    findings: Sequence[str]
    panels: Sequence[Panel]
    tables: text_tables.Page
    #: Which plant the other sections are about.
    about: str
    #: Any scenarios besides the record's own.
    scenarios: Sequence[Scenario] = ()
    #: What the findings' ranges or chances mean, where they are not those of simulation noise.
    on_intervals: str = ""
    #: The figures that answer the study's question, and what to do next. They lead the report.
    cards: Sequence[Headline] = ()
    advice: Sequence[Advice] = ()


class _Card(NamedTuple):
    label: str
    value: str
    unit: str
    #: Empty beside a value that is exact, or is itself a bound.
    interval: str
    mark: str


def _cards(figures: Iterable[Headline], footnotes: notes.Notes) -> list[_Card]:
    def card(figure: Headline) -> _Card:
        shown_in = figure.quantity.suiting(figure.estimate)
        value, interval = shown_in.written(figure.estimate)
        shown = value or interval
        unit = shown_in.with_unit(shown).removeprefix(shown) * (shown != "unknown")
        if unit.startswith("%"):
            shown, unit = f"{shown}%", unit[1:]
        beneath = {"exact": "", "unknown": "interval unknown"}.get(interval, interval) * bool(value)
        return _Card(figure.label, shown, unit.strip(), beneath, footnotes.mark(figure.estimate))

    return list(map(card, figures))


class _Picture(NamedTuple):
    title: str
    caption: str
    source: str


def _pictures(panels: Iterable[Panel | None]) -> list[_Picture]:
    # As images, so that nothing in a plot can be taken for part of the page.
    return [
        _Picture(
            panel.title,
            panel.caption,
            "data:image/svg+xml;base64,"
            + base64.b64encode(
                canvas.rendered(canvas.figure([panel], titled=False), "svg")
            ).decode(),
        )
        for panel in panels
        if panel
    ]


def _lines(text: str) -> str:
    return "\n".join(printable(line.expandtabs(4)) for line in text.split("\n"))


def _prose(text: str) -> Markup:
    """A browser would draw the number after `NAME: ` on the wrong side of a right-to-left name."""
    parts = enumerate(fonts.RIGHT_TO_LEFT.split(_lines(text)))
    return Markup().join(
        Markup("<bdi>{}</bdi>").format(each) if at % 2 else each for at, each in parts
    )


def _rendered(template: str, **values: Any) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: _lines(value) if type(value) in {str, CommandLine} else value,
    )
    environment.globals["other_spelling"] = other_spelling
    environment.filters["prose"] = _prose
    environment.tests["table"] = lambda value: isinstance(value, text_tables.TextTable)
    page = environment.get_template(f"{template}.html.jinja").render(version=__version__, **values)
    fonts.check_page(page)
    return page.encode(errors="backslashreplace")


def fit_report(fit: TableFit, warnings: Sequence[str], command: str) -> bytes:
    return _rendered(
        "fit",
        title=f"Laws fitted to {Path(fit.source).name}",
        warnings=warnings,
        tables=fits.tables(fit),
        pictures=_pictures(probability_plots.panels(fit)),
        most_plots=probability_plots.MOST_PLOTS,
        account=fits.notes(fit),
        command=command,
    )


def report(
    record: Record, data: PlotData, study: StudySection | None, asked: Collection[str] = ()
) -> bytes:
    result = data.result
    origins = [origin_of(each) for each in (record.scenario, *(study.scenarios if study else ()))]
    # The notes are numbered in the order of the page, and each part lists those up to its end.
    footnotes = notes.Notes()
    study_cards = _cards(study.cards if study else (), footnotes)
    study_notes = footnotes.listing()
    cards = _cards(key_figures.of(result), footnotes)
    findings = list(sentences(result, footnotes))
    plant_notes = footnotes.listing()
    return _rendered(
        "report",
        title=summary.title(record),
        record=record,
        warnings=[each for each in record.warnings if not notes.is_only_of_precision(each)],
        on_precision=list(filter(notes.is_only_of_precision, record.warnings)),
        study=study,
        study_pictures=_pictures(study.panels) if study else [],
        study_cards=study_cards,
        study_notes=study_notes,
        cards=cards,
        findings=findings,
        plant_notes=plant_notes,
        advice=study.advice if study else advice.of(result),
        level=result.confidence and summary.percent(result.confidence),
        on_forcing=summary.on_forcing(record),
        on_doubt=notes.on_doubt(record) if study else [],
        diagram=Diagram(result.scenario, data.plant, result),
        starts_new=data.plant.starts_new,
        pictures=_pictures(selection.of_plant(data)),
        headlines=detail.body(result, footnotes, asked),
        assumptions=description.describe(record.scenario)[1:],
        files={(each.file or "scenario.json", each.text): None for each in origins},
        most_lines=_MOST_LINES,
    )

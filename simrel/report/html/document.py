"""Putting a report together."""

import base64
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import NamedTuple

import jinja2

from simrel.errors import printable
from simrel.report import description, findings, layout, summary
from simrel.report.html.diagram import SHADES, Diagram
from simrel.report.plots import canvas, plant
from simrel.report.plots.canvas import Panel
from simrel.results.record import Record
from simrel.scenario.loading import Scenario, origin_of
from simrel.studies.illustrating import Illustrations
from simrel.version import __version__

#: Longer texts are folded away, and so are not printed.
_MOST_LINES = 150


class Study(NamedTuple):
    """What a comparison, sweep, ranking or verification puts before the plant's own sections."""

    heading: str
    findings: Sequence[str]
    panels: Sequence[Panel]
    tables: layout.Page
    #: Which plant the other sections are about.
    about: str
    #: Any scenarios besides the record's own.
    scenarios: Sequence[Scenario] = ()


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


def report(record: Record, illustrations: Illustrations, study: Study | None) -> bytes:
    result = illustrations.result
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: _lines(value) if type(value) is str else value,
    )
    environment.tests["table"] = lambda value: isinstance(value, layout.Table)
    template = resources.files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    origins = [origin_of(each) for each in (record.scenario, *(study.scenarios if study else ()))]
    page = environment.from_string(template).render(
        title=summary.title(record),
        record=record,
        study=study,
        study_pictures=_pictures(study.panels) if study else [],
        findings=list(findings.sentences(result)),
        level=result.confidence and summary.percent(result.confidence),
        diagram=Diagram(illustrations.plant, result),
        shades=SHADES,
        pictures=_pictures(make() for make in plant.makers(illustrations).values()),
        headlines=summary.body(result),
        assumptions=description.describe(record.scenario)[1:],
        files={(each.file or "scenario.json", each.text): None for each in origins},
        most_lines=_MOST_LINES,
        version=__version__,
    )
    return page.encode(errors="backslashreplace")

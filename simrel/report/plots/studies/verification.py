"""The panel of a verification: the simulation against the exact values."""

from functools import partial

from matplotlib.axes import Axes

from simrel.model.measures import Estimate
from simrel.report.plots import canvas
from simrel.report.plots.canvas import COLOURS, Panel, PanelMakers
from simrel.report.text import headlines
from simrel.studies.verifying import VerificationRecord

#: The headlines that are labelled with a name alone.
_BY_NAME = {"downtime_share", "unit_availability"}


def makers(study: VerificationRecord) -> PanelMakers:
    return {"agreement": partial(_agreement, study)}


def _agreement(study: VerificationRecord) -> Panel | None:
    exact = {check.simulated: check.exact for check in study.checks}
    lines = [line for _, each in headlines.sections(study.simulation) for line in each]
    lines = [
        line._replace(label=f"{line.label}: share") if line.estimate.measure in _BY_NAME else line
        for line in lines
    ]
    pairs = [(line, right) for line in lines if (right := exact.get(line.estimate))][
        : canvas.MOST_ROWS
    ]
    if not pairs:
        return None
    ratios = [canvas.numbers([line.estimate], 100 / right)[:, 0] - 100 for line, right in pairs]
    rows: list[Estimate | None] = [
        Estimate("", "", None, each[0], each[1], each[2]) for each in ratios
    ]

    def draw(axes: Axes) -> None:
        canvas.dots(axes, [line.label.strip() for line, _ in pairs], rows, 1)
        axes.axvline(0, color=COLOURS[1], linewidth=1)
        axes.set_xlabel("Simulated less exact, % of the exact value")

    caption = "They agree where an interval crosses the line."
    return Panel(
        "agreement",
        "Simulation against the exact values",
        caption,
        draw,
        canvas.height_for(len(pairs)),
    )

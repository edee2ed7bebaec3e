"""The panels of a ranking: what each change would gain."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from simrel.report.plots import canvas, visibility
from simrel.report.plots.canvas import COLOURS, GREY, MARKERS, Panel, PanelMakers
from simrel.report.text.studies import actions, ranking
from simrel.studies import retiming
from simrel.studies.improving.changes import ADDITIONS, MORE_BUFFER, MORE_RIDE_THROUGH
from simrel.studies.ranking import RankingRecord
from simrel.studies.requirements import is_unsettled


def makers(study: RankingRecord) -> PanelMakers:
    modest = ["lower_failure_rate", "shorter_repair", *ADDITIONS[1:], ADDITIONS[0]]
    modest, retimed = [*modest, MORE_RIDE_THROUGH, MORE_BUFFER], list(retiming.FACTORS)
    leading = ranking.measures(study)[0]
    output = partial(_gains, study, "production_availability", modest)
    return {
        "gains": partial(_gains, study, leading, modest),
        "potential": partial(_gains, study, leading, ["never_failing"]),
        **({"output": output} if leading == "availability" else {}),
        "profit": partial(_gains, study, "profit", modest),
        "intervals": partial(_gains, study, leading, retimed),
        "intervals-profit": partial(_gains, study, "profit", retimed),
    }


def _gains(study: RankingRecord, measure: str, changes: list[str]) -> Panel | None:
    gains = ranking.by_name(study, measure, changes)
    names = sorted(gains, key=lambda name: -max(each.value or 0 for each in gains[name].values()))
    unsettled = {name for name in names if any(map(is_unsettled, gains[name].values()))}
    found = {
        name + " (unsettled)" * (name in unsettled): gains[name]
        for name in sorted(names[: canvas.MOST_ROWS], key=unsettled.__contains__)
    }
    if not found:
        return None
    title, unit = actions.shown_in(study, measure)
    offsets = {"lower_failure_rate": -0.17, "shorter_repair": 0.17}
    offsets |= {retiming.MORE_OFTEN: -0.17, retiming.LESS_OFTEN: 0.17, MORE_BUFFER: 0.25}

    def draw(axes: Axes) -> None:
        for number, change in enumerate(changes):
            rows = [each.get(change) for each in found.values()]
            if any(rows):
                y, colour = np.arange(len(rows)) + offsets.get(change, 0), COLOURS[number]
                canvas.whiskers(axes, y, rows, unit.factor, color=colour, linewidth=2)
                x = canvas.values(rows, unit.factor)
                label = canvas.short(actions.words(study, change))
                axes.scatter(x, y, s=24, color=colour, marker=MARKERS[number], label=label)
        axes.axvline(0, color=GREY, linewidth=0.8)
        canvas.name_rows(axes, list(found))
        axes.set_xlabel(unit.unit)
        if len(changes) > 1:
            canvas.key_above(axes, axes.get_legend_handles_labels()[0])

    title += " by never failing" * (len(changes) == 1)
    title += " by other intervals" * (retiming.MORE_OFTEN in changes)
    caption = "What each change, made alone, would gain."
    dots = [each for row in found.values() for each in row.values()]
    is_telling = len(dots) > 1 and any(map(visibility.is_clear_of_zero, dots))
    height = canvas.height_for(len(found) + 1 + len(changes) // 3)
    return Panel(measure, title, caption, draw, height, is_telling)

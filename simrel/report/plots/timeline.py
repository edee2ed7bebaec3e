"""One history as a chart of who was down when."""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from simrel.engines.interface import OF_CREW, Entry, Happening
from simrel.model.plant import Condition, Kind, Plant
from simrel.report import digits
from simrel.report.plots import canvas
from simrel.report.plots.canvas import COLOURS, Panel
from simrel.studies.curves import PlotData

_MOST_UNITS = 14
_FAILED, _WAITING, _MAINTENANCE = "Failed", "Failed, not worked on", "In maintenance"
_UNDETECTED = "Failed, undetected"
_COLOURS = {
    _FAILED: COLOURS[1],
    _WAITING: "#222222",
    _UNDETECTED: COLOURS[3],
    _MAINTENANCE: COLOURS[5],
}
_SYSTEM = {Condition.FAILED: _FAILED, Condition.MAINTENANCE: _MAINTENANCE}
_OF_MODE = {
    Happening.FAILURE: _WAITING,
    Happening.JOB_PAUSED: _WAITING,
    Happening.FOUND: _WAITING,
    Happening.STOCK_OUT: _WAITING,
    Happening.JOB_START: _FAILED,
}
_OF_TASK = {Happening.JOB_START: _MAINTENANCE, Happening.JOB_END: None}


class DownPeriod(NamedTuple):
    start: float
    length: float
    state: str


def _changes(plant: Plant, history: list[Entry]) -> dict[str, list[tuple[float, str | None]]]:
    changes: dict[str, list[tuple[float, str | None]]] = defaultdict(list)
    for time, happening, index, system in history:
        changes["system"].append((time, _SYSTEM.get(system)))
        if happening in OF_CREW or happening is Happening.DELIVERY:
            continue
        activity = plant.activities[index]
        job, marks = activity.type, changes[plant.nodes[activity.node].name]
        if job.kind is Kind.MODE:
            is_undetected = job.hidden and happening is Happening.FAILURE
            marks.append((time, _UNDETECTED if is_undetected else _OF_MODE.get(happening)))
        elif (
            job.takes_unit and happening in _OF_TASK and not (marks and marks[-1][1] == _UNDETECTED)
        ):
            marks.append((time, _OF_TASK[happening]))
    return {name: marks for name, marks in changes.items() if marks}


def down_periods(plant: Plant, history: list[Entry]) -> dict[str, list[DownPeriod]]:
    """When the system and each unit were down. The history must not be empty."""
    changes = _changes(plant, history)
    periods = {}
    for name, marks in changes.items():
        firsts = [next(same) for _, same in itertools.groupby(marks, lambda mark: mark[1])]
        periods[name] = [
            DownPeriod(start, end - start, state)
            for (start, state), (end, _) in itertools.pairwise(
                [*firsts, (np.nextafter(history[-1].time, np.inf), None)]
            )
            if state and (end > start or state in _SYSTEM.values())
        ]
    return periods


def panel(data: PlotData) -> Panel | None:
    if not data.history or not data.history[-1].time:
        return None
    down = down_periods(data.plant, data.history)
    units = [unit.name for unit in data.plant.units if unit.name in down]
    longest = sorted(units, key=lambda name: -sum(each.length for each in down[name]))[:_MOST_UNITS]
    names, end = ["system", *(name for name in units if name in longest)], data.history[-1].time

    def draw(axes: Axes) -> None:
        seen = set()
        for row, name in enumerate(names):
            axes.axhline(row, color="#e5e7eb", linewidth=0.8, zorder=0)
            for start, length, state in down[name]:
                # The shortest periods are drawn wide enough to be seen.
                bar = [(start, max(length, end / 500))]
                axes.broken_barh(bar, (row - 0.3, 0.6), color=_COLOURS[state], linewidth=0)
                seen.add(state)
        canvas.name_rows(axes, names)
        axes.set(xlabel=f"Time, {digits.plural(data.result.time_unit)}", xlim=(0, 1.01 * end))
        keys = [
            Patch(color=colour, label=state) for state, colour in _COLOURS.items() if state in seen
        ]
        if keys:
            axes.legend(
                handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0
            )

    caption = "The start of one simulated history. It is an example, not an average."
    if len(units) > len(longest):
        caption += f" The {len(longest)} units that were down longest are shown."
    return Panel("timeline", "One history", caption, draw, canvas.height_for(len(names) + 1))

"""One history as a chart of who was down when."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from simrel.engines.interface import OF_BLOCK, OF_BUFFER, OF_CREW, OF_SCHEDULE, Entry, Happening
from simrel.model.jobs import Activity, Kind
from simrel.model.plant import Condition, Plant
from simrel.report import times
from simrel.report.plots import canvas
from simrel.report.plots.canvas import COLOURS, Panel
from simrel.studies.curves import PlotData

_MOST_UNITS, _MOST_MARKED = 14, 8
_FAILED, _WAITING, _MAINTENANCE = "Failed", "Failed, not worked on", "In maintenance"
_UNDETECTED, _DERATED = "Failed, undetected", "Derated"
_SHUTDOWN = "Shutdown"
_COLOURS = {
    _FAILED: COLOURS[1],
    _WAITING: "#222222",
    _UNDETECTED: COLOURS[3],
    _MAINTENANCE: COLOURS[5],
    _DERATED: COLOURS[4],
    _SHUTDOWN: COLOURS[0],
}
_CLOSED = "#eceef1"
#: A history tells when these come, and not how long they last. Each has its label and look.
_MARKS = {
    Happening.BUFFER_EMPTY: ("Runs dry", "v", COLOURS[1]),
    Happening.BUFFER_FULL: ("Fills up", "^", COLOURS[0]),
    Happening.RAMP_END: ("Ramp ends", "D", COLOURS[2]),
    Happening.RIDE_THROUGH: ("Rides through", ">", COLOURS[2]),
    Happening.RESERVE_EMPTY: ("Reserve runs out", "x", COLOURS[6]),
    Happening.DEFECT_FOUND: ("Defect found", "o", COLOURS[4]),
    Happening.OPPORTUNITY: ("Opportunity", "+", COLOURS[6]),
}
_OF_HOURS = {Happening.HOURS_START, Happening.HOURS_END}
_OF_NO_ACTIVITY = {*OF_CREW, *OF_SCHEDULE, *OF_BLOCK, *OF_BUFFER, Happening.DELIVERY}
_SYSTEM = {Condition.FAILED: _FAILED, Condition.MAINTENANCE: _MAINTENANCE}
_OF_MODE = {
    Happening.FAILURE: _WAITING,
    Happening.JOB_PAUSED: _WAITING,
    Happening.FOUND: _WAITING,
    Happening.STOCK_OUT: _WAITING,
    Happening.JOB_START: _FAILED,
}
_ENDS = {Happening.JOB_END, Happening.TASK_LAPSED, Happening.RENEWED}


class DownPeriod(NamedTuple):
    start: float
    length: float
    state: str


@dataclass
class _Row:
    """What the history has told so far of one unit, or of one block's shutdowns."""

    failed: str | None = None
    #: The activities whose jobs hold it in maintenance, each with the state that is shown.
    held: dict[int, str] = field(default_factory=dict)
    derated: set[int] = field(default_factory=set)
    #: An online job that has begun keeps its derating, whatever other job renews the mode.
    begun: set[int] = field(default_factory=set)

    @property
    def state(self) -> str | None:
        return self.failed or next(iter(self.held.values()), _DERATED if self.derated else None)

    def take(self, happening: Happening, index: int, activity: Activity) -> None:
        job = activity.type
        if happening in _ENDS:
            self.failed = None if job.fails_unit else self.failed
            self.held.pop(index, None)
            self.begun.discard(index)
            self.derated.discard(index)
            if happening is Happening.JOB_END:
                self.derated -= set(activity.restarts) - self.begun
        elif happening is Happening.DERATED:
            self.derated.add(index)
        elif job.fails_unit and happening in _OF_MODE:
            is_undetected = job.hidden and happening is Happening.FAILURE
            self.failed = _UNDETECTED if is_undetected else _OF_MODE[happening]
        elif happening is Happening.JOB_START:
            if job.is_online:
                self.begun.add(index)
            elif job.takes_unit or job.kind is Kind.SHUTDOWN:
                self.held[index] = _MAINTENANCE if job.takes_unit else _SHUTDOWN


def _changes(plant: Plant, history: list[Entry]) -> dict[str, list[tuple[float, str | None]]]:
    changes: dict[str, list[tuple[float, str | None]]] = defaultdict(list)
    rows: dict[str, _Row] = defaultdict(_Row)
    for time, happening, index, system in history:
        if happening not in _OF_NO_ACTIVITY:
            activity = plant.activities[index]
            name = plant.nodes[activity.node].name
            rows[name].take(happening, index, activity)
            if name != "system" and (rows[name].state or name in changes):
                changes[name].append((time, rows[name].state))
        is_shut = system is Condition.MAINTENANCE and rows["system"].held
        changes["system"].append((time, _SHUTDOWN if is_shut else _SYSTEM.get(system)))
    return changes


def closed_periods(history: list[Entry]) -> list[tuple[float, float]]:
    """When the plant was outside its hours: each start and end."""
    edges = [each for each in history if each.happening in _OF_HOURS]
    starts_closed = bool(edges) and edges[0].happening is Happening.HOURS_START
    instants = [0.0] * starts_closed + [each.time for each in edges] + [history[-1].time]
    return list(zip(instants[::2], instants[1::2], strict=False))


def _instants(plant: Plant, history: list[Entry]) -> dict[str, dict[Happening, list[float]]]:
    """By buffer, block or unit: the times of each kind of mark."""
    found: dict[str, dict[Happening, list[float]]] = {}
    for time, happening, index, _ in history:
        if happening in _MARKS:
            is_of_unit = happening not in _OF_NO_ACTIVITY
            parts = plant.buffers if happening in OF_BUFFER else plant.nodes
            part = parts[plant.activities[index].node if is_of_unit else index]
            found.setdefault(part.name, {}).setdefault(happening, []).append(time)
    order = [each.name for parts in (plant.buffers, plant.blocks, plant.units) for each in parts]
    return {name: found[name] for name in order if name in found}


def down_periods(plant: Plant, history: list[Entry]) -> dict[str, list[DownPeriod]]:
    """When the system, units and shut-down blocks were down. The history must not be empty."""
    changes = _changes(plant, history)
    periods = {}
    for name, marks in changes.items():
        firsts = [next(same) for _, same in itertools.groupby(marks, lambda mark: mark[1])]
        periods[name] = [
            DownPeriod(start, end - start, state)
            for (start, state), (end, _) in itertools.pairwise(
                [*firsts, (np.nextafter(history[-1].time, np.inf), None)]
            )
            if state and (end > start or state in {*_SYSTEM.values(), _SHUTDOWN})
        ]
    return periods


def panel(data: PlotData) -> Panel | None:
    if not data.history or not data.history[-1].time:
        return None
    down = down_periods(data.plant, data.history)
    units = [unit.name for unit in data.plant.units if unit.name in down]
    longest = sorted(units, key=lambda name: -sum(each.length for each in down[name]))[:_MOST_UNITS]
    instants = _instants(data.plant, data.history)
    shut = [block.name for block in data.plant.blocks if block.shutdowns and block.name in down]
    others = dict.fromkeys([*shut, *instants])
    marked = [name for name in others if name != "system" and name not in longest][:_MOST_MARKED]
    names = ["system", *(name for name in units if name in longest), *marked]
    end, closed = data.history[-1].time, closed_periods(data.history)
    scale = times.scale_for(end, data.result.time_unit)

    def draw(axes: Axes) -> None:
        seen: set[str | Happening] = set()
        for row, name in enumerate(names):
            axes.axhline(row, color="#e5e7eb", linewidth=0.8, zorder=0)
            for start, length, state in down.get(name, ()):
                # The shortest periods are drawn wide enough to be seen.
                bar = [(start * scale.factor, max(length, end / 500) * scale.factor)]
                axes.broken_barh(bar, (row - 0.3, 0.6), color=_COLOURS[state], linewidth=0)
                seen.add(state)
            for happening, at in instants.get(name, {}).items():
                axes.plot(np.array(at) * scale.factor, [row] * len(at), **_mark(happening))
                seen.add(happening)
        spans = [(start * scale.factor, (stop - start) * scale.factor) for start, stop in closed]
        axes.broken_barh(spans, (-1, len(names) + 1), color=_CLOSED, linewidth=0, zorder=0)
        canvas.name_rows(axes, names)
        axes.set(xlabel=f"Time, {scale.name}", xlim=(0, 1.01 * end * scale.factor))
        keys: list[Artist] = [
            *(Patch(color=colour, label=each) for each, colour in _COLOURS.items() if each in seen),
            *(Line2D([], [], **_mark(each)) for each in _MARKS if each in seen),
            *[Patch(color=_CLOSED, label="Outside the hours")] * bool(closed),
        ]
        canvas.key_above(axes, keys)

    caption = "The start of one simulated history. It is an example, not an average."
    if len(units) > len(longest):
        caption += f" The {len(longest)} units that were down longest are shown."
    return Panel("timeline", "One history", caption, draw, canvas.height_for(len(names) + 1))


def _mark(happening: Happening) -> dict[str, Any]:
    label, marker, colour = _MARKS[happening]
    return {"label": label, "marker": marker, "color": colour, "linestyle": "", "markersize": 5}

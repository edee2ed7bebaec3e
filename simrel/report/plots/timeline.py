"""A stretch of one history as a chart of who was down when."""

import statistics
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from simrel.engines.interface import Happening
from simrel.report.plots import canvas, history
from simrel.report.plots.canvas import COLOURS, Panel
from simrel.report.plots.history import DownPeriod
from simrel.studies import emphasis
from simrel.studies.curves import PlotData

_MOST_UNITS, _MOST_MARKED = 20, 8
#: A stretch should have so many bars, and is worth showing with the least of these.
_LEAST_BARS, _FEW_BARS, _MANY_BARS, _BARS_PER_UNIT = 3, 8, 40, 4
#: As shares of the axis: the width that a usual bar should have, and the least that is drawn.
_USUAL_WIDTH, _LEAST_WIDTH = 1 / 250, 1 / 500
#: Where on the axis an outage stands, so that what led up to it is seen.
_OUTAGE_AT = 0.7
_COLOURS = {
    history.FAILED: COLOURS[1],
    history.WAITING: "#222222",
    history.UNDETECTED: COLOURS[3],
    history.MAINTENANCE: COLOURS[5],
    history.DERATED: COLOURS[4],
    history.SHUTDOWN: COLOURS[0],
    history.RIDING: COLOURS[2],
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


class _Stretch(NamedTuple):
    start: float
    end: float
    is_around_outage: bool
    is_telling: bool


def _stretch(down: dict[str, list[DownPeriod]], opens: float, ends: float, last: float) -> _Stretch:
    """Of a history from `opens` to `ends`. It goes beyond `last` only if nothing happens before."""
    outages = down.get("system", [])
    bars = sorted(each for name, row in down.items() if name != "system" for each in row) or outages
    is_in_time = bool(bars) and opens < last > bars[0].start
    ends = min(ends, last) if is_in_time else ends
    if not (bars := [each for each in bars if each.start < ends]):
        return _Stretch(0, ends, False, False)

    def time_for(count: int) -> float:
        return (bars[count].start if count < len(bars) else ends) - opens

    usual = statistics.median(each.length for each in bars)
    many = max(_MANY_BARS, _BARS_PER_UNIT * min(len(down), _MOST_UNITS))
    width = max(time_for(_FEW_BARS), min(time_for(many), usual / _USUAL_WIDTH))
    width = min(max(width, 2 * usual), ends - opens) or ends - opens
    is_late = bool(outages) and opens + width < outages[0].start < ends
    end = min(ends, outages[0].start + (1 - _OUTAGE_AT) * width) if is_late else opens + width
    count = sum(end - width <= each.start + each.length and each.start < end for each in bars)
    is_telling = is_in_time and count >= _LEAST_BARS and usual >= _LEAST_WIDTH * width
    return _Stretch(end - width, end, is_late, is_telling)


def panel(data: PlotData) -> Panel | None:
    plant, entries = data.plant, data.history
    if not entries or not (ends := entries[-1].time):
        return None
    down, closed = history.down_periods(plant, entries), history.closed_periods(entries)
    opens = closed[0][1] if closed and closed[0][0] == 0 and closed[0][1] < ends else 0
    start, end, is_around_outage, is_telling = _stretch(down, opens, ends, data.last_time)
    rides = history.rides(plant, entries)
    down |= {name: [*down.get(name, ()), *row] for name, row in rides.items()}
    bars = {
        name: shown
        for name, row in down.items()
        if (shown := [e for e in row if e.start <= end and start <= e.start + e.length])
    }
    marks = history.instants(plant, [e for e in entries if start <= e.time <= end], _MARKS)
    for name in rides.keys() & marks.keys():
        # A mark would hide the bar.
        begun, with_bar = (
            marks[name].pop(Happening.RIDE_THROUGH, []),
            {e.start for e in rides[name]},
        )
        if rest := [each for each in begun if each not in with_bar]:
            marks[name][Happening.RIDE_THROUGH] = rest
    units = [unit.name for unit in plant.units if unit.name in bars]
    longest = sorted(units, key=lambda name: -sum(each.length for each in bars[name]))[:_MOST_UNITS]
    others = dict.fromkeys([*(block.name for block in plant.blocks if block.name in bars), *marks])
    marked = [name for name in others if name != "system" and name not in longest][:_MOST_MARKED]
    is_fleet = bool(units and emphasis.leading_fleets(data.result.scenario))
    names = ["system"] * ("system" in bars or "system" in marks or not is_fleet)
    names += [*(name for name in units if name in longest), *marked]
    scale = canvas.time_scale(end - start, data.result.time_unit)
    least = _LEAST_WIDTH * (end - start)
    closed = [(since, until) for since, until in closed if since < end and start < until]

    def draw(axes: Axes) -> None:
        seen: set[str | Happening] = set()
        for row, name in enumerate(names):
            if periods := bars.get(name):
                spans = np.array([(e.start, max(e.length, least)) for e in periods]) * scale.factor
                colours = [_COLOURS[each.state] for each in periods]
                # Without an edge, a bar of less than a pixel may vanish.
                axes.broken_barh(spans.tolist(), (row - 0.3, 0.6), color=colours, linewidth=0.5)
                seen.update(each.state for each in periods)
            for happening, at in marks.get(name, {}).items():
                axes.plot(np.array(at) * scale.factor, [row] * len(at), **_mark(happening))
                seen.add(happening)
        rests = [(since * scale.factor, (until - since) * scale.factor) for since, until in closed]
        axes.broken_barh(rests, (-1, len(names) + 1), color=_CLOSED, linewidth=0, zorder=0)
        canvas.name_rows(axes, names)
        axes.grid(axis="y", visible=True)
        axes.set(xlabel=f"Time, {scale.name}", xlim=(start * scale.factor, end * scale.factor))
        keys: list[Artist] = [
            *(Patch(color=colour, label=each) for each, colour in _COLOURS.items() if each in seen),
            *(Line2D([], [], **_mark(each)) for each in _MARKS if each in seen),
            *[Patch(color=_CLOSED, label="Outside the hours")] * bool(closed),
        ]
        canvas.key_above(axes, keys)

    which = "The first outage" if is_around_outage else "The start"
    caption = f"{which} of one simulated history. It is an example, not an average."
    if len(units) > len(longest):
        caption += f" The {len(longest)} units that were down longest are shown."
    height = canvas.height_for(2) + 0.21 * len(names)
    return Panel("timeline", "One history", caption, draw, height, is_telling)


def _mark(happening: Happening) -> dict[str, Any]:
    label, marker, colour = _MARKS[happening]
    return {"label": label, "marker": marker, "color": colour, "linestyle": "", "markersize": 5}

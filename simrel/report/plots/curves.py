"""The curves of one plant: A(t), R(t), maintainability and the spread of the down time."""

import math

import numpy as np
from matplotlib.axes import Axes

from simrel.report import times
from simrel.report.plots import canvas, visibility
from simrel.report.plots.canvas import COLOURS, Panel
from simrel.report.text import headlines
from simrel.studies.curves import Curves, PlotData

#: A smaller chance is given bare, since 1e-9% is easily taken for 1e-9.
_LEAST_IN_PERCENT = 1e-3
#: An R(t) that stays above this has an axis that does not reach down to 0.
_NEAR_ONE = 0.7
#: A spread is worth a plot if the down time that is exceeded so often can be seen on its axis.
_OFTEN = 0.1


def availability(data: PlotData) -> Panel | None:
    curves, start = data.availability, data.result._start
    starts = "starts new" if data.result._starts_new else "starts at today's ages"
    title, label, state = f"Availability from {start}, A(t)", "Up at t", "up"
    if curves and curves.are_opposite:
        title, label, state = f"Unavailability from {start}", "Chance of being down at t", "down"
    caption = f"The chance that a plant which {starts} is {state} at each time."
    horizon = data.result.horizon
    if curves and horizon and curves.end < horizon:
        whole = times.span(horizon, data.result.time_unit)
        caption += f" This is only the start of the {whole}, so that quick changes can be seen."
    return _panel(data, curves, ("availability", title, label), caption)


def reliability(data: PlotData) -> Panel | None:
    curves, start = data.reliability, data.result._start
    title, label = f"Reliability from {start}, R(t)", "No failure by t"
    event = f"running from {start} to each time without a failure"
    if curves and curves.are_opposite:
        title, label = f"Chance of an outage from {start}", "Chance of a failure by t"
        event = f"some system failure from {start} up to each time"
    caption = f"The chance of {event}, with repairs going on."
    return _panel(data, curves, ("reliability", title, label), caption)


def maintainability(data: PlotData) -> Panel | None:
    words = "maintainability", "Maintainability", "Restored within t"
    caption = "The share of failures that are over within each time."
    return _panel(data, data.maintainability, words, caption)


def _panel(
    data: PlotData, curves: Curves | None, words: tuple[str, str, str], caption: str
) -> Panel | None:
    if curves is None:
        return None
    (name, title, label), system = words, curves.by_name["system"]
    middle = math.sqrt((system[0].time or 0) * curves.end) if curves.is_logarithmic else curves.end
    scale, values = canvas.time_scale(middle, data.result.time_unit), canvas.values(system)
    is_bare = curves.are_opposite and np.nan_to_num(values).max() < _LEAST_IN_PERCENT

    def draw(axes: Axes) -> None:
        for number, rows in enumerate(curves.by_name.values()):
            instants = [(each.time or 0) * scale.factor for each in rows]
            canvas.line(axes, instants, rows, 1 if is_bare else 100, number)
        canvas.legend(axes, list(curves.by_name))
        axes.set(xlabel=f"t, {scale.name}", ylabel=label + ", %" * (not is_bare))
        axes.margins(x=0)
        if curves.is_logarithmic:
            axes.set_xscale("log")
            canvas.plain_ticks(axes.xaxis)
        axes.set_xlim(right=curves.end * scale.factor)
        if curves.are_opposite:
            axes.set_ylim(bottom=0)
        elif name == "maintainability" or (name == "reliability" and values.min() < _NEAR_ONE):
            axes.set_ylim(0, 102)

    caption += " The band is the interval." * any(each.low != each.high for each in system)
    # Every A(t) starts at 1, so that point is no sign of a shape.
    shown = [each for each in system if each.time or name != "availability"]
    return Panel(name, title, caption, draw, is_telling=visibility.has_shape(shown))


def spread(data: PlotData) -> Panel | None:
    if (found := data.spread) is None or not any(each.value for each in found.downtimes):
        return None
    unit, chances = data.result.time_unit, np.array(found.exceeded)
    amounts = np.array([tuple(each) for each in found.downtimes], float).T
    scale = canvas.time_scale(amounts[0].max(), unit)
    value, low, high = amounts * scale.factor

    def draw(axes: Axes) -> None:
        axes.fill_betweenx(100 * chances, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
        axes.plot(value, 100 * chances, color=COLOURS[0], linewidth=1.6)
        axes.set(xlabel=f"Down time, {scale.name}", ylabel="Chance of more, %", yscale="log")
        axes.set_ylim(100 * chances.min(), 100)
        axes.set_xlim(0, 1.15 * value.max() or None)
        canvas.plain_ticks(axes.yaxis)

    title = f"Spread of the down time in {times.span(found.horizon, unit)}"
    mission = headlines.mission_span(data.result, found.horizon)
    caption = f"How likely the down time in {mission} is to exceed each amount, by simulation."
    is_often = value[chances >= _OFTEN].max() >= visibility.LEAST_SHARE * value.max()
    return Panel("spread", title, caption, draw, is_telling=is_often and visibility.moves(amounts))

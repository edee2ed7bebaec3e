"""The panels about one plant."""

import numpy as np
from matplotlib.axes import Axes

from simrel.model.measures import Estimate
from simrel.report import times
from simrel.report.plots import canvas, production, timeline
from simrel.report.plots.canvas import COLOURS, GREY, Panel, PanelMakers
from simrel.report.quantities import quantity
from simrel.report.text import causes, headlines
from simrel.studies.curves import Curves, PlotData

_MOST_BARS = 12


def makers(data: PlotData) -> PanelMakers:
    result = data.result
    return {
        "periods": lambda: production.periods(result, data.plant),
        "losses": lambda: _losses(data, "losses", "cause", causes.losses(result)),
        "equipment": lambda: _losses_by_component(data),
        "line": lambda: production.line(result),
        "buffers": lambda: production.buffers(result),
        "availability": lambda: _availability(data),
        "reliability": lambda: _reliability(data),
        "maintainability": lambda: _curves(
            data,
            data.maintainability,
            ("maintainability", "Maintainability", "Restored within t, %"),
            "The share of failures that are over within each time.",
        ),
        "spread": lambda: _spread(data),
        "phases": lambda: _phases(data),
        "pareto": lambda: _outages(data, "pareto", "downtime_share", "down time"),
        "failures": lambda: _outages(data, "failures", "failure_share", "system failures"),
        "crews": lambda: _crews(data),
        "spares": lambda: _spares(data),
        "timeline": lambda: timeline.panel(data),
    }


def _availability(data: PlotData) -> Panel | None:
    curves, start = data.availability, data.result._start
    starts = "starts new" if data.result._starts_new else "starts at today's ages"
    title, label, state = f"Availability from {start}, A(t)", "Up at t, %", "up"
    if curves and curves.are_opposite:
        title, label, state = f"Unavailability from {start}", "Chance of being down at t", "down"
    caption = f"The chance that a plant which {starts} is {state} at each time."
    return _curves(data, curves, ("availability", title, label), caption)


def _reliability(data: PlotData) -> Panel | None:
    curves, start = data.reliability, data.result._start
    title, label = f"Reliability from {start}, R(t)", "No failure by t, %"
    event = f"running from {start} to each time without a failure"
    if curves and curves.are_opposite:
        title, label = f"Unreliability from {start}", "Chance of a failure by t"
        event = f"some system failure from {start} up to each time"
    caption = f"The chance of {event}, with repairs going on."
    return _curves(data, curves, ("reliability", title, label), caption)


def _curves(
    data: PlotData, curves: Curves | None, words: tuple[str, str, str], caption: str
) -> Panel | None:
    if curves is None:
        return None
    name, title, label = words
    last = max(each.time or 0 for rows in curves.by_name.values() for each in rows)
    scale = times.scale_for(last, data.result.time_unit)

    def draw(axes: Axes) -> None:
        for number, rows in enumerate(curves.by_name.values()):
            instants = [(each.time or 0) * scale.factor for each in rows]
            canvas.line(axes, instants, rows, 1 if curves.are_opposite else 100, number)
        canvas.legend(axes, list(curves.by_name))
        axes.set(xlabel=f"t, {scale.name}", ylabel=label)
        axes.margins(x=0)
        if curves.is_logarithmic:
            axes.set_xscale("log")
            canvas.plain_ticks(axes.xaxis)
        if curves.are_opposite:
            axes.set_ylim(bottom=0)
            canvas.whole_labels(axes.yaxis)
        elif name != "availability":
            axes.set_ylim(0, 102)

    has_band = any(each.low != each.high for each in curves.by_name["system"])
    return Panel(name, title, caption + " The band is the interval." * has_band, draw)


def _spread(data: PlotData) -> Panel | None:
    if (spread := data.spread) is None or not any(each.value for each in spread.downtimes):
        return None
    unit = data.result.time_unit
    scale = times.scale_for(float(max(each.value for each in spread.downtimes)), unit)

    def draw(axes: Axes) -> None:
        value, low, high = np.array([tuple(each) for each in spread.downtimes]).T * scale.factor
        chances = 100 * np.array(spread.exceeded)
        axes.fill_betweenx(chances, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
        axes.plot(value, chances, color=COLOURS[0], linewidth=1.6)
        axes.set(xlabel=f"Down time, {scale.name}", ylabel="Chance of more, %", yscale="log")
        axes.set_ylim(chances.min(), 100)
        axes.set_xlim(0, 1.15 * value.max() or None)
        canvas.plain_ticks(axes.yaxis)

    over = times.span(spread.horizon, unit)
    mission = headlines.mission_span(data.result, spread.horizon)
    caption = f"How likely the down time in {mission} is to exceed each amount, by simulation."
    return Panel("spread", f"Spread of the down time in {over}", caption, draw)


def _bars(
    words: tuple[str, str, str], axis: str, rows: dict[str, Estimate], factor: float = 100
) -> Panel | None:
    """`words` are its name, title and caption. With the usual factor the axis ends at 100%."""

    def draw(axes: Axes) -> None:
        places, estimates = range(len(rows)), list(rows.values())
        axes.barh(places, canvas.numbers(estimates, factor)[0], 0.55, color=COLOURS[0])
        canvas.whiskers(axes, places, estimates, factor, color="black", linewidth=1.2)
        canvas.name_rows(axes, list(rows))
        axes.set(xlabel=axis, xlim=(0, 100 if factor == 100 else None))

    return Panel(*words, draw, canvas.height_for(len(rows))) if rows else None


def _phases(data: PlotData) -> Panel | None:
    rows = {headlines.phase_words(each.measure) or "": each for each in data.phases}
    caption = (
        "What the system's down time is spent on. If several units are down, it is the phase of "
        "the one that holds up the restart."
    )
    if not (data.plant.splits_downtime or data.result.states):
        caption += " The bars come from a run of their own, so their sum may differ a little."
    words = "phases", "Where the down time goes", caption
    hours = quantity(data.result, "unavailability")
    return _bars(words, hours.after("Down time"), rows, hours.factor)


def _outages(data: PlotData, name: str, measure: str, what: str) -> Panel | None:
    caption = f"The share of the {what} in outages that each cause began."
    if measure == "downtime_share" and any(block.shutdowns for block in data.plant.blocks):
        caption += " A shutdown takes over an outage that is under way."
    return _pareto((name, f"Causes of {what}", caption), what, causes.shares(data.result, measure))


def _losses(data: PlotData, name: str, by: str, shares: list[Estimate]) -> Panel | None:
    caption = (
        f"The share of the lost output that is put down to each {by}, with what is lost through "
        "deratings, ramps and buffers. The bars add up to all of it."
    ) + f" {causes.THROUGH_BUFFERS}" * bool(data.plant.buffers)
    words = name, f"Lost output by {by}", caption
    return _pareto(words, "lost output", shares) if len(shares) > 1 else None


def _losses_by_component(data: PlotData) -> Panel | None:
    shares = causes.losses_by_component(data.result)
    says_more = len(shares) < len(causes.losses(data.result))
    return _losses(data, "equipment", "component", shares) if says_more else None


def _pareto(words: tuple[str, str, str], what: str, found: list[Estimate]) -> Panel | None:
    """`found` is in falling order."""
    if not found:
        return None
    shown, rest = found[:_MOST_BARS], found[_MOST_BARS:]
    labels = [each.of for each in shown] + [f"the other {len(rest):,}"] * bool(rest)
    shares = [100 * (each.value or 0) for each in shown]
    shares += [100 * sum(each.value or 0 for each in rest)] * bool(rest)

    def draw(axes: Axes) -> None:
        rows = range(len(labels))
        axes.barh(rows, shares, 0.65, color=[COLOURS[0]] * len(shown) + [GREY] * bool(rest))
        canvas.whiskers(axes, rows[: len(shown)], shown, 100, color="black", linewidth=1.2)
        axes.plot(np.cumsum(shares), rows, color=COLOURS[1], marker="o", markersize=4, linewidth=1)
        canvas.name_rows(axes, labels)
        axes.set(xlabel=f"Share of {what}, %: each (bars) and cumulative (line)", xlim=(0, 103))

    return Panel(*words, draw, canvas.height_for(len(labels)))


def _crews(data: PlotData) -> Panel | None:
    crews = {each.of: each for each in headlines.busiest_crews(data.result, _MOST_BARS)}
    words = "crews", "Crew load", "The share of its working hours in which each crew is busy."
    return _bars(words, "Busy, % of the repairers' time", crews)


def _spares(data: PlotData) -> Panel | None:
    stores = {each.of: each for each in headlines.emptiest_stores(data.result, _MOST_BARS)}
    words = "spares", "Spares", "The share of the parts asked for that each store has in stock."
    return _bars(words, "Found in stock, %", stores)

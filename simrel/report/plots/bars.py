"""The bar charts of one plant: causes, the phases of the down time, crews and spares."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from simrel.model.measures import Estimate
from simrel.report import digits
from simrel.report.plots import canvas, visibility
from simrel.report.plots.canvas import COLOURS, GREY, Panel
from simrel.report.quantities import quantity
from simrel.report.text import causes, headlines
from simrel.results.estimates import Estimates
from simrel.studies.curves import PlotData

_MOST_BARS = 12
#: A crew that is busy, or a store that is out, for less than this share is under no strain.
_STRAINED = 0.1
#: A bar that is longer than this share of the axis has its number inside it.
_LONG = 0.2
_ON_CREWS = "The share of its working hours in which each crew is busy."
_ON_SPARES = "The share of the parts asked for that each store has in stock."


def causes_of_down_time(data: PlotData, least: float) -> Panel | None:
    caption = "The share of the down time in outages that each cause began."
    if any(block.shutdowns for block in data.plant.blocks):
        caption += " A shutdown takes over an outage that is under way."
    shares = causes.shares(data.result, "downtime_share")
    return _pareto(("pareto", "Causes of down time", caption), "down time", shares, least)


def causes_of_failures(data: PlotData, least: float) -> Panel | None:
    caption = "The share of the system failures in outages that each cause began."
    shares = causes.shares(data.result, "failure_share")
    return _pareto(("failures", "Causes of system failures", caption), "failures", shares, least)


def losses_by_cause(data: PlotData, least: float) -> Panel | None:
    return _losses(data, "losses", "cause", causes.losses(data.result), least)


def losses_by_component(data: PlotData, least: float) -> Panel | None:
    shares = causes.losses_by_component(data.result)
    says_more = len(shares) < len(causes.losses(data.result))
    return _losses(data, "equipment", "component", shares, least) if says_more else None


def _losses(
    data: PlotData, name: str, by: str, shares: list[Estimate], least: float
) -> Panel | None:
    caption = (
        f"The share of the long run's lost output that is put down to each {by}, with what is "
        "lost through deratings, ramps and buffers. The bars add up to all of it."
    ) + f" {causes.THROUGH_BUFFERS}" * bool(data.plant.buffers)
    words = name, f"Lost output by {by}", caption
    return _pareto(words, "lost output", shares, least) if len(shares) > 1 else None


def _pareto(
    words: tuple[str, str, str], what: str, found: list[Estimate], least: float
) -> Panel | None:
    """`found` is in falling order. Shares below `least` are joined, if they are several."""
    if not found:
        return None
    count = min(_MOST_BARS, max(1, sum((each.value or 0) >= least for each in found)))
    count += len(found) == count + 1
    rows, rest = found[:count], found[count:]
    if rest:
        share = sum(each.value or 0 for each in rest)
        rows.append(Estimate("", f"the other {len(rest):,}", None, share, None, None))

    def draw(axes: Axes) -> None:
        axes.set(xlabel=f"Share of {what}, % (line: cumulative)", xlim=(0, 103))
        _draw(axes, [e.of for e in rows], rows, 100, [COLOURS[0]] * count + [GREY] * bool(rest))
        totals = np.cumsum(canvas.values(rows, 100))
        axes.plot(totals, range(len(rows)), color=COLOURS[1], marker="o", markersize=4, linewidth=1)

    return Panel(*words, draw, canvas.height_for(len(rows)), visibility.has_bars(found))


def phases(data: PlotData, is_brief: bool) -> Panel | None:
    rows = [each for each in data.phases if each.value or not is_brief]
    labels = [headlines.phase_words(each.measure) or "" for each in rows]
    caption = (
        "What the system's down time is spent on. If several units are down, it is the phase of "
        "the one that holds up the restart."
    )
    if not (data.plant.splits_downtime or data.result.states):
        caption += " The bars come from a run of their own, so their sum may differ a little."
    hours = quantity(data.result, "unavailability")

    def draw(axes: Axes) -> None:
        longest = max(each.high or each.value or 0 for each in rows) * hours.factor
        axes.set(xlabel=hours.after("Down time"), xlim=(0, 1.05 * longest or 1))
        _draw(axes, labels, rows, hours.factor, [COLOURS[0]])

    words, height = ("phases", "Where the down time goes", caption), canvas.height_for(len(rows))
    return Panel(*words, draw, height, visibility.has_bars(rows)) if rows else None


def crews(result: Estimates) -> Panel | None:
    rows = {each.of: each for each in headlines.busiest_crews(result, _MOST_BARS)}
    return _loads(("crews", "Crew load", _ON_CREWS), "Busy, % of the repairers' time", rows)


def spares(result: Estimates) -> Panel | None:
    rows = {each.of: each for each in headlines.emptiest_stores(result, _MOST_BARS)}
    return _loads(("spares", "Spares", _ON_SPARES), "Found in stock, %", rows)


def resources(result: Estimates) -> Panel | None:
    """The crews and the stores together, since a plant often has just one of each."""
    busy = headlines.busiest_crews(result, _MOST_BARS // 2)
    stores = headlines.emptiest_stores(result, _MOST_BARS // 2)
    if not (busy and stores):
        return crews(result) or spares(result)
    rows = {f"{each.of}: busy": each for each in busy}
    rows |= {f"{each.of}: in stock": each for each in stores}
    words = "resources", "Crews and spares", f"{_ON_CREWS} {_ON_SPARES}"
    return _loads(words, "% of the hours, or of the parts asked for", rows)


def _loads(words: tuple[str, str, str], axis: str, named: dict[str, Estimate]) -> Panel | None:
    rows = list(named.values())
    of_crew = np.array([each.measure == "busy" for each in rows], bool)

    def draw(axes: Axes) -> None:
        axes.set(xlabel=axis, xlim=(0, 100))
        _draw(axes, list(named), rows, 100, [COLOURS[0 if each else 2] for each in of_crew])

    strains = np.where(of_crew, canvas.values(rows), 1 - canvas.values(rows))
    is_telling = len(rows) > 1 and bool((strains >= _STRAINED).any())
    return Panel(*words, draw, canvas.height_for(len(rows)), is_telling) if rows else None


def _draw(
    axes: Axes, labels: list[str], rows: Sequence[Estimate], factor: float, colours: list[str]
) -> None:
    """With their intervals and numbers. The axis must have its label and limits already."""
    places, (value, low, high) = range(len(rows)), canvas.numbers(rows, factor)
    axes.barh(places, value, 0.62, color=colours)
    canvas.whiskers(axes, places, rows, factor, color="black", linewidth=1.2)
    canvas.name_rows(axes, labels)
    sign = "%" * ("%" in axes.get_xlabel())
    for place in places:
        if np.isnan(value[place]):
            continue
        text = f"{digits.plain(value[place], _digits(value[place]))}{sign}"
        is_inside = np.fmin(value[place], low[place]) > _LONG * axes.get_xlim()[1]
        left, ink = (0, "white") if is_inside else (np.fmax(value[place], high[place]), "black")
        canvas.note(axes, text, (left, place), va="center", color=ink, clip_on=True)


def _digits(number: float) -> int:
    """Two, but a share just short of the whole must not pass for it."""
    return 1 if number < 1 else 2 if number < 99.5 else 4 if number < 100 else 3

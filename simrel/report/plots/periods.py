"""The panels of a mission's periods: output or availability, a fleet's share up, and money."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from simrel.estimation.transient import planned
from simrel.model.measures import Estimate
from simrel.model.plant import Plant
from simrel.report.plots import canvas, visibility
from simrel.report.plots.canvas import COLOURS, GREY, Panel
from simrel.report.quantities import CHANCE, quantity
from simrel.report.text import production
from simrel.report.text.production import rows_of
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.studies import emphasis
from simrel.studies.curves import PlotData

_HEIGHT = 3.3
_MOST_FLEETS, _MOST_TICKS = 4, 10
_SHORTER = " The last period is shorter than the others."


def of_system(result: Estimates, plant: Plant) -> Panel | None:
    """The output in each period, or the availability of a plant without capacities."""
    return _output(result, plant) if "period_output" in result else _availability(result)


def _output(result: Estimates, plant: Plant) -> Panel | None:
    rows, shown_in = rows_of(result, "period_output"), quantity(result, "period_output")
    if len(rows) < 2:
        return None
    numbers = canvas.numbers(rows, shown_in.factor)
    band, caption = "Interval", "The mean within each period."
    if "period_output_p10" in result:
        points = (rows_of(result, f"period_output_{at}") for at in ("p10", "p90"))
        numbers[1:] = [canvas.values(each, shown_in.factor) for each in points]
        band, caption = "8 histories in 10", f"{caption} {production.PERCENTILES_IN_WORDS}"
    demand = np.diff(planned.demanded(plant, production.period_edges(rows))) * shown_in.factor

    def draw(axes: Axes) -> None:
        edges = _time_axis(axes, result, rows)
        keys = _steps(axes, edges, numbers, "Mean", band)
        canvas.key_above(axes, [*keys, _reference(axes, edges, demand, "Demand")])
        axes.set_ylabel(shown_in.after("Output"))

    # A level mean still tells how far it lies from the demand, and from a bad period.
    is_level = np.allclose([*numbers, demand], demand[0], rtol=1e-9, atol=0)
    caption += _SHORTER * _ends_short(rows)
    return Panel("periods", "Output by period", caption, draw, _HEIGHT, not is_level)


def _availability(result: Estimates) -> Panel | None:
    name, measure = "Availability", "period_availability"
    rows, shown_in = rows_of(result, measure), quantity(result, measure)
    if len(rows) < 2:
        return None
    if is_opposite := nines.has_many(result):
        name, rows, shown_in = "Unavailability", nines.opposite_curve(result, measure), CHANCE
        if not nines.shows_a_curve(rows):
            return None
    numbers = canvas.numbers(rows, shown_in.factor)

    def draw(axes: Axes) -> None:
        canvas.key_above(axes, _steps(axes, _time_axis(axes, result, rows), numbers))
        axes.set_ylabel(shown_in.after(f"{name} in the period"))
        if is_opposite:
            axes.set_ylim(0, 1.1 * np.nanmax(numbers[2]))

    caption = "The mean within each period." + _SHORTER * _ends_short(rows)
    return Panel("periods", f"{name} by period", caption, draw, _HEIGHT, visibility.has_shape(rows))


def of_fleets(data: PlotData) -> Panel | None:
    if not (names := emphasis.telling_fleets(data.result.scenario)[:_MOST_FLEETS]):
        return None
    result = data.by_period
    found = rows_of(result, "period_unit_availability")
    fleets = {name: rows for name in names if (rows := [e for e in found if e.of == name])[1:]}
    if not fleets:
        return None
    first = next(iter(fleets.values()))

    def draw(axes: Axes) -> None:
        edges, keys = _time_axis(axes, result, first), list[Artist]()
        for number, (name, rows) in enumerate(fleets.items()):
            label, band = canvas.short(name, 20), "Interval" * (len(fleets) == 1)
            keys += _steps(axes, edges, canvas.numbers(rows, 100), label, band, number)
        if len(fleets) == 1 and (settled := data.result.get(("unit_availability", first[0].of))):
            level = canvas.values([settled] * len(first), 100)
            keys.append(_reference(axes, edges, level, "In the long run"))
        canvas.key_above(axes, keys)
        # Up to the whole fleet, so that a share which is level looks level.
        axes.set(ylabel="Units up, %", ylim=(max(0, 100 - 1.4 * (100 - axes.dataLim.y0)), 100))

    caption = "The mean share of the fleet that is up in each period."
    caption += _SHORTER * _ends_short(first)
    is_telling = any(each.value and each.value < 1 for rows in fleets.values() for each in rows)
    return Panel("fleet", "Share of units up by period", caption, draw, _HEIGHT, is_telling)


def of_money(result: Estimates) -> Panel | None:
    """The profit of a plant that has a revenue, or else its cost."""
    has_revenue = any((each.value or 0) > 0 for each in rows_of(result, "period_profit"))
    name = "Profit" if has_revenue else "Cost"
    measure = f"period_{name.lower()}"
    rows = rows_of(result, measure)
    if len(rows) < 2:
        return None
    shown_in = quantity(result, measure)

    def draw(axes: Axes) -> None:
        edges = _time_axis(axes, result, rows)
        canvas.key_above(axes, _steps(axes, edges, canvas.numbers(rows, shown_in.factor)))
        axes.set_ylabel(shown_in.after(name))

    caption = "The mean within each period, not discounted." + _SHORTER * _ends_short(rows)
    is_telling = visibility.has_shape(rows[: len(rows) - _ends_short(rows)])
    return Panel("money", f"{name} by period", caption, draw, _HEIGHT, is_telling)


def _ends_short(rows: list[Estimate]) -> bool:
    edges = production.period_edges(rows)
    return not math.isclose(edges[-1] - edges[-2], edges[1])


def _time_axis(axes: Axes, result: Estimates, rows: list[Estimate]) -> NDArray[np.float64]:
    """Gives the edges of the periods, which are also the ticks if they are few."""
    scale = production.period_scale(result)
    edges = np.array([each * scale.factor for each in production.period_edges(rows)])
    axes.set(xlabel=f"Time, {scale.name}", xlim=(0, edges[-1]))
    if len(rows) <= _MOST_TICKS:
        axes.set_xticks(edges[: len(edges) - _ends_short(rows)])
    else:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
    return edges


def _steps(
    axes: Axes,
    edges: ArrayLike,
    numbers: NDArray[np.float64],
    label: str = "Mean",
    band: str = "Interval",
    number: int = 0,
) -> Sequence[Artist]:
    """A value for each period, with its band. Gives what belongs in the key."""
    mean, low, high = numbers
    style: dict[str, Any] = {"color": COLOURS[number], "linestyle": canvas.DASHES[number]}
    steps = axes.stairs(mean, edges, baseline=None, linewidth=1.8, label=label, **style)
    if not (low < high).any():
        return [steps]
    limits = np.append(low, low[-1]), np.append(high, high[-1])
    shade = axes.fill_between(edges, *limits, step="post", alpha=0.2, lw=0, label=band, **style)
    return [steps, shade] if band else [steps]


def _reference(axes: Axes, edges: ArrayLike, values: ArrayLike, label: str) -> Artist:
    return axes.stairs(values, edges, baseline=None, color=GREY, linestyle="--", label=label)

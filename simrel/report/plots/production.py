"""The panels of production: output by period, the members of the line, and its buffers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from numpy.typing import NDArray

from simrel.estimation.transient import planned
from simrel.model.measures import Estimate
from simrel.model.plant import Plant
from simrel.report import digits
from simrel.report.plots import canvas
from simrel.report.plots.canvas import COLOURS, GREY, Panel
from simrel.report.quantities import CHANCE, quantity
from simrel.report.text import production
from simrel.report.text.production import rows_of
from simrel.results import nines
from simrel.results.estimates import Estimates

_MOST_ROWS = 30


def periods(result: Estimates, plant: Plant) -> Panel | None:
    """The output in each period, or the availability of a plant without capacities."""
    has_output = "period_output" in result
    measure, name = (
        ("period_output", "Output") if has_output else ("period_availability", "Availability")
    )
    rows, shown_in = rows_of(result, measure), quantity(result, measure)
    if len(rows) < 2:
        return None
    if is_opposite := not has_output and nines.has_many(result):
        name, rows, shown_in = "Unavailability", nines.opposite_curve(result, measure), CHANCE
        if not nines.shows_a_curve(rows):
            return None
    scale, ends = production.period_scale(result), production.period_edges(rows)
    edges = np.array(ends) * scale.factor
    mean, low, high = canvas.numbers(rows, shown_in.factor)
    band, caption = "Interval", "The mean within each period."
    if "period_output_p10" in result:
        points = (rows_of(result, f"period_output_{at}") for at in ("p10", "p90"))
        low, high = (_values(each, shown_in.factor) for each in points)
        band = "8 histories in 10"
        caption += f" {production.PERCENTILES_IN_WORDS}"
    if not math.isclose(ends[-1] - ends[-2], ends[1]):
        caption += " The last period is shorter than the others."

    def draw(axes: Axes) -> None:
        keys: list[Artist] = [
            axes.stairs(mean, edges, baseline=None, color=COLOURS[0], linewidth=1.8, label="Mean")
        ]
        if (low < high).any():
            style: dict[str, Any] = {
                "color": COLOURS[0],
                "alpha": 0.2,
                "linewidth": 0,
                "label": band,
            }
            lows, highs = np.append(low, low[-1]), np.append(high, high[-1])
            keys.append(axes.fill_between(edges, lows, highs, step="post", **style))
        if has_output:
            demand = np.diff(planned.demanded(plant, ends)) * shown_in.factor
            style = {"color": GREY, "linestyle": "--", "label": "Demand"}
            keys.append(axes.stairs(demand, edges, baseline=None, **style))
        canvas.key_above(axes, keys)
        axes.set(xlabel=f"Time, {scale.name}", xlim=(0, edges[-1]))
        axes.set_ylabel(canvas.short(shown_in.after(f"{name} in the period"), 44))
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
        axes.yaxis.set_major_formatter(ticker.FuncFormatter(lambda at, _: digits.plain(at, 9)))
        if is_opposite:
            axes.set_ylim(0, 1.1 * np.nanmax(high))
            canvas.whole_labels(axes.yaxis)

    return Panel("periods", f"{name} by period", caption, draw, 3.3)


def _values(rows: Sequence[Estimate | None], factor: float = 1) -> NDArray[np.float64]:
    return np.asarray(canvas.numbers(rows, factor)[0])


def line(result: Estimates) -> Panel | None:
    names = [each.of for each in rows_of(result, "starved")]
    parts = {"Down": "unavailability", "Starved": "starved", "Blocked": "blocked"}
    shares = {
        label: np.nan_to_num(_values([result.get((measure, name)) for name in names], 100))
        for label, measure in parts.items()
    }
    if len(names) < 2 or not (shares["Starved"] + shares["Blocked"]).any():
        return None
    shown = names[:_MOST_ROWS]

    def draw(axes: Axes) -> None:
        left, keys = np.zeros(len(shown)), []
        for (label, share), colour in zip(shares.items(), (1, 4, 0), strict=True):
            widths = share[: len(shown)]
            bars = axes.barh(range(len(shown)), widths, 0.6, left, color=COLOURS[colour])
            keys.append(Patch(color=bars[0].get_facecolor(), label=label))
            left = left + widths
        canvas.name_rows(axes, shown)
        canvas.key_above(axes, keys)
        axes.set_xlabel("Share of the time, %")

    caption = (
        f"The members in the order of flow. {production.HELD_BACK_IN_WORDS} The line is held up "
        "where blocking gives way to starving."
    ) + _cut(len(names))
    return Panel("line", "Along the line", caption, draw, canvas.height_for(len(shown) + 1))


def buffers(result: Estimates) -> Panel | None:
    """A buffer of size 0 is always both empty and full, so it is left out."""
    sizes = {name: size for name, size in production.buffer_sizes(result).items() if size}
    shown = list(sizes)[:_MOST_ROWS]
    if not shown:
        return None
    parts = {"level": "Mean level, of its size", "empty": "Time empty", "full": "Time full"}

    def draw(axes: Axes) -> None:
        keys = []
        for at, ((measure, label), colour) in enumerate(zip(parts.items(), (5, 4, 0), strict=True)):
            rows, y = (
                [result[measure, name] for name in shown],
                np.arange(len(shown)) + (at - 1) / 4,
            )
            wholes = np.array([sizes[name] if measure == "level" else 1 for name in shown])
            value, low, high = canvas.numbers(rows, 100) / wholes
            axes.barh(y, value, 0.23, color=COLOURS[colour])
            axes.hlines(y, low, high, color="black", linewidth=1.2)
            keys.append(Patch(color=COLOURS[colour], label=label))
        canvas.name_rows(axes, shown)
        canvas.key_above(axes, keys)
        axes.set(xlabel="%", xlim=(0, 100))

    caption = (
        "How full each buffer is on average, and how much of the time it is empty or full. More "
        "room helps only one that is sometimes empty and sometimes full."
    ) + _cut(len(sizes))
    return Panel("buffers", "Buffer levels", caption, draw, canvas.height_for(2 * len(shown) + 1))


def _cut(count: int) -> str:
    return f" These are the first {_MOST_ROWS} of {count:,}." * (count > _MOST_ROWS)

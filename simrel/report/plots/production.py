"""The panels of production: the members of the line and its buffers."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from simrel.report.plots import canvas
from simrel.report.plots.canvas import COLOURS, Panel
from simrel.report.text import production
from simrel.report.text.production import rows_of
from simrel.results.estimates import Estimates


def line(result: Estimates) -> Panel | None:
    names = [each.of for each in rows_of(result, "starved")]
    parts = {"Down": "unavailability", "Starved": "starved", "Blocked": "blocked"}
    shares = {
        label: np.nan_to_num(canvas.values([result.get((measure, name)) for name in names], 100))
        for label, measure in parts.items()
    }
    if len(names) < 2 or not (shares["Starved"] + shares["Blocked"]).any():
        return None
    shown = names[: canvas.MOST_ROWS]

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
    height, is_telling = canvas.height_for(len(shown) + 1), production.has_a_telling_line(result)
    return Panel("line", "Along the line", caption, draw, height, is_telling)


def buffers(result: Estimates) -> Panel | None:
    """A buffer of size 0 is always both empty and full, so it is left out."""
    sizes = {name: size for name, size in production.buffer_sizes(result).items() if size}
    shown = list(sizes)[: canvas.MOST_ROWS]
    if not shown:
        return None
    parts = {"level": "Mean level", "empty": "Time empty", "full": "Time full"}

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
        axes.set(xlabel="% of its size, or of the time", xlim=(0, 100))

    caption = (
        "How full each buffer is on average, and how much of the time it is empty or full. More "
        "room helps only one that is sometimes empty and sometimes full."
    ) + _cut(len(sizes))
    height = canvas.height_for(2 * len(shown) + 1)
    return Panel("buffers", "Buffer levels", caption, draw, height, is_telling=len(shown) > 1)


def _cut(count: int) -> str:
    return f" These are the first {canvas.MOST_ROWS} of {count:,}." * (count > canvas.MOST_ROWS)

"""Panels, the figures that hold them, and the marks that panels share."""

import contextlib
import io
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from simrel.errors import printable
from simrel.model.measures import Estimate
from simrel.report import digits, times
from simrel.report.plots import fonts

#: Okabe and Ito's palette. Lines differ in their dashes too.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
MARKERS = "osD^vPX"
GREY = "#6b7280"
MOST_ROWS = 30
#: The size of keys and notes, in points.
SMALL = 9

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e5e7eb",
    "legend.frameon": False,
    "legend.fontsize": SMALL,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "simrel",
}
#: In inches. In a page a narrow figure is shrunk less, so it can still be read on a phone.
_WIDTH_ALONE, _WIDTH = 7.6, 6.0
_MOST_STRETCH = 1.5
_LONGEST_LABEL, _LONGEST_LINE, _LETTERS_PER_INCH = 38, 48, 11
#: Enough for any tick, and too few for the rounding of a float.
_DIGITS = 14
#: A row of a key has room for about so many letters, with some for each sample.
_KEY_LETTERS, _SAMPLE_LETTERS = 74, 7
#: An axis with ticks beyond these has powers of ten in all its labels.
_LEAST_IN_FULL, _MOST_IN_FULL = 1e-4, 1e8


class Panel(NamedTuple):
    name: str
    title: str
    #: How to read it.
    caption: str
    draw: Callable[[Axes], None]
    #: In inches.
    height: float = 3.0
    #: False if there is nothing to see in it. It is then drawn only when it is named.
    is_telling: bool = True


#: Panels by name. Each is made only when it is wanted, and is None if there is nothing to draw.
PanelMakers = dict[str, Callable[[], Panel | None]]


def height_for(rows: int) -> float:
    return 1.1 + 0.27 * rows


@contextlib.contextmanager
def _styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings(), fonts.in_any_weight():
        # `fonts` says it once, with the names and the remedy.
        warnings.filterwarnings("ignore", message=".*missing from|.*does not support")
        yield


def figure(panels: Sequence[Panel], title: str | None = None, titled: bool = True) -> Figure:
    """Several panels go in two columns."""
    columns = min(2, len(panels))
    heights = [
        max(p.height for p in panels[at : at + columns]) for at in range(0, len(panels), columns)
    ]
    width = _WIDTH_ALONE if titled and columns == 1 else columns * _WIDTH
    with _styled():
        drawn = Figure((width, sum(heights) + 0.4 * bool(title)), layout="constrained")
        cells = drawn.subfigures(len(heights), columns, squeeze=False, height_ratios=heights)
        for at, (panel, cell) in enumerate(zip(panels, cells.flat, strict=False)):
            # A few bars beside a tall panel are not stretched to its height.
            spare = heights[at // columns] - panel.height
            ratios = [panel.height, *[spare] * (spare > _MOST_STRETCH)]
            axes = cell.add_subplot(cell.add_gridspec(len(ratios), height_ratios=ratios)[0])
            panel.draw(axes)
            _finish(axes, panel.height)
            if titled:
                cell.suptitle(
                    short(panel.title, 60), x=0.02, ha="left", fontsize=11, fontweight="bold"
                )
        if title:
            drawn.suptitle(short(title, 90), fontsize=13, fontweight="bold")
        fonts.add_fallbacks(drawn)
    return drawn


def _finish(axes: Axes, height: float) -> None:
    """What every panel needs: whole numbers at its ticks, and labels that fit along its axes."""
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_formatter(), ticker.ScalarFormatter):
            axis.set_major_formatter(_WholeLabels(axis))
    axes.set_xlabel(_in_lines(axes.get_xlabel(), _LONGEST_LINE))
    axes.set_ylabel(_in_lines(axes.get_ylabel(), int(_LETTERS_PER_INCH * height)))


def _in_lines(label: str, room: int) -> str:
    """The unit of a long label gets a line of its own."""
    name, comma, unit = label.rpartition(", ")
    return f"{name},\n{unit}" if comma and len(label) > room else label


def checked(drawn: Figure, form: str = "png") -> Figure:
    """The same figure, after a warning of any names that it cannot show in that form."""
    fonts.check_figure(drawn, by_matplotlib=form != "svg")
    return drawn


def picture(drawn: Figure, form: str) -> bytes:
    """The figure as a file of its own. Figures in a page are checked with the page."""
    return rendered(checked(drawn, form), form)


def rendered(drawn: Figure, form: str) -> bytes:
    """As `png` or `svg`. The figure keeps its layout from then on."""
    content = io.BytesIO()
    with _styled():
        if engine := drawn.get_layout_engine():
            # Left to `savefig`, the layout would cost a second drawing.
            engine.execute(drawn)
            drawn.set_layout_engine(None)
        drawn.savefig(
            content, format=form, dpi=120, metadata={"Date": None} if form == "svg" else {}
        )
    return content.getvalue()


def time_scale(length: float, unit: str) -> times.Scale:
    """For an axis of that length. It holds at least two of the unit: 365 days, not 1 year."""
    scale = times.scale_for(length, unit)
    return scale if length * scale.factor >= 2 else times.scale_for(length / 2, unit)


def short(text: str, most: int = _LONGEST_LABEL) -> str:
    """Long names lose their middle, since their ends tell them apart."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def numbers(rows: Sequence[Estimate | None], factor: float) -> NDArray[np.float64]:
    """Values, lower and upper limits, with NaN for what is missing."""
    triples = [(each.value, each.low, each.high) if each else (None,) * 3 for each in rows]
    return np.asarray(np.array(triples, float).reshape(-1, 3).T * factor)


def values(rows: Sequence[Estimate | None], factor: float = 1) -> NDArray[np.float64]:
    return np.asarray(numbers(rows, factor)[0])


def line(
    axes: Axes, x: Any, rows: Sequence[Estimate | None], factor: float, number: int, **style: Any
) -> None:
    """A curve with its band."""
    value, low, high = numbers(rows, factor)
    colour = COLOURS[number % len(COLOURS)]
    if "marker" in style:
        # Where only a bound is known, a triangle stands there and points to the truth.
        for bound, other, marker in [(low, high, "^"), (high, low, "v")]:
            alone = (low != high) & ~np.isnan(bound) & (np.isnan(value) | (value == other))
            if alone.any():
                axes.scatter(np.asarray(x)[alone], bound[alone], marker=marker, color=colour)
                value[alone] = low[alone] = high[alone] = np.nan
    axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
    axes.plot(
        x, value, color=colour, linestyle=DASHES[number % len(DASHES)], linewidth=1.6, **style
    )


def legend(axes: Axes, labels: Sequence[str], title: str | None = None) -> None:
    """For the first lines that were drawn, beside the plot."""
    if len(labels) > 1:
        axes.legend(
            axes.lines[: len(labels)],
            [short(each, 28) for each in labels],
            title=title and short(title, 28),
            title_fontsize=SMALL,
            loc="upper left",
            bbox_to_anchor=(1, 1),
        )


def key_above(axes: Axes, handles: Sequence[Artist]) -> None:
    """In as many columns as fit."""
    if handles:
        widest = max(len(str(each.get_label())) for each in handles) + _SAMPLE_LETTERS
        columns = max(1, _KEY_LETTERS // widest)
        axes.legend(
            handles=handles,
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=columns,
            borderaxespad=0,
        )


def note(axes: Axes, text: str, at: tuple[float, float], **style: Any) -> None:
    """A little to the right of that point. An SVG would drop leading spaces."""
    axes.annotate(text, at, (4, 0), textcoords="offset points", fontsize=SMALL, **style)


def name_rows(axes: Axes, labels: Sequence[str]) -> None:
    """One row for each label, the first on top."""
    axes.set_yticks(range(len(labels)), [short(each) for each in labels], parse_math=False)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    axes.tick_params(axis="y", length=0)


def whiskers(
    axes: Axes, y: Any, rows: Sequence[Estimate | None], factor: float, **style: Any
) -> None:
    """Horizontal intervals. One that is open at an end gets an arrow head."""
    _, low, high = numbers(rows, factor)
    axes.hlines(y, low, high, **style)
    for limit, other, marker in [(low, high, ">"), (high, low, "<")]:
        if (is_open := np.isnan(other) & ~np.isnan(limit)).any():
            axes.scatter(
                limit[is_open], np.asarray(y)[is_open], marker=marker, color=style["color"]
            )


def plain_ticks(axis: Axis) -> None:
    """For a logarithmic axis, whose own labels are formulas."""
    low, high = axis.get_view_interval()
    few_decades = low > 0 and math.log10(high / low) < 2.5
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if few_decades else (1,)))
    axis.set_major_formatter(_WholeLabels(axis))
    axis.set_minor_formatter(ticker.NullFormatter())


class _WholeLabels(ticker.Formatter):
    """Each label has its own power of ten. A common one in the corner is easily missed."""

    def __init__(self, axis: Axis) -> None:
        self._axis = axis

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        low, high = sorted(self._axis.get_view_interval())
        # A tick at 0 may be off by rounding.
        zero = 1e-9 * (high - low) * (self._axis.get_scale() == "linear")
        ticks = [each if abs(each) > zero else 0 for each in values]
        sizes = [abs(each) for each in ticks if each and low <= each <= high]
        if not sizes or _LEAST_IN_FULL <= min(sizes) <= max(sizes) <= _MOST_IN_FULL:
            return [digits.plain(each, _DIGITS) for each in ticks]
        exact = (Decimal(f"{each:.{_DIGITS}g}").normalize() for each in ticks)
        return [f"{each:e}".replace("+", "") if each else "0" for each in exact]


def dots(axes: Axes, labels: list[str], rows: Sequence[Estimate | None], factor: float) -> None:
    places = range(len(labels))
    whiskers(axes, places, rows, factor, color=COLOURS[0], linewidth=2)
    axes.scatter(values(rows, factor), places, s=22, color=COLOURS[0], zorder=3)
    name_rows(axes, labels)
    axes.locator_params(axis="x", nbins=6)


def logarithmic_if_wide(axes: Axes, side: str, places: ArrayLike, factor: float) -> None:
    known = np.asarray(places, float)
    known = known[~np.isnan(known)]
    if known.size and 0 < factor * known.min() < known.max():
        axes.set(**{f"{side}scale": "log"})
        axes.autoscale(axis="x" if side == "x" else "y")
        plain_ticks(axes.xaxis if side == "x" else axes.yaxis)

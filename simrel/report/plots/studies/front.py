"""The panel of a search: what each step towards the first requirement costs in the aim."""

from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from simrel.engines.interface import Floats
from simrel.errors import printable
from simrel.model.measures import Key
from simrel.report.plots import canvas
from simrel.report.plots.canvas import COLOURS, GREY, Panel, PanelMakers
from simrel.report.quantities import quantity
from simrel.report.text.studies import requirements, sweep
from simrel.studies.optimising.goal import size_of
from simrel.studies.optimising.record import OptimumRecord
from simrel.studies.requirements import is_sized_by_rest

#: Values that span more than this factor get a logarithmic axis.
_WIDE = 30
_MOST_LABELS = 12
#: As shares of the plot: the width of a letter, the height of a line, and the widest label.
_LETTER, _LINE, _WIDEST = 0.014, 0.06, 0.4
_MOST_NINES = 0.9e-6


class _Axis(NamedTuple):
    """Where the variants lie. A share near 1 is placed by what it lacks, and labelled as it is."""

    #: Values, lower and upper limits.
    places: Floats
    label: str
    factor: float
    by_rest: bool
    is_logarithmic: bool

    @classmethod
    def of(cls, study: OptimumRecord, key: Key, variants: list[str]) -> "_Axis":
        shown_in = quantity(study, key[0], key[1])
        sizes = np.array([size_of(study[each], key) for each in variants]).T
        is_wide = bool(0 < _WIDE * sizes[0].min() < sizes[0].max())
        by_rest = is_sized_by_rest(key[0]) and (is_wide or 0 < sizes[0].max() < 1e-3)
        if is_sized_by_rest(key[0]) and not by_rest:
            sizes = 1 - sizes[[0, 2, 1]]
        factor = 1 if by_rest else shown_in.factor
        label = shown_in.after(canvas.short(requirements.row_name(study, key), 50))
        return cls(sizes * factor, label, factor, by_rest, is_wide or by_rest)

    @property
    def errors(self) -> Floats:
        value, low, high = self.places
        if self.is_logarithmic:
            low = np.maximum(low, value / _WIDE)
        return np.maximum(0, [value - low, high - value])

    def arrange(self, axes: Axes, side: str) -> None:
        axis = axes.xaxis if side == "x" else axes.yaxis
        axis.set_label_text(self.label)
        if self.is_logarithmic:
            axes.set(**{f"{side}scale": "log"})
            axes.autoscale(axis="x" if side == "x" else "y")
            canvas.plain_ticks(axis)
        if self.by_rest:
            axis.set_inverted(True)
            axis.set_major_formatter(lambda rest, _: _percent_without(rest))


def _percent_without(rest: float) -> str:
    """`99.999` for 1e-5. More nines would not fit side by side, and are counted."""
    lacking = Decimal(f"{rest:.3g}").normalize()
    if rest >= _MOST_NINES:
        return f"{(100 - 100 * lacking).normalize():f}"
    return f"{-lacking.adjusted()} nines" if lacking.as_tuple().digits == (1,) else ""


def makers(study: OptimumRecord) -> PanelMakers:
    return {"front": partial(_front if study._required else _finalists, study)}


def _front(study: OptimumRecord) -> Panel:
    requirement, key = next(iter(study._required.items()))
    variants = list(dict.fromkeys([*study.front, study.best.variant]))
    x, y = (_Axis.of(study, each, variants) for each in (key, study._goal.key))
    on_front, best = slice(len(study.front)), variants.index(study.best.variant)

    def draw(axes: Axes) -> None:
        across, up = x.places[0], y.places[0]
        axes.plot(across[on_front], up[on_front], color=GREY, linewidth=0.9)
        axes.errorbar(across, up, y.errors, x.errors, "none", ecolor=COLOURS[0], elinewidth=1)
        faces = [COLOURS[0] if study._verdicts[each] else "white" for each in variants]
        axes.scatter(across, up, s=22, facecolors=faces, edgecolors=COLOURS[0], zorder=3)
        if study.best.feasible:
            axes.plot(across[best], up[best], "*", ms=13, color=COLOURS[4], mec="black", zorder=5)
        limit = requirement.size if x.by_rest else requirement.limit * x.factor
        if limit > 0 or not x.is_logarithmic:
            axes.axvline(limit, color=COLOURS[1], linewidth=1, linestyle="--")
            top = axes.get_xaxis_transform()
            canvas.note(axes, "limit", (limit, 1), xycoords=top, va="top", color=COLOURS[1])
        axes.margins(0.1)
        x.arrange(axes, "x")
        y.arrange(axes, "y")
        _label_points(axes, study, variants, np.column_stack([across, up]))

    caption = (
        "No other setting tried beats these on both counts. The dashed line is the limit, filled "
        "dots are shown to meet every requirement, and a star marks the best."
    )
    return Panel("front", "What each step costs", caption, draw, 3.8, len(variants) > 1)


def _label_points(axes: Axes, study: OptimumRecord, variants: list[str], points: Floats) -> None:
    """On the side that the curve bends away from, the best first, and as far as there is room."""
    # The limits are worked out only when they are asked for.
    axes.get_xlim(), axes.get_ylim()
    places = (axes.transScale + axes.transLimits).transform(points)
    rises = (places[-1] - places[0]).prod() >= 0
    offset, side = ((-4, 6), "right") if rises else ((4, 6), "left")
    labelled: list[int] = []
    for at in (variants.index(study.best.variant), *range(len(variants))):
        text = printable(", ".join(sweep.values(study, variants[at])))
        width, room = _LETTER * (len(text) + 1), places[at, 0] if rises else 1 - places[at, 0]
        gaps = [abs(places[at] - places[each]) for each in labelled]
        is_clear = all(gap[1] > _LINE or gap[0] > width + _LETTER for gap in gaps)
        if is_clear and width < min(room, _WIDEST) and len(labelled) < _MOST_LABELS:
            labelled.append(at)
            axes.annotate(
                text, points[at], offset, textcoords="offset points", ha=side, fontsize=canvas.SMALL
            )
    if labelled:
        keys = canvas.short(", ".join(sweep.short_keys(study)), 64)
        axes.set_title(f"Labels: {keys}", loc="right", fontsize=canvas.SMALL, color=GREY)


def _finalists(study: OptimumRecord) -> Panel:
    """Without a requirement the front is the best setting alone."""
    variants = list(study.variants[: canvas.MOST_ROWS])
    x = _Axis.of(study, study._goal.key, variants)

    def draw(axes: Axes) -> None:
        axes.errorbar(x.places[0], range(len(variants)), None, x.errors, "o", color=COLOURS[0])
        canvas.name_rows(axes, [", ".join(sweep.values(study, each)) for each in variants])
        axes.locator_params(axis="x", nbins=6)
        x.arrange(axes, "x")

    caption = f"The best comes first. The labels give {', '.join(sweep.short_keys(study))}."
    height = canvas.height_for(len(variants))
    return Panel("front", "The best and the runners-up", caption, draw, height, len(variants) > 1)

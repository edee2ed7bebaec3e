"""The panels of a comparison: each variant against the first."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from simrel.model.measures import MEASURES, Estimate
from simrel.report import digits
from simrel.report.plots import canvas
from simrel.report.plots.canvas import GREY, Panel, PanelMakers
from simrel.report.text.studies import comparison, verdicts
from simrel.studies.comparing import ComparisonRecord

#: Ratios that span more than this factor get a logarithmic axis.
_WIDE_RATIOS = 5
#: These say the same as the down time or the production availability.
_TWINS = {"availability", "throughput"}


def makers(study: ComparisonRecord) -> PanelMakers:
    """Any measure of the system can be named."""
    others = (measure for measure, key in study._keys.items() if len(key) == 2)
    measures = dict.fromkeys([*_leading(study), *comparison.shown_measures(study), *others])
    found: PanelMakers = {"chances": partial(_chances, study)} if study._doubt else {}
    return found | {f"compare-{each}": partial(_compared, study, each) for each in measures}


def _leading(study: ComparisonRecord) -> list[str]:
    return [key[0] for key in study._leading]


def _is_telling(study: ComparisonRecord, measure: str, rows: list[Estimate], same: float) -> bool:
    """`same` is the value of a row that shows no difference."""
    value, low, high = canvas.numbers(rows, 1) - same
    if measure in _leading(study) and not digits.is_percentile(measure):
        return bool((np.isfinite(value + low + high) & ((low != 0) | (high != 0))).any())
    # The shape of a law may move a tail and leave the means alone.
    is_wanted = measure == "capital" or (bool(study._subject) and measure not in _TWINS)
    is_clear = bool(((low > 0) | (high < 0)).any())
    return is_wanted and is_clear and measure in comparison.shown_measures(study)


def _chances(study: ComparisonRecord) -> Panel | None:
    assert study._doubt is not None
    names, first = comparison.chance_labels(study), study.variants[0]
    odds = [each for each in study._doubt.odds if each.key in names and each.variant != first]
    if not (odds := odds[: canvas.MOST_ROWS]):
        return None
    labels = [
        f"{canvas.short(e.variant, 16)}: {names[e.key].replace(MEASURES['mtsf'], 'MTSF')}"
        for e in odds
    ]
    rows: list[Estimate | None] = [Estimate("", "", None, *each.better) for each in odds]

    def draw(axes: Axes) -> None:
        canvas.dots(axes, labels, rows, 100)
        axes.axvline(50, color=GREY, linewidth=0.8, linestyle="--")
        axes.set(xlim=(-2, 102), xlabel=f"Chance of beating {canvas.short(first, 24)}, %")

    caption = "At the dashed line it is a toss-up. The other plots take the inputs as certain."
    title = "Given the doubt about the inputs"
    return Panel("chances", title, caption, draw, canvas.height_for(len(labels)))


def _compared(study: ComparisonRecord, measure: str) -> Panel | None:
    first, *others = study.variants[: canvas.MOST_ROWS]
    key = study._keys[measure]
    names, shown_in = [name for name in others if key in study[name]], verdicts.unit(study, key)
    if key not in study[first] or not names:
        return None
    ratios = verdicts.ratios(study, measure)
    rows = [ratios.get(name) or study.difference(name, key) for name in names]
    values = (shown_in.of(study[name]).written(study[name][key]) for name in (first, *names))
    labels = [
        f"{canvas.short(name, 24)}: {value or interval}"
        for name, (value, interval) in zip((first, *names), values, strict=True)
    ]

    def draw(axes: Axes) -> None:
        canvas.dots(axes, labels, [None, *rows], 1 if ratios else shown_in.factor)
        axes.axvline(1 if ratios else 0, color=GREY, linewidth=0.8, linestyle="--")
        axes.scatter([1 if ratios else 0], [0], s=22, color=GREY, marker="s")
        against = f"{relation.capitalize()} {canvas.short(first, 24)}"
        if ratios:
            axes.set_xlabel(against + f"; values in {shown_in.unit}" * bool(shown_in.unit))
            canvas.logarithmic_if_wide(axes, "x", [1, *canvas.values(rows)], _WIDE_RATIOS)
        else:
            axes.set_xlabel(shown_in.of_difference.after(against))

    relation = "ratio to" if ratios else "difference from"
    caption = f"Each variant's value, and its {relation} the first."
    caption += " An interval that crosses the dashed line shows none." * bool(study.confidence)
    title = verdicts.label(study, measure) + " (inputs as written)" * bool(study._doubt)
    is_telling = _is_telling(study, measure, rows, 1 if ratios else 0)
    return Panel(measure, title, caption, draw, canvas.height_for(len(labels)), is_telling)

"""The panels of a comparison: each variant against the first."""

from functools import partial

from matplotlib.axes import Axes

from simrel.model.measures import MEASURES, Estimate
from simrel.report.plots import canvas
from simrel.report.plots.canvas import GREY, Panel, PanelMakers
from simrel.report.quantities import quantity
from simrel.report.text.studies import comparison, verdicts
from simrel.studies.comparing import ComparisonRecord

#: Ratios that span more than this factor get a logarithmic axis.
_WIDE_RATIOS = 5


def makers(study: ComparisonRecord) -> PanelMakers:
    # These say the same as the down time and the throughput.
    twins = {"availability": "unavailability", "production_availability": "throughput"}
    measures = comparison.shown_measures(study)
    shown = [each for each in measures if twins.get(each) not in measures]
    found: PanelMakers = {"chances": partial(_chances, study)} if study._doubt else {}
    return found | {f"compare-{measure}": partial(_compared, study, measure) for measure in shown}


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
    names, shown_in = [name for name in others if key in study[name]], quantity(study, measure)
    if key not in study[first] or not names:
        return None
    ratios = verdicts.ratios(study, measure)
    rows = [None, *(ratios.get(name) or study.difference(name, key) for name in names)]
    values = (shown_in.of(study[name]).written(study[name][key]) for name in (first, *names))
    labels = [
        f"{canvas.short(name, 24)}: {value or interval}"
        for name, (value, interval) in zip((first, *names), values, strict=True)
    ]

    def draw(axes: Axes) -> None:
        canvas.dots(axes, labels, rows, 1 if ratios else shown_in.factor)
        axes.axvline(1 if ratios else 0, color=GREY, linewidth=0.8, linestyle="--")
        axes.scatter([1 if ratios else 0], [0], s=22, color=GREY, marker="s")
        against = f"{relation.capitalize()} {canvas.short(first, 24)}"
        if ratios:
            axes.set_xlabel(against + f"; values in {shown_in.unit}" * bool(shown_in.unit))
            canvas.logarithmic_if_wide(axes, "x", [1, *canvas.numbers(rows, 1)[0]], _WIDE_RATIOS)
        else:
            axes.set_xlabel(shown_in.of_difference.after(against))

    relation = "ratio to" if ratios else "difference from"
    caption = f"Each variant's value, and its {relation} the first."
    caption += " An interval that crosses the dashed line shows none." * bool(study.confidence)
    title = verdicts.label(study, measure) + " (inputs as written)" * bool(study._doubt)
    return Panel(measure, title, caption, draw, canvas.height_for(len(labels)))

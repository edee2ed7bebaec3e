"""The panels of a study of the doubt: what a measure could be, and a tornado chart of why."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from simrel.model.measures import Key
from simrel.report.plots import canvas
from simrel.report.plots.canvas import COLOURS, GREY, Panel, PanelMakers
from simrel.report.text.studies import uncertainty as text
from simrel.studies.uncertainty.study import CHANCES, UncertaintyRecord

_MOST_BARS, _LEAST_SHARE = 12, 0.01
#: Values that span more than this factor get a logarithmic axis.
_WIDE = 20


def makers(study: UncertaintyRecord) -> PanelMakers:
    found: PanelMakers = {}
    shown = text.shown_keys(study)
    for key in (text.driven_keys(study) or shown)[:2]:
        # A row of nines would make a level line, so its complement is drawn.
        key = key if key in shown else study._mirrors[key].key
        name = ":".join(key[:2]).removesuffix(":system")
        found[f"range-{name}"] = partial(_range, study, key)
        if len(study._inputs) > 1:
            found[f"tornado-{name}"] = partial(_tornado, study, key)
    return found


def _value_axis(axes: Axes, study: UncertaintyRecord, key: Key) -> None:
    axes.set_xlabel(canvas.short(text.unit(study, key).after(text.label(study, key)), 80))
    if 0 < _WIDE * axes.dataLim.x0 < axes.dataLim.x1:
        axes.set_xscale("log")
        axes.autoscale(axis="x")
        canvas.plain_ticks(axes.xaxis)
    else:
        axes.locator_params(axis="x", nbins=6)


def _range(study: UncertaintyRecord, key: Key) -> Panel | None:
    row, factor = study[key], text.unit(study, key).factor
    if key not in study._quantiles or row.p05 is None or row.p95 is None:
        return None
    values, ends = study._quantiles[key] * factor, (row.p05 * factor, row.p95 * factor)
    limits = [each.requirement.limit * factor for each in study._targets if each.key == key]
    for each in study._targets:
        if each.key != key == (mirror := study._mirrors[each.key]).key:
            limits.append(mirror.limit_of(each.requirement) * factor)
    reach = values[-1] - values[0]
    limits = [each for each in limits if values[0] - reach < each < values[-1] + reach]

    def draw(axes: Axes) -> None:
        band = axes.axvspan(*ends, color=COLOURS[5], alpha=0.2, linewidth=0, label="9 times in 10")
        axes.plot(values, 100 * CHANCES, color=COLOURS[0], linewidth=1.8)
        lines = [axes.axvline(e, color=COLOURS[1], linestyle="--", label="Target") for e in limits]
        canvas.key_above(axes, [band, *lines[:1]])
        axes.set(ylim=(0, 100), ylabel="Chance that it is lower, %")
        _value_axis(axes, study, key)

    caption = "The spread is doubt about the inputs. It is not simulation noise."
    title = f"What it could be: {text.label(study, key, True)}"
    return Panel("range", title, caption, draw, is_telling=bool(row.p05 < row.p95))


def _tornado(study: UncertaintyRecord, key: Key) -> Panel | None:
    drivers = [each for each in study._drivers[key][:_MOST_BARS] if each.share > _LEAST_SHARE]
    if not drivers:
        return None
    factor = text.unit(study, key).factor
    drivers.sort(key=lambda each: -abs(each.if_longer - each.if_shorter))
    ends = np.array([(each.if_shorter, each.if_longer) for each in drivers]) * factor
    centre = study._centres[key] * factor

    def draw(axes: Axes) -> None:
        names = "Its times are shorter", "Its times are longer"
        for side, colour in zip(ends.T, COLOURS[:2], strict=True):
            axes.hlines(range(len(drivers)), centre, side, color=colour, linewidth=11)
        axes.axvline(centre, color=GREY, linewidth=0.8)
        canvas.name_rows(axes, [f"{canvas.short(e.of, 30)}  {e.share:.0%}" for e in drivers])
        canvas.key_above(
            axes, [Patch(color=c, label=n) for c, n in zip(COLOURS, names, strict=False)]
        )
        _value_axis(axes, study, key)

    caption = (
        "Each bar is the range that the doubt about one input would give alone. Beside its name is "
        "its share of all the doubt. Data on the top ones are worth the most."
    )
    title = f"What drives the doubt: {text.label(study, key, True)}"
    height = canvas.height_for(len(drivers) + 2)
    return Panel("tornado", title, caption, draw, height, is_telling=len(drivers) > 1)

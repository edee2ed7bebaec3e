"""The panels of a sweep: a measure against the varied keys, or against time."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from simrel.model.measures import MEASURES, Key
from simrel.report.plots import canvas, visibility
from simrel.report.plots.canvas import COLOURS, GREY, MARKERS, Panel, PanelMakers
from simrel.report.quantities import CHANCE
from simrel.report.text.studies import sweep
from simrel.results import nines
from simrel.scenario.overrides import write_value
from simrel.studies import grids
from simrel.studies.sweeping import SweepRecord, deciding_row

_MOST_CURVES = 12
#: Values that span more than this factor get a logarithmic axis.
_WIDE_VALUES = 100
_LIMIT_DASHES = (0, (1, 1.5))
#: By verdict on the requirements: the words for a setting's mark, and the mark.
_VERDICTS: dict[bool | None, tuple[str, dict[str, Any]]] = {
    False: ("\N{MULTIPLICATION SIGN} misses a requirement", {"marker": "x", "s": 55, "c": "black"}),
    None: ("○ undecided", {"s": 90, "facecolors": "none", "edgecolors": "black"}),
}


def makers(study: SweepRecord) -> PanelMakers:
    found: PanelMakers = {}
    drawn: list[list[Key]] = []
    for rows in study._shown:
        keys = _readable(study, rows)
        if keys == rows and keys in drawn:
            continue
        judged = None if drawn else deciding_row(keys)
        name = ":".join(rows[0][:2]).removesuffix(":system")
        found[f"sweep-{name}"] = partial(_swept, study, keys, judged)
        drawn.append(keys)
    return found


def _readable(study: SweepRecord, keys: list[Key]) -> list[Key]:
    """Rows of nines would make a level line, so their complements are drawn."""
    results = [study[name] for name in study.variants]
    if study._has_many_nines and any(
        nines.complement(each, each[keys[-1]]) for each in results if keys[-1] in each
    ):
        return [cast(Key, (nines.COMPLEMENTS[key[0]], *key[1:])) for key in keys]
    return keys


def _swept(study: SweepRecord, keys: list[Key], judged: Key | None) -> Panel:
    """`judged` is the row at which the best setting is marked."""
    measure, of = keys[0][0], keys[0][1]
    shown_in, words = sweep.quantity_of(study, keys), MEASURES[measure]
    if measure == "unavailability" and study._has_many_nines:
        shown_in, words = CHANCE, "Unavailability"
    names = list(dict.fromkeys(key[1] for key in keys))

    def draw(axes: Axes) -> None:
        over_time = len(keys) > len(names)
        (_against_time if over_time else _against_key)(axes, study, keys, judged, shown_in.factor)
        limits = [each * shown_in.factor for each in _limits(study, keys)]
        for limit in limits:
            axes.axhline(limit, color="black", linewidth=1, linestyle=_LIMIT_DASHES)
        _explain_marks(axes, study, bool(limits), bool(judged))
        values = np.concatenate([np.asarray(line.get_ydata()) for line in axes.lines])
        if not over_time or study._has_many_nines:
            canvas.logarithmic_if_wide(axes, "y", values, _WIDE_VALUES)
        axes.set_ylabel(shown_in.after("MTSF" if measure == "mtsf" else words))

    title = words + (f" ({of})" if names != ["system"] and len(names) == 1 else "")
    caption = "Bands are intervals, and a lone triangle is a one-sided bound. " * bool(
        study.confidence
    )
    caption += "A star marks the best setting." * bool(judged)
    is_telling = bool(judged or list(_limits(study, keys))) or _changes(study, keys)
    return Panel(measure, title, caption, draw, 3.2, is_telling)


def _changes(study: SweepRecord, keys: list[Key]) -> bool:
    """Settings share their random numbers, so they may differ though their bands overlap."""
    first, *others = study.variants
    known = [(each, key) for each in others for key in keys if key in study[each]]
    differences = (study.difference(each, key) for each, key in known if key in study[first])
    rows = [study[each].get(key) for each in study.variants for key in keys]
    return visibility.has_shape(rows) or any(map(visibility.is_clear_of_zero, differences))


def _limits(study: SweepRecord, keys: list[Key]) -> Iterator[float]:
    """Those of the requirements on these rows, or on the rows of nines that they stand for."""
    for requirement, key in study._required.items():
        rest = cast(Key, (nines.COMPLEMENTS.get(key[0]), *key[1:]))
        if key in keys:
            yield requirement.limit
        elif rest in keys and rest[0] not in nines.AMOUNTS:
            yield requirement.size
        elif rest in keys:
            # An amount lacks so much of a whole, which must be the same in every setting.
            amount, share = nines.AMOUNTS[rest[0]]
            rows = [(e.get(amount), e.get(share)) for e in study._results.values()]
            wholes = [a.value / s.value for a, s in rows if a and s and a.value and s.value]
            if wholes and np.allclose(wholes, wholes[0], rtol=1e-9, atol=0):
                is_share = key[0] == share
                yield wholes[0] * requirement.size if is_share else wholes[0] - requirement.limit


def _mark_verdicts(
    axes: Axes, study: SweepRecord, variants: Sequence[str], key: Key, x: ArrayLike, factor: float
) -> None:
    """The settings that are not shown to meet the requirements."""
    value, low, high = canvas.numbers([study[each].get(key) for each in variants], factor)
    y = np.where(np.isnan(value), np.fmax(low, high), value)
    for verdict, (_, style) in _VERDICTS.items():
        if (chosen := np.array([study._verdicts[each] is verdict for each in variants])).any():
            axes.scatter(np.asarray(x)[chosen], y[chosen], zorder=4, **style)


def _explain_marks(axes: Axes, study: SweepRecord, has_limit: bool, is_judged: bool) -> None:
    """Above the plot, since a picture has no caption."""
    words = [text for each, (text, _) in _VERDICTS.items() if each in study._verdicts.values()]
    if words and is_judged and study._has_a_winner and study.best and study.best.feasible:
        words.append("★ the best of the rest")
    if words := words + ["dotted black line: the limit"] * has_limit:
        lines = (";  ".join(words[at : at + 2]) for at in range(0, len(words), 2))
        axes.set_title("\n".join(lines), loc="left", fontsize=canvas.SMALL, color=GREY)


def _mark_best(
    axes: Axes, study: SweepRecord, judged: Key | None, x: float | None, factor: float
) -> None:
    if study._has_a_winner and (best := study.best) and best.feasible and judged and x is not None:
        value = canvas.values([study[best.variant].get(judged)], factor)
        axes.scatter([x], value, marker="*", s=170, color=COLOURS[4], edgecolor="black", zorder=5)


def _against_time(
    axes: Axes, study: SweepRecord, keys: list[Key], judged: Key | None, factor: float
) -> None:
    keys = [key for key in keys if key[1] == keys[0][1]]
    variants = study.variants[:: -(-len(study.variants) // _MOST_CURVES)]
    instants = np.array([key[-1] for key in keys], float)
    scale = canvas.time_scale(instants.max(), study.time_unit)
    for number, variant in enumerate(variants):
        canvas.line(
            axes,
            instants * scale.factor,
            [study[variant].get(key) for key in keys],
            factor,
            number,
        )
    ends = [instants[-1] * scale.factor] * len(variants)
    _mark_verdicts(axes, study, variants, keys[-1], ends, factor)
    labels = [", ".join(sweep.values(study, variant)) for variant in variants]
    canvas.legend(axes, labels, ", ".join(sweep.short_keys(study)))
    at = study.best and study.best.estimate.time
    _mark_best(axes, study, judged, at and at * scale.factor, factor)
    axes.set_xlabel(f"t, {scale.name}")


def _against_key(
    axes: Axes, study: SweepRecord, keys: list[Key], judged: Key | None, factor: float
) -> None:
    first, *second = study._axes.values()
    families = [write_value(each) for each in second[0]] if second else [""]
    variants = np.array(study.variants, object).reshape(len(first), -1)
    x = _place_values(axes, first, sweep.short_keys(study)[0])
    order, labels = np.argsort(x), []
    curves = list(itertools.product(enumerate(families), keys))
    for number, ((column, family), key) in enumerate(curves[:: -(-len(curves) // _MOST_CURVES)]):
        rows = [study[variant].get(key) for variant in variants[order, column]]
        canvas.line(
            axes,
            x[order],
            rows,
            factor,
            number,
            marker=MARKERS[number % len(MARKERS)],
            markersize=3.5,
        )
        _mark_verdicts(axes, study, list(variants[order, column]), key, x[order], factor)
        labels.append(", ".join(filter(None, [key[1] * (len(keys) > 1), family])))
    canvas.legend(axes, labels, sweep.short_keys(study)[1] if second else None)
    if study.best:
        _mark_best(
            axes,
            study,
            judged,
            x[study.variants.index(study.best.variant) // len(families)],
            factor,
        )


def _place_values(axes: Axes, values: list[object], key: str) -> NDArray[np.float64]:
    """Numbers of one form get a true axis. Anything else is spaced evenly."""
    places = grids.positions(values)
    forms = {form for _, form in places}
    if len(places) < len(values) or len(forms) > 1:
        axes.set_xticks(
            range(len(values)), [canvas.short(write_value(v), 14) for v in values], parse_math=False
        )
        axes.set_xlabel(canvas.short(key, 70))
        return np.arange(len(values), dtype=float)
    x, form = np.array([number for number, _ in places]), forms.pop()
    if x.min() > 0 and x.max() > 20 * x.min() and np.median(x) < x.max() / 4:
        axes.set(xscale="log", xlim=(x.min() / 1.2, x.max() * 1.2))
        canvas.plain_ticks(axes.xaxis)
    elif len(x) <= 10 and (x == x.round()).all():
        axes.set_xticks(x)
    axes.set_xlabel(canvas.short(key, 60) + (", factor" if form == "x" else form and f", {form}"))
    return x

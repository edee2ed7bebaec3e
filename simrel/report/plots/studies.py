"""The panels of a comparison, a sweep, a ranking and a verification."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from simrel.model.measures import MEASURES, Estimate, Key
from simrel.report import times
from simrel.report.plots import canvas
from simrel.report.plots.canvas import COLOURS, GREY, MARKERS, Panel
from simrel.report.plots.plant import PanelMakers
from simrel.report.quantities import CHANCE, quantity
from simrel.report.text import headlines
from simrel.report.text.studies import comparison, ranking, sweep
from simrel.results import nines
from simrel.scenario.overrides import write_value
from simrel.studies import grids, retiming
from simrel.studies.comparing import ComparisonRecord
from simrel.studies.ranking import ADDITIONS, MORE_BUFFER, MORE_RIDE_THROUGH, RankingRecord
from simrel.studies.sweeping import SweepRecord, deciding_row
from simrel.studies.verifying import VerificationRecord

_MOST_ROWS = 30
_MOST_CURVES = 12
#: Values, and ratios, that span more than these factors get a logarithmic axis.
_WIDE_VALUES, _WIDE_RATIOS = 100, 5
#: The headlines that are labelled with a name alone.
_BY_NAME = {"downtime_share", "unit_availability"}
_LIMIT_DASHES = (0, (1, 1.5))
#: By verdict on the requirements: the words for a setting's mark, and the mark.
_VERDICTS: dict[bool | None, tuple[str, dict[str, Any]]] = {
    False: ("\N{MULTIPLICATION SIGN} misses a requirement", {"marker": "x", "s": 55, "c": "black"}),
    None: ("○ too close to call", {"s": 90, "facecolors": "none", "edgecolors": "black"}),
}


def _dots(axes: Axes, labels: list[str], rows: list[Estimate | None], factor: float) -> None:
    places = range(len(labels))
    canvas.whiskers(axes, places, rows, factor, color=COLOURS[0], linewidth=2)
    axes.scatter(canvas.numbers(rows, factor)[0], places, s=22, color=COLOURS[0], zorder=3)
    canvas.name_rows(axes, labels)
    axes.locator_params(axis="x", nbins=6)


def _logarithmic_if_wide(axes: Axes, side: str, values: ArrayLike, factor: float) -> None:
    known = np.asarray(values, float)
    known = known[~np.isnan(known)]
    if known.size and 0 < factor * known.min() < known.max():
        axes.set(**{f"{side}scale": "log"})
        axes.autoscale(axis="x" if side == "x" else "y")
        canvas.plain_ticks(axes.xaxis if side == "x" else axes.yaxis)


def of_comparison(study: ComparisonRecord) -> PanelMakers:
    # These say the same as the down time and the throughput.
    twins = {"availability": "unavailability", "production_availability": "throughput"}
    measures = comparison.shown_measures(study)
    shown = [each for each in measures if twins.get(each) not in measures]
    makers: PanelMakers = {"chances": partial(_chances, study)} if study._doubt else {}
    return makers | {f"compare-{measure}": partial(_compared, study, measure) for measure in shown}


def _chances(study: ComparisonRecord) -> Panel | None:
    assert study._doubt is not None
    names, first = comparison.chance_labels(study), study.variants[0]
    odds = [each for each in study._doubt.odds if each.key in names and each.variant != first]
    if not (odds := odds[:_MOST_ROWS]):
        return None
    labels = [
        f"{canvas.short(e.variant, 16)}: {names[e.key].replace(MEASURES['mtsf'], 'MTSF')}"
        for e in odds
    ]
    rows: list[Estimate | None] = [Estimate("", "", None, *each.better) for each in odds]

    def draw(axes: Axes) -> None:
        _dots(axes, labels, rows, 100)
        axes.axvline(50, color=GREY, linewidth=0.8, linestyle="--")
        axes.set(xlim=(-2, 102), xlabel=f"Chance of beating {canvas.short(first, 24)}, %")

    caption = "At the dashed line it is a toss-up. The other plots take the inputs as certain."
    title = "Given the doubt about the inputs"
    return Panel("chances", title, caption, draw, canvas.height_for(len(labels)))


def _compared(study: ComparisonRecord, measure: str) -> Panel | None:
    first, *others = study.variants[:_MOST_ROWS]
    key = study._keys[measure]
    names, shown_in = [name for name in others if key in study[name]], quantity(study, measure)
    if key not in study[first] or not names:
        return None
    ratios = comparison.ratios(study, measure)
    rows = [None, *(ratios.get(name) or study.difference(name, key) for name in names)]
    values = (shown_in.of(study[name]).written(study[name][key]) for name in (first, *names))
    labels = [
        f"{canvas.short(name, 24)}: {value or interval}"
        for name, (value, interval) in zip((first, *names), values, strict=True)
    ]

    def draw(axes: Axes) -> None:
        _dots(axes, labels, rows, 1 if ratios else shown_in.factor)
        axes.axvline(1 if ratios else 0, color=GREY, linewidth=0.8, linestyle="--")
        axes.scatter([1 if ratios else 0], [0], s=22, color=GREY, marker="s")
        against = f"{relation.capitalize()} {canvas.short(first, 24)}"
        if ratios:
            axes.set_xlabel(against + f"; values in {shown_in.unit}" * bool(shown_in.unit))
            _logarithmic_if_wide(axes, "x", [1, *canvas.numbers(rows, 1)[0]], _WIDE_RATIOS)
        else:
            axes.set_xlabel(shown_in.of_difference.after(against))

    relation = "ratio to" if ratios else "difference from"
    caption = f"Each variant's value, and its {relation} the first."
    caption += " An interval that crosses the dashed line shows none." * bool(study.confidence)
    title = comparison.label(study, measure) + " (inputs as written)" * bool(study._doubt)
    return Panel(measure, title, caption, draw, canvas.height_for(len(labels)))


def of_sweep(study: SweepRecord) -> PanelMakers:
    makers: PanelMakers = {}
    drawn: list[list[Key]] = []
    for rows in study._shown:
        keys = _readable(study, rows)
        if keys == rows and keys in drawn:
            continue
        judged = None if drawn else deciding_row(keys)
        name = ":".join(rows[0][:2]).removesuffix(":system")
        makers[f"sweep-{name}"] = partial(_swept, study, keys, judged)
        drawn.append(keys)
    return makers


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
            _logarithmic_if_wide(axes, "y", values, _WIDE_VALUES)
        axes.set_ylabel(shown_in.after("MTSF" if measure == "mtsf" else words))

    title = words + (f" of {of}" if names != ["system"] and len(names) == 1 else "")
    caption = "Bands are intervals, and a lone triangle is a one-sided bound. " * bool(
        study.confidence
    )
    return Panel(measure, title, caption + "A star marks the best setting." * bool(judged), draw)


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
        axes.set_title("    ".join(words), loc="left", fontsize=8, color=GREY)


def _mark_best(
    axes: Axes, study: SweepRecord, judged: Key | None, x: float | None, factor: float
) -> None:
    if study._has_a_winner and (best := study.best) and best.feasible and judged and x is not None:
        value = canvas.numbers([study[best.variant].get(judged)], factor)[0]
        axes.scatter([x], value, marker="*", s=170, color=COLOURS[4], edgecolor="black", zorder=5)


def _against_time(
    axes: Axes, study: SweepRecord, keys: list[Key], judged: Key | None, factor: float
) -> None:
    keys = [key for key in keys if key[1] == keys[0][1]]
    variants = study.variants[:: -(-len(study.variants) // _MOST_CURVES)]
    instants = np.array([key[-1] for key in keys], float)
    scale = times.scale_for(instants.max(), study.time_unit)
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


def of_ranking(study: RankingRecord) -> PanelMakers:
    modest = ["lower_failure_rate", "shorter_repair", *ADDITIONS[1:], ADDITIONS[0]]
    modest, retimed = [*modest, MORE_RIDE_THROUGH, MORE_BUFFER], list(retiming.FACTORS)
    leading = ranking.measures(study)[0]
    output = partial(_gains, study, "production_availability", modest)
    return {
        "gains": partial(_gains, study, leading, modest),
        "potential": partial(_gains, study, leading, ["never_failing"]),
        **({"output": output} if leading == "availability" else {}),
        "profit": partial(_gains, study, "profit", modest),
        "intervals": partial(_gains, study, leading, retimed),
        "intervals-profit": partial(_gains, study, "profit", retimed),
    }


def _gains(study: RankingRecord, measure: str, changes: list[str]) -> Panel | None:
    found = dict(itertools.islice(ranking.by_name(study, measure, changes).items(), _MOST_ROWS))
    if not found:
        return None
    title, unit = ranking.shown_in(study, measure)
    offsets = {"lower_failure_rate": -0.17, "shorter_repair": 0.17}
    offsets |= {retiming.MORE_OFTEN: -0.17, retiming.LESS_OFTEN: 0.17, MORE_BUFFER: 0.25}

    def draw(axes: Axes) -> None:
        for number, change in enumerate(changes):
            rows = [each.get(change) for each in found.values()]
            if any(rows):
                y, colour = np.arange(len(rows)) + offsets.get(change, 0), COLOURS[number]
                canvas.whiskers(axes, y, rows, unit.factor, color=colour, linewidth=2)
                x = canvas.numbers(rows, unit.factor)[0]
                label = canvas.short(ranking.words(study, change))
                axes.scatter(x, y, s=24, color=colour, marker=MARKERS[number], label=label)
        axes.axvline(0, color=GREY, linewidth=0.8)
        canvas.name_rows(axes, list(found))
        axes.set_xlabel(unit.unit)
        if len(changes) > 1:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    title += " by never failing" * (len(changes) == 1)
    title += " by other intervals" * (retiming.MORE_OFTEN in changes)
    caption = "What each change, made alone, would gain."
    return Panel(measure, title, caption, draw, 0.3 + canvas.height_for(len(found)))


def of_verification(study: VerificationRecord) -> PanelMakers:
    return {"agreement": partial(_agreement, study)}


def _agreement(study: VerificationRecord) -> Panel | None:
    exact = {check.simulated: check.exact for check in study.checks}
    lines = [line for _, each in headlines.sections(study.simulation) for line in each]
    lines = [
        line._replace(label=f"{line.label}: share") if line.estimate.measure in _BY_NAME else line
        for line in lines
    ]
    pairs = [(line, right) for line in lines if (right := exact.get(line.estimate))][:_MOST_ROWS]
    if not pairs:
        return None
    ratios = [canvas.numbers([line.estimate], 100 / right)[:, 0] - 100 for line, right in pairs]
    rows: list[Estimate | None] = [
        Estimate("", "", None, each[0], each[1], each[2]) for each in ratios
    ]

    def draw(axes: Axes) -> None:
        _dots(axes, [line.label.strip() for line, _ in pairs], rows, 1)
        axes.axvline(0, color=COLOURS[1], linewidth=1)
        axes.set_xlabel("Simulated less exact, % of the exact value")

    caption = "They agree where an interval crosses the line."
    return Panel(
        "agreement",
        "Simulation against the exact values",
        caption,
        draw,
        canvas.height_for(len(pairs)),
    )

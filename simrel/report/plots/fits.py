"""Probability plots: each fitted law against the data's own curve, on Weibull paper."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from simrel.fitting.scenario_writer import provenance
from simrel.fitting.statistics import diagnostics
from simrel.fitting.table_fit import BASE, SampleFit, TableFit
from simrel.report import digits
from simrel.report.plots import canvas
from simrel.report.plots.canvas import COLOURS, DASHES, Panel
from simrel.report.times import plural

MOST_PLOTS = 24
_MOST_POINTS = 300
_SHARES = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.999])
_LAWS = ["exponential", "weibull", "lognormal", "gamma"]


def panels(fit: TableFit) -> list[Panel]:
    """A plot for each of the largest samples that have single times."""
    drawable = [each for each in fit.fits[BASE].items() if each[1].candidates[0].aic is not None]
    largest = dict(sorted(drawable, key=lambda each: -each[1].candidates[0].events)[:MOST_PLOTS])
    return [
        Panel(
            subject.name,
            f"{subject.name}: {subject.quantity}",
            f"Chosen: {fitted.candidates[0].law}. {provenance(fitted, fit.request.confidence)}.",
            partial(_draw, fitted, fit.time_unit),
        )
        for subject, fitted in drawable
        if subject in largest
    ]


def _draw(fitted: SampleFit, unit: str, axes: Axes) -> None:
    sample = fitted.sample
    is_exact = sample.lower_bounds is None
    times, shares = (diagnostics.kaplan_meier if is_exact else diagnostics.turnbull)(sample)
    times, heights = times[shares < 1], np.log(-np.log1p(-shares[shares < 1]))
    # If all ended between two inspections, there is no point to draw.
    ends = times if len(times) else sample.times
    low, high = (heights[0], heights[-1]) if len(times) else (-2, 1)
    kept = np.arange(len(times))
    if len(times) > _MOST_POINTS:
        # Evenly along the height, so that both tails keep their points.
        levels = np.searchsorted(
            np.maximum.accumulate(heights), np.linspace(low, high, _MOST_POINTS)
        )
        kept = np.unique(levels.clip(max=len(times) - 1))
    axes.plot(
        times[kept],
        heights[kept],
        "o",
        color="black",
        markersize=2.5 if len(kept) > 12 else 4,
        zorder=4,
    )
    margin = 1.1 if ends.max() > 1.5 * ends.min() or is_exact else 2
    grid = np.geomspace(ends.min() / margin, ends.max() * margin, 80)
    for law in fitted.candidates:
        number, width = _LAWS.index(law.law), 2.2 if law is fitted.candidates[0] else 1
        height = np.log(np.maximum(law.hazard(grid), 1e-300))
        axes.plot(grid, height, color=COLOURS[number], linestyle=DASHES[number], linewidth=width)
    names = [law.law for law in fitted.candidates]
    canvas.legend(
        axes, ["Kaplan-Meier" if is_exact else "Turnbull", f"{names[0]} (chosen)", *names[1:]]
    )
    axes.set_yticks(np.log(-np.log1p(-_SHARES)), [digits.plain(100 * each) for each in _SHARES])
    axes.set(xscale="log", xlim=(grid[0], grid[-1]), ylim=(low - 0.5, high + 0.5))
    axes.set(xlabel=f"Time, {plural(unit)}", ylabel="Ended by then, %")
    canvas.plain_ticks(axes.xaxis)

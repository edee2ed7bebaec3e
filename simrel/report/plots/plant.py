"""The panels about one plant, by name."""

from functools import partial

from simrel.report.plots import bars, curves, periods, production, timeline, visibility
from simrel.report.plots.canvas import PanelMakers
from simrel.studies.curves import PlotData


def makers(data: PlotData, is_brief: bool = False) -> PanelMakers:
    """In brief panels, bars that are too short to see are joined or left out."""
    result, least = data.result, visibility.LEAST_SHARE * is_brief
    return {
        "periods": lambda: periods.of_system(data.by_period, data.plant),
        "fleet": partial(periods.of_fleets, data),
        "money": partial(periods.of_money, result),
        "losses": partial(bars.losses_by_cause, data, least),
        "equipment": partial(bars.losses_by_component, data, least),
        "line": partial(production.line, result),
        "buffers": partial(production.buffers, result),
        "availability": partial(curves.availability, data),
        "reliability": partial(curves.reliability, data),
        "maintainability": partial(curves.maintainability, data),
        "spread": partial(curves.spread, data),
        "phases": partial(bars.phases, data, is_brief),
        "pareto": partial(bars.causes_of_down_time, data, least),
        "failures": partial(bars.causes_of_failures, data, least),
        "crews": partial(bars.crews, result),
        "spares": partial(bars.spares, result),
        "resources": partial(bars.resources, result),
        "timeline": partial(timeline.panel, data),
    }

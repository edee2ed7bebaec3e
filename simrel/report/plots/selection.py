"""Which panels a report or a figure has, and in what order."""

import itertools
from collections.abc import Iterator, Sequence

from simrel.errors import ScenarioError, listed, suggestion
from simrel.report.plots import plant, visibility
from simrel.report.plots.canvas import Panel, PanelMakers
from simrel.report.text import causes
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.studies import emphasis
from simrel.studies.curves import PlotData

_OF_OUTAGES = ("unavailability", "failure_frequency", "downtime", "failures")


def of_plant(data: PlotData) -> list[Panel]:
    """Those that suit what the plant is for and have something to see, the most telling first."""
    makers = plant.makers(data, is_brief=True)
    return of_study({name: makers[name] for name in _candidates(data)})


def of_study(makers: PanelMakers) -> list[Panel]:
    return [panel for make in makers.values() if (panel := make()) and panel.is_telling]


def for_figure(names: Sequence[str], own: PanelMakers, data: PlotData) -> list[Panel]:
    """Those that are named, or else a study's `own`, or else the plant's."""
    makers = own | plant.makers(data)
    for name in names:
        if name not in makers:
            raise ScenarioError(f"there is no plot `{name}`; {suggestion(name, makers)}")
    if names:
        panels = [panel for name in names if (panel := makers[name]())]
    elif not (panels := of_study(own) if own else of_plant(data)):
        # A figure was asked for, so a plain one is better than none.
        plain = (panel for name in own or ["timeline"] if (panel := makers[name]()))
        panels = list(itertools.islice(plain, 1))
    if not panels:
        raise ScenarioError(_why_empty(names, bool(own)), data.result.scenario.source)
    return panels


def _why_empty(names: Sequence[str], is_study: bool) -> str:
    if names:
        where = listed([f"`{each}`" for each in names], "or")
        return f"this result has nothing to draw in {where}; `plot()` gives the panels that it has"
    reason = "the study has no values to set side by side" if is_study else "nothing ever happens"
    return f"this result has nothing to draw, since {reason}; write an .html report instead"


def _candidates(data: PlotData) -> Iterator[str]:
    """By name. What the result already shows to be empty costs no extra run."""
    result = data.result
    by_output = emphasis.is_about_output(result.scenario)
    fleets = emphasis.leading_fleets(result.scenario)
    yield from ["fleet"] * bool(fleets)
    if by_output or not fleets or _is_seen_down(result):
        yield "periods"
    yield from ["equipment"] * _modes_add_up(result)
    yield from ("losses", "line", "buffers")
    yield from ["resources"] * bool(fleets)
    yield "fleet"
    if not by_output and _is_seen_down(result):
        yield from _of_outages(data)
    yield from ("money", "resources", "timeline")


def _of_outages(data: PlotData) -> Iterator[str]:
    result = data.result
    availability = ["availability"] * data.may_resolve_availability
    if nines.has_many(result):
        yield from ("reliability", "failures", "pareto", "maintainability", *availability)
        yield from ["phases"] * data.plant.splits_downtime
        return
    yield from (*availability, "reliability", "pareto", "failures")
    if data.plant.splits_downtime or any(each.value for each in result if each.measure == "wait"):
        yield "phases"
    yield "maintainability"
    if (often := result.get("downtime_p90")) is None or often.value:
        yield "spread"


def _is_seen_down(result: Estimates) -> bool:
    rows = [result[each] for each in _OF_OUTAGES if each in result]
    return not rows or any(each.value for each in rows)


def _modes_add_up(result: Estimates) -> bool:
    """Whether the losses by component look any different from those by cause."""
    by_component, by_cause = (
        [each for each in shares if (each.value or 0) >= visibility.LEAST_SHARE]
        for shares in (causes.losses_by_component(result), causes.losses(result))
    )
    pairs = zip(by_component, by_cause, strict=False)
    return any((a.value or 0) - (b.value or 0) >= visibility.LEAST_SHARE for a, b in pairs)

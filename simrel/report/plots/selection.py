"""Which panels a report or a figure has, and in what order."""

from collections.abc import Sequence

from simrel.errors import ScenarioError, suggestion
from simrel.report.plots import plant
from simrel.report.plots.canvas import Panel, PanelMakers
from simrel.studies.curves import PlotData


def of_plant(data: PlotData) -> list[Panel]:
    return of_study(plant.makers(data))


def of_study(makers: PanelMakers) -> list[Panel]:
    return [panel for make in makers.values() if (panel := make()) and panel.is_telling]


def for_figure(names: Sequence[str], own: PanelMakers, data: PlotData) -> list[Panel]:
    """Those that are named, or else a study's `own`, or else the plant's."""
    makers = own | plant.makers(data)
    for name in names:
        if name not in makers:
            raise ScenarioError(f"there is no plot `{name}`; {suggestion(name, makers)}")
    panels = [panel for name in names or own or makers if (panel := makers[name]())]
    if not panels:
        raise ScenarioError("this result has nothing to draw there", data.result.scenario.source)
    return panels

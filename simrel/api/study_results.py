"""The results of `compare`, `sweep` and `rank`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from simrel.api.results import PlantResult
from simrel.model.plant import Plant
from simrel.report import text_tables
from simrel.report.text.studies import (
    actions,
    chances,
    comparison,
    ranking,
    shapes,
    sweep,
    verdicts,
)
from simrel.results.estimates import Estimates
from simrel.studies.choices import Study
from simrel.studies.comparing import ComparisonRecord
from simrel.studies.ranking import RankingRecord
from simrel.studies.sweeping import SweepRecord

if TYPE_CHECKING:
    from simrel.report.html.document import StudySection
    from simrel.report.plots.canvas import PanelMakers


def panels(study: Study, usual: Callable[[Study], "PanelMakers"]) -> "PanelMakers":
    from simrel.report.plots.studies.shapes import makers

    return makers(study, usual)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(PlantResult, ComparisonRecord):
    """Variants side by side.

    `comparison["fixed"]["mtsf"]` is one variant's `Estimate`, and
    `comparison.difference("fixed", "mtsf")` how far it lies from the first variant's.
    """

    #: The first variant's, whose laws may differ from its scenario's.
    _plant: Plant

    def _page(self) -> text_tables.Page:
        return comparison.page(self)

    def _short_page(self) -> text_tables.Page:
        return comparison.short_page(self)

    def _main_plant(self) -> tuple[Estimates, Plant]:
        return self._foremost._first, self._foremost._plant

    def _own_panels(self) -> "PanelMakers":
        from simrel.report.plots.studies.comparison import makers

        return panels(self, makers)

    def _study_section(self) -> "StudySection":
        tables = comparison.details(self)
        laws = shapes.suffix(self) * bool(self._yardstick)
        about = f"From here on: {self._foremost.variants[0]}{laws}."
        study = self._section_with_panels(
            "The comparison", comparison.findings(self), tables, about
        )
        return study._replace(
            scenarios=[self[name].scenario for name in self.variants],
            cards=list(verdicts.cards(self)),
            on_intervals=chances.TWO_KINDS if self._doubt else "",
        )


class Sweep(PlantResult, SweepRecord):
    """A measure over a range of settings. It is read as a `Comparison` is, and has `best`."""

    def _page(self) -> text_tables.Page:
        return sweep.page(self)

    def _short_page(self) -> text_tables.Page:
        return sweep.page(self, is_short=True)

    def _main_plant(self) -> tuple[Estimates, Plant]:
        own = self._foremost
        result = own[own.best.variant] if own.best else own._first
        return result, own._build(result.scenario)

    def _own_panels(self) -> "PanelMakers":
        from simrel.report.plots.studies.sweep import makers

        return panels(self, makers)

    def _study_section(self) -> "StudySection":
        best = self._foremost.best
        about = f"From here on: {best.variant if best else self.variants[0]}{shapes.suffix(self)}."
        return self._section_with_panels(
            "The sweep", sweep.findings(self), list(sweep.tables(self)), about
        )._replace(cards=sweep.cards(self), advice=sweep.next_steps(self))


class Ranking(PlantResult, RankingRecord):
    """What to improve first. `gain("pump", "shorter_repair")` is an `Estimate`."""

    def _page(self) -> text_tables.Page:
        return ranking.page(self)

    def _short_page(self) -> text_tables.Page:
        return ranking.short_page(self)

    def _main_plant(self) -> tuple[Estimates, Plant]:
        return self._foremost.base, self._foremost._plant

    def _own_panels(self) -> "PanelMakers":
        from simrel.report.plots.studies.ranking import makers

        return panels(self, makers)

    def _study_section(self) -> "StudySection":
        about = f"As it is now{shapes.suffix(self)}:"
        return self._section_with_panels(
            "What to improve", actions.findings(self), ranking.details(self), about
        )._replace(cards=actions.cards(self))

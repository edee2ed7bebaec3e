"""The results of `compare`, `sweep` and `rank`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from simrel.api.results import PlantResult
from simrel.model.plant import Plant
from simrel.report import text_tables
from simrel.report.text.studies import actions, chances, comparison, ranking, sweep, verdicts
from simrel.results.estimates import Estimates
from simrel.studies.comparing import ComparisonRecord
from simrel.studies.ranking import RankingRecord
from simrel.studies.sweeping import SweepRecord

if TYPE_CHECKING:
    from simrel.report.html.document import StudySection
    from simrel.report.plots.canvas import PanelMakers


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
        return self._first, self._plant

    def _own_panels(self) -> "PanelMakers":
        from simrel.report.plots.studies.comparison import makers

        return makers(self)

    def _study_section(self) -> "StudySection":
        tables = comparison.details(self)
        about = f"From here on: {self.variants[0]}."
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
        result = self[self.best.variant] if self.best else self._first
        return result, self._build(result.scenario)

    def _own_panels(self) -> "PanelMakers":
        from simrel.report.plots.studies.sweep import makers

        return makers(self)

    def _study_section(self) -> "StudySection":
        about = f"From here on: {self.best.variant if self.best else self.variants[0]}."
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
        return self.base, self._plant

    def _own_panels(self) -> "PanelMakers":
        from simrel.report.plots.studies.ranking import makers

        return makers(self)

    def _study_section(self) -> "StudySection":
        tables = [*actions.tables(self), *ranking.details(self)]
        return self._section_with_panels(
            "What to improve", actions.findings(self), tables, "As it is now:"
        )._replace(cards=actions.cards(self))

"""Finding the best setting."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

from simrel.api import keywords
from simrel.api.command_lines import command_line
from simrel.api.keywords import SimulationKeywords, as_list
from simrel.api.reshaping import Repairs
from simrel.api.results import PlantResult, finished
from simrel.api.study_results import panels
from simrel.estimation.settings import Settings
from simrel.laws import Law
from simrel.model.measures import MISSION
from simrel.model.plant import Plant
from simrel.report import text_tables
from simrel.report.text.studies import optimum, shapes, sweep
from simrel.results.estimates import Estimates
from simrel.scenario.loading import Source, load
from simrel.scenario.overrides import Changes
from simrel.studies import grids, varied_keys
from simrel.studies.optimising import goal, space, study
from simrel.studies.optimising.record import OptimumRecord
from simrel.studies.requirements import read_requirements

if TYPE_CHECKING:
    from simrel.report.html.document import StudySection
    from simrel.report.plots.canvas import PanelMakers


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Optimum(PlantResult, OptimumRecord):
    """The best setting, its rivals and the front. It is read as a `Sweep` is.

    `best.feasible` says whether the requirements are shown to be met, `front` lists variants, and
    `searched.whole` says whether every setting was tried.
    """

    def _page(self) -> text_tables.Page:
        return optimum.page(self)

    def _short_page(self) -> text_tables.Page:
        return optimum.page(self, is_short=True)

    def _notices(self) -> list[str]:
        return [] if self.best.feasible else [optimum.verdict(self)]

    def _main_plant(self) -> tuple[Estimates, Plant]:
        own = self._foremost
        return own._first, own._build(own._first.scenario)

    def _own_panels(self) -> "PanelMakers":
        from simrel.report.plots.studies.front import makers

        return panels(self, makers)

    def _study_section(self) -> "StudySection":
        findings, tables = optimum.findings(self), list(optimum.tables(self))
        about = f"From here on: {self._foremost.best.variant}{shapes.suffix(self)}."
        section = self._section_with_panels("The best setting", findings, tables, about)
        return section._replace(cards=sweep.cards(self), advice=sweep.next_steps(self))


def optimise(
    scenario: Source,
    vary: grids.Vary | None = None,
    *,
    minimise: str | None = None,
    maximise: str | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    require: str | Iterable[str] | None = None,
    repair: str | None = None,
    variant: str | None = None,
    set: Changes | None = None,
    exact: bool = False,
    quiet: bool = False,
    **asked: Unpack[SimulationKeywords],
) -> Optimum:
    """Find the best setting of any keys. The other keywords are those of `simulate`.

    `vary` is as for `sweep`. The aim is one measure, as in `minimise="cost"` or
    `maximise="unit_availability:truck"`. `require` is as in `"availability>=0.99"`, or a list.
    `repair` gives every repair that shape, and says whether that changes the best setting.

    Ctrl-C raises a `KeyboardInterrupt` whose `result` has the best so far.
    """
    scenario = load(scenario, variant=variant, set=set)
    settings = keywords.settings_from(scenario, asked, SimulationKeywords)
    axes = grids.read_axes(scenario, vary, space.MOST_KEYS)
    aim = goal.read_aim(
        as_list(minimise) + as_list(minimize), as_list(maximise) + as_list(maximize)
    )
    limits = read_requirements(require, scenario, varied_keys.varies_hours(scenario, axes))
    repairs = Repairs.read(repair, scenario, axes)
    flags = {"vary": grids.as_flags(axes), aim.flag.removeprefix("--"): aim.text}
    flags |= {"require": [each.text for each in limits], "repair": as_list(repair)}
    command = command_line("optimise", [scenario], settings, asked, **flags, exact=exact)
    # What a flag asks for is estimated for the best setting, even if the search does without it.
    is_of_mission = any(asked.get(each) is not None for each in ("horizon", "period", "times"))
    parts = settings.only if asked.get("only") else (MISSION,) * is_of_mission

    def searched(shapes: dict[str, Law], settings: Settings) -> tuple[Optimum, bool]:
        question = study.Question(space.Space(scenario, axes, shapes), aim, limits, parts)
        facts, interrupted = study.optimise(question, settings, display, exact)
        warnings = (*varied_keys.overwriting_warnings(scenario, axes), *facts["warnings"])
        facts.update(command=command, warnings=warnings)
        return Optimum(**facts), interrupted

    with keywords.running(settings, quiet, exact) as (settings, display):
        found, interrupted = repairs.studied(searched, settings)
    return finished(interrupted, found)


optimize = optimise

"""Studies of the doubt about the inputs."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

from simrel.api import keywords
from simrel.api.command_lines import command_line
from simrel.api.keywords import SimulationKeywords
from simrel.api.results import PlantResult, finished
from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings
from simrel.model.plant import Plant
from simrel.report import text_tables
from simrel.report.progress import ProgressDisplay
from simrel.report.text.studies import uncertainty as text
from simrel.results.estimates import Estimates
from simrel.scenario.loading import Scenario, Source, document_of, load
from simrel.scenario.overrides import Changes
from simrel.scenario.values.fields import read_whole
from simrel.studies.evaluating import Case, evaluate
from simrel.studies.requirements import read_requirements
from simrel.studies.uncertainty import study
from simrel.studies.uncertainty.drawing import FEWEST_DRAWS, MOST_DRAWS, Request

if TYPE_CHECKING:
    from simrel.report.html.document import StudySection
    from simrel.report.plots.canvas import PanelMakers

#: Of the points of a range, unless another is asked for.
_PRECISION = 0.02
#: Of the plant as it is written, which a report shows after the study.
_AS_WRITTEN = 0.05
_ONLY_FOR_SIMULATIONS = ("engine", "replications", "rare", "cluster")


class Uncertainty(PlantResult, study.UncertaintyRecord):
    """The range of each measure over the doubt about the inputs.

    `result["availability"]` has `p05`, `p50` and `p95`. Its `value`, `low` and `high` are the mean
    over the doubt, and how well that is known. `drivers` and `requirements` are tables.
    """

    def _page(self) -> text_tables.Page:
        return text.page(self)

    def _short_page(self) -> text_tables.Page:
        return text.page(self, is_short=True)

    @cached_property
    def _as_written(self) -> tuple[Estimates, Plant]:
        case = Case.of(self.scenario)
        settings = replace(self._settings, precision=max(self._settings.precision, _AS_WRITTEN))
        with ProgressDisplay(quiet=True) as display:
            found = evaluate([case], settings, display, exact=not self.events)
        if found.interrupted:
            raise KeyboardInterrupt
        return replace(found.results[0], warnings=found.warnings), case.plant

    def _main_plant(self) -> tuple[Estimates, Plant]:
        return self._as_written

    def _own_panels(self) -> "PanelMakers":
        from simrel.report.plots.studies.uncertainty import makers

        return makers(self)

    def _study_section(self) -> "StudySection":
        written = self._as_written[0]
        section = self._section_with_panels(
            "How sure is the answer?",
            list(text.findings(self)),
            [*text.tables(self), *text.two_kinds(self, written), text.input_table(self)],
            text.about_the_rest(written),
        )
        return section._replace(on_intervals=text.on_ranges(self))


def uncertainty(
    scenario: Source,
    *,
    error_factor: float | None = None,
    require: str | Iterable[str] | None = None,
    draws: int | None = None,
    variant: str | None = None,
    set: Changes | None = None,
    exact: bool = False,
    quiet: bool = False,
    **asked: Unpack[SimulationKeywords],
) -> Uncertainty:
    """How far the doubt about the laws moves each measure. Other keywords are as in `simulate`.

    `error_factor` gives that doubt to every law that states none. `require` takes targets such as
    `"availability>=0.99"`. Plants are drawn until the ends of the leading range are known to
    `precision` (default 0.02), unless `draws` says how many.
    """
    scenario = load(scenario, variant=variant, set=set)
    settings = keywords.settings_from(scenario, asked, SimulationKeywords)
    requirements = read_requirements(require, scenario)
    request = read_request(error_factor, draws, exact, asked)
    flags: dict[str, Any] = {"error_factor": error_factor, "draws": request.draws, "exact": exact}
    flags["require"] = [each.text for each in requirements]
    command = command_line("uncertainty", [scenario], settings, asked, **flags)
    settings, is_asked = for_draws(scenario, settings, asked), asked.get("precision") is not None
    with keywords.running(settings, quiet, exact) as (ready, display):
        facts, interrupted = study.study(
            Case.of(scenario), ready, request, requirements, display, is_asked
        )
    facts |= {"command": command, "_settings": replace(settings, cluster=None)}
    result = Uncertainty(**facts)
    return finished(interrupted, result)


def read_request(
    error_factor: float | None, draws: Any, exact: bool, asked: Mapping[str, Any]
) -> Request:
    """A flag that only a simulation can follow keeps the solver out."""
    try:
        draws = None if draws is None else read_whole(draws, FEWEST_DRAWS, MOST_DRAWS)
    except ScenarioError as error:
        raise ScenarioError(f"--draws: {error}") from None
    given = [each for each in _ONLY_FOR_SIMULATIONS if asked.get(each) is not None]
    if exact and given:
        raise ScenarioError(f"--{given[0]} is for simulations; leave out that, or --exact")
    return Request(error_factor, draws, exact or (False if set(given) - {"cluster"} else None))


def for_draws(scenario: Scenario, settings: Settings, asked: Mapping[str, Any]) -> Settings:
    is_given = "precision" in document_of(scenario).run.model_fields_set
    is_given |= asked.get("precision") is not None
    return settings if is_given else replace(settings, precision=_PRECISION)

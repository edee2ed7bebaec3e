"""Comparing, sweeping and ranking."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Unpack

from simrel.api import keywords
from simrel.api.command_lines import command_line
from simrel.api.keywords import RunKeywords, SimulationKeywords, as_list
from simrel.api.reshaping import Repairs, beside, halved
from simrel.api.results import finished
from simrel.api.study_results import Comparison, Ranking, Sweep
from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings
from simrel.laws import Law
from simrel.model.building import build_plant
from simrel.model.measures import MISSION, PARTS
from simrel.model.plant import Plant
from simrel.report.progress import ProgressDisplay
from simrel.scenario.loading import Scenario, Source, document_of, load, origin_of
from simrel.scenario.overrides import Changes
from simrel.scenario.values.fields import read_whole
from simrel.studies import (
    comparing,
    emphasis,
    first_look,
    grids,
    horizons,
    ranking,
    requirements,
    reshaping,
    sweeping,
    varied_keys,
)
from simrel.studies.alternatives import shared_facts
from simrel.studies.choices import Criteria, Study
from simrel.studies.evaluating import Case, evaluate
from simrel.studies.improving.screening import MOST_RANKED

#: Beside drawn plants, those as written get one part in so many of a budget that is given.
_FOR_AS_WRITTEN = 3


def compare(
    scenario: Source | Iterable[Source],
    *others: Source,
    repair: str | Iterable[str] | None = None,
    failure: str | Iterable[str] | None = None,
    component: str | Iterable[str] | None = None,
    variant: str | Iterable[str] | None = None,
    set: Changes | None = None,
    exact: bool = False,
    uncertainty: bool = False,
    error_factor: float | None = None,
    draws: int | None = None,
    quiet: bool = False,
    **asked: Unpack[SimulationKeywords],
) -> Comparison:
    """Laws, variants or scenarios side by side. The other keywords are those of `simulate`.

    `repair` and `failure` take laws such as `"fixed"` or `"lognormal:cv=2"`. Each changes the
    shape of every such law, or of those of `component`, and keeps its mean. With several
    variants or scenarios, the result says whether the shape changes which is the best.
    `variant="all"` stands for the file itself and each of its variants.

    `uncertainty` adds the chance that each variant is the better, over the doubt about the inputs.
    `error_factor` and `draws` are those of `simrel.uncertainty`, and each implies it.
    """
    if isinstance(scenario, Scenario | str | os.PathLike | Mapping) or not isinstance(
        scenario, Iterable
    ):
        scenario = [scenario]
    files = [load(each) for each in (*scenario, *others)]
    if not files:
        raise ScenarioError("give at least one scenario to compare")
    laws = {"repair": as_list(repair), "failure": as_list(failure)}
    variants, components = as_list(variant), as_list(component)
    plan = comparing.plan_for(files, variants, set, laws, components)
    cases, first = plan.cases, plan.cases[0].scenario
    settings = keywords.settings_from(first, asked, SimulationKeywords)
    changes = origin_of(first).changes[len(origin_of(files[0]).changes) :]
    flags = {**laws, "component": components, "variant": variants, "set": changes, "exact": exact}
    request = None
    if uncertainty or error_factor is not None or draws is not None:
        # Imported late: SciPy's samplers take a while to load.
        from simrel.api import doubting
        from simrel.studies.uncertainty.comparison import with_chances
        from simrel.studies.uncertainty.inputs import Inputs

        request = doubting.read_request(error_factor, draws, exact, asked)
        # Plants without any doubt are refused before they are compared.
        Inputs([each.scenario for each in cases], error_factor)
        flags |= {"uncertainty": True, "error_factor": error_factor, "draws": request.draws}
    command = command_line("compare", files, settings, asked, **flags)
    effort = _Effort.of(first, settings, asked, exact)
    with keywords.running(settings, quiet, exact) as (settings, display):
        settings, notes = (settings, ()) if exact else _with_horizon(cases, settings, display)
        own = settings
        if request and settings.max_events:
            own = replace(settings, max_events=1 + settings.max_events // _FOR_AS_WRITTEN)
        own = halved(own) if plan.as_written else own

        def evaluated(plan: comparing.Plan, settings: Settings) -> tuple[Comparison, bool]:
            evaluation = evaluate(plan.cases, settings, display, exact)
            labels = (each.label for each in plan.cases)
            return Comparison(
                **shared_facts(evaluation, command=command, warnings=notes + evaluation.warnings),
                _results=dict(zip(labels, evaluation.results, strict=True)),
                _subject=plan.subject,
                _shape=next(iter(plan.groups)) if len(plan.groups) == 1 else "",
                _groups=plan.groups,
                _has_one_demand=len({each.plant.demand for each in plan.cases}) == 1,
                _named_parts=_named_parts(settings, asked),
                _plant=plan.cases[0].plant,
                _shortfalls=evaluation.shortfalls,
            ), evaluation.interrupted

        def compared(plan: comparing.Plan) -> tuple[Comparison, bool]:
            return effort(partial(evaluated, plan), own, len(plan.cases))

        comparison, interrupted = compared(plan)
        if plan.as_written and not interrupted:
            yardstick = comparing.Plan.of(plan.as_written)
            comparison, interrupted = beside(comparison, lambda: compared(yardstick))
        if request and not interrupted:
            settings = doubting.for_draws(first, settings, asked)
            comparison, interrupted = with_chances(comparison, cases, settings, request, display)
    return finished(interrupted, comparison)


class _Effort(NamedTuple):
    """How hard a study is run."""

    #: The plant, if a coarse run may do: output leads, and the user has not said how long to run.
    plant: Plant | None

    @classmethod
    def of(
        cls, scenario: Scenario, settings: Settings, asked: Mapping[str, Any], exact: bool
    ) -> "_Effort":
        in_file = "precision" in document_of(scenario).run.model_fields_set
        is_said = in_file or asked.get("precision") or settings.replications or settings.max_events
        is_compiled = settings.engine == "numba" and not exact
        may_do = is_compiled and not is_said and emphasis.is_about_output(scenario)
        return cls(build_plant(scenario) if may_do else None)

    def __call__(
        self, study: Callable[[Settings], tuple[Study, bool]], settings: Settings, plants: int
    ) -> tuple[Study, bool]:
        return (
            first_look.studied(study, settings, self.plant, plants)
            if self.plant
            else study(settings)
        )


def _named_parts(settings: Settings, asked: SimulationKeywords) -> tuple[str, ...]:
    if asked.get("only"):
        return settings.only
    return (MISSION,) * (asked.get("horizon") is not None)


def _with_horizon(
    cases: list[Case], settings: Settings, display: ProgressDisplay
) -> tuple[Settings, tuple[str, ...]]:
    """A comparison shows the percentiles of the down time, and they need a horizon.

    Output and money are summed over the plant's life, so for them none is made up. Nor is one for
    a fleet that is never down as a whole.
    """
    case, scenarios = cases[0], {each.scenario for each in cases}
    if settings.horizon or settings.period or settings.only != PARTS:
        return settings, ()
    if any(map(emphasis.is_an_investment, scenarios)):
        return settings, ("There is no horizon, so the NPV is left out. Add --horizon.",) * any(
            map(emphasis.earns, scenarios)
        )
    if all(each.plant.demand for each in cases) and any(map(emphasis.is_about_output, scenarios)):
        return settings, ()
    if not Criteria.of([each.scenario for each in cases]).has_outages:
        return settings, ()
    mtsf = horizons.rough_mtsf(case.plant, settings, display)
    horizon, text = horizons.fitting_horizon(mtsf, case.scenario.time_unit)
    note = f"There is no horizon, so the down time is taken over {text}. --horizon sets another."
    return replace(settings, horizon=horizon), (note,)


def sweep(
    scenario: Source,
    vary: grids.Vary | None = None,
    *,
    measure: str | Iterable[str] | None = None,
    require: str | Iterable[str] | None = None,
    repair: str | None = None,
    variant: str | None = None,
    set: Changes | None = None,
    exact: bool = False,
    quiet: bool = False,
    **asked: Unpack[SimulationKeywords],
) -> Sweep:
    """Vary one key, or two. The other keywords are those of `simulate`.

    `vary` is as in `{"crews.fitters.size": [1, 2, 3]}`. The best setting is judged by the first
    `measure`: by default the NPV, the profit, the throughput, a fleet's share or else the
    availability. With `require`, as in `"availability>=0.99"`, it is the best of those that meet
    it. `repair` gives every repair that shape, and says whether that changes the best setting.
    """
    scenario, measures = load(scenario, variant=variant, set=set), as_list(measure)
    settings = keywords.settings_from(scenario, asked, SimulationKeywords)
    axes = grids.read_axes(scenario, vary)
    for each in measures:
        requirements.read_measure(each)
    hours_differ = varied_keys.varies_hours(scenario, axes)
    limits = requirements.read_requirements(require, scenario, hours_differ)
    repairs, points = Repairs.read(repair, scenario, axes), grids.points(scenario, axes)
    flags = {"vary": grids.as_flags(axes), "measure": measures}
    flags |= {"require": [each.text for each in limits], "repair": as_list(repair)}
    command = command_line("sweep", [scenario], settings, asked, **flags, exact=exact)

    def swept(shapes: dict[str, Law], settings: Settings) -> tuple[Sweep, bool]:
        cases = [reshaping.reshaped(case, shapes) for _, case in points.values()]
        evaluation = evaluate(cases, settings, display, exact)
        results, plants = evaluation.results, [each.plant for each in cases]
        if evaluation.interrupted and not results[0].estimates:
            raise KeyboardInterrupt
        required = {each: each.key_in(results, plants, settings) for each in limits}
        shown = sweeping.chosen_rows(results, measures, limits, plants, settings)
        warnings = (*varied_keys.overwriting_warnings(scenario, axes), *evaluation.warnings)
        return Sweep(
            **shared_facts(evaluation, scenario=scenario, command=command, warnings=warnings),
            _results=dict(zip(points, results, strict=True)),
            _axes=axes,
            settings={label: point for label, (point, _) in points.items()},
            _required=required,
            _verdicts=dict(zip(points, requirements.verdicts(required, results), strict=True)),
            _shown=sweeping.with_required(shown, required.values()),
            _build=cases[0].build,
            _shortfalls=evaluation.shortfalls,
        ), evaluation.interrupted

    with keywords.running(settings, quiet, exact) as (settings, display):
        effort = _Effort.of(scenario, settings, asked, exact)
        found, interrupted = repairs.studied(
            lambda shapes, each: effort(partial(swept, shapes), each, len(points)), settings
        )
    return finished(interrupted, found)


def rank(
    scenario: Source,
    *,
    top: int | None = None,
    repair: str | None = None,
    variant: str | None = None,
    set: Changes | None = None,
    exact: bool = False,
    quiet: bool = False,
    **asked: Unpack[RunKeywords],
) -> Ranking:
    """What to improve first. A plant of more than `top` components is screened by down time.

    `repair` gives every repair that shape, and says whether that changes what comes first.
    """
    scenario = load(scenario, variant=variant, set=set)
    settings = keywords.settings_from(scenario, asked, RunKeywords)
    try:
        top = None if top is None else read_whole(top, 1, MOST_RANKED)
    except ScenarioError as error:
        raise ScenarioError(f"--top: {error}") from None
    repairs = Repairs.read(repair, scenario)
    flags = {"top": top, "repair": as_list(repair), "exact": exact}
    command = command_line("rank", [scenario], settings, asked, **flags)

    def ranked(shapes: dict[str, Law], settings: Settings) -> tuple[Ranking, bool]:
        base = reshaping.reshaped(Case.of(scenario), shapes)
        facts, interrupted = ranking.rank(base, settings, display, exact, top)
        return Ranking(**facts, command=command), interrupted

    with keywords.running(settings, quiet, exact) as (settings, display):
        effort = _Effort.of(scenario, settings, asked, exact)
        count = ranking.usual_count(effort.plant) if effort.plant else 0
        found, interrupted = repairs.studied(
            lambda shapes, each: effort(partial(ranked, shapes), each, count), settings
        )
    return finished(interrupted, found)

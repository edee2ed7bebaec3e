"""The measures of a plant, or of several on common random numbers, by simulation or exactly."""

import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from simrel.errors import ScenarioError, listed
from simrel.estimation.many_plants import estimate_each
from simrel.estimation.run import Outcome, estimate_together
from simrel.estimation.settings import Settings
from simrel.estimation.workers import SOLVING, ProgressListener
from simrel.model.building import build_plant
from simrel.model.fleets import fleets
from simrel.model.measures import MISSION
from simrel.model.plant import Plant
from simrel.results.estimates import Estimates
from simrel.scenario.loading import Scenario, document_of
from simrel.studies import calendars

if TYPE_CHECKING:
    from simrel.exact.solving import Solution

MOST_PLANTS = 400
#: An error beyond this share of the value is no figure to state: the value is hardly known.
LOST = 0.5
#: A run has nearly settled if it asks for less than this many times its events.
_NEARLY = 50
_UNLIKE_DEMANDS = (
    "The plants' demands differ, so their production availabilities and shortfalls do not compare; "
    "their throughputs do. Without a `demand`, each is asked for its own full capacity."
)
_UNLIKE_FLEETS = (
    "The fleets differ in size, so a smaller share of units up may still be more units. With a "
    "`capacity` for each unit, their throughputs compare."
)


class Case(NamedTuple):
    """One of the plants of a study."""

    label: str
    scenario: Scenario
    plant: Plant
    #: What makes the plant from the scenario, or from one with other laws.
    build: Callable[[Scenario], Plant] = build_plant

    @classmethod
    def of(cls, scenario: Scenario, label: str = "") -> "Case":
        return cls(label, scenario, build_plant(scenario))


class Evaluation(NamedTuple):
    results: list[Estimates]
    #: Of them all, each given once.
    warnings: tuple[str, ...]
    interrupted: bool = False
    #: Whether the last warning says that the budget did not suffice.
    fell_short: bool = False

    @property
    def shortfalls(self) -> tuple[str, ...]:
        return self.warnings[-1:] * self.fell_short

    def followed_by(self, other: "Evaluation") -> "Evaluation":
        """Both as one study, which speaks of its budget once."""
        theirs = other.warnings[:-1] if self.fell_short and other.fell_short else other.warnings
        warnings = tuple(dict.fromkeys(self.warnings + theirs))
        return Evaluation(self.results + other.results, warnings, other.interrupted)


def evaluate(
    cases: Sequence[Case],
    settings: Settings,
    listener: ProgressListener,
    exact: bool = False,
    leaders: int | None = None,
) -> Evaluation:
    """Only the first `leaders` need reach the precision. By default all must."""
    if exact:
        results = []
        for number, case in enumerate(cases):
            if len(cases) > 1:
                listener.progress(SOLVING, number, len(cases))
            results.append(_solved(case, settings))
        return Evaluation(results, merged_warnings(cases, results))
    paired = replace(settings, paired=len(cases) > 1)
    outcomes = estimate_together((each.plant for each in cases), paired, listener, leaders)
    results = [
        as_estimates(*pair, settings, len(cases)) for pair in zip(cases, outcomes, strict=True)
    ]
    warnings = merged_warnings(cases, results)
    short = [
        (o.shortfall, each.label)
        for each, o in zip(cases[:leaders], outcomes, strict=False)
        if o.shortfall
    ]
    if short:
        worst, label = max(short, key=lambda pair: pair[0].events)
        others = f" (and {len(short) - 1} more)" if len(short) > 1 else ""
        warnings += (f"{label}{others}: {worst.what}" if len(cases) > 1 else worst.what,)
    return Evaluation(results, warnings, outcomes[0].interrupted, bool(short))


def evaluate_each(
    jobs: Iterable[tuple[Case, Settings]],
    settings: Settings,
    listener: ProgressListener,
    exact: bool = False,
) -> Generator[Estimates, None, None]:
    """Many small evaluations in order, side by side on the threads or the cluster of `settings`.

    Each has its own budget, and does not say if that fell short. The caller shows the progress.
    """
    if exact:
        yield from itertools.starmap(_solved, jobs)
        return
    asked, answered = itertools.tee(jobs)
    runs = ((case.plant, replace(own, cluster=None)) for case, own in asked)
    with contextlib.closing(estimate_each(runs, settings, listener)) as outcomes:
        for outcome, (case, own) in zip(outcomes, answered, strict=True):
            yield as_estimates(case, outcome, own)


def as_estimates(case: Case, outcome: Outcome, settings: Settings, plants: int = 1) -> Estimates:
    needed = outcome.shortfall.events / plants if outcome.shortfall else 0
    return Estimates(
        scenario=case.scenario,
        method=settings.engine,
        seed=settings.seed,
        horizon=settings.horizon,
        period=settings.period,
        events=outcome.events,
        warnings=case.scenario.warnings
        + _on_periods(outcome.warnings, outcome, settings)
        + _on_discounting(case.plant, settings),
        confidence=settings.confidence,
        precision=None if settings.replications else settings.precision,
        estimates=outcome.estimates,
        _forced=outcome.forced,
        _nearly_settled=0 < needed < _NEARLY * outcome.events,
        _starts_new=case.plant.starts_new,
    )


def _solved(case: Case, settings: Settings) -> Estimates:
    # Imported late: a simulation does without SciPy's sparse matrices.
    from simrel.exact.solving import solve_plant

    try:
        solution = solve_plant(
            case.plant, settings.parts, settings.horizon, settings.times, settings.period_ends
        )
    except ScenarioError as error:
        where = case.scenario.source + (f" ({case.label})" if case.label else "")
        raise ScenarioError(error.problems, where) from None
    return Estimates(
        scenario=case.scenario,
        method=solution.method,
        seed=None,
        horizon=settings.horizon,
        period=settings.period,
        events=0,
        warnings=case.scenario.warnings
        + _on_periods(solution.warnings + settings.warnings, solution, settings)
        + _on_discounting(case.plant, settings),
        states=solution.states,
        estimates=solution.estimates,
        _has_omissions=solution.has_omissions,
        _starts_new=case.plant.starts_new,
    )


def _on_periods(
    warnings: tuple[str, ...], found: "Outcome | Solution", settings: Settings
) -> tuple[str, ...]:
    """The warnings, and one more if a period gave no rows and none of them says so."""
    if not settings.period or MISSION not in settings.only:
        return warnings
    texts = (*warnings, *(each.measure for each in found.estimates))
    if any("period" in text for text in texts):
        return warnings
    why = "this method gave no rows by period" if settings.horizon else "there is no --horizon"
    return (*warnings, f"The period is not used: {why}.")


def _on_discounting(plant: Plant, settings: Settings) -> tuple[str, ...]:
    if plant.discount and MISSION in settings.only and not settings.horizon:
        return ("The `discount_rate` is not used: the NPV needs a horizon. Add --horizon.",)
    return ()


def merged_warnings(cases: Sequence[Case], results: Sequence[Estimates]) -> tuple[str, ...]:
    """A warning that is not true of all says of which it is."""
    labels: dict[str, list[str]] = {}
    if len({case.plant.demand for case in cases} - {None}) > 1:
        labels[_UNLIKE_DEMANDS] = [case.label for case in cases]
    if len({tuple(len(each.members) for each in fleets(case.plant)) for case in cases} - {()}) > 1:
        labels[_UNLIKE_FLEETS] = [case.label for case in cases]
    for warning in calendars.warnings_on_intervals([case.plant for case in cases]):
        labels[warning] = [case.label for case in cases]
    documents = [document_of(case.scenario) for case in cases]
    for key in ("currency", "output_unit"):
        if len({getattr(each, key) for each in documents} - {""}) > 1:
            unlike = f"The plants differ in `{key}`, and nothing is converted. Give them the same."
            labels[unlike] = [case.label for case in cases]
    for case, result in zip(cases, results, strict=True):
        for warning in dict.fromkeys(result.warnings):
            labels.setdefault(warning, []).append(case.label)
    return tuple(
        warning if len(of) == len(cases) else f"{listed(of, most=4)}: {warning}"
        for warning, of in labels.items()
    )

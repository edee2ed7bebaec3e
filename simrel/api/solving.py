"""Exact values, alone or beside a simulation."""

from collections.abc import Iterable
from dataclasses import replace

from simrel.api.results import Result, Verification
from simrel.api.simulating import Time, simulated
from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings as RunSettings
from simrel.estimation.settings import read_settings
from simrel.exact.solving import solve_plant
from simrel.model.building import build_plant
from simrel.model.measures import part_of
from simrel.scenario.loading import Scenario, Source, load
from simrel.scenario.overrides import Settings
from simrel.studies import verifying


def solve(
    scenario: Source,
    *,
    only: str | Iterable[str] | None = None,
    horizon: Time | None = None,
    times: Iterable[Time] | None = None,
    variant: str | None = None,
    set: Settings | None = None,
) -> Result:
    """Exact values, from a Markov chain or from regeneration points.

    If neither applies, a `ScenarioError` names the law or key in the way.
    """
    scenario = load(scenario, variant=variant, set=set)
    return solved(scenario, read_settings(scenario, only=only, horizon=horizon, times=times))


def solved(scenario: Scenario, settings: RunSettings) -> Result:
    try:
        solution = solve_plant(
            build_plant(scenario), settings.parts, settings.horizon, settings.times
        )
    except ScenarioError as error:
        raise ScenarioError(error.problems, scenario.source) from None
    return Result(
        scenario=scenario,
        method=solution.method,
        seed=None,
        horizon=settings.horizon,
        events=0,
        warnings=scenario.warnings + solution.warnings + settings.warnings,
        states=solution.states,
        estimates=solution.estimates,
    )


def verify(
    scenario: Source,
    *,
    engine: str | None = None,
    only: str | Iterable[str] | None = None,
    horizon: Time | None = None,
    times: Iterable[Time] | None = None,
    seed: int | None = None,
    precision: float | None = None,
    confidence: float | None = None,
    replications: int | None = None,
    max_events: float | None = None,
    threads: int | None = None,
    variant: str | None = None,
    set: Settings | None = None,
    quiet: bool = False,
) -> Verification:
    """Solve and simulate a scenario, and see whether the two agree.

    `confidence` (default 0.999) is for all the intervals together.
    """
    scenario = load(scenario, variant=variant, set=set)
    settings = read_settings(
        scenario,
        engine=engine,
        only=only,
        horizon=horizon,
        times=times,
        seed=seed,
        precision=precision,
        confidence=verifying.CONFIDENCE if confidence is None else confidence,
        replications=replications,
        max_events=max_events,
        threads=threads,
    )
    solution = solved(scenario, settings)
    each = verifying.confidence_of_each(settings.confidence, solution)
    solvable = tuple({part_of(row.measure): None for row in solution})
    simulation = simulated(scenario, replace(settings, confidence=each, only=solvable), quiet)
    verification = Verification(
        scenario=scenario,
        method=simulation.method,
        seed=simulation.seed,
        horizon=settings.horizon,
        events=simulation.events,
        warnings=tuple(dict.fromkeys(solution.warnings + simulation.warnings)),
        simulation=simulation,
        solution=solution,
        confidence=settings.confidence,
    )
    if all(check.agrees is None for check in verification.checks):
        reasons = " ".join(verification.warnings)
        raise ScenarioError(f"there is nothing to compare. {reasons}".strip(), scenario.source)
    return verification

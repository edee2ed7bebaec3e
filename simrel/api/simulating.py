"""Simulating a scenario: for estimates, or for one history."""

import math
from collections.abc import Iterable

from simrel.api.results import Interrupted, Result, Trace
from simrel.estimation.run import estimate, make_engine
from simrel.estimation.settings import Settings as RunSettings
from simrel.estimation.settings import read_settings
from simrel.estimation.workers import Workers
from simrel.model.building import build_plant
from simrel.report.digits import span
from simrel.report.progress import ProgressDisplay
from simrel.results.history import named
from simrel.scenario.loading import Scenario, Source, load
from simrel.scenario.overrides import Settings

#: A number in the scenario's unit of time, or text such as "90 min".
Time = float | str

_TRACED_WITHOUT_HORIZON = 50
_TRACED_WITH_HORIZON = 100_000
_MOST_TRACED = 2_000_000


def simulate(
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
) -> Result:
    """Estimate a scenario's measures. The keywords are the flags of `simrel run`.

    Bad input raises `ScenarioError`. Ctrl-C raises a `KeyboardInterrupt` whose `result` has the
    estimates so far.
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
        confidence=confidence,
        replications=replications,
        max_events=max_events,
        threads=threads,
    )
    return simulated(scenario, settings, quiet)


def simulated(scenario: Scenario, settings: RunSettings, quiet: bool) -> Result:
    with ProgressDisplay(quiet) as display:
        outcome = estimate(build_plant(scenario), settings, display)
    result = Result(
        scenario=scenario,
        method=settings.engine,
        seed=settings.seed,
        horizon=settings.horizon,
        events=outcome.events,
        warnings=scenario.warnings + outcome.warnings,
        confidence=settings.confidence,
        precision=None if settings.replications else settings.precision,
        estimates=outcome.estimates,
    )
    if outcome.interrupted:
        raise Interrupted(result)
    return result


def trace(
    scenario: Source,
    *,
    engine: str | None = None,
    horizon: Time | None = None,
    seed: int | None = None,
    max_events: float | None = None,
    variant: str | None = None,
    set: Settings | None = None,
    quiet: bool = False,
) -> Trace:
    """One history from new, up to the horizon. Without one it has the first 50 events."""
    scenario = load(scenario, variant=variant, set=set)
    asked = {"engine": engine, "horizon": horizon, "seed": seed, "max_events": max_events}
    settings = read_settings(scenario, **asked)
    usual = _TRACED_WITH_HORIZON if settings.horizon else _TRACED_WITHOUT_HORIZON
    limit = min(settings.max_events or usual, _MOST_TRACED)
    plant, until = build_plant(scenario), settings.horizon or math.inf
    with ProgressDisplay(quiet) as display:
        simulator = make_engine(plant, settings, display)
        with Workers(simulator, 1, display) as workers:
            [history] = workers.map(lambda number: simulator.history(number, until, limit), [0])
    rows = tuple(named(plant, entry) for entry in history.entries)
    warnings = scenario.warnings
    if not history.complete and (settings.horizon or limit != settings.max_events):
        remedy = "Give --horizon or --max-events for more."
        if settings.horizon or limit == _MOST_TRACED:
            remedy = f"That is the limit of --max-events, which can be up to {_MOST_TRACED:,}."
        end = span(rows[-1].time if rows else 0, scenario.time_unit)
        warnings += (f"The history stops at {end}, after {history.events:,} events. {remedy}",)
    return Trace(
        scenario=scenario,
        method=settings.engine,
        seed=settings.seed,
        horizon=settings.horizon,
        events=history.events,
        warnings=warnings,
        history=rows,
    )

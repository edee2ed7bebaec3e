"""Simulating a scenario: for estimates, or for one history."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Unpack

from simrel.api import keywords
from simrel.api.command_lines import command_line
from simrel.api.keywords import MeasureKeywords, SimulationKeywords, Time
from simrel.api.results import Result, Trace, finished
from simrel.estimation.run import workers_for
from simrel.estimation.settings import Settings, read_settings
from simrel.model.building import build_plant
from simrel.report.progress import ProgressDisplay
from simrel.report.times import span
from simrel.results.history import event_of
from simrel.scenario.loading import Scenario, Source, load
from simrel.scenario.overrides import Changes
from simrel.studies.evaluating import Case, evaluate

_TRACED_WITHOUT_HORIZON = 50
_TRACED_WITH_HORIZON = 100_000
_MOST_TRACED = 2_000_000


def simulate(
    scenario: Source,
    *,
    variant: str | None = None,
    set: Changes | None = None,
    quiet: bool = False,
    **asked: Unpack[SimulationKeywords],
) -> Result:
    """Estimate a scenario's measures.

    The other keywords are the flags of `simrel run`: `only`, `horizon`, `period`, `times`,
    `engine`, `seed`, `precision`, `confidence`, `replications`, `max_events`, `rare`, `threads`
    and `cluster`.

    Bad input raises `ScenarioError`. Ctrl-C raises a `KeyboardInterrupt` whose `result` has the
    estimates so far.
    """
    scenario = load(scenario, variant=variant, set=set)
    settings = keywords.settings_from(scenario, asked, SimulationKeywords)
    command = command_line("run", [scenario], settings, asked)
    return evaluated(scenario, settings, command, quiet, asked=asked)


def evaluated(
    scenario: Scenario,
    settings: Settings,
    command: str,
    quiet: bool = True,
    exact: bool = False,
    asked: Mapping[str, object] | None = None,
) -> Result:
    """`asked` has the keywords behind `settings`."""
    chosen = (
        each for each in MeasureKeywords.__annotations__ if asked and asked.get(each) is not None
    )
    with keywords.running(settings, quiet, exact) as (settings, display):
        [found], warnings, interrupted, _ = evaluate([Case.of(scenario)], settings, display, exact)
    result = Result(
        **vars(replace(found, warnings=warnings, command=command)), _asked=tuple(chosen)
    )
    return finished(interrupted, result)


def trace(
    scenario: Source,
    *,
    engine: str | None = None,
    horizon: Time | None = None,
    seed: int | None = None,
    max_events: float | None = None,
    variant: str | None = None,
    set: Changes | None = None,
    quiet: bool = False,
) -> Trace:
    """One history from time 0, up to the horizon. Without one it has the first 50 events."""
    scenario = load(scenario, variant=variant, set=set)
    asked = {"engine": engine, "horizon": horizon, "seed": seed, "max_events": max_events}
    settings = read_settings(scenario, **asked)
    usual = _TRACED_WITH_HORIZON if settings.horizon else _TRACED_WITHOUT_HORIZON
    limit = min(settings.max_events or usual, _MOST_TRACED)
    plant, until = build_plant(scenario), settings.horizon or math.inf
    with ProgressDisplay(quiet) as display, workers_for(plant, settings, display) as workers:
        history = workers.call("history", 0, until, limit)
    rows = tuple(event_of(plant, entry) for entry in history.entries)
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
        command=command_line("trace", [scenario], settings, asked),
        history=rows,
    )

"""Exact values, alone or beside a simulation."""

from dataclasses import replace
from typing import Unpack

from simrel.api import keywords
from simrel.api.command_lines import command_line
from simrel.api.keywords import MeasureKeywords, SimulationKeywords
from simrel.api.results import Result, Verification
from simrel.api.simulating import evaluated
from simrel.errors import ScenarioError
from simrel.model.measures import part_of
from simrel.results.record import facts_of
from simrel.scenario.loading import Source, load
from simrel.scenario.overrides import Changes
from simrel.studies import verifying


def solve(
    scenario: Source,
    *,
    variant: str | None = None,
    set: Changes | None = None,
    **asked: Unpack[MeasureKeywords],
) -> Result:
    """Exact values, from a Markov chain, from regeneration points or by renewal theory.

    If none applies, a `ScenarioError` names the law or key in the way.
    """
    scenario = load(scenario, variant=variant, set=set)
    settings = keywords.settings_from(scenario, asked, MeasureKeywords)
    command = command_line("solve", [scenario], settings, asked)
    return evaluated(scenario, settings, command, exact=True, asked=asked)


def verify(
    scenario: Source,
    *,
    variant: str | None = None,
    set: Changes | None = None,
    quiet: bool = False,
    **asked: Unpack[SimulationKeywords],
) -> Verification:
    """Solve and simulate a scenario, and see whether the two agree.

    The keywords are those of `simulate`. `confidence` (default 0.999) is for all the intervals
    together.
    """
    scenario = load(scenario, variant=variant, set=set)
    settings = keywords.settings_from(scenario, asked, SimulationKeywords)
    command = command_line("verify", [scenario], settings, asked)
    overall = verifying.CONFIDENCE if asked.get("confidence") is None else settings.confidence
    solution = evaluated(scenario, settings, command, exact=True)
    solvable = tuple({part_of(row.measure): None for row in solution})
    each = verifying.confidence_of_each(overall, solution)
    simulation = evaluated(
        scenario, replace(settings, confidence=each, only=solvable), command, quiet
    )
    warnings = tuple(dict.fromkeys(solution.warnings + simulation.warnings))
    verification = Verification(
        **facts_of(simulation, warnings=warnings),
        simulation=simulation,
        solution=solution,
        confidence=overall,
    )
    if all(check.agrees is None for check in verification.checks):
        raise ScenarioError(" ".join(["there is nothing to compare.", *warnings]), scenario.source)
    return verification

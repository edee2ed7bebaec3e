"""A whole exact solution: the method, the rows, and what had to be left out."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

from simrel.errors import ScenarioError
from simrel.exact.measures import first_failure
from simrel.exact.measures.chain_cache import ChainCache
from simrel.exact.measures.long_run import ExactLongRun
from simrel.exact.measures.mission import ExactMission, rows_of_keys
from simrel.exact.measures.rows import Omissions, exact_row
from simrel.exact.states.insensitivity import EquivalentPlant
from simrel.exact.states.unsupported import refuse_general_lives, refuse_unsupported
from simrel.exact.unsolvable import BY_MEANS, NOT_MARKOV, UnsolvableError
from simrel.model import structure
from simrel.model.measures import LONG_RUN, MISSION, MTSF, Estimate
from simrel.model.plant import Plant


@dataclass(frozen=True)
class Solution:
    method: str
    states: int
    estimates: tuple[Estimate, ...]
    warnings: tuple[str, ...]
    #: Whether it lacks rows that a simulation would give.
    has_omissions: bool


def solve_plant(
    plant: Plant,
    wanted: Container[str],
    horizon: float | None,
    times: Sequence[float],
    period_ends: Sequence[float] = (),
) -> Solution:
    """Raises `ScenarioError` if no method gives any of what is wanted."""
    refuse_unsupported(plant)
    chains, omissions = ChainCache(plant), Omissions()
    absences = structure.absences(plant, wanted)
    estimates: list[Estimate] = []
    mission: list[Estimate] = []
    if LONG_RUN in wanted and LONG_RUN not in absences:
        try:
            refuse_general_lives(plant)
            estimates += ExactLongRun(chains, omissions, times).estimates()
        except ScenarioError:
            equivalent = EquivalentPlant(plant)
            refuse_general_lives(equivalent.plant, equivalent.obstacles)
            if not equivalent.differs:
                raise
            missing = ["`maintainability`"] * bool(times)
            if MISSION in wanted and horizon:
                missing += _mission_rows(plant, period_ends)
            has_mtsf = MTSF in wanted and MTSF not in absences
            return _by_means(equivalent, chains, has_mtsf, missing, absences)
    else:
        refuse_general_lives(plant, why_no_long_run=absences.get(LONG_RUN))
    if MISSION in wanted and horizon:
        alone = not (estimates or MTSF in wanted)
        asked = horizon, times or [horizon], period_ends
        mission = _mission(ExactMission(chains, omissions, *asked), alone)
    if MTSF in wanted:
        try:
            estimates.append(exact_row("mtsf", "system", first_failure.mtsf(chains)))
        except UnsolvableError as error:
            if not estimates and not mission:
                raise
            omissions.leave_out("`mtsf`", error.reason)
    method = "markov" if all(graph.is_markov for graph in chains.graphs) else "regenerative"
    return _solution(method, chains, [*estimates, *mission], absences, omissions)


def _by_means(
    equivalent: EquivalentPlant,
    given: ChainCache,
    has_mtsf: bool,
    missing: list[str],
    absences: Mapping[str, str],
) -> Solution:
    """The long run of a plant whose own chains cannot be solved. `missing` are other rows."""
    chains, omissions = ChainCache(equivalent.plant, equivalent.ample_crews), Omissions()
    estimates = [*ExactLongRun(chains, omissions, (), equivalent.is_one_group).estimates()]
    if has_mtsf:
        try:
            # Up to the first failure, fewer times run together.
            refuse_general_lives(given.plant)
            estimates.append(exact_row("mtsf", "system", first_failure.mtsf(given)))
        except ScenarioError:
            omissions.leave_out("`mtsf`", BY_MEANS)
    for rows in missing:
        omissions.leave_out(rows, BY_MEANS)
    solution = _solution("renewal", chains, estimates, absences, omissions)
    return replace(solution, warnings=(*equivalent.warnings(), *solution.warnings))


def _solution(
    method: str,
    chains: ChainCache,
    estimates: list[Estimate],
    absences: Mapping[str, str],
    omissions: Omissions,
) -> Solution:
    states = sum(graph.size - graph.has_lobby for graph in chains.graphs)
    left_out = list(omissions.warnings())
    warnings = *structure.absence_warnings(absences), *left_out
    return Solution(method, states, tuple(estimates), warnings, bool(left_out))


def _mission_rows(plant: Plant, period_ends: Sequence[float]) -> list[str]:
    return ["the mission's measures", *rows_of_keys(plant, period_ends)]


def _mission(mission: ExactMission, alone: bool) -> list[Estimate]:
    """A general law leaves these rows out. If they are wanted `alone`, it is refused."""
    general = [each for chain in mission.subsystem_chains for each in chain.graph.general_timings]
    if not general:
        return list(mission.estimates())
    if alone:
        law = general[0].law_name
        raise UnsolvableError(f"with this {law} time {NOT_MARKOV}, no mission", general[0].path)
    for rows in _mission_rows(mission.plant, mission.period_ends):
        mission.omissions.leave_out(rows, NOT_MARKOV)
    return []

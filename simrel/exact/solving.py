"""A whole exact solution: the method, the rows, and what had to be left out."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

from simrel.exact.measures import first_failure
from simrel.exact.measures.chain_cache import ChainCache
from simrel.exact.measures.long_run import ExactLongRun
from simrel.exact.measures.mission import ExactMission
from simrel.exact.measures.rows import Omissions, exact_row
from simrel.exact.states.unsupported import refuse_unsupported
from simrel.exact.unsolvable import NOT_MARKOV, UnsolvableError
from simrel.model import structure
from simrel.model.measures import LONG_RUN, MISSION, MTSF, Estimate
from simrel.model.plant import Plant


@dataclass(frozen=True)
class Solution:
    method: str
    states: int
    estimates: tuple[Estimate, ...]
    warnings: tuple[str, ...]


def solve_plant(
    plant: Plant,
    wanted: Container[str],
    horizon: float | None,
    times: Sequence[float],
    period_ends: Sequence[float] = (),
) -> Solution:
    """Raises `ScenarioError` if neither method gives any of what is wanted."""
    refuse_unsupported(plant)
    chains, omissions = ChainCache(plant), Omissions()
    absences = structure.absences(plant, wanted)
    estimates: list[Estimate] = []
    mission: list[Estimate] = []
    if LONG_RUN in wanted and LONG_RUN not in absences:
        estimates += ExactLongRun(chains, omissions, times).estimates()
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
    graphs = chains.graphs
    return Solution(
        "markov" if all(graph.is_markov for graph in graphs) else "regenerative",
        sum(graph.size - graph.has_lobby for graph in graphs),
        (*estimates, *mission),
        (*structure.absence_warnings(absences), *omissions.warnings()),
    )


def _mission(mission: ExactMission, alone: bool) -> list[Estimate]:
    """A general law leaves these rows out. If they are wanted `alone`, it is refused."""
    general = [each for chain in mission.subsystem_chains for each in chain.graph.general_timings]
    if not general:
        return list(mission.estimates())
    if alone:
        law = general[0].law_name
        raise UnsolvableError(f"with this {law} time {NOT_MARKOV}, no mission", general[0].path)
    for rows in ("the mission's measures", *mission.rows_of_keys):
        mission.omissions.leave_out(rows, NOT_MARKOV)
    return []

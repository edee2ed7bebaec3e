"""A whole exact solution: the method, the rows, and what had to be left out."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

from simrel.exact.measures import first_failure
from simrel.exact.measures.chain_cache import Workbench
from simrel.exact.measures.long_run import NOT_MARKOV, LongRun
from simrel.exact.measures.mission import Mission
from simrel.exact.measures.rows import exact
from simrel.exact.states import timings
from simrel.exact.unsolvable import UnsolvableError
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
    plant: Plant, wanted: Container[str], horizon: float | None, times: Sequence[float]
) -> Solution:
    """Raises `ScenarioError` if neither method gives any of what is wanted."""
    timings.check_lives(plant)
    bench, absences = Workbench(plant), structure.absences(plant, wanted)
    estimates: list[Estimate] = []
    mission: list[Estimate] = []
    if LONG_RUN in wanted and LONG_RUN not in absences:
        estimates += LongRun(bench, times).estimates()
    if MISSION in wanted and horizon:
        mission = _mission(
            bench, horizon, times or [horizon], alone=not (estimates or MTSF in wanted)
        )
    if MTSF in wanted:
        try:
            estimates.append(exact("mtsf", "system", first_failure.mtsf(bench)))
        except UnsolvableError as error:
            if not estimates and not mission:
                raise
            bench.leave_out("`mtsf`", error.reason)
    graphs = bench.graphs
    return Solution(
        "markov" if all(graph.is_markov for graph in graphs) else "regenerative",
        sum(graph.size for graph in graphs),
        (*estimates, *mission),
        (*structure.absence_warnings(absences), *bench.warnings()),
    )


def _mission(
    bench: Workbench, horizon: float, times: Sequence[float], alone: bool
) -> list[Estimate]:
    mission = Mission(bench, horizon, times)
    general = [clock for chain in mission.chains for clock in chain.graph.clocks]
    if not general:
        return list(mission.estimates())
    if alone:
        law = timings.name_of(general[0].law)
        raise UnsolvableError(f"with this {law} time {NOT_MARKOV}, no mission", general[0].path)
    bench.leave_out("the mission's measures", NOT_MARKOV)
    return []

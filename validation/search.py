"""How near `optimise` comes to known optima, and how often it wrongly calls a setting feasible."""

from typing import NamedTuple

import numpy as np
from scipy import stats

import simrel
from tests.plants import single
from validation.search_problems import STORES, STORES_OPTIMA, Problem, four_stores

PROBLEMS, LEAST_NEAR = range(1, 21), 18
NEAR = 0.02
#: The settings of a problem that are run in full, to count the events of its whole grid.
SAMPLED = 4
SEEDS = 100


def four_stores_row(money, exact):
    stocks, waited_for = STORES_OPTIMA[money]
    vary = {f"spares.{name}.stock": range(10) for name in STORES}
    found = simrel.optimise(
        four_stores(), vary, minimise="lost_output", require=f"capital<={money}", exact=exact
    )
    best, row = tuple(found.best.settings.values()), found.best.estimate
    cells = [f"{money:,}", "Exact" if exact else "Simulated", f"{stocks}, {waited_for}"]
    value = f"{row.value:.4f}" if exact else f"{row.low:.3f} to {row.high:.3f}"
    is_right = best == stocks and found.best.feasible
    return cells, str(best), is_right, [value, str(found.searched.tried)]


class Outcome(NamedTuple):
    cells: list[str]
    is_near: bool
    is_wrongly_feasible: bool
    #: Of the events of the whole grid.
    share: float


def outcome(seed):
    problem = Problem(seed)
    scenario = problem.scenario()
    found = simrel.optimise(scenario, problem.vary, minimise=problem.aim, require=problem.require)
    setting = tuple(found.best.settings.values())
    excess = problem.truth(setting)[problem.aim] / problem.optimum - 1
    is_feasible = problem.is_feasible(setting)
    sample = np.random.default_rng(seed).choice(len(problem.grid), SAMPLED, replace=False)
    changes = (dict(zip(problem.vary, problem.grid[at], strict=True)) for at in sample)
    events = [simrel.simulate(scenario, set=each, only="long-run").events for each in changes]
    share = found.events / np.mean(events) / len(problem.grid)
    near = problem.meets & (problem.values[problem.aim] <= (1 + NEAR) * problem.optimum)
    cells = [
        *(str(seed), f"`{problem.aim}`", ", ".join(f"`{each}`" for each in problem.require)),
        *(str(near.sum()), f"{100 * excess:.1f}" + ", infeasible" * (not is_feasible)),
        *(str(found.searched.tried), f"{found.events / 1e6:.0f}", f"{100 * share:.2f}"),
    ]
    is_near = is_feasible and found.best.feasible and excess <= NEAR
    return Outcome(cells, is_near, found.best.feasible and not is_feasible, share)


def at_the_limit(seeds):
    """How often the best was wrongly called feasible, and how often its interval held.

    Whatever the shape of its life, the unit is up for 90 hours on average, and then costs 1.
    """
    life = {"law": "weibull", "shape": 1, "mean": 90}
    plant = single({"failure": life, "repair": {"mean": 10}, "cost": 1})
    vary = {"components.a.repair.mean": [8, 10], "components.a.failure.shape": [0.7, 1, 2, 4]}
    wrong = held = 0
    for seed in seeds:
        best = simrel.optimise(
            plant,
            vary,
            minimise="cost",
            require="availability>=0.900001",
            seed=seed,
            max_events=2e6,
        ).best
        repair = best.settings["components.a.repair.mean"]
        wrong += best.feasible and repair == 10
        held += best.estimate.low <= 1 / (90 + repair) <= best.estimate.high
    return wrong, held


def allowed(seeds):
    """The most errors, and the fewest intervals that hold, which chance explains at 95%."""
    most = int(stats.binom.isf(0.001, seeds, 0.05))
    return most, seeds - most

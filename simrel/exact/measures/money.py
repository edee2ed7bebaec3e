"""What a plant pays and earns. *Upkeep* is what its jobs, crews and stores cost in use."""

from typing import Any

import numpy as np

from simrel.exact.numerics.arrays import Floats
from simrel.exact.states.arrivals import ArrivalKind
from simrel.exact.transitions.chain import Chain
from simrel.exact.transitions.effects import TransitionEffects
from simrel.model.plant import Plant


def upkeep_by_state(plant: Plant, chain: Chain) -> Floats:
    """Per unit time: the repairers who work or travel, and the parts in stock."""
    wages = [sum(plant.crews[crew].cost_per_time for crew in job.crews) for job in plant.job_types]
    rates = np.atleast_1d(chain.working @ np.array(wages, float))
    for at, (kind, owner, _) in enumerate(chain.processes):
        if kind is ArrivalKind.REPAIRER:
            rates += plant.crews[owner].cost_per_time * chain.under_way(at)
        elif kind is ArrivalKind.PART:
            on_shelf = np.array([arrivals[at].on_shelf for arrivals in chain.arrivals])
            rates += plant.stores[owner].holding_cost * on_shelf
    return np.asarray(rates)


def upkeep_by_transition(plant: Plant, chain: Chain) -> Floats:
    """The jobs that end, the visits that begin and the parts that are ordered."""

    def paid(effects: TransitionEffects) -> float:
        return (
            sum(plant.job_types[job].cost for job in effects.finished)
            + sum(plant.crews[crew].cost_per_visit for crew in effects.visits)
            + sum(plant.stores[each.store].cost for each in effects.requests if each.reordered)
        )

    return chain.graph.by_transition(paid).astype(float)


def cost(plant: Plant, upkeep: Any, down: Any, length: Any) -> Any:
    """Over a time of that `length`, of which the system is `down` for so long."""
    return upkeep + plant.downtime_cost * down + plant.salaries * length


def sales(plant: Plant, up: Any, production: Any) -> Any:
    """`production` is the output, as the time for which it would meet the demand."""
    return plant.revenue * up + plant.full_sales * production

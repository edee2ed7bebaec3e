"""Why a study has no rows of a measure that was asked for."""

from collections.abc import Sequence

from simrel.errors import listed
from simrel.estimation.settings import Settings
from simrel.model.measures import MISSION, part_of
from simrel.model.plant import Plant

_OF_MONEY = ("cost", "profit")
_OF_OUTPUT = ("output", "throughput", "production_", "shortfall_", "loss_share")
_OF_BUFFERS = {"level", "empty", "full", "starved", "blocked"}
_AT_TIMES = {"maintainability", "point_availability", "reliability", "unreliability"}


def why_missing(measure: str, plants: Sequence[Plant], settings: Settings) -> str:
    part = part_of(measure)
    has_prices = any(plant.priced for plant in plants)
    has_capital = any(plant.capital is not None for plant in plants)
    is_of_output = any(word in measure for word in _OF_OUTPUT)
    lacks = {
        "prices": not has_prices
        and (measure.endswith(_OF_MONEY) or (measure.startswith("npv") and not has_capital)),
        "a `capital_cost`": measure == "capital" and not has_capital,
        "capacities": is_of_output and not any(plant.demand for plant in plants),
        "a buffer": measure in _OF_BUFFERS and not any(plant.buffers for plant in plants),
        "a crew": measure in {"busy", "visits", "wait"} and not any(each.crews for each in plants),
        "a store of spares": measure == "fill_rate" and not any(each.stores for each in plants),
        "--horizon": part == MISSION and not settings.horizon,
        "--period": measure.startswith("period_") and not settings.period,
        "--times": measure in _AT_TIMES and part != MISSION and not settings.times,
        f"`{part}` under --only": part not in settings.only,
    }
    if needs := [need for need, is_lacking in lacks.items() if is_lacking]:
        return f"it needs {listed(needs)}."
    return "this method gives no such rows for this plant."

"""What a scenario is about, which decides the measures that lead its pages."""

from functools import lru_cache

from simrel.model import fleets, structure
from simrel.model.building import build_plant
from simrel.scenario.checks import capacities
from simrel.scenario.checks.copies import copy_counts
from simrel.scenario.loading import Scenario, document_of

_SMALLEST_FLEET = 4


@lru_cache(maxsize=1)
def is_about_output(scenario: Scenario) -> bool:
    """Whether its output says more than its up time. A large plant takes a while to build."""
    has_output = capacities.has_capacities(document_of(scenario))
    return has_output and structure.is_judged_by_output(build_plant(scenario))


@lru_cache(maxsize=1)
def leading_fleets(scenario: Scenario) -> tuple[str, ...]:
    """The fleets whose `unit_availability` says more than the system's up time does."""
    return tuple(each.name for each in fleets.fleets(build_plant(scenario)))


def is_an_investment(scenario: Scenario) -> bool:
    """Whether its net present value says more than its profit."""
    document = document_of(scenario)
    costs = [each.capital_cost for each in document.components.values()]
    costs += [each.capital_cost for each in document.spares.values()]
    for buffer in document.buffers.values():
        costs += [buffer.capital_cost, buffer.capital_cost_per_size]
    return any(each is not None for each in (document.system.discount_rate, *costs))


def fleet_names(scenario: Scenario) -> list[str]:
    """The components of so many units that the share of them which is up says something."""
    document = document_of(scenario)
    copies = copy_counts(document)
    components = document.components.items()
    return [name for name, each in components if copies[name] * each.count >= _SMALLEST_FLEET]


def earns(scenario: Scenario) -> bool:
    """Whether running has a price. Without one, the cheapest plant always has the best NPV."""
    system = document_of(scenario).system
    return any((system.revenue, system.revenue_per_output, system.downtime_cost))

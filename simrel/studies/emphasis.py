"""What a scenario is about, which decides the measures that lead its pages."""

from simrel.scenario import schema
from simrel.scenario.checks import capacities
from simrel.scenario.loading import Scenario, document_of
from simrel.scenario.values.profiles import Profile


def is_about_output(scenario: Scenario) -> bool:
    """Whether its output says more than its up time: it stores, varies or is turned down."""
    document = document_of(scenario)
    system = document.system
    tables: list[schema.BlockKeys | schema.ComponentTable]
    tables = [system, *document.blocks.values(), *document.components.values()]
    amounts = [system.demand, *(each.capacity for each in tables)]
    return capacities.has_capacities(document) and bool(
        capacities.counts_surplus(document)
        or system.hours
        or any(isinstance(each, Profile) for each in amounts)
    )


def is_an_investment(scenario: Scenario) -> bool:
    """Whether its net present value says more than its profit."""
    document = document_of(scenario)
    costs = [each.capital_cost for each in document.components.values()]
    for buffer in document.buffers.values():
        costs += [buffer.capital_cost, buffer.capital_cost_per_size]
    return any(each is not None for each in (document.system.discount_rate, *costs))


def earns(scenario: Scenario) -> bool:
    """Whether running has a price. Without one, the cheapest plant always has the best NPV."""
    system = document_of(scenario).system
    return any((system.revenue, system.revenue_per_output, system.downtime_cost))

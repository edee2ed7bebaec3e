"""What a scenario is about, which decides the measures that lead its pages."""

from enum import Enum, auto
from functools import lru_cache

from simrel.model import fleets, structure
from simrel.model.building import build_plant
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.scenario.checks import capacities
from simrel.scenario.checks.copies import copy_counts
from simrel.scenario.loading import Scenario, document_of

_SMALLEST_FLEET = 4


class Purpose(Enum):
    """What a plant is for."""

    OUTPUT = auto()
    FLEET = auto()
    #: It stands by to act on demand, and its failures are found by tests.
    SAFETY = auto()
    #: It is hardly ever to be down.
    NINES = auto()
    UP_TIME = auto()


def purpose(result: Estimates) -> Purpose:
    """As far as the result has the rows for it."""
    scenario = result.scenario
    if is_about_output(scenario) and ("throughput" in result or "output" in result):
        return Purpose.OUTPUT
    shares = ("unit_availability", "mean_unit_availability")
    if any((each, name) in result for name in leading_fleets(scenario) for each in shares):
        return Purpose.FLEET
    if is_mostly_undetected(result) and not (has_revenue(scenario) or "throughput" in result):
        return Purpose.SAFETY
    return Purpose.NINES if result.rare or nines.has_many(result) else Purpose.UP_TIME


def goes_by_lost_output(result: Estimates) -> bool:
    """Whether the causes that count are those of lost output, as they are where it is sold."""
    is_sold = bool(document_of(result.scenario).system.revenue_per_output)
    has_losses = any(each.measure == "loss_share" and each.value for each in result)
    return purpose(result) is Purpose.OUTPUT or (is_sold and has_losses)


def is_mostly_undetected(result: Estimates) -> bool:
    """Whether its down time is that of a trip, whose failures lie hidden until they are tested."""
    undetected = result.get("undetected")
    return bool(undetected and 2 * (undetected.value or 0) > (result["unavailability"].value or 0))


@lru_cache(maxsize=1)
def is_about_output(scenario: Scenario) -> bool:
    """Whether its output says more than its up time. A large plant takes a while to build."""
    has_output = capacities.has_capacities(document_of(scenario))
    return has_output and structure.is_judged_by_output(build_plant(scenario))


@lru_cache(maxsize=1)
def fleet_sizes(scenario: Scenario) -> dict[str, int]:
    """The number of members of each fleet whose share up is worth showing."""
    found = fleets.telling_fleets(build_plant(scenario))
    return {each.name: len(each.members) for each in found}


@lru_cache(maxsize=1)
def leading_fleets(scenario: Scenario) -> tuple[str, ...]:
    """The fleets whose `unit_availability` says more than the system's up time does."""
    return tuple(each.name for each in fleets.leading_fleets(build_plant(scenario)))


def telling_fleets(scenario: Scenario) -> tuple[str, ...]:
    """The fleets whose share up is worth a plot, whether or not they lead."""
    return tuple(fleet_sizes(scenario))


def is_an_investment(scenario: Scenario) -> bool:
    """Whether its net present value says more than its profit."""
    document = document_of(scenario)
    costs = [each.capital_cost for each in document.components.values()]
    costs += [each.capital_cost for each in document.blocks.values()]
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
    return has_revenue(scenario) or bool(document_of(scenario).system.downtime_cost)


def has_revenue(scenario: Scenario) -> bool:
    """Without any, its profit is only its cost with a minus sign."""
    system = document_of(scenario).system
    return bool(system.revenue or system.revenue_per_output)

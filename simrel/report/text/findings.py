"""A result's main findings, as sentences."""

from collections.abc import Iterator
from functools import partial

from simrel.model.measures import PHASES
from simrel.report.quantities import CHANCE, PERCENT, quantity
from simrel.report.text import causes, headlines, production
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.scenario.checks import capacities
from simrel.scenario.loading import document_of
from simrel.studies import emphasis


def sentences(result: Estimates) -> Iterator[str]:
    """A plant with capacities is run for its output, so that comes first."""
    yield from _on_output(result)
    yield from _on_the_line(result)
    yield from _on_output_and_money_of_mission(result)
    yield from _on_up_time(result)
    yield from production.hours_in_words(result)


def _said(result: Estimates, measure: str, of: str = "system") -> str:
    return quantity(result, measure, of).phrase(result[measure, of])


def _demand(result: Estimates) -> str:
    document = document_of(result.scenario)
    if document.system.demand is not None:
        return "the demand"
    return "its slowest stage's capacity" if document.buffers else "its full capacity"


def _on_output(result: Estimates) -> Iterator[str]:
    said = partial(_said, result)
    if "production_availability" not in result:
        return
    spells = ""
    if (row := result.get("shortfall_frequency")) and row.value:
        spells = f", in spells that come at {said('shortfall_frequency')}"
    yield (
        f"The plant delivers {said('production_availability')} of {_demand(result)}, and is "
        f"below it for {said('shortfall_probability')}{spells}."
    )
    if "lost_output" in result and (losses := causes.losses_by_component(result)):
        largest = losses[0]
        yield (
            f"The lost output is {said('lost_output')}. Its largest share, "
            f"{PERCENT.phrase(largest)}, is put down to {largest.of}."
        )


def _on_the_line(result: Estimates) -> Iterator[str]:
    """A faster member is held back most of the time at no loss, so only the slowest is named."""
    said = partial(_said, result)
    if len(members := [each.of for each in production.rows_of(result, "starved")]) > 1:
        full = capacities.full_capacities(document_of(result.scenario))
        name = min(members, key=full.__getitem__)
        if [full[each] for each in members].count(full[name]) == 1:
            yield (
                f"The slowest member of the line, {name}, is starved for {said('starved', name)} "
                f"of the time, and blocked for {said('blocked', name)}."
            )
    if len(buffers := production.rows_of(result, "empty")) == 1:
        name = buffers[0].of
        yield f"The buffer {name} is empty for {said('empty', name)} of the time."


def _on_output_and_money_of_mission(result: Estimates) -> Iterator[str]:
    said = partial(_said, result)
    over = f"Over {headlines.mission_span(result)}"
    wanted = ["output", *["npv"] * emphasis.is_an_investment(result.scenario)]
    for measure in (each for each in wanted if each in result):
        if measure == "output":
            text = (
                f"{over} the mean output is {said('output')}, which is "
                f"{said('mean_production_availability')} of {_demand(result)}."
            )
        else:
            text = f"{over} the mean net present value is {said('npv')}."
        low, high = (result.get(f"{measure}_{each}") for each in ("p10", "p90"))
        if low and high and low.value != high.value:
            text += (
                f" One history in ten gives less than {said(f'{measure}_p10')}, which oil and gas "
                f"call P90, and one in ten more than {said(f'{measure}_p90')}."
            )
        yield text


def _on_up_time(result: Estimates) -> Iterator[str]:
    said = partial(_said, result)
    if "availability" in result:
        count = nines.count_of(result)
        in_nines = f", which is {count} nines" if count else ""
        yield (
            f"In the long run the availability is {said('availability')}{in_nines}. "
            f"The down time is {said('unavailability')}."
        )
        failures = f"System failures come at {said('failure_frequency')}".replace("at at", "at", 1)
        if result["mdt"].value is None:
            yield f"{failures}."
        else:
            yield f"{failures}, and last {said('mdt')} on average."
    phases = [result[each] for each in PHASES if each in result and result[each].value]
    if len(phases) > 1:
        largest = max(phases, key=lambda each: each.value or 0).measure
        words = (headlines.phase_words(largest) or "").lower()
        yield f"The largest part of the down time, {said(largest)}, is spent {words}."
    if "mtsf" in result and result["mtsf"].low is not None:
        yield f"From {result._start}, the mean time to the first system failure is {said('mtsf')}."
    if "profit" in result:
        costs = f", after costs of {said('cost')}" * (result["cost"].high != 0)
        yield f"The profit is {said('profit')}{costs}."
    if "capital" in result:
        charged = ", which the profit leaves out" * ("profit" in result)
        yield f"The capital{charged}{',' * bool(charged)} is {said('capital')}."
    for cause in headlines.largest_causes(result)[:1]:
        name, share = headlines.cause_name(result, cause.of), said(cause.measure, cause.of)
        yield f"The largest cause is {name}, with {share} of the down time."
    for crew in headlines.busiest_crews(result, 1):
        time = "its hours" if headlines.works_shifts(result, crew.of) else "the time"
        yield (
            f"The busiest crew, {crew.of}, works {said('busy', crew.of)} of {time}. "
            f"Its jobs wait {said('wait', crew.of)} on average."
        )
    for store in headlines.emptiest_stores(result, 1):
        if store.value is not None:
            yield (
                f"Of the parts asked of {store.of}, {said('fill_rate', store.of)} are in stock. "
                f"A job waits {said('wait', store.of)} for one on average."
            )
    by_output = emphasis.is_about_output(result.scenario)
    if result.horizon and "mean_availability" in result and not by_output:
        over = headlines.mission_span(result)
        yield f"Over {over} the mean availability is {said('mean_availability')}."
        if headlines.is_mostly_never_down(result):
            last = [e for e in production.rows_of(result, "unreliability") if e.of == "system"][-1:]
            for each in last:
                by, chance = headlines.mission_span(result, each.time), CHANCE.phrase(each)
                yield f"The chance of a system failure in {by} is {chance}."
        elif "downtime_p99" in result and result["downtime_p99"].high != 0:
            yield (
                f"The down time in that span exceeds {said('downtime_p90')} one time in ten, "
                f"and {said('downtime_p99')} one time in a hundred."
            )

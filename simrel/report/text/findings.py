"""A result's main findings, as sentences."""

from collections.abc import Iterator

from simrel.model.measures import PHASES
from simrel.report.digits import span
from simrel.report.quantities import quantity
from simrel.report.text import headlines
from simrel.results.estimates import Estimates


def sentences(result: Estimates) -> Iterator[str]:
    def said(measure: str, of: str = "system") -> str:
        return quantity(result, measure, of).phrase(result[measure, of])

    if "availability" in result:
        yield (
            f"In the long run the availability is {said('availability')}. "
            f"The down time is {said('unavailability')}."
        )
        failures = f"System failures come at {said('failure_frequency')}"
        if result["mdt"].value is None:
            yield f"{failures}."
        else:
            yield f"{failures}, and last {said('mdt')} on average."
    phases = [result[each] for each in PHASES if each in result and result[each].value]
    if len(phases) > 1:
        largest = max(phases, key=lambda each: each.value or 0).measure
        words = (headlines.phase_words(largest) or "").lower()
        yield f"The largest part of the down time, {said(largest)}, is spent {words}."
    if "production_availability" in result:
        yield (
            f"The plant delivers {said('production_availability')} of the demand, and is below it "
            f"for {said('shortfall_probability')}."
        )
    if "mtsf" in result and result["mtsf"].low is not None:
        yield f"From new, the mean time to the first system failure is {said('mtsf')}."
    if "profit" in result:
        yield f"The profit is {said('profit')}, after costs of {said('cost')}."
    if "capital" in result:
        charged = ", which the profit leaves out" * ("profit" in result)
        yield f"The capital{charged}{',' * bool(charged)} is {said('capital')}."
    for cause in headlines.largest_causes(result)[:1]:
        share = said(cause.measure, cause.of)
        yield f"The largest cause is {cause.of}, with {share} of the down time."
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
    if result.horizon and "mean_availability" in result:
        over = span(result.horizon, result.time_unit)
        yield f"Over the first {over} the mean availability is {said('mean_availability')}."
        if "downtime_p99" in result:
            yield (
                f"The down time in that span exceeds {said('downtime_p90')} one time in ten, "
                f"and {said('downtime_p99')} one time in a hundred."
            )

"""A result's main findings as sentences, chosen for what the plant is for.

A figure may be a bound, such as `at most 60 h`, so each follows a word after which that reads well.
A clause about a figure that is 0 or unknown is left out.
"""

from collections.abc import Iterator

from simrel.errors import listed
from simrel.model.measures import PHASES, Estimate
from simrel.report.quantities import CHANCE, PERCENT, Quantity, quantity
from simrel.report.text import causes, headlines, key_figures, notes, production
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.scenario.loading import document_of
from simrel.studies import emphasis
from simrel.studies.emphasis import Purpose


def sentences(result: Estimates, footnotes: notes.Notes | None = None) -> Iterator[str]:
    """A figure whose interval may miss the truth has the mark of its note in `footnotes`."""
    says = _Findings(result, footnotes or notes.Notes())
    outages = [says.down_time, says.outages, says.first_failure]
    topics = {
        Purpose.OUTPUT: [says.mission_output, says.output, says.line, says.fleets, says.money],
        Purpose.FLEET: [says.fleets, *outages * (not headlines.has_mere_bounds(result))],
        Purpose.SAFETY: [says.demand_failure, says.outages, says.causes],
        Purpose.NINES: [*outages, says.causes, says.output],
        Purpose.UP_TIME: [*outages, says.causes, says.mission_down_time, says.output],
    }[emphasis.purpose(result)]
    for topic in dict.fromkeys([*topics, says.money, says.waits]):
        yield from topic()
    yield from production.hours_in_words(result)


class _Findings:
    def __init__(self, result: Estimates, footnotes: notes.Notes) -> None:
        self.result, self.footnotes = result, footnotes
        self.over = f"Over {headlines.mission_span(result)}"
        #: How a sentence on the long run begins, where others are on the horizon.
        self.the = "In the long run the" if "mean_availability" in result else "The"

    def phrase(self, row: Estimate, shown_in: Quantity) -> str:
        mark = self.footnotes.mark(row) if notes.may_miss(row) else ""
        return f"{shown_in.phrase(row)} {mark}".strip()

    def said(self, measure: str, of: str = "system") -> str:
        return self.phrase(self.result[measure, of], quantity(self.result, measure, of))

    def roughly(self, measure: str, of: str) -> str:
        row = self.result[measure, of]
        if notes.may_miss(row):
            return self.said(measure, of)
        return quantity(self.result, measure, of).rough_phrase(row)

    def largest(self, shares: list[Estimate], of_what: str) -> str:
        """`shares` are in falling order."""
        first, *rivals = causes.leaders(shares)
        share = f"{self.phrase(first, PERCENT)} of {of_what}"
        if not rivals:
            return f"The largest cause is {first.of}, with {share}."
        others = listed([each.of for each in rivals], "or", most=3)
        return (
            f"No cause is clearly the largest: {first.of} has {share}, and {others} may match it."
        )

    def was_seen(self, measure: str, of: str = "system") -> bool:
        return bool((row := self.result.get((measure, of))) and row.value)

    def output(self) -> Iterator[str]:
        result, said = self.result, self.said
        if "production_availability" not in result:
            return
        below = ""
        if self.was_seen("shortfall_probability"):
            below = f", and is below it for {said('shortfall_probability')}"
        demand = production.what_is_demanded(result)
        yield f"{self.the} plant delivers {said('production_availability')} of {demand}{below}."
        if self.was_seen("lost_output") and (losses := causes.losses_by_component(result)):
            yield f"{self.the} lost output is {said('lost_output')}. {self.largest(losses, 'it')}"

    def line(self) -> Iterator[str]:
        """A faster member is held back most of the time at no loss, so it is not named."""
        name = production.slowest_member(self.result)
        if name and production.has_a_telling_line(self.result):
            states = (each for each in ("starved", "blocked") if self.was_seen(each, name))
            if held := [f"{each} for {self.said(each, name)} of the time" for each in states]:
                yield f"The slowest member of the line, {name}, is {', and '.join(held)}."
        buffers = [each.of for each in production.rows_of(self.result, "empty")]
        if len(buffers) == 1 and self.was_seen("empty", only := buffers[0]):
            yield f"The buffer {only} is empty for {self.said('empty', only)} of the time."

    def mission_output(self) -> Iterator[str]:
        if "output" in self.result:
            yield (
                f"{self.over} the mean output is {self.said('output')}, which is "
                f"{self.said('mean_production_availability')} of "
                f"{production.what_is_demanded(self.result)}.{self._band('output')}"
            )

    def _band(self, measure: str) -> str:
        low, high = (self.result.get(f"{measure}_{each}") for each in ("p10", "p90"))
        if not (low and high) or None in {low.value, high.value} or low.value == high.value:
            return ""
        return (
            f" The low figure, which nine histories in ten reach (P90 in oil and gas), is "
            f"{self.said(low.measure)}. The high one, which one in ten reaches, is "
            f"{self.said(high.measure)}."
        )

    def fleets(self) -> Iterator[str]:
        result = self.result
        for name, size in emphasis.fleet_sizes(result.scenario).items():
            spans = {"unit_availability": "In the long run", "mean_unit_availability": self.over}
            for measure, when in spans.items():
                if row := result.get((measure, name)):
                    number = self.phrase(row, Quantity("", size, 1))
                    yield (
                        f"{when} the share of units up in {name} is {self.phrase(row, PERCENT)}: "
                        f"on average {number} of the {size:,}."
                    )

    def money(self) -> Iterator[str]:
        result, said = self.result, self.said
        has_revenue = emphasis.has_revenue(result.scenario)
        if has_revenue and "profit" in result:
            costs = f", after costs of {said('cost')}" if self.was_seen("cost") else ""
            yield f"{self.the} profit is {said('profit')}{costs}."
        elif self.was_seen("cost"):
            yield f"{self.the} running cost is {said('cost')}."
        if self.was_seen("capital"):
            apart = ", which is no part of that," * (has_revenue or self.was_seen("cost"))
            yield f"The capital{apart} is {said('capital')}."
        for each in key_figures.present_value(result):
            amount = self.phrase(each.estimate, each.quantity)
            if has_revenue:
                yield f"{self.over} the mean net present value is {amount}.{self._band('npv')}"
            else:
                yield f"{self.over} the mean present cost, with any capital, is {amount}."

    def demand_failure(self) -> Iterator[str]:
        chance = self.phrase(self.result["unavailability"], CHANCE)
        yield (
            f"The average probability of failure on demand (PFDavg) is {chance}. The function "
            f"is down for {self.said('unavailability')}."
        )

    def down_time(self) -> Iterator[str]:
        if "availability" in self.result:
            count = nines.count_of(self.result)
            in_nines = f", which is {count} nines" if count else ""
            yield (
                f"In the long run the availability is {self.said('availability')}{in_nines}. "
                f"The down time is {self.said('unavailability')}."
            )

    def outages(self) -> Iterator[str]:
        if rate := self.result.get("failure_frequency"):
            length = f", and their mean length is {self.said('mdt')}" * self.was_seen("mdt")
            found = f"The rate of system failures is {self.said('failure_frequency')}{length}."
            yield "The system never fails." if rate.high == 0 else found
        for each in key_figures.chance_of_a_failure(self.result):
            if each.estimate.high != 0:
                yield f"The c{each.label[1:]} is {self.phrase(each.estimate, each.quantity)}."

    def first_failure(self) -> Iterator[str]:
        if (row := self.result.get("mtsf")) and row.low is not None:
            yield (
                f"From {self.result._start}, the mean time to the first system failure is "
                f"{self.said('mtsf')}."
            )

    def causes(self) -> Iterator[str]:
        phases = [self.result[each] for each in PHASES if self.was_seen(each)]
        if len(phases) > 1:
            largest = max(phases, key=lambda each: each.value or 0).measure
            words = (headlines.phase_words(largest) or "").lower()
            yield f"The largest part of the down time, {self.said(largest)}, is spent {words}."
        if headlines.largest_causes(self.result):
            yield self.largest(causes.shares(self.result, "downtime_share"), "the down time")

    def mission_down_time(self) -> Iterator[str]:
        if "mean_availability" not in self.result:
            return
        yield f"{self.over} the mean availability is {self.said('mean_availability')}."
        points = {"downtime_p90": "ten", "downtime_p99": "a hundred"}
        seen = [
            f"{self.said(each)} one time in {count}"
            for each, count in points.items()
            if self.was_seen(each)
        ]
        if seen:
            yield f"The down time in that span reaches {', and '.join(seen)}."

    def waits(self) -> Iterator[str]:
        result, said = self.result, self.roughly
        for crew in headlines.busiest_crews(result, 1):
            if self.was_seen("busy", name := crew.of):
                time = "its hours" if headlines.works_shifts(result, name) else "the time"
                wait = f" The mean wait of its jobs is {said('wait', name)}."
                yield (
                    f"The busiest crew, {name}, works for {said('busy', name)} of {time}."
                    + wait * self.was_seen("wait", name)
                )
        for store in headlines.emptiest_stores(result, 1):
            if store.value is not None:
                name = store.of
                wait = f" The mean wait for one is {said('wait', name)}."
                found = f"Of the parts asked of {name}, {said('fill_rate', name)} are in stock."
                if not document_of(result.scenario).spares[name].stock:
                    found = f"No part is kept in stock in {name}."
                yield found + wait * self.was_seen("wait", name)

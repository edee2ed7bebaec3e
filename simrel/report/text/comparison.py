"""A comparison as a page: each headline measure by variant, and then the verdicts."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from simrel.errors import listed
from simrel.model.measures import LONG_RUN, MEASURES, MISSION, PERCENTILES, Estimate, part_of
from simrel.report import digits
from simrel.report.quantities import heading, hours_per_year, quantity
from simrel.report.text import headlines, production, summary
from simrel.report.text.notes import Notes
from simrel.report.text_tables import Page, TextTable
from simrel.report.times import span
from simrel.studies.alternatives import Alternatives
from simrel.studies.comparing import ComparisonRecord, Verdict


def origin(study: Alternatives) -> str:
    shared = f"{summary.simulated(study)}. All share their random numbers"
    rows = (each for name in study.variants for each in study[name])
    has_start = not study._oldest._starts_new and any(part_of(e.measure) != LONG_RUN for e in rows)
    today = "\nThe MTSF and the mission count from today, with the units at their ages" * has_start
    return ("Solved exactly" if study.confidence is None else shared) + today


def label(study: ComparisonRecord, measure: str) -> str:
    today = " from today" * (part_of(measure) != LONG_RUN and not study._oldest._starts_new)
    if part_of(measure) != MISSION or not study.horizon:
        return MEASURES[measure] + today
    name, comma, rest = MEASURES[measure].partition(",")
    return f"{name} in {span(study.horizon, study.time_unit)}{today}{comma}{rest}"


def page(study: ComparisonRecord) -> Page:
    opening = "\n".join(filter(None, [summary.title(study), study._subject, origin(study)]))
    return [opening, *tables(study), *verdicts(study)]


def tables(study: ComparisonRecord) -> Iterator[str | TextTable]:
    notes, first = Notes(), study.variants[0]
    interval = f"{summary.percent(study.confidence)} interval" if study.confidence else ""
    of_mission = [each for each in study._measures if part_of(each) == MISSION]
    for measure in study._measures:
        shown_in = quantity(study, measure)
        title = heading(study, measure).replace(MEASURES["mtsf"], "MTSF")
        if measure in of_mission[:1] and study.horizon:
            yield f"Over {headlines.mission_span(study._oldest)}:"
        rows = [(title, "Value", interval, "Difference", interval and "Paired interval", "")]
        for name in (name for name in study.variants if measure in study[name]):
            found, change = study[name][measure], ("", "")
            if name != first and measure in study[first]:
                change = digits.signed(study.difference(name, measure), shown_in.factor)
            value, limits = shown_in.written(found)
            rows.append((f"  {name}", value or "-", limits, *change, notes.mark(found)))
        if study.confidence:
            yield TextTable(rows, "<>>>><")
        else:
            yield TextTable([(row[0], row[1], row[3], row[5]) for row in rows], "<>><")
    yield from production.hours_in_words(study)
    yield from notes.listing()


def verdicts(study: ComparisonRecord) -> Iterator[str]:
    lines = [f"Verdicts, against {study.variants[0]}"]
    for measure, found in itertools.groupby(study.verdicts, lambda each: each.difference.measure):
        lines += [f"  {label(study, measure)}", *(f"    {sentence(study, each)}" for each in found)]
    if study.verdicts:
        yield "\n".join(lines)
    if text := conclusion(study):
        yield text


def findings(study: ComparisonRecord) -> list[str]:
    """For a report, where the conclusion comes first."""
    found = [study._subject, conclusion(study)]
    for measure, group in itertools.groupby(study.verdicts, lambda each: each.difference.measure):
        sentences = " ".join(sentence(study, each) for each in group)
        found.append(f"{label(study, measure)}, against {study.variants[0]}. {sentences}")
    return list(filter(None, found))


def sentence(study: ComparisonRecord, verdict: Verdict) -> str:
    found, name = verdict.difference, verdict.variant
    shown_in = quantity(study, found.measure)
    if found.measure == "availability":
        shown_in = hours_per_year(study)
        shown_in = shown_in._replace(unit=shown_in.unit.replace(" per ", " of down time per "))
    shown_in = shown_in.of_difference
    if verdict.word == "unknown":
        return f"{name}: too little was seen to tell."
    if verdict.word != "no difference":
        is_perfect = found.measure == "availability" and study[name]["unavailability"].high == 0
        never = " It is never down." * is_perfect
        return f"{name}: {verdict.word}, by {shown_in.phrase(_size(found))}.{never}"
    if not verdict.bound:
        return f"{name}: no difference."
    bound = digits.rounded_up(verdict.bound * shown_in.factor)
    return f"{name}: no difference larger than {shown_in.with_unit(bound)}."


def _size(found: Estimate) -> Estimate:
    """A difference that is known to lie on one side of zero, without its sign."""
    if found.high is None or found.high > 0:
        return found
    value, low = (None if each is None else -each for each in (found.value, found.low))
    return replace(found, value=value, low=-found.high, high=low)


def conclusion(study: ComparisonRecord) -> str:
    """What the verdicts come to, where the laws' shapes were changed."""
    words = {
        word: {v.difference.measure for v in study.verdicts if v.word == word} for word in _WORDS
    }
    moved = words["better"] | words["worse"]
    only_shapes = study._subject and len({study[name].scenario for name in study.variants}) == 1
    if not only_shapes or not study.verdicts or (words["unknown"] and not moved):
        return ""

    def is_vague(verdict: Verdict) -> bool:
        measure = verdict.difference.measure
        size = study._first["unavailability" if measure == "availability" else measure].value
        if size and measure in _SHARES_OF_DEMAND:
            size *= 1 / (study._first[_SHARES_OF_DEMAND[measure]].value or 1) - 1
        return measure in _MEANS and verdict.bound > _VAGUE * (size or 0)

    means = [name for measure, name in _MEANS.items() if measure in moved]
    tail = next((name for measure, name in _TAILS.items() if measure in moved), "")
    if means:
        also = f", and the chance of {tail}" * bool(tail)
        return f"The shape matters in this plant. It moves {listed(means)}{also}."
    if any(map(is_vague, study.verdicts)):
        return "The intervals are too wide to show whether the shape matters."
    if tail:
        return (
            "The shape makes no visible difference to the averages here, but it does change the "
            f"chance of {tail}."
        )
    return "The shape makes no visible difference to any of these measures."


#: A bound above this share of the value does not show that nothing changes.
_VAGUE = 0.15
_SHARES_OF_DEMAND = {
    "throughput": "production_availability",
    "output": "mean_production_availability",
}
_WORDS = ("better", "worse", "unknown")
_MEANS = {
    "availability": "the availability",
    "throughput": "the output",
    "output": "the output",
    "mtsf": "the MTSF",
}
_TAILS = {**dict.fromkeys(PERCENTILES, "a very long down time"), "output_p10": "a poor output"}

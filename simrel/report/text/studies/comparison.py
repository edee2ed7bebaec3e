"""A comparison as a page: each headline measure by variant, and then the verdicts."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from simrel.errors import listed
from simrel.model.measures import LONG_RUN, MEASURES, MISSION, PERCENTILES, Estimate, Key, part_of
from simrel.report import digits
from simrel.report.quantities import Quantity, heading, quantity
from simrel.report.text import headlines, production, summary
from simrel.report.text.notes import Notes
from simrel.report.text.studies import chances
from simrel.report.text_tables import Page, TextTable
from simrel.report.times import span
from simrel.results.nines import COMPLEMENTS, complement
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
    if measure == "unreliability":
        return f"Chance of a failure in {span(_time_of(study, measure), study.time_unit)}{today}"
    name, comma, rest = MEASURES[measure].partition(",")
    return f"{name} in {span(study.horizon, study.time_unit)}{today}{comma}{rest}"


def _time_of(study: ComparisonRecord, measure: str) -> float:
    return float(study._keys[measure][-1])


def shown_measures(study: ComparisonRecord) -> list[str]:
    """At many nines the complements stand for the rows of nines."""
    measures = [each for each in study._measures if not _is_idle(study, each)]
    if not study._has_many_nines:
        return measures
    return [each for each in measures if COMPLEMENTS.get(each) not in measures]


def _is_idle(study: ComparisonRecord, measure: str) -> bool:
    results = [study[name] for name in study.variants]
    return measure in PERCENTILES and all(map(headlines.is_mostly_never_down, results))


def ratios(study: ComparisonRecord, measure: str) -> dict[str, Estimate]:
    """By variant. Empty unless the measure is compared by factors, and each variant has one."""
    key = study._keys[measure]
    names = [name for name in study.variants[1:] if key in study[name] and measure in _BY_RATIO]
    found = {name: ratio for name in names if (ratio := study._ratio(name, key))}
    return found if len(found) == len(names) else {}


def _shown_verdicts(study: ComparisonRecord) -> Iterator[tuple[str, Iterator[Verdict]]]:
    shown = (each for each in study.verdicts if not _is_idle(study, each.difference.measure))
    return itertools.groupby(shown, lambda each: each.difference.measure)


def page(study: ComparisonRecord) -> Page:
    opening = "\n".join(filter(None, [summary.title(study), study._subject, origin(study)]))
    return [opening, *tables(study), *verdicts(study), *chance_tables(study)]


def chance_labels(study: ComparisonRecord) -> dict[Key, str]:
    return {study._keys[measure]: label(study, measure) for measure, _ in _shown_verdicts(study)}


def chance_tables(study: ComparisonRecord) -> Page:
    return list(chances.tables(study._doubt, chance_labels(study))) if study._doubt else []


def tables(study: ComparisonRecord) -> Iterator[str | TextTable]:
    notes, first = Notes(), study.variants[0]
    interval = f"{summary.percent(study.confidence)} interval" if study.confidence else ""
    measures = sorted(shown_measures(study), key=lambda each: part_of(each) == MISSION)
    of_mission = [each for each in measures if part_of(each) == MISSION]
    for measure in measures:
        shown_in, key = quantity(study, measure), study._keys[measure]
        title = heading(study, measure).replace(MEASURES["mtsf"], "MTSF")
        if measure == "unreliability":
            title = f"Some failure by {span(_time_of(study, measure), study.time_unit)}"
        if measure in of_mission[:1] and study.horizon:
            yield f"Over {headlines.mission_span(study._oldest)}:"
        factors = ratios(study, measure)
        against = "Ratio" if factors else "Difference"
        rows = [(title, "Value", interval, against, interval and "Paired interval", "")]
        for name in (name for name in study.variants if key in study[name]):
            found, change = study[name][key], ("", "")
            if name in factors:
                change = digits.written(factors[name])
            elif name != first and key in study[first]:
                change = digits.signed(study.difference(name, key), shown_in.factor)
            value, limits = shown_in.of(study[name]).written(found)
            rows.append((f"  {name}", value or "-", limits, *change, notes.mark(found)))
        if study.confidence:
            yield TextTable(rows, "<>>>><")
        else:
            yield TextTable([(row[0], row[1], row[3], row[5]) for row in rows], "<>><")
    yield from production.hours_in_words(study)
    yield from notes.listing()


def verdicts(study: ComparisonRecord) -> Iterator[str]:
    lines = [f"Verdicts, against {study.variants[0]}"]
    for measure, found in _shown_verdicts(study):
        lines += [f"  {label(study, measure)}", *(f"    {sentence(study, each)}" for each in found)]
    if study.verdicts:
        yield "\n".join(lines)
    if text := conclusion(study):
        yield text


def findings(study: ComparisonRecord) -> list[str]:
    """For a report, where the conclusion comes first."""
    found = [study._subject, conclusion(study)]
    found += chances.findings(study._doubt, chance_labels(study)) if study._doubt else ()
    for measure, group in _shown_verdicts(study):
        sentences = " ".join(sentence(study, each) for each in group)
        found.append(f"{label(study, measure)}, against {study.variants[0]}. {sentences}")
    return list(filter(None, found))


def sentence(study: ComparisonRecord, verdict: Verdict) -> str:
    found, name = verdict.difference, verdict.variant
    shown_in = quantity(study, found.measure)
    if found.measure == "availability":
        shown_in = quantity(study, "unavailability")
        shown_in = shown_in._replace(unit=shown_in.unit.replace(" per ", " of down time per "))
    shown_in = shown_in.of_difference
    if verdict.word == "unknown":
        return f"{name}: too little was seen to tell."
    measure = COMPLEMENTS.get(found.measure, found.measure)
    is_by_ratio = measure in _BY_RATIO and measure in study._keys
    ratio = study._ratio(name, study._keys[measure]) if is_by_ratio else None
    # A factor near 1 would hide the difference.
    if verdict.word != "no difference" and ratio and abs((ratio.value or 1) - 1) > _NEAR_ONE:
        if ratio.low == ratio.high:
            short = float(f"{ratio.value:.3g}")
            ratio = replace(ratio, value=short, low=short, high=short)
        factor = Quantity(f"times {_BY_RATIO[measure]}").phrase(ratio)
        return f"{name}: {verdict.word}, with {factor}."
    if verdict.word != "no difference":
        is_perfect = found.measure == "availability" and study[name]["unavailability"].high == 0
        never = " It is never down." * is_perfect
        return f"{name}: {verdict.word}, by {shown_in.phrase(_size(found))}.{never}"
    if not verdict.bound:
        return f"{name}: no difference."
    bound = digits.rounded_up(verdict.bound * shown_in.factor)
    text = f"{name}: no difference larger than {shown_in.with_unit(bound)}"
    if ratio and (size := study._first[ratio.key].value):
        text += f", which is {digits.rounded_up(100 * verdict.bound / size)}%"
    return f"{text}."


def _size(found: Estimate) -> Estimate:
    """A difference that is known to lie on one side of zero, without its sign."""
    if found.high is None or found.high > 0:
        return found
    value, low = (None if each is None else -each for each in (found.value, found.low))
    return replace(found, value=value, low=-found.high, high=low)


def _with_sizes(study: ComparisonRecord, it_matters: str) -> str:
    """At many nines a difference may be certain and yet of no weight, so its size is said."""
    measures = [each for each in shown_measures(study) if each in _BY_RATIO]
    found = [ratio for each in measures for ratio in ratios(study, each).values()]
    if not found:
        return it_matters
    limits = (limit or math.inf for each in found for limit in (each.low, each.high))
    widest = max(max(each, 1 / each) for each in limits)
    if widest < 1 + _VAGUE and all(ratios(study, each) for each in measures):
        change = digits.rounded_up(100 * (widest - 1))
        return f"The shape hardly matters in this plant. It moves nothing by more than {change}%."
    largest = max(found, key=lambda each: abs(math.log(each.value or 1)))
    factor = math.exp(abs(math.log(largest.value or 1)))
    size = digits.plain(factor, 2 if factor > 1 + _VAGUE else 3)
    what = _BY_RATIO[largest.measure]
    return f"{it_matters} The largest change is in {what}, by a factor of about {size}."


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
        if measure not in _MEANS:
            return False
        size = study._first["unavailability" if measure == "availability" else measure].value
        if found := complement(study._first, study._first[measure]):
            size = found.rest.value
        elif size and measure in _SHARES_OF_DEMAND:
            size *= 1 / (study._first[_SHARES_OF_DEMAND[measure]].value or 1) - 1
        return verdict.bound > _VAGUE * (size or 0)

    means = [name for measure, name in _MEANS.items() if measure in moved]
    tail = next((name for measure, name in _TAILS.items() if measure in moved), "")
    if means:
        also = f", and the chance of {tail}" * bool(tail)
        text = f"The shape matters in this plant. It moves {listed(means)}{also}."
        return text if tail else _with_sizes(study, text)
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
_NEAR_ONE = 0.02
_SHARES_OF_DEMAND = {
    "throughput": "production_availability",
    "output": "mean_production_availability",
}
#: What is compared by factors at many nines.
_BY_RATIO = {
    "unavailability": "the down time",
    "downtime": "the down time",
    "lost_output": "the lost output",
    "mtsf": "the MTSF",
    "unreliability": "the chance of a failure",
}
_WORDS = ("better", "worse", "unknown")
_MEANS = {
    "availability": "the availability",
    "downtime": "the down time",
    "throughput": "the output",
    "output": "the output",
    "mtsf": "the MTSF",
}
_TAILS = {**dict.fromkeys(PERCENTILES, "a very long down time"), "output_p10": "a poor output"}

"""A comparison's verdicts in words, and what they come to."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from simrel.errors import listed
from simrel.model.measures import LONG_RUN, MEASURES, MISSION, PERCENTILES, Estimate, Key, part_of
from simrel.report import digits
from simrel.report.quantities import CHANCE, Quantity, quantity
from simrel.report.text.headlines import Headline
from simrel.report.text.studies import shapes
from simrel.report.times import span
from simrel.results.nines import COMPLEMENTS, complement
from simrel.studies.alternatives import paired_ratio
from simrel.studies.choices import FLEET_SHARES
from simrel.studies.comparing import ComparisonRecord, Verdict

#: The most rows that the answer speaks of.
_MOST_IN_ANSWER = 3


class Answer(NamedTuple):
    opening: str
    #: The variant whose figures follow, set against the first one.
    variant: str | None = None


def label(study: ComparisonRecord, key: Key) -> str:
    key = study._keys[key] if isinstance(key, str) else key
    measure, of = key[0], "" if key[1] == "system" else f" ({key[1]})"
    if measure == "unavailability" and study._is_of_a_trip:
        return "PFDavg"
    today = " from today" * (part_of(measure) != LONG_RUN and not study._oldest._starts_new)
    if part_of(measure) != MISSION or not study.horizon:
        return MEASURES[measure] + of + today
    if measure == "unreliability":
        return f"Chance of a failure in {span(float(key[-1]), study.time_unit)}{today}"
    name, comma, rest = MEASURES[measure].partition(",")
    return f"{name}{of} in {span(study.horizon, study.time_unit)}{today}{comma}{rest}"


def unit(study: ComparisonRecord, key: Key) -> Quantity:
    is_pfd = key[0] == "unavailability" and study._is_of_a_trip
    return CHANCE if is_pfd else quantity(study, key[0], key[1])


def _what(study: ComparisonRecord, measure: str) -> str:
    """What a ratio is of."""
    return (
        "the PFDavg" if measure == "unavailability" and study._is_of_a_trip else _BY_RATIO[measure]
    )


def in_a_sentence(name: str) -> str:
    return name[0].lower() + name[1:] if name[1:2].islower() else name


def ratio(study: ComparisonRecord, variant: str, against: str, key: Key) -> Estimate | None:
    """At many nines plants differ by factors, which say more than differences do."""
    is_by_ratio = study._has_many_nines and key[0] in _BY_RATIO
    return paired_ratio(study[variant], study[against], key) if is_by_ratio else None


def times(factor: Estimate, what: str) -> str:
    """`0.167 times the down time`. An exact factor needs no more digits than that."""
    if factor.low == factor.high:
        short = float(f"{factor.value:.3g}")
        factor = replace(factor, value=short, low=short, high=short)
    return Quantity(f"times {what}").phrase(factor)


def ratios(
    study: ComparisonRecord, key: Key, against: Mapping[str, str] | None = None
) -> dict[str, Estimate]:
    """By variant, to the first or to those `against`. Empty unless each variant has one."""
    key = study._keys[key] if isinstance(key, str) else key
    against = against or dict.fromkeys(study.variants[1:], study.variants[0])
    names = [name for name in against if key in study[name]]
    found = {name: each for name in names if (each := ratio(study, name, against[name], key))}
    return found if len(found) == len(names) else {}


def answer(study: ComparisonRecord) -> list[Answer]:
    """Which is the best, and by how much; or else what the shape of the laws does."""
    if study._is_of_shapes:
        return [_with_largest_change(study, text)] if (text := conclusion(study)) else []
    if study._yardstick:
        # The plants as they are written are those to choose from.
        found = answer(study._yardstick)
        return [e._replace(opening=f"With the laws as written:\n{e.opening}") for e in found]
    if len(study._groups) > 1:
        return []
    [group] = study._groups.values()
    if (best := study._choice()) is None:
        return [Answer("Too little was estimated to say which is the best.")]
    key, (first, *others) = study._leading[0], group
    by, other = in_a_sentence(label(study, key)), best.name
    if best.name == first:
        known = (each for each in others if key in study[group[each]])
        other = min(known, key=lambda e: abs(study.difference(group[e], key).value or 0))
    if len(best.rivals) == len(others):
        opening = f"{listed(list(group), most=6)} cannot be told apart by {by}."
    elif best.name == first and not best.rivals:
        opening = _against_the_others(study, group, other)
    elif len(others) == 1 and key[0] == "npv" and _is_dearer(study, group[other]):
        opening = f"{other} pays."
    else:
        opening = f"Best by {by}: {best.name}."
        if best.rivals:
            opening += f" It cannot be told apart from {listed(best.rivals, 'or', most=5)}."
    return [Answer(opening, group[other])]


def _none_is_better(study: ComparisonRecord, designs: list[str]) -> str:
    """A clause, for where the first design is the best."""
    first, *others = designs
    if study._leading[0][0] in _MONEY:
        return f"no alternative to {first} pays" if others[1:] else f"{others[0]} does not pay"
    return f"no alternative beats {first}" if others[1:] else f"{others[0]} does not beat {first}"


def _against_the_others(study: ComparisonRecord, group: Mapping[str, str], nearest: str) -> str:
    key, text = study._leading[0], _none_is_better(study, list(group))
    text = text.replace("no", "No", 1) if len(group) > 2 else text
    if key[0] not in _MONEY:
        return f"{text} on {in_a_sentence(label(study, key))}."
    gap = unit(study, key).of_difference.phrase(_size(study.difference(group[nearest], key)))
    if len(group) > 2:
        return f"{text}. The nearest is {nearest}, whose {_MONEY[key[0]]} is lower by {gap}."
    return f"{text}: its {_MONEY[key[0]]} is lower by {gap}."


def on_shapes(study: ComparisonRecord) -> list[str]:
    """Whether the shape of the laws changes the choice."""
    designs = list(next(iter(study._groups.values())))

    def outcome(best: str) -> str:
        is_sure = not any(e.rivals for e in study._choices.values() if e and e.name == best)
        if best == designs[0] and is_sure:
            return _none_is_better(study, designs)
        return f"the best is {best}"

    return shapes.sentences(study, outcome=outcome)


def paragraphs(study: ComparisonRecord) -> Iterator[str]:
    """The answer, for a page of text."""
    of = study._foremost
    for opening, variant in answer(study):
        lines = [f"  {name}: {words}" for name, words in _lines(of, variant)] if variant else []
        yield "\n".join(
            [opening, *[f"With {variant} in place of {of.variants[0]}:"] * bool(lines), *lines]
        )


def sentences(study: ComparisonRecord) -> Iterator[str]:
    """The answer, for a list."""
    of = study._foremost
    for opening, variant in answer(study):
        yield opening
        for name, words in _lines(of, variant) if variant else ():
            yield f"{name}, with {variant} in place of {of.variants[0]}: {words}"


def _is_dearer(study: ComparisonRecord, variant: str) -> bool:
    ours, theirs = (each.get("capital") for each in (study[variant], study._first))
    return ((ours and ours.value) or 0) > ((theirs and theirs.value) or 0)


def _answering_keys(study: ComparisonRecord, variant: str) -> list[Key]:
    keys = [key for key in study._leading if key in study[variant] and key in study._first]
    return keys[:_MOST_IN_ANSWER]


def cards(study: ComparisonRecord) -> Iterator[Headline]:
    """The figures of the answer, for the top of a report."""
    suffix, study = shapes.suffix(study), study._foremost
    first = study.variants[0]
    for variant in filter(None, (each.variant for each in answer(study))):
        for key in _answering_keys(study, variant):
            if factor := ratio(study, variant, first, key):
                name = f"{label(study, key)}: {variant} over {first}{suffix}"
                yield Headline(name, factor, Quantity("times"))
            else:
                name = f"{label(study, key)}: change from {first} to {variant}{suffix}"
                yield Headline(name, study.difference(variant, key), unit(study, key).of_difference)


def _lines(study: ComparisonRecord, variant: str) -> Iterator[tuple[str, str]]:
    for key in _answering_keys(study, variant):
        found = study._verdict(variant, study.variants[0], key)
        yield label(study, key), in_words(study, found)


def _with_largest_change(study: ComparisonRecord, text: str) -> Answer:
    """With the figures of the shape that moves the first leading row most."""
    key = next(iter(study._leading), "")
    others = [each for each in study.variants[1:] if key in study[each] and key in study._first]
    if not others:
        return Answer(text)
    furthest = max(others, key=lambda each: abs(study.difference(each, key).value or 0))
    return Answer(text, furthest)


def in_words(study: ComparisonRecord, verdict: Verdict) -> str:
    """How a variant stands to the first."""
    found, name = verdict.difference, verdict.variant
    shown_in = unit(study, found.key)
    if found.measure == "availability":
        shown_in = unit(study, ("unavailability", "system"))
        shown_in = shown_in._replace(unit=shown_in.unit.replace(" per ", " of down time per "))
    shown_in = shown_in.of_difference
    if verdict.word == "unknown":
        return "too little was seen to tell."
    measure = COMPLEMENTS.get(found.measure, found.measure)
    key = study._keys.get(measure)
    factor = ratio(study, name, study.variants[0], key) if key else None
    # A factor near 1 would hide the difference.
    if verdict.word != "no difference" and factor and abs((factor.value or 1) - 1) > _NEAR_ONE:
        return f"{verdict.word}, with {times(factor, _what(study, measure))}."
    if verdict.word != "no difference":
        is_perfect = measure == "unavailability" and study[name][measure].high == 0
        never = " It is never down." * is_perfect
        return f"{verdict.word}, by {shown_in.phrase(_size(found))}.{never}"
    if not verdict.bound:
        return "no difference."
    bound = digits.rounded_up(verdict.bound * shown_in.factor)
    text = f"no difference larger than {shown_in.with_unit(bound)}"
    if factor and (size := study._first[factor.key].value):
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
    measures = [each for each in study._measures if each in _BY_RATIO]
    found = [factor for each in measures for factor in ratios(study, each).values()]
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
    what = _what(study, largest.measure)
    return f"{it_matters} The largest change is in {what}, by a factor of about {size}."


def conclusion(study: ComparisonRecord) -> str:
    """What the verdicts come to, where the laws' shapes were changed."""
    # Where output leads, the up time is beside the point.
    skipped = {"availability"} if study._is_about_output else set()
    found = [each for each in study.verdicts if each.difference.measure not in skipped]
    words = {word: {v.difference.measure for v in found if v.word == word} for word in _WORDS}
    moved = words["better"] | words["worse"]
    if not found or (words["unknown"] and not moved):
        return ""

    def is_vague(verdict: Verdict) -> bool:
        measure = verdict.difference.measure
        if measure not in _MEANS:
            return False
        row = study._first[verdict.difference.key]
        size = study._first["unavailability"].value if measure == "availability" else row.value
        if lacking := complement(study._first, row):
            size = lacking.rest.value
        elif size and measure in FLEET_SHARES:
            size = 1 - size
        elif size and measure in _SHARES_OF_DEMAND:
            size *= 1 / (study._first[_SHARES_OF_DEMAND[measure]].value or 1) - 1
        return verdict.bound > _VAGUE * (size or 0)

    names = _MEANS | ({"availability": "the PFDavg"} if study._is_of_a_trip else {})
    means = [name for measure, name in names.items() if measure in moved]
    tail = next((name for measure, name in _TAILS.items() if measure in moved), "")
    if means:
        also = f", and the chance of {tail}" * bool(tail)
        text = f"The shape matters in this plant. It moves {listed(means)}{also}."
        return text if tail else _with_sizes(study, text)
    if any(map(is_vague, found)):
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
_MONEY = {"npv": "NPV", "profit": "profit"}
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
    **dict.fromkeys(FLEET_SHARES, "the share of units up"),
}
_TAILS = {**dict.fromkeys(PERCENTILES, "a very long down time"), "output_p10": "a poor output"}

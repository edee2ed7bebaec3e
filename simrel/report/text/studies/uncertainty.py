"""A study of the doubt as a page. Its ranges are never written as the intervals of noise are."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from simrel.errors import listed
from simrel.model.measures import MEASURES, MISSION, PARTS, Key, part_of
from simrel.report import digits, times
from simrel.report.quantities import CHANCE, Quantity, quantity
from simrel.report.text import headlines, summary
from simrel.report.text.notes import Notes
from simrel.report.text.scenario.wording import counted
from simrel.report.text.studies import chances, requirements
from simrel.report.text_tables import Page, TextTable
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.studies.evaluating import LOST

if TYPE_CHECKING:
    from simrel.studies.uncertainty.study import UncertaintyRecord as Study

COLUMNS_IN_WORDS = (
    "p05 to p95 is the range over the doubt about the inputs, which holds the truth 9 times in 10. "
    "value is the mean over that doubt. low and high only say how well this study has fixed that "
    "mean: they are not the range."
)
_MOST_INPUTS, _MOST_MEASURES, _MOST_LEADING = 8, 3, 2
#: An input is named if it has this share of some variance.
_WORTH_NAMING = 0.01
#: These say what another headline does, so their drivers are not shown again.
_REPEATS = {"availability", "production_availability", "throughput", "mean_availability"}
_REPEATS |= {"mean_unit_availability"}
_SHORT = {"mtsf": "MTSF", "failure_frequency": "System failures"}


def page(study: "Study", is_short: bool = False) -> Page:
    keys = _leading_keys(study) if is_short else shown_keys(study)
    more = f"\n{summary.MORE}" * (keys != shown_keys(study))
    return [
        summary.title(study),
        *filter(None, ["\n".join(findings(study))]),
        *tables(study, keys),
        f"{on_ranges(study)}\n{origin(study)}.{more}",
    ]


def _leading_keys(study: "Study") -> list[Key]:
    """The first few, with the money, the targets and a row of each part that was asked for."""
    keys, parts = shown_keys(study), study._settings.only
    named = {part_of(key[0]): key for key in reversed(keys)} if parts != PARTS else {}
    targets = [each.key for each in study._targets]
    first = [key for key in keys if part_of(key[0]) == part_of(keys[0][0])][:_MOST_LEADING]
    wanted = {*first, *named.values(), *targets, *driven_keys(study)}
    return [key for key in keys if key in wanted or key[0] in {"cost", "npv", "unreliability"}]


def origin(study: "Study") -> str:
    inputs = counted(len(study._inputs), "input")
    drawn = f"{study.draws:,} plants drawn from the doubt about {inputs}"
    if not study.events:
        return f"{drawn} with seed {study.seed}, and each solved exactly"
    return f"{drawn}. {summary.simulated(study)}"


def on_ranges(study: "Study") -> str:
    error = digits.plain(max(1, math.ceil(100 * study.accuracy)), 2)
    known = f"known to within ±{error}%" if study.accuracy < LOST else "hardly known yet"
    noise = " Simulation noise has been taken out." * bool(study.events)
    return (
        "The range from low to high is doubt about the inputs: the truth lies in it 9 times in 10, "
        f"if the model is right. More data would narrow it, and a longer run would not.{noise} "
        f"The ends of the leading range are {known}."
    )


def shown_keys(study: "Study") -> list[Key]:
    """At many nines the complements stand for the rows of nines."""

    def has_many_nines(key: Key) -> bool:
        row = study[key]
        other = nines.COMPLEMENTS.get(row.measure)
        return bool(other and (other, row.of) in study._headlines and nines.complement(study, row))

    return [key for key in study._headlines if not has_many_nines(key)]


def label(study: "Study", key: Key, is_short: bool = False) -> str:
    row = study[key]
    words = _SHORT.get(row.measure) if is_short or row.measure != "mtsf" else None
    words = words or MEASURES[row.measure]
    if row.measure == "unavailability" and unit(study, key) is CHANCE:
        words = "Unavailability"
    of = "" if row.of == "system" else f" ({row.of})"
    if row.time is not None:
        words = f"{words.removesuffix(' t')} {times.span(row.time, study.time_unit)}"
    elif part_of(row.measure) == MISSION and not is_short:
        return f"{words.removesuffix(', mean')}{of} over {headlines.mission_span(study)}"
    return words + of


def unit(study: "Study", key: Key) -> Quantity:
    if key[0] == "unavailability" and nines.has_many(study):
        return CHANCE
    return quantity(study, key[0], key[1])._replace(source=None)


def written(study: "Study", key: Key, value: float | None) -> str:
    """With the digits that tell the points of a range apart."""
    row, shown_in = study[key], unit(study, key)
    if value is None:
        return "-"
    sizes = [abs(value), 3 * ((row.p95 or 0) - (row.p05 or 0))]
    sizes += [abs(shown_in.whole - value)] if shown_in.whole else []
    margin = min(sizes) / 10
    point = replace(row, value=value, low=value - margin, high=value + margin, note="exact")
    return digits.written(point, shown_in.factor, shown_in.whole)[0] or "0"


def range_in_words(study: "Study", key: Key) -> str:
    row = study[key]
    low, high = (written(study, key, each) for each in (row.p05, row.p95))
    return unit(study, key).with_unit(low if row.p05 == row.p95 else f"{low} to {high}")


def tables(study: "Study", keys: Sequence[Key] = ()) -> Iterator[str | TextTable]:
    notes = Notes()
    rows = [("Given the doubt about the inputs", "Low (5%)", "Median", "High (95%)", "Mean", "")]
    for key in keys or shown_keys(study):
        row = study[key]
        cells = (written(study, key, each) for each in (row.p05, row.p50, row.p95, row.value))
        rows.append(
            (f"  {label(study, key)}", *cells, f"{unit(study, key).unit} {notes.mark(row)}".strip())  # type: ignore[arg-type]
        )
    yield TextTable(rows, "<>>>><")
    yield from notes.listing()
    yield from _driver_table(study)


def _targets(study: "Study") -> Iterator[tuple[str, str]]:
    for each in study._targets:
        yield (
            requirements.in_words(study, each.requirement, each.key),
            chances.in_words(each.chance),
        )
    if study.chance and study._targets[1:]:
        yield "All of these", chances.in_words(study.chance)


def driven_keys(study: "Study") -> list[Key]:
    """The headlines whose drivers are worth showing, the leading one first."""
    keys = [key for key in study._headlines if any(each.share for each in study._drivers[key])]
    distinct = [key for key in keys if key[0] not in _REPEATS] or keys
    required = [each.key for each in study._targets if each.key in keys]
    # The drivers of an availability are those of its down time.
    distinct = [
        key for key in distinct if key[0] not in {nines.COMPLEMENTS.get(e[0]) for e in required}
    ]
    money = [key for key in distinct if key[0] in {"npv", "profit"}][::-1]
    return list(dict.fromkeys([*required, *distinct[:1], *money[:1], *distinct]))[:_MOST_MEASURES]


def _driver_table(study: "Study") -> Iterator[str | TextTable]:
    if len(study._inputs) < 2 or not (keys := driven_keys(study)):
        return
    shares = [{each.of: each.share for each in study._drivers[key]} for key in keys]
    largest = {name: max(each[name] for each in shares) for name in shares[0]}
    named = sorted(largest, key=lambda name: -largest[name])[:_MOST_INPUTS]
    named = [name for name in shares[0] if name in named and largest[name] >= _WORTH_NAMING]
    rows = [[f"  {name}", *(f"{each[name]:.0%}" for each in shares)] for name in named]
    rest = [1 - sum(each[name] for name in named) for each in shares]
    if max(rest) >= _WORTH_NAMING:
        rows.append(["  the rest", *(f"{max(0, each):.0%}" for each in rest)])
    headings = ["Share of the doubt", *(label(study, key, is_short=True) for key in keys)]
    yield TextTable([headings, *rows], "<" + ">" * len(keys), shares_widths=False)


def advice(study: "Study") -> Iterator[str]:
    """Which data are worth collecting."""
    if len(study._inputs) < 2 or not (keys := driven_keys(study)):
        return
    first, *others = study._drivers[keys[0]]
    leading = [first, *(each for each in others[:2] if each.share > 0.7 * first.share)]
    if (share := sum(each.share for each in leading)) < 0.25 or len(leading) > len(others):
        yield "No input stands out, so the range narrows only with better data on several."
        return
    names, measure = listed([each.of for each in leading]), label(study, keys[0], is_short=True)
    yield f"{measure}: better data on {names} would help most, with {share:.0%} of the doubt."


def findings(study: "Study") -> Iterator[str]:
    for what, chance in _targets(study):
        yield f"{what}. The chance that this is met: {chance}."
    shown = shown_keys(study)
    for key in dict.fromkeys([*shown[:1], *(e for e in driven_keys(study) if e in shown)]):
        if (row := study[key]).p50 is not None and row.p05 != row.p95:
            median = unit(study, key).with_unit(written(study, key, row.p50))
            extent = range_in_words(study, key)
            yield f"{label(study, key)}: about {median}, but it could be {extent}."
    yield from advice(study)


def two_kinds(study: "Study", as_written: Estimates) -> Iterator[str | TextTable]:
    """The same measures twice, so that nobody takes the narrow interval for the whole doubt."""
    rows = []
    for key in (key for key in shown_keys(study) if key in as_written):
        value, noise = unit(study, key).of(as_written).written(as_written[key])
        value = unit(study, key).with_unit(value) if value else "-"
        noise = "none" if noise == "exact" else noise
        rows.append((label(study, key), value, noise, range_in_words(study, key)))
    headings = "Two kinds of interval", "As written", "Simulation noise", "Doubt about the inputs"
    yield TextTable([headings, *rows], "<<<<", shares_widths=False)
    yield (
        "Simulation noise says only how well the computer has worked out the plant as it is "
        "written. The doubt about the inputs says how well the real plant is known. Decide by that."
    )


def input_table(study: "Study") -> TextTable:
    rows = ((each.name, each.description) for each in study._inputs)
    return TextTable([("Input", "How well it is known"), *rows], "<<", shares_widths=False)


def about_the_rest(as_written: Estimates) -> str:
    text = "From here on the inputs are taken as certain, just as they are written."
    if as_written.confidence:
        text += " Brackets and bands now show simulation noise alone, and none of the doubt."
    return " ".join([text, *(f"Warning: {each}" for each in as_written.warnings)])

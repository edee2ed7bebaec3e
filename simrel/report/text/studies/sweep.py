"""A sweep as a page: the best setting, and a row for each point of the grid."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import partial

from simrel.errors import listed
from simrel.model.measures import MEASURES, Key
from simrel.report import times
from simrel.report.digits import plain
from simrel.report.quantities import Quantity, heading, quantity
from simrel.report.text import advice, next_commands, production, summary
from simrel.report.text.advice import Advice
from simrel.report.text.headlines import Headline
from simrel.report.text.notes import Notes
from simrel.report.text.scenario.wording import counted
from simrel.report.text.studies import comparison, requirements, shapes
from simrel.report.text_tables import WIDTH, Page, TextTable, split_to_fit
from simrel.scenario.loading import origin_of
from simrel.scenario.overrides import write_value
from simrel.scenario.uncertain_inputs import uncertain_inputs
from simrel.studies import varied_keys
from simrel.studies.choices import FLEET_SHARES
from simrel.studies.emphasis import leading_fleets
from simrel.studies.requirements import is_unsettled
from simrel.studies.sweeping import SettingsRecord, SweepRecord
from simrel.units import NUMBER

_DOWN_TIMES = {"unavailability", "downtime"}
#: The most rows of the first screen.
_MOST_SETTINGS = 20


def page(study: SweepRecord, is_short: bool = False) -> Page:
    shown = _near_the_best(study._foremost) if is_short else study.variants
    hidden = len(study.variants) - len(shown)
    more = f"{counted(hidden, 'setting')} left out. " * bool(hidden)
    more = f"\n{more}{summary.MORE}" * bool(hidden or (is_short and study._yardstick))
    return [
        title(study),
        *answer(study),
        *tables(study, shown, is_short),
        *advice.paragraph(next_steps(study)),
        comparison.origin(study, [rows[0] for rows in study._shown]) + more,
    ]


def title(study: SettingsRecord) -> str:
    return "\n".join(filter(None, [summary.title(study), shapes.subject(study)]))


def _near_the_best(study: SweepRecord) -> Sequence[str]:
    """Of a large grid, the best setting and those that come next, in the grid's order."""
    if len(study.variants) <= _MOST_SETTINGS or (best := study.best) is None:
        return study.variants
    key, value = best.estimate.key, best.estimate.value or 0

    def distance(variant: str) -> tuple[bool, bool, float]:
        row = study[variant].get(key)
        gap = math.inf if row is None or row.value is None else abs(row.value - value)
        return variant != best.variant, variant not in best.rivals, gap

    chosen = set(sorted(study.variants, key=distance)[:_MOST_SETTINGS])
    return [each for each in study.variants if each in chosen]


def shape_table(study: SettingsRecord) -> Iterator[TextTable]:
    if best := study.best:
        key = best.estimate.key
        shown_in = quantity(study, key[0], key[1])
        if all(each.estimate.key == key for each in study._choices.values() if each):
            yield from shapes.table(
                study,
                column_title(study, key),
                lambda each: shown_in.of(each.result).cell(each.estimate),
                partial(short_name, study),
            )


def short_name(study: SettingsRecord, variant: str) -> str:
    """Its keys are without the table that they are in."""
    for key, short in zip(study._axes, short_keys(study), strict=True):
        variant = variant.replace(f"{key}=", f"{short}=")
    return variant


def values(study: SettingsRecord, variant: str) -> list[str]:
    return [write_value(value) for value in study.settings[variant].values()]


def cells_of(study: SettingsRecord, variant: str) -> list[str]:
    """Its values for a table, each factor with what it comes to."""

    def cell(key: str, value: object) -> str:
        found = varied_keys.product(study.scenario, key, value)
        if amount := re.fullmatch(f"({NUMBER})(.*)", str(found)):
            return f"{value} ({plain(float(amount[1]))}{amount[2]})"
        return write_value(value)

    return [cell(*each) for each in study.settings[variant].items()]


def short_keys(study: SettingsRecord) -> list[str]:
    """The keys without the table that they are in."""
    keys = [key.partition(".")[2] or key for key in study._axes]
    return keys if len(set(keys)) == len(keys) else list(study._axes)


def marks(study: SettingsRecord, has_a_winner: bool = True) -> dict[str, str]:
    """By variant, what stands before its row."""
    found, best = {}, study.best
    if best and has_a_winner:
        found = dict.fromkeys(best.rivals, "as good")
    for variant, verdict in study._verdicts.items():
        if verdict is not True:
            why = "unsettled" if study._is_open_as_unsettled(variant) else "too close"
            found[variant] = "misses" if verdict is False else why
    if best and (has_a_winner or not best.feasible):
        found[best.variant] = "best" if best.feasible else "nearest"
    return found


def quantity_of(study: SweepRecord, keys: list[Key]) -> Quantity:
    """The one unit of those rows, which are of one measure."""
    return quantity(study, keys[0][0], *dict.fromkeys(key[1] for key in keys))


def tables(study: SweepRecord, variants: Sequence[str] = (), is_short: bool = False) -> Page:
    by_laws = shapes.in_turn(study, _on_the_best, partial(_tables, variants=variants), is_short)
    return [*by_laws, *shape_table(study)]


def _tables(study: SweepRecord, variants: Sequence[str]) -> Iterator[str | TextTable]:
    """Measures of one column share a table, as far as they fit. The others have one each."""
    notes, keys, variants = Notes(), short_keys(study), variants or study.variants
    marked = marks(study, study._has_a_winner)

    def column(key: Key, title: str, shown_in: Quantity) -> list[str]:
        cells = [title]
        for result in (study[variant] for variant in variants):
            cells.append(notes.cell(shown_in.of(result), result[key]) if key in result else "-")
        return cells

    def single(key: Key) -> list[str]:
        units = [quantity(study[variant], *key[:2]) for variant in variants]
        if (
            key[0] not in _DOWN_TIMES
            or not study._has_many_nines
            or len({u.unit for u in units}) == 1
        ):
            return column(key, column_title(study, key), quantity_of(study, [key]))
        # No one unit suits both hours and microseconds.
        title = column_title(study, key).rpartition(", ")[0]
        rows = (study[variant].get(key) for variant in variants)
        cells = (
            f"{unit.phrase(row)} {notes.mark(row)}".strip() if row else "-"
            for unit, row in zip(units, rows, strict=True)
        )
        return [title, *cells]

    labels = [
        ["", *keys],
        *([marked.get(each, ""), *cells_of(study, each)] for each in variants),
    ]
    widths = [max(map(len, each)) for each in zip(*labels, strict=True)]
    room = WIDTH - sum(each + 2 for each in [max(widths[0], len("as good")), *widths[1:]])
    for rows in _grouped(study):
        if len({key[0] for key in rows}) == 1 and (len(rows) > 1 or len(rows[0]) == 3):
            shown_in = quantity_of(study, rows)
            yield shown_in.after(MEASURES[rows[0][0]])
            columns = [column(key, _name_and_time(study, key), shown_in) for key in rows]
        else:
            columns = list(map(single, rows))
        for piece in split_to_fit(columns, room):
            body = [[*label, *cells] for label, *cells in zip(labels, *piece, strict=True)]
            yield TextTable(body, "<" + ">" * len(keys) + "<" * len(piece), shares_widths=False)
    yield from production.hours_in_words(study)
    yield from notes.listing()


def _grouped(study: SweepRecord) -> list[list[Key]]:
    groups: list[list[Key]] = []
    singles: list[Key] = []
    for rows in study._shown:
        if len(rows) > 1 or len(rows[0]) == 3:
            groups.append(rows)
            continue
        if not singles:
            groups.append(singles)
        singles += rows
    return groups


def column_title(study: SettingsRecord, key: Key) -> str:
    text = (
        heading(study, *key[:2])
        .replace(MEASURES["npv"], "NPV")
        .replace(MEASURES["mtsf"], "MTSF")
        .replace(MEASURES["mtbf"], "MTBF")
    )
    fleets = leading_fleets(study.scenario) if key[0] in FLEET_SHARES else ()
    return text if key[1] == "system" or fleets == key[1:2] else f"{key[1]}: {text}"


def _name_and_time(study: SweepRecord, key: Key) -> str:
    if isinstance(key, str) or len(key) == 2:
        return key[1]
    at = times.span(key[2], study.time_unit)
    return ("" if key[1] == "system" else f"{key[1]}, ") + f"t = {at}"


def findings(study: SweepRecord) -> list[str]:
    return list(filter(None, [shapes.subject(study), *answer(study)]))


def answer(study: SweepRecord) -> list[str]:
    return [
        *shapes.sentences(study, partial(short_name, study)),
        *shapes.marked(study, _on_the_best),
    ]


def _on_the_best(study: SweepRecord) -> list[str]:
    if (best := study.best) is None:
        return ["No setting has a value to judge it by."]
    if not study._has_a_winner and best.feasible:
        what = requirements.row_name(study, best.estimate.key)
        text = f"No setting can be told apart from the others by this measure: {what}."
        if doubt := _on_settling(study):
            text += f" As the estimates stand, the best is {best.variant}.{doubt}"
        return [text, *on_requirements(study)]
    others = " that meets the requirements" * bool(study._required)
    is_alone = (
        best.feasible and not (best.rivals or _on_settling(study)) and len(study.variants) > 1
    )
    return [
        verdict(study) + f" Every other setting{others} is worse." * is_alone,
        *on_requirements(study),
        *_on_the_cheapest(study),
    ]


def _on_the_cheapest(study: SweepRecord) -> list[str]:
    """The most units up are had at any price, which is seldom the question."""
    first, *others = (rows[0][0] for rows in study._shown)
    if first not in FLEET_SHARES or "cost" not in others or study._required:
        return []
    return [
        f'For the cheapest setting that keeps enough up, add a target: --require "{first}>=85%".'
    ]


def verdict(
    study: SettingsRecord, title: str = "Best", among: str = "setting", is_so_far: bool = False
) -> str:
    """`among` says which settings were judged. The best `is_so_far` if it only seems feasible."""
    best = study.best
    assert best is not None
    found, result = best.estimate, study[best.variant]
    what = requirements.row_name(study, found.key)
    value = quantity(study, found.measure, found.of).of(result).phrase(found)
    if not best.feasible and not is_so_far:
        meets = "meets" if study._verdicts[best.variant] is False else "is shown to meet"
        return (
            f"No {among} {meets} the requirements. The nearest is {best.variant}. "
            f"{what} there is {value}.{_on_settling(study)}"
        )
    most = "highest" if study._more_is_better else "lowest"
    if study._required:
        most += f" there, of those {'that seem' if is_so_far else 'shown'} to meet the requirements"
    text = f"{title}: {best.variant}. {what} is {most}{' there' * (not study._required)}: {value}."
    if rivals := [each for each in best.rivals if each not in study._close_calls]:
        text += f" It cannot be told apart from {_names(study, rivals)}."
    return text + _on_settling(study)


def on_requirements(study: SettingsRecord) -> list[str]:
    """Each in the units of the tables, with the best setting's value; then the close calls."""
    if not (study._required and (best := study.best)):
        return []
    result, lines = study[best.variant], []
    for requirement, key in study._required.items():
        row = result.get(key)
        value = quantity(study, key[0], key[1]).of(result).phrase(row) if row else "unknown"
        met = {True: "", False: ", which misses it", None: ", which is too close to call"}
        if row and is_unsettled(row):
            met[None] = ", but the run had not settled"
        lines.append(
            f"Required: {requirements.in_words(study, requirement, key)}. "
            f"There it is {value}{met[requirement.is_met(result, key)]}."
        )
    if best.feasible and (close := study._close_calls):
        lines.append(
            f"Too close to call: {_names(study, close)} would be better, and may or may not meet "
            "the requirements. A finer --precision and a higher --max-events may tell."
        )
    return ["\n".join(lines)]


def _names(study: SettingsRecord, variants: Sequence[str]) -> str:
    if len(study._axes) > 2:
        return listed([f"({', '.join(values(study, each))})" for each in variants], "or", most=8)
    return listed([" with ".join(values(study, each)) for each in variants], "or", most=12)


def _on_settling(study: SettingsRecord) -> str:
    best = study.best
    keys = [best.estimate.key, *study._required.values()] if best else []
    variants = [best.variant, *best.rivals] if best else []
    rows = (study[variant].get(key) for variant in variants for key in keys)
    if not any(row and is_unsettled(row) for row in rows):
        return ""
    return " Some runs had not settled, so this is in doubt; a higher --max-events makes it surer."


def cards(study: SettingsRecord) -> list[Headline]:
    """The best setting's aim and required measures, for the top of a report."""
    suffix, study = shapes.suffix(study), study._foremost
    if (best := study.best) is None or not best.feasible:
        return []
    result = study[best.variant]
    return [
        Headline(
            f"{requirements.row_name(study, key)}, at the best setting{suffix}",
            result[key],
            quantity(study, key[0], key[1]).of(result),
        )
        for key in dict.fromkeys([best.estimate.key, *study._required.values()])
    ]


def next_steps(study: SettingsRecord) -> list[Advice]:
    """A setting that meets its targets as written may miss them, given the doubt about the laws."""
    study = study._foremost
    best = study.best
    if not (best and best.feasible and study._required) or study._shape:
        return []
    scenario, targets = study[best.variant].scenario, [each.text for each in study._required]
    if not (uncertain_inputs(scenario) and origin_of(scenario).file):
        return []
    text = "See how sure it is that the best setting suffices, given the doubt about the laws."
    return [Advice(text, next_commands.command(scenario, "uncertainty", require=targets))]

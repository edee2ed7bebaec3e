"""A sweep as a page: a row for each point of the grid, and the best one."""

from collections.abc import Iterator

from simrel.errors import listed
from simrel.model.measures import HIGHER_IS_BETTER, MEASURES, Key
from simrel.report import times
from simrel.report.quantities import Quantity, heading, quantity
from simrel.report.text import comparison, production, summary
from simrel.report.text.notes import Notes
from simrel.report.text_tables import WIDTH, Page, TextTable, split_to_fit
from simrel.scenario.overrides import write_value
from simrel.studies.sweeping import SweepRecord

_DOWN_TIMES = {"unavailability", "downtime"}


def page(study: SweepRecord) -> Page:
    return [f"{summary.title(study)}\n{comparison.origin(study)}", *tables(study), verdict(study)]


def values(study: SweepRecord, variant: str) -> list[str]:
    return [write_value(value) for value in study.settings[variant].values()]


def short_keys(study: SweepRecord) -> list[str]:
    """The keys without the table that they are in."""
    keys = [key.partition(".")[2] or key for key in study._axes]
    return keys if len(set(keys)) == len(keys) else list(study._axes)


def quantity_of(study: SweepRecord, keys: list[Key]) -> Quantity:
    """The one unit of those rows, which are of one measure."""
    return quantity(study, keys[0][0], *dict.fromkeys(key[1] for key in keys))


def tables(study: SweepRecord) -> Iterator[str | TextTable]:
    """Measures of one column share a table, as far as they fit. The others have one each."""
    notes, keys = Notes(), short_keys(study)
    marks = (
        dict.fromkeys(study.best.rivals, "as good") | {study.best.variant: "best"}
        if study.best and study._has_a_winner
        else {}
    )

    def column(key: Key, title: str, shown_in: Quantity) -> list[str]:
        cells = [title]
        for result in (study[variant] for variant in study.variants):
            cells.append(notes.cell(shown_in.of(result), result[key]) if key in result else "-")
        return cells

    def single(key: Key) -> list[str]:
        units = [quantity(study[variant], *key[:2]) for variant in study.variants]
        if (
            key[0] not in _DOWN_TIMES
            or not study._has_many_nines
            or len({u.unit for u in units}) == 1
        ):
            return column(key, _title(study, key), quantity_of(study, [key]))
        # No one unit suits both hours and microseconds.
        title = _title(study, key).rpartition(", ")[0]
        rows = (study[variant].get(key) for variant in study.variants)
        cells = (
            f"{unit.phrase(row)} {notes.mark(row)}".strip() if row else "-"
            for unit, row in zip(units, rows, strict=True)
        )
        return [title, *cells]

    labels = [
        ["", *keys],
        *([marks.get(each, ""), *values(study, each)] for each in study.variants),
    ]
    for rows in _grouped(study):
        if len({key[0] for key in rows}) == 1 and (len(rows) > 1 or len(rows[0]) == 3):
            shown_in = quantity_of(study, rows)
            yield shown_in.after(MEASURES[rows[0][0]])
            columns = [column(key, _name_and_time(study, key), shown_in) for key in rows]
        else:
            columns = list(map(single, rows))
        for piece in split_to_fit(columns, WIDTH - sum(len(key) + 2 for key in [*keys, "as good"])):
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


def _title(study: SweepRecord, key: Key) -> str:
    text = (
        heading(study, *key[:2]).replace(MEASURES["mtsf"], "MTSF").replace(MEASURES["mtbf"], "MTBF")
    )
    return text if key[1] == "system" else f"{key[1]}: {text}"


def _name_and_time(study: SweepRecord, key: Key) -> str:
    if isinstance(key, str) or len(key) == 2:
        return key[1]
    at = times.span(key[2], study.time_unit)
    return ("" if key[1] == "system" else f"{key[1]}, ") + f"t = {at}"


def verdict(study: SweepRecord) -> str:
    if (best := study.best) is None:
        return "No setting has a value to judge it by."
    found = best.estimate
    what = MEASURES[found.measure]
    what += "" if found.time is None else f" = {times.span(found.time, study.time_unit)}"
    what += "" if found.of == "system" else f" ({found.of})"
    most = "highest" if found.measure in HIGHER_IS_BETTER else "lowest"
    value = quantity(study, found.measure, found.of).of(study[best.variant]).phrase(found)
    if not study._has_a_winner:
        return f"No setting can be told apart from the others by this measure: {what}."
    text = f"Best: {best.variant}. {what} is {most} there: {value}."
    if best.rivals:
        names = [" with ".join(values(study, variant)) for variant in best.rivals]
        return f"{text} It cannot be told apart from {listed(names, 'or')}."
    return text + " Every other setting is worse." * (len(study.variants) > 1)

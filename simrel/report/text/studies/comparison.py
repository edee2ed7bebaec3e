"""A comparison as a page: the answer, and then each headline measure by variant."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

from simrel.model.measures import LONG_RUN, MEASURES, Key, part_of
from simrel.report import digits
from simrel.report.text import production, summary
from simrel.report.text.notes import Notes
from simrel.report.text.studies import chances, shapes, verdicts
from simrel.report.text_tables import Page, TextTable
from simrel.results.nines import COMPLEMENTS
from simrel.studies.comparing import ComparisonRecord, Verdict
from simrel.studies.sweeping import SettingsRecord

#: The rows that the first screen has for tables, beyond those that it must show.
_SCREEN = 30


def origin(study: ComparisonRecord | SettingsRecord, shown: Sequence[Key]) -> str:
    """How the figures of those rows were found."""
    shared = f"{summary.simulated(study)}. All share their random numbers."
    has_start = not study._oldest._starts_new and any(part_of(key[0]) != LONG_RUN for key in shown)
    today = " The MTSF and the mission count from today, with the units at their ages." * has_start
    return (
        ("Solved exactly." if study.confidence is None else shared)
        + today
        + shapes.on_precision(study)
    )


def shown_measures(study: ComparisonRecord) -> list[str]:
    """The leading ones come first. At many nines the complements stand for the rows of nines."""
    measures = [*(key[0] for key in study._leading), *filter(study._says_much, study._measures)]
    hidden = {
        each for each in measures if COMPLEMENTS.get(each) in measures and study._has_many_nines
    }
    return [each for each in dict.fromkeys(measures) if each not in hidden]


def _opening(study: ComparisonRecord) -> Page:
    title = "\n".join(filter(None, [summary.title(study), shapes.subject(study)]))
    return [title, *verdicts.on_shapes(study), *verdicts.paragraphs(study)]


def short_page(study: ComparisonRecord) -> Page:
    """With several shapes, each design is set against the first one of its own shape."""
    plants = len(study.variants) * (2 if study._yardstick else 1)
    keys = study._leading[: max(1, _SCREEN // (plants + 2))]
    named = (
        next((k for k in study._leading if part_of(k[0]) == p), None) for p in study._named_parts
    )
    keys = list(dict.fromkeys([*keys, *filter(None, named)]))
    labels = {
        key: label for key, label in chance_labels(study).items() if _twin(key) in map(_twin, keys)
    }
    doubt = _chances(study, labels or chance_labels(study))
    body = _tables(study, keys, by_shape=True)
    return [
        *_opening(study),
        *body,
        *doubt,
        *_on_the_variants(study),
        f"{origin(study, keys)}\n{summary.MORE}",
    ]


def _on_the_variants(study: ComparisonRecord) -> Iterator[str]:
    if study._is_of_shapes and study.scenario.variants:
        yield "To see whether the shape changes the choice among the variants, add --variant all."


def _twin(key: Key) -> str:
    """What stands for all the measures that say the same."""
    return COMPLEMENTS.get(key[0], key[0])


def page(study: ComparisonRecord) -> Page:
    return [*_opening(study), *details(study), origin(study, _all_keys(study))]


def _all_keys(study: ComparisonRecord) -> list[Key]:
    keys = [*study._leading, *(study._keys[each] for each in shown_measures(study))]
    return list(dict.fromkeys(keys))


def details(study: ComparisonRecord) -> Page:
    found = [
        *(_verdicts(own, ", as written") if (own := study._yardstick) else ()),
        *_verdicts(study),
    ]
    doubt = _chances(study, chance_labels(study))
    return [*_tables(study, _all_keys(study), by_shape=False), *found, *doubt]


def _chances(study: ComparisonRecord, labels: dict[Key, str]) -> Page:
    return [*chances.tables(study._doubt, _with_laws(study, labels))] if study._doubt else []


def _with_laws(study: ComparisonRecord, labels: dict[Key, str]) -> dict[Key, str]:
    """The chances are found with the reshaped laws alone."""
    laws = f", with {shapes.laws(study)}" * bool(study._shape)
    return {key: label + laws for key, label in labels.items()}


def findings(study: ComparisonRecord) -> list[str]:
    found = [shapes.subject(study), *verdicts.on_shapes(study)]
    found += verdicts.sentences(study)
    if study._doubt:
        found += chances.findings(study._doubt, _with_laws(study, chance_labels(study)))
    return list(filter(None, found))


def _shown_verdicts(study: ComparisonRecord) -> Iterator[tuple[Key, Iterator[Verdict]]]:
    shown = (each for each in study.verdicts if study._says_much(each.difference.measure))
    return itertools.groupby(shown, lambda each: each.difference.key)


def chance_labels(study: ComparisonRecord) -> dict[Key, str]:
    return {key: verdicts.label(study, key) for key, _ in _shown_verdicts(study)}


def _verdicts(study: ComparisonRecord, suffix: str = "") -> Iterator[str]:
    lines = [f"Verdicts, against {study.variants[0]}{suffix}"]
    for key, found in _shown_verdicts(study):
        lines.append(f"  {verdicts.label(study, key)}")
        lines += [f"    {each.variant}: {verdicts.in_words(study, each)}" for each in found]
    if study.verdicts:
        yield "\n".join(lines)


def _tables(
    study: ComparisonRecord, keys: Sequence[Key], by_shape: bool
) -> Iterator[str | TextTable]:
    notes = Notes()
    groups = [list(each.values()) for each in study._groups.values()]
    sets = [(study, each, "") for each in (groups if by_shape else [list(study.variants)])]
    if other := study._yardstick:
        sets.insert(0, (other, list(other.variants), ", as written"))
    for key in keys:
        against = [dict.fromkeys(names[1:], names[0]) for _, names, _ in sets]
        by_ratio = all(verdicts.ratios(e[0], key, to) for e, to in zip(sets, against, strict=True))
        level = f"{summary.percent(study.confidence)} interval" if study.confidence else ""
        rows = [
            (
                _title(study, key),
                "Value",
                level,
                "Ratio" if by_ratio else "Difference",
                level and "Paired interval",
                "",
            )
        ]
        for (of, names, suffix), to in zip(sets, against, strict=True):
            shown_in = verdicts.unit(study, key)
            for name in (name for name in names if key in of[name]):
                value, limits = shown_in.of(of[name]).written(row := of[name][key])
                change = _change(of, name, to, key, None if by_ratio else shown_in.factor)
                mark = "" if limits == "exact" and study.confidence else notes.mark(row)
                rows.append(
                    (
                        f"  {name}{suffix}",
                        value or "-",
                        limits,
                        *change[:2],
                        f"{change[2]} {mark}".strip(),
                    )
                )
        if study.confidence:
            yield TextTable(rows, "<>>>><")
        else:
            yield TextTable([(row[0], row[1], row[3], row[5]) for row in rows], "<>><")
    yield from production.hours_in_words(study)
    yield from notes.listing()


def _change(
    study: ComparisonRecord, name: str, against: Mapping[str, str], key: Key, factor: float | None
) -> tuple[str, str, str]:
    """The difference times `factor`, or else the ratio; its interval; and the verdict."""
    if name not in against or key not in study[against[name]]:
        return "", "", ""
    verdict = study._verdict(name, against[name], key)
    word = verdict.word if verdict.word in {"better", "worse"} else ""
    if factor is None and (ratio := verdicts.ratio(study, name, against[name], key)):
        return *digits.written(ratio), word
    return *digits.signed(verdict.difference, factor or 1), word


def _title(study: ComparisonRecord, key: Key) -> str:
    name = (
        verdicts.label(study, key).replace(MEASURES["mtsf"], "MTSF").replace(MEASURES["npv"], "NPV")
    )
    return verdicts.unit(study, key).after(name)

"""The outcome of a search as a page: the best setting, its rivals, and the front."""

from collections.abc import Iterator, Sequence
from functools import partial

from simrel.errors import listed
from simrel.model.measures import Key
from simrel.report.quantities import quantity
from simrel.report.text import advice, production, summary
from simrel.report.text.notes import Notes
from simrel.report.text.scenario.wording import counted
from simrel.report.text.studies import requirements, shapes, sweep, verdicts
from simrel.report.text_tables import WIDTH, Page, TextTable, split_to_fit
from simrel.studies.optimising.record import OptimumRecord

#: The rows of the front that a page shows, those of its first screen, and the rivals.
_MOST_ON_FRONT, _ON_SCREEN, _MOST_RIVALS = 20, 7, 8
_CAVEATS = {
    True: "The intervals cover simulation noise only, not doubt about the inputs.",
    False: "The values are only as sure as the inputs.",
}


def page(study: OptimumRecord, is_short: bool = False) -> Page:
    origin = "Solved exactly" if study.confidence is None else summary.simulated(study)
    most = _ON_SCREEN if is_short else _MOST_ON_FRONT
    more = f"\n{summary.MORE}" * is_short * bool(study._yardstick or len(study.front) > most)
    closing = " ".join([*_extent(study._foremost), _CAVEATS[study.confidence is not None]])
    return [
        sweep.title(study),
        *_answer(study),
        *tables(study, most, is_short),
        *advice.paragraph(sweep.next_steps(study)),
        f"{closing}\n{origin}.{more}",
    ]


def findings(study: OptimumRecord) -> list[str]:
    extent = " ".join(_extent(study._foremost))
    return list(filter(None, [shapes.subject(study), *_answer(study), extent]))


def _answer(study: OptimumRecord) -> list[str]:
    on_shapes = shapes.sentences(study, partial(sweep.short_name, study))
    return [*on_shapes, *shapes.marked(study, _on_the_best)]


def _on_the_best(study: OptimumRecord) -> list[str]:
    return [verdict(study), *sweep.on_requirements(study)]


def verdict(study: OptimumRecord) -> str:
    searched = study.searched
    if searched.whole and searched.confirmed:
        return sweep.verdict(study)
    title = "Best found" if searched.confirmed else "Best so far"
    among = "setting" if searched.whole else "setting tried"
    return sweep.verdict(study, title, among, _seems_feasible(study))


def _seems_feasible(study: OptimumRecord) -> bool:
    """Whether the best meets the requirements by estimates that are not confirmed."""
    return not (study.searched.confirmed or study._goal.shortfall(study._first))


def _extent(study: OptimumRecord) -> Iterator[str]:
    searched = study.searched
    if searched.whole:
        yield f"The space was searched whole: {counted(searched.settings, 'setting')}."
    else:
        yield (
            f"The space was not searched whole: {searched.tried:,} of its {searched.settings:,} "
            "settings were tried, and the answer is the best found."
        )
    skipped = {
        "invalid": searched.invalid,
        "without a value": searched.unmeasured,
        "the same plant as another": searched.repeated,
    }
    if parts := [f"{count:,} {why}" for why, count in skipped.items() if count]:
        yield f"Skipped: {listed(parts)}."
    if searched.undecided:
        yield f"{counted(searched.undecided, 'further setting')} may be as good, or better."
    if study.confidence and searched.confirmed:
        yield "The estimates come from fresh random numbers, which the search did not use."


def tables(study: OptimumRecord, most: int = _MOST_ON_FRONT, is_short: bool = False) -> Page:
    by_laws = shapes.in_turn(study, _on_the_best, partial(_tables, most=most), is_short)
    return [*by_laws, *sweep.shape_table(study)]


def _tables(study: OptimumRecord, most: int) -> Iterator[str | TextTable]:
    notes, best = Notes(), study.best
    others = best.rivals if study._required else study.variants[1:]
    shown = [best.variant, *others[:_MOST_RIVALS]]
    if study._required and len(study.front) > 1:
        keys = study._goal.key, next(iter(study._required.values()))
        aim, first = (verdicts.in_a_sentence(requirements.row_name(study, key)) for key in keys)
        front = _around_best(study, most)
        part = f" These are {len(front)} of {len(study.front):,}; the files have all."
        yield (
            f"The front: no other setting{' tried' * (not study.searched.whole)} beats these on "
            f"both {aim} and {first}.{part * (len(front) < len(study.front))}"
            + " The table also has the finalists."
            * bool(set(shown) - set(front))
        )
        shown += front
    goal = study._goal
    ordered = sorted(dict.fromkeys(shown), key=lambda each: goal.loss(study[each]))
    yield from _table(study, ordered, notes)
    yield from production.hours_in_words(study)
    yield from notes.listing()


def _around_best(study: OptimumRecord, most: int) -> Sequence[str]:
    front, best = study.front, study.best.variant
    middle = front.index(best) if best in front else 0
    start = max(0, min(middle - most // 2, len(front) - most))
    return front[start : start + most]


def _table(study: OptimumRecord, variants: list[str], notes: Notes) -> Iterator[str | TextTable]:
    def column(key: Key) -> list[str]:
        shown_in, title = quantity(study, key[0], key[1]), sweep.column_title(study, key)
        if not isinstance(key, str) and len(key) == 3:
            title = shown_in.after(requirements.row_name(study, key))
        return [title, *(notes.cell(shown_in.of(study[v]), study[v][key]) for v in variants)]

    marks, keys = sweep.marks(study), sweep.short_keys(study)
    if _seems_feasible(study):
        marks[study.best.variant] = "best so far"
    columns = [column(key) for key in study._goal.keys]
    rows = [[marks.get(each, ""), *sweep.cells_of(study, each)] for each in variants]

    def room(headings: list[str]) -> int:
        cells = zip(["", *headings], *rows, strict=True)
        return WIDTH - sum(max(map(len, each)) + 2 for each in cells)

    if room(keys) < sum(max(map(len, each)) + 2 for each in columns[:2]) - 2:
        letters = [chr(ord("A") + number) for number in range(len(keys))]
        yield "\n".join(f"  {letter}: {key}" for letter, key in zip(letters, keys, strict=True))
        keys = letters
    for piece in split_to_fit(columns, room(keys) + 2):
        body = [[*row, *cells] for row, *cells in zip([["", *keys], *rows], *piece, strict=True)]
        yield TextTable(body, "<" + ">" * len(keys) + "<" * len(piece), shares_widths=False)

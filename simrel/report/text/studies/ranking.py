"""A ranking as a page: the best few actions, and then the Pareto tables and every gain."""

from collections.abc import Iterator

from simrel.errors import listed
from simrel.model.measures import Estimate
from simrel.report.digits import plain
from simrel.report.quantities import Quantity, has_many_nines, time_per_year
from simrel.report.text import causes, production, summary
from simrel.report.text.notes import Notes
from simrel.report.text.studies import actions, shapes
from simrel.report.text.studies.actions import AIMS, WORDS, shown_in, words
from simrel.report.text_tables import Page, TextTable
from simrel.results.nines import complement
from simrel.studies import retiming
from simrel.studies.improving.changes import (
    ADDITIONS,
    CHANGES,
    LARGER_BUFFER,
    MORE_BUFFER,
    MORE_RIDE_THROUGH,
    ONE_MORE_REPAIRER,
    ONE_MORE_SPARE,
)
from simrel.studies.ranking import MEASURES, Gain, RankingRecord
from simrel.studies.requirements import is_unsettled

#: The changes that share a table.
_TABLES = (
    *(list(CHANGES), [LARGER_BUFFER, MORE_BUFFER], [MORE_RIDE_THROUGH]),
    *([ONE_MORE_REPAIRER], [ONE_MORE_SPARE], list(retiming.FACTORS)),
)
_MOST_MODES = 15


def short_page(study: RankingRecord) -> Page:
    body = [*actions.tables(study._foremost), *actions.shape_table(study)]
    return [*_opening(study), *body, f"{_origin(study)}\n{summary.MORE}"]


def page(study: RankingRecord) -> Page:
    return [*_opening(study), *details(study), _origin(study)]


def details(study: RankingRecord) -> Page:
    return [*shapes.in_turn(study, actions.on_the_best, _tables), *actions.shape_table(study)]


def _tables(study: RankingRecord) -> Page:
    by_kind = " ".join(sentences(study))
    return [
        *actions.tables(study),
        *pareto_tables(study),
        *gain_tables(study),
        *[f"The best of each kind:\n{by_kind}"] * bool(by_kind),
    ]


def _opening(study: RankingRecord) -> Page:
    title = "\n".join(filter(None, [summary.title(study), shapes.subject(study)]))
    return [title, *actions.answer(study)]


def _origin(study: RankingRecord) -> str:
    if not (level := study.base.confidence):
        return "Solved exactly."
    text = f"{summary.simulated(study)}. In brackets are {summary.percent(level)} intervals."
    return text + shapes.on_precision(study)


def pareto_tables(study: RankingRecord) -> Iterator[TextTable]:
    losses = list(causes.loss_tables(study.base, _MOST_MODES))
    yield from losses
    if (losses and study._criteria.is_output) or not study._criteria.has_outages:
        return
    for measure, title in [("failure_share", "System failures"), ("downtime_share", "Down time")]:
        yield from causes.table(f"{title} by mode", causes.shares(study.base, measure), _MOST_MODES)


def measures(study: RankingRecord) -> list[str]:
    """Those whose gains are shown. Where output or a fleet leads, up time is left to the files."""
    criteria = study._criteria
    return [
        each
        for each in MEASURES
        if each != "availability" or (criteria.has_outages and not criteria.is_output)
        if each != "unit_availability" or criteria.fleets
        if each != "production_availability" or "production_availability" in study.base
    ]


def by_name(
    study: RankingRecord, measure: str, changes: list[str]
) -> dict[str, dict[str, Estimate]]:
    found: dict[str, dict[str, Estimate]] = {}
    for change, estimate in study.gains:
        if estimate.measure == measure and change in changes:
            found.setdefault(estimate.of, {})[change] = estimate
    return found


def gain_tables(study: RankingRecord) -> Iterator[str | TextTable]:
    notes, tried = Notes(), {each.change for each in study.gains}

    def cell(unit: Quantity, gain: Estimate | None) -> str:
        note_mark = notes.mark(gain) if gain and is_unsettled(gain) else ""
        return f"{unit.cell(gain)} {note_mark}".strip() if gain else "-"

    for measure in measures(study):
        title, unit = shown_in(study, measure)
        for table in _TABLES:
            changes = [each for each in table if each in tried]
            rows = [
                [
                    f"  {name}",
                    *(cell(unit, gains.get(each)) for each in changes),
                ]
                for name, gains in by_name(study, measure, changes).items()
            ]
            if rows:
                headings = [f"{title}, {unit.unit}", *(words(study, each) for each in changes)]
                yield TextTable([headings, *rows], "<" * len(headings))
    yield from notes.listing()
    retimed = {each.estimate.of for each in study.gains if each.change in retiming.FACTORS}
    yield from retiming.on_falling_out_of_step(study._plant, retimed)
    if study.base.confidence and "availability" in measures(study) and not has_many_nines(study):
        hours = time_per_year(study)
        yield f"{hours.with_unit(plain(hours.factor / 100, 3))} are one point of availability."
    yield from production.hours_in_words(study)


def sentences(study: RankingRecord) -> Iterator[str]:
    """With prices the profit decides, as it does in a sweep."""
    others = [
        each for each in measures(study)[::-1] if each != "availability" and study._actions(each)
    ]
    for measure in others:
        yield from _advice(study, measure, f"For {AIMS[measure]}, improve", "gains {}")
    opening = "For availability, improve" if others else "Improve"
    if "availability" in measures(study):
        yield from _advice(study, "availability", opening, "saves {} of down time")


def _advice(study: RankingRecord, measure: str, opening: str, effect: str) -> Iterator[str]:
    def described(gain: Gain) -> str:
        text = effect.format(shown_in(study, measure)[1].phrase(gain.estimate))
        # So small an amount means little by itself.
        if (
            (row := study.base.get(measure))
            and (found := complement(study.base, row))
            and found.rest.value
        ):
            share = plain(100 * (gain.estimate.value or 0) / found.rest.value, 2)
            text += f", about {share}% of {'it' if measure == 'availability' else 'what is lost'}"
        return text

    gains = [each for each in study.gains if each.estimate.measure == measure]
    modest = [each for each in gains if each.change in {"lower_failure_rate", "shorter_repair"}]
    if best := _clearly_best(modest):
        yield f"{opening} {best.estimate.of} first: a {WORDS[best.change]} {described(best)}."
        yield from _rivals(best, modest)
    elif modest:
        yield f"No 10% improvement of one component shows a clear gain in {AIMS[measure]}."
    for change, noun in zip(ADDITIONS, ("buffer", "crew", "store"), strict=True):
        added = [each for each in gains if each.change == change]
        if best := _clearly_best(added):
            yield f"{words(study, change)} in {best.estimate.of} {described(best)}."
            yield from _rivals(best, added) if change == LARGER_BUFFER else ()
        elif added:
            text = words(study, change)
            text = text[0].lower() + text[1:]
            yield f"No {noun} shows a clear gain in {AIMS[measure]} from {text}."
    if best := _clearly_best([each for each in gains if each.change == MORE_RIDE_THROUGH]):
        yield f"A {WORDS[best.change]} of {best.estimate.of} {described(best)}."
    retimed = [each for each in gains if each.change in retiming.FACTORS]
    if best := _clearly_best(retimed):
        yield f"Doing {best.estimate.of} {WORDS[best.change]} {described(best)}."
        yield from _rivals(best, retimed)
    elif retimed:
        yield f"No planned job shows a clear gain in {AIMS[measure]} from 10% more or less often."


def _rivals(best: Gain, gains: list[Gain]) -> Iterator[str]:
    name, least = best.estimate.of, (best.estimate.low or 0) * (1 - 1e-6)
    close = (each.estimate for each in gains if each.estimate.of != name)
    if rivals := {each.of: None for each in close if (each.high or 0) >= least}:
        yield f"The gain from {listed(list(rivals), 'or', most=5)} may be as large."


def _clearly_best(gains: list[Gain]) -> Gain | None:
    settled = (each for each in gains if not is_unsettled(each.estimate))
    best = max(settled, key=lambda each: each.estimate.value or 0, default=None)
    return best if best and (best.estimate.low or 0) > 0 else None

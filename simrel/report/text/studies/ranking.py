"""A ranking as a page: the Pareto tables, then the gains."""

from collections.abc import Iterator

from simrel.errors import listed
from simrel.estimation.rows import UNSETTLED
from simrel.model.measures import Estimate
from simrel.report.digits import plain
from simrel.report.quantities import Quantity, has_many_nines, quantity, time_per_year
from simrel.report.text import causes, production, summary
from simrel.report.text.notes import Notes
from simrel.report.text_tables import Page, TextTable
from simrel.results.nines import complement
from simrel.studies import retiming
from simrel.studies.emphasis import is_about_output
from simrel.studies.ranking import (
    ADDITIONS,
    CHANGES,
    LARGER_BUFFER,
    MEASURES,
    MORE_BUFFER,
    MORE_RIDE_THROUGH,
    ONE_MORE_REPAIRER,
    ONE_MORE_SPARE,
    Gain,
    RankingRecord,
)

_WORDS = {
    "lower_failure_rate": "10% lower failure rate",
    "shorter_repair": "10% shorter repair",
    "never_failing": "Never failing",
    ONE_MORE_REPAIRER: "One more repairer",
    ONE_MORE_SPARE: "One more spare",
    MORE_BUFFER: "10% more room",
    MORE_RIDE_THROUGH: "10% longer ride-through",
    retiming.MORE_OFTEN: "10% more often",
    retiming.LESS_OFTEN: "10% less often",
}
#: The changes that share a table.
_TABLES = (
    *(list(CHANGES), [LARGER_BUFFER, MORE_BUFFER], [MORE_RIDE_THROUGH]),
    *([ONE_MORE_REPAIRER], [ONE_MORE_SPARE], list(retiming.FACTORS)),
)
_AIMS = {"availability": "availability", "production_availability": "output", "profit": "profit"}
_MOST_MODES = 15


def page(study: RankingRecord) -> Page:
    base = study.base
    how = summary.simulated(study) if base.confidence else "Solved exactly"
    tables = [*pareto_tables(study), *gain_tables(study)]
    advice = " ".join(sentences(study)) or "Too little was estimated to say what to improve."
    return [f"{summary.title(study)}\n{how}", *tables, advice]


def pareto_tables(study: RankingRecord) -> Iterator[TextTable]:
    losses = list(causes.loss_tables(study.base, _MOST_MODES))
    yield from losses
    if losses and is_about_output(study.scenario):
        return
    for measure, title in [("failure_share", "System failures"), ("downtime_share", "Down time")]:
        yield from causes.table(f"{title} by mode", causes.shares(study.base, measure), _MOST_MODES)


def measures(study: RankingRecord) -> tuple[str, ...]:
    """Those whose gains are shown. Where output leads, up time is left to the files."""
    return MEASURES[1:] if is_about_output(study.scenario) else MEASURES


def words(study: RankingRecord, change: str) -> str:
    if change != LARGER_BUFFER:
        return _WORDS[change]
    amount = quantity(study, "level").with_unit(plain(study._added_size or 0))
    return f"Room for {amount} more"


def shown_in(study: RankingRecord, measure: str) -> tuple[str, Quantity]:
    if measure == "availability":
        return "Down time saved", quantity(study, "unavailability").of_difference
    if measure == "production_availability":
        return "Output gained", Quantity("% of the demand", 100)
    return "Profit gained", quantity(study, measure)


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
        note_mark = notes.mark(gain) if gain and UNSETTLED in (gain.note or "") else ""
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
    if study.base.confidence:
        level = summary.percent(study.base.confidence)
        hours = time_per_year(study)
        point = f" {hours.with_unit(plain(hours.factor / 100, 3))} are one point of availability."
        has_points = "availability" in measures(study) and not has_many_nines(study)
        yield f"In brackets are {level} intervals." + point * has_points
    yield from production.hours_in_words(study)


def sentences(study: RankingRecord) -> Iterator[str]:
    """With prices the profit decides, as it does in a sweep."""
    others = [each for each in ("profit", "production_availability") if each in study.base]
    for measure in others:
        yield from _advice(study, measure, f"For {_AIMS[measure]}, improve", "gains {}")
    opening = "For availability, improve" if others else "Improve"
    if "availability" in measures(study):
        yield from _advice(study, "availability", opening, "saves {} of down time")
    if study._added_size and "profit" in study.base:
        yield "The profit leaves out what a larger buffer costs; `sweep` can weigh that by the NPV."


def _advice(study: RankingRecord, measure: str, opening: str, effect: str) -> Iterator[str]:
    def described(gain: Gain) -> str:
        text = effect.format(shown_in(study, measure)[1].phrase(gain.estimate))
        # So small an amount means little by itself.
        if (found := complement(study.base, study.base[measure])) and found.rest.value:
            share = plain(100 * (gain.estimate.value or 0) / found.rest.value, 2)
            text += f", about {share}% of {'it' if measure == 'availability' else 'what is lost'}"
        return text

    gains = [each for each in study.gains if each.estimate.measure == measure]
    modest = [each for each in gains if each.change in {"lower_failure_rate", "shorter_repair"}]
    if best := _clearly_best(modest):
        yield f"{opening} {best.estimate.of} first: a {_WORDS[best.change]} {described(best)}."
        yield from _rivals(best, modest)
    elif modest:
        yield f"No 10% improvement of one component shows a clear gain in {_AIMS[measure]}."
    for change, noun in zip(ADDITIONS, ("buffer", "crew", "store"), strict=True):
        added = [each for each in gains if each.change == change]
        if best := _clearly_best(added):
            yield f"{words(study, change)} in {best.estimate.of} {described(best)}."
            yield from _rivals(best, added) if change == LARGER_BUFFER else ()
        elif added:
            text = words(study, change)
            text = text[0].lower() + text[1:]
            yield f"No {noun} shows a clear gain in {_AIMS[measure]} from {text}."
    if best := _clearly_best([each for each in gains if each.change == MORE_RIDE_THROUGH]):
        yield f"A {_WORDS[best.change]} of {best.estimate.of} {described(best)}."
    retimed = [each for each in gains if each.change in retiming.FACTORS]
    if best := _clearly_best(retimed):
        yield f"Doing {best.estimate.of} {_WORDS[best.change]} {described(best)}."
        yield from _rivals(best, retimed)
    elif retimed:
        yield f"No planned job shows a clear gain in {_AIMS[measure]} from 10% more or less often."


def _rivals(best: Gain, gains: list[Gain]) -> Iterator[str]:
    name, least = best.estimate.of, (best.estimate.low or 0) * (1 - 1e-6)
    close = (each.estimate for each in gains if each.estimate.of != name)
    if rivals := {each.of: None for each in close if (each.high or 0) >= least}:
        yield f"The gain from {listed(list(rivals), 'or', most=5)} may be as large."


def _clearly_best(gains: list[Gain]) -> Gain | None:
    best = max(gains, key=lambda each: each.estimate.value or 0, default=None)
    return best if best and (best.estimate.low or 0) > 0 else None

"""A ranking as a page: the Pareto tables, then the gains."""

import itertools
from collections.abc import Iterator

from simrel.errors import listed
from simrel.estimation.rows import UNSETTLED
from simrel.model.measures import Estimate
from simrel.report.quantities import HOURS_PER_YEAR, PERCENT, Quantity, quantity
from simrel.report.text import headlines, summary
from simrel.report.text_tables import Page, TextTable
from simrel.studies.ranking import (
    CHANGES,
    MEASURES,
    ONE_MORE_REPAIRER,
    ONE_MORE_SPARE,
    Gain,
    RankingRecord,
)

WORDS = {
    "lower_failure_rate": "10% lower failure rate",
    "shorter_repair": "10% shorter repair",
    "never_failing": "Never failing",
    ONE_MORE_REPAIRER: "One more repairer",
    ONE_MORE_SPARE: "One more spare",
}
_AIMS = {"availability": "availability", "production_availability": "output", "profit": "profit"}
_MOST_MODES = 15


def page(study: RankingRecord) -> Page:
    base = study.base
    how = summary.simulated(study) if base.confidence else "Solved exactly"
    tables = [*pareto_tables(study), *gain_tables(study)]
    return [f"{summary.title(study)}\n{how}", *tables, " ".join(sentences(study))]


def pareto_tables(study: RankingRecord) -> Iterator[TextTable]:
    for measure, title in [("failure_share", "System failures"), ("downtime_share", "Down time")]:
        causes = headlines.in_falling_order(study.base, measure)
        totals = itertools.accumulate(each.value or 0 for each in causes)
        rows = [
            (f"  {each.of}", PERCENT.cell(each), f"{100 * total:.1f}")
            for each, total in zip(causes[:_MOST_MODES], totals, strict=False)
        ]
        if rest := causes[_MOST_MODES:]:
            share = 100 * sum(each.value or 0 for each in rest)
            rows.append((f"  the other {len(rest):,}", f"{share:.1f}", "100.0"))
        if rows:
            yield TextTable([(f"{title} by mode", "Share, %", "Cumulative, %"), *rows], "<<>")


def shown_in(study: RankingRecord, measure: str) -> tuple[str, Quantity]:
    if measure == "availability":
        return "Down time saved", HOURS_PER_YEAR.of_difference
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
    notes = summary.Notes()

    def cell(unit: Quantity, gain: Estimate | None) -> str:
        note_mark = notes.mark(gain) if gain and UNSETTLED in (gain.note or "") else ""
        return f"{unit.cell(gain)} {note_mark}".strip() if gain else "-"

    for measure in MEASURES:
        title, unit = shown_in(study, measure)
        for changes in (list(CHANGES), [ONE_MORE_REPAIRER], [ONE_MORE_SPARE]):
            rows = [
                [
                    f"  {name}",
                    *(cell(unit, gains.get(each)) for each in changes),
                ]
                for name, gains in by_name(study, measure, changes).items()
            ]
            if rows:
                headings = [f"{title}, {unit.unit}", *(WORDS[each] for each in changes)]
                yield TextTable([headings, *rows], "<" * len(headings))
    yield from notes.listing()
    if study.base.confidence:
        level = summary.percent(study.base.confidence)
        yield f"In brackets are {level} intervals. 87.6 h per year are one point of availability."


def sentences(study: RankingRecord) -> Iterator[str]:
    """With prices the profit decides, as it does in a sweep."""
    others = [each for each in ("profit", "production_availability") if each in study.base]
    for measure in others:
        yield from _advice(study, measure, f"For {_AIMS[measure]}, improve", "gains {}")
    opening = "For availability, improve" if others else "Improve"
    yield from _advice(study, "availability", opening, "saves {} of down time")
    if "undetected" in study.base and study.base["undetected"].value:
        yield "More frequent inspections are not ranked; `sweep` can vary their `every`."


def _advice(study: RankingRecord, measure: str, opening: str, effect: str) -> Iterator[str]:
    def described(gain: Gain) -> str:
        return effect.format(shown_in(study, measure)[1].phrase(gain.estimate))

    gains = [each for each in study.gains if each.estimate.measure == measure]
    modest = [each for each in gains if each.change in {"lower_failure_rate", "shorter_repair"}]
    if best := _clearly_best(modest):
        name, least = best.estimate.of, (best.estimate.low or 0) * (1 - 1e-6)
        yield f"{opening} {name} first: a {WORDS[best.change]} {described(best)}."
        close = (each.estimate for each in modest if each.estimate.of != name)
        if rivals := {each.of: None for each in close if (each.high or 0) >= least}:
            yield f"The gain from {listed(list(rivals), 'or', most=5)} may be as large."
    else:
        yield f"No 10% improvement of one component shows a clear gain in {_AIMS[measure]}."
    for change, noun in [(ONE_MORE_REPAIRER, "crew"), (ONE_MORE_SPARE, "store")]:
        added = [each for each in gains if each.change == change]
        if best := _clearly_best(added):
            yield f"{WORDS[change]} in {best.estimate.of} {described(best)}."
        elif added:
            yield f"No {noun} shows a clear gain in {_AIMS[measure]} from {WORDS[change].lower()}."


def _clearly_best(gains: list[Gain]) -> Gain | None:
    best = max(gains, key=lambda each: each.estimate.value or 0, default=None)
    return best if best and (best.estimate.low or 0) > 0 else None

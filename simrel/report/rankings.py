"""A ranking as a page: the Pareto tables, then the gains."""

import itertools
from collections.abc import Iterator

from simrel.errors import listed
from simrel.model.measures import Estimate
from simrel.report import headlines, summary
from simrel.report.layout import Page, Table
from simrel.report.quantities import HOURS_PER_YEAR, PERCENT, Quantity, quantity
from simrel.studies.ranking import CHANGES, ONE_MORE_REPAIRER, Gain, Gains

WORDS = {
    "lower_failure_rate": "10% lower failure rate",
    "shorter_repair": "10% shorter repair",
    "never_failing": "Never failing",
    ONE_MORE_REPAIRER: "One more repairer",
}
_MOST_MODES = 15


def page(study: Gains) -> Page:
    base = study.base
    how = summary.simulated(study) if base.confidence else "Solved exactly"
    tables = [*pareto_tables(study), *gain_tables(study)]
    return [f"{summary.title(study)}\n{how}", *tables, " ".join(sentences(study))]


def pareto_tables(study: Gains) -> Iterator[Table]:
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
            yield Table([(f"{title} by mode", "Share, %", "Cumulative, %"), *rows], "<<>")


def shown_in(study: Gains, measure: str) -> tuple[str, Quantity]:
    if measure == "availability":
        return "Down time saved", HOURS_PER_YEAR.of_difference
    return "Profit gained", quantity(study, measure)


def by_name(study: Gains, measure: str, changes: list[str]) -> dict[str, dict[str, Estimate]]:
    found: dict[str, dict[str, Estimate]] = {}
    for change, estimate in study.gains:
        if estimate.measure == measure and change in changes:
            found.setdefault(estimate.of, {})[change] = estimate
    return found


def gain_tables(study: Gains) -> Iterator[str | Table]:
    for measure in ("availability", "profit"):
        title, unit = shown_in(study, measure)
        for changes in (list(CHANGES), [ONE_MORE_REPAIRER]):
            rows = [
                [
                    f"  {name}",
                    *(unit.cell(gains[each]) if each in gains else "-" for each in changes),
                ]
                for name, gains in by_name(study, measure, changes).items()
            ]
            if rows:
                headings = [f"{title}, {unit.unit}", *(WORDS[each] for each in changes)]
                yield Table([headings, *rows], "<" * len(headings))
    if study.base.confidence:
        level = summary.percent(study.base.confidence)
        yield f"In brackets are {level} intervals. 87.6 h per year are one point of availability."


def sentences(study: Gains) -> Iterator[str]:
    unit = HOURS_PER_YEAR.of_difference
    gains = [each for each in study.gains if each.estimate.measure == "availability"]
    modest = [each for each in gains if each.change in {"lower_failure_rate", "shorter_repair"}]
    best = max(modest, key=_value, default=None)
    if best is None or not (best.estimate.low or 0) > 0:
        yield "No 10% improvement of one component shows a clear gain."
    else:
        name = best.estimate.of
        yield (
            f"Improve {name} first: a {WORDS[best.change]} saves {unit.phrase(best.estimate)} of "
            "down time."
        )
        close = (each.estimate for each in modest if each.estimate.of != name)
        rivals = {each.of: None for each in close if (each.high or 0) >= (best.estimate.low or 0)}
        if rivals:
            yield f"The gain from {listed(list(rivals), 'or', most=5)} may be as large."
    crew = max(
        (each for each in gains if each.change == ONE_MORE_REPAIRER), key=_value, default=None
    )
    if crew and (crew.estimate.low or 0) > 1e-9 * (study.base["unavailability"].value or 0):
        yield f"One more repairer in {crew.estimate.of} saves {unit.phrase(crew.estimate)}."
    elif crew:
        yield "No crew shows a clear gain from one more repairer."


def _value(gain: Gain) -> float:
    return gain.estimate.value or 0

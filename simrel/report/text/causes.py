"""Pareto tables: causes in falling order, with nothing left out of the total."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from simrel.model.measures import Estimate
from simrel.report.quantities import PERCENT
from simrel.report.text.headlines import cause_name, in_falling_order
from simrel.report.text.notes import Notes, may_miss
from simrel.report.text_tables import TextTable
from simrel.results.estimates import Estimates
from simrel.scenario.loading import document_of

NOTHING_DOWN = "too little capacity, with nothing down"
THROUGH_BUFFERS = (
    "A loss goes to what is down when it comes, even if earlier stops used the buffers up. "
    "`simrel rank` says what an improvement would gain."
)


def shares(result: Estimates, measure: str) -> list[Estimate]:
    """In falling order, under the names that a reader sees."""
    return [replace(e, of=shown_name(result, e.of)) for e in in_falling_order(result, measure)]


def leaders(found: list[Estimate]) -> list[Estimate]:
    """The first of shares in falling order, with any that may be as large."""
    least = (found[0].low or 0) * (1 - 1e-9)
    return [each for each in found if each.high is None or each.high >= least]


def losses(result: Estimates) -> list[Estimate]:
    return shares(result, "loss_share")


def shown_name(result: Estimates, name: str) -> str:
    return NOTHING_DOWN if name == "system" else cause_name(result, name)


def losses_by_component(result: Estimates) -> list[Estimate]:
    return by_component(result, "loss_share")


def by_component(result: Estimates, measure: str) -> list[Estimate]:
    """Like `shares`, with each component's modes, defects and tasks together.

    The limits are added too. However the shares are correlated, that is wide enough.
    """
    owners: dict[str, str] = {}
    for name, table in document_of(result.scenario).components.items():
        defects = (f"{mode}.defect" for mode in table.defects)
        jobs = (*table.all_modes, *table.maintenance, *table.inspections, *defects)
        owners |= {f"{name}.{job}": name for job in jobs}
    groups: dict[str, list[Estimate]] = {}
    for each in result:
        if each.measure == measure:
            name = owners.get(each.of) or shown_name(result, each.of)
            groups.setdefault(name, []).append(each)
    sums = [_added(name, rows) for name, rows in groups.items()]
    return sorted((each for each in sums if each.value), key=lambda each: -(each.value or 0))


def _added(name: str, rows: list[Estimate]) -> Estimate:
    value = min(1.0, sum(each.value or 0 for each in rows))
    low = min(1.0, sum(each.low or 0 for each in rows))
    high = min(1.0, sum(1 if each.high is None else each.high for each in rows))
    note = next((each.note for each in rows if may_miss(each)), None)
    return Estimate(rows[0].measure, name, None, value, low, high, note)


def loss_tables(result: Estimates, most: int, notes: Notes | None = None) -> Iterator[TextTable]:
    of_modes, of_components = losses(result), losses_by_component(result)
    if len(of_components) < len(of_modes):
        yield from table("Lost output by component", of_components, most, notes)
    yield from table("Lost output by cause", of_modes, most, notes)


def table(
    title: str, causes: list[Estimate], most: int, notes: Notes | None = None
) -> Iterator[TextTable]:
    """`causes` are in falling order. Those after the first `most` share a row."""

    def cell(row: Estimate) -> str:
        return notes.cell(PERCENT, row) if notes else PERCENT.cell(row)

    most += len(causes) == most + 1
    totals = itertools.accumulate(each.value or 0 for each in causes)
    rows = [
        (f"  {each.of}", cell(each), f"{100 * total:.1f}")
        for each, total in zip(causes[:most], totals, strict=False)
    ]
    if rest := causes[most:]:
        share = 100 * sum(each.value or 0 for each in rest)
        rows.append((f"  the other {len(rest):,}", f"{share:.1f}", "100.0"))
    if rows:
        yield TextTable([(title, "Share, %", "Cumulative, %"), *rows], "<<>")

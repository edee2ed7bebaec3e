"""Pareto tables: causes in falling order, with nothing left out of the total."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from simrel.model.measures import Estimate
from simrel.report.quantities import PERCENT
from simrel.report.text.headlines import cause_name, in_falling_order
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
    return [replace(e, of=_shown(result, e.of)) for e in in_falling_order(result, measure)]


def losses(result: Estimates) -> list[Estimate]:
    return shares(result, "loss_share")


def _shown(result: Estimates, name: str) -> str:
    return NOTHING_DOWN if name == "system" else cause_name(result, name)


def losses_by_component(result: Estimates) -> list[Estimate]:
    """The same, with each component's modes, defects and tasks together.

    The limits are added too. However the shares are correlated, that is wide enough.
    """
    owners: dict[str, str] = {}
    for name, table in document_of(result.scenario).components.items():
        defects = (f"{mode}.defect" for mode in table.defects)
        jobs = (*table.all_modes, *table.maintenance, *table.inspections, *defects)
        owners |= {f"{name}.{job}": name for job in jobs}
    groups: dict[str, list[Estimate]] = {}
    for each in result:
        if each.measure == "loss_share":
            name = owners.get(each.of) or _shown(result, each.of)
            groups.setdefault(name, []).append(each)
    sums = [_added(name, rows) for name, rows in groups.items()]
    return sorted((each for each in sums if each.value), key=lambda each: -(each.value or 0))


def _added(name: str, rows: list[Estimate]) -> Estimate:
    value = min(1.0, sum(each.value or 0 for each in rows))
    low = min(1.0, sum(each.low or 0 for each in rows))
    high = min(1.0, sum(1 if each.high is None else each.high for each in rows))
    return Estimate("loss_share", name, None, value, low, high)


def loss_tables(result: Estimates, most: int) -> Iterator[TextTable]:
    by_mode, by_component = losses(result), losses_by_component(result)
    if len(by_component) < len(by_mode):
        yield from table("Lost output by component", by_component, most)
    yield from table("Lost output by cause", by_mode, most)


def table(title: str, causes: list[Estimate], most: int) -> Iterator[TextTable]:
    """`causes` are in falling order. Those after the first `most` share a row."""
    most += len(causes) == most + 1
    totals = itertools.accumulate(each.value or 0 for each in causes)
    rows = [
        (f"  {each.of}", PERCENT.cell(each), f"{100 * total:.1f}")
        for each, total in zip(causes[:most], totals, strict=False)
    ]
    if rest := causes[most:]:
        share = 100 * sum(each.value or 0 for each in rest)
        rows.append((f"  the other {len(rest):,}", f"{share:.1f}", "100.0"))
    if rows:
        yield TextTable([(title, "Share, %", "Cumulative, %"), *rows], "<<>")

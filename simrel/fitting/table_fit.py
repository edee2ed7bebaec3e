"""A whole fit: the table is read, its times are gathered, and each sample gets its laws."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simrel.errors import ScenarioError, listed, printable
from simrel.fitting import samples
from simrel.fitting.columns import date_parts, merged_cells, roles, unused
from simrel.fitting.columns.by_role import Columns
from simrel.fitting.columns.filters import apply_filters
from simrel.fitting.records.asset_totals import AssetTotals
from simrel.fitting.records.event_logs import MERGED, Log
from simrel.fitting.records.grouping import split_by
from simrel.fitting.records.life_data import LifeData
from simrel.fitting.request import STATES, Request
from simrel.fitting.samples import FAILURE, REPAIR, Observations, Sample, Subject
from simrel.fitting.statistics import diagnostics, maximum_likelihood
from simrel.fitting.statistics.maximum_likelihood import Candidate
from simrel.fitting.table_shapes import LIFE, LOG, ROLES_OF, TOTALS
from simrel.tables.locating import read_table
from simrel.tables.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

BASE = "base"
_MOST_VARIANTS = 100
_HARDLY_UP = 0.05
_MOST_ROWS_PER_OUTAGE = 100
_STRAYING = (
    "The law's mean is over twice, or under half, that of the data, and availability rests on the "
    "mean; --law gamma keeps it"
)
_TOO_COARSE = "The bounds are too wide to show a shape, so the law is taken as exponential"
_READERS = {LOG: Log, LIFE: LifeData, TOTALS: AssetTotals}


class Fitted(NamedTuple):
    sample: Sample
    #: The chosen law first.
    candidates: list[Candidate]


@dataclass(frozen=True)
class Findings:
    source: str
    request: Request
    time_unit: str
    #: How the file was read, as sentences.
    account: list[str]
    set_aside: dict[str, list[int]]
    #: By variant.
    fits: dict[str, dict[Subject, Fitted]]
    #: By asset: the usual time from one preventive job to the next.
    intervals: dict[str, float]
    #: The number of assets in a pool, or else 1.
    units: int
    warnings: list[str]


def fit_table(origin: "Path | DataFrame", request: Request) -> Findings:
    path = origin if isinstance(origin, Path) else Path("records")
    table = read_table(origin, roles.VOCABULARY, request.file, request.headers)
    by = None if request.by is None else table.column(request.by, "--by")
    ignored = [table.column(name, "--ignore") for name in request.ignored]
    date_parts.join(table, request, ignored)
    barred = [*ignored, *table.joined, *([] if by is None else [by])]
    shape, found = roles.assign(table, request.columns, barred, request.quantity == FAILURE)
    for role in (role for role, own in found.items() if set(own) & set(ignored)):
        raise ScenarioError(f"--ignore names the column of --column {role}; leave one of them out")
    if request.quantity and shape != LIFE:
        raise ScenarioError(f"--as is for plain times, and this is {shape}; leave it out")
    for flag in request.stated(STATES) if shape != LIFE else ():
        raise ScenarioError(f"--{flag} is for life data, and this is {shape}; leave it out")
    merged_cells.fill(table, found, request)
    apply_filters(table, request.filters)
    columns = Columns(table, found, request, printable(path.stem) or "asset")
    reader: Log | LifeData | AssetTotals = _READERS[shape](columns)  # type: ignore[assignment]
    columns.check_units()
    doubts = list(unused.on_columns(columns, shape))
    groups = _grouped(table, reader, by)
    if isinstance(reader, Log):
        _check_log(reader, list(groups.values()))
    assets = {subject.asset for group in groups.values() for subject in group.samples}
    kind = columns.stem if request.pool else None
    variants = {BASE: samples.pooled(list(groups.values()), kind)}
    if by is not None:
        variants |= {name: samples.pooled([group], kind) for name, group in groups.items()}
    fits = {name: _fitted(each, request, "age" in columns.roles) for name, each in variants.items()}
    if not any(each.candidates for each in fits[BASE].values()):
        raise ScenarioError(
            "no law can be estimated: that needs a time that ends in a failure or a finished "
            "repair, and one that is known to have lasted a while. "
            + " ".join([*table.account[1:], *set_aside_sentences(table.set_aside)])
        )
    return Findings(
        str(path),
        request,
        columns.unit,
        [table.account[0], *_columns_used(columns, shape), *dict.fromkeys(table.account[1:])],
        dict(table.set_aside),
        {name: {k: v for k, v in each.items() if v.candidates} for name, each in fits.items()},
        {k: float(np.median(gaps)) for k, gaps in variants[BASE].intervals.items() if len(gaps)},
        len(assets) if request.pool and shape != LIFE else 1,
        [*table.warnings, *doubts, *unused.on_rows(columns, reader.down), *_on_fits(fits)],
    )


def _grouped(
    table: Table, reader: Log | LifeData | AssetTotals, by: int | None
) -> dict[str, Observations]:
    codes, names = (np.zeros(len(table.kept), np.intp), [BASE]) if by is None else table.names(by)
    if by is not None and "" in names:
        table.drop(codes == names.index(""), f"no {table.title(by)}")
    groups = split_by(codes, np.flatnonzero(table.kept))
    if not groups:
        raise ScenarioError(
            " ".join(["no row can be used.", *set_aside_sentences(table.set_aside)])
        )
    if len(groups) > _MOST_VARIANTS:
        raise ScenarioError(f"--by makes {len(groups):,} variants; the limit is {_MOST_VARIANTS}")
    if by is not None and not isinstance(reader, AssetTotals) and reader.interleaves(codes):
        raise ScenarioError(
            f"--by: the values of {table.title(by)} take turns on one asset, and rows do not "
            "say how long it ran under each. Give totals for each value; or, if these are "
            "different assets of one name, fit them one at a time with --where"
        )
    labels = [printable(names[codes[rows[0]]]) for rows in groups]
    if by is not None:
        labels = [f"{table.headers[by].text} {each}" if each == BASE else each for each in labels]
    return {label: reader.observations(rows) for label, rows in zip(labels, groups, strict=True)}


def _check_log(log: Log, groups: list[Observations]) -> None:
    table = log.table
    table.warnings += log.doubts()
    merged = len(table.set_aside.get(MERGED, ()))
    if merged <= table.kept.sum() / 2:
        return
    doubt = (
        f"{merged:,} rows overlap others and merge into {table.kept.sum():,} "
        f"outage{'s' * int(table.kept.sum() > 1)}. The log may "
        "hold alarms that are no stops, or several assets under one name. Choose the stops with "
        "--where HEADER=VALUE, or the asset with --column asset=HEADER."
    )
    doubt += f" {unused.if_lives(log.columns)}".rstrip()
    times = [(s.quantity, each.totals.time) for g in groups for s, each in g.samples.items()]
    up, down = (sum(t for quantity, t in times if quantity == q) for q in (FAILURE, REPAIR))
    if up < _HARDLY_UP * down or merged > _MOST_ROWS_PER_OUTAGE * table.kept.sum():
        raise ScenarioError(
            f"this log shows hardly any up time: {doubt} The headers are {table.all_titles()}."
        )
    table.warnings.append(doubt)


def _fitted(observations: Observations, request: Request, are_ages: bool) -> dict[Subject, Fitted]:
    def wanted(subject: Subject, sample: Sample) -> str | None:
        # A shape supposes that repairs renew. With so few events, no test of trend can check that.
        is_untested = are_ages and sample.totals.events < diagnostics.FEW_EVENTS
        return request.law or (
            "exponential" if is_untested and subject.quantity == FAILURE else None
        )

    return {
        key: Fitted(
            each, maximum_likelihood.candidates(each, request.confidence, wanted(key, each))
        )
        for key, each in observations.samples.items()
    }


def _columns_used(columns: Columns, shape: str) -> Iterator[str]:
    table = columns.table
    used_roles = [
        r for r in dict.fromkeys(["start", "end", *ROLES_OF[shape]]) if r in columns.roles
    ]
    yield (
        f"It is {shape}: "
        + ", ".join(f"{role} is {columns.title(role)}" for role in used_roles)
        + "."
    )
    used = table.joined.union(*columns.roles.values())
    if unused := [
        table.title(at) for at, each in enumerate(table.headers) if at not in used and each.text
    ]:
        yield f"Other columns: {listed(unused)}."
    yield f"Rows used: {len(np.unique(table.numbers[table.kept])):,}."


def row_ranges(rows: list[int], most: int = 8) -> str:
    """`3, 7-9 and 40 more`."""
    ordered = np.sort(rows)
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1)[:most] + 1)
    texts = [f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:most]]
    return ", ".join(texts) + (f" and {len(runs[most]):,} more" if len(runs) > most else "")


def set_aside_sentences(set_aside: dict[str, list[int]]) -> Iterator[str]:
    for reason, rows in set_aside.items():
        yield f"Set aside, {reason}: {len(rows):,} (row{'s' * (len(rows) > 1)} {row_ranges(rows)})."


def _on_fits(fits: dict[str, dict[Subject, Fitted]]) -> Iterator[str]:
    doubts: dict[str, list[str]] = defaultdict(list)
    for variant, found in fits.items():
        for subject, (sample, laws) in found.items():
            name = f"{subject.name} ({subject.quantity}{'' if variant == BASE else f', {variant}'})"
            if not laws:
                doubts["No law can be estimated, as no time is known to have ended"].append(name)
            elif laws[0].events < diagnostics.FEW_EVENTS:
                doubts[f"Fewer than {diagnostics.FEW_EVENTS} events, so the law is rough"].append(
                    name
                )
            elif sample.lowers is not None and len(laws) == 1:
                doubts[_TOO_COARSE].append(name)
            elif diagnostics.fits_poorly(sample, laws[0]):
                doubts["Even the best law fits poorly; the data may mix kinds of event"].append(
                    name
                )
            if laws and diagnostics.mean_strays(sample, laws[0]):
                doubts[_STRAYING].append(name)
            if way := diagnostics.trend(sample):
                doubts[
                    f"A trend: failures come {way} often with time, which one law cannot show"
                ].append(name)
    return (f"{doubt}: {listed(names, most=6)}." for doubt, names in doubts.items())

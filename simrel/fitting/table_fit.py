"""A whole fit: the table is read, its times are gathered, and each sample gets its laws."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from simrel.errors import ScenarioError, listed, printable
from simrel.fitting import samples
from simrel.fitting.columns import date_parts, merged_cells, roles, unused
from simrel.fitting.columns.by_role import Columns
from simrel.fitting.columns.filters import apply_filters
from simrel.fitting.records.asset_totals import AssetTotals
from simrel.fitting.records.event_logs import MERGED, EventLog
from simrel.fitting.records.grouping import split_by
from simrel.fitting.records.life_data import LifeData
from simrel.fitting.request import STATES, Request
from simrel.fitting.samples import FAILURE, REPAIR, Observations, Sample, Subject
from simrel.fitting.statistics import diagnostics, doubt, maximum_likelihood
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
_MEAN_DIFFERS = (
    "The law's mean is over twice, or under half, that of the data, and availability rests on the "
    "mean; --law gamma keeps it"
)
_TOO_COARSE = "The bounds are too wide to show a shape, so the law is taken as exponential"
_NONE_ENDED = "No law can be estimated, as no time is known to have ended"
_TOO_FEW = f"Fewer than {diagnostics.FEW_EVENTS} events, so the law is rough"
_POOR_FIT = "Even the best law fits poorly; the data may mix kinds of event"
_TREND = "A trend: failures come {} often with time, which one law cannot show"
_READERS = {LOG: EventLog, LIFE: LifeData, TOTALS: AssetTotals}


@dataclass(frozen=True)
class SampleFit:
    """A sample and the laws that were fitted to it."""

    sample: Sample
    #: The chosen law first.
    candidates: list[Candidate]
    #: The law that was asked for, if any.
    wanted: str | None = None

    @cached_property
    def uncertainty(self) -> dict[str, Any]:
        """The doubt about the chosen law, as a scenario writes it."""
        is_named = self.candidates[0].law == self.wanted
        return doubt.uncertainty(self.sample, self.candidates, is_named)


@dataclass(frozen=True)
class TableFit:
    """The result of fitting one table."""

    source: str
    request: Request
    time_unit: str
    #: How the file was read, as sentences.
    notes: list[str]
    set_aside: dict[str, list[int]]
    #: For each variant, the fit of each subject.
    fits: dict[str, dict[Subject, SampleFit]]
    #: For each asset, the median time from one preventive job to the next.
    task_intervals: dict[str, float]
    #: The number of assets in a pool, or else 1.
    pool_size: int
    warnings: list[str]


def fit_table(origin: "Path | DataFrame", request: Request) -> TableFit:
    path = origin if isinstance(origin, Path) else Path("records")
    table = read_table(origin, roles.VOCABULARY, request.file, request.headers)
    by = None if request.by is None else table.column(request.by, "--by")
    ignored = [table.column(name, "--ignore") for name in request.ignored]
    date_parts.join(table, request, ignored)
    excluded = [*ignored, *table.joined, *([] if by is None else [by])]
    shape, by_role = roles.assign(table, request.columns, excluded, request.quantity == FAILURE)
    for role in (role for role, assigned in by_role.items() if set(assigned) & set(ignored)):
        raise ScenarioError(f"--ignore names the column of --column {role}; leave one of them out")
    if request.quantity and shape != LIFE:
        raise ScenarioError(f"--as is for plain times, and this is {shape}; leave it out")
    for flag in request.flagged_as(STATES) if shape != LIFE else ():
        raise ScenarioError(f"--{flag} is for life data, and this is {shape}; leave it out")
    merged_cells.fill_down(table, by_role, request)
    apply_filters(table, request.filters)
    columns = Columns(table, by_role, request, printable(path.stem) or "asset")
    reader: EventLog | LifeData | AssetTotals = _READERS[shape](columns)  # type: ignore[assignment]
    columns.check_units()
    column_warnings = list(unused.column_warnings(columns, shape))
    groups = _observations_by_variant(table, reader, by)
    if isinstance(reader, EventLog):
        _check_log(reader, list(groups.values()))
    assets = {subject.asset for group in groups.values() for subject in group.samples}
    pool_name = columns.default_asset if request.pool else None
    variants = {BASE: samples.pooled(list(groups.values()), pool_name)}
    if by is not None:
        variants |= {name: samples.pooled([group], pool_name) for name, group in groups.items()}
    fits = {
        name: _fit_samples(each, request, "age" in columns.roles) for name, each in variants.items()
    }
    if not any(each.candidates for each in fits[BASE].values()):
        raise ScenarioError(
            "no law can be estimated: that needs a time that ends in a failure or a finished "
            "repair, and one that is known to have lasted a while. "
            + " ".join([*table.notes[1:], *set_aside_sentences(table.set_aside)])
        )
    return TableFit(
        str(path),
        request,
        columns.unit,
        [table.notes[0], *_columns_used(columns, shape), *dict.fromkeys(table.notes[1:])],
        dict(table.set_aside),
        {name: {k: v for k, v in each.items() if v.candidates} for name, each in fits.items()},
        {
            k: float(np.median(gaps))
            for k, gaps in variants[BASE].task_intervals.items()
            if len(gaps)
        },
        len(assets) if request.pool and shape != LIFE else 1,
        [
            *table.warnings,
            *column_warnings,
            *unused.row_warnings(columns, reader.down),
            *_fit_warnings(fits),
        ],
    )


def _observations_by_variant(
    table: Table, reader: EventLog | LifeData | AssetTotals, by: int | None
) -> dict[str, Observations]:
    codes, names = (
        (np.zeros(len(table.kept), np.intp), [BASE]) if by is None else table.factorize_names(by)
    )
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


def _check_log(log: EventLog, groups: list[Observations]) -> None:
    """Add the log's warnings. Refuse it if so many rows overlap that hardly any up time is left."""
    table = log.table
    table.warnings += log.warnings()
    merged = len(table.set_aside.get(MERGED, ()))
    if merged <= table.kept.sum() / 2:
        return
    warning = (
        f"{merged:,} rows overlap others and merge into {table.kept.sum():,} "
        f"outage{'s' * int(table.kept.sum() > 1)}. The log may "
        "hold alarms that are no stops, or several assets under one name. Choose the stops with "
        "--where HEADER=VALUE, or the asset with --column asset=HEADER."
    )
    warning += f" {unused.life_data_advice(log.columns)}".rstrip()
    times = [(s.quantity, each.totals.time) for g in groups for s, each in g.samples.items()]
    up, down = (sum(t for quantity, t in times if quantity == q) for q in (FAILURE, REPAIR))
    if up < _HARDLY_UP * down or merged > _MOST_ROWS_PER_OUTAGE * table.kept.sum():
        raise ScenarioError(
            f"this log shows hardly any up time: {warning} The headers are {table.all_titles()}."
        )
    table.warnings.append(warning)


def _fit_samples(
    observations: Observations, request: Request, are_ages: bool
) -> dict[Subject, SampleFit]:
    def wanted(subject: Subject, sample: Sample) -> str | None:
        # Fitting a shape assumes that repairs renew, and so few events allow no test of trend.
        is_untested = are_ages and sample.totals.events < diagnostics.FEW_EVENTS
        return request.law or (
            "exponential" if is_untested and subject.quantity == FAILURE else None
        )

    def fitted(sample: Sample, law: str | None) -> SampleFit:
        laws = maximum_likelihood.candidates(sample, request.confidence, law)
        return SampleFit(sample, laws, law)

    return {key: fitted(each, wanted(key, each)) for key, each in observations.samples.items()}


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
    if others := [
        table.title(at) for at, each in enumerate(table.headers) if at not in used and each.text
    ]:
        yield f"Other columns: {listed(others)}."
    yield f"Rows used: {len(np.unique(table.row_numbers[table.kept])):,}."


def row_ranges(rows: list[int], most: int = 8) -> str:
    """Row numbers as text, such as `3, 7-9 and 40 more`."""
    ordered = np.sort(rows)
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1)[:most] + 1)
    texts = [f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:most]]
    return ", ".join(texts) + (f" and {len(runs[most]):,} more" if len(runs) > most else "")


def set_aside_sentences(set_aside: dict[str, list[int]]) -> Iterator[str]:
    for reason, rows in set_aside.items():
        yield f"Set aside, {reason}: {len(rows):,} (row{'s' * (len(rows) > 1)} {row_ranges(rows)})."


def _fit_warnings(fits: dict[str, dict[Subject, SampleFit]]) -> Iterator[str]:
    names_by_warning: dict[str, list[str]] = defaultdict(list)
    for variant, subjects in fits.items():
        for subject, fitted in subjects.items():
            sample, laws = fitted.sample, fitted.candidates
            name = f"{subject.name} ({subject.quantity}{'' if variant == BASE else f', {variant}'})"
            if not laws:
                names_by_warning[_NONE_ENDED].append(name)
            elif laws[0].events < diagnostics.FEW_EVENTS:
                names_by_warning[_TOO_FEW].append(name)
            elif sample.lower_bounds is not None and len(laws) == 1:
                names_by_warning[_TOO_COARSE].append(name)
            elif diagnostics.fits_poorly(sample, laws[0]):
                names_by_warning[_POOR_FIT].append(name)
            if laws and diagnostics.mean_is_off(sample, laws[0]):
                names_by_warning[_MEAN_DIFFERS].append(name)
            if direction := diagnostics.trend(sample):
                names_by_warning[_TREND.format(direction)].append(name)
    return (f"{warning}: {listed(names, most=6)}." for warning, names in names_by_warning.items())

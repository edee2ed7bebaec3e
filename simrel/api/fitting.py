"""Fitting laws to a plant's records."""

import os
import tomllib
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simrel.api.command_lines import flag_words
from simrel.api.results import Drawable
from simrel.errors import ScenarioError
from simrel.fitting.request import Pairs, Values, as_texts, as_values, read_request
from simrel.fitting.scenario_writer import ScenarioWriter
from simrel.fitting.table_fit import TableFit, fit_table
from simrel.report import text_tables
from simrel.report.files import saving
from simrel.report.files.kinds import FileKind
from simrel.report.text import fits
from simrel.results.record import FORMAT, FlatTable
from simrel.scenario.loading import Scenario, load
from simrel.shells import CommandLine
from simrel.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_PARAMETERS = ("mean", "shape", "scale", "mu", "sigma", "value")
_FACTS = ("variant", "of", "quantity", "law", "chosen", "events", "censored", "aic", "aicc")


class Fit(Drawable):
    """Laws fitted to records. `scenario` is the plant that they make, and `table` has every law."""

    _file_kinds = (FileKind.SCENARIO, *Drawable._file_kinds)

    def __init__(self, table_fit: TableFit, command: str) -> None:
        self._table_fit, self._writer, self.command = table_fit, ScenarioWriter(table_fit), command
        self.time_unit = table_fit.time_unit
        self.warnings = (*table_fit.warnings, *self._writer.warnings())

    @cached_property
    def scenario(self) -> Scenario:
        return load(tomllib.loads(self._writer.text()))

    def save(
        self, path: str | os.PathLike[str], *, quiet: bool = False, force: bool = False
    ) -> None:
        """A scenario, which may have been edited since, is replaced only with `force`."""
        saving.check_replaceable(Path(path), force)
        super().save(path, quiet=quiet)

    def plot(self) -> "Figure":
        """The probability plots."""
        from simrel.report.plots import canvas

        return canvas.checked(self._figure())

    def _figure(self, names: tuple[str, ...] = (), quiet: bool = False) -> "Figure":
        from simrel.report.plots import canvas
        from simrel.report.plots.fits import panels

        if not (found := panels(self._table_fit)):
            raise ScenarioError("there are too few single times to plot", self._table_fit.source)
        return canvas.figure(found, Path(self._table_fit.source).name)

    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds."""
        table_fit = self._table_fit
        aside = table_fit.set_aside.items()
        return {
            "format": FORMAT,
            "simrel": __version__,
            "source": table_fit.source,
            "time_unit": self.time_unit,
            "confidence": table_fit.request.confidence,
            "reading": table_fit.notes,
            "set_aside": [
                {"reason": why, "count": len(at), "rows": sorted(at)} for why, at in aside
            ],
            "warnings": list(self.warnings),
            "fits": list(self._rows(with_doubt=True)),
        }

    def _rows(self, with_doubt: bool = False) -> Iterator[dict[str, Any]]:
        for variant, found in self._table_fit.fits.items():
            for subject, fitted in found.items():
                sample, laws = fitted.sample, fitted.candidates
                for law in laws:
                    about = variant, subject.name, subject.quantity, law.law, law is laws[0]
                    numbers = law.events, int((~sample.ended).sum()), law.aic, law.aicc
                    yield dict(zip(_FACTS, (*about, *numbers), strict=True)) | {
                        "interval_censored": sample.interval_censored,
                        "mean": law.as_law.mean,
                        "parameters": law.parameters,
                        "intervals": {key: list(limits) for key, limits in law.intervals.items()},
                        "uncertainty": fitted.uncertainty
                        if with_doubt and law is laws[0]
                        else None,
                    }

    def _flat_table(self) -> FlatTable:
        def flat(row: dict[str, Any]) -> Iterator[Any]:
            yield from (row[key] for key in _FACTS)
            for key in _PARAMETERS:
                yield row.get(key, row["parameters"].get(key))
                yield from row["intervals"].get(key, (None, None))

        columns = [key + end for key in _PARAMETERS for end in ("", "_low", "_high")]
        return FlatTable([*_FACTS, *columns], (list(flat(row)) for row in self._rows()))

    def _page(self) -> text_tables.Page:
        return fits.page(self._table_fit)

    def _notices(self) -> list[str]:
        return fits.notes(self._table_fit)

    def _input(self) -> str:
        return self._table_fit.source

    def _report(self, quiet: bool) -> bytes:
        from simrel.report.html import document

        return document.fit_report(self._table_fit, self.warnings, self.command)

    def _file(self, kind: FileKind, quiet: bool) -> bytes:
        if kind is not FileKind.SCENARIO:
            return super()._file(kind, quiet)
        # Never write a file that would not open.
        load(self.scenario)
        return self._writer.text().encode()


def fit(
    table: "str | os.PathLike[str] | DataFrame",
    *,
    column: Pairs = None,
    where: Pairs = None,
    ignore: str | Iterable[str] | None = None,
    fill_down: str | Iterable[str] | None = None,
    preventive: Values = None,
    corrective: Values = None,
    failed: Values = None,
    censored: Values = None,
    left_censored: Values = None,
    by: str | None = None,
    pool: bool = False,
    as_: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    timezone: str | None = None,
    renews: str | None = None,
    law: str | None = None,
    confidence: float | None = None,
) -> Fit:
    """Fit laws to an event log, to life data or to totals, in a file or a DataFrame.

    The keywords mirror `simrel fit`.
    """
    origin = _origin(table)
    flags: dict[str, Any] = {
        "column": as_texts(column),
        "where": as_texts(where),
        "ignore": as_values(ignore),
        "fill_down": as_values(fill_down),
        "preventive": as_values(preventive),
        "corrective": as_values(corrective),
        "failed": as_values(failed),
        "censored": as_values(censored),
        "left_censored": as_values(left_censored),
        "by": by,
        "pool": pool,
        "as": as_,
        "time_unit": time_unit,
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "dates": dates,
        "timezone": timezone,
        "renews": renews,
        "law": law,
        "confidence": confidence,
    }
    request = read_request(flags)
    path = os.fspath(table) if isinstance(table, str | os.PathLike) else None
    try:
        table_fit = fit_table(origin, request)
    except ScenarioError as error:
        raise ScenarioError(error.problems, path or "") from None
    words = ["simrel", "fit", path or f"{table_fit.source}.csv", *flag_words(flags)]
    return Fit(table_fit, CommandLine(words))


def _origin(table: Any) -> "Path | DataFrame":
    if isinstance(table, str | os.PathLike):
        return Path(table)
    import pandas

    if not isinstance(table, pandas.DataFrame | pandas.Series):
        raise ScenarioError("`fit` takes the path of a file, or a pandas DataFrame")
    return pandas.DataFrame(table)

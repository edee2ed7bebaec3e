"""`components_from`: a table with a row for each component."""

import math
import re
from pathlib import Path
from typing import Any

from simrel.errors import Problem, ScenarioError, listed, shown
from simrel.scenario.raw import Raw
from simrel.tables import numbers
from simrel.tables.headers import Header, matches, unit_named
from simrel.tables.sources import Options
from simrel.tables.table import Table, read_table, text_of
from simrel.tables.vocabulary import folded, patterns
from simrel.units import NUMBER

_PARAMETERS = [
    "mean",
    "median",
    "sd",
    "cv",
    "shape",
    "scale",
    "mu",
    "sigma",
    "stages",
    "low",
    "mode",
    "high",
    "value",
    "shift",
]
#: By the path of the key that a column fills.
VOCABULARY = {
    **{key: [key] for key in ("crew", "standby", "dormancy", "priority")},
    **{f"failure.{key}": [f"(failure|life) {key}"] for key in _PARAMETERS if key != "mode"},
    **{f"repair.{key}": [f"repair {key}"] for key in _PARAMETERS},
    **patterns("parts"),
}
_WORDS = {"name", "label", "crew", "standby", "failure.law", "repair.law"}
_TIMES = {"mean", "median", "sd", "scale", "low", "mode", "high", "value", "shift"}


def read_parts(path: Path) -> tuple[Raw, list[str]]:
    """The tables of the components, and warnings."""
    try:
        return _read(path)
    except ScenarioError as error:
        # A parts list has no flags.
        message = re.sub(
            "say which with --decimal.*", "write plain numbers, such as 1500", str(error)
        )
        message = message.replace("choose one with --sheet", "keep only one")
        raise ScenarioError([Problem(("components_from",), f"{path}: {message}")]) from None


def _read(path: Path) -> tuple[Raw, list[str]]:
    table = read_table(path, VOCABULARY, Options())
    columns = {}
    for key, headers in VOCABULARY.items():
        for found in matches(table.headers, headers)[:1]:
            if len(found) > 1:
                raise ScenarioError(
                    f"{listed([*map(table.title, found)])} say the same; remove one"
                )
            columns[key] = found[0]
    if "name" not in columns:
        raise ScenarioError("no column has the components' names; head it `name`")
    amounts = [column for key, column in columns.items() if key not in _WORDS]
    mark = numbers.decimal_mark(table, amounts, [], None)
    components: Raw = {}
    for number, cells in zip(table.numbers, table.cells, strict=True):
        try:
            component = _component(table, {k: (at, cells[at]) for k, at in columns.items()}, mark)
            if (name := component.pop("name", None)) is None or name in components:
                raise ScenarioError("each component needs a name of its own")
        except ScenarioError as error:
            raise ScenarioError(f"row {number:,}: {error}") from None
        components[name] = component
    unused = [table.title(at) for at in range(len(table.headers)) if at not in columns.values()]
    notes = [f"columns {listed(unused)} are not used"] if unused else []
    notes += [
        f"row {rows[0]:,} is left out as {reason}" for reason, rows in table.set_aside.items()
    ]
    return components, [*table.warnings, *(f"{path.name}: {note}." for note in notes)]


def _component(table: Table, cells: dict[str, tuple[int, Any]], mark: str) -> Raw:
    component: Raw = {}
    for key, (column, cell) in cells.items():
        text = text_of(cell)
        if key == "repair.mean" and folded(text) == "none":
            return _component(
                table, {k: v for k, v in cells.items() if "repair." not in k}, mark
            ) | {"repair": "none"}
        if not text or (key != "name" and folded(text) in numbers.BLANKS):
            continue
        value = text if key in _WORDS else _amount(key, table.headers[column], cell, mark)
        law, _, last = key.rpartition(".")
        (component.setdefault(law, {}) if law else component)[last] = value
    if "shape" in component.get("failure", {}):
        component["failure"].setdefault("law", "weibull")
    if component.get("count", 1) == component.get("needed") == 1:
        del component["needed"]
    return component


def _amount(key: str, header: Header, cell: Any, mark: str) -> float | str:
    [bare], [seconds] = (each.tolist() for each in numbers.amounts([cell], mark))
    last = key.rpartition(".")[2]
    if last in _TIMES and not math.isnan(seconds):
        return f"{seconds!r} s"
    if not math.isfinite(bare):
        if last == "rate":
            return text_of(cell)
        raise ScenarioError(f"{shown(cell)} under `{header.text}` is not a number")
    if last == "rate" and (period := _period(header)):
        return f"{bare!r} per {period}"
    if last in _TIMES and header.remark and not header.unit:
        raise ScenarioError(f"the unit of `{header.text}` is not known; write one such as (h)")
    return f"{bare!r} {header.unit}" if last in _TIMES and header.unit else float(bare)


def _period(header: Header) -> str | None:
    """Of a rate headed `(1/h)`, `(1e-6/h)`, `(%/year)`, `per million hours` or `FIT`."""
    for word, period in [("fit", "1e9 h"), ("fpmh", "1e6 h")]:
        if word in (header.words, header.remark):
            return period
    text = folded(header.text).replace("10^", "1e").replace("million", "1e6").replace("%", "0.01")
    text = re.sub(r"(failure|repair)s?|rate|lambda|[()\[\]_\u00d7]|\bx(?=\d)", " ", text).strip()
    if not text:
        return None
    found = re.fullmatch(rf"({NUMBER})? *(?:/|per) *({NUMBER})? *([a-z]+)", text)
    if found and (unit := unit_named(found[3])) and float(found[1] or 1) > 0:
        return f"{float(found[2] or 1) / float(found[1] or 1)!r} {unit}"
    raise ScenarioError(f"the unit of `{header.text}` is not known; write one such as (per year)")

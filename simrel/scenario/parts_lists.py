"""`components_from`: a table with a row for each component."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simrel.errors import Problem, ScenarioError, dotted, listed, shown, suggestion
from simrel.scenario import unchecked
from simrel.scenario.checks.schema_errors import validate
from simrel.scenario.schema import PartsListTable
from simrel.scenario.unchecked import Raw
from simrel.tables import numbers
from simrel.tables.headers import Header, matches, unit_named
from simrel.tables.locating import read_table
from simrel.tables.sources import FileOptions
from simrel.tables.table import Table, text_of
from simrel.tables.vocabulary import folded, patterns, ranks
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
#: The patterns of headers, by the path of the key that the column fills.
VOCABULARY = {
    **{key: [key] for key in ("crew", "standby", "dormancy", "priority")},
    **{f"failure.{key}": [f"(failure|life) {key}"] for key in _PARAMETERS if key != "mode"},
    **{f"repair.{key}": [f"repair {key}"] for key in _PARAMETERS},
    **patterns("parts"),
}
_SHORT_KEYS = {"mtbf": "failure.mean", "mttf": "failure.mean", "mttr": "repair.mean"}
#: A law needs one of these.
_SCALE_KEYS = ("mean", "rate", "scale", "median", "mu", "value", "high")
_TEXT_KEYS = {"name", "label", "crew", "standby", "failure.law", "repair.law"}
_TIME_KEYS = {"mean", "median", "sd", "scale", "low", "mode", "high", "value", "shift"}


def _named_columns(columns: Mapping[str, Any], within: str = "") -> dict[str, str]:
    """The headers that `parts_list.columns` gives, by the paths of the keys that they fill."""
    headers: dict[str, str] = {}
    for name, header in columns.items():
        key, place = (
            _SHORT_KEYS.get(within + name, within + name),
            ("parts_list", "columns", *within.split(".")[:-1], name),
        )
        if isinstance(header, dict) and not within:
            entries = _named_columns(header, f"{name}.")
        elif key not in VOCABULARY:
            remedy = suggestion(key, [*_SHORT_KEYS, *reversed(VOCABULARY)])
            raise ScenarioError([Problem(place, f"no column can fill this key; {remedy}")])
        elif not isinstance(header, str):
            raise ScenarioError([Problem(place, "write the column's header, in quotes")])
        else:
            entries = {key: header}
        for twice in entries.keys() & headers.keys():
            raise ScenarioError([Problem(place, f"`{twice}` has a column already; remove one")])
        headers |= entries
    return headers


def read_parts(path: Path, scenario: Raw) -> tuple[Raw, list[str]]:
    """The tables of the components, and warnings."""
    try:
        keys = validate(PartsListTable, scenario.get("parts_list", {}), "h")
    except ScenarioError as error:
        raise ScenarioError([each.under("parts_list") for each in error.problems]) from None
    named_headers, overrides = (
        _named_columns(keys.columns),
        unchecked.table(scenario, "components"),
    )
    try:
        return _read(path, keys, named_headers, overrides)
    except ScenarioError as error:
        raise ScenarioError(
            [Problem(("components_from",), _with_keys_for_flags(f"{path}: {error}"))]
        ) from None


def _with_keys_for_flags(message: str) -> str:
    """Reword a message of the table reader: a parts list has keys where `fit` has flags."""
    message = message.replace(
        "--decimal point or --decimal comma", '--decimal, as "point" or "comma"'
    )
    return re.sub(r"(?<!\S)--(sheet|encoding|decimal)\b", r"`parts_list.\1`", message)


def _find_columns(table: Table, named_headers: Mapping[str, str]) -> dict[str, int]:
    named = {
        key: table.column(name, f"parts_list.columns.{key}")
        for key, name in named_headers.items()
        if name
    }
    columns = dict(named)
    for key in (key for key in VOCABULARY if key not in named_headers):
        free = (
            [at for at in each if at not in named.values()]
            for each in matches(table.headers, VOCABULARY[key])
        )
        if candidates := next(filter(None, free), None):
            if len(candidates) > 1:
                raise ScenarioError(
                    f"{listed([*map(table.title, candidates)])} say the same; {_how_to_name(key)}"
                )
            columns[key] = candidates[0]
    for law in ("failure", "repair"):
        # Beside a failure rate, `Lebensdauer` is likelier a service life than a mean.
        key, sizes = f"{law}.mean", [size for size in _SCALE_KEYS if f"{law}.{size}" in columns]
        is_guessed = key in columns and key not in named_headers and len(sizes) > 1
        if is_guessed and not matches([table.headers[columns[key]]], ranks("parts")[key][0]):
            del columns[key]
    if "name" not in columns:
        raise ScenarioError(
            f"no column has the components' names; head it `name`, or {_how_to_name('name')}"
        )
    return columns


def _how_to_name(key: str) -> str:
    """The remedy that says how to name the column for `key`."""
    short = next((name for name, path in _SHORT_KEYS.items() if path == key), key)
    return f'name it in the scenario with `parts_list.columns.{short} = "HEADER"`'


def _check_laws(table: Table, columns: dict[str, int], name: str, row: Raw, override: Any) -> None:
    """A law that the row leaves blank must come from the scenario."""
    override = override if isinstance(override, dict) else {}
    for law in ("failure", "repair"):
        given = row.get(law, {})
        if law in override or "modes" in override or given == "none" or given.keys() & _SCALE_KEYS:
            continue
        sizes = [
            table.title(columns[key]) for size in _SCALE_KEYS if (key := f"{law}.{size}") in columns
        ]
        if sizes:
            raise ScenarioError(
                f"{listed(sizes)} {'are' if len(sizes) > 1 else 'is'} blank for `{name}`; fill it "
                f"in, or give `{dotted(('components', name, law))}` in the scenario"
            )
        if law == "failure":
            raise ScenarioError(
                f"no column has an MTBF or a failure rate; {_how_to_name('failure.mean')}"
            )


def _read(
    path: Path, keys: PartsListTable, named_headers: dict[str, str], overrides: Raw
) -> tuple[Raw, list[str]]:
    options = FileOptions(keys.sheet, keys.encoding)
    table = read_table(path, VOCABULARY, options, list(filter(None, named_headers.values())))
    columns = _find_columns(table, named_headers)
    numeric_columns = [column for key, column in columns.items() if key not in _TEXT_KEYS]
    mark = numbers.decimal_mark(table, numeric_columns, [], keys.decimal)
    components: Raw = {}
    for number, cells in zip(table.row_numbers, table.cells, strict=True):
        try:
            component = _component(table, {k: (at, cells[at]) for k, at in columns.items()}, mark)
            if (name := component.pop("name", None)) is None or name in components:
                raise ScenarioError("each component needs a name of its own")
            _check_laws(table, columns, name, component, overrides.get(name))
        except ScenarioError as error:
            raise ScenarioError(f"row {number:,}: {error}") from None
        components[name] = component
    unused = [table.title(at) for at in range(len(table.headers)) if at not in columns.values()]
    remedy = "`parts_list.columns` can give one a key"
    notes = [f"columns {listed(unused)} are not used; {remedy}"] if unused else []
    notes += [
        f"row {rows[0]:,} is left out as {reason}" for reason, rows in table.set_aside.items()
    ]
    return components, [
        *map(_with_keys_for_flags, table.warnings),
        *(f"{path.name}: {note}." for note in notes),
    ]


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
        value = text if key in _TEXT_KEYS else _amount(key, table.headers[column], cell, mark)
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
    if last in _TIME_KEYS and not math.isnan(seconds):
        return f"{seconds!r} s"
    if not math.isfinite(bare):
        if last == "rate":
            return text_of(cell)
        raise ScenarioError(f"{shown(cell)} under `{header.text}` is not a number")
    if last == "rate" and (period := _period(header)):
        return f"{bare!r} per {period}"
    if last in _TIME_KEYS and header.remark and not header.unit:
        raise ScenarioError(f"the unit of `{header.text}` is not known; write one such as (h)")
    return f"{bare!r} {header.unit}" if last in _TIME_KEYS and header.unit else float(bare)


def _period(header: Header) -> str | None:
    """The period of a rate, from a header such as `(1/h)`, `(%/year)`, `(1e-6/h)` or `FIT`."""
    for word, period in [("fit", "1e9 h"), ("fpmh", "1e6 h")]:
        if word in (header.words, header.remark):
            return period
    text = folded(header.text).replace("10^", "1e").replace("million", "1e6").replace("%", "0.01")
    text = re.sub(r"(failure|repair)s?|rate|lambda|[()\[\]_\u00d7]|\bx(?=\d)", " ", text).strip()
    if not text:
        return None
    match = re.fullmatch(rf"({NUMBER})? *(?:/|per) *({NUMBER})? *([a-z]+)", text)
    if match and (unit := unit_named(match[3])) and float(match[1] or 1) > 0:
        return f"{float(match[2] or 1) / float(match[1] or 1)!r} {unit}"
    raise ScenarioError(f"the unit of `{header.text}` is not known; write one such as (per year)")

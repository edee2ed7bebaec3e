"""`components_from`: a table with a row for each component, or for each failure mode."""

import contextlib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from simrel.errors import Problem, ScenarioError, dotted, listed, shown, suggestion
from simrel.scenario import unchecked
from simrel.scenario.checks.header_units import OutputColumn
from simrel.scenario.checks.parts_rows import PartsRows
from simrel.scenario.checks.schema_errors import validate
from simrel.scenario.schema import PartsListTable
from simrel.scenario.unchecked import Raw
from simrel.scenario.values.profile_files import with_keys_for_flags
from simrel.tables import numbers
from simrel.tables.headers import Header, matches, unit_named
from simrel.tables.locating import read_table
from simrel.tables.output_units import output_unit
from simrel.tables.sources import FileOptions
from simrel.tables.table import Table, text_of
from simrel.tables.vocabulary import folded, patterns, plain, ranks, says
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
_TEXT_KEYS = {
    "name",
    "mode",
    "block",
    "label",
    "crew",
    "standby",
    "online",
    "failure.law",
    "repair.law",
}
_TIME_KEYS = {"mean", "median", "sd", "scale", "low", "mode", "high", "value", "shift"}
#: In a row that names a mode, these keys and the laws are the mode's. The rest are its component's.
_JOB_KEYS = ("crew", "priority", "cost")
_MODE_KEYS = (*_JOB_KEYS, "derates", "online")
#: The first release passed over these columns, so in its lists they may mean anything.
_NEWER_KEYS = ("online", "derates", "capacity", "block")
_WITH_PERIOD = rf"{NUMBER} *(/|per ).+"
_MOST_NOTES = 5
_LAWS = ("failure", "repair")
#: What follows from not reading a column, by its entry in `[unread_parts]`.
_IF_UNREAD = {
    "derates": "every failure stops its unit altogether, so the results are too poor for a "
    "failure that only lowers the output. `parts_list.columns.derates` names the column of "
    "the share that is lost",
    "ratio": "each row's rate counts in full, so it must be that of its mode and not of the whole "
    "component",
}


class PartsList(NamedTuple):
    #: The tables `components` and `blocks` of a scenario.
    tables: Raw
    warnings: list[str]
    rows: PartsRows
    capacities: OutputColumn | None


class _Row(NamedTuple):
    number: int
    mode: str | None
    values: Raw
    #: Whether it leaves its component's name to the row above, as merged cells do.
    continues: bool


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


def read_parts(path: Path, scenario: Raw, skipped: Sequence[str] = ()) -> PartsList:
    """The `skipped` keys get a column only if the scenario names one."""
    try:
        keys = validate(PartsListTable, scenario.get("parts_list", {}), "h")
    except ScenarioError as error:
        raise ScenarioError([each.under("parts_list") for each in error.problems]) from None
    named_headers = dict.fromkeys(skipped, "") | _named_columns(keys.columns)
    try:
        return _read(path, keys, named_headers, scenario, skipped)
    except ScenarioError as error:
        raise ScenarioError(
            [Problem(("components_from",), _with_keys_for_flags(f"{path}: {error}"))]
        ) from None


def keys_to_skip(path: Path, scenario: Raw) -> list[tuple[str, ...]]:
    """The sets of keys without which a list that fails might open, the smallest first.

    A list with several rows for a component cannot do without `mode`, so its faults stay errors.
    """
    try:
        keys = validate(PartsListTable, scenario.get("parts_list", {}), "h")
        headers = _table(path, keys, _named_columns(keys.columns)).headers
    except ScenarioError:
        return []
    mode = ("mode",) if matches(headers, VOCABULARY["mode"]) else ()
    newer = [key for key in _NEWER_KEYS if matches(headers, VOCABULARY[key])]
    subsets = (each for size in range(len(newer) + 1) for each in combinations(newer, size))
    return [(*mode, *each) for each in subsets if mode or each]


def _table(path: Path, keys: PartsListTable, named_headers: Mapping[str, str]) -> Table:
    options = FileOptions(keys.sheet, keys.encoding)
    return read_table(path, VOCABULARY, options, list(filter(None, named_headers.values())))


def _with_keys_for_flags(message: str) -> str:
    return with_keys_for_flags(message, "parts_list.")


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
    for law in _LAWS:
        # Beside a failure rate, `Lebensdauer` is likelier a service life than a mean.
        key, sizes = f"{law}.mean", [size for size in _SCALE_KEYS if f"{law}.{size}" in columns]
        is_guessed = key in columns and key not in named_headers and len(sizes) > 1
        if is_guessed and not matches([table.headers[columns[key]]], ranks("parts")[key][0]):
            del columns[key]
    if "name" not in columns:
        raise ScenarioError(
            f"no column has the components' names; head it `name`, or {_how_to_name('name')}"
        )
    # A header such as `Block name` may be all that a list has for the names.
    return {
        key: at
        for key, at in columns.items()
        if key == "name" or at != columns["name"] or key in named
    }


def _how_to_name(key: str) -> str:
    """The remedy that says how to name the column for `key`."""
    short = next((name for name, path in _SHORT_KEYS.items() if path == key), key)
    return f'name it in the scenario with `parts_list.columns.{short} = "HEADER"`'


def _check_laws(table: Table, columns: dict[str, int], name: str, row: _Row, override: Raw) -> None:
    """A law that the row leaves blank must come from the scenario."""
    path: tuple[str, ...] = ("components", name)
    if row.mode:
        override = unchecked.table(unchecked.table(override, "modes"), row.mode)
        path, name = (*path, "modes", row.mode), f"{name}.{row.mode}"
    for law in _LAWS:
        given = row.values.get(law, {})
        if law in override or "modes" in override or given == "none" or given.keys() & _SCALE_KEYS:
            continue
        sizes = [
            table.title(columns[key]) for size in _SCALE_KEYS if (key := f"{law}.{size}") in columns
        ]
        if sizes:
            raise ScenarioError(
                f"{listed(sizes)} {'are' if len(sizes) > 1 else 'is'} blank for `{name}`; fill it "
                f"in, or give `{dotted((*path, law))}` in the scenario"
            )
        if law == "failure":
            raise ScenarioError(
                f"no column has an MTBF or a failure rate; {_how_to_name('failure.mean')}"
            )


def _read(
    path: Path,
    keys: PartsListTable,
    named_headers: dict[str, str],
    scenario: Raw,
    skipped: Sequence[str],
) -> PartsList:
    table = _table(path, keys, named_headers)
    columns = _find_columns(table, named_headers)
    _drop_doubtful_deratings(table, columns, named_headers)
    numeric_columns = [column for key, column in columns.items() if key not in _TEXT_KEYS]
    mark = numbers.decimal_mark(table, numeric_columns, [], keys.decimal)
    if "derates" in columns:
        _check_percent(table, columns["derates"], mark)
    components: Raw = {}
    notes: list[str] = []
    places = PartsRows(path.name)
    by_component = _rows_by_component(table, columns, mark)
    if "mode" in columns.keys() - named_headers and _modes_are_remarks(by_component, scenario):
        del columns["mode"]
        by_component = _rows_by_component(table, columns, mark)
    for name, rows in by_component.items():
        override = unchecked.table(unchecked.table(scenario, "components"), name)
        if len(rows) == 1 and _has_laws_in(scenario, name):
            # The scenario speaks of its one mode by the keys `failure` and `repair`.
            rows = [rows[0]._replace(mode=None)]
        for row in [row for row in rows if row.mode] or rows:
            try:
                _check_laws(table, columns, name, row, override)
            except ScenarioError as error:
                raise ScenarioError(f"row {row.number:,}: {error}") from None
        components[name] = _component(name, rows, override)
        _note_rows(places, name, rows)
        notes += _blanks_below(table, columns, name, rows, components[name] | override)
    _note_blank_blocks(places, by_component, components)
    if not (blocks := _blocks(components, scenario)) and "block" in columns:
        del columns["block"]
    notes = [*notes[:_MOST_NOTES], *_unused_columns(table, columns, skipped)]
    notes += [
        f"row {rows[0]:,} is left out as {reason}" for reason, rows in table.set_aside.items()
    ]
    tables = {"components": components} | ({"blocks": blocks} if blocks else {})
    warnings = [
        *map(_with_keys_for_flags, table.warnings),
        *(f"{path.name}: {note}." for note in notes),
    ]
    capacities = None
    if any("capacity" in each for each in components.values()):
        header = table.headers[columns["capacity"]]
        # Cells that have periods of their own need no header that can be read.
        with contextlib.suppress(ScenarioError):
            capacities = OutputColumn(path.name, header.text, output_unit(header))
    return PartsList(tables, warnings, places, capacities)


def _note_rows(places: PartsRows, name: str, rows: list[_Row]) -> None:
    for row in rows:
        for key in row.values:
            mode = ("modes", row.mode) if row.mode and key in (*_LAWS, *_MODE_KEYS) else ()
            places.rows.setdefault(("components", name, *mode, key), row.number)


def _note_blank_blocks(
    places: PartsRows, by_component: dict[str, list[_Row]], components: Raw
) -> None:
    above = None
    for name, rows in by_component.items():
        if "block" in components[name]:
            above = components[name]["block"]
        elif above:
            places.below_blocks["components", name] = rows[0].number, above


def _drop_doubtful_deratings(
    table: Table, columns: dict[str, int], named_headers: Mapping[str, str]
) -> None:
    """With one row for each component, `Derating` may be a rating and `Online` a status."""
    if "derates" in columns.keys() - named_headers:
        names = [text_of(cell) for cell in table.cells[:, columns["name"]]]
        is_sure = matches([table.headers[columns["derates"]]], ranks("parts")["derates"][0])
        if not is_sure and all(names) and len(set(names)) == len(names):
            del columns["derates"]
    if "derates" not in columns and "online" not in named_headers:
        columns.pop("online", None)


def _check_percent(table: Table, column: int, mark: str) -> None:
    shares, has_sign = numbers.with_percentages(list(table.cells[:, column]), mark)
    greatest = max((each for each in shares[~has_sign] if each > 0), default=math.inf)
    if numbers.says_percent(table.headers[column]) and greatest <= 1:
        raise ScenarioError(numbers.share_or_percent(table.headers[column], greatest))


def _rows_by_component(table: Table, columns: dict[str, int], mark: str) -> dict[str, list[_Row]]:
    by_component: dict[str, list[_Row]] = {}
    name = None
    for number, cells in zip(table.row_numbers, table.cells, strict=True):
        try:
            values = _values(table, {k: (at, cells[at]) for k, at in columns.items()}, mark)
            mode, continues = values.pop("mode", None), "name" not in values
            name = values.pop("name", name if mode else None)
            if name is None:
                raise ScenarioError("each component needs a name of its own")
            rows = by_component.setdefault(name, [])
            if any(row.mode == mode for row in rows):
                raise ScenarioError(
                    f"`{name}` has the mode `{mode}` twice; give each a name of its own"
                    if mode
                    else "each component needs a name of its own; for a row for each failure "
                    "mode, name the modes in a column `Mode`"
                )
        except ScenarioError as error:
            raise ScenarioError(f"row {number:,}: {error}") from None
        rows.append(_Row(number, mode, values, continues))
    return by_component


def _modes_are_remarks(by_component: dict[str, list[_Row]], scenario: Raw) -> bool:
    """With one row for each component, a `Mode` may be anything, such as "duty" or "spare"."""
    written = unchecked.tables(scenario, "components")
    return all(
        len(rows) == 1 and rows[0].mode not in unchecked.table(written.get(name, {}), "modes")
        for name, rows in by_component.items()
    )


def _has_laws_in(scenario: Raw, name: str) -> bool:
    """Whether the scenario or a variant gives that component a `failure` or a `repair`."""
    return any(
        unchecked.table(unchecked.table(tables, "components"), name).keys() & _LAWS
        for tables in (scenario, *unchecked.tables(scenario, "variants").values())
    )


def _component(name: str, rows: list[_Row], override: Raw) -> Raw:
    """Beside rows of modes, a row without a mode may hold the keys of the component."""
    component: Raw = {}
    modes: Raw = {}
    for row in rows:
        own = row.values
        if row.mode:
            # The scenario goes over the rows, though a mode's key would win over its component's.
            of_mode = [*_LAWS, *(key for key in _MODE_KEYS if key not in override)]
            modes[row.mode] = {key: own[key] for key in of_mode if key in own}
            own = {key: value for key, value in own.items() if key not in (*_LAWS, *_MODE_KEYS)}
        elif len(rows) > 1 and own.keys() & _LAWS:
            raise ScenarioError(
                f"row {row.number:,}: `{name}` has several rows, so each needs a `Mode`; name "
                "this one, or remove its times if they are the total of the others"
            )
        for key, value in own.items():
            if component.setdefault(key, value) != value and key != "label":
                raise ScenarioError(
                    f"row {row.number:,}: the `{key}` of `{name}` is {shown(value)} here and "
                    f"{shown(component[key])} above; it holds for the whole component, so write "
                    "it once, or the same in each row"
                )
    if len({row.values["label"] for row in rows if "label" in row.values}) > 1:
        # These describe the modes, which have no labels.
        del component["label"]
    if component.get("count", 1) == component.get("needed") == 1:
        del component["needed"]
    return component | ({"modes": modes} if modes else {})


def _blanks_below(
    table: Table, columns: dict[str, int], name: str, rows: list[_Row], component: Raw
) -> Iterator[str]:
    """Where the name is written once for several rows, a crew or a price may be meant so too."""
    for key in (key for key in _JOB_KEYS if key in rows[0].values and key not in component):
        if blank := [row for row in rows if row.continues and key not in row.values]:
            yield (
                f"{table.title(columns[key])} is blank in row {blank[0].number:,}, so "
                f"`{name}.{blank[0].mode}` has no `{key}`; if the one above holds, repeat it"
            )


def _blocks(components: Raw, scenario: Raw) -> Raw:
    """Take each `block` out of its component. None are made if the scenario lists none of them."""
    blocks: Raw = {}
    for name, component in components.items():
        if block := component.pop("block", None):
            blocks.setdefault(block, {"series": []})["series"].append(name)
    members = {name for _, each in unchecked.blocks(scenario) for name in unchecked.members(each)}
    written = {
        name
        for name, each in unchecked.tables(scenario, "blocks").items()
        if unchecked.members(each)
    }
    is_meant = not members or not members.isdisjoint(blocks.keys() - written - components.keys())
    return {name: each for name, each in blocks.items() if name not in written} if is_meant else {}


def _unused_columns(table: Table, columns: dict[str, int], skipped: Sequence[str]) -> Iterator[str]:
    # A column that was skipped has a warning of its own, which gives the cause.
    known = [pattern for key in skipped if key != "mode" for pattern in VOCABULARY[key]]
    told = {*columns.values(), *(at for each in matches(table.headers, known) for at in each)}
    unused = [at for at in range(len(table.headers)) if at not in told]
    if unused:
        titles = listed([table.title(at) for at in unused])
        yield f"columns {titles} are not used; `parts_list.columns` can give one a key"
    for entry, outcome in _IF_UNREAD.items():
        for at in (at for at in unused if says("unread_parts", entry, table.headers[at].words)):
            yield f"no key takes the column {table.title(at)}: {outcome}"


def _values(table: Table, cells: dict[str, tuple[int, Any]], mark: str) -> Raw:
    values: Raw = {}
    for key, (column, cell) in cells.items():
        text = text_of(cell)
        if key == "repair.mean" and folded(text) == "none":
            return _values(table, {k: v for k, v in cells.items() if "repair." not in k}, mark) | {
                "repair": "none"
            }
        if not text or (key != "name" and folded(text) in numbers.BLANKS):
            continue
        value = _value(key, table.headers[column], cell, mark)
        law, _, last = key.rpartition(".")
        (values.setdefault(law, {}) if law else values)[last] = value
    if "shape" in values.get("failure", {}):
        values["failure"].setdefault("law", "weibull")
    return values


def _value(key: str, header: Header, cell: Any, mark: str) -> float | str | bool:
    if key == "online":
        for answer in ("yes", "no"):
            if says("values", answer, plain(text_of(cell))):
                return answer == "yes"
        raise ScenarioError(f"{shown(cell)} under `{header.text}` is no answer; write yes or no")
    if key == "derates":
        [share], [has_sign] = (each.tolist() for each in numbers.with_percentages([cell], mark))
        if not math.isfinite(share):
            raise ScenarioError(
                f"{shown(cell)} under `{header.text}` is not a share; write one such as 30%, or "
                "leave it blank for a failure that stops the unit"
            )
        return float(share / 100 if numbers.says_percent(header) and not has_sign else share)
    return text_of(cell) if key in _TEXT_KEYS else _amount(key, header, cell, mark)


def _amount(key: str, header: Header, cell: Any, mark: str) -> float | str:
    [bare], [seconds] = (each.tolist() for each in numbers.amounts([cell], mark))
    last = key.rpartition(".")[2]
    if last in _TIME_KEYS and not math.isnan(seconds):
        return f"{seconds!r} s"
    if not math.isfinite(bare):
        if last == "rate" or (key == "capacity" and re.fullmatch(_WITH_PERIOD, text_of(cell))):
            return text_of(cell)
        remedy = "; write the number alone, and its unit in the header" * (key == "capacity")
        raise ScenarioError(f"{shown(cell)} under `{header.text}` is not a number{remedy}")
    if key == "capacity" and (
        period := output_unit(header).period or (header.unit and f"1 {header.unit}")
    ):
        return f"{bare!r} per {period}"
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

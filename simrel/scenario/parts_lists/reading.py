"""Read a parts list: find its columns, read its cells and make its components."""

import contextlib
from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from simrel.errors import Problem, ScenarioError
from simrel.scenario import unchecked
from simrel.scenario.checks.advice.header_units import OutputColumn
from simrel.scenario.checks.schema_errors import validate
from simrel.scenario.parts_lists.cells import TEXT_KEYS, check_percent
from simrel.scenario.parts_lists.columns import (
    VOCABULARY,
    drop_doubtful_deratings,
    find_columns,
    named_columns,
    unused_columns,
)
from simrel.scenario.parts_lists.components import (
    blanks_below,
    check_laws,
    component_of,
    has_laws_in,
    modes_are_remarks,
    note_blank_blocks,
    note_rows,
    rows_by_component,
    take_blocks,
)
from simrel.scenario.parts_lists.places import PartsRows
from simrel.scenario.schema import PartsListTable
from simrel.scenario.unchecked import Raw
from simrel.scenario.values.profile_files import with_keys_for_flags
from simrel.tables import numbers
from simrel.tables.headers import matches
from simrel.tables.locating import read_table
from simrel.tables.output_units import output_unit
from simrel.tables.sources import FileOptions
from simrel.tables.table import Table

#: The first release passed over these columns, so in its lists they may mean anything.
_NEWER_KEYS = ("online", "derates", "capacity", "block")
_MOST_NOTES = 5


class PartsList(NamedTuple):
    #: The tables `components` and `blocks` of a scenario.
    tables: Raw
    warnings: list[str]
    rows: PartsRows
    capacities: OutputColumn | None


def read_parts(path: Path, scenario: Raw, skipped: Sequence[str] = ()) -> PartsList:
    """The `skipped` keys get a column only if the scenario names one."""
    try:
        keys = validate(PartsListTable, scenario.get("parts_list", {}), "h")
    except ScenarioError as error:
        raise ScenarioError([each.under("parts_list") for each in error.problems]) from None
    named_headers = dict.fromkeys(skipped, "") | named_columns(keys.columns)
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
        headers = _table(path, keys, named_columns(keys.columns)).headers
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


def _read(
    path: Path,
    keys: PartsListTable,
    named_headers: dict[str, str],
    scenario: Raw,
    skipped: Sequence[str],
) -> PartsList:
    table = _table(path, keys, named_headers)
    columns = find_columns(table, named_headers)
    drop_doubtful_deratings(table, columns, named_headers)
    numeric_columns = [column for key, column in columns.items() if key not in TEXT_KEYS]
    mark = numbers.decimal_mark(table, numeric_columns, [], keys.decimal)
    if "derates" in columns:
        check_percent(table, columns["derates"], mark)
    components: Raw = {}
    notes: list[str] = []
    places = PartsRows(path.name)
    by_component = rows_by_component(table, columns, mark)
    if "mode" in columns.keys() - named_headers and modes_are_remarks(by_component, scenario):
        del columns["mode"]
        by_component = rows_by_component(table, columns, mark)
    for name, rows in by_component.items():
        override = unchecked.table(unchecked.table(scenario, "components"), name)
        if len(rows) == 1 and has_laws_in(scenario, name):
            # The scenario speaks of its one mode by the keys `failure` and `repair`.
            rows = [rows[0]._replace(mode=None)]
        for row in [row for row in rows if row.mode] or rows:
            try:
                check_laws(table, columns, name, row, override)
            except ScenarioError as error:
                raise ScenarioError(f"row {row.number:,}: {error}") from None
        components[name] = component_of(name, rows, override)
        note_rows(places, name, rows)
        notes += blanks_below(table, columns, name, rows, components[name] | override)
    note_blank_blocks(places, by_component, components)
    if not (blocks := take_blocks(components, scenario)) and "block" in columns:
        del columns["block"]
    notes = [*notes[:_MOST_NOTES], *unused_columns(table, columns, skipped)]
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

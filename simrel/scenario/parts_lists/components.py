"""From the rows of a parts list to tables of components and blocks."""

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from simrel.errors import ScenarioError, dotted, listed, shown
from simrel.scenario import unchecked
from simrel.scenario.parts_lists.cells import row_values
from simrel.scenario.parts_lists.columns import LAWS, SCALE_KEYS, how_to_name
from simrel.scenario.parts_lists.places import PartsRows
from simrel.scenario.unchecked import Raw
from simrel.tables.table import Table

#: In a row that names a mode, these keys and the laws are the mode's. The rest are its component's.
_JOB_KEYS = ("crew", "priority", "cost")
_MODE_KEYS = (*_JOB_KEYS, "derates", "online")
_NAME_KEYS = {"name", "mode", "block", "crew"}


class _Row(NamedTuple):
    number: int
    mode: str | None
    values: Raw
    #: Whether it leaves its component's name to the row above, as merged cells do.
    continues: bool


def rows_by_component(table: Table, columns: dict[str, int], mark: str) -> dict[str, list[_Row]]:
    by_component: dict[str, list[_Row]] = {}
    name = None
    spellings: dict[str, str] = {}
    for number, cells in zip(table.row_numbers, table.cells, strict=True):
        try:
            values = row_values(table, {k: (at, cells[at]) for k, at in columns.items()}, mark)
            for key in values.keys() & _NAME_KEYS:
                # An accent may be a character of its own, which looks no different.
                text = values[key]
                values[key] = spellings.setdefault(unicodedata.normalize("NFC", text), text)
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


def modes_are_remarks(by_component: dict[str, list[_Row]], scenario: Raw) -> bool:
    """With one row for each component, a `Mode` may be anything, such as "duty" or "spare"."""
    written = unchecked.tables(scenario, "components")
    return all(
        len(rows) == 1 and rows[0].mode not in unchecked.table(written.get(name, {}), "modes")
        for name, rows in by_component.items()
    )


def has_laws_in(scenario: Raw, name: str) -> bool:
    """Whether the scenario or a variant gives that component a `failure` or a `repair`."""
    return any(
        unchecked.table(unchecked.table(tables, "components"), name).keys() & LAWS
        for tables in (scenario, *unchecked.tables(scenario, "variants").values())
    )


def check_laws(table: Table, columns: dict[str, int], name: str, row: _Row, override: Raw) -> None:
    """A law that the row leaves blank must come from the scenario."""
    path: tuple[str, ...] = ("components", name)
    if row.mode:
        override = unchecked.table(unchecked.table(override, "modes"), row.mode)
        path, name = (*path, "modes", row.mode), f"{name}.{row.mode}"
    for law in LAWS:
        given = row.values.get(law, {})
        if law in override or "modes" in override or given == "none" or given.keys() & SCALE_KEYS:
            continue
        sizes = [
            table.title(columns[key]) for size in SCALE_KEYS if (key := f"{law}.{size}") in columns
        ]
        if sizes:
            raise ScenarioError(
                f"{listed(sizes)} {'are' if len(sizes) > 1 else 'is'} blank for `{name}`; fill it "
                f"in, or give `{dotted((*path, law))}` in the scenario"
            )
        if law == "failure":
            raise ScenarioError(
                f"no column has an MTBF or a failure rate; {how_to_name('failure.mean')}"
            )


def component_of(name: str, rows: list[_Row], override: Raw) -> Raw:
    """Beside rows of modes, a row without a mode may hold the keys of the component."""
    component: Raw = {}
    modes: Raw = {}
    for row in rows:
        own = row.values
        if row.mode:
            # The scenario goes over the rows, though a mode's key would win over its component's.
            of_mode = [*LAWS, *(key for key in _MODE_KEYS if key not in override)]
            modes[row.mode] = {key: own[key] for key in of_mode if key in own}
            own = {key: value for key, value in own.items() if key not in (*LAWS, *_MODE_KEYS)}
        elif len(rows) > 1 and own.keys() & LAWS:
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


def blanks_below(
    table: Table, columns: dict[str, int], name: str, rows: list[_Row], component: Raw
) -> Iterator[str]:
    """Where the name is written once for several rows, a crew or a price may be meant so too."""
    for key in (key for key in _JOB_KEYS if key in rows[0].values and key not in component):
        if blank := [row for row in rows if row.continues and key not in row.values]:
            yield (
                f"{table.title(columns[key])} is blank in row {blank[0].number:,}, so "
                f"`{name}.{blank[0].mode}` has no `{key}`; if the one above holds, repeat it"
            )


def take_blocks(components: Raw, scenario: Raw) -> Raw:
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


def note_rows(places: PartsRows, name: str, rows: list[_Row]) -> None:
    for row in rows:
        for key in row.values:
            mode = ("modes", row.mode) if row.mode and key in (*LAWS, *_MODE_KEYS) else ()
            places.rows.setdefault(("components", name, *mode, key), row.number)


def note_blank_blocks(
    places: PartsRows, by_component: dict[str, list[_Row]], components: Raw
) -> None:
    above = None
    for name, rows in by_component.items():
        if "block" in components[name]:
            above = components[name]["block"]
        elif above:
            places.below_blocks["components", name] = rows[0].number, above

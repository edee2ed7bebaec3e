"""What the keys of `--vary` write, and so which of `--set` they undo."""

from collections.abc import Iterator
from typing import Any

from simrel.errors import KeyPath, ScenarioError
from simrel.scenario import unchecked
from simrel.scenario.loading import Scenario, origin_of
from simrel.scenario.overrides import Changes, Edit, is_factor
from simrel.studies.grids import Axes


def overwriting_warnings(scenario: Scenario, axes: Axes) -> Iterator[str]:
    """For each `--set` that counts in no setting. One that is only multiplied still counts."""
    for change in origin_of(scenario).changes:
        left, keys = _leaves(_edited(scenario, [change])), list[str]()
        for key, values in axes.items():
            if lost := _lost(scenario, left, key, values):
                left, keys = left - lost, [*keys, key]
        if keys and not left:
            yield (
                f"--set {change} is not used, as --vary {' and '.join(keys)} overwrites it. "
                "Leave it out, or add its value to those of --vary."
            )


def varies_hours(scenario: Scenario, axes: Axes) -> bool:
    edits = (_edited(scenario, {key: values[0]}) for key, values in axes.items())
    return any(("system", "hours") in each.written for each in edits)


def product(scenario: Scenario, key: str, value: Any) -> Any:
    """What a factor makes of that key. None unless it is a factor, and that is one value."""
    if not is_factor(value):
        return None
    edit, found = _edited(scenario, {key: value}), []
    for path in _leaves(edit):
        if path[-1] != key.rpartition(".")[2]:
            return None
        found.append(_parent(edit.document, path).get(path[-1]))
    return found[0] if found and all(each == found[0] for each in found) else None


def _lost(scenario: Scenario, paths: set[KeyPath], key: str, values: list[Any]) -> set[KeyPath]:
    """Those that every value replaces, or drops as a `rate` drops a `mean`."""
    for value in values:
        if not paths or is_factor(value):
            return set()
        edit = _edited(scenario, {key: value})
        written = _leaves(edit)
        paths = {each for each in paths if each in written or not _holds(edit.document, each)}
    return paths


def _edited(scenario: Scenario, changes: Changes) -> Edit:
    edit = Edit(unchecked.plain_copy(scenario._tables))
    try:
        edit.apply(changes)
    except ScenarioError:
        # The study reports the fault, with the setting that has it.
        return Edit(scenario._tables)
    return edit


def _leaves(edit: Edit) -> set[KeyPath]:
    return edit.written - {path[:-1] for path in edit.written}


def _holds(table: unchecked.Raw, path: KeyPath) -> bool:
    return path[-1] in _parent(table, path)


def _parent(table: unchecked.Raw, path: KeyPath) -> unchecked.Raw:
    for key in path[:-1]:
        table = unchecked.table(table, key)
    return table

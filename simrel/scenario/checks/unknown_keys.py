"""From a key that a table does not have to the one that was meant, or to where it belongs."""

import re
from collections.abc import Mapping
from functools import lru_cache
from types import UnionType
from typing import Any, get_args, get_origin

from simrel import units
from simrel.errors import KeyPath, listed, misspelling_of, shown
from simrel.scenario import schema
from simrel.scenario.checks import key_words
from simrel.scenario.checks.key_words import Meaning
from simrel.scenario.values import law_uncertainty

Table = type[schema.BaseTable]

#: The start of a law that each table has.
_LAWS_IN_DOUBT: dict[Table, str] = {
    schema.StoreTable: "lead_time = { mean = 500",
    schema.CrewTable: "callout = { mean = 2",
    **dict.fromkeys([schema.SwitchTable, schema.RampTable], "time = { mean = 2"),
    **dict.fromkeys(
        [schema.TaskTable, schema.InspectionTable, schema.ShutdownTable, schema.DefectTable],
        "duration = { mean = 4",
    ),
}
_MEMBERS = (schema.ComponentTable, schema.BlockTable, schema.SystemTable)
_MEMBER_KEYS = {key for table in _MEMBERS for key in table.model_fields}
#: A table at the top of the file that has one of these keys lacks only its section.
_SECTIONS = {
    "components": {"failure", "repair", "modes", "mtbf", "mttf", "mttr"},
    "blocks": {"series", "parallel"},
}


def table_at(model: Table, path: KeyPath) -> Table | None:
    """The kind of table that stands at `path`, if one does."""
    kind: Any = model
    for key in path:
        if get_origin(kind) is dict:
            kind = get_args(kind)[1]
        elif field := getattr(kind, "model_fields", {}).get(key):
            kind = field.annotation
        else:
            return None
        if isinstance(kind, UnionType):
            kind = get_args(kind)[0]
    return kind if hasattr(kind, "model_fields") else None


def misspelt(key: str, table: Mapping[str, Any], model: Table) -> bool:
    """Whether an unknown key stands for `key`. Its message then covers the missing key."""
    # The rules that components and blocks share are checked with either's model.
    known = _MEMBER_KEYS if model in _MEMBERS else model.model_fields
    return any(_key_meant(other, model) == key for other in table if other not in known)


def complaint(key: str, value: object, table: Table) -> str:
    return f"`{key}` is not a key here; {_remedy(key, value, table)}"


def complaint_about_path(path: KeyPath) -> str | None:
    """For the first key of a path that its table does not have."""
    for depth, key in enumerate(path):
        if (table := table_at(schema.Document, path[:depth])) and key not in table.model_fields:
            return complaint(key, None, table)
    return None


def _remedy(key: str, value: object, table: Table) -> str:
    if law_uncertainty.is_about_doubt(key):
        example = _LAWS_IN_DOUBT.get(table, "failure = { mean = 1000")
        return (
            f"doubt is stated in the table of a law, as `{example}, {law_uncertainty.EXAMPLE} }}`"
        )
    meant = _meant(key, table)
    if table is schema.Document and isinstance(value, dict) and not _key_meant(key, table):
        for section in (name for name, keys in _SECTIONS.items() if keys & value.keys()):
            return f"head its table `[{section}.{key}]`"
    if isinstance(meant, Meaning):
        return _explained(meant, key, value, table)
    if meant:
        return f"did you mean `{meant}`?"
    if homes := [_name(each) for each in _tables() if key in each.model_fields]:
        return f"it belongs in {key_words.place_of(homes)}"
    return "use " + listed([f"`{name}`" for name in sorted(table.model_fields)], "or", most=50)


def _explained(meaning: Meaning, key: str, value: object, table: Table) -> str:
    # The value of `mttr_days` would be wrong without its unit.
    is_usable = _is_amount(value) and key_words.exact_meaning(key, _name(table))
    example = f"`{meaning.example.replace('VALUE', shown(value) if is_usable else meaning.value)}`"
    if meaning.say:
        return meaning.say.replace("EXAMPLE", example)
    note = f"; {meaning.note}" * bool(meaning.note)
    if _name(table) in meaning.tables:
        return f"did you mean `{meaning.key}`? If so, write {example}{note}"
    subject = "it" if meaning.key == key else f"write `{meaning.key}`, which"
    return f"{subject} belongs in {meaning.place}, as {example}{note}"


def _is_amount(value: object) -> bool:
    if isinstance(value, str):
        return bool(re.fullmatch(rf"{units.NUMBER}[\w /]{{1,20}}", value))
    return units.is_number(value) and value > 0


@lru_cache(maxsize=1024)
def _meant(word: str, table: Table) -> Meaning | str | None:
    """A meaning, or a key of the table that is merely misspelt."""
    own = {key_words.letters(key): key for key in table.model_fields}
    if key := own.get(key_words.letters(word)):
        return key
    if meaning := key_words.exact_meaning(word, _name(table)):
        return meaning
    if any(word in each.model_fields for each in _tables()):
        return None
    if key := misspelling_of(word, table.model_fields):
        return key
    stems = (own.get(key_words.letters(stem)) for stem in key_words.stems(word))
    return key_words.loose_meaning(word, _name(table)) or next(filter(None, stems), None)


def _key_meant(word: str, table: Table) -> str | None:
    """The key of that table for which the word stands."""
    if not isinstance(meant := _meant(word, table), Meaning):
        return meant
    key = meant.key.partition(".")[0]
    return (
        key if key in table.model_fields and (meant.say or _name(table) in meant.tables) else None
    )


def _name(table: Table) -> str:
    return schema.published(table.__name__)


def _tables() -> list[Table]:
    """Those that a file can have, and not the groups of keys that they share."""
    return [getattr(schema, f"{name}Table", schema.Document) for name in key_words.table_names()]

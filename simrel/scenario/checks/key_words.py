"""What a word that someone tried as a key means. The words are data, in `key_words.toml`."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from simrel.errors import listed, misspelling_of

_MOST_PLACES = 3


class Meaning(NamedTuple):
    """An entry of `key_words.toml`, whose head explains the fields."""

    key: str
    tables: list[str]
    tried_in: list[str]
    place: str
    example: str
    value: str
    note: str
    say: str


@cache
def _file() -> dict[str, Any]:
    path = resources.files("simrel.scenario.checks") / "key_words.toml"
    return tomllib.loads(path.read_text("utf-8"))


def table_names() -> list[str]:
    return list(_file()["places"])


def place_of(tables: list[str]) -> str:
    return listed([_file()["places"][each] for each in tables[:_MOST_PLACES]], "or")


def letters(word: str) -> str:
    """The same for `P-F interval`, `pfInterval` and `pf_interval`."""
    return re.sub(r"[\W_]+", "", word[:100].lower())


@cache
def by_word() -> dict[str, list[Meaning]]:
    meanings: dict[str, list[Meaning]] = {}
    for entry in _file()["meanings"]:
        tables = entry.get("in", "").split()
        meaning = Meaning(
            key=entry.get("key", ""),
            tables=tables,
            tried_in=entry.get("tried_in", "").split(),
            place=entry.get("place") or place_of(tables),
            **{each: str(entry.get(each, "")) for each in ("example", "value", "note", "say")},
        )
        for word in [*meaning.key.split(), *entry.get("words", "").split()]:
            meanings.setdefault(letters(word), []).append(meaning)
    return meanings


def exact_meaning(word: str, table: str) -> Meaning | None:
    known = by_word().get(letters(word), [])
    return max(
        (each for each in known if table in each.tried_in or not each.tried_in),
        key=lambda each: (table in each.tried_in, table in each.tables, each.key == word),
        default=None,
    )


def loose_meaning(word: str, table: str) -> Meaning | None:
    """That of the word in another number, without a unit, or spelt rightly."""
    forms = [*stems(word), misspelling_of(letters(word), by_word()) or ""]
    return next(filter(None, (exact_meaning(form, table) for form in forms)), None)


def stems(word: str) -> Iterator[str]:
    """The word without what does not change its meaning."""
    word = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", "_", word[:100]).lower().strip("_")
    prefix, suffix = ("|".join(_file()[key].split()) for key in ("prefixes", "suffixes"))
    cut = re.sub(f"_({suffix})$", "", word)
    for stem in (word, cut, re.sub(f"^({prefix})_", "", cut)):
        yield from (stem, stem.removesuffix("s"))

"""The words that tables use. They are data: `words/` has a file for each language or export.

A file holds regular expressions, which are matched against `plain` text. A line break in one means
"or", and `<name>` stands for an entry of the file's `[terms]`. A list goes from the surest pattern
to the least sure; between files, the lower `rank` wins a tie.
"""

import itertools
import re
import tomllib
import unicodedata
from functools import cache
from importlib import resources
from typing import Any


def folded(text: str) -> str:
    """The text without differences of case, spacing or Unicode form, for comparing."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").casefold().split())


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))


def plain(text: str) -> str:
    """The text's words in lower case, without accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unaccented(folded(text[:200]))))


@cache
def _files() -> list[dict[str, Any]]:
    folder = resources.files("simrel.tables") / "words"
    paths = (path for path in folder.iterdir() if path.name.endswith(".toml"))
    return sorted((tomllib.loads(p.read_text("utf-8")) for p in paths), key=lambda f: f["rank"])


def _expanded(pattern: str, file: dict[str, Any]) -> str:
    pattern = re.sub(r"\s*\n\s*", "|", pattern.strip())
    return re.sub(r"<(\w+)>", lambda term: _expanded(file["terms"][term[1]], file), pattern)


@cache
def ranks(section: str) -> dict[str, list[list[str]]]:
    """For each key, its patterns grouped by how sure they are, the surest group first."""
    by_key: dict[str, list[list[str]]] = {}
    for file in _files():
        for key, entry in file.get(section, {}).items():
            groups = by_key.setdefault(key, [])
            for at, pattern in enumerate([entry] if isinstance(entry, str) else entry):
                if at == len(groups):
                    groups.append([])
                if pattern:
                    groups[at].append(_expanded(pattern, file))
    return by_key


@cache
def patterns(section: str) -> dict[str, list[str]]:
    """For each key, its patterns, the surest first."""
    return {key: list(itertools.chain(*each)) for key, each in ranks(section).items()}


def any_of(section: str, key: str) -> str:
    return "|".join(patterns(section)[key])


@cache
def _compiled(section: str, key: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{any_of(section, key)})\b")


def says(section: str, key: str, words: str) -> bool:
    """Whether the whole of `words`, which are `plain`, matches the entry `key` of a section."""
    return bool(_compiled(section, key).fullmatch(words))


def mentions(key: str, words: str) -> bool:
    """Whether some part of `words`, which are `plain`, matches the entry `key` of `[words]`."""
    return bool(_compiled("words", key).search(words))


@cache
def months() -> dict[str, int]:
    """The months' numbers, by name and by each unambiguous prefix of three letters or more."""
    by_prefix: dict[str, set[int]] = {}
    for file in _files():
        for number, names in enumerate(file.get("months", "").splitlines(), 1):
            for name in names.split():
                for length in range(3, len(name) + 1):
                    by_prefix.setdefault(name[:length], set()).add(number)
    return {name: min(numbers) for name, numbers in by_prefix.items() if len(numbers) == 1}


@cache
def weekdays() -> list[dict[str, int]]:
    """For each language, the days from Monday as 0, by each prefix of two letters or more."""
    return [
        {
            name[:length]: number
            for number, names in enumerate(file["weekdays"].splitlines())
            for name in names.split()
            for length in range(2, len(name) + 1)
        }
        for file in _files()
        if "weekdays" in file
    ]


@cache
def listed_under(key: str) -> frozenset[str]:
    return frozenset(word for file in _files() for word in file.get(key, "").split())

"""What a column's header says: its words, and its unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from simrel import units
from simrel.errors import ScenarioError

#: For each role, patterns of a header's words, the surest first.
Vocabulary = Mapping[str, Sequence[str]]

_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")


class Header(NamedTuple):
    text: str
    #: In lower case, without the unit.
    words: str
    unit: str | None
    #: What stands in brackets.
    remark: str


def folded(text: str) -> str:
    """For comparing what people type."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").casefold().split())


def unit_named(word: str) -> str | None:
    try:
        return units.read_unit(word.rstrip("."))
    except ScenarioError:
        return None


def read_header(text: str) -> Header:
    text = (
        text.strip().lstrip("#").strip()
        if re.match(r"\s*#\s*(?!of\b|fail)\w", text, re.I)
        else text.strip()
    )
    spaced = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))
    remark = " ".join(_BRACKETS.findall(spaced)).strip()
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", spaced))
    unit = unit_named(remark.removeprefix("in "))
    if words and not unit and words[-1] not in {"a", "d", "s", "w", "y"}:
        unit = unit_named(words[-1])
        if unit and len(words) > 1:
            words = words[: -2 if words[-2] == "in" and len(words) > 2 else -1]
    elif len(words) > 1 and not unit and words[-1] in {"d", "s"} and len(words[-2]) > 1:
        unit, words = unit_named(words[-1]), words[:-1]
    return Header(text, " ".join(words), unit, remark)


def matches(headers: Sequence[Header], patterns: Sequence[str]) -> list[list[int]]:
    """For each pattern that fits any, the columns that it fits."""
    found = (
        [at for at, each in enumerate(headers) if re.fullmatch(p, each.words)] for p in patterns
    )
    return [columns for columns in found if columns]

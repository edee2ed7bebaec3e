"""What a column's header says: its words, and its unit."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from simrel import units
from simrel.errors import ScenarioError
from simrel.tables import vocabulary
from simrel.tables.vocabulary import folded, plain, says, unaccented

#: For each role, patterns of a header's words, the surest first.
Vocabulary = Mapping[str, Sequence[str]]

_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")


class Header(NamedTuple):
    text: str
    #: Its words as `plain` gives them, without a unit that follows them.
    words: str
    unit: str | None
    #: What stands in brackets.
    remark: str


def _listed_unit(section: str, word: str) -> str | None:
    return next((unit for unit in vocabulary.patterns(section) if says(section, unit, word)), None)


@lru_cache(maxsize=1000)
def unit_named(word: str, singular: bool = True) -> str | None:
    """The unit of time that a word names. Without `singular`, words such as `Hora` name none."""
    word = unaccented(word.rstrip(".").lower())
    try:
        return units.read_unit(word)
    except ScenarioError:
        found = _listed_unit("units", word)
        return found or (_listed_unit("singular_units", word) if singular else None)


def read_header(text: str) -> Header:
    text = (
        text.strip().lstrip("#").strip()
        if re.match(r"\s*#\s*(?!of\b|fail)\w", text, re.I)
        else text.strip()
    )
    spaced = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))
    remark = " ".join(_BRACKETS.findall(spaced)).strip()
    words = plain(_BRACKETS.sub(" ", spaced)).split()
    first, _, rest = remark.partition(" ")
    unit = unit_named(rest if says("headers", "before_unit", first) else remark)
    if words and not unit and words[-1] not in {"a", "d", "s", "w", "y"}:
        unit = unit_named(words[-1], singular=False)
        if unit and len(words) > 1:
            has_link = len(words) > 2 and says("headers", "before_unit", words[-2])
            words = words[: -2 if has_link else -1]
    elif len(words) > 1 and not unit and words[-1] in {"d", "s"} and len(words[-2]) > 1:
        unit, words = unit_named(words[-1]), words[:-1]
    if words and not unit and not remark:
        # As in `Days to failure`, `Running hours at failure` and `Hour meter`.
        openings = (words[0], *words[1:2], " ".join(words[:2]))
        unit = next(filter(None, (_listed_unit("units", each) for each in openings)), None)
    return Header(text, " ".join(words), unit, remark)


def matches(headers: Sequence[Header], patterns: Sequence[str]) -> list[list[int]]:
    """For each pattern that fits some header, the columns whose headers it fits."""
    by_pattern = (
        [at for at, each in enumerate(headers) if re.fullmatch(p, each.words)] for p in patterns
    )
    return [columns for columns in by_pattern if columns]

"""The error for bad input, and the wording that its messages share."""

import difflib
import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

KeyPath = tuple[str, ...]

_MOST_PROBLEMS_SHOWN = 50


@dataclass(frozen=True)
class Problem:
    """One fault in the input: the key at which it stands, and what to do about it."""

    path: KeyPath
    message: str
    #: The key is valid but has no effect. A variant may leave such keys behind; a file may not.
    idle: bool = False

    def under(self, *prefix: str) -> "Problem":
        return replace(self, path=(*prefix, *self.path))

    def __str__(self) -> str:
        return f"{dotted(self.path)}: {self.message}" if self.path else self.message


class ScenarioError(ValueError):
    """Bad input or an impossible request. The text has a line for each problem."""

    def __init__(self, problems: str | Iterable[Problem], source: str = "") -> None:
        self.problems = (Problem((), problems),) if isinstance(problems, str) else tuple(problems)
        self.source = source
        super().__init__(self.problems, source)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > _MOST_PROBLEMS_SHOWN:
            lines.append(f"and {len(self.problems) - _MOST_PROBLEMS_SHOWN} more problems")
        prefix = f"{self.source}: " if self.source else ""
        return "\n".join(printable(prefix + line) for line in lines)


class DrawingWarning(UserWarning):
    """A picture or a page was made, but some name in it cannot be read."""


def dotted(path: KeyPath) -> str:
    """A key's path as TOML writes it."""
    return ".".join(
        key if re.fullmatch(r"[\w-]+", key) else json.dumps(key, ensure_ascii=False) for key in path
    )


def printable(text: str) -> str:
    """Spell out control characters, so that a user's text cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in {"Cc", "Cs"} else char for char in text
    )


def shown(value: object) -> str:
    """A value as the user wrote it, cut short."""
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, int) and abs(value) > 1e60:
        return "a number of over 60 digits"
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, bool | str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(words: Sequence[str], last: str = "and", most: int = 20) -> str:
    """`a, b and c`."""
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` most likely misspells."""
    by_lower = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=0.65)
    return by_lower[close[0]] if close else None


def misspelling_of(word: str, known: Iterable[str]) -> str | None:
    """The known word from which `word` differs by one slip of the fingers, or a long one by two.

    It is stricter than `nearest`, for words that may be well spelt and mean something else.
    """
    word = word.lower()[:100]
    allowed = (len(word) >= 4) + (len(word) >= 9)
    alike = (name for name in known if name[:1] in word[:2] and abs(len(name) - len(word)) <= 2)
    slips, name = min(((_slips(word, name), name) for name in alike), default=(0, None))
    return name if slips <= allowed else None


def _slips(one: str, other: str) -> int:
    """The Damerau-Levenshtein distance: letters added, dropped, changed or swapped."""
    rows = [list(range(len(other) + 1))]
    for i, mine in enumerate(one, 1):
        row = [i]
        for j, theirs in enumerate(other, 1):
            least = min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (mine != theirs))
            if i > 1 and j > 1 and (mine, theirs) == (other[j - 2], one[i - 2]):
                least = min(least, rows[-2][j - 2] + 1)
            row.append(least)
        rows.append(row)
    return rows[-1][-1]


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the near one, or else the choices."""
    names = list(known)
    if near := nearest(word, names):
        return f"did you mean `{near}`?"
    return "use " + listed([f"`{name}`" for name in names], "or") if names else "there is none"

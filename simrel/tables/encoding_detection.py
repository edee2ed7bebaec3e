"""Which encoding a text was saved in, where a few names are all that there is to go by.

Libraries that detect encodings need whole sentences. Here each encoding and language gives the
text a likelihood, letter by letter, and the likeliest wins.
"""

import math
import re
import tomllib
from collections.abc import Iterator
from importlib import resources
from typing import Any

_MOST_WORDS, _LONGEST_WORD = 200, 60
_USUAL_SIGNS = "°€£.µ²³±½«»“”„…·ºª®№\u00d7\u2013\u2014\u2018\u2019\u00a0\u00b4"
# What each thing costs: minus the logarithm of a rough probability.
_ASCII, _SIGN, _FOREIGN_LETTER, _ODDITY = 3.0, 4.0, 8.0, 13.0
_COMMON_WIDE, _USUAL_WIDE = 5.0, 8.5
_MIXED_SCRIPTS, _LATE_CAPITAL, _CAPITALS, _ACCENT_AFTER_ACCENT = 5.0, 5.0, 0.5, 2.0


def likeliest(data: bytes) -> str:
    # No second byte of a letter is below 0x40 in these encodings, but for rare ones of GB18030.
    runs = (found[0] for found in re.finditer(rb"[\x40-\xff]+", _lines_beyond_ascii(data)))
    words = list(dict.fromkeys(run for run in runs if not run.isascii()))[:_MOST_WORDS]
    known = tomllib.loads((resources.files("simrel.tables") / "alphabets.toml").read_text("utf-8"))

    def cost(encoding: str) -> float:
        facts = known[encoding]
        texts = [word[:_LONGEST_WORD].decode(encoding, "replace") for word in words]
        return float(facts["handicap"]) + min(
            sum(sum(_costs(text, encoding, facts, letters)) for text in texts)
            for letters in facts["letters"]
        )

    return min(known, key=cost)


def _lines_beyond_ascii(data: bytes) -> bytes:
    lines = dict.fromkeys(line for line in data.splitlines() if not line.isascii())
    return b"\n".join(lines)[:1_000_000]


def _costs(text: str, encoding: str, facts: dict[str, Any], letters: str) -> Iterator[float]:
    for before, letter in zip(" " + text, text, strict=False):
        yield _letter_cost(letter, encoding, facts, letters)
        if not (before.isalpha() and letter.isalpha()):
            continue
        if letter.isupper():
            yield _LATE_CAPITAL if before.islower() else _CAPITALS
        if facts.get("latin"):
            yield _ACCENT_AFTER_ACCENT * (not before.isascii() and not letter.isascii())
        else:
            yield _MIXED_SCRIPTS * (before.isascii() != letter.isascii())


def _letter_cost(letter: str, encoding: str, facts: dict[str, Any], letters: str) -> float:
    if letter.isascii():
        return _ASCII
    if "usual" in facts:
        code = int.from_bytes(letter.encode(encoding, "replace"))
        if letter in letters:
            return _COMMON_WIDE
        return _USUAL_WIDE if any(a <= code <= b for a, b in facts["usual"]) else _ODDITY
    if (rank := max(letters.find(letter), letters.find(letter.lower()))) >= 0:
        # The frequencies of letters fall about geometrically with their rank.
        fall = 3 / len(letters)
        return fall * rank - math.log(-math.expm1(-fall)) + bool(facts.get("latin"))
    return _SIGN if letter in _USUAL_SIGNS else _FOREIGN_LETTER if letter.isalpha() else _ODDITY

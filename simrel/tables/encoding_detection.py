"""Guess a text's encoding by maximum likelihood, when only a few names are not ASCII.

Libraries that detect encodings need whole sentences. Here each encoding and language gives the text
a likelihood, letter by letter, and the likeliest wins.
"""

import math
import re
import tomllib
from collections.abc import Iterator
from importlib import resources
from typing import Any

_MOST_WORDS, _LONGEST_WORD = 200, 60
_USUAL_SIGNS = "°€£.µ²³±½«»“”„…·ºª®№\u00d7\u2013\u2014\u2018\u2019\u00a0\u00b4"
# The costs are negative log-likelihoods, from rough probabilities.
_ASCII, _SIGN, _FOREIGN_LETTER, _ODDITY = 3.0, 4.0, 8.0, 13.0
_COMMON_WIDE, _USUAL_WIDE = 5.0, 8.5
_MIXED_SCRIPTS, _LATE_CAPITAL, _CAPITALS, _ACCENT_AFTER_ACCENT = 5.0, 5.0, 0.5, 2.0


def likeliest_encoding(data: bytes) -> str:
    # No second byte of a letter is below 0x40 in these encodings, but for rare ones of GB18030.
    runs = (match[0] for match in re.finditer(rb"[\x40-\xff]+", _lines_beyond_ascii(data)))
    words = list(dict.fromkeys(run for run in runs if not run.isascii()))[:_MOST_WORDS]
    alphabets = tomllib.loads(
        (resources.files("simrel.tables") / "alphabets.toml").read_text("utf-8")
    )

    def cost(encoding: str) -> float:
        alphabet = alphabets[encoding]
        texts = [word[:_LONGEST_WORD].decode(encoding, "replace") for word in words]
        return float(alphabet["handicap"]) + min(
            sum(sum(_costs(text, encoding, alphabet, letters)) for text in texts)
            for letters in alphabet["letters"]
        )

    return min(alphabets, key=cost)


def _lines_beyond_ascii(data: bytes) -> bytes:
    lines = dict.fromkeys(line for line in data.splitlines() if not line.isascii())
    return b"\n".join(lines)[:1_000_000]


def _costs(text: str, encoding: str, alphabet: dict[str, Any], letters: str) -> Iterator[float]:
    for before, letter in zip(" " + text, text, strict=False):
        yield _letter_cost(letter, encoding, alphabet, letters)
        if not (before.isalpha() and letter.isalpha()):
            continue
        if letter.isupper():
            yield _LATE_CAPITAL if before.islower() else _CAPITALS
        if alphabet.get("latin"):
            yield _ACCENT_AFTER_ACCENT * (not before.isascii() and not letter.isascii())
        else:
            yield _MIXED_SCRIPTS * (before.isascii() != letter.isascii())


def _letter_cost(letter: str, encoding: str, alphabet: dict[str, Any], letters: str) -> float:
    if letter.isascii():
        return _ASCII
    if "usual" in alphabet:
        code = int.from_bytes(letter.encode(encoding, "replace"))
        if letter in letters:
            return _COMMON_WIDE
        return _USUAL_WIDE if any(a <= code <= b for a, b in alphabet["usual"]) else _ODDITY
    if (rank := max(letters.find(letter), letters.find(letter.lower()))) >= 0:
        # The frequencies of letters fall about geometrically with their rank.
        fall = 3 / len(letters)
        return fall * rank - math.log(-math.expm1(-fall)) + bool(alphabet.get("latin"))
    return _SIGN if letter in _USUAL_SIGNS else _FOREIGN_LETTER if letter.isalpha() else _ODDITY

"""A header that explains its own codes, as `Status (0=failed, 1=censored)` does."""

import re
from collections.abc import Callable

from simrel.fitting.columns import coded_values
from simrel.fitting.columns.coded_values import Meanings
from simrel.tables.table import Table
from simrel.tables.vocabulary import folded, plain

_CODE = r"(?<![\w-])(-?\d|[^\W\d_])(?!\w)"
_WORDS = r"([^\W\d_]{2,}(?:[ -][^\W\d_]{2,})*)"


def of(header: str) -> dict[str, str]:
    """Each code with its plain words. The code may stand on either side."""
    header = folded(header[:200])
    found = re.findall(rf"{_CODE} ?(?:[=:]|\bif\b|\bfor\b) ?{_WORDS}", header)
    found = found or [each[::-1] for each in re.findall(rf"{_WORDS} ?= ?{_CODE}", header)]
    return {code: plain(words) for code, words in found}


def read(
    table: Table, column: int, meaning_of: Callable[[str], str | None], pair: tuple[str, str]
) -> Meanings | None:
    """What it makes of the values. None if there is no legend, and empty if it is not understood.

    Of two codes, one that it leaves out means the other of the pair.
    """
    if not (said := of(table.headers[column].text)):
        return None
    found = {code: meaning for code, words in said.items() if (meaning := meaning_of(words))}
    if len(found) < len(said):
        return {}
    names = (name for name in table.values(column) if not coded_values.is_blank(name))
    code_of = {name: re.sub(r"[.,]0+$", "", folded(name)) for name in names}
    if len(found) == 1 and len(unnamed := set(code_of.values()) - found.keys()) == 1:
        (given,) = found.values()
        found[unnamed.pop()] = pair[given == pair[0]]
    return {name: found[code] for name, code in code_of.items() if code in found}

"""A header that explains its own codes, as `Status (0=failed, 1=censored)` does."""

import re
from collections.abc import Callable

from simrel.fitting.columns import coded_values
from simrel.fitting.columns.coded_values import Categories
from simrel.tables.table import Table
from simrel.tables.vocabulary import folded, plain

_CODE = r"(?<![\w-])(-?\d|[^\W\d_])(?!\w)"
_WORDS = r"([^\W\d_]{2,}(?:[ -][^\W\d_]{2,})*)"


def parse(header: str) -> dict[str, str]:
    """Each code in a header with its plain words. The code may stand on either side of them."""
    header = folded(header[:200])
    pairs = re.findall(rf"{_CODE} ?(?:[=:]|\bif\b|\bfor\b) ?{_WORDS}", header)
    pairs = pairs or [each[::-1] for each in re.findall(rf"{_WORDS} ?= ?{_CODE}", header)]
    return {code: plain(words) for code, words in pairs}


def categories(
    table: Table, column: int, category_of: Callable[[str], str | None], pair: tuple[str, str]
) -> Categories | None:
    """The category that the header's legend gives to each of the column's values.

    The result is None if there is no legend, and empty if the legend is not understood. If it
    explains only one of two codes, the other code gets the other category of the `pair`.
    """
    if not (legend := parse(table.headers[column].text)):
        return None
    by_code = {code: category for code, words in legend.items() if (category := category_of(words))}
    if len(by_code) < len(legend):
        return {}
    names = (name for name in table.distinct_names(column) if not coded_values.is_blank(name))
    code_of = {name: re.sub(r"[.,]0+$", "", folded(name)) for name in names}
    if len(by_code) == 1 and len(unnamed := set(code_of.values()) - by_code.keys()) == 1:
        (given,) = by_code.values()
        by_code[unnamed.pop()] = pair[given == pair[0]]
    return {name: by_code[code] for name, code in code_of.items() if code in by_code}

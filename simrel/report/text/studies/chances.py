"""Chances over the doubt about the inputs, in words, and those of a comparison."""

import itertools
import math
from collections.abc import Iterator

from simrel.model.measures import Key
from simrel.report.text.scenario.wording import counted
from simrel.report.text_tables import TextTable
from simrel.studies.odds import Chance, Odds, OverTheDoubt

#: A chance is given with its limits if they lie further apart than the first, and not at all if
#: they do than the second.
_ROUGH, _UNKNOWN = 0.1, 0.6
TWO_KINDS = (
    "A chance is over the doubt about the inputs, which only more data can reduce. The other "
    "numbers take the inputs as certain, and any interval beside them is simulation noise alone."
)


def in_words(chance: Chance) -> str:
    value, low, high = chance
    if value is None or high - low > _UNKNOWN:
        return "too close to call" if value is not None else "unknown"
    if low == high:
        return f"{value:.0%}"
    if low > 1 - _ROUGH and high == 1:
        return f"over {math.floor(100 * low)}%"
    if high < _ROUGH and low == 0:
        return f"under {math.ceil(100 * high)}%"
    return f"{value:.0%}" + f" ({low:.0%} to {high:.0%})" * (high - low > _ROUGH)


def by_measure(doubt: OverTheDoubt) -> Iterator[tuple[Key, list[Odds]]]:
    return ((key, list(odds)) for key, odds in itertools.groupby(doubt.odds, lambda e: e.key))


def of_variant(odds: Odds) -> str:
    return "the same" if odds.is_tie else in_words(odds.better)


def tables(doubt: OverTheDoubt, labels: dict[Key, str]) -> Iterator[str | TextTable]:
    """`labels` has the measures to show."""
    yield f"Given the doubt about {counted(doubt.inputs, 'input')} ({doubt.draws:,} drawn plants):"
    for key, (first, *others) in by_measure(doubt):
        if key in labels:
            headings = [labels[key], f"Chance of beating {first.variant}", "Of being the best"]
            rows = [
                headings,
                *[[f"  {first.variant}", "", in_words(first.best)]] * bool(others[1:]),
            ]
            rows += [[f"  {e.variant}", of_variant(e), in_words(e.best)] for e in others]
            columns = 3 if len(others) > 1 else 2
            yield TextTable([row[:columns] for row in rows], "<" * columns)
    yield TWO_KINDS


def findings(doubt: OverTheDoubt, labels: dict[Key, str]) -> Iterator[str]:
    for key, (first, *others) in by_measure(doubt):
        if key in labels:
            said = " ".join(f"{each.variant}: {of_variant(each)}." for each in others)
            what = f"the chance of beating {first.variant}, given the doubt about the inputs"
            yield f"{labels[key]}, {what}. {said}"

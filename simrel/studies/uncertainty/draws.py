"""The values that the drawn plants gave, row by row, and their warnings."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from simrel.engines.interface import Floats
from simrel.estimation.rare import few_branches
from simrel.estimation.rows import UNSETTLED
from simrel.model.measures import Key
from simrel.results.estimates import Estimates

#: One plant in so many is simulated twice, to show the noise.
REPEATED = 4
#: A warning is passed on if it holds for more than this share of the plants.
_SELDOM, _MOST_WARNINGS = 0.02, 3
_UNSETTLED = (
    "the plant had not settled into its long run, so the ranges may be off. "
    "A higher --max-events may help, and a mission (--horizon) needs no warm-up."
)


@dataclass
class Draws:
    """The plants of one case that were evaluated with one effort."""

    #: For each row, in the order of a result, its value in each draw. NaN is what is unknown.
    values: dict[Key, list[float]] = field(default_factory=dict)
    #: The same for the second runs, of every `REPEATED`th draw.
    again: dict[Key, list[float]] = field(default_factory=dict)
    #: The results of the first draw, which show what rows there are.
    first: list[Estimates] = field(default_factory=list)
    warnings: Counter[str] = field(default_factory=Counter)
    count: int = 0

    def add(self, results: Sequence[Estimates], again: Estimates | None) -> None:
        _append(self.values, results, self.count)
        if again:
            _append(self.again, [again], self.count // REPEATED)
        self.first = self.first or list(results)
        warnings = [text for each in results for text in each.warnings]
        if any(UNSETTLED in (row.note or "") for each in results for row in each):
            warnings.append(_UNSETTLED)
        self.warnings.update(dict.fromkeys(warnings, 1))
        self.count += 1

    def column(self, key: Key, count: int) -> Floats:
        return _padded(self.values.get(key, []), count)

    def pairs(self, key: Key, count: int) -> Floats:
        first = self.column(key, count)[::REPEATED]
        if key not in self.again:
            return np.zeros((2, 0))
        return np.array([first, _padded(self.again[key], len(first))])


def common_warnings(cases: Sequence[Draws]) -> Iterator[str]:
    """Of those that hold for some plants only, the commonest."""
    counts = sum((each.warnings for each in cases), Counter[str]())
    general = {text: None for e in cases for text, count in e.warnings.items() if count == e.count}
    general.pop(_UNSETTLED, None)
    yield from general
    plants = sum(each.count for each in cases)
    for text, count in [e for e in counts.most_common() if e[0] not in general][:_MOST_WARNINGS]:
        # A rough run is allowed to rest on few branches, as many such runs are pooled.
        seldom = 0.5 if text in {few_branches.WARNING, few_branches.TENTATIVE} else _SELDOM
        if count > max(1, seldom * plants):
            yield f"In {count:,} of the {plants:,} drawn plants: {text}"


def _append(table: dict[Key, list[float]], results: Sequence[Estimates], at: int) -> None:
    for row in (row for each in results for row in each):
        values = table.setdefault(row.key, [])
        values += [math.nan] * (at - len(values)) + [math.nan if row.value is None else row.value]


def _padded(values: list[float], count: int) -> Floats:
    return np.array([*values[:count], *[math.nan] * (count - len(values))])

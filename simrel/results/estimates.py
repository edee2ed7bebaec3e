"""The estimates of a run, and how to find one."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar

from simrel.errors import listed, suggestion
from simrel.model.measures import Estimate
from simrel.results.record import Record

Key = str | tuple[str, str] | tuple[str, str, float]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimates(Record):
    estimates: tuple[Estimate, ...]
    #: Of a simulation.
    confidence: float | None = None
    precision: float | None = None
    #: Of an exact solution.
    states: int | None = None

    _rows_key = "estimates"
    _columns: ClassVar = {
        **dict.fromkeys(["measure", "of"], False),
        **dict.fromkeys(["time", "value", "low", "high"], True),
        "note": False,
    }

    def __getitem__(self, key: Key) -> Estimate:
        """By measure, then what it is of (default `system`), then its time if it has several."""
        measure, of, time = (*((key, "system") if isinstance(key, str) else key), None)[:3]
        if measure not in self._index:
            remedy = suggestion(str(measure), self._index)
            raise KeyError(" ".join([f"no measure `{measure}` here; {remedy}", *self.warnings]))
        by_name = self._index[measure]
        if of not in by_name:
            raise KeyError(f"no `{measure}` of `{of}`; {suggestion(str(of), by_name)}")
        found = [
            each
            for each in by_name[of]
            if time is None or (each.time is not None and math.isclose(each.time, float(time)))
        ]
        if len(found) != 1:
            times = listed(
                [f"{each.time:g}" for each in by_name[of] if each.time is not None], "or"
            )
            remedy = f"give one of its times, {times}, third" if times else "give it no time"
            raise KeyError(f"to find `{measure}` of `{of}`, {remedy}")
        return found[0]

    def __contains__(self, key: Key) -> bool:
        if not isinstance(key, str) and len(key) == 3:
            try:
                return self[key] is not None
            except KeyError:
                return False
        measure, of = (key, "system") if isinstance(key, str) else key
        return of in self._index.get(measure, {})

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    @cached_property
    def _index(self) -> dict[str, dict[str, list[Estimate]]]:
        index: dict[str, dict[str, list[Estimate]]] = defaultdict(dict)
        for each in self.estimates:
            index[each.measure].setdefault(each.of, []).append(each)
        return dict(index)

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        return map(attrgetter(*self._columns), self.estimates)

    def _details(self) -> dict[str, Any]:
        details = {"confidence": self.confidence, "precision": self.precision}
        return details if self.states is None else details | {"states": self.states}

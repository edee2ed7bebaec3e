"""The estimates of a run, and how to find one."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any

from simrel import units
from simrel.errors import listed, suggestion
from simrel.model.measures import Estimate, Key
from simrel.results.record import FlatTable, Record
from simrel.scenario import unchecked

COLUMNS = ("measure", "of", "time", "value", "low", "high", "note")
as_row = attrgetter(*COLUMNS)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimates(Record):
    estimates: tuple[Estimate, ...]
    #: Of a simulation.
    confidence: float | None = None
    precision: float | None = None
    #: Of an exact solution.
    states: int | None = None
    #: False if some unit has an age at time 0.
    _starts_new: bool = True
    #: Whether a long run that has not settled would have with a few times the warm-up.
    _nearly_settled: bool = False
    #: Whether a solution lacks rows that a simulation would give.
    _has_omissions: bool = False

    @property
    def _start(self) -> str:
        """What the MTSF and the mission count from."""
        return "new" if self._starts_new else "today"

    def __getitem__(self, key: Key) -> Estimate:
        """By measure, then what it is of (default `system`), then its time if it has several."""
        measure, of, time = (*((key, "system") if isinstance(key, str) else key), None)[:3]
        if measure not in self._index:
            remedy = suggestion(str(measure), self._index)
            raise KeyError(" ".join([f"no measure `{measure}` here; {remedy}", *self.warnings]))
        by_name, time = self._index[measure], None if time is None else self._in_time_unit(time)
        if of not in by_name:
            raise KeyError(f"no `{measure}` of `{of}`; {suggestion(str(of), by_name)}")
        found = [
            each
            for each in by_name[of]
            if time is None or (each.time is not None and math.isclose(each.time, time))
        ]
        if len(found) != 1:
            times = listed(
                [f"{each.time:g}" for each in by_name[of] if each.time is not None], "or"
            )
            remedy = f"give one of its times, {times}, third" if times else "give it no time"
            raise KeyError(f"to find `{measure}` of `{of}`, {remedy}")
        return found[0]

    def _in_time_unit(self, time: Any) -> float:
        time = unchecked.plain_copy(time)
        if not units.is_temporal(time):
            with contextlib.suppress(TypeError, ValueError):
                return float(time)
        return units.read_time(time, self.time_unit)

    def __contains__(self, key: Key) -> bool:
        if not isinstance(key, str) and len(key) == 3:
            try:
                return self[key] is not None
            except KeyError:
                return False
        measure, of = (key, "system") if isinstance(key, str) else key
        return of in self._index.get(measure, {})

    def get(self, key: Key) -> Estimate | None:
        """None if there is no such row."""
        return self[key] if self.__contains__(key) else None

    def _rows(self, measure: str, of: str = "system") -> list[Estimate]:
        """One for each time, if it is taken at times."""
        return self._index.get(measure, {}).get(of, [])

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    @cached_property
    def _index(self) -> dict[str, dict[str, list[Estimate]]]:
        index: dict[str, dict[str, list[Estimate]]] = defaultdict(dict)
        for each in self.estimates:
            index[each.measure].setdefault(each.of, []).append(each)
        return dict(index)

    def _flat_table(self) -> FlatTable:
        return FlatTable(COLUMNS, map(as_row, self.estimates))

    def _content(self) -> dict[str, Any]:
        content: dict[str, Any] = {"confidence": self.confidence, "precision": self.precision}
        if self.states is not None:
            content["states"] = self.states
        return content | {"estimates": self._flat_table().objects()}

    def __repr__(self) -> str:
        return f"<{len(self.estimates):,} estimates of {self.scenario.name!r}>"

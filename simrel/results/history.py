"""One replication's events, in the scenario's own names."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from simrel.engines.interface import Entry, Happening
from simrel.model.plant import Plant
from simrel.results.record import Record


class Event(NamedTuple):
    time: float
    event: str
    of: str
    #: The system's state afterwards: `up`, `failed` or `maintenance`.
    system: str


def named(plant: Plant, entry: Entry) -> Event:
    activity = plant.activities[entry.activity]
    of = activity.stream[-1] if entry.happening >= Happening.CALLED else activity.name
    return Event(entry.time, entry.happening.name.lower(), of, entry.system.word)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Events(Record):
    history: tuple[Event, ...]

    _rows_key = "history"
    _columns: ClassVar = {name: name == "time" for name in Event._fields}

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        return iter(self.history)

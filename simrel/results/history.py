"""One replication's events, in the scenario's own names."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from simrel.engines.interface import (
    OF_BLOCK,
    OF_BUFFER,
    OF_CREW,
    OF_MEMBER,
    OF_SCHEDULE,
    Entry,
    Happening,
)
from simrel.model.plant import Plant
from simrel.results.record import FlatTable, Record


class Event(NamedTuple):
    time: float
    event: str
    of: str
    #: The system's state afterwards: `up`, `failed` or `maintenance`.
    system: str


def event_of(plant: Plant, entry: Entry) -> Event:
    if entry.happening in OF_CREW:
        of = plant.crews[entry.activity].name
    elif entry.happening is Happening.DELIVERY:
        of = plant.stores[entry.activity].name
    elif entry.happening in OF_BUFFER:
        of = plant.buffers[entry.activity].name
    elif entry.happening in OF_SCHEDULE:
        of = ".".join(plant.schedules[entry.activity].path[-2:])
    elif entry.happening in OF_BLOCK:
        of = plant.nodes[entry.activity].name
    else:
        activity = plant.activities[entry.activity]
        of = activity.name
        if entry.happening in OF_MEMBER:
            block = plant.block(activity.node)
            assert block.standby is not None
            member = block.members[block.standby.activities.index(entry.activity)]
            of = plant.nodes[member].name + f" in {block.name}" * (member in plant.swing_spares)
    return Event(entry.time, entry.happening.name.lower(), of, entry.system.word)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TraceRecord(Record):
    history: tuple[Event, ...]

    def _flat_table(self) -> FlatTable:
        return FlatTable(Event._fields, self.history)

    def _content(self) -> dict[str, Any]:
        return {"history": self._flat_table().objects()}

"""From a checked scenario to a plant's capacities, its line and its schedules."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from simrel.model.production import FULL_SCALE, Buffer, Line, Schedule, Station, Varies
from simrel.scenario import schema
from simrel.scenario.checks import capacities
from simrel.scenario.checks.line import buffer_holders, line_of
from simrel.scenario.values.profiles import Profile, mean_within, peak_of

#: A capacity is rounded once for itself, and once each for a derating and a ramp.
_ROUNDINGS_PER_NODE = 4
_SAME_CAPACITY = 1e-13


class OutputBuilder:
    """`document` has its copies written out. `node` gives the index of each name."""

    def __init__(
        self, document: schema.Document, node: Mapping[str, int], in_file: Callable[[str], str]
    ) -> None:
        self.document, self._node, self._in_file = document, node, in_file
        system = document.system
        self._schedules: dict[tuple[Varies, Profile], tuple[tuple[str, ...], list[int]]] = {}
        self._holders, self._names = buffer_holders(document), line_of(document)
        self._buffer_at = {name: at for at, name in enumerate(self._buffer_names())}
        hours = Profile.of_hours(system.hours) if system.hours else None
        if hours:
            self._schedules[Varies.HOURS, hours] = ("system", "hours"), []
        self.demand: float | None = None
        self.scale = 0.0
        if not capacities.has_capacities(document):
            return
        demand = system.demand or capacities.full_capacity(document)
        self.demand, self._peak_demand = mean_within(demand, system.hours), peak_of(demand)
        self._greatest = capacities.greatest_capacities(document)
        self.scale = self._peak_demand
        if capacities.counts_surplus(document):
            self.scale = max([self.scale, *capacities.finite_capacities(document).values()])
            # Whole capacities then stay exact, and so do the times at which buffers fill.
            self.scale = 2.0 ** math.ceil(math.log2(self.scale))
        if isinstance(demand, Profile):
            self._schedules[Varies.DEMAND, demand] = ("system", "demand"), []

    def capacity(self, amount: float | Profile | None, path: tuple[str, ...], node: int) -> int:
        """The node's greatest capacity. A profile is noted among the schedules."""
        if isinstance(amount, Profile):
            self._follow(Varies.CAPACITY, amount, (*path, "capacity"), node)
        return (
            FULL_SCALE if amount is None or not self.demand else self._rounded_up(peak_of(amount))
        )

    def stress(self, amount: float | Profile, path: tuple[str, ...], node: int) -> float:
        """The node's greatest stress. A profile is noted among the schedules."""
        if isinstance(amount, Profile):
            self._follow(Varies.STRESS, amount, (*path, "stress"), node)
        return peak_of(amount)

    def schedules(self) -> tuple[Schedule, ...]:
        rounded = {Varies.DEMAND: self._rounded_down, Varies.CAPACITY: self._rounded_up}
        return tuple(
            Schedule(varies, profile.mapped(rounded.get(varies, float)), path, tuple(nodes))
            for (varies, profile), (path, nodes) in self._schedules.items()
        )

    def next_buffers(self, name: str) -> tuple[tuple[int, ...], range]:
        """Of a block: for each member the first buffer after it, and all the buffers in it."""
        if name not in self._holders:
            return (), range(0)
        members = self.document.blocks.get(name, self.document.system).members
        ends = [self._buffers_in(member).stop for member in members]
        own = self._buffers_in(name)
        firsts = itertools.accumulate(ends, max, initial=own.start)
        next(firsts)
        kept = (at for at, m in zip(firsts, members, strict=True) if m not in self._buffer_at)
        return tuple(kept), own

    def capital_costs(self) -> list[float]:
        return [
            (table.capital_cost or 0) + (table.capital_cost_per_size or 0) * self._size(table)
            for table in self.document.buffers.values()
            if table.capital_cost is not None or table.capital_cost_per_size is not None
        ]

    def line(self) -> Line | None:
        if not self.demand:
            return None
        stations: list[Station] = []
        for buffer, names in self._stages():
            stations += self._stations(names, buffer, len(stations))
        ends_in_buffer = self._stages()[-1][1] == []
        last_buffer = len(self._buffer_at) - 1 if ends_in_buffer else None
        end = len(stations)
        is_held = ends_in_buffer or stations[-1].is_unlimited or not self._buffer_at
        gauges = (end,) if is_held or self.document.system.demand else self._bottlenecks(stations)
        stations.append(Station(None, last_buffer, range(end, end + 1), FULL_SCALE))
        return Line(
            tuple(stations),
            self._buffers(),
            self._rounded_down(self._peak_demand),
            gauges,
            _ROUNDINGS_PER_NODE * len(self._node),
            self.document.system.wear == "output",
        )

    def _follow(self, varies: Varies, profile: Profile, path: tuple[str, ...], node: int) -> None:
        self._schedules.setdefault((varies, profile), (path, []))[1].append(node)

    def _rounded_up(self, capacity: float) -> int:
        """So that capacities which add up to the demand never fall short of it."""
        return math.ceil(min(1, capacity / self.scale) * FULL_SCALE)

    def _rounded_down(self, demand: float) -> int:
        return math.floor(demand / self.scale * FULL_SCALE)

    def _buffer_names(self) -> list[str]:
        return [name for name in self._names if name in self.document.buffers]

    def _buffers_in(self, name: str) -> range:
        if name in self._buffer_at:
            return range(self._buffer_at[name], self._buffer_at[name] + 1)
        if name not in self._holders:
            return range(0)
        members = self.document.blocks.get(name, self.document.system).members
        inner = [each for each in map(self._buffers_in, members) if each]
        return range(inner[0].start, inner[-1].stop)

    def _size(self, table: schema.BufferTable) -> float:
        return table.size.amount * (self.demand or 0 if table.size.is_time else 1)

    def _buffers(self) -> tuple[Buffer, ...]:
        document = self.document
        listed_by = {
            member: self._node[name]
            for name in self._holders
            for member in document.blocks.get(name, document.system).members
        }
        tables = ((name, document.buffers[name]) for name in self._buffer_at)
        return tuple(
            Buffer(name, self._in_file(name), self._size(table), table.start, listed_by[name])
            for name, table in tables
        )

    def _own_capacity(self, name: str) -> float | Profile | None:
        return self.document.blocks.get(name, self.document.system).capacity

    def _has_outlet(self, name: str) -> bool:
        """Whether a block that holds buffers can limit the flow at its end."""
        table = self.document.blocks.get(name, self.document.system)
        return table.capacity is not None or bool(table.maintenance)

    def _stages(self) -> list[tuple[int | None, list[str]]]:
        """Each stage: the buffer before it, and the names of its stations."""
        stages: list[tuple[int | None, list[str]]] = [(None, [])]
        for name in self._names:
            if name in self._buffer_at:
                stages.append((self._buffer_at[name], []))
            elif name not in self._holders or self._has_outlet(name):
                stages[-1][1].append(name)
        return stages

    def _of_station(self, name: str, capacity_of: Mapping[str, float]) -> float:
        if name not in self._holders:
            return capacity_of[name]
        return math.inf if (own := self._own_capacity(name)) is None else peak_of(own)

    def _stations(self, names: list[str], buffer: int | None, first: int) -> list[Station]:
        greatest = [self._of_station(name, self._greatest) for name in names]
        least, stage = min(greatest, default=math.inf), range(first, first + len(names))
        stations = [
            Station(
                self._node[name],
                None,
                stage,
                FULL_SCALE if own < math.inf else self._rounded_up(least),
                is_outlet=name in self._holders,
                is_unlimited=least == math.inf,
            )
            for name, own in zip(names, greatest, strict=True)
        ]
        return [replace(each, buffer=buffer) for each in stations[:1]] + stations[1:]

    def _bottlenecks(self, stations: list[Station]) -> tuple[int, ...]:
        """The first station of each stage whose full capacity is the least."""
        full = capacities.full_capacities(self.document)
        names = [name for _, names in self._stages() for name in names]
        most = [self._of_station(name, full) for name in names]
        slowest = min(most) * (1 + _SAME_CAPACITY)
        tied = (each for each, own in zip(stations, most, strict=True) if own <= slowest)
        return tuple(dict.fromkeys(each.stage.start for each in tied))

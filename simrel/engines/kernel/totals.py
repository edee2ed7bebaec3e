"""Reading `Totals` from the kernel's tables, for many marks and replications at once."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from simrel.engines.interface import Floats, Totals, sums_by, unit_times
from simrel.engines.kernel.records import codes
from simrel.model.plant import Plant
from simrel.model.production import FULL_SCALE

#: The tables that hold tallies.
_TALLIED = (
    *("head", "nodes", "links", "activities", "crews", "stores", "transits", "derived", "counts"),
    *("operating", "line", "shortfall", "stations", "buffers", "losses"),
    *("weighted", "weighted_causes", "weighted_restored"),
)
#: Larger tables take longer to copy than to read.
_MOST_BYTES_COPIED = 200_000
_STORE_TALLIES = ("asked", "found", "ordered", "shelf_time", "waiting_time")
_BUFFER_TALLIES = ("level_time", "time_empty", "time_full", "level")
_FORCED = (
    "largest_unforced",
    "unforced",
    "longest_unforced",
    "events",
    "work",
    "first_failures",
    "time_at_risk",
    "given_up",
)


class Snapshots:
    """The totals of a thread's tables at several moments.

    Small tables are copied and read all at once, as one reading takes longer than a short run.
    """

    def __init__(self, sim: Any, read: Callable[[Any], Totals]) -> None:
        self._tables, self._read = [getattr(sim, name) for name in _TALLIED], read
        self._bytes = [table.view(np.uint8).data for table in self._tables]
        self._is_large = sum(map(len, self._bytes)) > _MOST_BYTES_COPIED
        self._copies, self._count = [bytearray() for _ in _TALLIED], 0
        self._totals: list[Totals] = []

    def take(self) -> None:
        if self._is_large:
            self._totals.append(self._totals_of(self._bytes, 1))
            return
        for copies, table in zip(self._copies, self._bytes, strict=True):
            copies += table
        self._count += 1

    def totals(self) -> Totals:
        """Stacked, in the order in which they were taken."""
        if self._is_large:
            return Totals.joined(self._totals)
        return self._totals_of(self._copies, self._count)

    def _totals_of(self, memory: Sequence[Any], count: int) -> Totals:
        stacks = {
            name: np.ndarray((count, len(table)), table.dtype, rows)
            for name, table, rows in zip(_TALLIED, self._tables, memory, strict=True)
        }
        return self._read(SimpleNamespace(**stacks))


def forced_entries(sim: Any) -> Floats:
    """By `Forced`, on the last axis. The tables may be stacked."""
    weighted, own = sim.weighted[..., 0], sim.nodes["failures"][..., -1]
    others = np.stack([*(weighted[name] for name in _FORCED), own], axis=-1)
    return np.concatenate([weighted["largest"], others], axis=-1)


class TotalsReader:
    """Its methods take tables with a first axis of snapshots, and give stacked totals."""

    def __init__(self, plant: Plant, time_count: int) -> None:
        self.plant, self._time_count = plant, time_count
        self._types = np.array([activity.type.index for activity in plant.activities])
        self._components = np.array(plant.component_of_unit)
        self._reported, self._watched = np.array(plant.reported), np.array(plant.watched)

    def with_branches(self, sim: Any, follows_output: bool) -> Totals:
        """The system's tallies are the weighted ones, and all else is the main history's."""
        totals, weighted, causes = self(sim), sim.weighted[:, 0], sim.weighted_causes
        system, down = totals.time_in[:, 0], weighted["time_in"][:, codes.MAINTENANCE :]
        system[:, codes.FULL] += system[:, codes.MAINTENANCE :].sum(axis=1) - down.sum(axis=1)
        system[:, codes.MAINTENANCE :], totals.failures[:, 0] = down, weighted["failures"]
        totals.restored[:, 0] = sim.weighted_restored
        totals.phases[:, :1] = weighted["phases"][:, None, 1:]
        changes = {name: self._by_type(causes[name]) for name in ("outage_failures", "outage_time")}
        # A plant that is often short shows that by itself, and weights could pass the whole time.
        if self.plant.line and follows_output:
            changes |= self._of_shortfall(weighted, causes["loss"])
        return replace(totals, forced=forced_entries(sim), **changes)

    def _by_type(self, values: Floats) -> Floats:
        return sums_by(self._types, values, len(self.plant.job_types))

    def _of_shortfall(self, short: Any, by_activity: Floats) -> dict[str, Floats]:
        plant, losses = self.plant, np.zeros((len(short), 0))
        per_demand = plant.output_scale / (plant.demand or 1)
        if plant.line:
            losses = np.column_stack([self._by_type(by_activity), short["loss_anyway"]])
        return {
            "shortfall": np.column_stack([short["lost_output"] * per_demand, short["short_time"]]),
            "spells": short["spells"].astype(float),
            "losses": losses * per_demand / FULL_SCALE,
        }

    def __call__(self, sim: Any) -> Totals:
        nodes, activities, links, by_type = sim.nodes, sim.activities, sim.links, self._by_type
        head, crews = sim.head[:, 0], sim.crews[:, : len(self.plant.crews)]
        times_relieved = sums_by(
            links["activity"][0] + 1, links["times_relieved"], len(self._types) + 1
        )
        under_way = np.column_stack([sim.transits["time_under_way"], np.zeros(len(head))])
        split = self._reported if self.plant.splits_downtime else self._reported[:0]
        restored = nodes["restored"][0, self._watched, None] + np.arange(self._time_count + 1)
        return Totals(
            events=head["events"].astype(float),
            lost=head["lost"].astype(float),
            time_in=nodes["time_in"][:, self._reported],
            failures=nodes["failures"][:, self._reported].astype(float),
            unit_times=unit_times(self._components, nodes["time_in"][:, : len(self._components)]),
            restored=sim.counts[:, restored].astype(float),
            jobs=activities["finished"].astype(float),
            reliefs=times_relieved[:, 1:],
            finished=by_type(activities["finished"]),
            worked=by_type(activities["time_in"][..., codes.RUNNING]),
            waited=by_type(activities["time_in"][..., codes.WAITING]),
            outage_failures=by_type(activities["outage_failures"]),
            outage_time=by_type(activities["outage_time"]),
            visits=crews["visits"].astype(float),
            travelled=under_way[:, crews["callouts"][0]],
            stores=np.dstack([sim.stores[name] for name in _STORE_TALLIES]),
            phases=sim.derived["time_in"][:, split, 1:],
            forced=np.zeros((len(head), 0)),
            **self._of_output(sim),
        )

    def _of_output(self, sim: Any) -> dict[str, Floats]:
        plant, head, buffers = self.plant, sim.head[:, 0], sim.buffers[:, : len(self.plant.buffers)]
        unit = plant.output_scale / FULL_SCALE
        stations = sim.stations[:, : sim.line["last_station"][0, 0] + 1 if plant.buffers else 0]
        hours, short = sim.operating[:, 0], sim.shortfall[:, 0]
        closed = head["closed_time"] + (head["now"] - hours["parent_time"]) * (1 - hours["rate"])
        instants = short["short_instants"], short["sampled_instants"]
        return {
            **self._of_shortfall(short, sim.losses["total"]),
            "loss_instants": np.column_stack(instants).astype(float),
            "buffers": np.dstack([buffers[name] for name in _BUFFER_TALLIES]) * [unit, 1, 1, unit],
            "stations": np.dstack([stations["passed"] * unit, stations["time_held"][..., 1:]]),
            "closed": closed,
        }

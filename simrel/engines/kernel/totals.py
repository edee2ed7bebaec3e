"""Reading a replication's `Totals` from the kernel's tables."""

from dataclasses import replace
from typing import Any

import numpy as np

from simrel.engines.interface import Floats, Totals, unit_times
from simrel.engines.kernel.records import codes
from simrel.model.plant import Plant
from simrel.model.production import FULL_SCALE

_STORE_TALLIES = ("asked", "found", "ordered", "shelf_time", "waiting_time")
_BUFFER_TALLIES = ("level_time", "time_empty", "time_full", "level")
_FORCED = (
    "largest_unforced",
    "unforced",
    "events",
    "work",
    "first_failures",
    "time_at_risk",
    "given_up",
)


def forced_entries(sim: Any) -> Floats:
    """By `Forced`."""
    weighted = sim.weighted[0]
    own = sim.nodes[-1]["failures"]
    return np.array([*weighted["largest"], *(weighted[name] for name in _FORCED), own])


class TotalsReader:
    def __init__(self, plant: Plant, time_count: int, new_tables: Any) -> None:
        self.plant, self._time_count = plant, time_count
        self._types = np.array([activity.type.index for activity in plant.activities])
        self._components = np.array(plant.component_of_unit)
        self._reported, self._watched = np.array(plant.reported), np.array(plant.watched)
        #: Tallies that never change in this plant are read once.
        self._no_output: dict[str, Floats] = {}
        if not (plant.line or plant.has_production):
            self._no_output = self._of_output(new_tables)

    def with_branches(self, sim: Any) -> Totals:
        """The system's tallies are the weighted ones, and all else is the main history's."""
        plant, totals, weighted, causes = (
            self.plant,
            self(sim),
            sim.weighted[0],
            sim.weighted_causes,
        )
        system, down = totals.time_in[0], weighted["time_in"][codes.MAINTENANCE :]
        system[codes.FULL] += system[codes.MAINTENANCE :].sum() - down.sum()
        system[codes.MAINTENANCE :], totals.failures[0] = down, weighted["failures"]
        totals.restored[0], totals.phases[:1] = sim.weighted_restored, weighted["phases"][1:]
        changes = {name: self._by_type(causes[name]) for name in ("outage_failures", "outage_time")}
        # A plant that is often short shows that by itself, and weights could pass the whole time.
        if plant.line and sim.forcing[0]["follows_output"]:
            changes |= self._of_shortfall(weighted, causes["loss"])
        return replace(totals, forced=forced_entries(sim), **changes)

    def _by_type(self, values: Floats) -> Floats:
        return np.bincount(self._types, values, len(self.plant.job_types)).astype(float)

    def _of_shortfall(self, short: Any, by_activity: Floats) -> dict[str, Floats]:
        plant, losses = self.plant, np.zeros(0)
        per_demand = plant.output_scale / (plant.demand or 1)
        if plant.line:
            losses = np.append(self._by_type(by_activity), short["loss_anyway"])
        return {
            "shortfall": np.array([short["lost_output"] * per_demand, short["short_time"]]),
            "spells": np.array(short["spells"], float),
            "losses": losses * per_demand / FULL_SCALE,
        }

    def __call__(self, sim: Any) -> Totals:
        activities, links, by_type = sim.activities, sim.links, self._by_type
        head, stores, crews = sim.head[0], sim.stores, sim.crews[: len(self.plant.crews)]
        times_relieved = np.bincount(
            links["activity"] + 1, links["times_relieved"], len(activities) + 1
        )
        under_way = np.append(sim.transits["time_under_way"], 0)
        split = self._reported if self.plant.splits_downtime else self._reported[:0]
        restored = sim.nodes["restored"][self._watched, None] + np.arange(self._time_count + 1)
        return Totals(
            events=np.array(head["events"], float),
            lost=np.array(head["lost"], float),
            time_in=sim.nodes["time_in"][self._reported],
            failures=sim.nodes["failures"][self._reported].astype(float),
            unit_times=unit_times(self._components, sim.nodes["time_in"][: len(self._components)]),
            restored=sim.counts[restored].astype(float),
            jobs=activities["finished"].astype(float),
            reliefs=times_relieved[1:].astype(float),
            finished=by_type(activities["finished"]),
            worked=by_type(activities["time_in"][:, codes.RUNNING]),
            waited=by_type(activities["time_in"][:, codes.WAITING]),
            outage_failures=by_type(activities["outage_failures"]),
            outage_time=by_type(activities["outage_time"]),
            visits=crews["visits"].astype(float),
            travelled=under_way[crews["callouts"]],
            stores=np.column_stack([stores[name] for name in _STORE_TALLIES]),
            phases=sim.derived["time_in"][split, 1:],
            **self._no_output or self._of_output(sim),
        )

    def _of_output(self, sim: Any) -> dict[str, Floats]:
        plant, head, buffers = self.plant, sim.head[0], sim.buffers[: len(self.plant.buffers)]
        unit = plant.output_scale / FULL_SCALE
        stations = sim.stations[: sim.line[0]["last_station"] + 1 if plant.buffers else 0]
        hours, short = sim.operating[0], sim.shortfall[0]
        closed = head["closed_time"] + (head["now"] - hours["parent_time"]) * (1 - hours["rate"])
        return {
            **self._of_shortfall(short, sim.losses["total"]),
            "loss_instants": np.array([short["short_instants"], short["sampled_instants"]], float),
            "buffers": np.column_stack([buffers[name] for name in _BUFFER_TALLIES])
            * [unit, 1, 1, unit],
            "stations": np.column_stack([stations["passed"] * unit, stations["time_held"][:, 1:]]),
            "closed": np.array(closed),
        }

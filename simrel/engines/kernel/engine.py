"""The compiled engine, as Python sees it: it checks and allocates, and the kernel fills."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np

from simrel.engines.interface import (
    Account,
    Entry,
    Floats,
    Happening,
    History,
    Samples,
    Totals,
    unit_times,
)
from simrel.engines.kernel import records
from simrel.engines.kernel.event_budget import default_events
from simrel.engines.kernel.jit.pointers import sim_for
from simrel.engines.kernel.layout.tables import Layout
from simrel.engines.kernel.replications import ENTRY_POINTS
from simrel.model.plant import Condition, Plant
from simrel.model.production import FULL_SCALE

_MOST_EVENTS = 1 << 62
_STORE_TALLIES = ("asked", "found", "ordered", "shelf_time", "waiting_time")
_BUFFER_TALLIES = ("level_time", "time_empty", "time_full", "level")


class KernelEngine:
    parallel = True

    def __init__(
        self,
        plant: Plant,
        seed: int,
        times: Sequence[float] = (),
        on_compile: Callable[[bool], None] = lambda kept: None,
    ) -> None:
        self.plant, self.seed, self.times, self.on_compile = plant, seed, times, on_compile
        self.layout = Layout(plant, times)
        self.default_events = default_events(plant)
        self._lock, self._is_prepared = threading.Lock(), False
        self._of_thread = threading.local()
        self.halt = np.zeros(1, np.bool_)
        self._types = np.array([activity.type.index for activity in plant.activities])
        self._components = np.array(plant.component_of_unit)
        self._reported, self._watched = np.array(plant.reported), np.array(plant.watched)
        #: Tallies that never change in this plant are read once.
        self._no_output: dict[str, Floats] = {}
        if not (plant.line or plant.has_production):
            self._no_output = self._of_output(self.layout.tables(self.layout.fresh, 0))

    def interrupt(self) -> None:
        self.halt[0] = True

    def follow(self, replication: int, marks: Sequence[int]) -> list[Totals]:
        tables = self._tables()
        totals: list[Totals] = []
        for mark in marks:
            tables.run(
                range(replication, replication + 1),
                [math.inf],
                mark,
                resume=bool(totals),
                tallies_all=True,
                is_long_run=True,
            )
            totals.append(self._totals(tables.sim))
        return totals

    def sample(
        self,
        replications: range,
        stops: Sequence[float],
        max_events: int,
        until_failure: bool,
        with_accounts: bool = False,
    ) -> Samples:
        switches = dict.fromkeys(["with_accounts", "tallies_all"], with_accounts)
        return self._tables().run(
            replications, stops, max_events, until_failure=until_failure, **switches
        )

    def history(self, replication: int, horizon: float, max_events: int) -> History:
        room = 4096
        while True:
            tables = self._tables(history_room=room)
            samples = tables.run(range(replication, replication + 1), [horizon], max_events)
            if (count := tables.sim.head["history_count"][0]) < room:
                break
            room *= 8
        entries = [
            Entry(time, Happening(happening), activity, Condition(system))
            for time, happening, activity, system in tables.sim.history[:count].tolist()
        ]
        return History(entries, samples.events, complete=not samples.cut_off)

    def _tables(self, history_room: int = 0) -> "_Tables":
        with self._lock:
            if not self._is_prepared:
                first = _Tables(self, history_room)
                first.run(range(1), [0], 0, prepare=True)
                self.layout.fresh, self._is_prepared = first.state, True
        if history_room:
            return _Tables(self, history_room)
        # A thread keeps its tables, as setting them up takes as long as thousands of events.
        if not hasattr(self._of_thread, "tables"):
            self._of_thread.tables = _Tables(self, history_room)
        return cast(_Tables, self._of_thread.tables)

    def _totals(self, sim: Any) -> Totals:
        def by_type(values: Floats) -> Floats:
            return np.bincount(self._types, values, len(self.plant.job_types)).astype(float)

        activities, links = sim.activities, sim.links
        head, stores, crews = sim.head[0], sim.stores, sim.crews[: len(self.plant.crews)]
        times_relieved = np.bincount(
            links["activity"] + 1, links["times_relieved"], len(activities) + 1
        )
        under_way = np.append(sim.transits["time_under_way"], 0)
        split = self._reported if self.plant.splits_downtime else self._reported[:0]
        restored = sim.nodes["restored"][self._watched, None] + np.arange(len(self.times) + 1)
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
            worked=by_type(activities["time_in"][:, records.RUNNING]),
            waited=by_type(activities["time_in"][:, records.WAITING]),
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
        unit, per_demand = plant.output_scale / FULL_SCALE, plant.output_scale / (plant.demand or 1)
        stations = sim.stations[: sim.line[0]["last_station"] + 1 if plant.buffers else 0]
        losses, hours, short = np.zeros(0), sim.operating[0], sim.shortfall[0]
        if plant.line:
            by_type = np.bincount(self._types, sim.losses["total"], len(plant.job_types))
            losses = np.append(by_type, short["loss_anyway"]) * per_demand / FULL_SCALE
        closed = head["closed_time"] + (head["now"] - hours["parent_time"]) * (1 - hours["rate"])
        return {
            "shortfall": np.array([short["lost_output"] * per_demand, short["short_time"]]),
            "spells": np.array(short["spells"], float),
            "losses": losses,
            "loss_instants": np.array([short["short_instants"], short["sampled_instants"]], float),
            "buffers": np.column_stack([buffers[name] for name in _BUFFER_TALLIES])
            * [unit, 1, 1, unit],
            "stations": np.column_stack([stations["passed"] * unit, stations["time_held"][:, 1:]]),
            "closed": np.array(closed),
        }


class _Tables:
    """One thread's copy of the tables."""

    def __init__(self, engine: KernelEngine, history_room: int) -> None:
        layout = engine.layout
        self.engine, self.state = engine, layout.copy_of(layout.fresh)
        self.sim = layout.tables(self.state, history_room)
        build = layout.build._replace(keeps_history=history_room > 0)
        self._handle, self._run = sim_for(self.sim, build), ENTRY_POINTS[build]

    def run(
        self, replications: range, stops: Sequence[float], max_events: int, **switches: bool
    ) -> Samples:
        engine, call = self.engine, self.sim.call
        call[...] = 0
        for name, value in {
            "seed": engine.seed,
            "first_replication": replications.start,
            "replications": len(replications),
            "max_events": min(max_events, _MOST_EVENTS),
            "history_room": len(self.sim.history),
            "watched": engine.layout.watched,
            **switches,
        }.items():
            call[name] = value
        sums = np.zeros(
            (len(replications), len(stops), 4 + len(Account) * switches.get("with_accounts", 0))
        )
        flags = np.zeros((len(replications), len(stops), len(engine.plant.watched), 2), np.bool_)
        arguments = (
            *(self._handle, self.state, engine.layout.fresh, np.array(stops, float)),
            *(sums.reshape(-1), flags.reshape(-1), engine.halt),
        )
        self._run.ready(arguments, engine.on_compile)(*arguments)
        done = call[0]
        sums, flags = sums[: done["started"]], flags[: done["started"]]
        return Samples(
            events=int(done["events"]),
            cut_off=bool(done["cut_off"]),
            uptime=sums[..., 0],
            downtime=sums[..., 1],
            failures=sums[..., 2],
            is_down=flags[..., 0],
            has_failed=flags[..., 1],
            closed=sums[..., 3],
            accounts=sums[..., 4:],
        )

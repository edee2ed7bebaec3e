"""Each thread's copy of a plant's tables, and the call into the compiled code."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np

from simrel.engines.forcing import AtStop, Tuning
from simrel.engines.interface import Account, Samples
from simrel.engines.kernel.jit.pointers import sim_for
from simrel.engines.kernel.layout.tables import Layout
from simrel.engines.kernel.records.dtypes import Array
from simrel.engines.kernel.replications import ENTRY_POINTS
from simrel.engines.kernel.totals import forced_entries

_MOST_EVENTS = 1 << 62
_WEIGHTED = ("weighted", "weighted_causes", "weighted_stops", "weighted_restored")


class Runner:
    """Hands out the tables of one layout. Setting `halt` makes every call return soon."""

    def __init__(
        self, layout: Layout, seed: int, halt: Array, on_compile: Callable[[bool], None]
    ) -> None:
        self.layout, self.seed, self.halt, self.on_compile = layout, seed, halt, on_compile
        self._lock, self._is_prepared = threading.Lock(), False
        self._of_thread = threading.local()

    def new_tables(self, history_room: int = 0, stop_count: int = 1) -> "Tables":
        with self._lock:
            if not self._is_prepared:
                first, layout = Tables(self, history_room, stop_count), self.layout
                first.run(range(1), [0], 0, prepare=True)
                layout.fresh, self._is_prepared = first.state, True
                layout.of_forcing = {name: getattr(first.sim, name) for name in layout.of_forcing}
        return Tables(self, history_room, stop_count)

    def own_tables(self, stop_count: int = 1) -> "Tables":
        """A thread keeps its tables, as setting them up takes as long as thousands of events."""
        kept = vars(self._of_thread)
        if (name := str(stop_count)) not in kept:
            kept[name] = self.new_tables(stop_count=stop_count)
        return cast(Tables, kept[name])


class Tables:
    def __init__(self, runner: Runner, history_room: int, stop_count: int) -> None:
        layout = runner.layout
        self._runner, self.state = runner, layout.copy_of(layout.fresh)
        self.sim = layout.tables(self.state, history_room, stop_count)._replace(halt=runner.halt)
        self._build = layout.build._replace(keeps_history=history_room > 0)
        self._handle, self._run = sim_for(self.sim, self._build), ENTRY_POINTS[self._build]

    def reset_forcing(self, tuning: Tuning, stops: Sequence[float], **settings: Any) -> None:
        """Take that tuning, and clear the weighted tallies."""
        sim = self.sim
        for name in _WEIGHTED:
            getattr(sim, name)[...] = 0
        sim.weighted_stops["time"] = stops
        sim.class_keys[: len(tuning.keys)] = tuning.keys
        sim.branch_rates[: tuning.rates.size] = tuning.rates.ravel()
        sim.level_rates[:], sim.duties["is_unusual"] = tuning.level_rates, tuning.unusual_duties
        names = (
            "least_importance",
            "awaits_return",
            "follows_output",
            "greatest_rate",
            "work_per_event",
            "every",
        )
        own = {name: getattr(tuning, name) for name in names}
        self.steer(class_count=len(tuning.keys), stop_count=len(stops), **own, **settings)

    def steer(self, **settings: Any) -> None:
        for name, value in settings.items():
            self.sim.forcing[name] = value

    def follow(self, replication: int, mark: int, resume: bool) -> Samples:
        """A replication of the long run, until its events reach the mark."""
        switches = {"resume": resume, "tallies_all": True, "is_long_run": True}
        return self.run(range(replication, replication + 1), [math.inf], mark, **switches)

    def run(
        self, replications: range, stops: Sequence[float], max_events: int, **switches: bool
    ) -> Samples:
        runner, call, is_forced = self._runner, self.sim.call, self._build.is_forced
        call[...] = 0
        for name, value in {
            "seed": runner.seed,
            "first_replication": replications.start,
            "replications": len(replications),
            "max_events": min(max_events, _MOST_EVENTS),
            "history_room": len(self.sim.history),
            "watched": runner.layout.watched,
            "fleets": runner.layout.fleets,
            "fleet_count": runner.layout.fleet_count,
            **switches,
        }.items():
            call[name] = value
        shape, width = (len(replications), len(stops)), 4
        width += (len(Account) + runner.layout.fleet_count) * switches.get("with_accounts", 0)
        sums = np.zeros((*shape, width + len(AtStop) * is_forced))
        flags = np.zeros((*shape, runner.layout.watched_count, 2), np.bool_)
        arguments = (
            *(self._handle, self.state, runner.layout.fresh, np.array(stops, float)),
            *(sums.reshape(-1), flags.reshape(-1), runner.halt),
        )
        self._run.ready(arguments, runner.on_compile)(*arguments)
        done = call[0]
        sums, flags = sums[: done["started"]], flags[: done["started"]]
        if is_forced:
            since_start = slice(width, width + AtStop.IS_DOWN)
            sums[..., since_start] = sums[..., since_start].cumsum(axis=1)
        return Samples(
            events=int(done["events"]),
            cut_off=bool(done["cut_off"]),
            uptime=sums[..., 0],
            downtime=sums[..., 1],
            failures=sums[..., 2],
            is_down=flags[..., 0],
            has_failed=flags[..., 1],
            closed=sums[..., 3],
            accounts=sums[..., 4:width],
            weighted=sums[..., width:] if is_forced else None,
            forced=forced_entries(self.sim) if is_forced else None,
        )

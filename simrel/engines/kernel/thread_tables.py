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
from simrel.engines.kernel.records.dtypes import Array, table
from simrel.engines.kernel.records.sim import Call
from simrel.engines.kernel.replications import ENTRY_POINTS
from simrel.engines.kernel.totals import forced_entries

_MOST_EVENTS = 1 << 62
#: At each stop: the up time, the down time, the failures, and the time outside the hours.
_SUMS = 4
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
        self._without_stops = self._room(1, [math.inf], _SUMS)
        row = {"seed": runner.seed, "history_room": history_room, "watched": layout.watched}
        row |= {"fleets": layout.fleets, "fleet_count": layout.fleet_count}
        self._blank_call = table(Call, [row]).view(np.uint8)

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

    def follow(self, replication: int, mark: int, resume: bool) -> int:
        """A replication of the long run, until its events reach the mark. It returns them."""
        switches = {"resume": resume, "tallies_all": True, "is_long_run": True}
        self._call(range(replication, replication + 1), mark, switches, *self._without_stops)
        return int(self.sim.call["events"][0])

    def run(
        self, replications: range, stops: Sequence[float], max_events: int, **switches: bool
    ) -> Samples:
        is_forced, width = self._build.is_forced, _SUMS
        width += (len(Account) + self._runner.layout.fleet_count) * switches.get("with_accounts", 0)
        times, sums, flags = self._room(len(replications), stops, width)
        self._call(replications, max_events, switches, times, sums, flags)
        done = self.sim.call[0]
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
            accounts=sums[..., _SUMS:width],
            weighted=sums[..., width:] if is_forced else None,
            forced=forced_entries(self.sim) if is_forced else None,
        )

    def _room(self, count: int, stops: Sequence[float], width: int) -> tuple[Array, Array, Array]:
        """The stops, and room for the sums and the flags of so many replications."""
        sums = np.zeros((count, len(stops), width + len(AtStop) * self._build.is_forced))
        flags = np.zeros((count, len(stops), self._runner.layout.watched_count, 2), np.bool_)
        return np.array(stops, float), sums, flags

    def _call(
        self,
        replications: range,
        max_events: int,
        switches: dict[str, bool],
        stops: Array,
        sums: Array,
        flags: Array,
    ) -> None:
        runner, call = self._runner, self.sim.call
        call.view(np.uint8)[:] = self._blank_call
        call["first_replication"], call["replications"] = replications.start, len(replications)
        call["max_events"] = min(max_events, _MOST_EVENTS)
        for name, value in switches.items():
            call[name] = value
        arguments = (
            *(self._handle, self.state, runner.layout.fresh, stops),
            *(sums.reshape(-1), flags.reshape(-1), runner.halt),
        )
        self._run.ready(arguments, runner.on_compile)(*arguments)

"""The compiled engine, as Python sees it: it checks and allocates, and the kernel fills."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from simrel.engines.forcing import Pilot, RoughTimes, Tuning
from simrel.engines.interface import Entry, Happening, History, Marks, Samples, Totals
from simrel.engines.kernel.event_budget import default_events
from simrel.engines.kernel.layout.tables import Layout
from simrel.engines.kernel.pilot.rounds import PilotRun
from simrel.engines.kernel.thread_tables import Runner
from simrel.engines.kernel.totals import Snapshots, TotalsReader
from simrel.model.plant import Condition, Plant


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
        self.halt = np.zeros(1, np.bool_)
        self._plain = Runner(self.layout, seed, self.halt, on_compile)
        self._forced: dict[RoughTimes, Runner] = {}
        self._lock = threading.Lock()
        self._totals = TotalsReader(plant, len(times))

    def interrupt(self) -> None:
        self.halt[0] = True

    def follow(self, replication: int, marks: Sequence[int]) -> list[Totals]:
        return [totals[0] for totals in self.follow_several({replication: marks})]

    def follow_several(self, marks: Marks) -> list[Totals]:
        tables = self._plain.own_tables()
        snapshots = Snapshots(tables.sim, self._totals)
        for replication, own in marks.items():
            for at, mark in enumerate(own):
                tables.follow(replication, mark, resume=at > 0)
                snapshots.take()
        return _by_mark(snapshots.totals(), marks)

    def sample(
        self,
        replications: range,
        stops: Sequence[float],
        max_events: int,
        until_failure: bool,
        with_accounts: bool = False,
    ) -> Samples:
        switches = dict.fromkeys(["with_accounts", "tallies_all"], with_accounts)
        return self._plain.own_tables().run(
            replications, stops, max_events, until_failure=until_failure, **switches
        )

    def history(self, replication: int, horizon: float, max_events: int) -> History:
        room = 4096
        while True:
            tables = self._plain.new_tables(history_room=room)
            samples = tables.run(range(replication, replication + 1), [horizon], max_events)
            if (count := tables.sim.head["history_count"][0]) < room:
                break
            room *= 8
        entries = [
            Entry(time, Happening(happening), activity, Condition(system))
            for time, happening, activity, system in tables.sim.history[:count].tolist()
        ]
        return History(entries, samples.events, complete=not samples.cut_off)

    def tune(
        self, rough: RoughTimes, horizon: float | None, precision: float, most_work: float
    ) -> Pilot:
        """Learn how to spend branches on the long run, or on a mission. Work counts in events."""
        runner = self._forcing(rough)
        return PilotRun(runner, rough, horizon, most_work).learn(precision)

    def follow_forced(
        self, marks: Marks, tuning: Tuning, most_work: float, warm_up_effort: float
    ) -> list[Totals]:
        """Like `follow_several`. Before the first mark it spawns that share of the branches."""
        tables = self._forcing(tuning.rough).own_tables()
        read = partial(self._totals.with_branches, follows_output=tuning.follows_output)
        snapshots = Snapshots(tables.sim, read)
        for replication, own in marks.items():
            tables.reset_forcing(tuning, [math.inf], most_work=most_work, last_event=own[-1])
            for at, mark in enumerate(own):
                tables.steer(effort=tuning.effort * (1 if at else warm_up_effort))
                tables.follow(replication, mark, resume=at > 0)
                snapshots.take()
        return _by_mark(snapshots.totals(), marks)

    def sample_forced(
        self,
        replications: range,
        stops: Sequence[float],
        most_work: int,
        tuning: Tuning,
        with_accounts: bool,
    ) -> Samples:
        """Like `sample`, to the last stop."""
        tables = self._forcing(tuning.rough).own_tables(len(stops))
        tables.reset_forcing(tuning, stops, effort=tuning.effort, most_work=2 * most_work)
        return tables.run(
            replications, stops, most_work, tallies_all=True, with_accounts=with_accounts
        )

    def _forcing(self, rough: RoughTimes) -> Runner:
        with self._lock:
            if rough not in self._forced:
                layout = Layout(self.plant, self.times, rough)
                self._forced[rough] = Runner(layout, self.seed, self.halt, self.on_compile)
            return self._forced[rough]


def _by_mark(totals: Totals, marks: Marks) -> list[Totals]:
    """From those of each replication's marks in turn."""
    count = len(totals.events) // len(marks)
    return [totals[at::count] for at in range(count)]

"""The SimPy engine, as estimation sees it."""

import math
from collections.abc import Sequence

import numpy as np
import simpy

from simrel.engines.interface import Account, History, Marks, Samples, Totals
from simrel.engines.reference.replication import Replication
from simrel.engines.reference.timers import TICK
from simrel.model.fleets import fleets
from simrel.model.plant import Plant


class ReferenceEngine:
    parallel = False

    def __init__(self, plant: Plant, seed: int, times: Sequence[float] = ()) -> None:
        self.plant, self.seed, self.times = plant, seed, times
        self.default_events = _default_events(plant)
        self._interrupted = False

    def interrupt(self) -> None:
        self._interrupted = True

    def follow(self, replication: int, marks: Sequence[int]) -> list[Totals]:
        run = self._start(replication, finds_causes=True)
        totals = []
        for mark in marks:
            self._advance(run, math.inf, mark)
            totals.append(run.totals())
        return totals

    def follow_several(self, marks: Marks) -> list[Totals]:
        by_mark = zip(*(self.follow(*each) for each in marks.items()), strict=True)
        return [Totals.combine(lambda *tallies: np.array(tallies), *each) for each in by_mark]

    def sample(
        self,
        replications: range,
        stops: Sequence[float],
        max_events: int,
        until_failure: bool,
        with_accounts: bool = False,
    ) -> Samples:
        system, watched = self.plant.system, self.plant.watched
        events, cut_off = 0, False
        time_in, failures, is_down, closed, accounts = [], [], [], [], []
        for replication in replications:
            run = self._start(replication, with_accounts=with_accounts)
            tallies = run.state.tallies
            for stop in stops:
                cut_off = not self._advance(run, stop, max_events - events, until_failure)
                time_in.append(tallies.conditions.times(system))
                failures.append([tallies.failures[node] for node in watched])
                is_down.append([not run.state.conditions[node].up for node in watched])
                closed.append(run.state.hours.closed * TICK)
                accounts.append(run.accounts.totals() if run.accounts else [])
            events += tallies.events
            if cut_off or self._interrupted:
                break
        width = len(Account) + len(fleets(self.plant))
        spent = np.reshape(time_in, (-1, len(stops), 4))
        counts = np.reshape(failures, (-1, len(stops), len(watched))).astype(float)
        return Samples(
            events=events,
            cut_off=cut_off,
            uptime=spent[..., :2].sum(axis=-1),
            downtime=spent[..., 2:].sum(axis=-1),
            failures=counts[..., 0],
            is_down=np.reshape(is_down, counts.shape),
            has_failed=counts > 0,
            closed=np.reshape(closed, spent.shape[:2]),
            accounts=np.reshape(accounts, (*spent.shape[:2], width * with_accounts)),
        )

    def history(self, replication: int, horizon: float, max_events: int) -> History:
        run = self._start(replication)
        run.history = []
        complete = self._advance(run, horizon, max_events)
        return History(run.history, run.state.tallies.events, complete)

    def _start(self, replication: int, **tallies: bool) -> Replication:
        return Replication(
            simpy.Environment(), self.plant, self.seed, replication, self.times, **tallies
        )

    def _advance(
        self, run: Replication, until: float, max_events: int, until_failure: bool = False
    ) -> bool:
        def must_stop() -> bool:
            return run.state.tallies.events >= max_events or self._interrupted

        env = run.state.env
        return bool(env.run(env.process(run.advance(until, must_stop, until_failure))))


def _default_events(plant: Plant) -> int:
    """Fewer for a large plant, in which one event may stop every unit or reach a wide block."""
    return max(100, 40_000_000 // (100 + len(plant.nodes) + len(plant.activities)))

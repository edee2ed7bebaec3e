"""The pilot run of forced failures. It learns, in rounds, how many branches each class should get.

A class gets them in proportion to its chance times the root mean square of its value, over the root
of its cost (Neyman's allocation). Some are spread evenly over all classes that could matter, so
that a value which was misjudged is found out.
"""

import math
from dataclasses import replace

import numpy as np

from simrel.engines.forcing import Pilot, RoughTimes, Target, Tuning
from simrel.engines.interface import Floats
from simrel.engines.kernel.forcing_records import CELLS
from simrel.engines.kernel.thread_tables import Runner

#: Its replications have numbers that no estimate uses.
_FIRST_REPLICATION = 1 << 48
#: The branches get this many times the work of the main history.
_BRANCH_SHARE = 3.0
#: The main history may be at a forced level of importance, or unsettled, for these shares of time.
_MOST_FORCED, _MOST_UNSETTLED = 0.25, 0.5
#: The shares of the work that are spread evenly, while it learns and afterwards.
_EVEN_IN_PILOT, _EVEN_AFTERWARDS = 0.6, 0.2
#: A class could matter if its chance is within this factor of that of the system's failures.
_COULD_MATTER = 1e3
_GROWTH, _FEWEST_ROUNDS = 1.6, 6
#: The first round has the work of this many copies of the state.
_FIRST_ROUND = 200
#: It goes on until it has had this share of the work that the precision seems to need...
_SHARE_OF_RUN = 0.04
#: ...and until a round has this many branches in each cell that could matter, on average.
_PER_CELL = 8
#: Each round keeps this share of the weight of what the earlier ones have learned.
_REMEMBERED = 0.3
#: Looking for failures may cost a main history about this much for each of its events.
_LOOKING = 4.0
#: Handing a replication of a mission to Python costs as much as this many events.
_PER_REPLICATION = 8


class PilotRun:
    def __init__(
        self, runner: Runner, rough: RoughTimes, horizon: float | None, most_work: float
    ) -> None:
        self._tables, self._halt = runner.new_tables(), runner.halt
        self._sim, self._horizon, self._most_work = self._tables.sim, horizon, most_work
        self._tuning, self._copy_work = Tuning(rough), float(self._sim.forcing["copy_work"][0])
        self._start_work = self._copy_work + _PER_REPLICATION + len(self._sim.activities)
        self._work, self._events, self._replication = 0.0, 0, _FIRST_REPLICATION
        #: The events of main histories, and their work, with the earlier rounds discounted. A
        #: mission's start counts as events.
        self._main_events, self._main_work, self._mission_work = 0.0, 0.0, 1.0
        #: By `Target`, over the same rounds: what was expected from the cells' values.
        self._totals, self._unforced = np.zeros(len(Target)), np.zeros(2)

    def learn(self, precision: float) -> Pilot:
        self._survey()
        work, rounds = _FIRST_ROUND * (self._copy_work + 8), 0
        while self._work + work <= self._most_work and not self._halt[0]:
            seen = self._round(work)
            self._tuning, even_work = self._tuned(_EVEN_IN_PILOT)
            work, rounds = work * _GROWTH, rounds + 1
            variances = self._variances(self._tuning)
            needed = (2 / precision) ** 2 * variances[np.isfinite(variances)].max(initial=0)
            expected = self._totals / self._main_events
            # The values are learned from the deepest branches up, which takes some rounds.
            agrees = seen.any() and ((seen < 2 * expected) | (seen == 0)).all()
            is_enough = self._work > _SHARE_OF_RUN * needed and work > _PER_CELL * even_work
            if rounds >= _FEWEST_ROUNDS and agrees and is_enough:
                break
        if not rounds:
            return Pilot(self._tuning, self._events, self._work, np.full(3, np.inf), np.inf, 0.0)
        tuning, failures = self._tuned(_EVEN_AFTERWARDS)[0], self._totals[Target.FAILURES]
        with np.errstate(all="ignore"):
            per_failure = self._main_events / failures
            unforced = np.nan_to_num(self._unforced[0] / failures, nan=0, posinf=1)
        variances = self._variances(tuning)
        return Pilot(tuning, self._events, self._work, variances, per_failure, min(1, unforced))

    def _run(self, events: float, most_work: float, **settings: bool) -> float:
        """About so many events of main histories. Returns how many it were."""
        tables, head, weighted = self._tables, self._sim.head, self._sim.weighted[0]
        before = 0 if self._horizon else int(head["events"][0])
        last = before + max(1, int(events))
        flags = dict.fromkeys(["is_surveying", "is_learning", "spawns"], False) | settings
        stops = [self._horizon or math.inf]
        limits = {"most_work": most_work, "last_event": 0 if self._horizon else last}
        tables.reset_forcing(self._tuning, stops, **limits, **flags)
        if self._horizon:
            count = math.ceil(events / max(self._start_work, self._mission_work))
            numbers = range(self._replication, self._replication + count)
            samples = tables.run(numbers, stops, int(most_work), tallies_all=True)
            starts, taken = self._start_work * len(samples.uptime), samples.events
            self._replication, self._mission_work = numbers.stop, (taken + starts) / count
        else:
            starts, taken = 0.0, tables.follow(self._replication, last, before > 0).events - before
        weighted["main_work"] += starts
        self._work += weighted["work"] + starts
        self._events += taken + int(weighted["events"])
        return max(1.0, taken + starts)

    def _survey(self) -> None:
        """Warm up, and see which states are usual."""
        sim, left = self._sim, self._most_work / 4
        events, forcing = min(500 + 4 * len(sim.activities), left / 8), sim.forcing[0]
        while not self._horizon and self._work + 4 * events < left and not self._halt[0]:
            self._run(events, left, is_surveying=True)
            if sim.head["origin"][0] + sim.head["now"][0] >= self._tuning.rough.warm_up:
                break
            events *= 2
        sim.time_by_importance[:], forcing["surveyed"], forcing["unsettled"] = 0, 0, 0
        self._run(min(events, 500 + 4 * len(sim.activities)), left, is_surveying=True)
        from_octave = sim.time_by_importance[::-1].cumsum()[::-1]
        octave = max(1, int(np.argmax(from_octave <= _MOST_FORCED * forcing["surveyed"])))
        self._tuning = replace(
            self._tuning,
            # It lies a little off the octave, so that no chance of exactly 1 ties with it.
            least_importance=math.ldexp(1.001, octave - 1023),
            awaits_refills=bool(forcing["unsettled"] <= _MOST_UNSETTLED * forcing["surveyed"]),
        )

    def _round(self, work: float) -> Floats:
        """Returns what the weighted tallies came to, by `Target`, for an event of a main history."""
        sim, main = self._sim, self._sim.histories[0]
        cells = sim.cells[: len(self._tuning.keys) * CELLS]
        cells["chance"] *= _REMEMBERED
        cells["count"] *= _REMEMBERED
        main["value"] = 0
        per_event = self._tuning.work_per_event if self._main_events else 4 * (self._copy_work + 8)
        events = self._run(work / per_event, 2 * work, is_learning=True, spawns=True)
        weighted = sim.weighted[0]
        self._main_events = _REMEMBERED * self._main_events + events
        self._main_work = _REMEMBERED * self._main_work + weighted["main_work"]
        self._totals = _REMEMBERED * self._totals + main["value"]
        self._unforced[0] = _REMEMBERED * self._unforced[0] + weighted["unforced"]
        self._unforced[1] = weighted["largest_unforced"]
        return np.array([weighted["time_in"].sum(), weighted["failures"], weighted["lost_output"]]) / events

    def _cells(self) -> tuple[Floats, Floats, Floats]:
        """By cell: its chance for an event of a main history, its cost, and by `Target` the mean
        square of its value as a share of that of such an event."""
        cells = self._sim.cells[: self._sim.forcing["class_count"][0] * CELLS]
        costs = np.where(cells["count"] > 0, cells["work"], 2 * self._copy_work + 8)
        means = np.where(self._totals > 0, self._totals / self._main_events, np.inf)
        return cells["chance"] / self._main_events, costs, (np.sqrt(cells["square"]) / means) ** 2

    def _tuned(self, even_share: float) -> tuple[Tuning, float]:
        """Also returns the work of one branch in each cell that could matter."""
        chances, costs, squares = self._cells()
        main_work = self._main_work / self._main_events
        every = self._tuning.every * max(0.5, main_work / (2 * _LOOKING))
        budget = _BRANCH_SHARE * main_work
        failures = self._totals[Target.FAILURES] / self._main_events
        greatest = _COULD_MATTER / failures if failures > 0 else np.inf
        could_matter = np.minimum(1, chances * min(greatest, 1e300))
        by_value = chances * np.sqrt(squares.sum(axis=1) * costs)
        even_share = even_share if by_value.any() else 1.0
        shares = even_share * _shares(could_matter) + (1 - even_share) * _shares(by_value)
        rates = np.divide(budget * shares / costs, chances, out=0 * chances, where=chances > 0)
        keys = self._sim.class_keys[: len(rates) // CELLS].copy()
        tuning = replace(
            self._tuning,
            keys=keys,
            rates=rates.reshape(-1, CELLS),
            greatest_rate=greatest * budget / (2 * self._copy_work + 8) / max(1, could_matter.sum()),
            work_per_event=main_work + budget,
            every=1.0 if self._horizon else min(max(1.0, every), 1 + self._copy_work / 8),
        )
        return tuning, float((could_matter * costs).sum())

    def _variances(self, tuning: Tuning) -> Floats:
        chances, _, squares = self._cells()
        rates = tuning.rates.ravel()
        spread = np.divide(chances, rates, out=0 * chances, where=rates > 0)
        variances = (spread[:, None] * squares).sum(axis=0)
        failures = self._totals[Target.FAILURES] / self._main_events
        if failures > 0:
            variances += self._unforced[0] / self._main_events / failures * self._unforced[1] / failures
        return np.where(self._totals > 0, variances * tuning.work_per_event, np.inf)


def _shares(weights: Floats) -> Floats:
    return weights / (weights.sum() or 1)

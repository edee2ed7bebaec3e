"""Running the pilot: a survey of the usual states, and then rounds of growing work."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from simrel.engines.forcing import Pilot, RoughTimes, Target, Tuning
from simrel.engines.interface import Floats
from simrel.engines.kernel.pilot.allocation import Allocation, allocated
from simrel.engines.kernel.pilot.cell_chain import CellChain
from simrel.engines.kernel.thread_tables import Runner

#: Its replications have numbers that no estimate uses.
_FIRST_REPLICATION = 1 << 48
#: The branches get this many times the work of the main history.
_BRANCH_SHARE = 3.0
#: The main history may be at a forced level of importance, or unsettled, for these shares of time.
_MOST_FORCED, _MOST_UNSETTLED = 0.25, 0.5
#: Lost output keeps an episode going if the plant is short for no more than this share of the time.
_MOST_SHORT = 0.1
#: The standby members that count as seldom on duty may have it for this share of the time together.
_SELDOM_ON_DUTY = 0.2
#: The shares of the work that are spread evenly, while it learns and afterwards.
_EVEN_IN_PILOT, _EVEN_AFTERWARDS = 0.6, 0.2
#: A cell could matter if its chance is within this factor of that of the system's failures.
_COULD_MATTER = 1e3
#: Each round has more work by the first factor, and looks at cells that are rarer by the second.
_GROWTH, _DEEPER = 1.4, 1e4
_FEWEST_ROUNDS = 4
#: The first round has the work of this many branches.
_FIRST_ROUND = 200
#: It goes on until it has had this share of the work that the precision seems to need...
_SHARE_OF_RUN = 0.05
#: ...and until the cells that could matter have had this many branches, and the means hold still.
_PER_CELL, _STILL = 6, 1.5
#: With so few rounds, and cells so little tried, it may have missed a whole way to an outage.
_FEW_ROUNDS, _HARDLY_TRIED = 5, 1.5
#: A cell's branches are all recorded up to this number, which grows with the rounds.
_IN_FULL = 16
#: A main history may cost about this much for each of its events.
_MAIN_WORK = 8.0
#: Handing a replication of a mission to Python costs as much as this many events.
_PER_REPLICATION = 8
_SUMMED = "work", "main_work", "branch_work", "spells", "unforced", "main_time", "silent_time"


class PilotRun:
    def __init__(
        self, runner: Runner, rough: RoughTimes, horizon: float | None, most_work: float
    ) -> None:
        self._tables, self._halt = runner.new_tables(), runner.halt
        self._sim, self._horizon, self._most_work = self._tables.sim, horizon, most_work
        self._tuning, self._copy_work = Tuning(rough), float(self._sim.forcing["copy_work"][0])
        self._main_work = 0.0
        self._least_cost = 2 * self._copy_work + 8
        self._start_work = self._copy_work + _PER_REPLICATION + len(self._sim.activities)
        self._work, self._events, self._replication = 0.0, 0, _FIRST_REPLICATION
        #: What the rounds have added up. A mission's start counts as events.
        self._sums: dict[str, float] = defaultdict(float)
        #: By `Target`: the mean for one event of a main history.
        self._means, self._rarest = np.zeros(len(Target)), _DEEPER

    def learn(self, precision: float) -> Pilot:
        self._survey()
        sums, work, rounds = self._sums, _FIRST_ROUND * self._least_cost, 0
        while self._work + work <= self._most_work and not self._halt[0]:
            self._tables.steer(most_in_full=_IN_FULL * _GROWTH ** (rounds / 2))
            before, chain = self._means, self._round(work)
            work, rounds = work * _GROWTH, rounds + 1
            self._rarest = min(1e200, self._rarest * _DEEPER)
            allocation, variances = self._retune(chain, _EVEN_IN_PILOT)
            needed = (2 / precision) ** 2 * variances[np.isfinite(variances)].max(initial=0)
            is_still = before.any() and (self._means <= _STILL * before).all()
            is_enough = allocation.tried > _PER_CELL and self._work > _SHARE_OF_RUN * needed
            if rounds >= _FEWEST_ROUNDS and is_still and is_enough:
                break
        variances = np.full(len(Target), np.inf)
        if rounds:
            allocation, variances = self._retune(chain, _EVEN_AFTERWARDS)
            is_tentative = rounds <= _FEW_ROUNDS and allocation.tried < _HARDLY_TRIED
            self._tuning = replace(self._tuning, is_tentative=bool(is_tentative))
        events, failures = max(1, sums["main_events"]), self._means[Target.FAILURES]
        with np.errstate(all="ignore"):
            per_outage = 1 / np.array([failures, failures, sums["spells"] / events])
        unforced = sums["unforced"] / max(failures * events, sums["unforced"], 1e-300)
        return Pilot(
            self._tuning,
            self._events,
            self._work,
            variances,
            per_outage,
            unforced,
            sums["silent_time"] / (sums["main_time"] or 1),
        )

    def _run(self, most_work: float, is_surveying: bool = False) -> float:
        """Main histories, for about that work. Returns their events."""
        tables, head, weighted = self._tables, self._sim.head, self._sim.weighted[0]
        flags = {"is_surveying": is_surveying, "effort": not is_surveying}
        stops = [self._horizon or math.inf]
        tables.reset_forcing(self._tuning, stops, most_work=most_work, is_learning=True, **flags)
        if self._horizon:
            count = math.ceil(most_work / self._start_work)
            numbers = range(self._replication, self._replication + count)
            samples = tables.run(numbers, stops, int(most_work), tallies_all=True)
            starts, taken = self._start_work * len(samples.uptime), samples.events
            self._replication = numbers.stop
        else:
            before = int(head["events"][0])
            taken = tables.follow(self._replication, before + int(most_work), before > 0)
            starts, taken = 0.0, taken - before
        weighted["main_work"] += starts
        weighted["work"] += starts
        self._work += weighted["work"]
        self._events += taken + int(weighted["events"])
        return max(1.0, taken + starts)

    def _survey(self) -> None:
        """Warm up, and see which states are usual."""
        sim, left, forcing = self._sim, self._most_work / 4, self._sim.forcing[0]
        usual = work = min(2000 + 16 * len(sim.activities), left / 2)
        while not self._horizon and self._work + work + usual <= left and not self._halt[0]:
            self._run(work, is_surveying=True)
            if sim.head["origin"][0] + sim.head["now"][0] >= self._tuning.rough.warm_up:
                break
            work *= 2
        for _ in range(1 + bool(len(sim.duties))):
            seldom = _SELDOM_ON_DUTY / max(1, len(sim.duties)) * forcing["surveyed"]
            self._tuning = replace(self._tuning, unusual_duties=sim.duties["time"] < seldom)
            sim.time_by_importance[:] = sim.duties["time"] = 0
            forcing["surveyed"] = forcing["unsettled"] = forcing["short"] = 0
            self._run(usual, is_surveying=True)
        sim.histories["value"] = 0
        from_octave = sim.time_by_importance[::-1].cumsum()[::-1]
        octave = max(1, int(np.argmax(from_octave <= _MOST_FORCED * forcing["surveyed"])))
        self._tuning = replace(
            self._tuning,
            # It lies a little off the octave, so that no importance of exactly 1 ties with it.
            least_importance=math.ldexp(0.999, octave - 1023),
            follows_output=bool(forcing["short"] <= _MOST_SHORT * forcing["surveyed"]),
            awaits_return=bool(forcing["unsettled"] <= _MOST_UNSETTLED * forcing["surveyed"]),
        )

    def _round(self, work: float) -> CellChain:
        sim, sums = self._sim, self._sums
        events = self._run(work)
        sums["main_events"] += events
        for name in _SUMMED:
            sums[name] += sim.weighted[name][0]
        self._main_work = float(sim.weighted["main_work"][0]) / events
        chain = CellChain(sim, sums["main_events"])
        self._means = chain.totals + sim.histories["value"][0] / sums["main_events"]
        return chain

    def _retune(self, chain: CellChain, even_share: float) -> tuple[Allocation, Floats]:
        """Also returns, by `Target`, the relative variance of an estimate from one unit of work."""
        sums, main_work, failures = self._sums, self._main_work, self._means[Target.FAILURES]
        rarest = min(self._rarest, _COULD_MATTER / failures if failures > 0 else np.inf)
        budget = _BRANCH_SHARE * main_work
        found = allocated(chain, self._means, budget, even_share, rarest, self._least_cost)
        # Histories that branch are run twice.
        repeats = (sums["work"] - 2 * sums["main_work"]) / max(1, sums["branch_work"])
        every = self._tuning.every * max(0.5, main_work / _MAIN_WORK)
        self._tuning = replace(
            self._tuning,
            keys=chain.keys,
            rates=found.rates,
            level_rates=found.level_rates,
            greatest_rate=rarest * budget / self._least_cost / max(1, found.cell_count),
            main_work=main_work,
            branch_work=main_work + budget * min(4, max(1, repeats)),
            every=1.0 if self._horizon else min(max(1.0, every), 1 + self._copy_work / 8),
        )
        variances = found.variances
        if failures > 0:
            unforced = sums["unforced"] / sums["main_events"] / failures
            weighted = self._sim.weighted[0]
            at_once = np.full(len(Target), weighted["longest_unforced"])
            at_once[Target.FAILURES] = weighted["largest_unforced"]
            variances = variances + unforced * at_once / failures
        return found, np.where(self._means > 0, variances * self._tuning.work_per_event, np.inf)

"""The long run: independent replications, each with its own warm-up, lengthened as needed.

Warm-ups and windows are counted in events. So their cost is known beforehand, and each window
starts and ends at an event, which adds no bias to a ratio of totals.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simrel.engines import streams
from simrel.engines.interface import Totals
from simrel.errors import listed
from simrel.estimation.estimator import BLIND_GROWTH, Effort, Part, Shortfall
from simrel.estimation.long_run_intervals import LongRunIntervals
from simrel.estimation.long_run_measures import LongRunMeasures, Sums
from simrel.estimation.rows import unsettled
from simrel.estimation.settings import Settings
from simrel.estimation.unseen.increments import Lumps
from simrel.estimation.unseen.lasting_states import lasting_states
from simrel.estimation.unseen.warm_up import Demand, Settling, Trial
from simrel.estimation.workers import Calls, Workers
from simrel.model.measures import LONG_RUN, Estimate

_REPLICATIONS = 64
#: Fewer will do where the warm-up is long, and fewer still where the budget is short.
_FEWER_REPLICATIONS, _FEWEST_REPLICATIONS = 32, 12
#: Of a stage that Ctrl-C cuts short.
_FEWEST_KEPT = 4
_LONG_REPLICATION = 50_000
#: A huge run has more replications instead of ever longer ones, so that a cluster can share it.
_LONGEST_WANTED, _MOST_REPLICATIONS = 20_000_000, 1024
_SHORTEST, _EVENTS_PER_ACTIVITY = 500, 50
_USELESS = 10
#: Up to this factor, effort is added as more replications. Beyond it, longer ones start afresh.
_MOST_ADDED = 4
_TALLIES_PER_STACK = 500_000
_NO_WARM_UP = (
    "A mission (--horizon) follows the plant from new, and needs no warm-up; `simrel solve` needs "
    "none either, where it applies."
)


@dataclass(frozen=True)
class _Stage:
    """Replications of one length."""

    length: int
    count: int
    events: int
    sums: Sums
    trial: Trial

    def merged(self, other: "_Stage") -> "_Stage":
        sums = {name: each + other.sums[name] for name, each in self.sums.items()}
        trial = self.trial.merged(other.trial)
        return _Stage(
            self.length, self.count + other.count, self.events + other.events, sums, trial
        )


class LongRun(Part):
    name = LONG_RUN

    def __init__(self, workers: Workers, settings: Settings) -> None:
        super().__init__(workers, settings)
        self._measures = LongRunMeasures(self.plant)
        self._states = lasting_states(self.plant)
        self._settling = Settling(self._states)
        self._judged: tuple[_Stage, Demand, LongRunIntervals] | None = None
        self._shortest = max(_SHORTEST, _EVENTS_PER_ACTIVITY * len(self.plant.activities))
        self._stage: _Stage | None = None

    def advance(self, allowance: float) -> None:
        while not self.absence and (plan := self._plan(allowance - self.spent)):
            self._run(*plan)

    @property
    def effort(self) -> Effort:
        return Effort(self._stage.length, self._stage.count) if self._stage else Effort(0, 0)

    def match(self, effort: Effort, allowance: float) -> None:
        length, count = self.effort
        more = range(count if length == effort.length else 0, effort.replications)
        # A plan that fitted an equal allowance is let through, as replications fall short of it.
        if more and not self.absence and 0.85 * effort.length * len(more) <= allowance - self.spent:
            self._run(effort.length, more)

    def estimates(self) -> Iterator[Estimate]:
        if self._stage is None or self.absence:
            return iter(())
        estimates = self._intervals(self._stage).estimates()
        if self._demand(self._stage).factor <= 1:
            return estimates
        return map(unsettled, estimates)

    def warnings(self) -> Iterator[str]:
        if self._stage and not self.absence and (stuck := self._measures.stuck(self._stage.sums)):
            yield (
                f"Jobs of {listed([f'`{name}`' for name in stuck], most=5)} were open for most of "
                "the time, and none was finished. Is their crew always taken, are they always "
                "restarted, or do they wait for cover that never comes? `simrel trace` shows it."
            )

    def shortfall(self) -> Shortfall | None:
        if (stage := self._stage) is None:
            return Shortfall("the long run could not begin", _REPLICATIONS * self._shortest)
        if (demand := self._demand(stage)).factor > 1:
            what = f"the plant has not settled into its long run ({demand.reason}), so its "
            what += "intervals may miss the true values"
            events = 2 * demand.factor * stage.length * _FEWER_REPLICATIONS
            return Shortfall(what, events, _NO_WARM_UP)
        if self.settings.replications:
            return self.too_few(stage.count)
        return self.imprecision(*self._intervals(stage).headline(), stage.events)

    def _demand(self, stage: _Stage) -> Demand:
        return self._judge(stage)[0]

    def _intervals(self, stage: _Stage) -> LongRunIntervals:
        return self._judge(stage)[1]

    def _judge(self, stage: _Stage) -> tuple[Demand, LongRunIntervals]:
        """Once for each stage, as it takes long in a large plant."""
        if self._judged is None or self._judged[0] is not stage:
            size = Demand(self._shortest / stage.length, "it has had too few events for its size")
            lumps = Lumps(self._states, stage.trial.seen)
            intervals = LongRunIntervals(self._measures, stage.sums, lumps, self.settings)
            self._judged = stage, max(size, self._settling.demand(stage.trial)), intervals
        return self._judged[1:]

    def _plan(self, left: float) -> tuple[int, range] | None:
        """The length and the replications to run next."""
        if (stage := self._stage) is None:
            return self._lengthened(self._shortest, left)
        if (factor := self._demand(stage).factor) > 1:
            factor = max(2, 1.3 * factor) if math.isfinite(factor) else BLIND_GROWTH
            return self._lengthened(stage.length * factor, left)
        if self.settings.replications:
            wanted = float(self.settings.replications)
        elif (half_width := self._intervals(stage).headline()[1]) > self.settings.precision:
            wanted = stage.count * self.growth(half_width)
        else:
            return None
        affordable = left / stage.length
        if not self.settings.replications and min(wanted, affordable) > _MOST_ADDED * stage.count:
            effort = wanted if 2 * wanted < affordable else affordable
            count = _REPLICATIONS if effort >= _REPLICATIONS else stage.count
            huge = min(effort * min(1, stage.length / _LONGEST_WANTED), _MOST_REPLICATIONS)
            count = max(count, int(huge))
            return int(stage.length * effort / count), range(count)
        more = int(min(math.ceil(wanted) - stage.count, affordable))
        return (stage.length, range(stage.count, stage.count + more)) if more > 0 else None

    def _lengthened(self, length: float, left: float) -> tuple[int, range] | None:
        """A fresh stage with a warm-up as near to the one wanted as can be paid for."""
        if math.isinf(left):
            left = self.engine.default_events - self.spent
        count = _REPLICATIONS if length < _LONG_REPLICATION else _FEWER_REPLICATIONS
        count = int(max(_FEWEST_REPLICATIONS, min(count, left / (2 * length))))
        count = min(count, self.settings.replications or count)
        # What would be left over could not pay for a longer stage after this one.
        if 2 * count * length > left:
            length = left / count
        too_short = 1.5 * self._stage.length if self._stage else _USELESS
        return (int(length), range(count)) if length >= too_short else None

    def _run(self, length: int, replications: range) -> None:
        orders, asked = itertools.tee((each, self._marks(each, length)) for each in replications)
        followed = self.workers.map(Calls("follow", orders, len(replications), length))
        expected = self.spent + 0.9 * length * len(replications)
        self.workers.watcher.progress(self.name, self.spent, expected)
        stage = self._stage if replications.start else None
        outcomes = self._counted(zip(followed, asked, strict=True), expected)
        width = len(self.plant.activities) + len(self.plant.watched) * len(self.settings.times)
        per_stack = min(_REPLICATIONS, 1 + _TALLIES_PER_STACK // (10 * width))
        stack: list[list[Totals]] = []
        try:
            for totals in outcomes:
                stack.append(totals)
                if len(stack) == per_stack:
                    stage, stack = self._extended(stage, length, stack), []
        except KeyboardInterrupt:
            # They come in order, so those that are in are a fair sample of their length.
            stage = self._extended(stage, length, stack)
            if stage and (replications.start or self._is_worth_more(stage)):
                self._stage = stage
            raise
        self._stage = self._extended(stage, length, stack)

    def _extended(
        self, stage: _Stage | None, length: int, stack: list[list[Totals]]
    ) -> _Stage | None:
        if not stack:
            return stage
        new = self._summed(length, stack, first=stage.count if stage else 0)
        return stage.merged(new) if stage else new

    def _is_worth_more(self, part: _Stage) -> bool:
        """Than the last whole stage. A few replications give wide intervals for their events."""
        had = self._stage.events if self._stage else 0
        return part.count >= _FEWEST_KEPT and part.events > 2 * had

    def _counted(
        self, outcomes: Iterator[tuple[list[Totals], tuple[int, list[int]]]], expected: float
    ) -> Iterator[list[Totals]]:
        for totals, (_, marks) in outcomes:
            if totals[-1].events < marks[-1]:
                self.absence = "the plant comes to rest for good"
                return
            self.events = self.spent = self.spent + int(totals[-1].events)
            self.workers.watcher.progress(self.name, self.spent, expected)
            yield totals

    def _marks(self, replication: int, length: int) -> list[int]:
        """Where the window starts, is half done and ends. They vary, to meet a cycle anywhere."""
        luck = streams.uniforms(self.settings.seed, replication, key=0)
        start, end = length * (0.15 + 0.1 * next(luck)), length * (0.8 + 0.2 * next(luck))
        return [int(start), int((start + end) / 2), int(end)]

    def _summed(self, length: int, stack: list[list[Totals]], first: int) -> _Stage:
        warm, middle, end = (
            Totals.combine(lambda *tallies: np.array(tallies), *at_mark)
            for at_mark in zip(*stack, strict=True)
        )
        groups = self.groups(range(first, first + len(stack)))
        sums = self._measures.sums(Totals.combine(np.subtract, end, warm), groups)
        return _Stage(length, len(stack), int(end.events.sum()), sums, Trial.of(warm, middle, end))

"""The long run, by the replication-deletion method, with replications lengthened as needed.

Each replication discards its own warm-up and tallies the window that follows. Both are counted in
events. So their cost is known beforehand, and each window starts and ends at an event, which adds
no bias to a ratio of totals.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from simrel.engines.interface import Totals
from simrel.errors import listed
from simrel.estimation.estimator import MOST_GROWTH_WHILE_ROUGH, Estimator, SampleSize, Shortfall
from simrel.estimation.rows import unsettled
from simrel.estimation.settings import Settings
from simrel.estimation.steady_state.long_run_intervals import LongRunIntervals
from simrel.estimation.steady_state.long_run_measures import LongRunMeasures, Sums
from simrel.estimation.steady_state.windows import Windows
from simrel.estimation.unseen.increments import Increments
from simrel.estimation.unseen.largest_branches import LargestBranches
from simrel.estimation.unseen.lasting_states import lasting_states
from simrel.estimation.unseen.warm_up_check import Requirement, WarmUpCheck, WarmUpEvidence
from simrel.estimation.workers import Calls, Workers
from simrel.model.measures import LONG_RUN, Estimate
from simrel.model.plant import Plant

_REPLICATIONS = 64
#: Fewer will do where the warm-up is long, and fewer still where the budget is short.
_FEWER_REPLICATIONS, _FEWEST_REPLICATIONS = 32, 12
#: A stage that Ctrl-C cuts short is kept only if it has this many replications.
_FEWEST_KEPT = 4
_LONG_REPLICATION = 50_000
#: A rough run has so many replications. The bias that it can bear allows a shorter warm-up.
_IN_ROUGH_RUN, _SHORTER_IN_ROUGH_RUN = 2, 3
_SHORTEST, _EVENTS_PER_ACTIVITY = 500, 50
_SHORTEST_USEFUL = 10
#: Up to this factor, effort is added as more replications. Beyond it, longer ones start afresh.
_MOST_ADDED = 4
_TALLIES_PER_STACK = 500_000
_NO_WARM_UP = (
    "A mission (--horizon) follows the plant from {start}, and needs no warm-up; `simrel solve` "
    "needs none either, where it applies."
)


class Stage(NamedTuple):
    """Replications of one length."""

    length: int
    replications: int
    #: If failures are forced, this is all the work.
    events: int
    sums: Sums
    evidence: WarmUpEvidence
    branches: LargestBranches = LargestBranches()

    def merged(self, other: "Stage") -> "Stage":
        return Stage(
            self.length,
            self.replications + other.replications,
            self.events + other.events,
            {name: each + other.sums[name] for name, each in self.sums.items()},
            self.evidence.merged(other.evidence),
            self.branches.merged(other.branches),
        )


def shortest_replication(plant: Plant) -> int:
    """In events."""
    return max(_SHORTEST, _EVENTS_PER_ACTIVITY * len(plant.activities))


class LongRunEstimator(Estimator):
    name = LONG_RUN
    #: A huge run has more replications instead of ever longer ones, so that a cluster can share it.
    _longest_wanted, _most_replications = 2e7, 1024.0

    def __init__(self, workers: Workers, settings: Settings) -> None:
        super().__init__(workers, settings)
        self._measures = LongRunMeasures(self.plant)
        self._states = lasting_states(self.plant)
        self._warm_up_check = WarmUpCheck(self._states)
        self._assessed: tuple[Stage, Requirement, LongRunIntervals] | None = None
        self._shortest = shortest_replication(self.plant)
        self._stage: Stage | None = None
        self._windows = Windows(workers, settings.seed)
        self._is_rough = bool(settings.rough_events) and not self.is_forced

    def advance(self, event_limit: float) -> None:
        self._run_pilot(event_limit)
        while not self.absence and (plan := self._plan(self._affordable(event_limit))):
            self._run(*plan, event_limit)

    @property
    def sample_size(self) -> SampleSize:
        return (
            SampleSize(self._stage.length, self._stage.replications)
            if self._stage
            else SampleSize(0, 0)
        )

    def catch_up(self, sample_size: SampleSize, event_limit: float) -> None:
        self._run_pilot(event_limit)
        length, count = self.sample_size
        more = range(count if length == sample_size.length else 0, sample_size.replications)
        if self.is_forced and sample_size.length:
            # Its branches may cost more than the other plant's.
            fitting = more[: int(self._affordable(event_limit) / 0.85 / sample_size.length)]
            more = fitting if fitting.stop >= _FEWEST_REPLICATIONS else more
        # Replications end before their nominal length, so a plan slightly over the limit will fit.
        if (
            more
            and not self.absence
            and 0.85 * sample_size.length * len(more) <= self._affordable(event_limit)
        ):
            self._run(sample_size.length, more, event_limit)

    def _multiplied(self, factor: float) -> SampleSize:
        """A fresh stage is quicker than many short replications, and no stopping rule chose it."""
        length, count = self.sample_size
        if factor > _MOST_ADDED and not self.is_forced:
            return SampleSize(int(length * factor), count)
        return super()._multiplied(factor)

    def estimates(self) -> Iterator[Estimate]:
        if self._stage is None or self.absence:
            return iter(())
        estimates = self._rows(self._stage)
        if self._requirement(self._stage).factor <= 1:
            return estimates
        return map(unsettled, estimates)

    def warnings(self) -> Iterator[str]:
        if self._stage and not self.absence and (stuck := self._measures.stuck(self._stage.sums)):
            jobs = [job for job in self.plant.job_types if job.name in stuck]
            crews = "Is their crew always taken"
            if any(job.crews[1:] for job in jobs):
                crews = "Are their crews never free at the same time"
            if any(self._states.means.between_shutdowns[job.index] < math.inf for job in jobs):
                crews += ", does a shutdown always end them"
            yield (
                f"Jobs of {listed([f'`{name}`' for name in stuck], most=5)} were open for most of "
                f"the time, and none was finished. {crews}, are they always "
                "restarted, or do they wait for cover that never comes? `simrel trace` shows it."
            )

    def shortfall(self) -> Shortfall | None:
        if (stage := self._stage) is None:
            return Shortfall("the long run could not begin", _REPLICATIONS * self._shortest)
        if (requirement := self._requirement(stage)).factor > 1:
            what = f"the plant has not settled into its long run ({requirement.reason}), so its "
            what += "intervals may miss the true values"
            events = 2 * requirement.factor * stage.length * _FEWER_REPLICATIONS
            events *= self._work_per_event
            start = "new" if self.plant.starts_new else "today"
            return Shortfall(what, events, _NO_WARM_UP.format(start=start))
        if self.settings.replications:
            return self.too_few(stage.replications)
        return self.imprecision(*self._half_width(stage), stage.events)

    def _run_pilot(self, event_limit: float) -> None:
        events = self._windows.run_pilot(event_limit - self.spent)
        self.events, self.spent = self.events + events, self.spent + events

    @property
    def _work_per_event(self) -> float:
        return 1

    def _affordable(self, event_limit: float) -> float:
        """The events of replications that are left."""
        return (event_limit - self.spent) / self._work_per_event

    def _call(self, length: int, count: int, left: float) -> tuple[str, tuple[Any, ...]]:
        """The engine's method for some replications, and its arguments after the marks."""
        return "follow_several", ()

    def _count(self, totals: Totals) -> None:
        self.events = self.spent = self.spent + int(totals.events.sum())

    def _increments(self, stage: Stage) -> Increments:
        return Increments(self._states, stage.evidence.observed)

    def _rows(self, stage: Stage) -> Iterator[Estimate]:
        return self._intervals(stage).estimates()

    def _stopping_measure(self, stage: Stage) -> tuple[str, float]:
        return self._intervals(stage).stopping_measure()

    def _half_width(self, stage: Stage) -> tuple[str, float]:
        """That of the stopping measure, as far as it is trusted."""
        return self._stopping_measure(stage)

    def _requirement(self, stage: Stage) -> Requirement:
        return self._assess(stage)[0]

    def _intervals(self, stage: Stage) -> LongRunIntervals:
        return self._assess(stage)[1]

    def _assess(self, stage: Stage) -> tuple[Requirement, LongRunIntervals]:
        """The result is kept for the stage, as it takes long to find in a large plant."""
        if self._assessed is None or self._assessed[0] is not stage:
            size = Requirement(
                self._shortest / stage.length, "it has had too few events for its size"
            )
            increments = self._increments(stage)
            intervals = LongRunIntervals(self._measures, stage.sums, increments, self.settings)
            warm_up = self._warm_up_check.requirement(stage.evidence)
            if self._is_rough:
                warm_up = warm_up._replace(factor=warm_up.factor / _SHORTER_IN_ROUGH_RUN)
            self._assessed = stage, max(size, warm_up), intervals
        return self._assessed[1:]

    def _plan(self, left: float) -> tuple[int, range] | None:
        """The length and the replications to run next."""
        if (stage := self._stage) is None:
            return self._longer_stage(self._shortest, left)
        if (factor := self._requirement(stage).factor) > 1:
            factor = max(2, 1.3 * factor) if math.isfinite(factor) else MOST_GROWTH_WHILE_ROUGH
            if self.plant.has_strategy:
                # Between many inspections a short stage has too few renewals to forecast from.
                factor = min(factor, MOST_GROWTH_WHILE_ROUGH)
            return self._longer_stage(stage.length * factor, left)
        if self.settings.replications:
            wanted = float(self.settings.replications)
        elif (half_width := self._half_width(stage)[1]) > self.settings.precision:
            wanted = stage.replications * self.growth(half_width)
        else:
            return None
        affordable = left / stage.length
        if (
            not self.settings.replications
            and min(wanted, affordable) > _MOST_ADDED * stage.replications
        ):
            if self.plant.has_production or self.plant.has_strategy:
                # Rare losses make a first forecast far too high. What is missing can be added.
                wanted = min(wanted, affordable) / (_MOST_ADDED - 1)
            total = wanted if 2 * wanted < affordable else affordable
            count = _REPLICATIONS if total >= _REPLICATIONS else stage.replications
            huge = min(total * min(1, stage.length / self._longest_wanted), self._most_replications)
            count = stage.replications if self._is_rough else max(count, int(huge))
            return int(stage.length * total / count), range(count)
        more = int(min(math.ceil(wanted) - stage.replications, affordable))
        return (
            (stage.length, range(stage.replications, stage.replications + more))
            if more > 0
            else None
        )

    def _longer_stage(self, length: float, left: float) -> tuple[int, range] | None:
        """A fresh stage with a warm-up as near to the one wanted as can be paid for."""
        if math.isinf(left):
            left = self._affordable(self.engine.default_events)
        count = _REPLICATIONS if length < _LONG_REPLICATION else _FEWER_REPLICATIONS
        count = int(max(_FEWEST_REPLICATIONS, min(count, left / (2 * length))))
        count = min(count, self.settings.replications or count)
        if self._is_rough and not self.settings.replications:
            count = _IN_ROUGH_RUN
        # What would be left over could not pay for a longer stage after this one.
        if 2 * count * length > left:
            length = left / count
        too_short = 1.5 * self._stage.length if self._stage else _SHORTEST_USEFUL
        return (int(length), range(count)) if length >= too_short else None

    def _run(self, length: int, replications: range, event_limit: float) -> None:
        count, work = len(replications), length * self._work_per_event
        method, more = self._call(length, count, event_limit - self.spent)
        width = len(self.plant.activities) + len(self.plant.watched) * len(self.settings.times)
        per_stack = min(_REPLICATIONS, 1 + _TALLIES_PER_STACK // (10 * width))
        per_call = min(per_stack, self.workers.batch_size(count, work))
        # The stacks fix the order of the sums, so they are the same for any workers.
        arguments, asked = itertools.tee(
            ({each: self._windows.marks(each, length) for each in batch}, *more)
            for whole in _pieces(replications, per_stack)
            for batch in _pieces(whole, per_call)
        )
        calls = Calls(method, arguments, math.ceil(count / per_call), per_call * work)
        expected = self.spent + 0.9 * work * count
        followed = self.workers.map(calls)
        self.workers.listener.progress(self.name, self.spent, expected)
        stage = self._stage if replications.start else None
        outcomes = self._with_progress(zip(followed, asked, strict=True), expected)
        stack: list[list[Totals]] = []
        try:
            for totals in outcomes:
                stack.append(totals)
                if len(stack) == math.ceil(per_stack / per_call):
                    stage, stack = self._extended(stage, length, stack), []
        except KeyboardInterrupt:
            # Results come in the order of their numbers, so the finished ones are unbiased.
            stage = self._extended(stage, length, stack)
            if stage and (replications.start or self._is_better_than_last_stage(stage)):
                self._stage = stage
            raise
        self._stage = self._extended(stage, length, stack)

    def _extended(
        self, stage: Stage | None, length: int, stack: list[list[Totals]]
    ) -> Stage | None:
        if not stack:
            return stage
        marks = [Totals.joined(at_mark) for at_mark in zip(*stack, strict=True)]
        new = self._summed(length, marks, first=stage.replications if stage else 0)
        return stage.merged(new) if stage else new

    def _is_better_than_last_stage(self, partial: Stage) -> bool:
        """An interrupted stage needs far more events, as few replications give wide intervals."""
        had = self._stage.events if self._stage else 0
        return partial.replications >= _FEWEST_KEPT and partial.events > 2 * had

    def _with_progress(
        self, outcomes: Iterator[tuple[list[Totals], tuple[Any, ...]]], expected: float
    ) -> Iterator[list[Totals]]:
        for totals, (marks, *_) in outcomes:
            is_at_rest = totals[-1].events < [each[-1] for each in marks.values()]
            if is_at_rest.any():
                self.absence = "the plant comes to rest for good"
                self._count(totals[-1][: int(is_at_rest.argmax())])
                return
            self._count(totals[-1])
            self.workers.listener.progress(self.name, self.spent, expected)
            yield totals

    def _summed(self, length: int, marks: list[Totals], first: int) -> Stage:
        """`marks` has the totals of some replications at each mark."""
        start, middle, end = marks
        count, events = len(end.events), int(end.events.sum())
        groups = self.groups(range(first, first + count))
        sums = self._measures.sums(Totals.combine(np.subtract, end, start), groups)
        evidence = WarmUpEvidence.of(self.plant, start, middle, end)
        return Stage(length, count, events, sums, evidence)


def _pieces(whole: range, size: int) -> Iterator[range]:
    return (whole[at : at + size] for at in range(0, len(whole), size))

"""The long run and the MTSF with forced failures. Main histories are planned as plain ones are."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from simrel.engines.forcing import Forced, Pilot, Target
from simrel.engines.interface import Totals
from simrel.estimation.aims import says_more_than_outages
from simrel.estimation.intervals import Interval
from simrel.estimation.rare import few_branches, first_failures
from simrel.estimation.rows import rows
from simrel.estimation.settings import Settings
from simrel.estimation.steady_state.long_run import LongRunEstimator, Stage
from simrel.estimation.unseen.increments import Increments
from simrel.estimation.unseen.largest_branches import LargestBranches
from simrel.estimation.workers import Workers
from simrel.model.measures import LONG_RUN, MTSF, Estimate
from simrel.model.plant import Condition

#: A replication spawns fewer branches, rather than take this many times the work that was planned.
_MOST_OVER_PLAN = 3.0
#: Plans keep this share of the budget in hand, as the work of the branches varies.
_MARGIN = 0.1
#: A replication ends at about this share of its nominal length.
_USED_SHARE = 0.9
#: Branches are thinned to pay for so many replications. Any fewer would save little.
_FEW, _LEAST_EFFORT = 14, 0.1
#: The first stage has this share of the budget, but so many replications at least.
_FIRST_SHARE, _FIRST = 0.08, 8


class ForcedLongRunEstimator(LongRunEstimator):
    is_forced = True

    def __init__(
        self, workers: Workers, settings: Settings, pilot: Pilot, parts: tuple[str, ...]
    ) -> None:
        super().__init__(workers, settings)
        self.name, self._parts, self._tuning = parts[0], parts, pilot.tuning
        #: The work of the last replications, over what the tuning said.
        self._overrun = 1.0
        self._events_per_failure = float(pilot.work_per_outage[Target.FAILURES])
        if MTSF in parts:
            seldom = first_failures.MOST_FAILING * self._events_per_failure
            self._longest_wanted = min(self._longest_wanted, seldom)
            self._most_replications = math.inf

    @property
    def parts(self) -> tuple[str, ...]:
        return self._parts

    @property
    def _work_per_event(self) -> float:
        return self._overrun * self._tuning.work_per_event * (1 + _MARGIN)

    def _longer_stage(self, length: float, left: float) -> tuple[int, range] | None:
        """If the budget cannot pay for the warm-up otherwise, histories get fewer branches."""
        if self._stage is None:
            # A first stage is often too short, and is then thrown away.
            plan = super()._longer_stage(length, left)
            return plan and (
                plan[0],
                range(int(min(len(plan[1]), max(_FIRST, _FIRST_SHARE * left / length)))),
            )
        left, before = left * self._work_per_event, self._tuning
        effort = (left / (length * _FEW * self._overrun) - before.main_work) / before.branch_work
        self._tuning = replace(before, effort=min(1.0, max(_LEAST_EFFORT, effort)))
        if (plan := super()._longer_stage(length, left / self._work_per_event)) is None:
            self._tuning = before
        return plan

    def _run(self, length: int, replications: range, event_limit: float) -> None:
        before = self.spent
        super()._run(length, replications, event_limit)
        planned = _USED_SHARE * length * len(replications) * self._tuning.work_per_event
        self._overrun = (self.spent - before) / planned if len(replications) > 4 else self._overrun

    def _call(self, length: int, count: int, left: float) -> tuple[str, tuple[Any, ...]]:
        most = min(_MOST_OVER_PLAN * self._tuning.work_per_event * length, left / count)
        effort = first_failures.warm_up_effort(length / self._events_per_failure)
        return "follow_forced", (self._tuning, most, effort * (MTSF in self.parts))

    def _count(self, totals: Totals) -> None:
        self.events += int((totals.events + totals.forced[:, Forced.EVENTS]).sum())
        self.spent += int(totals.forced[:, Forced.WORK].astype(int).sum())

    def _summed(self, length: int, marks: list[Totals], first: int) -> Stage:
        start, _, end = marks
        down = (end.time_in - start.time_in)[:, 0, Condition.MAINTENANCE :].sum()
        failures = (end.failures - start.failures)[:, 0].sum()
        lost = (end.shortfall - start.shortfall)[:, 0].sum()
        if self.plant.demand:
            lost *= self.plant.demand / self.plant.output_scale
        own = (end.forced - start.forced)[:, Forced.OWN_FAILURES]
        stage = super()._summed(length, marks, first)
        groups = self.groups(range(first, first + stage.replications))
        return stage._replace(
            events=int(end.forced[:, Forced.WORK].sum()),
            sums=stage.sums | first_failures.sums_of(start.forced, end.forced, groups),
            branches=LargestBranches.of(end.forced, np.array([down, failures, lost]), own),
        )

    def _mtsf(self, stage: Stage) -> Interval:
        one = stage.branches.increment(Target.FAILURES, 1.0)
        standstill = self._intervals(stage).increments.standstill
        return first_failures.mtsf(stage.sums, one, standstill, self.settings.confidence)

    def _rows(self, stage: Stage) -> Iterator[Estimate]:
        if LONG_RUN in self.parts:
            yield from super()._rows(stage)
        if MTSF in self.parts:
            seen = math.inf if stage.sums["first_failures"].a else 0
            yield from rows("mtsf", ["system"], self._mtsf(stage), failures=seen)

    def _stopping_measure(self, stage: Stage) -> tuple[str, float]:
        """Where outages are a side matter, the MTSF is as precise as it happens to be."""
        found = [super()._stopping_measure(stage)] if LONG_RUN in self.parts else []
        if MTSF in self.parts and not (found and says_more_than_outages(self.plant, self.settings)):
            found.append(("MTSF", self._mtsf(stage).relative_half_width()))
        return max(found, key=lambda each: each[1])

    def _increments(self, stage: Stage) -> Increments:
        plain, branches, sums = super()._increments(stage), stage.branches, stage.sums
        found = branches.of_system(plain)
        is_weighted = self.plant.demand and self._tuning.follows_output
        for name in ("lost_output", "short_time", "spells") if is_weighted else ():
            own = branches.increment(Target.LOST_OUTPUT, getattr(plain, name), float(sums[name].a))
            setattr(found, name, own)
        return found

    def _is_dominated(self, stage: Stage) -> bool:
        measure = self._stopping_measure(stage)[0]
        targets = {"unavailability": Target.DOWNTIME, "lost output": Target.LOST_OUTPUT}
        return stage.branches.dominate(targets.get(measure, Target.FAILURES))

    def _half_width(self, stage: Stage) -> tuple[str, float]:
        measure, half_width = super()._half_width(stage)
        return measure, max(half_width, 2 * self.settings.precision * self._is_dominated(stage))

    def estimates(self) -> Iterator[Estimate]:
        found = super().estimates()
        return (
            few_branches.noted(found, self._stage.branches, self._tuning) if self._stage else found
        )

    def warnings(self) -> Iterator[str]:
        yield from super().warnings() if LONG_RUN in self.parts else ()
        if self._stage and not self.absence:
            yield from few_branches.warnings(self._is_dominated(self._stage), self._tuning)

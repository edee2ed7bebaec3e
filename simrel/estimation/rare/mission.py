"""The mission with forced failures. Percentiles and money still come from the main histories."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simrel.engines.forcing import AtStop, Forced, Target, Tuning
from simrel.engines.interface import Samples
from simrel.estimation.intervals import Interval, PairSums, shares
from simrel.estimation.rare import few_branches
from simrel.estimation.settings import Settings
from simrel.estimation.transient.mission import MissionEstimator
from simrel.estimation.unseen.largest_branches import LargestBranches
from simrel.estimation.workers import Workers
from simrel.model.measures import Estimate

_CURVES = [AtStop.IS_DOWN, AtStop.HAS_FAILED]
#: A likelier event is counted in the main histories, where its chance cannot come out above 1.
_RARE = 0.2


class ForcedMissionEstimator(MissionEstimator):
    is_forced = True

    def __init__(self, workers: Workers, settings: Settings, tuning: Tuning) -> None:
        super().__init__(workers, settings)
        self._tuning, self._branches = tuning, LargestBranches()
        nothing = np.zeros((0, len(_CURVES), len(self._times)))
        #: By curve and time: the system's weighted misses, and the rest.
        self._misses = PairSums.of(nothing, nothing, self.groups(range(0)))
        #: The most weight that one main history has had down at one of the times.
        self._most_down = 0.0

    @property
    def _call(self) -> tuple[str, object]:
        return "sample_forced", self._tuning

    def _events_and_work(self, samples: Samples) -> tuple[int, int]:
        assert samples.forced is not None
        return samples.events + int(samples.forced[Forced.EVENTS]), int(samples.forced[Forced.WORK])

    def _add(self, samples: Samples, first: int) -> None:
        assert samples.weighted is not None
        assert samples.forced is not None
        weighted = samples.weighted[: len(samples.weighted) - samples.cut_off]
        misses = weighted[:, self._at_times][..., _CURVES].swapaxes(1, 2)
        totals = weighted[:, -1, [AtStop.DOWNTIME, AtStop.FAILURES, AtStop.UNDELIVERED]].sum(axis=0)
        totals[Target.LOST_OUTPUT] /= self.plant.output_scale or 1
        groups = self.groups(range(first, first + len(weighted)))
        self._most_down = misses[:, 0].max(initial=self._most_down)
        self._misses += PairSums.of(misses, 1 - misses, groups)
        own = samples.failures[: len(weighted), -1]
        self._branches = self._branches.merged(
            LargestBranches.of(samples.forced[None], totals, own)
        )
        super()._add(samples, first)

    def _at_once(self, target: Target, plain: float) -> float:
        unit = self.plant.output_scale if target is Target.LOST_OUTPUT else 1
        return self._branches.increment(target, plain, unit * self._branches.totals[target])

    def _curves(self) -> list[Interval]:
        one = self._at_once(Target.FAILURES, 1.0)
        # A branch may be down without a failure, as for a derating's repair.
        outage = min(self._operating_time, self._increments.down[0])
        by_time = self._at_once(Target.DOWNTIME, outage) / outage if outage else 0
        down = min(1.0, max(one, by_time, self._most_down))
        own = shares(self._misses, (np.array([[down], [one]]), 1.0), self.settings.confidence)[0]
        return [_with_first(curve, own[at]) for at, curve in enumerate(super()._curves())]

    @property
    def _is_dominated(self) -> bool:
        is_by_output = "output" in super()._stopping_measure()[0]
        return self._branches.dominate(Target.LOST_OUTPUT if is_by_output else Target.DOWNTIME)

    def _stopping_measure(self) -> tuple[str, float]:
        measure, half_width = super()._stopping_measure()
        return measure, max(half_width, 2 * self.settings.precision * self._is_dominated)

    def _estimates(self) -> Iterator[Estimate]:
        return few_branches.noted(super()._estimates(), self._branches, self._tuning)

    def warnings(self) -> Iterator[str]:
        yield from few_branches.warnings(self._is_dominated, self._tuning)


def _with_first(of_nodes: Interval, of_system: Interval) -> Interval:
    changed = {name: each.copy() for name, each in vars(of_nodes).items()}
    is_rare = np.maximum(of_nodes.value[0], of_system.value) < _RARE
    for name, each in changed.items():
        each[0, is_rare] = getattr(of_system, name)[is_rare]
    return replace(of_nodes, **changed)
